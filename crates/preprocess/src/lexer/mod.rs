//! From a file's text to preprocessing tokens, one at a time. Text that is skipped is never made into tokens.
//!
//! The shortcuts here take a lexeme only if the byte after it shows that it cannot go on. All else is left to
//! [`logical`], which is what they are tested against.

pub(crate) mod logical;

use crate::dialect::Lexis;
use crate::spellings::{HEAD, Spellings};
use crate::token::{Kind, Place, Spelling, Token};
use logical::{Lexeme, Text, is_blank, is_in_name, punctuator};
use wide::u8x16;

/// What a lexeme can be, by its first byte. The two commonest have a bit of their own, which keeps them out of a
/// jump table.
#[derive(Clone, Copy)]
#[repr(u8)]
enum Class {
    Blank,
    LineEnd,
    Digit,
    Operator,
    Slash,
    Quote,
    Rare,
    /// A punctuator that begins no longer one.
    Single = 0x10,
    Letter = 0x20,
}

static CLASSES: [Class; 256] = {
    let (mut classes, mut byte) = ([Class::Rare; 256], 0u8);
    while byte < 0x80 {
        classes[byte as usize] = match byte {
            b'\n' => Class::LineEnd,
            b'0'..=b'9' => Class::Digit,
            b'(' | b')' | b'[' | b']' | b'{' | b'}' | b';' | b',' | b'~' | b'?' => Class::Single,
            b'+' | b'-' | b'*' | b'%' | b'&' | b'|' | b'^' | b'<' | b'>' | b'=' | b'!' | b'#' | b':' | b'.' => {
                Class::Operator
            }
            b'/' => Class::Slash,
            b'"' | b'\'' => Class::Quote,
            _ if is_blank(byte) => Class::Blank,
            _ if is_in_name(byte) => Class::Letter,
            _ => Class::Rare,
        };
        byte += 1;
    }
    classes
};

/// Whether a name can go on with a byte that is no ASCII letter or digit, or be the prefix of a literal.
static MAY_GO_ON: [bool; 256] = {
    let (mut all, mut byte) = ([true; 256], 0u8);
    while byte < 0x80 {
        all[byte as usize] = matches!(byte, b'\\' | b'"' | b'\'' | b'$');
        byte += 1;
    }
    all
};

/// For a text with trigraphs, in which no shortcut is safe.
static NO_SHORTCUTS: [Class; 256] = [Class::Rare; 256];

#[inline(always)]
fn window(bytes: &[u8], at: usize) -> [u8; HEAD] {
    *bytes[at..].first_chunk().expect("the text is padded")
}

/// How many ASCII letters, digits and underscores a window begins with.
#[inline(always)]
fn letters(window: [u8; HEAD]) -> usize {
    let bytes = u8x16::from_array(window);
    let within = |bytes: u8x16, first: u8, last: u8| {
        let offset = bytes - u8x16::splat(first);
        offset.min(u8x16::splat(last - first)).simd_eq(offset)
    };
    let letter = within(bytes | u8x16::splat(0x20), b'a', b'z');
    (letter | within(bytes, b'0', b'9') | bytes.simd_eq(u8x16::splat(b'_'))).to_bitmask().trailing_ones() as usize
}

/// The first of the `wanted` bytes from `at` on. One of them must be the line end.
#[inline(always)]
fn find<const N: usize>(bytes: &[u8], mut at: usize, wanted: [u8; N]) -> usize {
    loop {
        let next = u8x16::from_array(window(bytes, at));
        let found = wanted.iter().fold(u8x16::splat(0), |found, &byte| found | next.simd_eq(u8x16::splat(byte)));
        match found.to_bitmask() {
            0 => at += HEAD,
            mask => return at + mask.trailing_zeros() as usize,
        }
    }
}

/// A bit for each space and tab of a window.
#[inline(always)]
fn blanks(window: [u8; HEAD]) -> u32 {
    let bytes = u8x16::from_array(window);
    (bytes.simd_eq(u8x16::splat(b' ')) | bytes.simd_eq(u8x16::splat(b'\t'))).to_bitmask()
}

/// How many spaces and tabs a window begins with.
#[inline(always)]
fn indentation(window: [u8; HEAD]) -> usize {
    blanks(window).trailing_ones() as usize
}

/// How many spaces and tabs stand right before `at`.
#[inline]
pub(crate) fn blanks_before(bytes: &[u8], at: usize) -> usize {
    let near = bytes[..at].last_chunk().map(|&window| (blanks(window) << HEAD).leading_ones() as usize);
    near.filter(|&count| count < HEAD)
        .unwrap_or_else(|| bytes[..at].iter().rev().take_while(|byte| b" \t".contains(byte)).count())
}

