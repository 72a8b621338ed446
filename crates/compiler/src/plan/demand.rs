//! Which steps each attribute needs, so that one plan serves a request for any set of attributes.
//!
//! This is liveness analysis over the slots of the plan, for all attributes at once. A port is needed
//! by its own attribute, and needs flow backwards from each use of a slot to the step that fills it.
//!
//! Invariants, for any request:
//! - A step that is needed reads only slots whose steps are needed. The slot of any other step is zero,
//!   which is a value of every type and also a cell that is ready.
//! - Visits and `require`s are always needed, so the tree does not depend on what is asked for.
//! - A cell is reserved if and only if it is later filled.

use super::procedure::{Callee, Dispatch, Plan, Procedure, Slot, Step};
use crate::grammar::{Grammar, Side};
use secateur_runtime::ids::SymbolId;
use secateur_runtime::language::{Demand, Port, Signature};

/// For a plan that has nothing to leave out.
pub(super) fn mark_all_needed(plan: &mut Plan) {
    let adapters = plan.routes.iter_mut().flatten().filter_map(|route| adapter(&mut route.dispatch));
    for procedure in plan.procedures.iter_mut().chain(adapters) {
        procedure.needed_by = vec![Demand::ALL; procedure.steps.len()];
    }
}

/// Says of each step what needs it, and gives the same for each attribute.
pub(super) fn mark(grammar: &Grammar, plan: &mut Plan) -> Vec<Demand> {
    let own = |port: &Port| Demand::of([port.attribute]) | if port.decisive { Demand::PRUNING } else { Demand(0) };
    let mut analysis = Analysis::new(grammar, &plan.signatures, own);
    while analysis.pass(plan) {}
    let mut by_attribute = vec![Demand(0); grammar.attributes.len()];
    for (signature, [inherited, synthesized]) in plan.signatures.iter().zip(&analysis.ports) {
        let ports = signature.inherited.iter().zip(inherited).chain(signature.synthesized.iter().zip(synthesized));
        ports.for_each(|(port, &demand)| by_attribute[port.attribute] = by_attribute[port.attribute] | demand);
    }
    // Symbols with equal routes share their generated code, so the routes' marks go by attribute alone.
    let mut uniform = Analysis::new(grammar, &plan.signatures, |port| by_attribute[port.attribute]);
    for (symbol, routes) in SymbolId::all(plan.routes.len()).zip(&mut plan.routes) {
        for procedure in routes.iter_mut().filter_map(|route| adapter(&mut route.dispatch)) {
            uniform.procedure(symbol, procedure);
        }
    }
    by_attribute
}

fn adapter(dispatch: &mut Dispatch) -> Option<&mut Procedure> {
    if let Dispatch::Adapted(procedure) = dispatch { Some(procedure) } else { None }
}

/// Adds to `demand`, and says whether anything was new.
fn grow(demand: &mut Demand, more: Demand) -> bool {
    std::mem::replace(demand, *demand | more) != *demand
}

struct Analysis<'a> {
    grammar: &'a Grammar,
    /// For each symbol and side, what is known so far to need each port.
    ports: Vec<[Vec<Demand>; 2]>,
    changed: bool,
}

impl<'a> Analysis<'a> {
    fn new(grammar: &'a Grammar, signatures: &[Signature], start: impl Fn(&Port) -> Demand) -> Self {
        let sides = |signature: &Signature| {
            [&signature.inherited, &signature.synthesized].map(|ports| ports.iter().map(&start).collect())
        };
        Self { grammar, ports: signatures.iter().map(sides).collect(), changed: false }
    }

    fn ports(&self, symbol: SymbolId, side: Side) -> &[Demand] {
        &self.ports[symbol][side as usize]
    }

    fn grow_ports(&mut self, symbol: SymbolId, side: Side, more: &[Demand]) {
        for (port, &more) in self.ports[symbol][side as usize].iter_mut().zip(more) {
            self.changed |= grow(port, more);
        }
    }

    fn symbol(&self, callee: Callee) -> SymbolId {
        match callee {
            Callee::Symbol(symbol) => symbol,
            Callee::Production(id) => self.grammar.productions[id].symbol,
        }
    }

