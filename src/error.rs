//! What keeps a job from being done. Errors in a source are diagnostics of its unit instead.

use crate::Diagnostic;
use secateur_runtime::saved;
use std::fmt;

/// Why a grammar or a source could not be read or used.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read: its name, and why.
    Read(String, std::io::Error),
    /// A grammar has errors.
    Grammar(Vec<Diagnostic>),
    /// The preprocessor finds errors in a source.
    Preprocessor(Vec<Diagnostic>),
    /// A pattern, a template or a type cannot be parsed.
    Pattern(Box<Diagnostic>),
    /// A file cannot be written: its name, and why.
    Write(String, std::io::Error),
    /// The call does not fit the grammar.
    Usage(String),
    /// An input passes a limit.
    Limit(String),
    /// A saved forest is damaged, or was made with another grammar.
    Forest(String),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(name, error) => write!(out, "cannot read {name}: {error}"),
            Self::Write(name, error) => write!(out, "cannot write {name}: {error}"),
            Self::Pattern(error) => error.fmt(out),
            Self::Grammar(errors) | Self::Preprocessor(errors) => {
                out.write_str(&errors.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))
            }
            Self::Usage(message) | Self::Limit(message) | Self::Forest(message) => out.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

impl Error {
    pub(crate) fn of_saved_forest(error: saved::Error) -> Self {
        match error {
            saved::Error::Unusable(message) => Self::Forest(message),
            saved::Error::TooLarge(message) => Self::Limit(message),
        }
    }

    /// For a name that the grammar does not have.
    pub(crate) fn unknown<'k>(what: &str, name: &str, known: impl IntoIterator<Item = &'k str>) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        Self::Usage(format!("this grammar has no {what} `{name}`; it has: {known}"))
    }
}
