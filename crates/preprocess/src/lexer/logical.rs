//! The text as translation phases 1 and 2 leave it (C23 5.1.1.2), and the lexemes of phase 3 in it.
//!
//! This is the whole definition of a lexeme, a character at a time. The lexer has shortcuts for the usual
//! ones, and comes here for all that is rare: splices inside a token, trigraphs, universal character names.

use crate::dialect::Lexis;
use crate::token::Kind;

/// How many bytes follow every text: a line end and zeros. So no lexeme has to test for the end.
pub const PADDING: usize = 40;

/// Adds the padding to a text.
pub(crate) fn pad(text: &mut Vec<u8>) {
    text.push(b'\n');
    text.resize(text.len() + PADDING - 1, 0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lexeme {
    Token(Kind),
    Blank,
    Comment,
    LineEnd,
    /// Text that cannot be lexed, and why.
    Malformed(&'static str),
}

/// A padded text whose lines end with LF or CRLF.
#[derive(Clone, Copy)]
pub(crate) struct Text<'t> {
    pub(crate) bytes: &'t [u8],
    pub(crate) lexis: Lexis,
}

pub(crate) fn trigraph(third: u8) -> Option<u8> {
    b"=(/)'<!>-".iter().position(|&byte| byte == third).map(|index| b"#[\\]^{|}~"[index])
}

pub(crate) const fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x0b | 0x0c | b'\r')
}

/// Whether a byte can stand in a name. As in the grammars, so can `$`, and all outside ASCII but spaces.
#[inline]
pub(crate) const fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$' || byte >= 0x80
}

