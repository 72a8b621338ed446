//! Which tokens a view shows.

use crate::trace::{Kind, NodeId, ROOT, Trace};
use secateur_runtime::ids::TokenId;
use std::ops::{Range, RangeInclusive};

/// The most tokens on a page.
const MAX_TOKENS: usize = 80_000;

/// The part of the user's own file to show.
#[derive(Clone, Debug, Default)]
pub struct Narrowing<'n> {
    /// Its lines.
    pub lines: Option<RangeInclusive<u32>>,
    /// The name of a function.
    pub function: Option<&'n str>,
    /// The offsets at which functions are declared, if the grammar says so.
    pub declared: Option<Vec<usize>>,
}

pub(super) struct Region {
    /// In order, and apart.
    pub(super) runs: Vec<Range<u32>>,
    /// The first token that was left out for lack of room.
    pub(super) shortfall: Option<u32>,
}

impl Region {
    pub(super) fn new(trace: &mut Trace<'_>, narrowing: &Narrowing<'_>) -> Result<Self, String> {
        let subject = trace.subject;
        let mut runs = subject.tokens_of(subject.own_file(), narrowing.lines.as_ref().unwrap_or(&(0..=u32::MAX)));
        if let Some(lines) = narrowing.lines.as_ref().filter(|_| runs.is_empty()) {
            return Err(format!(
                "there is no code on lines {} to {} of {}",
                lines.start(),
                lines.end(),
                subject.own_file()
            ));
        }
        if let Some(name) = narrowing.function {
            let mut found = definitions(trace, name, narrowing.declared.as_deref());
            let meets =
                |function: &Range<u32>| runs.iter().any(|run| run.start < function.end && function.start < run.end);
            // A function in a header is shown only if the user has none of that name.
            if narrowing.lines.is_some() || found.iter().any(meets) {
                found.retain(meets);
            }
            runs = Some(found)
                .filter(|found| !found.is_empty())
                .ok_or_else(|| format!("no function `{name}` is defined here"))?;
        } else if runs.is_empty() {
            runs.push(subject.tokens.all());
        }
        let (mut room, mut shortfall) = (MAX_TOKENS as u32, None);
        runs.retain_mut(|run| {
            let end = run.end.min(run.start + room);
            shortfall = shortfall.or((end < run.end).then_some(end));
            (run.end, room) = (end, room - (end - run.start));
            run.start < run.end
        });
        Ok(Self { runs, shortfall })
    }

    fn run_after(&self, token: u32) -> Option<&Range<u32>> {
        self.runs.get(self.runs.partition_point(|run| run.end <= token))
    }

    /// Whether some of these tokens are shown, or for no tokens, their place.
    pub(super) fn meets(&self, tokens: &Range<u32>) -> bool {
        self.run_after(tokens.start).is_some_and(|run| run.start < tokens.end.max(tokens.start + 1))
    }
}

/// The tokens of each construct in which a name comes before a deferred child.
fn definitions(trace: &mut Trace<'_>, name: &str, declared: Option<&[usize]>) -> Vec<Range<u32>> {
    let input = trace.subject.input();
    let is_declared =
        |token| declared.is_none_or(|declared| declared.binary_search(&(input.tokens.start(token) as usize)).is_ok());
    let mut found: Vec<Range<u32>> = Vec::new();
    for token in input
        .tokens
        .all()
        .filter(|&token| input.bytes(TokenId(token)) == name.as_bytes() && is_declared(TokenId(token)))
    {
        let mut construct = ROOT;
        trace.walk(ROOT, |trace, node| {
            let holds = trace.node(node).tokens().contains(&token);
            if holds && !trace.node(node).made && matches!(trace.node(node).kind, Kind::Boundary { .. }) {
                construct = node;
            }
            holds
        });
        let definition = body_after(trace, construct, token)
            .and_then(|body| trace.ancestors(body).find(|&above| trace.node(above).tokens().contains(&token)));
        let tokens = definition.map(|node| trace.node(node).tokens());
        found.extend(tokens.filter(|tokens| found.last().is_none_or(|last| last.end <= tokens.start)));
    }
    found
}

/// The first deferred child of a construct that comes after a token.
fn body_after(trace: &mut Trace<'_>, construct: NodeId, token: u32) -> Option<NodeId> {
    let mut body = None;
    trace.walk(construct, |trace, node| {
        let is_deferred = node != construct && trace.node(node).kind == Kind::Boundary { deferred: true };
        body = body.or((is_deferred && trace.node(node).tokens().start > token).then_some(node));
        body.is_none() && !is_deferred && !trace.node(node).made
    });
    body
}
