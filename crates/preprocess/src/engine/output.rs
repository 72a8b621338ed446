//! The text after expansion, laid out as `cc -E` lays it out, and the list of its tokens.

use crate::places::Anchor;
use crate::spellings::{Entry, HEAD, Spellings};
use crate::token::{Kind, Spelling, Token};
use secateur_runtime::lexer::{LexedLines, Piece};
use std::io::Write;
use std::sync::OnceLock;

/// With more empty lines than this, a line marker takes their place.
const MOST_EMPTY_LINES: u32 = 8;

/// How the text is laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    /// With no line markers and no empty lines, as under `-P`.
    pub is_plain: bool,
    /// For reading by others: no places are kept, and names are spelled as the imitated compiler prints them.
    pub is_final: bool,
    /// Whether the macros that are defined at the end are listed, as under `-dM`.
    pub lists_macros: bool,
    /// Whether the uses of macros stay as they are written. Conditions still see the macros.
    pub keeps_calls: bool,
}

/// Some whole lines of the text after expansion.
#[derive(Clone, Copy, Debug)]
pub struct Chunk<'c> {
    /// Their text.
    pub text: &'c [u8],
    /// Their tokens; and their directives, whose spelling is 0.
    pub pieces: &'c [Piece],
    /// If they come from a store, the place there for what the grammar's lexer makes of them.
    pub lexed: Option<&'c OnceLock<LexedLines>>,
    /// Then also the pieces that have values of `__COUNTER__` in them: the index of each, and its spelling in this text.
    pub respelled: &'c [(usize, u32)],
}

#[derive(Default)]
pub(crate) struct Output {
    pub(crate) layout: Layout,
    /// The chunk that is being made, and how many bytes have gone before it.
    pub(crate) text: Vec<u8>,
    pub(crate) pieces: Vec<Piece>,
    pub(crate) flushed: usize,
    pub(crate) anchors: Vec<Anchor>,
    /// The place of the last token less its offset. A token that keeps this needs no anchor.
    shift: u32,
    /// The line of the current file that the last line of the text stands for.
    pub(crate) line: u32,
    /// The kind and the last byte of the last token on the line; the byte is 0 if there is none.
    last: (Kind, u8),
}

/// Whether a token that begins with `first` could be lexed as a part of the token before it.
fn would_join((kind, last): (Kind, u8), first: u8) -> bool {
    let is_in_name = crate::lexer::logical::is_in_name(first) || first == b'\\';
    match kind {
        Kind::Name => is_in_name || b"\"'".contains(&first),
        Kind::Number => is_in_name || b".'".contains(&first) || b"+-".contains(&first) && b"eEpP".contains(&last),
        Kind::Character | Kind::String | Kind::RawString | Kind::Other => is_in_name,
        Kind::Unclosed => true,
        Kind::Punctuator => match (last, first) {
            (b'(' | b')' | b'[' | b']' | b'{' | b'}' | b';' | b',' | b'~', _) => false,
            (_, b'=') | (b'/' | b'.' | b'>', b'*') | (b'.', b'0'..=b'9') | (b'-' | b'=' | b'%' | b':', b'>') => true,
            (b'<' | b'%', b':') | (b'<' | b':', b'%') => true,
            _ => last == first && last != b'*',
        },
    }
}

impl Output {
    pub(crate) fn new(layout: Layout) -> Self {
        Self { layout, line: 1, ..Self::default() }
    }

    /// How long the whole text is so far.
    #[inline]
    pub(crate) fn offset(&self) -> u32 {
        (self.flushed + self.text.len()) as u32
    }

    #[inline(always)]
    pub(crate) fn token(&mut self, token: Token, entry: &Entry, spellings: &Spellings) {
        let is_spaced = token.has(Token::SPACED) & (self.last.1 != 0);
        let mut start = self.text.len() + usize::from(is_spaced);
        if token.place.0.wrapping_sub((self.flushed + start) as u32) != self.shift {
            // Tokens that are not neighbours in a file or a definition are kept apart if they could join.
            start += usize::from(!is_spaced && self.last.1 != 0 && would_join(self.last, entry.head[0]));
            let offset = (self.flushed + start) as u32;
            self.shift = token.place.0.wrapping_sub(offset);
            self.anchors.push(Anchor { offset, place: token.place });
        }
        self.text.extend_from_slice(&[b' '; HEAD + 1]);
        if entry.length as usize <= HEAD && entry.kind != Kind::RawString {
            self.text[start..start + HEAD].copy_from_slice(&entry.head);
            self.text.truncate(start + entry.length as usize);
        } else {
            self.long_token(start, spellings.bytes(token.spelling()));
        }
        self.pieces.push(Piece { start: start as u32, spelling: token.spelling().0, length: entry.length });
        self.last = (entry.kind, entry.last_byte | u8::from(entry.last_byte == 0));
    }

