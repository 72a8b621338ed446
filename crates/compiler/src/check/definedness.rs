//! The four conditions of a well-defined attribute grammar (Demaille and others, equations 1 to 4).
//! They are checked from the rules alone, with no help from the propagator that should ensure them.

use crate::errors::Errors;
use crate::grammar::{Grammar, Operand, Place, Side};
use hashbrown::HashSet;
use secateur_runtime::diagnostic::Diagnostic;

/// Checks that an attribute that is used on a symbol is defined (1, 2), and that one that is defined
/// is defined in each of the symbol's productions (3), or at each of its uses (4).
pub fn well_defined(grammar: &Grammar) -> Result<(), Errors> {
    let mut mentioned = HashSet::new();
    for production in grammar.own_productions() {
        for rule in &production.rules {
            for operand in rule.operands.iter().copied().chain(rule.defined()) {
                if let Operand::Attribute(place, attribute, side) = operand {
                    mentioned.extend(production.symbol_at(place).map(|symbol| (symbol, attribute, side)));
                }
            }
        }
    }
    let uses = grammar.attributed_uses();
    let mut errors = Errors::new();
    for (symbol, attribute, side) in mentioned {
        let places: Vec<_> = match side {
            Side::Synthesized => grammar.symbols[symbol].productions.iter().map(|&id| (id, Place::Parent)).collect(),
            Side::Inherited => uses[symbol].iter().map(|&(id, index)| (id, Place::Child(index))).collect(),
        };
        for (id, place) in places {
            let (production, operand) = (&grammar.productions[id], Operand::Attribute(place, attribute, side));
            if production.definition(operand).is_none() {
                errors.push(Diagnostic::error(
                    production.span,
                    format!("no rule defines `{}`", grammar.operand_name(production, operand)),
                ));
            }
        }
    }
    crate::errors::unless_any(errors, ())
}
