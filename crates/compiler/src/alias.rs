//! Aliasing: which productions need no node.
//!
//! A rule that copies takes no slot and no call; the plan gives its target the slot of its source.
//! A unit production that has no other rules is transparent: the parser makes no node for it, and
//! mostly no reduction, and a visit goes straight to the production under it.

use crate::grammar::{Body, Grammar, Operand, Place, Production, Rule, Shape, Side, Target};
use secateur_runtime::language::Form;

/// For each production, whether it is transparent.
pub fn transparent(grammar: &Grammar, aliasing: bool) -> Vec<bool> {
    let is_transparent = |production: &Production| {
        // An error stops at a symbol only if something visits that symbol.
        let recovers = production.symbols().any(|(_, symbol)| grammar.symbols[symbol].recovery.is_some());
        production.form == Form::Unit
            && !production.hole
            && (matches!(grammar.symbols[production.symbol].shape, Shape::Optional(_))
                || aliasing && !recovers && production.rules.iter().all(|rule| only_passes(grammar, rule)))
    };
    grammar.productions.iter().map(is_transparent).collect()
}

/// Whether a rule is one that the propagator could have made for a single child.
fn only_passes(grammar: &Grammar, rule: &Rule) -> bool {
    let Target::Value(Operand::Attribute(place, attribute, _)) = rule.target else { return false };
    match (rule.body, &rule.operands[..]) {
        (Body::Copy, &[Operand::Attribute(from, source, side)]) => {
            let is_inherited = (from, side) == (Place::Parent, Side::Inherited);
            let comes_up = place == Place::Parent && from != Place::Parent && side == Side::Synthesized;
            source == attribute && (is_inherited || comes_up)
        }
        (Body::Call(function), []) => place == Place::Parent && Some(function) == grammar.attributes[attribute].initial,
        _ => false,
    }
}
