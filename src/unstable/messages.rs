//! Diagnostics for people and for programs.

pub use secateur_runtime::diagnostic::Harmless;

use crate::{Diagnostic, Location};
use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::json;
use std::io::{self, Write};

/// Writes a diagnostic as compilers do: the place and the message, the line with a caret, the notes.
pub fn write_human(diagnostic: &Diagnostic, colour: bool, out: &mut dyn Write) -> io::Result<()> {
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
    if diagnostic.notes.is_empty() && diagnostic.location.excerpt.0.is_empty() { Ok(()) } else { writeln!(out) }
}

/// A diagnostic as `--message-format json` shows it.
pub fn to_json(diagnostic: &Diagnostic) -> serde_json::Value {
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
