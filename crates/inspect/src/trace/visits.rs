//! Finding the interpreter's visit to a node.
//!
//! It is mostly a part of the visit to the node's parent. Where that did not get to the node, the interpreter is
//! started there: at the root, at a deferred child, and at a node that comes after a failure.

use super::failures::FailureId;
use super::keys::Key;
use super::nodes::{Kind, Node, NodeId, ROOT};
use super::recording::{Entry, Visit, Visited};
use super::recursion::with_stack;
use super::state::Trace;
use secateur_runtime::evaluation::{Enclosure, Evaluator, Values};
use secateur_runtime::language::{Port, Signature};
use secateur_runtime::value::Value;

impl<'a> Trace<'a> {
    /// The visit to a node. There is none if the node lacks a value on which its `require`s depend.
    pub(super) fn visited(&mut self, node: NodeId) -> Result<Visited, FailureId> {
        if let Some(known) = self.visits[node] {
            return known;
        }
        let visited = with_stack(|| self.visited_by_parent(node).map_or_else(|| self.start_visit(node), Ok));
        *self.visits[node].insert(visited)
    }

    /// What happened in that visit.
    pub(super) fn visit(&mut self, node: NodeId) -> Result<Visit, FailureId> {
        self.visited(node).map(|visited| self.recording().visits[visited.id])
    }

    fn visited_by_parent(&mut self, node: NodeId) -> Option<Visited> {
        let Node { parent, place, kind, .. } = self.nodes[node];
        if self.is_task(node) {
            return None;
        }
        let above = self.visited(parent).ok().filter(|above| above.id != Visited::NOTHING.id)?;
        let own = match self.nodes[parent].kind {
            Kind::Production(id) if !self.is_transparent(id) => self.child_visit(above, place)?,
            Kind::Ambiguity => {
                let recording = self.recording();
                let Visit::Ambiguity { decision, adopted, .. } = recording.visits[above.id] else { return None };
                recording.decisions[decision].visit_to(place, adopted)?
            }
            _ => above,
        };
        Some(match self.recording().visits[own.id] {
            Visit::Built { inner, .. } if kind != Kind::Graft => inner,
            _ => own,
        })
    }

    /// The part of the visit to a production that was to one of its children.
    pub(super) fn child_visit(&self, above: Visited, place: u32) -> Option<Visited> {
        self.recording().entries(above.id).iter().find_map(|entry| match *entry {
            Entry::Child(own, visited) if u32::from(own) == place => Some(visited),
            _ => None,
        })
    }

    /// Whether the runtime visits a node in a task of its own.
    fn is_task(&self, node: NodeId) -> bool {
        node == ROOT || self.nodes[self.nodes[node].parent].kind == Kind::Boundary { deferred: true }
    }

    fn start_visit(&mut self, node: NodeId) -> Result<Visited, FailureId> {
        let Node { kind, symbol, forest, parent, speculative, .. } = self.nodes[node];
        // A partial plan stops where the rules might go on, so it is used only for what they cannot do alone.
        if self.plans().is_partial && !matches!(kind, Kind::Ambiguity | Kind::Graft) {
            return Ok(Visited::NOTHING);
        }
        let tree = self.tree_of(node).map(|slot| self.get(slot)).transpose()?;
        let signature = self.signature(node);
        let inherited = signature.inherited.iter().map(|port| self.argument(node, port));
        let inherited = inherited.collect::<Result<Values<'a>, _>>()?;
        let mut synthesized = Values::from_elem(Value::ZERO, signature.synthesized.len());
        let enclosure = Enclosure { is_alternative: speculative, computed_trees: self.grafts_around(node) };
        let (interpreter, host) = (self.subject.rules.interpreter, self.nodes[parent].forest);
        let result = self.cx.visit_within(enclosure, |cx| match tree {
            Some(tree) => cx.visit_computed(symbol, host, tree, &inherited, &mut synthesized),
            None => interpreter.visit(cx, symbol, forest, &inherited, &mut synthesized),
        });
        Ok(self.recorder.0.borrow_mut().take_visit(result))
    }

    pub(super) fn signature(&self, node: NodeId) -> &'a Signature {
        &self.plans().get(self.cx.goal).signatures[self.nodes[node].symbol]
    }

    /// An inherited value, as a visit takes it. A visit never forces a cell that it is given, and outside a task
    /// the value may depend on that very visit, so there the cell is left empty.
    fn argument(&mut self, node: NodeId, port: &Port) -> Result<Value<'a>, FailureId> {
        if port.lazy && !self.is_task(node) {
            return Ok(self.cx.reserve());
        }
        let value = match self.get(node.slot(Key::Inherited(port.attribute))) {
            Err(failure) if port.decisive && !port.lazy => return Err(failure),
            outcome => self.or_zero(outcome),
        };
        Ok(if port.lazy { self.cx.ready(value) } else { value })
    }

    /// A value to give to the runtime, which takes a zero for one that is missing.
    pub(super) fn or_zero(&self, outcome: Result<Value<'a>, FailureId>) -> Value<'a> {
        self.recorder.0.borrow_mut().has_faults |= outcome.is_err();
        outcome.unwrap_or_default()
    }
}
