//! Aliasing: which productions need no node.
//!
//! A rule that copies takes no slot and no call; the plan gives its target the slot of its source.
//! A unit production that has no other rules is transparent: the parser makes no node for it, and
//! mostly no reduction, and a visit goes straight to the production under it.

use crate::grammar::{Body, Grammar, Operand, Place, Production, Rule, Shape, Target};
use secateur_runtime::language::Form;

/// For each production, whether it is transparent.
pub fn transparent(grammar: &Grammar, aliasing: bool) -> Vec<bool> {
    let is_transparent = |production: &Production| {
        // An error stops at a symbol only if something visits that symbol.
        let recovers = production.symbols().any(|(_, symbol)| grammar.symbols[symbol].recovery.is_some());
        production.form == Form::Unit
            && (matches!(grammar.symbols[production.symbol].shape, Shape::Optional(_))
                || aliasing && !recovers && production.rules.iter().all(|rule| only_passes(grammar, rule)))
    };
    grammar.productions.iter().map(is_transparent).collect()
}

/// Whether a rule is one that the propagator could have made for a single child.
fn only_passes(grammar: &Grammar, rule: &Rule) -> bool {
    let Target::Value(Operand::Attribute(place, attribute, _)) = rule.target else { return false };
    match (rule.body, &rule.operands[..]) {
        (Body::Copy, &[Operand::Attribute(from, source, _)]) => {
            source == attribute && (from == Place::Parent || place == Place::Parent)
        }
        (Body::Call(function), []) => place == Place::Parent && Some(function) == grammar.attributes[attribute].initial,
        _ => false,
    }
}