pub(crate) fn count_lines(bytes: &[u8]) -> u32 {
    memchr::memchr_iter(b'\n', bytes).count() as u32
}

/// A point in a text, from which lexing can go on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Position {
    pub(crate) at: usize,
    /// The number of the line that holds `at`. `#line` sets it.
    pub(crate) line: u32,
    /// The flags that the next token has in any case.
    flags: u32,
}

pub(crate) struct Lexer<'t> {
    pub(crate) text: Text<'t>,
    classes: &'static [Class; 256],
    /// The place of the first byte.
    pub(crate) base: Place,
    pub(crate) position: Position,
    /// While this is set, the end of the line is the end of the text.
    pub(crate) in_directive: bool,
    /// The malformed lexemes that have been passed over.
    pub(crate) faults: Vec<(Place, &'static str)>,
    spelled: Vec<u8>,
}

impl<'t> Lexer<'t> {
    /// `lexis.trigraphs` should be off for a text that has none.
    pub(crate) fn new(bytes: &'t [u8], lexis: Lexis, base: Place) -> Self {
        Self {
            text: Text { bytes, lexis },
            classes: if lexis.trigraphs { &NO_SHORTCUTS } else { &CLASSES },
            base,
            position: Position { at: 0, line: 1, flags: Token::BEGINS_LINE },
            in_directive: false,
            faults: Vec::new(),
            spelled: Vec::new(),
        }
    }

    pub(crate) fn place(&self) -> Place {
        self.base.plus(self.position.at)
    }

    pub(crate) fn offset(&self, place: Place) -> usize {
        place.0.wrapping_sub(self.base.0) as usize
    }

    /// The line of a place that the lexer has passed since the last `#line`.
    pub(crate) fn line_of(&self, place: Place) -> u32 {
        let since = self.text.bytes.get(self.offset(place)..self.position.at).unwrap_or_default();
        self.position.line.wrapping_sub(count_lines(since))
    }

    /// The next token. At the end it gives [`Spelling::END`], again and again.
    #[inline(always)]
    pub(crate) fn next(&mut self, spellings: &mut Spellings) -> Token {
        let (bytes, mut at, mut flags) = (self.text.bytes, self.position.at, std::mem::take(&mut self.position.flags));
        let (spelling, length) = loop {
            let ahead: &[u8; HEAD + 2] = bytes[at..].first_chunk().expect("the text is padded");
            let is_spaced = ahead[0] == b' ';
            // What comes next is hard to predict, so few loads stand before the branches, and the commonest come first.
            let [unspaced, spaced] = [ahead[0], ahead[1]].map(|byte| self.classes[usize::from(byte)]);
            let class = std::hint::select_unpredictable(is_spaced, spaced, unspaced);
            let ahead = &ahead[usize::from(is_spaced)..];
            let next = window(ahead, 0);
            at += usize::from(is_spaced);
            flags |= u32::from(is_spaced) * Token::SPACED;
            if class as u8 & Class::Single as u8 != 0 {
                break (Spelling(ahead[0].into()), 1);
            }
            if class as u8 & Class::Letter as u8 != 0 {
                let length = letters(next);
                if MAY_GO_ON[usize::from(ahead[length])] {
                } else if length < HEAD {
                    break (spellings.intern_short(next, length, Kind::Name), length);
                } else if let Some(found) = long_name(bytes, at, spellings) {
                    break found;
                }
            }
            match class {
                Class::LineEnd if self.in_directive || at >= self.text.end() => break (Spelling::END, 0),
                Class::LineEnd => {
                    self.position.line = self.position.line.wrapping_add(1);
                    at += 1 + indentation(window(bytes, at + 1));
                    flags |= Token::SPACED | Token::BEGINS_LINE;
                    continue;
                }
                Class::Blank => {
                    at += indentation(next).max(1);
                    flags |= Token::SPACED;
                    continue;
                }
                Class::Slash if next[1] == b'*' => {
                    if let Some((end, lines)) = after_plain_comment(bytes, at + 2) {
                        self.position.line = self.position.line.wrapping_add(lines);
                        (at, flags) = (end, flags | Token::SPACED);
                        continue;
                    }
                }
                Class::Slash if next[1] == b'/' => {}
                Class::Operator if ahead[1] == b' ' || ahead[1].is_ascii_alphabetic() => {
                    break (Spelling(ahead[0].into()), 1);
                }
                Class::Operator | Class::Slash => {
                    let length = punctuator([next[0], next[1], next[2], next[3]], &self.text.lexis);
                    let is_number = next[0] == b'.' && next[1].is_ascii_digit();
                    if !is_number && !next[1..4].contains(&b'\\') {
                        break match length {
                            1 => (Spelling(next[0].into()), 1),
                            _ => (spellings.intern_short(next, length, Kind::Punctuator), length),
                        };
                    }
                }
                Class::Digit => {
                    let length = letters(next);
                    if !matches!(next.get(length), None | Some(b'\\' | b'.' | b'+' | b'-' | b'\'' | b'$' | 0x80..)) {
                        break (spellings.intern_short(next, length, Kind::Number), length);
                    }
                }
                Class::Quote => {
                    if let Some(end) = after_plain_literal(bytes, at) {
                        let kind = if next[0] == b'"' { Kind::String } else { Kind::Character };
                        break (spellings.intern(&bytes[at..end], kind), end - at);
                    }
                }
                Class::Rare | Class::Single | Class::Letter => {}
            }
            match self.rare(at, spellings) {
                Ok(found) => break found,
                Err((end, more)) => (at, flags) = (end, flags | more),
            }
        };
        self.position.at = at + length;
        Token::new(spelling, flags, self.base.plus(at))
    }

