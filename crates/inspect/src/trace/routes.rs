//! The way from a symbol down to the production that its node in the forest has, through the unit
//! productions for which the parser makes no node.

use super::recursion::with_stack;
use super::route_table::{Route, RouteId, Source, Target};
use super::state::Trace;
use secateur_compiler::grammar::{Body, Item, Operand, Place, Production, Side};
use secateur_runtime::ids::{AttributeId, ProductionId, SymbolId};

/// The source of an attribute above a transparent production, if it comes from below that.
fn through(production: &Production, attribute: AttributeId) -> Source {
    let rule = production.definition(Operand::Attribute(Place::Parent, attribute, Side::Synthesized));
    match rule.map(|rule| (rule.body, rule.operands.first())) {
        Some((Body::Copy, Some(Operand::Attribute(Place::Parent, ..)))) => Source::Inherited,
        Some((Body::Copy, _)) => Source::Below,
        _ => Source::Initial,
    }
}

impl Trace<'_> {
    /// Whether the parser makes no node for a production.
    pub(crate) fn is_transparent(&self, id: ProductionId) -> bool {
        self.subject.rules.language.syntax.productions[id].transparent
    }

    pub(super) fn route(&mut self, symbol: SymbolId, target: Target) -> Option<RouteId> {
        if let Some(&known) = self.routes.known.get(&(symbol, target)) {
            return known;
        }
        let id = self.path(symbol, target, &mut vec![symbol]).map(|mut path| {
            path.reverse();
            let source = |&attribute: &AttributeId| {
                let mut sources =
                    path[..path.len() - 1].iter().map(|&id| through(&self.grammar.productions[id], attribute));
                Some((attribute, sources.find(|&source| source != Source::Below)?))
            };
            let sources = self.grammar.symbols[symbol].synthesized.iter().filter_map(source).collect();
            self.routes.all.push(Route { path, sources });
            RouteId::new(self.routes.all.len() - 1)
        });
        self.routes.known.insert((symbol, target), id);
        id
    }

    /// The first way to a target, from the bottom up.
    fn path(&self, symbol: SymbolId, target: Target, seen: &mut Vec<SymbolId>) -> Option<Vec<ProductionId>> {
        self.grammar.symbols[symbol].productions.iter().find_map(|&id| {
            let only = self.grammar.productions[id].children.first().filter(|_| self.is_transparent(id));
            let mut path = match only.map(|only| only.item) {
                None => (target == Target::Production(id)).then(Vec::new),
                Some(Item::Terminal(terminal)) => (target == Target::Terminal(terminal)).then(Vec::new),
                Some(Item::Symbol(inner)) if seen.contains(&inner) => None,
                Some(Item::Symbol(inner)) => {
                    seen.push(inner);
                    with_stack(|| self.path(inner, target, seen))
                }
            }?;
            path.push(id);
            Some(path)
        })
    }
}
