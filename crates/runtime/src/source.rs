//! From byte offsets to the user's own files, lines and columns.

use crate::diagnostic::Span;

/// The largest text that 32-bit offsets and references can address, with room for its forest.
pub const MAX_SOURCE_BYTES: usize = 1 << 30;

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
        let breaks = memchr::memchr2_iter(b'\n', b'\r', text)
            .filter(|&at| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n'));
        let starts = std::iter::once(0).chain(breaks.map(|at| at as u32 + 1)).collect();
        let first = Run { physical: 0, line: 1, file: 0 };
        let mut map = Self { starts, length: text.len() as u32, runs: vec![first], files: vec![name.to_owned()] };
        for marker in markers {
            let (line, file) = read_marker(&text[marker.range()]);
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

    /// The bytes of the line that holds `offset`, with its line end.
    pub fn line(&self, offset: u32) -> std::ops::Range<usize> {
        let physical = self.physical(offset);
        self.starts[physical] as usize..self.starts.get(physical + 1).copied().unwrap_or(self.length) as usize
    }
}

/// The first number of a marker, and its quoted name with the backslash escapes undone.
fn read_marker(marker: &[u8]) -> (u32, Option<String>) {
    let digits = marker.iter().skip_while(|byte| !byte.is_ascii_digit()).take_while(|byte| byte.is_ascii_digit());
    let line = digits.fold(0u32, |line, digit| line.saturating_mul(10).saturating_add(u32::from(digit - b'0')));
    let Some(quote) = memchr::memchr(b'"', marker) else { return (line, None) };
    let mut name = Vec::new();
    let mut rest = &marker[quote + 1..];
    loop {
        let (byte, after) = match rest {
            [] | [b'"', ..] => return (line, Some(String::from_utf8_lossy(&name).into_owned())),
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
