//! The order of the steps for one production.
//!
//! Each `require` comes as early as it can, so that a wrong reading is cut before its children are
//! visited. Then comes the leftmost child that can be visited. A rule runs when it is first needed.
//!
//! Invariants:
//! - Each slot is filled once, by a step that comes before all that read it. Each rule runs at most once.
//! - Each child is visited once, after steps have filled all of its arguments. An argument that is not available
//!   by then goes in as a reserved cell, and that is allowed only for a lazy port. The exceptions are a shared
//!   child, which the forward visits, and the front of a list, which the loop has visited.
//! - Every reserved cell is filled before the procedure ends.
//! - A cell is forced only after the reserved cells that it can depend on are filled. A value that can depend
//!   on something later than this visit is never forced here: its rule is suspended.
//! - If no child can be visited, nothing is guessed. The arguments that are missing are reported, become
//!   lazy in every production of that child's symbol, and the whole grammar is scheduled again.

use super::laziness::LateArguments;
use super::planner::{Planner, operand};
use super::procedure::{Callee, OnFault, Procedure, ResultTree, Slot, Step, Stored};
use crate::check::{AttributeSet, ProductionGraph};
use crate::grammar::{Body, Operand, Place, Production, Role, Rule, Side, Target};
use hashbrown::HashMap;
use secateur_runtime::ids::{AttributeId, FunctionId, ProductionId, SymbolId};
use secateur_runtime::language::{Form, Goal, Port};
use std::ops::Range;

struct Scheduler<'s> {
    planner: &'s Planner<'s>,
    id: ProductionId,
    production: &'s Production,
    graph: ProductionGraph<'s>,
    procedure: Procedure,
    /// The values that are in slots so far.
    stored: HashMap<Operand, Stored>,
    /// The cells that were handed to a child before their rules ran.
    reserved: Vec<(Operand, Slot)>,
    /// The children that still need their visit, from the left.
    unvisited: Vec<(usize, SymbolId)>,
    /// What [`Scheduler::is_available`] has found since the last visit.
    available: HashMap<Operand, bool>,
    /// Whether its node is an item of a list that is visited in a loop.
    looped: bool,
    /// The values that cut cycles, with their cells. Their rules run last.
    feedback: Vec<(&'s Rule, Operand, Slot)>,
    /// What the visit to each child took and gave.
    visits: HashMap<usize, Vec<Slot>>,
}

pub(super) fn schedule(planner: &Planner<'_>, id: ProductionId) -> Result<Procedure, LateArguments> {
    let production = &planner.grammar.productions[id];
    let signature = &planner.signatures[production.symbol];
    let mut arguments: Vec<_> =
        signature.inherited.iter().map(|port| (operand(Place::Parent, port, Side::Inherited), port.lazy)).collect();
    let is_own = |&(index, _): &(usize, SymbolId)| production.children[index].role != Role::Shared;
    let mut unvisited: Vec<_> = production.symbols().filter(is_own).collect();
    let looped = !production.hole && planner.is_looped(production.symbol);
    if looped && production.form == Form::Append {
        arguments.extend(
            signature.synthesized.iter().map(|port| (operand(Place::Child(0), port, Side::Synthesized), port.lazy)),
        );
        unvisited.remove(0);
    }
    let mut scheduler = Scheduler {
        planner,
        id,
        production,
        graph: planner.dependencies.graph(planner.grammar, id),
        procedure: Procedure::with_arguments(arguments.len()),
        stored: arguments
            .into_iter()
            .enumerate()
            .map(|(slot, (operand, lazy))| (operand, Stored { slot, lazy }))
            .collect(),
        reserved: Vec::new(),
        unvisited,
        available: HashMap::new(),
        looped,
        feedback: Vec::new(),
        visits: HashMap::new(),
    };
    if planner.goal == Goal::All {
        scheduler.reserve_feedback();
    }
    scheduler.visit_all()?;
    Ok(scheduler.finish())
}

