//! A Graphviz graph. Ambiguities are yellow diamonds.

use crate::sink::{Branch, Leaf, Sink};
use secateur_runtime::diagnostic::Harmless;
use secateur_runtime::diagnostic::Span;
use std::io::{self, Write};

/// Graphviz refuses very long strings.
const MAX_CHARACTERS: usize = 400;

pub(crate) struct Dot<'o> {
    out: &'o mut dyn Write,
    open: Vec<usize>,
    /// The graph's node for each shared one.
    shared: Vec<usize>,
    count: usize,
}

/// Text for a quoted label, in which Graphviz would read escapes and HTML entities.
fn escaped(text: &str) -> String {
    let shown: String =
        text.chars().take(MAX_CHARACTERS).chain(text.chars().nth(MAX_CHARACTERS).map(|_| '\u{2026}')).collect();
    Harmless(&shown).to_string().replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

impl<'o> Dot<'o> {
    pub(crate) fn new(out: &'o mut dyn Write) -> Self {
        Self { out, open: Vec::new(), shared: Vec::new(), count: 0 }
    }

    fn node(&mut self, label: &str, text: &str, style: &str) -> io::Result<usize> {
        if self.count == 0 {
            writeln!(self.out, "digraph tree {{\n  ordering=out;\n  node [shape=box, style=rounded];")?;
        }
        self.count += 1;
        writeln!(self.out, "  n{} [label=\"{text}\"{style}];", self.count)?;
        self.edge(label, self.count)?;
        Ok(self.count)
    }

    fn edge(&mut self, label: &str, to: usize) -> io::Result<()> {
        match self.open.last() {
            Some(parent) if label.is_empty() => writeln!(self.out, "  n{parent} -> n{to};"),
            Some(parent) => writeln!(self.out, "  n{parent} -> n{to} [label=\"{}\"];", escaped(label)),
            None => Ok(()),
        }
    }
}

impl Sink for Dot<'_> {
    fn enter(&mut self, branch: &Branch<'_>) -> io::Result<()> {
        let attributes = branch.attributes.iter().map(|(name, value)| escaped(&format!("{name} = {value}")));
        let marks = branch.marks.phrases().map(|phrase| escaped(&phrase));
        let text = std::iter::once(escaped(branch.kind)).chain(marks).chain(attributes).collect::<Vec<_>>().join("\\n");
        let style = if branch.kind == "ambiguity" { ", shape=diamond, style=filled, fillcolor=yellow" } else { "" };
        let node = self.node(branch.label, &text, style)?;
        self.shared.extend(branch.shared.map(|_| node));
        self.open.push(node);
        Ok(())
    }

    fn leaf(&mut self, leaf: &Leaf<'_>) -> io::Result<()> {
        self.node(leaf.label, &escaped(leaf.text), ", shape=plaintext, fontname=monospace").map(drop)
    }

    fn again(&mut self, label: &str, shared: usize, _: Option<Span>) -> io::Result<()> {
        self.edge(label, self.shared[shared - 1])
    }

    fn leave(&mut self) -> io::Result<()> {
        self.open.pop();
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        writeln!(self.out, "}}")
    }
}
