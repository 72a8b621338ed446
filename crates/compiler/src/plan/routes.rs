//! How a visit to a symbol reaches the production that its node really has. The chain of copies
//! through the transparent productions between the two collapses to its source.

use super::planner::Planner;
use super::procedure::{Callee, Dispatch, Procedure, Route, Step, Stored};
use crate::grammar::{Body, Item, Operand, Place, Production, Shape, Side};
use secateur_runtime::ids::{AttributeId, FunctionId, ProductionId, SymbolId};
use secateur_runtime::language::{Port, Signature};

/// Where a result of the symbol comes from.
#[derive(Clone, Copy)]
enum Source {
    /// The same attribute of the node.
    Node,
    /// The symbol's own inherited attribute.
    Inherited,
    Initial(FunctionId),
}

struct Router<'s> {
    planner: &'s Planner<'s>,
    signature: &'s Signature,
    seen: Vec<SymbolId>,
    routes: Vec<Route>,
}

pub(super) fn routes(planner: &Planner<'_>, symbol: SymbolId) -> Vec<Route> {
    let declared = &planner.grammar.symbols[symbol];
    if declared.shape == Shape::List {
        let (looped, others) = declared.productions.split_at(if planner.is_looped(symbol) { 2 } else { 0 });
        let in_loop =
            looped.first().map(|&first| Route { productions: looped.to_vec(), dispatch: Dispatch::List(first) });
        let direct = |&id| Route { productions: vec![id], dispatch: Dispatch::Direct(Callee::Production(id)) };
        return in_loop.into_iter().chain(others.iter().map(direct)).collect();
    }
    let signature = &planner.signatures[symbol];
    let mut router = Router { planner, signature, seen: Vec::new(), routes: Vec::new() };
    router.enter(symbol, &vec![Source::Node; signature.synthesized.len()]);
    router.routes
}

/// The source of an attribute above a transparent production, if it is `Node` below it.
fn through(production: &Production, attribute: AttributeId) -> Source {
    let rule = production.definition(Operand::Attribute(Place::Parent, attribute, Side::Synthesized));
    match rule.map(|rule| (rule.body, rule.operands.first())) {
        Some((Body::Call(initial), _)) => Source::Initial(initial),
        Some((_, Some(Operand::Attribute(_, _, Side::Inherited)))) => Source::Inherited,
        _ => Source::Node,
    }
}

impl Router<'_> {
    fn enter(&mut self, symbol: SymbolId, sources: &[Source]) {
        let grammar = self.planner.grammar;
        if self.seen.contains(&symbol) {
            return;
        }
        self.seen.push(symbol);
        let declared = &grammar.symbols[symbol];
        if declared.shape == Shape::List {
            return self.add(&declared.productions, Some((Callee::Symbol(symbol), symbol)), sources);
        }
        for &id in &declared.productions {
            let production = &grammar.productions[id];
            if !self.planner.transparent[id] {
                self.add(&[id], Some((Callee::Production(id), symbol)), sources);
                continue;
            }
            let step = |(port, &source): (&Port, _)| {
                if let Source::Node = source { through(production, port.attribute) } else { source }
            };
            let sources: Vec<Source> = self.signature.synthesized.iter().zip(sources).map(step).collect();
            match production.children.first().map(|child| child.item) {
                None => self.add(&[ProductionId::ABSENT], None, &sources),
                Some(Item::Terminal(_)) => self.add(&[ProductionId::TOKEN], None, &sources),
                Some(Item::Symbol(inner)) if declared.shape == Shape::Optional(inner) => {
                    self.add(&[], Some((Callee::Symbol(inner), inner)), &sources)
                }
                Some(Item::Symbol(inner)) => self.enter(inner, &sources),
            }
        }
    }

    fn add(&mut self, productions: &[ProductionId], target: Option<(Callee, SymbolId)>, sources: &[Source]) {
        if productions.iter().any(|id| self.routes.iter().any(|route| route.productions.contains(id))) {
            return;
        }
        let procedure = self.adapter(target, sources);
        let dispatch = match &procedure.steps[..] {
            [Step::Visit { callee, arguments, results, .. }]
                if arguments.iter().copied().eq(0..procedure.arguments)
                    && results.clone().eq(procedure.results.iter().copied()) =>
            {
                Dispatch::Direct(*callee)
            }
            _ => Dispatch::Adapted(procedure),
        };
        self.routes.push(Route { productions: productions.to_vec(), dispatch });
    }

    fn adapter(&self, target: Option<(Callee, SymbolId)>, sources: &[Source]) -> Procedure {
        let (planner, outer) = (self.planner, self.signature);
        let find = |ports: &[Port], first: usize, wanted: &Port| {
            let index =
                ports.iter().position(|port| port.attribute == wanted.attribute).expect("a copy has its source");
            Stored { slot: first + index, lazy: ports[index].lazy }
        };
        let convert = |procedure: &mut Procedure, stored, port: &Port| {
            procedure.convert(stored, port.lazy, planner.on_fault(true, port.decisive))
        };
        let mut procedure = Procedure::with_arguments(outer.inherited.len());
        let (mut given, mut first) = (&[][..], 0);
        if let Some((callee, symbol)) = target {
            let inner = &planner.signatures[symbol];
            let arguments = inner
                .inherited
                .iter()
                .map(|port| convert(&mut procedure, find(&outer.inherited, 0, port), port))
                .collect();
            let results = procedure.new_slots(inner.synthesized.len());
            (given, first) = (&inner.synthesized, results.start);
            procedure.steps.push(Step::Visit { place: Place::Parent, callee, arguments, results });
        }
        for (port, &source) in outer.synthesized.iter().zip(sources) {
            let stored = match source {
                Source::Node => find(given, first, port),
                Source::Inherited => find(&outer.inherited, 0, port),
                Source::Initial(function) => {
                    let fault = planner.on_fault(planner.grammar.functions[function].fallible, port.decisive);
                    Stored {
                        slot: procedure.define(|slot| Step::Call { slot, function, arguments: Vec::new(), fault }),
                        lazy: false,
                    }
                }
            };
            let result = convert(&mut procedure, stored, port);
            procedure.results.push(result);
        }
        procedure
    }
}
