//! The value of a slot, read from the recording.
//!
//! A copy takes no step in a visit, so it has the value of its source. A rule that the interpreter did not run,
//! since it comes after a failure, is put off as a cell or is needed by nothing, is called when its value is asked
//! for. A slot with an input that has no value has none either.

use super::caches::State;
use super::failures::{Failure, FailureId};
use super::keys::{Key, Slot};
use super::nodes::{Kind, Node, NodeId};
use super::provenance::Origin;
use super::recording::{Entry, Visit};
use super::recursion::with_stack;
use super::state::Trace;
use secateur_compiler::grammar::{Body, Operand, Place, Rule, Side, Target};
use secateur_runtime::evaluation::{Evaluator, RuleResult, Values};
use secateur_runtime::ids::{AttributeId, FunctionId, ProductionId};
use secateur_runtime::value::Value;

pub(super) type Outcome<'a> = Result<Value<'a>, FailureId>;

impl<'a> Trace<'a> {
    pub(super) fn new_states(&mut self, node: &Node) -> u32 {
        let symbol = &self.grammar.symbols[node.symbol];
        let attributes = 1 + symbol.inherited.len() + symbol.synthesized.len();
        let count = match node.kind {
            Kind::Token => 0,
            Kind::Production(id) => attributes + self.grammar.productions[id].locals.len(),
            _ => attributes,
        };
        let states = &mut self.slots.states;
        states.resize(states.len() + count, State::Unknown);
        (states.len() - count) as u32
    }

    /// Where a slot's state is. A `require` has none, nor has an attribute that the node lacks.
    #[inline]
    pub(crate) fn state_index(&self, Slot { node, key }: Slot) -> Option<usize> {
        let node = &self.nodes[node];
        let symbol = &self.grammar.symbols[node.symbol];
        let find = |all: &[AttributeId], wanted| all.iter().position(|&each| each == wanted);
        let offset = match key {
            _ if node.kind == Kind::Token => return None,
            Key::Require(_) => return None,
            Key::Ok => 0,
            Key::Inherited(attribute) => 1 + find(&symbol.inherited, attribute)?,
            Key::Synthesized(attribute) => 1 + symbol.inherited.len() + find(&symbol.synthesized, attribute)?,
            Key::Local(index) => 1 + symbol.inherited.len() + symbol.synthesized.len() + usize::from(index),
        };
        Some(node.states as usize + offset)
    }

    /// Whether a node has an attribute.
    pub(crate) fn has(&self, slot: Slot) -> bool {
        self.state_index(slot).is_some()
    }

    /// Whether a slot has been looked up.
    pub(crate) fn is_known(&self, slot: Slot) -> bool {
        self.state_index(slot)
            .is_some_and(|index| matches!(self.slots.states[index], State::Known(_) | State::Failed(_)))
    }

