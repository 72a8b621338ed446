//! Where a value comes from.

use super::keys::{Key, Slot};
use super::nodes::{Kind, NodeId, ROOT};
use super::route_table::Source;
use super::state::Trace;
use secateur_compiler::grammar::{Body, Operand, Place, Role, Rule, Side};
use secateur_compiler::plan::Step;
use secateur_compiler::types::Type;
use secateur_runtime::ids::{AttributeId, ProductionId};
use smallvec::SmallVec;

/// What gives a slot its value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Origin<'a> {
    /// A rule of this node's production.
    Rule(NodeId, &'a Rule),
    /// An ambiguity, a boundary or an error hands it on.
    Passed(Slot),
    /// The attribute's declaration: at the root, and for text with an error.
    Initial(AttributeId),
    /// The node's checks: it is `ok`, or comes from an ambiguity with no reading.
    Checks,
}

pub(crate) type Slots = SmallVec<[Slot; 4]>;

impl<'a> Trace<'a> {
    /// The node whose rules define a slot.
    pub(crate) fn defining_node(&self, slot: Slot) -> NodeId {
        if let Key::Inherited(_) = slot.key { self.nodes[slot.node].parent } else { slot.node }
    }

    pub(crate) fn origin(&mut self, slot: Slot) -> Origin<'a> {
        let home = self.defining_node(slot);
        let production = self.production(home);
        let target = match slot.key {
            Key::Ok => return Origin::Checks,
            Key::Require(index) => {
                return production.map_or(Origin::Checks, |each| Origin::Rule(home, &each.rules[usize::from(index)]));
            }
            Key::Inherited(attribute) if slot.node == ROOT => return Origin::Initial(attribute),
            Key::Inherited(attribute) if self.is_shared(slot.node) => {
                return self
                    .linked(slot.node)
                    .map_or(Origin::Initial(attribute), |target| Origin::Passed(target.slot(slot.key)));
            }
            Key::Inherited(_) if production.is_none() => return Origin::Passed(home.slot(slot.key)),
            Key::Synthesized(attribute) if production.is_none() => return self.handed_up(home, attribute),
            Key::Inherited(attribute) => {
                Operand::Attribute(Place::Child(self.nodes[slot.node].place as usize), attribute, Side::Inherited)
            }
            Key::Synthesized(attribute) => Operand::Attribute(Place::Parent, attribute, Side::Synthesized),
            Key::Local(index) => Operand::Local(index.into()),
        };
        production.and_then(|each| each.definition(target)).map_or(Origin::Checks, |rule| Origin::Rule(home, rule))
    }

    fn handed_up(&mut self, node: NodeId, attribute: AttributeId) -> Origin<'a> {
        let (given, key) = (node.slot(Key::Inherited(attribute)), Key::Synthesized(attribute));
        let kind = self.nodes[node].kind;
        match kind {
            Kind::Ambiguity => self.chosen(node).map_or(Origin::Checks, |reading| Origin::Passed(reading.slot(key))),
            Kind::Boundary { .. } if self.caught_failure(node).is_none() => {
                Origin::Passed(self.child(node, 0).slot(key))
            }
            Kind::UnitChain(route) => match self.routes.all[route].source(attribute) {
                Source::Below => Origin::Passed(self.child(node, 0).slot(key)),
                Source::Inherited => Origin::Passed(given),
                Source::Initial => Origin::Initial(attribute),
            },
            Kind::Graft => Origin::Passed(self.child(node, 0).slot(key)),
            Kind::Link => {
                self.linked(node).map_or(Origin::Initial(attribute), |target| Origin::Passed(target.slot(key)))
            }
            _ if self.has(given) => Origin::Passed(given),
            _ => Origin::Initial(attribute),
        }
    }

    /// The slots on which a slot's value rests. A failure rests on its cause alone.
    pub(crate) fn inputs(&mut self, slot: Slot) -> Slots {
        let (outcome, inputs) = (self.value(slot), self.possible_inputs(slot));
        let Err(failure) = outcome else { return inputs };
        let is_choice = (slot.key, self.nodes[slot.node].kind) == (Key::Ok, Kind::Ambiguity);
        let is_cause = |&each: &Slot| !is_choice && self.value(each).is_err_and(|own| own.slot() == failure.slot());
        let cause = inputs.iter().copied().find(is_cause);
        cause.map_or(inputs, |cause| smallvec::smallvec![cause])
    }

    /// All that a slot reads, unless a failure stops it.
    pub(crate) fn possible_inputs(&mut self, slot: Slot) -> Slots {
        let origin = self.origin(slot);
        let mut inputs = match (slot.key, self.nodes[slot.node].kind) {
            (Key::Ok, Kind::Ambiguity) => self.children(slot.node).map(|each| each.slot(Key::Ok)).collect(),
            (Key::Ok, Kind::Production(id)) => self.checks(slot.node, id),
            (Key::Synthesized(_), Kind::Ambiguity) => smallvec::smallvec![slot.node.slot(Key::Ok)],
            (Key::Synthesized(_), Kind::Boundary { .. }) | (Key::Ok, Kind::UnitChain(_)) => {
                smallvec::smallvec![self.child(slot.node, 0).slot(Key::Ok)]
            }
            (Key::Synthesized(_), Kind::Graft) => self.tree_of(slot.node).into_iter().collect(),
            (Key::Ok, Kind::Graft) => {
                self.tree_of(slot.node).into_iter().chain([self.child(slot.node, 0).slot(Key::Ok)]).collect()
            }
            (Key::Ok, Kind::Link) => self.linked(slot.node).map(|target| target.slot(Key::Ok)).into_iter().collect(),
            _ => Slots::new(),
        };
        match origin {
            Origin::Rule(node, rule) => {
                inputs.extend(rule.operands.iter().filter_map(|&each| self.operand_slot(node, each)))
            }
            Origin::Passed(from) => inputs.push(from),
            Origin::Initial(_) | Origin::Checks => {}
        }
        inputs
    }

    /// The `require`s of a node and the `ok` of its children, in the order in which pruning takes them. Before them
    /// comes the rule with no result at which the visit has stopped, if there is one.
    fn checks(&mut self, node: NodeId, id: ProductionId) -> Slots {
        let (production, procedure) = (&self.grammar.productions[id], &self.plans().pruning.procedures[id]);
        let mut checks = Slots::from_iter(self.faulty_rule(node, id));
        for (index, step) in procedure.steps.iter().enumerate() {
            match *step {
                Step::Require { .. } => {
                    let rule = procedure.rules.iter().find(|rule| rule.0 == index);
                    checks.extend(
                        rule.map(|rule| node.slot(Key::Require(rule.1 as u16))).filter(|own| !checks.contains(own)),
                    );
                }
                Step::Visit { place: Place::Child(child), .. }
                | Step::Defer { child, .. }
                | Step::Graft { child, .. } => {
                    checks.push(self.child(node, child).slot(Key::Ok));
                }
                _ => {}
            }
        }
        // No step names the children of a hole, of a list in a loop, or of a production that has no node.
        for (index, _) in production.symbols().filter(|&(index, _)| production.children[index].role != Role::Shared) {
            let check = self.child(node, index).slot(Key::Ok);
            if !checks.contains(&check) {
                checks.push(check);
            }
        }
        checks
    }

    /// The slot that this one is a copy of.
    pub(crate) fn copied(&mut self, slot: Slot) -> Option<Slot> {
        match self.origin(slot) {
            Origin::Passed(from) => Some(from),
            Origin::Rule(node, rule) if rule.body == Body::Copy => self.operand_slot(node, rule.operands[0]),
            _ => None,
        }
    }

    /// The slot where a value was made, and the number of rules that have copied it since.
    pub(crate) fn maker(&mut self, mut slot: Slot) -> (Slot, usize) {
        let (mut path, mut lap) = (Vec::new(), slot);
        let (maker, mut copies) = loop {
            if let Some(&known) = self.makers.get(&slot) {
                break known;
            }
            let Some(from) = self.copied(slot) else { break (slot, 0) };
            path.push(std::mem::replace(&mut slot, from));
            // The copies of a circular attribute can go round; Brent's method sees that.
            if slot == lap {
                break (slot, 0);
            }
            lap = if path.len().is_power_of_two() { slot } else { lap };
        };
        for (index, slot) in path.into_iter().enumerate().rev() {
            copies += usize::from(self.production(self.defining_node(slot)).is_some());
            self.makers.extend((index % 8 == 0).then_some((slot, (maker, copies))));
        }
        (maker, copies)
    }

    pub(crate) fn type_of(&self, slot: Slot) -> &'a Type {
        match slot.key {
            Key::Ok | Key::Require(_) => &Type::Bool,
            Key::Inherited(attribute) | Key::Synthesized(attribute) => &self.grammar.attributes[attribute].ty,
            Key::Local(index) => self
                .production(slot.node)
                .and_then(|each| each.local_types.get(usize::from(index)))
                .unwrap_or(&Type::Unknown),
        }
    }

    pub(crate) fn name_of(&self, slot: Slot) -> &'a str {
        match slot.key {
            Key::Ok => "ok",
            Key::Require(_) => "require",
            Key::Inherited(attribute) | Key::Synthesized(attribute) => &self.grammar.attributes[attribute].name,
            Key::Local(index) => self.production(slot.node).map_or("", |each| &each.locals[usize::from(index)]),
        }
    }
}
