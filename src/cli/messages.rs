//! Diagnostics on standard error.

use super::Status;
use crate::report::Harmless;
use crate::{Diagnostic, Location};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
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
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let mut out = io::BufWriter::new(io::stderr().lock());
        // If standard error cannot be written, there is nowhere to say so.
        _ = diagnostics.iter().try_for_each(|diagnostic| match self.0 {
            MessageFormat::Human => writeln!(out, "{}\n", renderer.render(&groups(diagnostic))),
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

fn with_place<'d>(group: Group<'d>, location: &'d Location) -> Group<'d> {
    let (text, marked) = &location.excerpt;
    let origin = Origin::path(location.to_string());
    let snippet = Snippet::source(text)
        .line_start(location.line as usize)
        .annotation(AnnotationKind::Primary.span(marked.clone()));
    group.element(origin).element(snippet)
}

fn groups(diagnostic: &Diagnostic) -> Vec<Group<'_>> {
    let level = if diagnostic.is_error { Level::ERROR } else { Level::WARNING };
    let mut groups =
        vec![with_place(Group::with_title(level.primary_title(&diagnostic.message)), &diagnostic.location)];
    for note in &diagnostic.notes {
        let text = Harmless(&note.message).to_string();
        let group = match &note.location {
            Some(location) => Some(with_place(Group::with_title(Level::NOTE.secondary_title(text)), location)),
            None => groups.pop().map(|last| last.element(Level::NOTE.message(text))),
        };
        groups.extend(group);
    }
    groups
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