    /// The value of a slot. `ok` and a `require` are true, or else a failure.
    pub(crate) fn value(&mut self, slot: Slot) -> Result<Value<'a>, Failure> {
        self.get(slot).map_err(|id| self.failure(id))
    }

    /// Whether a node is ok.
    pub(crate) fn check(&mut self, node: NodeId) -> Result<(), Failure> {
        self.value(node.slot(Key::Ok)).map(drop)
    }

    pub(super) fn failure(&self, id: FailureId) -> Failure {
        self.slots.failures[id]
    }

    pub(super) fn fail(&mut self, failure: Failure) -> FailureId {
        self.slots.failures.push(failure);
        FailureId::new(self.slots.failures.len() - 1)
    }

    pub(super) fn get(&mut self, slot: Slot) -> Outcome<'a> {
        let Some(index) = self.state_index(slot) else {
            return if let Key::Require(_) = slot.key { self.look_up(slot) } else { Ok(Value::ZERO) };
        };
        match self.slots.states[index] {
            State::Known(value) => Ok(value),
            State::Failed(failure) => Err(failure),
            State::InProgress => Err(self.fail(Failure::Cycle(slot))),
            State::Unknown if self.circular(slot).is_some() => {
                self.slots.states[index] = State::InProgress;
                with_stack(|| self.solve(slot));
                self.get(slot)
            }
            State::Unknown => {
                self.slots.states[index] = State::InProgress;
                let outcome = with_stack(|| self.look_up(slot));
                self.slots.states[index] = outcome.map_or_else(State::Failed, State::Known);
                outcome
            }
        }
    }

    /// Gives a slot its value, or its failure.
    pub(super) fn set(&mut self, slot: Slot, outcome: Outcome<'a>) {
        if let Some(index) = self.state_index(slot) {
            self.slots.states[index] = outcome.map_or_else(State::Failed, State::Known);
        }
    }

    pub(super) fn look_up(&mut self, slot: Slot) -> Outcome<'a> {
        if slot.key == Key::Ok {
            return self.look_up_ok(slot.node).map(|()| Value::bool(true));
        }
        match self.origin(slot) {
            Origin::Rule(node, rule) => self.rule_value(slot, node, rule),
            Origin::Passed(from) => self.get(from),
            Origin::Initial(attribute) => {
                let initial = self.grammar.attributes[attribute].initial;
                initial.map_or(Ok(Value::ZERO), |function| self.call(slot, function, &[]))
            }
            Origin::Checks => self.get(slot.node.slot(Key::Ok)),
        }
    }

    fn look_up_ok(&mut self, node: NodeId) -> Result<(), FailureId> {
        let (own, kind) = (node.slot(Key::Ok), self.nodes[node].kind);
        let visit = match kind {
            Kind::Boundary { .. } | Kind::Error | Kind::Token => return Ok(()),
            Kind::Ambiguity | Kind::Graft => self.visit(node)?,
            Kind::Production(id) if !self.is_transparent(id) => self.visit(node).unwrap_or(Visit::Nothing),
            Kind::Production(_) | Kind::UnitChain(_) | Kind::Link => Visit::Nothing,
        };
        let fault = match visit {
            Visit::Production { is_ok: true, .. } | Visit::Ambiguity { adopted: Some(_), .. } => return Ok(()),
            Visit::Ambiguity { decision, undecided, .. } => {
                return Err(self.why_no_reading(node, decision, undecided));
            }
            Visit::Fault(why) => {
                let slot = self.tree_of(node).unwrap_or(own);
                return Err(self.fail(Failure::Fault(slot, why)));
            }
            Visit::Production { fault, .. } => fault,
            _ => None,
        };
        // The reason is in the first rule, `require` or child that has failed.
        self.possible_inputs(own).into_iter().try_for_each(|input| self.get(input).map(drop))?;
        fault.map_or(Ok(()), |why| Err(self.fail(Failure::Fault(own, why))))
    }

    /// The slot of the rule with no result at which the visit to a node has stopped.
    pub(super) fn faulty_rule(&mut self, node: NodeId, id: ProductionId) -> Option<Slot> {
        if self.is_transparent(id) {
            return None;
        }
        let Ok(Visit::Production { fault: Some(_), .. }) = self.visit(node) else { return None };
        let visited = self.visited(node).ok()?;
        let &Entry::Fault(index, _) = self.recording().entries(visited.id).last()? else { return None };
        match self.grammar.productions[id].rules[usize::from(index)].target {
            Target::Value(operand) => self.operand_slot(node, operand),
            Target::Require { .. } => Some(node.slot(Key::Require(index))),
        }
    }

    /// The slot that a rule on `node` means by an operand. A token is none.
    pub(crate) fn operand_slot(&mut self, node: NodeId, operand: Operand) -> Option<Slot> {
        Some(match operand {
            Operand::Token(_) | Operand::Tree { .. } => return None,
            Operand::Local(index) => node.slot(Key::Local(index as u16)),
            Operand::Attribute(place, attribute, Side::Inherited) => {
                self.at(node, place).slot(Key::Inherited(attribute))
            }
            Operand::Attribute(place, attribute, Side::Synthesized) => {
                self.at(node, place).slot(Key::Synthesized(attribute))
            }
        })
    }

    fn at(&mut self, node: NodeId, place: Place) -> NodeId {
        if let Place::Child(index) = place { self.child(node, index) } else { node }
    }

    pub(super) fn operand(&mut self, node: NodeId, operand: Operand) -> Outcome<'a> {
        if let Operand::Token(place) = operand {
            let owner = self.at(node, place);
            return Ok(Value::token(self.first_token(owner)));
        }
        if let Operand::Tree { child, copied } = operand {
            return Ok(self.subtree(node, child, copied));
        }
        self.operand_slot(node, operand).map_or(Ok(Value::ZERO), |slot| self.get(slot))
    }

    /// The values that a rule on `node` reads, if all of them have one.
    pub(crate) fn arguments(&mut self, node: NodeId, rule: &Rule) -> Result<Values<'a>, FailureId> {
        rule.operands.iter().map(|&operand| self.operand(node, operand)).collect()
    }

    /// What the interpreter got from a rule on `node`, if it ran the rule.
    pub(super) fn recorded(&mut self, node: NodeId, rule: &Rule) -> Option<Result<RuleResult<'a>, &'static str>> {
        let Kind::Production(id) = self.nodes[node].kind else { return None };
        if self.is_transparent(id) {
            return None;
        }
        let index = self.grammar.productions[id].rules.iter().position(|each| std::ptr::eq(each, rule))? as u16;
        let visited = self.visited(node).ok()?;
        let (recording, mut found) = (self.recording(), None);
        // A rule that combines several values is a call for each, and the last gives its value.
        for &entry in recording.entries(visited.id) {
            match entry {
                Entry::Fault(own, why) if own == index => return Some(Err(why)),
                Entry::Rule(own, result) if own == index => found = Some(result),
                _ => {}
            }
        }
        match found? {
            // A cell does not say whether its call had a result.
            RuleResult::Cell(cell) => self.cx.peek(cell).filter(|_| !recording.has_faults).map(RuleResult::Value),
            result => Some(result),
        }
        .map(Ok)
    }

    fn rule_value(&mut self, slot: Slot, node: NodeId, rule: &Rule) -> Outcome<'a> {
        let (Body::Call(function) | Body::Combine(function)) = rule.body else {
            return self.operand(node, rule.operands[0]);
        };
        let recorded = self.recorded(node, rule);
        if self.recording().has_faults {
            for &operand in &rule.operands {
                self.operand_slot(node, operand).map(|input| self.get(input)).transpose()?;
            }
        }
        match recorded {
            Some(Ok(RuleResult::Value(value))) => Ok(value),
            Some(Ok(RuleResult::Cut(at))) => Err(self.fail(Failure::Cut(slot, at))),
            Some(Err(why)) => Err(self.fail(Failure::Fault(slot, why))),
            Some(Ok(RuleResult::Cell(_))) | None => self.apply(slot, node, rule, function),
        }
    }

    /// Calls a rule that the interpreter did not run.
    fn apply(&mut self, slot: Slot, node: NodeId, rule: &Rule, function: FunctionId) -> Outcome<'a> {
        let arguments = self.arguments(node, rule)?;
        if rule.body == Body::Combine(function) {
            return arguments[1..]
                .iter()
                .try_fold(arguments[0], |front, &back| self.call(slot, function, &[front, back]));
        }
        let value = self.call(slot, function, &arguments)?;
        match rule.target {
            Target::Require { blame, .. } if !value.is_true() => {
                let at = blame.and_then(|blame| self.call(slot, blame, &arguments).ok()).filter(|at| at.is_true());
                Err(self.fail(Failure::Cut(slot, at.map_or(self.first_token(node), Value::as_token))))
            }
            _ => Ok(value),
        }
    }

    /// Has the interpreter call a function. If that has no result, the failure is put down to `slot`.
    pub(crate) fn call(&mut self, slot: Slot, function: FunctionId, arguments: &[Value<'a>]) -> Outcome<'a> {
        let interpreter = self.subject.rules.interpreter;
        let value = self.cx.with_more_stack(|cx| interpreter.call(&mut cx.store, function, arguments));
        self.cx.store.take_fault().map_or(Ok(value), |why| Err(self.fail(Failure::Fault(slot, why))))
    }
}
