//! The walk over a pruned tree.

use crate::format::{Format, sink};
use crate::places::Places;
use crate::sink::{Branch, Marks, send_extras, send_text, send_token};
use secateur_runtime::ids::{ProductionId, TokenId};
use secateur_runtime::language::Form;
use secateur_runtime::lexer::{Extra, Tokens};
use secateur_runtime::parser::Input;
use secateur_runtime::tree::{Filter, Tree};
use std::io::{self, Write};

/// Writes the tree of an input. An extra line, such as a pragma, becomes a child of the innermost node
/// that has tokens on both sides of it.
pub fn write_tree(
    input: Input<'_>,
    places: &dyn Places,
    tree: &Tree,
    filter: Filter<'_>,
    format: Format,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (Input { language, tokens, .. }, sink) = (input, &mut *sink(format, places, out));
    let mut extras = tokens.extras();
    // `None` ends a node.
    let mut work = vec![Some(("", tree.root()))];
    // The last token that has been sent.
    let mut sent = TokenId(0);
    // That of each open node.
    let mut conditions: Vec<Option<String>> = Vec::new();
    while let Some(step) = work.pop() {
        let Some((label, address)) = step else {
            if work.is_empty() {
                send_extras(input, sink, &mut extras, filter, u32::MAX)?;
            }
            conditions.pop();
            sink.leave()?;
            continue;
        };
        let may_follow = |extra: &Extra| filter.0.is_some() || extra.span.start <= next_start(tokens, sent);
        if !work.is_empty() && extras.first().is_some_and(may_follow) {
            send_extras(input, sink, &mut extras, filter, tree.span(tokens, address).map_or(0, |span| span.start))?;
        }
        if let Some(token) = address.node.as_token() {
            send_token(input, sink, label, token)?;
            sent = token;
            continue;
        }
        let production = tree.production(address);
        let kind = &language.syntax.productions[production].kind;
        if production == ProductionId::ERROR {
            send_text(input, sink, label, kind, tree.span(tokens, address).unwrap_or_default())?;
            sent = tree.extent(address).map_or(sent, |(_, last)| last);
        } else {
            let attributes: Vec<_> = tree.kept(address).iter().map(|kept| (kept.name(language), &kept.value)).collect();
            let span = places.has_conditions().then(|| tree.span(tokens, address)).flatten();
            let condition = span.and_then(|span| places.condition(span));
            let marks = Marks {
                is_assumed: tree.has_own_token(address, places.assumed()),
                condition: condition.as_deref().filter(|_| conditions.last() != Some(&condition)),
            };
            sink.enter(&Branch { label, kind, shared: None, attributes: &attributes, marks })?;
            conditions.push(condition);
            work.push(None);
            let is_list = language.syntax.productions[production].form != Form::Node;
            let children = tree.labelled_children(&language.syntax, address).rev();
            work.extend(children.filter(|child| !is_list || filter.shows_item(tree, tokens, child.1)).map(Some));
        }
    }
    sink.finish()
}

/// An offset that the next node cannot begin after. A separator, which is in no node, may come first.
fn next_start(tokens: &Tokens, sent: TokenId) -> u32 {
    tokens.start(TokenId((sent.0 + 2).min(tokens.all().end)))
}
