//! A place with its line worked out, so that it needs neither the text nor the grammar.

use secateur_runtime::diagnostic::{Harmless, Span};
use secateur_runtime::source::{LineMap, Position};
use std::fmt;
use std::ops::Range;

/// How much of a long line is kept on each side of a place.
const CONTEXT_BYTES: usize = 120;

/// A place in the user's own file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file, after line markers.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
    /// The column in bytes, from 1.
    pub column: u32,
    /// The line on which it ends.
    pub end_line: u32,
    /// The column after its last byte.
    pub end_column: u32,
    /// The bytes of the text that was parsed.
    pub span: Range<usize>,
    /// The line, or a part of it, and where the place is in that.
    pub(crate) excerpt: (String, Range<usize>),
}

impl Location {
    pub(crate) fn new(lines: &LineMap, text: &[u8], span: Span) -> Self {
        let (line, start) = (lines.line(span.start), span.start as usize);
        let line_end = (line.start + text[line.clone()].trim_ascii_end().len()).max(start);
        let end = (span.end as usize).min(line_end).min(start + CONTEXT_BYTES);
        let from = line.start.max(start.saturating_sub(CONTEXT_BYTES));
        let [before, marked, after] = [from..start, start..end, end..line_end.min(end + CONTEXT_BYTES)]
            .map(|part| String::from_utf8_lossy(&text[part]));
        let excerpt = (format!("{before}{marked}{after}"), before.len()..before.len() + marked.len());
        let own =
            Self { file: String::new(), line: 0, column: 0, end_line: 0, end_column: 0, span: span.range(), excerpt };
        own.between(lines.position(span.start), lines.position(span.end))
    }

    pub(crate) fn between(self, Position { file, line, column }: Position<'_>, end: Position<'_>) -> Self {
        Self { file: file.to_owned(), line, column, end_line: end.line, end_column: end.column, ..self }
    }
}

/// `FILE:LINE:COLUMN`
impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", Harmless(&self.file), self.line, self.column)
    }
}