    /// The token at `at` and its length; or the end of what is no token, and the flags that it gives the next.
    #[inline(never)]
    fn rare(&mut self, at: usize, spellings: &mut Spellings) -> Result<(Spelling, usize), (usize, u32)> {
        if let Some(end) = self.text.after_splice(at) {
            self.position.line = self.position.line.wrapping_add(1);
            return Err((end, 0));
        }
        match self.lexeme(at) {
            (Lexeme::Token(kind), end) => Ok((spellings.intern(&self.spelled, kind), end - at)),
            (Lexeme::LineEnd, _) if self.in_directive || at >= self.text.end() => Ok((Spelling::END, 0)),
            (Lexeme::LineEnd, end) => {
                self.position.line = self.position.line.wrapping_add(1);
                Err((end, Token::SPACED | Token::BEGINS_LINE))
            }
            (_, end) => Err((end, Token::SPACED)),
        }
    }

    /// Reads the lexeme at `at`, and counts the line ends inside it.
    fn lexeme(&mut self, at: usize) -> (Lexeme, usize) {
        let (lexeme, end) = self.text.lexeme(at, &mut self.spelled);
        let inside = &self.text.bytes[at..end - usize::from(lexeme == Lexeme::LineEnd)];
        self.position.line = self.position.line.wrapping_add(count_lines(inside));
        if let Lexeme::Malformed(why) = lexeme {
            self.faults.push((self.base.plus(at), why));
        }
        (lexeme, end)
    }

    /// [`Lexer::next`], for callers that are not hot.
    #[inline(never)]
    pub(crate) fn next_token(&mut self, spellings: &mut Spellings) -> Token {
        self.next(spellings)
    }

    /// The next token, which is not taken.
    pub(crate) fn peek(&mut self, spellings: &mut Spellings) -> Token {
        let (position, faults) = (self.position, self.faults.len());
        let token = self.next_token(spellings);
        self.position = position;
        self.faults.truncate(faults);
        token
    }

    pub(crate) fn is_before_parenthesis(&mut self, spellings: &mut Spellings) -> bool {
        self.text.bytes[self.position.at] == b'(' || self.peek(spellings).is(b'(')
    }

    /// Lets the next token count as having white space before it.
    pub(crate) fn add_space(&mut self) {
        self.position.flags |= Token::SPACED;
    }

