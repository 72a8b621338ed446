//! The order of the steps for one production.
//!
//! Each `require` comes as early as it can, so that a wrong reading is cut before its children are
//! visited. Then comes the leftmost child that can be visited. A rule runs when it is first needed.

use super::laziness::Delay;
use super::{Callee, Held, OnFault, Procedure, Setting, Slot, Step, Yield, operand};
use crate::check::{AttributeSet, Reach};
use crate::grammar::{Body, Operand, Place, Production, Role, Rule, Side, Target};
use hashbrown::HashMap;
use secateur_runtime::ids::{AttributeId, FunctionId, ProductionId, SymbolId};
use secateur_runtime::language::{Form, Goal, Port};
use std::ops::Range;

struct Scheduler<'s> {
    setting: &'s Setting<'s>,
    id: ProductionId,
    production: &'s Production,
    reach: Reach<'s>,
    procedure: Procedure,
    held: HashMap<Operand, Held>,
    /// The cells that were handed to a child before their rules ran.
    reserved: Vec<(Operand, Slot)>,
    unvisited: Vec<(usize, SymbolId)>,
    /// What [`Scheduler::is_possible`] has found since the last visit.
    possible: HashMap<Operand, bool>,
    /// Whether its node is an item of a list that is visited in a loop.
    looped: bool,
    /// The values that cut cycles, with their cells. Their rules run last.
    tied: Vec<(&'s Rule, Operand, Slot)>,
    /// What the visit to each child took and gave.
    visits: HashMap<usize, Vec<Slot>>,
}

pub(super) fn schedule(setting: &Setting<'_>, id: ProductionId) -> Result<Procedure, Delay> {
    let production = &setting.grammar.productions[id];
    let signature = &setting.signatures[production.symbol];
    let mut arguments: Vec<_> =
        signature.inherited.iter().map(|port| (operand(Place::Parent, port, Side::Inherited), port.lazy)).collect();
    let is_own = |&(index, _): &(usize, SymbolId)| production.children[index].role != Role::Shared;
    let mut unvisited: Vec<_> = production.symbols().filter(is_own).collect();
    let looped = !production.hole && setting.is_looped(production.symbol);
    if looped && production.form == Form::Append {
        arguments.extend(
            signature.synthesized.iter().map(|port| (operand(Place::Child(0), port, Side::Synthesized), port.lazy)),
        );
        unvisited.remove(0);
    }
    let mut scheduler = Scheduler {
        setting,
        id,
        production,
        reach: setting.dependencies.reach(setting.grammar, id),
        procedure: Procedure::with_arguments(arguments.len()),
        held: arguments.into_iter().enumerate().map(|(slot, (operand, lazy))| (operand, Held { slot, lazy })).collect(),
        reserved: Vec::new(),
        unvisited,
        possible: HashMap::new(),
        looped,
        tied: Vec::new(),
        visits: HashMap::new(),
    };
    if setting.goal == Goal::All {
        scheduler.reserve_ties();
    }
    scheduler.visit_all()?;
    Ok(scheduler.finish())
}

