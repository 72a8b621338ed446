//! Errors and warnings as values, for grammars and sources alike.

use crate::ids::{FileId, TerminalId, TokenId};

/// A range of bytes in one text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The text. A source that is being resolved is always the first.
    pub file: FileId,
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// A range in the first text.
    pub fn new(start: u32, end: u32) -> Self {
        Self { file: FileId(0), start, end }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Self { end: last.end.max(self.start), ..self }
    }

    /// The span as a range for slicing.
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Whether a diagnostic makes the run fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The input is rejected.
    Error,
    /// The input is accepted, but is probably not what was meant.
    Warning,
}

/// More about a diagnostic, with or without a place of its own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Note {
    /// The place that the note is about.
    pub span: Option<Span>,
    /// What it says.
    pub message: String,
}

/// What error recovery needs to know about a diagnostic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// A syntax error that is mended by putting a token of this kind before that token.
    Missing(TokenId, TerminalId),
    /// Any other syntax error.
    Syntax,
    /// Anything else.
    Other,
}

/// Something wrong at a place.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Diagnostic {
    /// The place.
    pub span: Span,
    /// An error or a warning.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// Related places and advice.
    pub notes: Vec<Note>,
    /// What kind of fault it is.
    pub cause: Cause,
}

impl Diagnostic {
    /// An error with no notes.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self { span, severity: Severity::Error, message: message.into(), notes: Vec::new(), cause: Cause::Other }
    }

    /// A warning with no notes.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    /// Adds a note about another place.
    pub fn note_at(mut self, span: Span, message: impl Into<String>) -> Self {
        self.notes.push(Note { span: Some(span), message: message.into() });
        self
    }

    /// Adds a note with no place.
    pub fn note(mut self, message: impl Into<String>) -> Self {
        self.notes.push(Note { span: None, message: message.into() });
        self
    }
}

/// Joins words as prose does: `a, b or c`.
pub fn enumerate(words: &[String], conjunction: &str) -> String {
    match words {
        [] => String::new(),
        [only] => only.clone(),
        [front @ .., last] => format!("{} {conjunction} {last}", front.join(", ")),
    }
}

/// Shows text on one line, with no character that a terminal would act on.
#[derive(Clone, Copy, Debug)]
pub struct Harmless<'t>(pub &'t str);

impl std::fmt::Display for Harmless<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.chars().try_for_each(|each| {
            if each.is_control() { write!(out, "{}", each.escape_default()) } else { write!(out, "{each}") }
        })
    }
}
