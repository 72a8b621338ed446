//! Dropping the errors that only follow from another.

use super::{Mended, covers};
use crate::source::token_at;
use crate::unit::Lexed;
use hashbrown::HashMap;
use secateur_runtime::diagnostic::{Cause, Diagnostic, Span};
use secateur_runtime::evaluation::Resolution;
use secateur_runtime::ids::{NameId, ProductionId, TerminalId, TokenId};
use secateur_runtime::language::Form;
use secateur_runtime::tree::Tree;

/// A name that is undeclared more often than this has one cause, and gets one error.
const MOST_REPEATS: usize = 4;
/// How many tokens after an error may still belong to the construct that has it.
const DEBRIS_TOKENS: u32 = 3;

/// Text that has no tree, and the offset up to which what it declares would be known.
struct Hole {
    span: Span,
    reach: u32,
}

/// The errors of what was mended, and those of the resolution that have a cause of their own.
#[cold]
pub(super) fn independent(lexed: &Lexed<'_>, resolution: &Resolution, mended: Mended) -> Vec<Diagnostic> {
    let Mended { mut errors, damaged, insertions } = mended;
    let holes = holes(lexed, &resolution.tree);
    let lost = lost_names(lexed, &holes, &resolution.errors);
    let tokens = &lexed.tokens;
    let is_directive = |&at: &u32| lexed.source.text()[at as usize] == b'#';
    let first_directive = tokens.errors().iter().map(|error| error.span.start).find(is_directive);
    let has_guess = |error: &Diagnostic| {
        let hole = holes.get(holes.partition_point(|hole| hole.span.end < error.span.start));
        hole.is_some_and(|Hole { span, .. }| {
            insertions.get(insertions.partition_point(|&at| at <= span.start)).is_some_and(|&at| at <= span.end)
        })
    };
    // The rest of a line with an error may have been read as a declaration that it is not.
    let is_debris = |at: u32| {
        let line = lexed.lines().line(at).start as u32;
        let hole = holes[..holes.partition_point(|hole| hole.span.end <= at)].last();
        let insertion = insertions[..insertions.partition_point(|&place| place <= at)].last();
        let is_near = |from: u32| from >= line && token_at(tokens, at).0 - token_at(tokens, from).0 <= DEBRIS_TOKENS;
        covers(&damaged, at)
            || hole.is_some_and(|hole| is_near(hole.span.end))
            || insertion.is_some_and(|&from| is_near(from))
    };
    let mut undeclared: HashMap<NameId, Vec<&Diagnostic>> = HashMap::new();
    for error in &resolution.errors {
        let (at, name) = (error.span.start, blamed(lexed, error));
        let is_lexical = tokens.kinds()[token_at(tokens, at)] == TerminalId::INVALID;
        let declared = error.notes.iter().find_map(|note| note.span).filter(|_| error.cause == Cause::Other);
        let follows = covers(&damaged, at) || has_guess(error) || declared.is_some_and(|at| is_debris(at.start));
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
fn blamed(lexed: &Lexed<'_>, error: &Diagnostic) -> Option<NameId> {
    let token = token_at(&lexed.tokens, error.span.start);
    let is_name = error.cause == Cause::Other && lexed.tokens.span(token) == error.span;
    name(lexed, token).filter(|_| is_name)
}

fn name(lexed: &Lexed<'_>, token: TokenId) -> Option<NameId> {
    let is_keyword = lexed.language.lexicon.terminals[lexed.tokens.kinds()[token]].literal;
    Some(lexed.tokens.name(token)).filter(|&name| name != NameId(0) && !is_keyword)
}

/// The error nodes, in order.
fn holes(lexed: &Lexed<'_>, tree: &Tree) -> Vec<Hole> {
    let syntax = &lexed.language.syntax;
    let span = |address| tree.extent(address).map(|(first, last)| lexed.tokens.span(first).to(lexed.tokens.span(last)));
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
fn lost_names(lexed: &Lexed<'_>, holes: &[Hole], errors: &[Diagnostic]) -> HashMap<NameId, Vec<Span>> {
    let mut lost: HashMap<NameId, Vec<Span>> = HashMap::new();
    for &Hole { span, reach } in holes {
        let error = errors.get(errors.partition_point(|error| error.span.start < span.start));
        let at_fault = error.filter(|error| error.span.start < span.end).and_then(|error| blamed(lexed, error));
        let tokens = token_at(&lexed.tokens, span.start).0..=token_at(&lexed.tokens, span.end.saturating_sub(1)).0;
        for name in tokens.filter_map(|token| name(lexed, TokenId(token))).filter(|&name| Some(name) != at_fault) {
            let spans = lost.entry(name).or_default();
            if spans.last().is_none_or(|last| last.end < reach) {
                spans.push(Span::new(span.end, reach));
            }
        }
    }
    lost
}
