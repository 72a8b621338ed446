//! What is settled before any production is scheduled for a goal.

use super::decisive::Decisive;
use super::laziness::Laziness;
use super::procedure::OnFault;
use crate::check::Dependencies;
use crate::grammar::{Body, Grammar, Operand, Place, Shape, Side};
use secateur_runtime::ids::{AttributeId, SymbolId};
use secateur_runtime::language::{Goal, Port, Signature};

/// All that scheduling needs.
pub(super) struct Planner<'s> {
    pub(super) grammar: &'s Grammar,
    pub(super) dependencies: &'s Dependencies,
    pub(super) laziness: &'s Laziness,
    pub(super) decisive: &'s Decisive,
    pub(super) transparent: &'s [bool],
    pub(super) signatures: Vec<Signature>,
    pub(super) aliasing: bool,
    pub(super) goal: Goal,
}

impl Planner<'_> {
    pub(super) fn signature(&self, symbol: SymbolId) -> Signature {
        let ports = |side| {
            let port = |&attribute| Port {
                attribute,
                lazy: self.laziness.is_lazy(self.dependencies, symbol, attribute, side),
                decisive: self.decisive.attributes(symbol, side).contains(attribute),
            };
            let all = self.grammar.symbols[symbol].attributes(side).iter().map(port);
            all.filter(|port| port.decisive || self.goal == Goal::All).collect()
        };
        Signature { inherited: ports(Side::Inherited), synthesized: ports(Side::Synthesized) }
    }

    /// Whether a symbol is a list that can be visited in a loop: one whose front inherits what the whole does.
    pub(super) fn is_looped(&self, symbol: SymbolId) -> bool {
        let declared = &self.grammar.symbols[symbol];
        let passes = |&attribute: &AttributeId| {
            let [own, front] =
                [Place::Parent, Place::Child(0)].map(|at| Operand::Attribute(at, attribute, Side::Inherited));
            let rule = self.grammar.productions[declared.productions[1]].definition(front);
            rule.is_some_and(|rule| rule.body == Body::Copy && rule.operands == [own])
                && !self.dependencies.cuts_cycle(declared.productions[1], front)
        };
        declared.shape == Shape::List && declared.inherited.iter().all(passes)
    }

    pub(super) fn on_fault(&self, fallible: bool, decisive: bool) -> OnFault {
        match (fallible, decisive) {
            (false, _) => OnFault::Never,
            (true, false) => OnFault::Report,
            (true, true) => OnFault::Fail,
        }
    }
}

/// The value that goes through a port of the node at `place`.
pub(super) fn operand(place: Place, port: &Port, side: Side) -> Operand {
    Operand::Attribute(place, port.attribute, side)
}