    /// Goes to the end of the line, over comments and raw strings.
    pub(crate) fn skip_line(&mut self) {
        let bytes = self.text.bytes;
        // Invariant: a lexeme begins at `at`.
        let mut at = self.position.at;
        self.position.at = 'line: loop {
            let next = if self.text.lexis.trigraphs { at } else { find(bytes, at, *b"\n/\"'\\") };
            let is_apart = next == at || !is_in_name(bytes[next - 1]);
            let shortcut = match bytes[next] {
                b'\n' => break next,
                _ if self.text.lexis.trigraphs => None,
                b'/' if bytes[next + 1] == b'*' => after_plain_comment(bytes, next + 2),
                b'\\' if is_apart => self.text.after_splice(next).map(|end| (end, 1)),
                b'"' | b'\'' if is_apart => after_plain_literal(bytes, next).map(|end| (end, 0)),
                _ => None,
            };
            if let Some((end, lines)) = shortcut {
                self.position.line = self.position.line.wrapping_add(lines);
                at = end;
                continue;
            }
            at = if is_apart || bytes[next] == b'/' { next } else { at };
            while at <= next {
                let faults = self.faults.len();
                match self.lexeme(at) {
                    (Lexeme::LineEnd, end) => break 'line end - 1,
                    // A name that is malformed harms nothing in text that is skipped.
                    (_, end) if end < self.text.end() => {
                        self.faults.truncate(faults);
                        at = end;
                    }
                    (_, end) => at = end,
                }
            }
        };
    }

    /// From the end of a line, goes to the next one that may be a directive. Says whether there is one.
    pub(crate) fn skip_to_directive(&mut self) -> bool {
        let bytes = self.text.bytes;
        while self.position.at < self.text.end() {
            self.position.line = self.position.line.wrapping_add(1);
            self.position.at += 1 + indentation(window(bytes, self.position.at + 1));
            if !matches!(
                self.classes[usize::from(bytes[self.position.at])],
                Class::Letter | Class::Single | Class::LineEnd
            ) {
                return true;
            }
            self.skip_line();
        }
        false
    }

    /// From just after a `{`, goes to its `}`, and counts no lines. It stays where it is if a directive or anything
    /// rare may come before that, and gives the offset of that.
    pub(crate) fn skip_to_closing_brace(&mut self) -> Result<(), usize> {
        let (bytes, mut at, mut depth) = (self.text.bytes, self.position.at, 0);
        while at < self.text.end() && !self.text.lexis.trigraphs {
            let next = find(bytes, at, *b"\n{}/\"'\\#%");
            at = match (bytes[next], bytes[next + 1]) {
                (b'}', _) if depth == 0 => {
                    self.position.at = next;
                    return Ok(());
                }
                (brace @ (b'{' | b'}'), _) => {
                    depth += if brace == b'{' { 1 } else { -1 };
                    next + 1
                }
                (b'/', b'*') => after_plain_comment(bytes, next + 2).ok_or(next)?.0,
                (b'/', b'/') => find(bytes, next, *b"\n\\"),
                (b'"' | b'\'', _) if !is_in_name(bytes[next - 1]) => after_plain_literal(bytes, next).ok_or(next)?,
                (b'"' | b'\'' | b'\\' | b'#', _) | (b'%', b':') => return Err(next),
                _ => next + 1,
            };
        }
        Err(at)
    }

    /// Takes `<name>` or `"name"`, with its delimiters, if that comes next (C23 6.4.7).
    pub(crate) fn header_name(&mut self, spellings: &mut Spellings) -> Option<(Place, Vec<u8>)> {
        let place = self.peek(spellings).place;
        let (open, mut at) = self.text.character(self.offset(place));
        let close = match open {
            b'<' => b'>',
            b'"' => b'"',
            _ => return None,
        };
        let mut name = Vec::with_capacity(64);
        name.push(open);
        while name.len() == 1 || name.last() != Some(&close) {
            let (byte, next) = Some(self.text.character(at)).filter(|next| next.0 != b'\n')?;
            name.push(byte);
            at = next;
        }
        let line = self.position.line.wrapping_add(count_lines(&self.text.bytes[self.position.at..at]));
        self.position = Position { at, line, flags: 0 };
        Some((place, name))
    }
}

/// A name that fills its first window, if it is plain.
#[inline]
fn long_name(bytes: &[u8], at: usize, spellings: &mut Spellings) -> Option<(Spelling, usize)> {
    let mut end = at + HEAD;
    while let length @ 1.. = letters(window(bytes, end)) {
        end += length;
    }
    let is_plain = !matches!(bytes[end], b'\\' | b'$' | 0x80..);
    is_plain.then(|| (spellings.intern(&bytes[at..end], Kind::Name), end - at))
}

/// The end of the comment whose body begins at `body`, and how many line ends it has; unless it is never closed, or
/// a splice could close it.
#[inline(never)]
fn after_plain_comment(bytes: &[u8], body: usize) -> Option<(usize, u32)> {
    let (mut at, mut lines) = (body, 0);
    loop {
        let (own, next) = (*bytes.get(at..)?.first_chunk()?, *bytes.get(at + 1..)?.first_chunk()?);
        let find = |window, byte| u8x16::from_array(window).simd_eq(u8x16::splat(byte)).to_bitmask();
        let line_ends = find(own, b'\n');
        let ends = (find(own, b'*') | line_ends) & find(next, b'/');
        lines += (line_ends & ends.wrapping_sub(1) & !ends).count_ones();
        if ends != 0 {
            let last = at + ends.trailing_zeros() as usize;
            return (bytes[last] == b'*').then_some((last + 2, lines));
        }
        at += HEAD;
    }
}

