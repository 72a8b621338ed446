//! The walk over a pruned tree.

use super::{Branch, Format, send_extras, send_text, send_token, sink};
use crate::Unit;
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::ProductionId;
use std::io::{self, Write};

/// Writes a unit's tree. An extra line, such as a pragma, becomes a child of the innermost node
/// that has tokens on both sides of it.
pub(crate) fn walk_tree(unit: &Unit<'_>, format: Format, out: &mut dyn Write) -> io::Result<()> {
    let (lexed, sink) = (&unit.lexed, &mut *sink(format, out));
    let mut extras = lexed.tokens.extras();
    // `None` ends a node.
    let mut work = vec![Some(unit.root())];
    // The last token that has been sent.
    let mut sent = 0;
    while let Some(step) = work.pop() {
        let Some(node) = step else {
            if work.is_empty() {
                send_extras(lexed, sink, &mut extras, u32::MAX)?;
            }
            sink.leave()?;
            continue;
        };
        let label = node.label().unwrap_or_default();
        if !work.is_empty() && extras.first().is_some_and(|extra| extra.span.start <= next_start(unit, sent)) {
            send_extras(lexed, sink, &mut extras, node.extent().map_or(0, |span| span.start))?;
        }
        if let Some(token) = node.address.node.as_token() {
            send_token(lexed, sink, label, token)?;
            sent = token.0;
        } else if unit.resolution.tree.production(node.address) == ProductionId::ERROR {
            send_text(lexed, sink, label, node.kind(), node.extent().unwrap_or(Span::new(0, 0)))?;
            sent = unit.resolution.tree.extent(node.address).map_or(sent, |(_, last)| last.0);
        } else {
            sink.enter(&Branch {
                label,
                kind: node.kind(),
                shared: None,
                attributes: &node.attributes().collect::<Vec<_>>(),
            })?;
            work.push(None);
            work.extend(node.children().rev().map(Some));
        }
    }
    sink.finish()
}

/// An offset that the next node cannot begin after. A separator, which is in no node, may come first.
fn next_start(unit: &Unit<'_>, sent: u32) -> u32 {
    let tokens = &unit.lexed.tokens;
    tokens.start(secateur_runtime::ids::TokenId((sent + 2).min(tokens.all().end)))
}
