//! Which attributes are passed as cells.
//!
//! At first none is. An inherited attribute becomes lazy when some production cannot work it out
//! before the visit to its child, and then so does all that depends on it, or on a deferred child.

use crate::check::{AttributeSet, Dependencies};
use crate::errors::Errors;
use crate::grammar::{Child, Grammar, Operand, Place, Role, Side};
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::{AttributeId, ProductionId, SymbolId};

/// What a production could not have ready for the visit to one of its children.
pub(super) struct LateArguments {
    pub(super) production: ProductionId,
    pub(super) symbol: SymbolId,
    pub(super) attributes: AttributeSet,
}

pub(super) struct Laziness {
    /// For each symbol, its lazy inherited attributes.
    late: Vec<AttributeSet>,
}

fn no_order(grammar: &Grammar, production: ProductionId) -> Errors {
    let message =
        "the rules of this production have no order in which each child gets what its `require`s need before its visit";
    vec![Diagnostic::error(grammar.productions[production].span, message)]
}

impl Laziness {
    pub(super) fn new(grammar: &Grammar) -> Self {
        Self { late: vec![AttributeSet::DEFERRED; grammar.symbols.len()] }
    }

    /// What is not known yet during the visit to a symbol.
    pub(super) fn late(&self, symbol: SymbolId) -> AttributeSet {
        self.late[symbol]
    }

    pub(super) fn is_lazy(
        &self,
        dependencies: &Dependencies,
        symbol: SymbolId,
        attribute: AttributeId,
        side: Side,
    ) -> bool {
        self.late[symbol].meets(if side == Side::Inherited {
            AttributeSet::of(attribute)
        } else {
            dependencies.of(symbol, attribute)
        })
    }

    pub(super) fn delay(&mut self, grammar: &Grammar, delays: &[LateArguments]) -> Result<(), Errors> {
        let grown = delays.iter().filter(|delay| self.late[delay.symbol].grow(delay.attributes)).count();
        if grown == 0 { Err(no_order(grammar, delays[0].production)) } else { Ok(()) }
    }

    /// Hands laziness down to the children.
    pub(super) fn spread(&mut self, grammar: &Grammar, dependencies: &Dependencies) -> Result<(), Errors> {
        let mut work: Vec<_> = grammar.production_ids().collect();
        while let Some(id) = work.pop() {
            let production = &grammar.productions[id];
            let (late, mut graph) = (self.late[production.symbol], dependencies.graph(grammar, id));
            let is_visited = |child: &Child| !child.deferred && child.role != Role::Shared;
            for (index, symbol) in production.symbols().filter(|&(index, _)| is_visited(&production.children[index])) {
                let is_late = |attribute: &AttributeId| {
                    graph.of(Operand::Attribute(Place::Child(index), *attribute, Side::Inherited)).meets(late)
                };
                let attributes: AttributeSet =
                    grammar.symbols[symbol].inherited.iter().copied().filter(is_late).collect();
                let is_tree_late = production.children[index].tree().is_some_and(|tree| graph.of(tree).meets(late));
                if is_tree_late || attributes.meets(dependencies.of_ok(symbol)) {
                    return Err(no_order(grammar, id));
                }
                if self.late[symbol].grow(attributes) {
                    work.extend(&grammar.symbols[symbol].productions);
                }
            }
        }
        Ok(())
    }
}
