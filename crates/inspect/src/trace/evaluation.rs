//! Working out a slot on demand.

use super::order::{self, Check};
use super::{Failure, FailureId, Key, Kind, Node, NodeId, Origin, Slot, Trace, with_stack};
use hashbrown::HashMap;
use secateur_compiler::expression::call;
use secateur_compiler::grammar::{Body, Grammar, Operand, Place, Rule, Side, Target};
use secateur_runtime::ids::{AttributeId, FunctionId, ProductionId, SymbolId};
use secateur_runtime::value::Value;
use smallvec::SmallVec;
use std::rc::Rc;

pub(super) type Outcome<'a> = Result<Value<'a>, FailureId>;
pub(crate) type Values<'a> = SmallVec<[Value<'a>; 4]>;

/// A function, and the identities of its arguments.
type Call = (FunctionId, SmallVec<[usize; 4]>);

#[derive(Clone, Copy)]
enum State<'a> {
    Unknown,
    Entered,
    Known(Value<'a>),
    Failed(FailureId),
}

pub(super) struct Memory<'a> {
    /// For each node: `ok`, the inherited attributes, the synthesized ones and the locals.
    states: Vec<State<'a>>,
    failures: Vec<Failure>,
    orders: Vec<Option<Rc<[Check]>>>,
    /// The results of calls in readings. The same call gives the same object, so that an ambiguity
    /// which is reached twice knows its inherited values again. With each, whether it is unproven.
    calls: HashMap<Call, (Value<'a>, bool)>,
}

impl Memory<'_> {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let orders = vec![None; grammar.productions.len()];
        Self { states: Vec::new(), failures: Vec::new(), orders, calls: HashMap::new() }
    }
}

impl<'a> Trace<'a> {
    pub(super) fn new_states(&mut self, node: &Node) -> u32 {
        let symbol = &self.grammar.symbols[node.symbol];
        let attributes = 1 + symbol.inherited.len() + symbol.synthesized.len();
        let count = match node.kind {
            Kind::Token => 0,
            Kind::Production(id) => attributes + self.grammar.productions[id].locals.len(),
            _ => attributes,
        };
        let states = &mut self.evaluation.states;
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

    /// Whether a slot has been worked out.
    pub(crate) fn is_known(&self, slot: Slot) -> bool {
        self.state_index(slot)
            .is_some_and(|index| matches!(self.evaluation.states[index], State::Known(_) | State::Failed(_)))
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
        self.evaluation.failures[id]
    }

    pub(super) fn fail(&mut self, failure: Failure) -> FailureId {
        self.evaluation.failures.push(failure);
        FailureId::new(self.evaluation.failures.len() - 1)
    }

    pub(super) fn get(&mut self, slot: Slot) -> Outcome<'a> {
        let Some(index) = self.state_index(slot) else {
            return if let Key::Require(_) = slot.key { self.work_out(slot) } else { Ok(Value::ZERO) };
        };
        match self.evaluation.states[index] {
            State::Known(value) => Ok(value),
            State::Failed(failure) => Err(failure),
            State::Entered => Err(self.fail(Failure::Cycle(slot))),
            State::Unknown if self.circular(slot).is_some() => {
                self.solve(slot);
                self.get(slot)
            }
            State::Unknown => {
                self.evaluation.states[index] = State::Entered;
                let outcome = with_stack(|| self.work_out(slot));
                self.evaluation.states[index] = outcome.map_or_else(State::Failed, State::Known);
                outcome
            }
        }
    }

    /// Gives a slot a value, or makes it unknown.
    pub(super) fn set(&mut self, slot: Slot, outcome: Option<Outcome<'a>>) {
        if let Some(index) = self.state_index(slot) {
            self.evaluation.states[index] =
                outcome.map_or(State::Unknown, |each| each.map_or_else(State::Failed, State::Known));
        }
    }

