//! Diagnostics on standard error.

use crate::arguments::MessageFormat;
use crate::status::{Outcome, Status, Stop};
use secateur::unstable::messages::{Harmless, to_json, write_human};
use secateur::unstable::units::diagnostics_up_to;
use secateur::{Diagnostic, Error, Unit};
use serde_json::json;
use std::io::{self, IsTerminal, Write};

#[derive(Clone, Copy, Debug)]
pub(super) struct Messages {
    pub(super) format: MessageFormat,
    /// How many errors of one file are shown.
    pub(super) limit: usize,
}

/// If standard error cannot be written, there is nowhere to say so.
pub(super) fn show_text(text: &[u8]) {
    _ = io::stderr().write_all(text);
}

fn shown<R>(write: impl FnOnce(&mut Vec<u8>) -> R) -> R {
    let mut text = Vec::new();
    let result = write(&mut text);
    show_text(&text);
    result
}

impl Messages {
    /// The preprocessor's warnings, and then the errors.
    pub(super) fn diagnostics(self, unit: &Unit<'_>) -> Vec<Diagnostic> {
        [unit.source().warnings(), &diagnostics_up_to(unit, self.limit)].concat()
    }

    /// Shows the diagnostics of one file, and says whether any is an error.
    pub(super) fn show(self, diagnostics: &[Diagnostic]) -> Status {
        shown(|out| self.write(diagnostics, out))
    }

    fn write(self, diagnostics: &[Diagnostic], out: &mut Vec<u8>) -> Status {
        let Some(first) = diagnostics.first() else { return Status::Success };
        let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let mut errors = diagnostics.iter().enumerate().filter(|own| own.1.is_error);
        let end = errors.nth(self.limit).map_or(diagnostics.len(), |own| own.0);
        _ = diagnostics[..end].iter().try_for_each(|diagnostic| match self.format {
            MessageFormat::Human => write_human(diagnostic, colour, out),
            MessageFormat::Short => writeln!(out, "{diagnostic}"),
            MessageFormat::Json => writeln!(out, "{}", to_json(diagnostic)),
        });
        if end < diagnostics.len() {
            let (file, limit) = (&first.location.file, self.limit);
            self.write_placeless(
                "note",
                &format!("{file} has more errors than these {limit}; `--error-limit 0` shows all"),
                out,
            );
        }
        if diagnostics.iter().any(|diagnostic| diagnostic.is_error) { Status::Rejected } else { Status::Success }
    }

    /// Writes the diagnostics of one file, or what has stopped the work on it.
    pub(super) fn write_outcome(self, outcome: Result<Vec<Diagnostic>, Stop>, out: &mut Vec<u8>) -> Status {
        let trouble = match outcome {
            Ok(all) | Err(Stop::Error(Error::Grammar(all) | Error::Preprocessor(all))) => return self.write(&all, out),
            Err(Stop::Error(Error::Pattern(error))) => return self.write(&[*error], out).max(Status::Trouble),
            Err(Stop::Error(error)) => error.to_string(),
            Err(Stop::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => return Status::Success,
            Err(Stop::Output(error)) => format!("cannot write the output: {error}"),
        };
        self.write_placeless("error", &trouble, out);
        Status::Trouble
    }

    pub(super) fn note(self, message: &str) {
        shown(|out| self.write_placeless("note", message, out));
    }

    fn write_placeless(self, severity: &str, message: &str, out: &mut Vec<u8>) {
        _ = match self.format {
            MessageFormat::Json => {
                writeln!(out, "{}", json!({ "severity": severity, "message": message, "notes": [] }))
            }
            _ => writeln!(out, "secateur: {severity}: {}", Harmless(message)),
        };
    }
}

/// Says what stopped the work.
pub(super) fn conclude(outcome: Outcome, messages: Messages) -> Status {
    outcome.unwrap_or_else(|stop| shown(|out| messages.write_outcome(Err(stop), out)))
}
