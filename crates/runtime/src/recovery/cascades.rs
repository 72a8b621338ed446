//! Dropping the errors that only follow from another.

use super::repairs::{Repairs, covers};
use crate::diagnostic::{Cause, Diagnostic, Span};
use crate::evaluation::Resolution;
use crate::ids::{NameId, ProductionId, TerminalId, TokenId};
use crate::language::Form;
use crate::lexer::Tokens;
use crate::parser::Input;
use crate::tree::Tree;
use hashbrown::HashMap;

/// A name that is undeclared more often than this has one cause, and gets one error.
const MOST_REPEATS: usize = 4;
/// How many tokens after an error may still belong to the construct that has it.
const LEFTOVER_TOKENS: u32 = 3;

/// Text that has no tree, and the offset up to which what it declares would be known.
struct Hole {
    span: Span,
    reach: u32,
}

/// The errors of what was repaired, and those of the resolution that have a cause of their own.
#[cold]
pub(super) fn independent(
    input: Input<'_>,
    resolution: &Resolution,
    repairs: Repairs,
    line_start: &dyn Fn(&Tokens, u32) -> u32,
) -> Vec<Diagnostic> {
    let Repairs { mut errors, damaged, insertions } = repairs;
    let holes = holes(input, &resolution.tree);
    let lost = lost_names(input, &holes, &resolution.errors);
    let tokens = input.tokens;
    let is_directive = |&at: &u32| input.text[at as usize] == b'#';
    let first_directive = tokens.errors().iter().map(|error| error.span.start).find(is_directive);
    let has_guess = |error: &Diagnostic| {
        let hole = holes.get(holes.partition_point(|hole| hole.span.end < error.span.start));
        hole.is_some_and(|Hole { span, .. }| {
            insertions.get(insertions.partition_point(|&at| at <= span.start)).is_some_and(|&at| at <= span.end)
        })
    };
    // The rest of a line with an error may have been read as a declaration that it is not.
    let is_leftover = |at: u32| {
        let line = line_start(tokens, at);
        let hole = holes[..holes.partition_point(|hole| hole.span.end <= at)].last();
        let insertion = insertions[..insertions.partition_point(|&place| place <= at)].last();
        let is_near = |from: u32| from >= line && tokens.at(at).0 - tokens.at(from).0 <= LEFTOVER_TOKENS;
        covers(&damaged, at)
            || hole.is_some_and(|hole| is_near(hole.span.end))
            || insertion.is_some_and(|&from| is_near(from))
    };
    let mut undeclared: HashMap<NameId, Vec<&Diagnostic>> = HashMap::new();
    for error in &resolution.errors {
        let (at, name) = (error.span.start, blamed(input, error));
        let is_lexical = tokens.kinds()[tokens.at(at)] == TerminalId::INVALID;
        let declared = error.notes.iter().find_map(|note| note.span).filter(|_| error.cause == Cause::Other);
        let follows = covers(&damaged, at) || has_guess(error) || declared.is_some_and(|at| is_leftover(at.start));
        match name.filter(|_| declared.is_none()) {
            _ if follows && !is_lexical => {}
            Some(_) if first_directive.is_some_and(|directive| directive < at) => {}
            Some(name) if lost.get(&name).is_some_and(|spans| covers(spans, at)) => {}
            Some(name) => undeclared.entry(name).or_default().push(error),
            None => errors.push(error.clone()),
        }
    }
    for repeats in undeclared.into_values() {
        match repeats.len() {
            ..=MOST_REPEATS => errors.extend(repeats.into_iter().cloned()),
            count => errors.push(repeats[0].clone().note(format!("it is used so in {} more places", count - 1))),
        }
    }
    errors.sort();
    errors.dedup_by_key(|error| error.span.start);
    errors
}

/// The name that a rule has found fault with.
fn blamed(input: Input<'_>, error: &Diagnostic) -> Option<NameId> {
    let token = input.tokens.at(error.span.start);
    let is_name = error.cause == Cause::Other && input.tokens.span(token) == error.span;
    name(input, token).filter(|_| is_name)
}

fn name(input: Input<'_>, token: TokenId) -> Option<NameId> {
    let is_keyword = input.language.lexicon.terminals[input.tokens.kinds()[token]].literal;
    Some(input.tokens.name(token)).filter(|&name| name != NameId(0) && !is_keyword)
}

/// The error nodes, in order.
fn holes(input: Input<'_>, tree: &Tree) -> Vec<Hole> {
    let syntax = &input.language.syntax;
    let span = |address| tree.span(input.tokens, address);
    let (mut holes, mut work) = (Vec::new(), vec![(tree.root(), None)]);
    while let Some((address, body)) = work.pop() {
        let id = tree.production(address);
        if id == ProductionId::ERROR {
            let reach = body.and_then(span).map_or(u32::MAX, |body| body.end);
            holes.extend(span(address).map(|span| Hole { span, reach }));
            continue;
        }
        let production = &syntax.productions[id];
        let is_deferred = |place: usize| {
            production.form == Form::Node && production.children.get(place).is_some_and(|at| at.deferred)
        };
        let nodes = tree.places(address).enumerate().filter(|(_, child)| child.node.as_token().is_none());
        work.extend(nodes.rev().map(|(place, child)| (child, if is_deferred(place) { Some(child) } else { body })));
    }
    holes
}

/// For each name that a hole may have declared, where it would then be known.
fn lost_names(input: Input<'_>, holes: &[Hole], errors: &[Diagnostic]) -> HashMap<NameId, Vec<Span>> {
    let mut lost: HashMap<NameId, Vec<Span>> = HashMap::new();
    for &Hole { span, reach } in holes {
        let error = errors.get(errors.partition_point(|error| error.span.start < span.start));
        let at_fault = error.filter(|error| error.span.start < span.end).and_then(|error| blamed(input, error));
        let tokens = input.tokens.at(span.start).0..=input.tokens.at(span.end.saturating_sub(1)).0;
        for name in tokens.filter_map(|token| name(input, TokenId(token))).filter(|&name| Some(name) != at_fault) {
            let spans = lost.entry(name).or_default();
            if spans.last().is_none_or(|last| last.end < reach) {
                spans.push(Span::new(span.end, reach));
            }
        }
    }
    lost
}
