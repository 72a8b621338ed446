//! The events that a walk sends to a format.

use secateur_runtime::diagnostic::{Harmless, Span};
use secateur_runtime::ids::TokenId;
use secateur_runtime::language::Role;
use secateur_runtime::lexer::Extra;
use secateur_runtime::parser::Input;
use secateur_runtime::tree::Filter;
use secateur_runtime::value::Datum;
use std::io;

/// What a partial reading says of a node.
#[derive(Clone, Copy, Default)]
pub(crate) struct Marks<'e> {
    pub(crate) is_assumed: bool,
    /// Its condition, unless that is its parent's.
    pub(crate) condition: Option<&'e str>,
}

impl Marks<'_> {
    /// Each as a few words.
    pub(crate) fn phrases(self) -> impl Iterator<Item = String> {
        let condition = self.condition.map(|own| format!("#if {}", Harmless(own)));
        self.is_assumed.then(|| "assumed".to_owned()).into_iter().chain(condition)
    }
}

/// A node that has children.
pub(crate) struct Branch<'e> {
    pub(crate) label: &'e str,
    pub(crate) kind: &'e str,
    /// For a node with several parents, the number by which the later ones refer to it.
    pub(crate) shared: Option<usize>,
    pub(crate) attributes: &'e [(String, &'e Datum)],
    pub(crate) marks: Marks<'e>,
}

/// A token, a line that is kept beside the tree, or text with an error.
pub(crate) struct Leaf<'e> {
    pub(crate) label: &'e str,
    /// Nothing for a literal token.
    pub(crate) kind: &'e str,
    pub(crate) text: &'e str,
    pub(crate) span: Span,
}

pub(crate) trait Sink {
    fn enter(&mut self, branch: &Branch<'_>) -> io::Result<()>;
    fn leaf(&mut self, leaf: &Leaf<'_>) -> io::Result<()>;
    /// A node that has been shown before.
    fn again(&mut self, label: &str, shared: usize, span: Option<Span>) -> io::Result<()>;
    fn leave(&mut self) -> io::Result<()>;
    fn finish(&mut self) -> io::Result<()>;
}

pub(crate) fn send_text(input: Input<'_>, sink: &mut dyn Sink, label: &str, kind: &str, span: Span) -> io::Result<()> {
    sink.leaf(&Leaf { label, kind, text: &String::from_utf8_lossy(&input.text[span.range()]), span })
}

pub(crate) fn send_token(input: Input<'_>, sink: &mut dyn Sink, label: &str, token: TokenId) -> io::Result<()> {
    let terminal = input.language.lexicon.shown(input.tokens.kind(token));
    send_text(input, sink, label, if terminal.literal { "" } else { &terminal.name }, input.tokens.span(token))
}

/// Sends the extras that begin before `offset`, and takes them off the list.
pub(crate) fn send_extras(
    input: Input<'_>,
    sink: &mut dyn Sink,
    extras: &mut &[Extra],
    filter: Filter<'_>,
    offset: u32,
) -> io::Result<()> {
    while let Some((extra, rest)) = extras.split_first().filter(|(extra, _)| extra.span.start < offset) {
        if let Role::Extra(kind) = &input.language.lexicon.patterns[usize::from(extra.pattern)].role
            && filter.shows(extra.span)
        {
            send_text(input, sink, "", kind, extra.span)?;
        }
        *extras = rest;
    }
    Ok(())
}
