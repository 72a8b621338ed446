//! From a file's bytes to text, and from byte offsets back to the user's own files, lines and columns.

use crate::diagnostic::Span;
use std::borrow::Cow;

/// The largest text. Its tokens and its forest stay well within 32-bit references.
pub const MAX_SOURCE_BYTES: usize = 1 << 28;

/// The message for a text that is longer than [`MAX_SOURCE_BYTES`].
pub fn too_long(name: &str) -> String {
    format!("{name} is longer than the limit of {} MiB", MAX_SOURCE_BYTES >> 20)
}

/// The text of a file: without a byte-order mark or a final Ctrl-Z, and as UTF-8 if it was UTF-16 or
/// UTF-32. Any other bytes stay as they are. This looks only at the two ends of a plain file.
pub fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    let mut text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, rest @ ..] | rest @ [1..0x80, 0, 1..0x80, 0, ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] | rest @ [0, 1..0x80, 0, 1..0x80, ..] => utf16(rest, u16::from_be_bytes),
        _ => Cow::Borrowed(bytes),
    };
    let start = text.as_chunks().0.iter().take_while(|&mark| mark == b"\xef\xbb\xbf").count() * 3;
    let tail = text.iter().rposition(|byte| !b"\x1a\r\n".contains(byte)).map_or(0, |last| last + 1);
    let end = text[tail..].iter().position(|&byte| byte == 0x1a).map_or(text.len(), |at| tail + at);
    match &mut text {
        Cow::Borrowed(text) => *text = &text[start..end],
        Cow::Owned(text) => {
            text.truncate(end);
            text.drain(..start);
        }
    }
    text
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, [u8]> {
    let (units, rest) = bytes.as_chunks();
    utf8(char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Cow<'static, [u8]> {
    let (units, rest) = bytes.as_chunks();
    utf8(units.iter().copied().map(unit).map(char::from_u32), rest)
}

/// `rest` is a last unit that is cut short.
fn utf8(characters: impl Iterator<Item = Option<char>>, rest: &[u8]) -> Cow<'static, [u8]> {
    let text: String = characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    Cow::Owned([text.as_bytes(), rest].concat())
}

/// A place as the user knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position<'a> {
    /// The file that the last line marker names, or else the text's own name.
    pub file: &'a str,
    /// The line, from 1.
    pub line: u32,
    /// The column in bytes, from 1.
    pub column: u32,
}

/// From the line `physical` on, lines are counted from `line` in `files[file]`.
#[derive(Clone, Copy, Debug)]
struct Run {
    physical: usize,
    line: u32,
    file: usize,
}

/// The lines of a text, and what its line markers say about them.
#[derive(Debug)]
pub struct LineMap {
    starts: Vec<u32>,
    length: u32,
    runs: Vec<Run>,
    files: Vec<String>,
}

/// Where the last lookup ended, which makes lookups in rising order cheap.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    physical: usize,
    run: usize,
}

impl LineMap {
    /// Maps `text`. Each marker holds the number of the next line, and may hold a quoted file name.
    pub fn new(name: &str, text: &[u8], markers: &[Span]) -> Self {
        Self::with_joins(name, text, markers, &[])
    }

    /// Maps a text in which lines also begin at `joins`, where a line end has been taken out.
    pub fn with_joins(name: &str, text: &[u8], markers: &[Span], joins: &[u32]) -> Self {
        let breaks = memchr::memchr2_iter(b'\n', b'\r', text)
            .filter(|&at| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n'));
        let mut starts: Vec<u32> = std::iter::once(0).chain(breaks.map(|at| at as u32 + 1)).collect();
        if !joins.is_empty() {
            starts.extend(joins);
            starts.sort_unstable();
        }
        let first = Run { physical: 0, line: 1, file: 0 };
        let mut map = Self { starts, length: text.len() as u32, runs: vec![first], files: vec![name.to_owned()] };
        for marker in markers {
            let (line, file) = read_marker(&text[marker.range()]);
            let file = file.map(|file| String::from_utf8_lossy(&file).into_owned());
            map.files.extend(file.filter(|file| Some(file) != map.files.last()));
            let physical = map.physical(marker.end.saturating_sub(1)) + 1;
            map.runs.push(Run { physical, line, file: map.files.len() - 1 });
        }
        map
    }

    fn physical(&self, offset: u32) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    /// A cursor at `offset`.
    pub fn cursor(&self, offset: u32) -> Cursor {
        let physical = self.physical(offset);
        Cursor { physical, run: self.runs.partition_point(|run| run.physical <= physical) - 1 }
    }

    /// The position of `offset`.
    pub fn position(&self, offset: u32) -> Position<'_> {
        self.advance(&mut self.cursor(offset), offset)
    }