impl<'s> Scheduler<'s> {
    /// The rules that give an attribute more than a generated copy, with that attribute.
    fn own_rules(&self) -> impl Iterator<Item = (&'s Rule, Operand, AttributeId)> + use<'s> {
        let (dependencies, id) = (self.planner.dependencies, self.id);
        self.production.rules.iter().filter_map(move |rule| match rule.defined()? {
            target @ Operand::Attribute(_, attribute, _)
                if rule.span.is_some() || rule.body != Body::Copy || dependencies.cuts_cycle(id, target) =>
            {
                Some((rule, target, attribute))
            }
            _ => None,
        })
    }

    /// Gives each value that cuts a cycle its cell at once, so that no search through the rules goes round.
    fn reserve_feedback(&mut self) {
        for (rule, target, attribute) in self.own_rules() {
            if self.planner.grammar.attributes[attribute].circular
                || self.planner.dependencies.cuts_cycle(self.id, target)
            {
                let slot = self.procedure.define(|slot| Step::Reserve { slot });
                self.stored.insert(target, Stored { slot, lazy: true });
                self.feedback.push((rule, target, slot));
            }
        }
    }

    /// Runs the rules of those values, now that every child is visited, and fills their cells.
    fn close_feedback(&mut self) {
        for (rule, target, reserved) in self.feedback.clone() {
            let stored = self.run(rule, target);
            let cell = self.procedure.convert(stored, true, OnFault::Never);
            self.procedure.steps.push(match target {
                Operand::Attribute(_, attribute, _) if self.planner.grammar.attributes[attribute].circular => {
                    Step::FillCircular { reserved, cell, attribute }
                }
                _ => Step::Fill { reserved, cell },
            });
        }
    }

    fn check_invariants(&mut self) {
        let (grammar, production) = (self.planner.grammar, self.production);
        for (_, target, attribute) in self.own_rules().filter(|own| grammar.attributes[own.2].invariant.is_some()) {
            let Stored { slot: value, lazy } = self.get(target);
            let rule = format!("`{}` in `{}`", grammar.operand_name(production, target), production.kind);
            self.procedure.steps.push(Step::CheckInvariant { attribute, value, lazy, rule });
        }
    }

    /// Each round visits one child or gives up, so this ends. After the last visit every `require` is available.
    fn visit_all(&mut self) -> Result<(), LateArguments> {
        let mut requirements: Vec<&Rule> = self.production.requirements().collect();
        loop {
            requirements.retain(|rule| {
                let available = rule.operands.iter().all(|&operand| self.is_available(operand));
                if available {
                    self.require(rule);
                }
                !available
            });
            let candidates = self.unvisited.clone();
            let missing: Vec<AttributeSet> =
                candidates.iter().map(|&(index, symbol)| self.missing(index, symbol)).collect();
            if let Some(next) = missing.iter().position(|&missing| missing == AttributeSet::default()) {
                self.visit(candidates[next].0, candidates[next].1);
                self.unvisited.remove(next);
                self.available.clear();
            } else if candidates.is_empty() {
                return Ok(());
            } else {
                let can_wait = |&(&(index, symbol), missing): &(&(usize, SymbolId), AttributeSet)| {
                    let needed = self.planner.dependencies.of_ok(symbol) | AttributeSet::DEFERRED;
                    !self.production.children[index].deferred && !missing.meets(needed)
                };
                let (&(_, symbol), attributes) =
                    candidates.iter().zip(missing).find(can_wait).unwrap_or((&candidates[0], AttributeSet::default()));
                return Err(LateArguments { production: self.id, symbol, attributes });
            }
        }
    }

    fn finish(mut self) -> Procedure {
        let (planner, production) = (self.planner, self.production);
        for port in planner.signatures[production.symbol].synthesized.iter() {
            let result = self.pass(operand(Place::Parent, port, Side::Synthesized), port.lazy);
            self.procedure.results.push(result);
        }
        self.close_feedback();
        if planner.goal == Goal::All {
            self.check_invariants();
        }
        while let Some(&(operand, _)) = self.reserved.last() {
            self.get(operand);
        }
        (self.procedure.children, self.procedure.tree) = match production.form {
            Form::Node => (production.parsed().len(), ResultTree::Node(self.id)),
            Form::Unit => (1, ResultTree::Child),
            Form::First | Form::Append if self.looped => (0, ResultTree::Same),
            Form::First | Form::Append => (production.children.len(), ResultTree::Items(self.id)),
        };
        self.procedure.forward = production.forward;
        self.procedure
    }

    fn inherited(&self, symbol: SymbolId) -> &'s [Port] {
        &self.planner.signatures[symbol].inherited
    }

    /// Whether a value is only known after the visit.
    fn is_late(&mut self, operand: Operand) -> bool {
        self.graph.of(operand).meets(self.planner.laziness.late(self.production.symbol))
    }

