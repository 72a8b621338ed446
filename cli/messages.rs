//! Diagnostics on standard error.

use crate::arguments::MessageFormat;
use crate::status::{Outcome, Status, Stop};
use secateur::unstable::messages::{Harmless, to_json, write_human};
use secateur::{Diagnostic, Error, Unit};
use serde_json::json;
use std::io::{self, IsTerminal, Write};

#[derive(Clone, Copy, Debug)]
pub(super) struct Messages(pub(super) MessageFormat);

impl Messages {
    /// Shows diagnostics, and says whether any is an error.
    pub(super) fn show(self, diagnostics: &[Diagnostic]) -> Status {
        if diagnostics.is_empty() {
            return Status::Success;
        }
        let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let mut out = io::BufWriter::new(io::stderr().lock());
        // If standard error cannot be written, there is nowhere to say so.
        _ = diagnostics.iter().try_for_each(|diagnostic| match self.0 {
            MessageFormat::Human => write_human(diagnostic, colour, &mut out),
            MessageFormat::Short => writeln!(out, "{diagnostic}"),
            MessageFormat::Json => writeln!(out, "{}", to_json(diagnostic)),
        });
        if diagnostics.iter().any(|diagnostic| diagnostic.is_error) { Status::Rejected } else { Status::Success }
    }

    /// Shows an error that has no place.
    pub(super) fn trouble(self, message: &str) -> Status {
        self.show_placeless("error", message);
        Status::Trouble
    }

    pub(super) fn note(self, message: &str) {
        self.show_placeless("note", message);
    }

    fn show_placeless(self, severity: &str, message: &str) {
        _ = match self.0 {
            MessageFormat::Json => {
                writeln!(io::stderr(), "{}", json!({ "severity": severity, "message": message, "notes": [] }))
            }
            _ => writeln!(io::stderr(), "secateur: {severity}: {}", Harmless(message)),
        };
    }
}

/// The preprocessor's warnings, and then the errors.
pub(super) fn all_diagnostics(unit: &Unit<'_>) -> Vec<Diagnostic> {
    [unit.source().warnings(), &unit.diagnostics()].concat()
}

/// Says what stopped the work.
pub(super) fn conclude(outcome: Outcome, messages: Messages) -> Status {
    match outcome {
        Ok(status) => status,
        Err(Stop::Error(Error::Grammar(errors) | Error::Preprocessor(errors))) => messages.show(&errors),
        Err(Stop::Error(error)) => messages.trouble(&error.to_string()),
        Err(Stop::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Status::Success,
        Err(Stop::Output(error)) => messages.trouble(&format!("cannot write the output: {error}")),
    }
}