impl<'s> Scheduler<'s> {
    /// The rules that give an attribute more than a generated copy, with that attribute.
    fn own_rules(&self) -> impl Iterator<Item = (&'s Rule, Operand, AttributeId)> + use<'s> {
        let (dependencies, id) = (self.setting.dependencies, self.id);
        self.production.rules.iter().filter_map(move |rule| match rule.defined()? {
            target @ Operand::Attribute(_, attribute, _)
                if rule.span.is_some() || rule.body != Body::Copy || dependencies.is_knot(id, target) =>
            {
                Some((rule, target, attribute))
            }
            _ => None,
        })
    }

    fn reserve_ties(&mut self) {
        for (rule, target, attribute) in self.own_rules() {
            if self.setting.grammar.attributes[attribute].circular || self.setting.dependencies.is_knot(self.id, target)
            {
                let slot = self.procedure.define(|slot| Step::Reserve { slot });
                self.held.insert(target, Held { slot, lazy: true });
                self.tied.push((rule, target, slot));
            }
        }
    }

    fn tie(&mut self) {
        for (rule, target, reserved) in self.tied.clone() {
            let held = self.run(rule, target);
            let cell = self.procedure.convert(held, true, OnFault::Never);
            self.procedure.steps.push(match target {
                Operand::Attribute(_, attribute, _) if self.setting.grammar.attributes[attribute].circular => {
                    Step::Tie { reserved, cell, attribute }
                }
                _ => Step::Fill { reserved, cell },
            });
        }
    }

    fn claim(&mut self) {
        let (grammar, production) = (self.setting.grammar, self.production);
        for (_, target, attribute) in self.own_rules().filter(|own| grammar.attributes[own.2].invariant.is_some()) {
            let Held { slot: value, lazy } = self.get(target);
            let rule = format!("`{}` in `{}`", grammar.operand_name(production, target), production.kind);
            self.procedure.steps.push(Step::Claim { attribute, value, lazy, rule });
        }
    }

    fn visit_all(&mut self) -> Result<(), Delay> {
        let mut requirements: Vec<&Rule> = self.production.requirements().collect();
        loop {
            requirements.retain(|rule| {
                let possible = rule.operands.iter().all(|&operand| self.is_possible(operand));
                if possible {
                    self.require(rule);
                }
                !possible
            });
            let candidates = self.unvisited.clone();
            let missing: Vec<AttributeSet> =
                candidates.iter().map(|&(index, symbol)| self.missing(index, symbol)).collect();
            if let Some(next) = missing.iter().position(|&missing| missing == AttributeSet::default()) {
                self.visit(candidates[next].0, candidates[next].1);
                self.unvisited.remove(next);
                self.possible.clear();
            } else if candidates.is_empty() {
                return Ok(());
            } else {
                let can_wait = |&(&(index, symbol), missing): &(&(usize, SymbolId), AttributeSet)| {
                    let needed = self.setting.dependencies.of_ok(symbol) | AttributeSet::DEFERRED;
                    !self.production.children[index].deferred && !missing.meets(needed)
                };
                let (&(_, symbol), attributes) =
                    candidates.iter().zip(missing).find(can_wait).unwrap_or((&candidates[0], AttributeSet::default()));
                return Err(Delay { production: self.id, symbol, attributes });
            }
        }
    }

    fn finish(mut self) -> Procedure {
        let (setting, production) = (self.setting, self.production);
        for port in setting.signatures[production.symbol].synthesized.iter() {
            let result = self.pass(operand(Place::Parent, port, Side::Synthesized), port.lazy);
            self.procedure.results.push(result);
        }
        self.tie();
        if setting.goal == Goal::All {
            self.claim();
        }
        while let Some(&(operand, _)) = self.reserved.last() {
            self.get(operand);
        }
        (self.procedure.children, self.procedure.tree) = match production.form {
            Form::Node => (production.parsed().len(), Yield::Node(self.id)),
            Form::Unit => (1, Yield::Child),
            Form::First | Form::Append if self.looped => (0, Yield::Same),
            Form::First | Form::Append => (production.children.len(), Yield::Items(self.id)),
        };
        self.procedure.forward = production.forward;
        self.procedure
    }

    fn inherited(&self, symbol: SymbolId) -> &'s [Port] {
        &self.setting.signatures[symbol].inherited
    }

    /// Whether a value is only known after the visit.
    fn is_late(&mut self, operand: Operand) -> bool {
        self.reach.of(operand).meets(self.setting.laziness.late(self.production.symbol))
    }

    /// For a child's result that is a cell and can be forced during this visit, the cells that the
    /// child was given and that must be filled first.
    fn behind(&mut self, value: Operand) -> Vec<Operand> {
        let Operand::Attribute(Place::Child(index), attribute, Side::Synthesized) = value else {
            return Vec::new();
        };
        if self.is_late(value) || self.looped && self.production.form == Form::Append && index == 0 {
            return Vec::new();
        }
        let (index, needs) = self.reach.needs(index, attribute);
        let place = Place::Child(index);
        let ports = self.production.symbol_at(place).map_or(&[][..], |symbol| self.inherited(symbol));
        ports
            .iter()
            .filter(|port| port.lazy && needs.contains(port.attribute))
            .map(|port| operand(place, port, Side::Inherited))
            .collect()
    }

    /// Whether a value can be had with no further visit.
    fn is_possible(&mut self, operand: Operand) -> bool {
        if let Some(&known) = self.possible.get(&operand) {
            return known;
        }
        let possible = match (self.production.definition(operand), operand) {
            _ if self.tied.iter().any(|tied| tied.1 == operand) => true,
            (Some(rule), _) => rule.operands.iter().all(|&operand| self.is_possible(operand)),
            (None, Operand::Token(_) | Operand::Tree { .. }) => true,
            (None, _) => {
                self.held.contains_key(&operand)
                    && self.behind(operand).into_iter().all(|operand| self.is_possible(operand))
            }
        };
        self.possible.insert(operand, possible);
        possible
    }

    /// The arguments that a child cannot do without and that cannot be had yet. For a computed
    /// child whose tree cannot, it is [`AttributeSet::DEFERRED`].
    fn missing(&mut self, index: usize, symbol: SymbolId) -> AttributeSet {
        let deferred = self.production.children[index].deferred;
        if self.production.children[index].tree().is_some_and(|tree| !self.is_possible(tree)) {
            return AttributeSet::DEFERRED;
        }
        let needed = self.inherited(symbol).iter().filter(|port| deferred || !port.lazy);
        needed
            .filter(|port| !self.is_possible(operand(Place::Child(index), port, Side::Inherited)))
            .map(|port| port.attribute)
            .collect()
    }

    fn on_fault(&self, operand: Operand, fallible: bool) -> OnFault {
        self.setting
            .on_fault(fallible, self.setting.goal == Goal::Prune || self.setting.decisive.contains(self.id, operand))
    }