    /// Goes through the plan once, and says whether some port came to be needed by more.
    fn pass(&mut self, plan: &mut Plan) -> bool {
        for id in self.grammar.production_ids() {
            self.procedure(self.grammar.productions[id].symbol, &mut plan.procedures[id]);
        }
        for (symbol, routes) in SymbolId::all(plan.routes.len()).zip(&mut plan.routes) {
            for route in routes {
                match &mut route.dispatch {
                    &mut Dispatch::Direct(callee) => {
                        let inner = self.symbol(callee);
                        let [arguments, results] =
                            [self.ports(inner, Side::Inherited), self.ports(symbol, Side::Synthesized)].map(Vec::from);
                        self.grow_ports(symbol, Side::Inherited, &arguments);
                        self.grow_ports(inner, Side::Synthesized, &results);
                    }
                    Dispatch::Adapted(procedure) => self.procedure(symbol, procedure),
                    Dispatch::List(_) => {}
                }
            }
        }
        std::mem::take(&mut self.changed)
    }

    fn procedure(&mut self, symbol: SymbolId, procedure: &mut Procedure) {
        let mut slots = Slots { needed_by: vec![Demand(0); procedure.slots], changed: true };
        slots.need_each(&procedure.results, self.ports(symbol, Side::Synthesized));
        procedure.needed_by.resize(procedure.steps.len(), Demand(0));
        // A reserved cell is used before it is filled, so one round backwards may not be enough.
        while std::mem::take(&mut slots.changed) {
            for (step, needed_by) in procedure.steps.iter().zip(&mut procedure.needed_by).rev() {
                *needed_by = self.step(step, &mut slots);
            }
        }
        // In a loop over a list, the further arguments are the results for the items before.
        let arguments = &slots.needed_by[..procedure.arguments];
        let (inherited, before) = arguments.split_at(self.ports(symbol, Side::Inherited).len().min(arguments.len()));
        self.grow_ports(symbol, Side::Inherited, inherited);
        self.grow_ports(symbol, Side::Synthesized, before);
    }

    /// Hands the needs of a step on to what it reads, and gives them.
    fn step(&mut self, step: &Step, slots: &mut Slots) -> Demand {
        let (symbol, arguments, results) = match step {
            Step::Token { slot, .. } | Step::Reserve { slot } | Step::CopySubtree { slot, .. } => {
                return slots.needed_by[*slot];
            }
            // The values of a subtree's visit only stand in for a second visit, which would leave out the same.
            Step::Subtree { slot, .. } => return slots.needed_by[*slot],
            &Step::Copy { slot, from }
            | &Step::Ready { slot, value: from }
            | &Step::Force { slot, cell: from, .. }
            | &Step::Fill { reserved: slot, cell: from }
            | &Step::FillCircular { reserved: slot, cell: from, .. } => {
                return slots.need(&[from], slots.needed_by[slot]);
            }
            Step::Call { slot, arguments, .. } | Step::Suspend { slot, arguments, .. } => {
                return slots.need(arguments, slots.needed_by[*slot]);
            }
            &Step::CheckInvariant { attribute, value, .. } => return slots.need(&[value], Demand::of([attribute])),
            Step::Require { arguments, .. } => return slots.need(arguments, Demand::PRUNING),
            Step::Visit { callee, arguments, results, .. } => (self.symbol(*callee), &arguments[..], results),
            Step::Graft { symbol, tree, arguments, results, .. } => {
                slots.need(&[*tree], Demand::PRUNING);
                (*symbol, &arguments[..], results)
            }
            Step::Defer { symbol, arguments, results, .. } | Step::Hole { symbol, arguments, results } => {
                (*symbol, &arguments[..], results)
            }
            Step::Share { symbol, results, .. } => (*symbol, &[][..], results),
        };
        self.grow_ports(symbol, Side::Synthesized, &slots.needed_by[results.clone()]);
        slots.need_each(arguments, self.ports(symbol, Side::Inherited));
        Demand::PRUNING
    }
}

/// What is known so far to need each slot of one procedure.
struct Slots {
    needed_by: Vec<Demand>,
    changed: bool,
}

impl Slots {
    fn need(&mut self, slots: &[Slot], demand: Demand) -> Demand {
        slots.iter().for_each(|&slot| self.changed |= grow(&mut self.needed_by[slot], demand));
        demand
    }

    fn need_each(&mut self, slots: &[Slot], demands: &[Demand]) {
        slots.iter().zip(demands).for_each(|(&slot, &demand)| _ = self.need(&[slot], demand));
    }
}
