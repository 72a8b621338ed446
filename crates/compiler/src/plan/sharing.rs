//! What the runtime must know of the rules to use the pruning of some items in another input.

use super::procedure::{Plan, Plans, Step};
use crate::check::Derivations;
use crate::expression::Expression;
use crate::grammar::{Attribute, Grammar, Item};

/// Whether an attribute combines the values of children with `++` on lists.
pub fn is_joined(grammar: &Grammar, attribute: &Attribute) -> bool {
    attribute.combine.is_some_and(|function| match &grammar.functions[function].body {
        Expression::Native(native, parts) => {
            native.is_builtin("concat") && parts[..] == [Expression::Argument(0), Expression::Argument(1)]
        }
        _ => false,
    })
}

/// Whether the rules can tell where in the input an item is: by the number of a token, through Rust of their own, or
/// by holding a token that is not the item's, as the root does and an item that ends in an empty child.
pub fn is_positional(grammar: &Grammar, derivations: &Derivations, plans: &Plans) -> bool {
    let mut numbers_tokens = false;
    for function in &grammar.functions {
        function.body.walk(&mut |part| {
            numbers_tokens |= matches!(part, Expression::Native(native, _)
                if native.is_builtin("token_number") || !native.is_builtin(native.name()));
        });
    }
    let roots = &grammar.symbols[grammar.start].productions;
    let root_has_token = |plan: &Plan| {
        let mut steps = roots.iter().filter_map(|id| plan.procedures.get(id.index())).flat_map(|own| &own.steps);
        steps.any(|step| matches!(step, Step::Token { .. }))
    };
    numbers_tokens
        || root_has_token(&plans.pruning)
        || root_has_token(&plans.complete)
        || has_item_that_ends_empty(grammar, derivations)
}

fn has_item_that_ends_empty(grammar: &Grammar, derivations: &Derivations) -> bool {
    let mut seen = vec![false; grammar.symbols.len()];
    let mut work = vec![grammar.start];
    while let Some(symbol) = work.pop() {
        for &id in &grammar.symbols[symbol].productions {
            for child in grammar.productions[id].parsed().iter().rev() {
                if symbol != grammar.start && derivations.can_be_empty(grammar, child) {
                    return true;
                }
                if let Item::Symbol(last) = grammar.parsed(child) {
                    work.extend((!std::mem::replace(&mut seen[last.index()], true)).then_some(last));
                }
                if !child.optional {
                    break;
                }
            }
        }
    }
    false
}