/// The end of the literal whose quote is at `at`, unless it is never closed, or has a splice or a suffix.
#[inline]
fn after_plain_literal(bytes: &[u8], at: usize) -> Option<usize> {
    let mut next = at + 1;
    loop {
        next = find(bytes, next, [b'\n', b'\\', bytes[at]]);
        match (bytes[next], bytes[next + 1]) {
            (b'\n', _) => return None,
            (b'\\', b'\\') if !bytes[next + 2].is_ascii_graphic() => return None,
            (b'\\', escaped) if escaped.is_ascii_graphic() => next += 2,
            (b'\\', _) | (_, b'_' | b'\\') => return None,
            _ => return Some(next + 1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::Standard;

    const PIECES: &[&str] = &[
        " ",
        "\t",
        "\n",
        "\r\n",
        "\\\n",
        "\\ \n",
        "\\",
        "/",
        "*",
        "/*",
        "*/",
        "//",
        "\"",
        "'",
        "a",
        "u8",
        "R",
        "L",
        "e",
        "a_rather_long_name",
        "_",
        "$",
        "0",
        "1",
        ".",
        "+",
        "-",
        "<",
        ">",
        "=",
        ":",
        "%",
        "#",
        "(",
        ")",
        "é",
        "\u{a0}",
        "\\u00e9",
        "R\"x(",
        ")x\"",
        "\"text\"",
        "'c'",
        "@",
    ];

    /// Each token with its place and line; or with `by_lines`, only the end of each line.
    fn trace(text: &[u8], lexis: Lexis, classes: &'static [Class; 256], by_lines: bool) -> Vec<(Vec<u8>, Token, u32)> {
        let (mut lexer, mut spellings, mut trace) = (Lexer::new(text, lexis, Place(0)), Spellings::new(0), Vec::new());
        (lexer.classes, lexer.in_directive) = (classes, true);
        loop {
            if by_lines {
                lexer.skip_line();
            }
            let token = lexer.next(&mut spellings);
            let flags = if token.is_end() { 0 } else { token.space() };
            let bytes = spellings.bytes(token.spelling()).to_vec();
            trace.push((bytes, Token::new(Spelling::END, flags, token.place), lexer.position.line));
            if token.is_end() && lexer.position.at >= lexer.text.end() {
                return trace;
            }
            lexer.position.at += usize::from(token.is_end());
        }
    }

    #[test]
    fn the_shortcuts_change_no_token_and_no_line() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..30_000 {
            let text: String = (0..random.usize(..14)).map(|_| PIECES[random.usize(..PIECES.len())]).collect();
            let lexis = Lexis::of(Standard::named(["gnu17", "gnu++20"][round % 2]), false);
            // A splice that the end of the text cuts short may or may not count as a line, and no token can tell.
            let mut bytes = format!("{text}\n\n").into_bytes();
            logical::pad(&mut bytes);
            let mut expected = trace(&bytes, lexis, &NO_SHORTCUTS, false);
            assert_eq!(trace(&bytes, lexis, &CLASSES, false), expected, "{text:?}");
            expected.retain(|token| token.0.is_empty());
            assert_eq!(trace(&bytes, lexis, &CLASSES, true), expected, "{text:?}");
        }
    }

    #[test]
    fn a_block_is_skipped_to_the_brace_that_its_tokens_lead_to() {
        let (mut random, pieces, mut skipped) = (fastrand::Rng::with_seed(2), [PIECES, &["{", "}", "}"]].concat(), 0);
        for round in 0..60_000 {
            let text: String = (0..random.usize(..10)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let lexis = Lexis::of(Standard::named(["gnu17", "gnu++20"][round % 2]), false);
            let mut bytes = format!("{{{text}}}\n").into_bytes();
            logical::pad(&mut bytes);
            let [mut quick, mut plain] = [(); 2].map(|()| Lexer::new(&bytes, lexis, Place(0)));
            let (mut spellings, mut depth) = (Spellings::new(0), 0);
            quick.next(&mut spellings);
            if quick.skip_to_closing_brace().is_ok() {
                let mut tokens = std::iter::repeat_with(|| plain.next(&mut spellings));
                let last = tokens.find(|token| {
                    depth += i32::from(token.is(b'{')) - i32::from(token.is(b'}'));
                    depth == 0 || token.is_end()
                });
                assert_eq!(last.map(|own| (own.is(b'}'), own.place)), Some((true, quick.place())), "{text:?}");
                skipped += 1;
            }
        }
        assert!(skipped > 10_000, "{skipped}");
    }
}
