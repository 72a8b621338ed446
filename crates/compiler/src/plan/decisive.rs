//! Which attributes are decisive: those on which some `require` or computed child depends.
//! Pruning needs no others.

use crate::check::AttributeSet;
use crate::grammar::{Child, Grammar, Operand, Place, Side};
use hashbrown::HashSet;
use secateur_runtime::ids::{ProductionId, SymbolId};

pub(super) struct Decisive {
    /// For each symbol, its inherited and its synthesized ones.
    attributes: Vec<[AttributeSet; 2]>,
    values: HashSet<(ProductionId, Operand)>,
}

impl Decisive {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let uses = grammar.attributed_uses();
        let mut live = Self { attributes: vec![Default::default(); grammar.symbols.len()], values: HashSet::new() };
        let mut work = Vec::new();
        for id in grammar.production_ids() {
            let production = &grammar.productions[id];
            let required = production.requirements().flat_map(|rule| rule.operands.iter().copied());
            work.extend(
                required.chain(production.children.iter().filter_map(Child::tree)).map(|operand| (id, operand)),
            );
        }
        while let Some((id, operand)) = work.pop() {
            let production = &grammar.productions[id];
            if !live.values.insert((id, operand)) {
                continue;
            }
            if let Some(rule) = production.definition(operand) {
                work.extend(rule.operands.iter().map(|&operand| (id, operand)));
            } else if let Operand::Attribute(place, attribute, side) = operand
                && let Some(symbol) = production.symbol_at(place)
                && live.attributes[symbol][side as usize].grow(AttributeSet::of(attribute))
            {
                let at = |id, place| (id, Operand::Attribute(place, attribute, side));
                match side {
                    Side::Inherited => work.extend(uses[symbol].iter().map(|&(id, index)| at(id, Place::Child(index)))),
                    Side::Synthesized => {
                        work.extend(grammar.symbols[symbol].productions.iter().map(|&id| at(id, Place::Parent)))
                    }
                }
            }
        }
        live
    }

    pub(super) fn attributes(&self, symbol: SymbolId, side: Side) -> AttributeSet {
        self.attributes[symbol][side as usize]
    }

    pub(super) fn contains(&self, production: ProductionId, operand: Operand) -> bool {
        self.values.contains(&(production, operand))
    }
}
