//! Diagnostics with their places worked out, so that they need neither the text nor the grammar.

use secateur_compiler::modules::Files;
use secateur_runtime::diagnostic::{self, Severity, Span};
use secateur_runtime::source::LineMap;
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
    /// The bytes of the text that was parsed.
    pub span: Range<usize>,
    /// The line, or a part of it, and where the place is in that.
    pub(crate) excerpt: (String, Range<usize>),
}

/// More about a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The place that it is about, if any.
    pub location: Option<Location>,
    /// What it says.
    pub message: String,
}

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Where it is.
    pub location: Location,
    /// Whether it is an error.
    pub is_error: bool,
    /// What is wrong.
    pub message: String,
    /// Related places and advice.
    pub notes: Vec<Note>,
}

impl Location {
    pub(crate) fn new(lines: &LineMap, text: &[u8], span: Span) -> Self {
        let (position, line, start) = (lines.position(span.start), lines.line(span.start), span.start as usize);
        let line_end = (line.start + text[line.clone()].trim_ascii_end().len()).max(start);
        let end = (span.end as usize).min(line_end).min(start + CONTEXT_BYTES);
        let from = line.start.max(start.saturating_sub(CONTEXT_BYTES));
        let [before, marked, after] = [from..start, start..end, end..line_end.min(end + CONTEXT_BYTES)]
            .map(|part| String::from_utf8_lossy(&text[part]));
        let excerpt = (format!("{before}{marked}{after}"), before.len()..before.len() + marked.len());
        Self {
            file: position.file.to_owned(),
            line: position.line,
            column: position.column,
            span: span.range(),
            excerpt,
        }
    }
}

impl Diagnostic {
    pub(crate) fn new(diagnostic: &diagnostic::Diagnostic, locate: impl Fn(Span) -> Location) -> Self {
        let note = |note: &diagnostic::Note| Note { location: note.span.map(&locate), message: note.message.clone() };
        Self {
            location: locate(diagnostic.span),
            is_error: diagnostic.severity == Severity::Error,
            message: diagnostic.message.clone(),
            notes: diagnostic.notes.iter().map(note).collect(),
        }
    }

    pub(crate) fn in_grammar(files: &Files, diagnostics: &[diagnostic::Diagnostic]) -> Vec<Self> {
        let lines: Vec<LineMap> =
            files.0.iter().map(|file| LineMap::new(&file.name, file.text.as_bytes(), &[])).collect();
        let locate = |span: Span| Location::new(&lines[span.file], files.0[span.file].text.as_bytes(), span);
        diagnostics.iter().map(|diagnostic| Self::new(diagnostic, locate)).collect()
    }

    pub(crate) fn severity(&self) -> &'static str {
        if self.is_error { "error" } else { "warning" }
    }
}

/// Shows text on one line, with no character that a terminal would act on.
pub(crate) struct Harmless<'t>(pub(crate) &'t str);

impl fmt::Display for Harmless<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|each| {
            if each.is_control() { write!(out, "{}", each.escape_default()) } else { write!(out, "{each}") }
        })
    }
}

/// `FILE:LINE:COLUMN`
impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", Harmless(&self.file), self.line, self.column)
    }
}

/// `FILE:LINE:COLUMN: error: TEXT`
impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}: {}", self.location, self.severity(), Harmless(&self.message))
    }
}