    /// For a child's result that is a cell and can be forced during this visit, the cells that the
    /// child was given and that must be filled first.
    fn cells_to_fill(&mut self, value: Operand) -> Vec<Operand> {
        let Operand::Attribute(Place::Child(index), attribute, Side::Synthesized) = value else {
            return Vec::new();
        };
        if self.is_late(value) || self.looped && self.production.form == Form::Append && index == 0 {
            return Vec::new();
        }
        let (index, needs) = self.graph.needs(index, attribute);
        let place = Place::Child(index);
        let ports = self.production.symbol_at(place).map_or(&[][..], |symbol| self.inherited(symbol));
        ports
            .iter()
            .filter(|port| port.lazy && needs.contains(port.attribute))
            .map(|port| operand(place, port, Side::Inherited))
            .collect()
    }

    /// Whether a value can be had with no further visit.
    fn is_available(&mut self, operand: Operand) -> bool {
        if let Some(&known) = self.available.get(&operand) {
            return known;
        }
        let available = match (self.production.definition(operand), operand) {
            _ if self.feedback.iter().any(|feedback| feedback.1 == operand) => true,
            (Some(rule), _) => rule.operands.iter().all(|&operand| self.is_available(operand)),
            (None, Operand::Token(_) | Operand::Tree { .. }) => true,
            (None, _) => {
                self.stored.contains_key(&operand)
                    && self.cells_to_fill(operand).into_iter().all(|operand| self.is_available(operand))
            }
        };
        self.available.insert(operand, available);
        available
    }

    /// The arguments that a child cannot do without and that cannot be had yet. For a computed
    /// child whose tree cannot, it is [`AttributeSet::DEFERRED`].
    fn missing(&mut self, index: usize, symbol: SymbolId) -> AttributeSet {
        let deferred = self.production.children[index].deferred;
        if self.production.children[index].tree().is_some_and(|tree| !self.is_available(tree)) {
            return AttributeSet::DEFERRED;
        }
        let needed = self.inherited(symbol).iter().filter(|port| deferred || !port.lazy);
        needed
            .filter(|port| !self.is_available(operand(Place::Child(index), port, Side::Inherited)))
            .map(|port| port.attribute)
            .collect()
    }

    fn on_fault(&self, operand: Operand, fallible: bool) -> OnFault {
        self.planner
            .on_fault(fallible, self.planner.goal == Goal::Prune || self.planner.decisive.contains(self.id, operand))
    }

    /// Adds the steps for a value that is available.
    fn get(&mut self, operand: Operand) -> Stored {
        for input in self.cells_to_fill(operand) {
            self.get(input);
        }
        if let Some(&stored) = self.stored.get(&operand) {
            return stored;
        }
        let stored = match (self.production.definition(operand), operand) {
            (Some(rule), _) => self.run(rule, operand),
            (None, Operand::Token(place)) => {
                Stored { slot: self.procedure.define(|slot| Step::Token { slot, place }), lazy: false }
            }
            (None, Operand::Tree { child, copied }) => {
                let symbol = self.production.children[child].symbol().unwrap_or_default();
                let (hole, visit) =
                    (self.planner.grammar.symbols[symbol].hole.unwrap_or_default(), self.visits.get(&child).cloned());
                let step = |slot| {
                    if copied {
                        Step::CopySubtree { slot, child, hole }
                    } else {
                        Step::Subtree { slot, child, hole, visit }
                    }
                };
                Stored { slot: self.procedure.define(step), lazy: false }
            }
            (None, _) => unreachable!("an available value is stored or has a rule"),
        };
        self.stored.insert(operand, stored);
        if let Some(position) = self.reserved.iter().position(|&(reserved, _)| reserved == operand) {
            let (reserved, cell) =
                (self.reserved.remove(position).1, self.procedure.convert(stored, true, OnFault::Never));
            self.procedure.steps.push(Step::Fill { reserved, cell });
        }
        stored
    }

    /// The slot of an available value, as a cell if `lazy` and else as itself.
    fn pass(&mut self, operand: Operand, lazy: bool) -> Slot {
        let (stored, fault) = (self.get(operand), self.on_fault(operand, true));
        self.procedure.convert(stored, lazy, fault)
    }