    pub(super) fn initial(&mut self, slot: Slot, attribute: AttributeId) -> Outcome<'a> {
        self.grammar.attributes[attribute].initial.map_or(Ok(Value::ZERO), |function| self.call(slot, function, &[]))
    }

    pub(super) fn work_out(&mut self, slot: Slot) -> Outcome<'a> {
        if slot.key == Key::Ok {
            match self.nodes[slot.node].kind {
                Kind::Production(id) => self.check_production(slot.node, id)?,
                Kind::Ambiguity => self.decide(slot.node)?,
                Kind::UnitChain(_) => {
                    let child = self.child(slot.node, 0);
                    return self.get(child.slot(Key::Ok));
                }
                Kind::Graft => return self.check_graft(slot.node),
                Kind::Link => _ = self.linked(slot.node).map(|target| self.get(target.slot(Key::Ok))).transpose()?,
                _ => {}
            }
            return Ok(Value::bool(true));
        }
        match self.origin(slot) {
            Origin::Rule(node, rule) => self.run(slot, node, rule),
            Origin::Passed(from) => self.get(from),
            Origin::Initial(attribute) => self.initial(slot, attribute),
            Origin::Checks => self.get(slot.node.slot(Key::Ok)),
        }
    }

    fn check_production(&mut self, node: NodeId, id: ProductionId) -> Result<(), FailureId> {
        self.order(id).iter().try_for_each(|&check| {
            let slot = self.checked(node, check);
            self.get(slot).map(drop)
        })
    }

    pub(super) fn checked(&mut self, node: NodeId, check: Check) -> Slot {
        match check {
            Check::Require(rule) => node.slot(Key::Require(rule)),
            Check::Child(index) => self.child(node, index.into()).slot(Key::Ok),
        }
    }

    pub(super) fn order(&mut self, id: ProductionId) -> Rc<[Check]> {
        if let Some(order) = &self.evaluation.orders[id] {
            return order.clone();
        }
        let needs = |symbol| self.decisive(symbol, Side::Inherited).collect();
        let order = order::checks(&self.grammar.productions[id], needs).into();
        self.evaluation.orders[id].insert(order).clone()
    }

    /// The attributes on one side that pruning works out in the visit to a symbol.
    pub(super) fn decisive(&self, symbol: SymbolId, side: Side) -> impl Iterator<Item = AttributeId> + use<'a> {
        let signature = self.subject.rules.language.semantics.pruning.get(symbol.index());
        let ports = signature.map(|each| if side == Side::Inherited { &each.inherited } else { &each.synthesized });
        ports.into_iter().flat_map(|ports| ports.iter()).filter(|port| !port.lazy).map(|port| port.attribute)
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

    fn operand(&mut self, node: NodeId, operand: Operand) -> Outcome<'a> {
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

    fn run(&mut self, slot: Slot, node: NodeId, rule: &Rule) -> Outcome<'a> {
        let function = match rule.body {
            Body::Copy => return self.operand(node, rule.operands[0]),
            Body::Call(function) | Body::Combine(function) => function,
        };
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

    pub(crate) fn call(&mut self, slot: Slot, function: FunctionId, arguments: &[Value<'a>]) -> Outcome<'a> {
        let key =
            self.nodes[slot.node].speculative.then(|| (function, arguments.iter().map(|each| each.bits()).collect()));
        if let Some(&(known, unproven)) = key.as_ref().and_then(|key| self.evaluation.calls.get(key)) {
            self.decisions.doubt(unproven);
            return Ok(known);
        }
        self.store.unproven = false;
        let value = call(&self.grammar.functions, &mut self.store, function, arguments);
        if let Some(why) = self.store.take_fault() {
            return Err(self.fail(Failure::Fault(slot, why)));
        }
        self.decisions.doubt(self.store.unproven);
        self.evaluation.calls.extend(key.map(|key| (key, (value, self.store.unproven))));
        Ok(value)
    }
}