    #[inline(never)]
    fn long_token(&mut self, start: usize, bytes: &[u8]) {
        self.text.truncate(start);
        self.text.extend_from_slice(bytes);
        if bytes[..4.min(bytes.len())].contains(&b'"') {
            self.line = self.line.wrapping_add(crate::lexer::count_lines(bytes));
        }
    }

    /// Ends the last line, unless it is empty.
    #[inline]
    pub(crate) fn end_line(&mut self) {
        if std::mem::take(&mut self.last).1 != 0 {
            self.text.push(b'\n');
            self.line = self.line.wrapping_add(1);
        }
    }

    /// Goes on to a line of the current file, if empty lines can get there.
    #[inline]
    pub(crate) fn reach(&mut self, line: u32) -> bool {
        self.end_line();
        let gap = line.wrapping_sub(std::mem::replace(&mut self.line, line));
        if gap <= MOST_EMPTY_LINES && !self.layout.is_plain {
            self.text.extend_from_slice(&[b'\n'; MOST_EMPTY_LINES as usize]);
            self.text.truncate(self.text.len() - (MOST_EMPTY_LINES - gap) as usize);
        }
        gap <= MOST_EMPTY_LINES
    }

    /// Writes a line marker. `name` is in quotes.
    pub(crate) fn marker(&mut self, line: u32, name: &[u8], flags: [&str; 2]) {
        if self.layout.is_plain {
            self.end_line();
        } else {
            let mut number = itoa::Buffer::new();
            self.directive(&[
                b"# ",
                number.format(line).as_bytes(),
                b" ",
                name,
                flags[0].as_bytes(),
                flags[1].as_bytes(),
            ]);
        }
        self.line = line;
    }

    /// Writes a line that the compiler proper is to see, such as a pragma.
    pub(crate) fn directive(&mut self, parts: &[&[u8]]) {
        self.end_line();
        let start = self.text.len() as u32;
        parts.iter().for_each(|part| self.text.extend_from_slice(part));
        self.pieces.push(Piece { start, spelling: Spelling::END.0, length: self.text.len() as u32 - start });
        self.text.push(b'\n');
        self.line = self.line.wrapping_add(1);
    }

    /// Lets the next token have an anchor, whatever came before it.
    pub(crate) fn forget_place(&mut self) {
        // No place less an offset is this.
        self.shift = 3 << 29;
    }

    /// Gives the next byte a place.
    pub(crate) fn anchor(&mut self, place: crate::Place) {
        self.shift = place.0.wrapping_sub(self.offset());
        self.anchors.push(Anchor { offset: self.offset(), place });
    }

    /// Writes the letters of names that are not ASCII as universal character names, as gcc prints them.
    pub(crate) fn escape_names(&mut self, spellings: &Spellings) {
        let (mut escaped, mut done) = (Vec::new(), 0);
        for piece in self.pieces.iter().filter(|piece| spellings.entry(Spelling(piece.spelling)).kind == Kind::Name) {
            let Ok(name) = str::from_utf8(spellings.bytes(Spelling(piece.spelling))) else { continue };
            escaped.extend_from_slice(&self.text[done..piece.start as usize]);
            for each in name.chars() {
                _ = if each.is_ascii() { write!(escaped, "{each}") } else { write!(escaped, "\\U{:08x}", each as u32) };
            }
            done = piece.start as usize + name.len();
        }
        self.text.splice(..done, escaped);
        self.pieces.clear();
    }
}

/// A file's name as a string literal.
pub(crate) fn quoted(name: &[u8]) -> Vec<u8> {
    let mut literal = Vec::with_capacity(name.len() + 2);
    literal.push(b'"');
    for &byte in name {
        match byte {
            b'"' | b'\\' => literal.extend([b'\\', byte]),
            ..b' ' | 0x7f => _ = write!(literal, "\\{byte:03o}"),
            _ => literal.push(byte),
        }
    }
    literal.push(b'"');
    literal
}
