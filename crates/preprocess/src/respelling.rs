//! For a text that is read with no preprocessor, what C and C++ do before it has tokens: a backslash at the end of a line joins it to
//! the next, and `\u00e9` in a name is `é`.
//!
//! Both make the text shorter. Spaces after the token make up for that, so every token still begins
//! at its offset in the file. A plain text costs one search for backslashes.

use secateur_runtime::ids::{NameId, TerminalId, TokenId};
use secateur_runtime::lexer::Tokens;
use std::ops::Range;

/// The lexer of a grammar.
pub type Lex<'l> = &'l dyn Fn(&[u8]) -> Tokens;

/// The backslashes of a text that may need work.
#[derive(Default)]
struct Backslashes {
    /// Each with its line end. As in gcc and clang, blanks may stand between the two.
    splices: Vec<Range<usize>>,
    /// Those that begin a universal character name.
    universal: Vec<usize>,
    /// Whether one matters that may be the second byte of a Shift-JIS character.
    doubtful: bool,
}

impl Backslashes {
    fn find(text: &[u8]) -> Self {
        let mut found = Self::default();
        for at in memchr::memchr_iter(b'\\', text) {
            let blanks = text[at + 1..].iter().take_while(|byte| b" \t\x0b\x0c".contains(byte)).count();
            let line_end = match text[at + 1 + blanks..] {
                [b'\r', b'\n', ..] => 2,
                [b'\r' | b'\n', ..] => 1,
                _ => 0,
            };
            let next = text.get(at + 1).copied().unwrap_or_default();
            if line_end > 0 {
                found.splices.push(at..at + 1 + blanks + line_end);
            } else if universal_character(&text[at..]).is_some() {
                found.universal.push(at);
            }
            found.doubtful |= (line_end > 0 || b"\"'\\".contains(&next)) && at > 0 && text[at - 1] > 0x80;
        }
        found
    }
}

/// If a text begins with the universal name of a character outside ASCII: that character, and the name's length.
fn universal_character(text: &[u8]) -> Option<(char, usize)> {
    let digits = match text {
        [b'\\', b'u', digits @ ..] => digits.get(..4)?,
        [b'\\', b'U', digits @ ..] => digits.get(..8)?,
        _ => return None,
    };
    let letter = char::from_u32(u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?)?;
    (!letter.is_ascii()).then_some((letter, 2 + digits.len()))
}

/// Whether a text surely needs no respelling.
pub fn is_plainly_spelled(text: &[u8]) -> bool {
    let found = Backslashes::find(text);
    found.splices.is_empty() && found.universal.is_empty() && !found.doubtful
}

/// Respells `text`, and gives its tokens. `joins` gets the start of each line that was joined.
pub fn respell(text: &mut Vec<u8>, joins: &mut Vec<u32>, lex: Lex<'_>) -> Tokens {
    let mut found = Backslashes::find(text);
    if let Some(decoded) = found.doubtful.then(|| from_shift_jis(text, &|text| lex(text).errors().len())).flatten() {
        *text = decoded;
        found = Backslashes::find(text);
    }
    let mut tokens = lex(text);
    // Only a token that takes its text as it is, such as a raw string, can hold a line end.
    found.splices.retain(|splice| holder(&tokens, splice.start).is_none());
    if !found.splices.is_empty() {
        drop(tokens);
        *text = join(text, &found.splices, lex);
        *joins = found.splices.iter().map(|splice| splice.end as u32).collect();
        (tokens, found) = (lex(text), Backslashes::find(text));
    }
    let names = found.universal.iter().filter_map(|&at| holder(&tokens, at));
    let mut names: Vec<TokenId> = names.filter(|&token| tokens.name(token) != NameId(0)).collect();
    names.dedup();
    if names.iter().filter(|&&name| spell_out(&mut text[tokens.span(name).range()])).count() > 0 {
        drop(tokens);
        tokens = lex(text);
    }
    tokens
}

/// The valid token that holds a byte.
fn holder(tokens: &Tokens, offset: usize) -> Option<TokenId> {
    let token = tokens.at(offset as u32);
    (tokens.span(token).range().contains(&offset) && tokens.kinds()[token] != TerminalId::INVALID).then_some(token)
}

fn without(text: &[u8], splices: &[Range<usize>]) -> Vec<u8> {
    let (mut joined, mut from) = (Vec::with_capacity(text.len()), 0);
    for splice in splices {
        joined.extend_from_slice(&text[from..splice.start]);
        from = splice.end;
    }
    joined.extend_from_slice(&text[from..]);
    joined
}

/// Takes the splices out, and puts as many spaces at the next edge of a token or end of a line.
fn join(text: &[u8], splices: &[Range<usize>], lex: Lex<'_>) -> Vec<u8> {
    let joined = without(text, splices);
    let tokens = lex(&joined);
    let (mut padded, mut copied, mut removed) = (Vec::with_capacity(text.len()), 0, 0);
    for splice in splices {
        let at = splice.start - removed;
        if at >= copied {
            let token = tokens.at(at as u32);
            let (span, next) = (tokens.span(token).range(), tokens.start(TokenId(token.0 + 1)) as usize);
            let edge = match at {
                _ if at == span.start && token != TokenId(0) => at,
                _ if at < span.end => span.end,
                _ => memchr::memchr2(b'\n', b'\r', &joined[at..next]).map_or(next, |end| at + end),
            };
            padded.extend_from_slice(&joined[copied..edge]);
            copied = edge;
        }
        padded.resize(padded.len() + splice.len(), b' ');
        removed += splice.len();
    }
    padded.extend_from_slice(&joined[copied..]);
    padded
}

/// Writes the universal character names of an identifier as UTF-8, and says whether there were any.
fn spell_out(name: &mut [u8]) -> bool {
    let (mut spelled, mut rest) = (Vec::new(), &*name);
    while let [first, after @ ..] = rest {
        match universal_character(rest) {
            Some((letter, length)) => {
                spelled.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
                rest = &rest[length..];
            }
            None => {
                spelled.push(*first);
                rest = after;
            }
        }
    }
    let is_shorter = spelled.len() < name.len();
    spelled.resize(name.len(), b' ');
    name.copy_from_slice(&spelled);
    is_shorter
}

/// A text as UTF-8, if it is Shift-JIS in which a second byte would be taken for a backslash, as in
/// `"表"`. Such bytes can also be Latin-1 and a real backslash; the reading with fewer errors wins.
pub(crate) fn from_shift_jis(text: &[u8], errors: &dyn Fn(&[u8]) -> usize) -> Option<Vec<u8>> {
    if str::from_utf8(text).is_ok() || !Backslashes::find(text).doubtful {
        return None;
    }
    let decoded = encoding_rs::SHIFT_JIS.decode_without_bom_handling_and_without_replacement(text)?;
    let errors = |text: &[u8]| errors(&without(text, &Backslashes::find(text).splices));
    let fits = decoded.len() <= secateur_runtime::source::MAX_SOURCE_BYTES;
    (fits && errors(decoded.as_bytes()) <= errors(text)).then(|| decoded.into_owned().into_bytes())
}
