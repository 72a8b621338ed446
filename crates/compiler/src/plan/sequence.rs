//! Whether an input can be visited while it is parsed, a stretch of its items at a time.

use super::procedure::{Dispatch, Plan, Plans, ResultTree, Step};
use crate::check::Derivations;
use crate::grammar::{Grammar, Item, Production};
use secateur_runtime::ids::{ProductionId, SymbolId};

/// The start symbol's only production, if it is one list that is visited once, in a loop, and is never
/// taken as a tree. No item may begin with that list or with the start symbol.
pub fn sequence(grammar: &Grammar, derivations: &Derivations, plans: &Plans) -> Option<ProductionId> {
    let start = &grammar.symbols[grammar.start];
    let own: Vec<_> = start.productions.iter().copied().filter(|&id| !grammar.productions[id].hole).collect();
    let &[id] = &own[..] else { return None };
    let [child] = &grammar.productions[id].children[..] else { return None };
    let Item::Symbol(list) = grammar.parsed(child) else { return None };
    let begins_with = |production: &Production, symbol: SymbolId| {
        let children = production.parsed();
        let empty = children.iter().take_while(|child| child.optional || derivations.can_be_empty(grammar, child));
        children.iter().take(empty.count() + 1).any(|child| grammar.parsed(child) == Item::Symbol(symbol))
    };
    let is_apart = grammar.parsed_ids().filter(|&other| other != id).all(|other| {
        let other = &grammar.productions[other];
        let is_own = other.symbol == list || other.children.len() == 1 && Some(other.symbol) == child.symbol();
        !begins_with(other, grammar.start) && (is_own || !begins_with(other, list))
    });
    let is_plain = |plan: &Plan| {
        let Some(procedure) = plan.procedures.get(id.index()) else { return false };
        let count = |test: fn(&Step) -> bool| procedure.steps.iter().filter(|step| test(step)).count();
        matches!(procedure.tree, ResultTree::Node(_))
            && count(|step| matches!(step, Step::Visit { .. })) == 1
            && count(|step| matches!(step, Step::Subtree { .. } | Step::CopySubtree { .. })) == 0
            && plan.routes[list].first().is_some_and(|route| matches!(route.dispatch, Dispatch::List(_)))
    };
    (start.recovery.is_none() && is_apart && is_plain(&plans.pruning) && is_plain(&plans.complete)).then_some(id)
}
