//! The order of the steps for one production.
//!
//! Each `require` comes as early as it can, so that a wrong reading is cut before its children are
//! visited. Then comes the leftmost child that can be visited. A rule runs when it is first needed.

use super::laziness::Delay;
use super::{Callee, Held, OnFault, Procedure, Setting, Slot, Step, Yield, operand};
use crate::check::{AttributeSet, Reach};
use crate::grammar::{Body, Operand, Place, Production, Rule, Side, Target};
use hashbrown::HashMap;
use secateur_runtime::ids::{FunctionId, ProductionId, SymbolId};
use secateur_runtime::language::{Form, Goal, Port};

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
}

pub(super) fn schedule(setting: &Setting<'_>, id: ProductionId) -> Result<Procedure, Delay> {
    let production = &setting.grammar.productions[id];
    let signature = &setting.signatures[production.symbol];
    let mut arguments: Vec<_> =
        signature.inherited.iter().map(|port| (operand(Place::Parent, port, Side::Inherited), port.lazy)).collect();
    let mut unvisited: Vec<_> = production.symbols().collect();
    if production.form == Form::Append {
        arguments.extend(
            signature.synthesized.iter().map(|port| (operand(Place::Child(0), port, Side::Synthesized), port.lazy)),
        );
        unvisited.remove(0);
    }
    let mut scheduler = Scheduler {
        setting,
        id,
        production,
        reach: setting.dependencies.reach(setting.grammar, production),
        procedure: Procedure::with_arguments(arguments.len()),
        held: arguments.into_iter().enumerate().map(|(slot, (operand, lazy))| (operand, Held { slot, lazy })).collect(),
        reserved: Vec::new(),
        unvisited,
        possible: HashMap::new(),
    };
    scheduler.visit_all()?;
    Ok(scheduler.finish())
}

impl<'s> Scheduler<'s> {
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
                    !self.production.children[index].deferred && !missing.meets(self.setting.dependencies.of_ok(symbol))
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
        while let Some(&(operand, _)) = self.reserved.last() {
            self.get(operand);
        }
        (self.procedure.children, self.procedure.tree) = match production.form {
            Form::Node => (production.children.len(), Yield::Node(self.id)),
            Form::Unit => (1, Yield::Child),
            Form::First | Form::Append => (0, Yield::Same),
        };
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
        let Operand::Attribute(place @ Place::Child(index), attribute, Side::Synthesized) = value else {
            return Vec::new();
        };
        if self.is_late(value) || self.production.form == Form::Append && index == 0 {
            return Vec::new();
        }
        let needs = self.setting.dependencies.of_child(self.setting.grammar, self.production, index, attribute);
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
            (Some(rule), _) => rule.operands.iter().all(|&operand| self.is_possible(operand)),
            (None, Operand::Token(_)) => true,
            (None, _) => {
                self.held.contains_key(&operand)
                    && self.behind(operand).into_iter().all(|operand| self.is_possible(operand))
            }
        };
        self.possible.insert(operand, possible);
        possible
    }

    /// The arguments that a child cannot do without and that cannot be had yet.
    fn missing(&mut self, index: usize, symbol: SymbolId) -> AttributeSet {
        let deferred = self.production.children[index].deferred;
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
        Held { slot: self.procedure.define(step), lazy: lazy != 0 }
    }

    fn require(&mut self, rule: &Rule) {
        let (Target::Require { blame, message }, Body::Call(condition)) = (rule.target, rule.body) else { return };
        let arguments = rule.operands.iter().map(|&operand| self.pass(operand, false)).collect();
        let fault = self.setting.on_fault(self.setting.grammar.functions[condition].fallible, true);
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
        let results = self.procedure.new_slots(signature.synthesized.len());
        for (port, slot) in signature.synthesized.iter().zip(results.clone()) {
            self.held.insert(operand(place, port, Side::Synthesized), Held { slot, lazy: deferred || port.lazy });
        }
        let in_list = matches!(self.production.form, Form::First | Form::Append);
        self.procedure.steps.push(match deferred {
            true => Step::Defer { child: index, symbol, lazy, arguments, results },
            false => Step::Visit {
                place: if in_list { Place::Parent } else { place },
                callee: Callee::Symbol(symbol),
                arguments,
                results,
            },
        });
    }
}

/// A bit for each that is a cell, and the slots.
fn split(values: &[Held]) -> (u64, Vec<Slot>) {
    (
        values.iter().rev().fold(0, |mask, held| mask << 1 | u64::from(held.lazy)),
        values.iter().map(|held| held.slot).collect(),
    )
}
