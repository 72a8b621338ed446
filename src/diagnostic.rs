//! Errors and warnings as values.

use crate::location::Location;
use secateur_compiler::modules::Files;
use secateur_runtime::diagnostic::{self, Harmless, Severity, Span};
use secateur_runtime::source::LineMap;
use std::fmt;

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

impl Note {
    pub(crate) fn plain(message: String) -> Self {
        Self { location: None, message }
    }

    pub(crate) fn about_cxx() -> Self {
        Self::plain("this looks like C++; `--grammar cxx` reads it as that".to_owned())
    }
}

impl Diagnostic {
    pub(crate) fn new(diagnostic: &diagnostic::Diagnostic, mut locate: impl FnMut(Span) -> Location) -> Self {
        let location = locate(diagnostic.span);
        let note =
            |note: &diagnostic::Note| Note { location: note.span.map(&mut locate), message: note.message.clone() };
        Self {
            location,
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

/// `FILE:LINE:COLUMN: error: TEXT`
impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}: {}", self.location, self.severity(), Harmless(&self.message))
    }
}