/// The length of the punctuator that begins with these characters, or 0 (C23 6.4.6, C++23 5.12).
#[inline(always)]
pub(crate) fn punctuator(next: [u8; 4], lexis: &Lexis) -> usize {
    match next {
        [b'-', b'>', b'*', _] if lexis.member_pointers => 3,
        [b'<', b'=', b'>', _] if lexis.three_way_comparison => 3,
        [b'.', b'.', b'.', _] | [b'<', b'<', b'=', _] | [b'>', b'>', b'=', _] => 3,
        [b'-', b'>', ..]
        | [b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^' | b'<' | b'>' | b'=' | b'!', b'=', ..] => 2,
        [first @ (b'+' | b'-' | b'&' | b'|' | b'<' | b'>' | b'#'), second, ..] if first == second => 2,
        [b':', b':', ..] if lexis.scope => 2,
        [b'.', b'*', ..] if lexis.member_pointers => 2,
        [b'<', b':', b':', fourth] if lexis.cxx11 && fourth != b':' && fourth != b'>' => 1,
        [b'%', b':', b'%', b':'] if lexis.digraphs => 4,
        [b'<', b':' | b'%', ..] | [b'%', b':' | b'>', ..] | [b':', b'>', ..] if lexis.digraphs => 2,
        [b'@' | b'`' | b'\\', ..] => 0,
        [first, ..] => usize::from(first.is_ascii_punctuation()),
    }
}

impl Text<'_> {
    /// The length of the text itself.
    #[inline]
    pub(crate) fn end(&self) -> usize {
        self.bytes.len() - PADDING
    }

    /// The character of phase 1 at `at`, and the offset after it.
    #[inline]
    fn physical(&self, at: usize) -> (u8, usize) {
        match self.bytes[at] {
            b'?' if self.lexis.trigraphs && self.bytes[at + 1] == b'?' => {
                trigraph(self.bytes[at + 2]).map_or((b'?', at + 1), |byte| (byte, at + 3))
            }
            byte => (byte, at + 1),
        }
    }

    /// The offset after the splice at `at`. As in gcc and clang, blanks may follow its backslash.
    #[inline]
    pub(crate) fn after_splice(&self, at: usize) -> Option<usize> {
        let (b'\\', next) = self.physical(at) else { return None };
        let line_end = next + self.bytes[next..].iter().take_while(|&&byte| is_blank(byte)).count();
        (self.bytes[line_end] == b'\n').then_some((line_end + 1).min(self.end()))
    }

    /// Where the splice begins that ends with the line end at `at`.
    fn before_splice(&self, at: usize) -> Option<usize> {
        let front = &self.bytes[..self.bytes[..at].iter().rposition(|&byte| !is_blank(byte))? + 1];
        let rest = front.strip_suffix(b"\\").or_else(|| front.strip_suffix(b"??/").filter(|_| self.lexis.trigraphs));
        rest.map(<[u8]>::len)
    }

    /// The character of phase 2 at `at`, and the offset after it.
    #[inline]
    pub(crate) fn character(&self, mut at: usize) -> (u8, usize) {
        while let Some(next) = self.after_splice(at) {
            at = next;
        }
        self.physical(at)
    }

    /// The next `N` characters, and the offset after each. They stop at a line end.
    fn characters<const N: usize>(&self, mut at: usize) -> ([u8; N], [usize; N]) {
        let (mut characters, mut ends) = ([b'\n'; N], [at; N]);
        for index in 0..N {
            (characters[index], at) = self.character(at);
            ends[index] = at;
            if characters[index] == b'\n' {
                break;
            }
        }
        (characters, ends)
    }

    /// The offset after the comment whose body begins at `body`.
    #[inline]
    pub(crate) fn after_block_comment(&self, body: usize) -> Option<usize> {
        let is_end = |&slash: &usize| {
            let mut next = slash;
            while next > body && self.bytes[next - 1] == b'\n' {
                let Some(start) = self.before_splice(next - 1) else { return false };
                next = start;
            }
            next > body && self.bytes[next - 1] == b'*'
        };
        memchr::memchr_iter(b'/', &self.bytes[body..]).map(|at| body + at).find(is_end).map(|slash| slash + 1)
    }

    /// The first line end from `at` on that is no part of a splice.
    pub(crate) fn line_end(&self, at: usize) -> usize {
        let mut line_ends = memchr::memchr_iter(b'\n', &self.bytes[at..]).map(|offset| at + offset);
        line_ends.find(|&end| self.before_splice(end).is_none()).unwrap_or(self.end())
    }

    /// The lexeme at `at`, and the offset after it. The spelling of a token is left in `spelled`.
    pub(crate) fn lexeme(&self, at: usize, spelled: &mut Vec<u8>) -> (Lexeme, usize) {
        spelled.clear();
        let (next, ends) = self.characters::<4>(at);
        match next {
            [b'\n', ..] => (Lexeme::LineEnd, ends[0]),
            [byte, ..] if is_blank(byte) || byte == 0 => (Lexeme::Blank, ends[0]),
            [b'/', b'*', ..] => match self.after_block_comment(ends[1]) {
                Some(end) => (Lexeme::Comment, end),
                None => (Lexeme::Malformed("this comment is never closed"), self.end()),
            },
            [b'/', b'/', ..] if self.lexis.line_comments => (Lexeme::Comment, self.line_end(ends[1])),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Lexeme::Token(Kind::Number), self.number(at, spelled)),
            [b'"' | b'\'', ..] => self.literal(at, spelled),
            _ if unicode_space(next) > 0 => (Lexeme::Blank, ends[unicode_space(next) - 1]),
            _ => match self.name(at, spelled) {
                Err(end) => (Lexeme::Malformed("this universal character name cannot stand in a name"), end),
                Ok(end) if end > at => self.name_or_literal(end, spelled),
                Ok(_) => {
                    let length = punctuator(next, &self.lexis);
                    spelled.extend_from_slice(&next[..length.max(1)]);
                    (Lexeme::Token(if length > 0 { Kind::Punctuator } else { Kind::Other }), ends[length.max(1) - 1])
                }
            },
        }
    }

    /// The lexemes from `at` on, each with its bytes.
    pub(crate) fn lexemes(self, mut at: usize) -> impl Iterator<Item = (Lexeme, std::ops::Range<usize>)> {
        let mut spelled = Vec::new();
        std::iter::from_fn(move || {
            while let Some(next) = self.after_splice(at) {
                at = next;
            }
            let (lexeme, end) = (at < self.end()).then(|| self.lexeme(at, &mut spelled))?;
            Some((lexeme, std::mem::replace(&mut at, end.min(self.end()))..at))
        })
    }

    /// Takes the letters and digits from `at` on. A universal character name becomes UTF-8, so that all
    /// ways to write a name give one spelling.
    fn name(&self, mut at: usize, spelled: &mut Vec<u8>) -> Result<usize, usize> {
        loop {
            at = match self.character(at) {
                (0x80.., _) if unicode_space(self.characters(at).0) > 0 => return Ok(at),
                (byte, next) if is_in_name(byte) => {
                    spelled.push(byte);
                    next
                }
                (b'\\', next) => {
                    let Some((code, end)) = self.universal_character(next) else { return Ok(at) };
                    let letter =
                        char::from_u32(code).filter(|&letter| letter >= '\u{a0}' || letter == '$').ok_or(end)?;
                    spelled.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
                    end
                }
                _ => return Ok(at),
            }
        }
    }

    /// The code after a backslash in `\u00e9`, `\U000000e9` or `\u{e9}`, and the offset after it.
    fn universal_character(&self, at: usize) -> Option<(u32, usize)> {
        let (next, ends) = self.characters::<11>(at);
        let (digits, last) = match next {
            [b'u', b'{', ..] => next.iter().position(|&byte| byte == b'}').map(|brace| (2..brace, brace))?,
            [b'u', ..] => (1..5, 4),
            [b'U', ..] => (1..9, 8),
            _ => return None,
        };
        let digits = str::from_utf8(&next[digits]).ok().filter(|digits| !digits.starts_with('+'))?;
        Some((u32::from_str_radix(digits, 16).ok()?, ends[last]))
    }

    /// C23 6.4.8
    fn number(&self, mut at: usize, spelled: &mut Vec<u8>) -> usize {
        loop {
            at = self.name(at, spelled).unwrap_or_else(|end| end);
            let ([next, after], ends) = self.characters(at);
            let goes_on = match next {
                b'.' => true,
                b'+' | b'-' => spelled.last().is_some_and(|last| b"eEpP".contains(last)),
                b'\'' => self.lexis.digit_separators && (after.is_ascii_alphanumeric() || after == b'_'),
                _ => false,
            };
            if !goes_on {
                return at;
            }
            spelled.push(next);
            at = ends[0];
        }
    }

    /// After a name that ends at `at`: the literal of which it is the prefix, if it is one.
    fn name_or_literal(&self, at: usize, spelled: &mut Vec<u8>) -> (Lexeme, usize) {
        let (lexis, (quote, body)) = (&self.lexis, self.character(at));
        match (&spelled[..], quote) {
            (b"L", b'"' | b'\'') => self.literal(at, spelled),
            (b"u" | b"U", b'"' | b'\'') | (b"u8", b'"') if lexis.unicode_literals => self.literal(at, spelled),
            (b"u8", b'\'') if lexis.utf8_characters => self.literal(at, spelled),
            (b"R" | b"LR" | b"uR" | b"UR" | b"u8R", b'"') if lexis.raw_strings => self.raw_string(body, spelled),
            _ => (Lexeme::Token(Kind::Name), at),
        }
    }

    fn literal(&self, at: usize, spelled: &mut Vec<u8>) -> (Lexeme, usize) {
        let ((quote, mut at), mut is_escaped) = (self.character(at), false);
        spelled.push(quote);
        loop {
            let (byte, next) = self.character(at);
            if byte == b'\n' {
                spelled.pop_if(|last| *last == b'\r');
                return (Lexeme::Token(Kind::Unclosed), at);
            }
            spelled.push(byte);
            at = next;
            if byte == quote && !is_escaped {
                let kind = if quote == b'"' { Kind::String } else { Kind::Character };
                return (Lexeme::Token(kind), self.suffix(at, spelled));
            }
            is_escaped = byte == b'\\' && !is_escaped;
        }
    }

    /// A suffix with no underscore stays a token of its own, since it can be a macro: `"%"PRId64`.
    fn suffix(&self, at: usize, spelled: &mut Vec<u8>) -> usize {
        match self.characters(at).0 {
            [b'_', second] if self.lexis.cxx11 && second != b'_' => self.name(at, spelled).unwrap_or_else(|end| end),
            _ => at,
        }
    }

    /// Phases 1 and 2 are undone in a raw string (C++23 5.4), so it is read from the bytes.
    fn raw_string(&self, body: usize, spelled: &mut Vec<u8>) -> (Lexeme, usize) {
        let rest = &self.bytes[body..];
        let length = rest.iter().take(16).take_while(|byte| byte.is_ascii_graphic() && !b"()\\".contains(byte)).count();
        if rest[length] != b'(' {
            return (Lexeme::Malformed("this raw string has no valid delimiter before its `(`"), self.line_end(body));
        }
        let closing = [b")", &rest[..length], b"\""].concat();
        let Some(end) = memchr::memmem::find(rest, &closing).map(|at| at + closing.len()) else {
            return (Lexeme::Malformed("this raw string is never closed"), self.end());
        };
        spelled.push(b'"');
        spelled.extend((0..end).filter(|&at| rest[at..at + 2] != *b"\r\n").map(|at| rest[at]));
        (Lexeme::Token(Kind::RawString), self.suffix(body + end, spelled))
    }
}

/// The length of the Unicode space that begins with these bytes, or 0.
fn unicode_space(next: [u8; 4]) -> usize {
    let first = (next[0] >= 0x80).then(|| next.utf8_chunks().next()?.valid().chars().next()).flatten();
    first.filter(|first| first.is_whitespace()).map_or(0, char::len_utf8)
}