    /// Adds the steps for a value that is possible.
    fn get(&mut self, operand: Operand) -> Held {
        for input in self.behind(operand) {
            self.get(input);
        }
        if let Some(&held) = self.held.get(&operand) {
            return held;
        }
        let held = match (self.production.definition(operand), operand) {
            (Some(rule), _) => self.run(rule, operand),
            (None, Operand::Token(place)) => {
                Held { slot: self.procedure.define(|slot| Step::Token { slot, place }), lazy: false }
            }
            (None, Operand::Tree { child, copied }) => {
                let symbol = self.production.children[child].symbol().unwrap_or_default();
                let (hole, visit) =
                    (self.setting.grammar.symbols[symbol].hole.unwrap_or_default(), self.visits.get(&child).cloned());
                let step = |slot| {
                    if copied {
                        Step::CopySubtree { slot, child, hole }
                    } else {
                        Step::Subtree { slot, child, hole, visit }
                    }
                };
                Held { slot: self.procedure.define(step), lazy: false }
            }
            (None, _) => unreachable!("a possible value is held or has a rule"),
        };
        self.held.insert(operand, held);
        if let Some(position) = self.reserved.iter().position(|&(reserved, _)| reserved == operand) {
            let (reserved, cell) =
                (self.reserved.remove(position).1, self.procedure.convert(held, true, OnFault::Never));
            self.procedure.steps.push(Step::Fill { reserved, cell });
        }
        held
    }

    fn pass(&mut self, operand: Operand, lazy: bool) -> Slot {
        let (held, fault) = (self.get(operand), self.on_fault(operand, true));
        self.procedure.convert(held, lazy, fault)
    }

    fn run(&mut self, rule: &Rule, target: Operand) -> Held {
        let late = self.is_late(target);
        let take = |this: &mut Self, operand| {
            if late { this.get(operand) } else { Held { slot: this.pass(operand, false), lazy: false } }
        };
        match rule.body {
            Body::Copy => {
                let from = self.get(rule.operands[0]);
                if self.setting.aliasing {
                    from
                } else {
                    Held { slot: self.procedure.define(|slot| Step::Copy { slot, from: from.slot }), ..from }
                }
            }
            Body::Call(function) => {
                let arguments: Vec<Held> = rule.operands.iter().map(|&operand| take(self, operand)).collect();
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

    fn call(&mut self, function: FunctionId, arguments: &[Held], target: Operand) -> Held {
        let fault = self.on_fault(target, self.setting.grammar.functions[function].fallible);
        let (lazy, arguments) = split(arguments);
        let step = |slot| match lazy {
            0 => Step::Call { slot, function, arguments, fault },
            _ => Step::Suspend { slot, function, lazy, arguments, fault },
        };
        self.note_rule(|rule| rule.defined() == Some(target));
        Held { slot: self.procedure.define(step), lazy: lazy != 0 }
    }

    /// Notes which rule the next step runs.
    fn note_rule(&mut self, is_it: impl Fn(&Rule) -> bool) {
        let step = self.procedure.steps.len();
        self.procedure.rules.extend(self.production.rules.iter().position(is_it).map(|rule| (step, rule)));
    }

    fn require(&mut self, rule: &Rule) {
        let (Target::Require { blame, message }, Body::Call(condition)) = (rule.target, rule.body) else { return };
        let arguments = rule.operands.iter().map(|&operand| self.pass(operand, false)).collect();
        let fault = self.setting.on_fault(self.setting.grammar.functions[condition].fallible, true);
        self.note_rule(|other| std::ptr::eq(other, rule));
        self.procedure.steps.push(Step::Require { condition, blame, message, arguments, fault });
    }

    fn visit(&mut self, index: usize, symbol: SymbolId) {
        let (place, deferred) = (Place::Child(index), self.production.children[index].deferred);
        let signature = &self.setting.signatures[symbol];
        let argument = |port: &Port| match operand(place, port, Side::Inherited) {
            operand if deferred => self.get(operand),
            operand if self.is_possible(operand) => Held { slot: self.pass(operand, port.lazy), lazy: port.lazy },
            operand => {
                let slot = self.procedure.define(|slot| Step::Reserve { slot });
                self.reserved.push((operand, slot));
                Held { slot, lazy: true }
            }
        };
        let (lazy, arguments) = split(&signature.inherited.iter().map(argument).collect::<Vec<_>>());
        let tree = self.production.children[index].tree().map(|tree| self.pass(tree, false));
        let results = self.hold_results(index, symbol);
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
                let results = self.hold_results(child, symbol);
                self.procedure.steps.push(Step::Share { child, symbol, results });
            }
        }
    }

    fn hold_results(&mut self, index: usize, symbol: SymbolId) -> Range<Slot> {
        let (ports, is_put_off) =
            (&self.setting.signatures[symbol].synthesized, self.production.children[index].is_put_off());
        let results = self.procedure.new_slots(ports.len());
        for (port, slot) in ports.iter().zip(results.clone()) {
            self.held.insert(
                operand(Place::Child(index), port, Side::Synthesized),
                Held { slot, lazy: is_put_off || port.lazy },
            );
        }
        results
    }
}

/// A bit for each that is a cell, and the slots.
fn split(values: &[Held]) -> (u64, Vec<Slot>) {
    (
        values.iter().rev().fold(0, |mask, held| mask << 1 | u64::from(held.lazy)),
        values.iter().map(|held| held.slot).collect(),
    )
}