    fn run(&mut self, rule: &Rule, target: Operand) -> Stored {
        let late = self.is_late(target);
        let take = |this: &mut Self, operand| {
            if late { this.get(operand) } else { Stored { slot: this.pass(operand, false), lazy: false } }
        };
        match rule.body {
            Body::Copy => {
                let from = self.get(rule.operands[0]);
                if self.planner.aliasing {
                    from
                } else {
                    Stored { slot: self.procedure.define(|slot| Step::Copy { slot, from: from.slot }), ..from }
                }
            }
            Body::Call(function) => {
                let arguments: Vec<Stored> = rule.operands.iter().map(|&operand| take(self, operand)).collect();
                self.call(function, &arguments, target)
            }
            Body::Combine(function) => {
                let first = take(self, rule.operands[0]);
                rule.operands[1..].iter().fold(first, |front, &operand| {
                    let back = take(self, operand);
                    self.call(function, &[front, back], target)
                })
            }
        }
    }

    fn call(&mut self, function: FunctionId, arguments: &[Stored], target: Operand) -> Stored {
        let fault = self.on_fault(target, self.planner.grammar.functions[function].fallible);
        let (lazy, arguments) = split(arguments);
        let step = |slot| match lazy {
            0 => Step::Call { slot, function, arguments, fault },
            _ => Step::Suspend { slot, function, lazy, arguments, fault },
        };
        self.note_rule(|rule| rule.defined() == Some(target));
        Stored { slot: self.procedure.define(step), lazy: lazy != 0 }
    }

    /// Notes which rule the next step runs.
    fn note_rule(&mut self, is_it: impl Fn(&Rule) -> bool) {
        let step = self.procedure.steps.len();
        self.procedure.rules.extend(self.production.rules.iter().position(is_it).map(|rule| (step, rule)));
    }

    fn require(&mut self, rule: &Rule) {
        let (Target::Require { blame, message }, Body::Call(condition)) = (rule.target, rule.body) else { return };
        let arguments = rule.operands.iter().map(|&operand| self.pass(operand, false)).collect();
        let fault = self.planner.on_fault(self.planner.grammar.functions[condition].fallible, true);
        self.note_rule(|other| std::ptr::eq(other, rule));
        self.procedure.steps.push(Step::Require { condition, blame, message, arguments, fault });
    }

    fn visit(&mut self, index: usize, symbol: SymbolId) {
        let (place, deferred) = (Place::Child(index), self.production.children[index].deferred);
        let signature = &self.planner.signatures[symbol];
        let argument = |port: &Port| match operand(place, port, Side::Inherited) {
            operand if deferred => self.get(operand),
            operand if self.is_available(operand) => Stored { slot: self.pass(operand, port.lazy), lazy: port.lazy },
            operand => {
                let slot = self.procedure.define(|slot| Step::Reserve { slot });
                self.reserved.push((operand, slot));
                Stored { slot, lazy: true }
            }
        };
        let (lazy, arguments) = split(&signature.inherited.iter().map(argument).collect::<Vec<_>>());
        let tree = self.production.children[index].tree().map(|tree| self.pass(tree, false));
        let results = self.store_results(index, symbol);
        if !deferred {
            self.visits.insert(index, arguments.iter().copied().chain(results.clone()).collect());
        }
        let place = if self.looped { Place::Parent } else { place };
        self.procedure.steps.push(match tree {
            Some(tree) => Step::Graft { child: index, symbol, tree, arguments, results },
            None if deferred => Step::Defer { child: index, symbol, lazy, arguments, results },
            None if self.production.hole => Step::Hole { symbol, arguments, results },
            None => Step::Visit { place, callee: Callee::Symbol(symbol), arguments, results },
        });
        let production = self.production;
        for (child, symbol) in production.symbols().filter(|_| production.forward == Some(index)) {
            if production.children[child].role == Role::Shared {
                let results = self.store_results(child, symbol);
                self.procedure.steps.push(Step::Share { child, symbol, results });
            }
        }
    }

    fn store_results(&mut self, index: usize, symbol: SymbolId) -> Range<Slot> {
        let (ports, has_own_task) =
            (&self.planner.signatures[symbol].synthesized, self.production.children[index].has_own_task());
        let results = self.procedure.new_slots(ports.len());
        for (port, slot) in ports.iter().zip(results.clone()) {
            self.stored.insert(
                operand(Place::Child(index), port, Side::Synthesized),
                Stored { slot, lazy: has_own_task || port.lazy },
            );
        }
        results
    }
}

/// A bit for each that is a cell, and the slots.
fn split(values: &[Stored]) -> (u64, Vec<Slot>) {
    (
        values.iter().rev().fold(0, |mask, stored| mask << 1 | u64::from(stored.lazy)),
        values.iter().map(|stored| stored.slot).collect(),
    )
}
