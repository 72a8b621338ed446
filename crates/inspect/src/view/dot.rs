//! A view as a Graphviz graph.

use super::outline::{Class, Outline, Status, own_failure};
use crate::subject::shortened;
use crate::trace::Trace;

/// Text for a quoted label, in which Graphviz would read escapes and HTML entities.
fn escaped(text: &str) -> String {
    shortened(text.to_owned(), 200).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

pub(super) fn write<'a>(trace: &mut Trace<'a>, outline: &Outline<'a>) -> String {
    let mut text = "digraph forest {\n  ordering=out;\n  node [shape=box, style=rounded];\n".to_owned();
    for (index, entry) in outline.entries.iter().enumerate() {
        let reason = match entry.status {
            Status::Failed => own_failure(trace, entry.node).map(|failure| trace.why_failed(failure)),
            _ => entry.reading.and_then(|reading| trace.why_lost(reading)),
        };
        let label =
            escaped(&entry.title) + &reason.map_or(String::new(), |reason| format!("\\n{}", escaped(&reason.message)));
        let style = match (entry.class, entry.status) {
            (Class::Ambiguity, _) => ", shape=diamond, style=filled, fillcolor=yellow",
            (Class::Token, Status::Cut) => ", shape=plaintext, fontname=monospace, fontcolor=gray50",
            (Class::Token, _) => ", shape=plaintext, fontname=monospace",
            (_, Status::Kept) => "",
            (_, Status::Cut) => ", style=\"rounded,dashed\", color=gray50, fontcolor=gray50",
            (_, Status::Failed) => ", shape=octagon, style=bold, color=red3",
            (_, Status::Open) => ", style=\"rounded,dotted,bold\"",
        };
        text += &format!("  n{index} [label=\"{label}\"{style}];\n");
        if index > 0 {
            let dashes = if entry.status == Status::Cut { ", style=dashed, color=gray50" } else { "" };
            text += &format!("  n{} -> n{index} [label=\"{}\"{dashes}];\n", entry.parent, escaped(entry.label));
        }
    }
    text + "}\n"
}
