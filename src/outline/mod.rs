//! Trees and forests as text, JSON or Graphviz. A walk over either sends events to a format, and
//! neither recurses, so any depth can be shown.

mod dot;
mod forest;
mod json;
mod text;
mod tree;

pub(crate) use forest::ParsedForest;
pub(crate) use tree::walk_tree;

use crate::Datum;
use crate::unit::Lexed;
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::TokenId;
use secateur_runtime::language::Role;
use secateur_runtime::lexer::Extra;
use std::io::{self, Write};

/// How to show a tree.
#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
pub(crate) enum Format {
    /// One line for each node, indented
    #[default]
    Tree,
    /// One JSON object
    Json,
    /// A Graphviz graph
    Dot,
}

/// A node that has children.
struct Branch<'e> {
    label: &'e str,
    kind: &'e str,
    /// For a node with several parents, the number by which the later ones refer to it.
    shared: Option<usize>,
    attributes: &'e [(String, &'e Datum)],
}

/// A token, a line that is kept beside the tree, or text with an error.
struct Leaf<'e> {
    label: &'e str,
    /// Nothing for a literal token.
    kind: &'e str,
    text: &'e str,
    span: Span,
}

trait Sink {
    fn enter(&mut self, branch: &Branch<'_>) -> io::Result<()>;
    fn leaf(&mut self, leaf: &Leaf<'_>) -> io::Result<()>;
    /// A node that has been shown before.
    fn again(&mut self, label: &str, shared: usize, span: Option<Span>) -> io::Result<()>;
    fn leave(&mut self) -> io::Result<()>;
    fn finish(&mut self) -> io::Result<()>;
}

fn sink<'o>(format: Format, out: &'o mut dyn Write) -> Box<dyn Sink + 'o> {
    match format {
        Format::Tree => Box::new(text::Text::new(out)),
        Format::Json => Box::new(json::Json::new(out)),
        Format::Dot => Box::new(dot::Dot::new(out)),
    }
}

fn send_text(lexed: &Lexed<'_>, sink: &mut dyn Sink, label: &str, kind: &str, span: Span) -> io::Result<()> {
    sink.leaf(&Leaf { label, kind, text: &String::from_utf8_lossy(&lexed.source.text()[span.range()]), span })
}

fn send_token(lexed: &Lexed<'_>, sink: &mut dyn Sink, label: &str, token: TokenId) -> io::Result<()> {
    let terminal = lexed.language.lexicon.shown(lexed.tokens.kind(token));
    send_text(lexed, sink, label, if terminal.literal { "" } else { &terminal.name }, lexed.tokens.span(token))
}

/// Sends the extras that begin before `offset`, and takes them off the list.
fn send_extras(lexed: &Lexed<'_>, sink: &mut dyn Sink, extras: &mut &[Extra], offset: u32) -> io::Result<()> {
    while let Some((extra, rest)) = extras.split_first().filter(|(extra, _)| extra.span.start < offset) {
        if let Role::Extra(kind) = &lexed.language.lexicon.patterns[usize::from(extra.pattern)].role {
            send_text(lexed, sink, "", kind, extra.span)?;
        }
        *extras = rest;
    }
    Ok(())
}
