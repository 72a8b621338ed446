//! The nodes that reductions make, and those for empty children and for errors.

use crate::forest::{Forest, Ref};
use crate::ids::{ProductionId, SymbolId, TokenId};
use crate::language::{Build, Child, Language, Reduction};
use smallvec::SmallVec;

/// The value of a reduction that popped the first values of `popped`, before the token `at`.
#[inline(always)]
pub(super) fn build(
    language: &Language,
    forest: &mut Forest<'_>,
    reduction: &Reduction,
    popped: &[Ref],
    at: usize,
) -> Ref {
    match (reduction.build, popped.first_chunk()) {
        (Build::Short, Some(window)) => forest.push_short(reduction, window),
        (Build::Pass, _) => popped[0],
        _ => sparse(language, forest, reduction, &popped[..usize::from(reduction.length)], at),
    }
}

#[inline(never)]
fn sparse(language: &Language, forest: &mut Forest<'_>, reduction: &Reduction, popped: &[Ref], at: usize) -> Ref {
    let places = &language.syntax.productions[reduction.production].children;
    let mut children = [Ref::ABSENT; 32];
    let mut taken = 0;
    for (index, place) in places.iter().enumerate() {
        if reduction.present >> index & 1 == 1 {
            children[index] = popped[taken];
            taken += 1;
        } else if let Some(symbol) = nulled(place) {
            let next = popped.get(taken).map_or(TokenId::new(at), |&next| forest.nodes().first_token(next));
            children[index] = empty(language, forest, symbol, next);
        }
    }
    forest.push(reduction.production, &children[..places.len()])
}

/// The symbol whose empty forest stands at a place that matched no text.
fn nulled(place: &Child) -> Option<SymbolId> {
    place.symbol.filter(|_| !place.optional)
}

/// Every way in which `symbol` matches no text before the token `at`.
pub(super) fn empty(language: &Language, forest: &mut Forest<'_>, symbol: SymbolId, at: TokenId) -> Ref {
    shared_empty(language, forest, symbol, at, &mut SmallVec::new())
}

fn shared_empty(
    language: &Language,
    forest: &mut Forest<'_>,
    symbol: SymbolId,
    at: TokenId,
    made: &mut SmallVec<[(SymbolId, Ref); 4]>,
) -> Ref {
    if let Some(&(_, node)) = made.iter().find(|(known, _)| *known == symbol) {
        return node;
    }
    let mut alternatives: SmallVec<[Ref; 2]> = SmallVec::new();
    for &id in language.syntax.symbols[symbol].empty.iter() {
        let production = &language.syntax.productions[id];
        let child = |place| nulled(place).map_or(Ref::ABSENT, |inner| shared_empty(language, forest, inner, at, made));
        let mut children: SmallVec<[Ref; 8]> = production.children.iter().map(child).collect();
        if production.transparent {
            alternatives.push(children[0]);
        } else {
            children.push(forest.push(ProductionId::POSITION, &[Ref::token(at)]));
            alternatives.push(forest.push(id, &children));
        }
    }
    let node = if let [only] = alternatives[..] { only } else { forest.push(ProductionId::AMBIGUITY, &alternatives) };
    made.push((symbol, node));
    node
}

/// An error node for the tokens `start..end`.
pub(super) fn error(forest: &mut Forest<'_>, start: TokenId, end: TokenId) -> Ref {
    if start < end {
        return forest.push(ProductionId::ERROR, &[Ref::token(start), Ref::token(TokenId(end.0 - 1))]);
    }
    let position = forest.push(ProductionId::POSITION, &[Ref::token(start)]);
    forest.push(ProductionId::ERROR, &[position])
}
