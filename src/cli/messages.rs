//! Diagnostics on standard error.

use super::Status;
use crate::report::Harmless;
use crate::{Diagnostic, Location};
use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::json;
use std::io::{self, IsTerminal, Write};

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
pub(super) enum MessageFormat {
    /// With the source line and notes
    #[default]
    Human,
    /// One line each, as editors expect
    Short,
    /// One JSON object each
    Json,
}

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
        _ = match self.0 {
            MessageFormat::Json => {
                writeln!(io::stderr(), "{}", json!({ "severity": "error", "message": message, "notes": [] }))
            }
            _ => writeln!(io::stderr(), "secateur: error: {}", Harmless(message)),
        };
        Status::Trouble
    }
}

/// Writes diagnostics in the human format, with no colour.
pub(crate) fn render(diagnostics: &[Diagnostic], out: &mut dyn Write) -> io::Result<()> {
    diagnostics.iter().try_for_each(|diagnostic| write_human(diagnostic, false, out))
}

/// Writes a diagnostic as compilers do: the place and the message, the line with a caret, the notes.
fn write_human(diagnostic: &Diagnostic, colour: bool, out: &mut dyn Write) -> io::Result<()> {
    let (level, tint) =
        if diagnostic.is_error { (Level::ERROR, AnsiColor::Red) } else { (Level::WARNING, AnsiColor::Yellow) };
    let first = (Some(&diagnostic.location), diagnostic.severity(), &diagnostic.message, level, tint);
    let notes = diagnostic
        .notes
        .iter()
        .map(|note| (note.location.as_ref(), "note", &note.message, Level::NOTE, AnsiColor::Green));
    let style = |style: Style| if colour { style.bold() } else { Style::new() };
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    for (location, severity, message, level, tint) in std::iter::once(first).chain(notes) {
        let (bold, tinted) = (style(Style::new()), style(tint.on_default()));
        let place = location.map_or("  ".to_owned(), |location| format!("{location}: "));
        writeln!(out, "{bold}{place}{bold:#}{tinted}{severity}:{tinted:#} {bold}{}{bold:#}", Harmless(message))?;
        if let Some(Location { line, excerpt: (text, marked), .. }) = location.filter(|at| !at.excerpt.0.is_empty()) {
            let caret = AnnotationKind::Primary.span(marked.clone());
            let snippet = Snippet::source(text).line_start(*line as usize).annotation(caret);
            writeln!(out, "{}", renderer.render(&[Group::with_level(level).element(snippet)]))?;
        }
    }
    writeln!(out)
}

fn to_json(diagnostic: &Diagnostic) -> serde_json::Value {
    let placed = |location: Option<&Location>, message: &str| match location {
        Some(Location { file, line, column, span, .. }) => {
            json!({ "file": file, "line": line, "column": column, "start": span.start, "end": span.end, "message": message })
        }
        None => json!({ "message": message }),
    };
    let mut object = placed(Some(&diagnostic.location), &diagnostic.message);
    object["severity"] = json!(diagnostic.severity());
    object["notes"] = diagnostic.notes.iter().map(|note| placed(note.location.as_ref(), &note.message)).collect();
    object
}