    /// The position of `offset`, which is not before the cursor's line.
    #[inline]
    pub fn advance(&self, cursor: &mut Cursor, offset: u32) -> Position<'_> {
        while self.starts.get(cursor.physical + 1).is_some_and(|&next| next <= offset) {
            cursor.physical += 1;
        }
        while self.runs.get(cursor.run + 1).is_some_and(|next| next.physical <= cursor.physical) {
            cursor.run += 1;
        }
        let run = self.runs[cursor.run];
        Position {
            file: &self.files[run.file],
            line: run.line.saturating_add((cursor.physical - run.physical) as u32),
            column: offset - self.starts[cursor.physical] + 1,
        }
    }

    /// Where a line begins, counted from 1 with no regard to markers.
    pub fn start(&self, line: u32) -> Option<u32> {
        self.starts.get(line.checked_sub(1)? as usize).copied()
    }

    /// The bytes of the line that holds `offset`, with its line end.
    pub fn line(&self, offset: u32) -> std::ops::Range<usize> {
        let physical = self.physical(offset);
        self.starts[physical] as usize..self.starts.get(physical + 1).copied().unwrap_or(self.length) as usize
    }
}

/// The first number of a marker, and its quoted name with the backslash escapes undone.
pub fn read_marker(marker: &[u8]) -> (u32, Option<Vec<u8>>) {
    let digits = marker.iter().skip_while(|byte| !byte.is_ascii_digit()).take_while(|byte| byte.is_ascii_digit());
    let line = digits.fold(0u32, |line, digit| line.saturating_mul(10).saturating_add(u32::from(digit - b'0')));
    let Some(quote) = memchr::memchr(b'"', marker) else { return (line, None) };
    let mut name = Vec::new();
    let mut rest = &marker[quote + 1..];
    loop {
        let (byte, after) = match rest {
            [] | [b'"', ..] => return (line, Some(name)),
            [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', after @ ..] => {
                ((a - b'0') << 6 | (b - b'0') << 3 | (c - b'0'), after)
            }
            [b'\\', byte @ (b'\\' | b'"'), after @ ..] | [byte, after @ ..] => (*byte, after),
        };
        name.push(byte);
        rest = after;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        let text = "caf\u{e9} \u{1f333}\n";
        let marked = format!("\u{feff}{text}\x1a\r\n");
        let forms: [Vec<u8>; 6] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            marked.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ];
        forms.iter().for_each(|form| assert_eq!(decode(form), text.as_bytes()));
        assert_eq!(decode(b"\xef\xbb\xbf\x1a"), &b""[..]);
    }

    #[test]
    fn a_marker_renames_and_renumbers_the_lines_after_it() {
        let text = b"a\n# 40 \"caf\\303\\251 \\\"x\\\".h\" 1\r\n b\rc\n# 7\nd";
        let at = |byte: u8| text.iter().rposition(|&b| b == byte).unwrap() as u32;
        let map = LineMap::new("own", text, &[Span::new(2, at(b'b') - 3), Span::new(at(b'd') - 4, at(b'd') - 1)]);
        let header = "café \"x\".h";
        assert_eq!(map.position(0), Position { file: "own", line: 1, column: 1 });
        assert_eq!(map.position(at(b'b')), Position { file: header, line: 40, column: 2 });
        assert_eq!(map.position(at(b'c')), Position { file: header, line: 41, column: 1 });
        assert_eq!(map.position(at(b'd')), Position { file: header, line: 7, column: 1 });
    }
}
