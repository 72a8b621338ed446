//! Computed children. The tree that a rule gives is grafted onto the forest and unfolded there.
//!
//! A child of the same node that stands in such a tree hangs under a hole. If it is shared, its own
//! place holds a link to the node under the hole. If it is attributed in place, and the hole gives it
//! the same values, the hole holds a link to it; so forwards that nest do not double the work.

use super::evaluation::Outcome;
use super::{Failure, FailureId, Key, Kind, Node, NodeId, Slot, Trace};
use hashbrown::HashMap;
use secateur_compiler::grammar::Role;
use secateur_runtime::forest::Ref;
use secateur_runtime::value::{Object, Value};
use std::ops::Range;

/// How many computed trees may enclose each other with none of the user's own nodes between them.
const MAX_DEPTH: usize = 1000;
const MAX_FOREST_WORDS: usize = 1 << 27;

#[derive(Default)]
pub(super) struct Memory {
    /// The words of the forest that grafts have added, in order.
    added: Vec<Range<usize>>,
    /// For each hole, the child that it holds, at its own place.
    holes: HashMap<Ref, NodeId>,
    links: HashMap<NodeId, Option<NodeId>>,
    /// Why a graft has no tree.
    failures: HashMap<NodeId, FailureId>,
    /// Set once the depth is passed, so that the trees around give up too.
    endless: bool,
}

impl<'a> Trace<'a> {
    /// Whether a rule has made a node of the forest, or introduced a token.
    pub(super) fn is_made(&self, node: Ref) -> bool {
        let added = &self.grafts.added;
        match node.as_token() {
            Some(token) => self.subject.tokens.is_introduced(token),
            None => added
                .get(added.partition_point(|words| words.end <= node.offset()))
                .is_some_and(|words| words.contains(&node.offset())),
        }
    }

    /// A child as a value.
    pub(super) fn subtree(&mut self, node: NodeId, index: usize, copied: bool) -> Value<'a> {
        let child = self.child(node, index);
        let (forest, hole) =
            (self.nodes[child].forest, self.grammar.symbols[self.nodes[child].symbol].hole.unwrap_or_default());
        match copied {
            true => self.store.copy_subtree(&mut self.forest, forest, hole),
            false => self.store.subtree(forest, hole, &[Value::int(child.0.into())]),
        }
    }

    /// The local value that is the tree of a graft.
    pub(crate) fn tree_of(&mut self, graft: NodeId) -> Option<Slot> {
        let Node { parent, place, kind: Kind::Graft, .. } = self.nodes[graft] else { return None };
        self.operand_slot(parent, self.production(parent)?.children[place as usize].tree()?)
    }

    /// The forest under a graft, unless there is none.
    pub(super) fn graft(&mut self, graft: NodeId) -> Option<Ref> {
        let slot = self.tree_of(graft)?;
        let grafted = self.get(slot).and_then(|tree| self.add_tree(slot, tree));
        grafted.map_err(|failure| self.grafts.failures.insert(graft, failure)).ok()
    }

    fn add_tree(&mut self, slot: Slot, tree: Value<'a>) -> Result<Ref, FailureId> {
        let around = self.ancestors(slot.node).take_while(|&above| self.nodes[above].made);
        let depth = around.filter(|&above| self.nodes[above].kind == Kind::Graft).count();
        self.grafts.endless |= depth >= MAX_DEPTH;
        if self.grafts.endless && self.nodes[slot.node].made {
            return Err(self.fail(Failure::Fault(slot, "this forwards without end")));
        }
        let (nodes, host) = (self.forest.nodes(), self.nodes[slot.node].forest);
        let (site, start) =
            (nodes.children(host).find_map(Ref::as_token).unwrap_or_else(|| nodes.first_token(host)), nodes.0.len());
        let mut note_hole =
            |hole, child: &[Value<'a>]| _ = self.grafts.holes.insert(hole, NodeId(child[0].as_int() as u32));
        let root = self.forest.graft(self.subject.input(), tree, site, MAX_FOREST_WORDS, &mut note_hole);
        self.grafts.added.push(start..self.forest.nodes().0.len());
        root.map_err(|why| self.fail(Failure::Fault(slot, why)))
    }

    pub(super) fn check_graft(&mut self, graft: NodeId) -> Outcome<'a> {
        let child = self.child(graft, 0);
        self.grafts.failures.get(&graft).copied().map_or_else(|| self.get(child.slot(Key::Ok)), Err)
    }

    fn role(&self, node: NodeId) -> Option<Role> {
        Some(self.production(self.nodes[node].parent)?.children[self.nodes[node].place as usize].role)
    }

    /// For a hole, the node in place that has the same inherited values, if there is one.
    pub(super) fn twin_in_place(&mut self, hole: NodeId) -> Option<NodeId> {
        let own = *self.grafts.holes.get(&self.nodes[hole].forest)?;
        if matches!(self.nodes[own].kind, Kind::Link | Kind::Boundary { deferred: true }) {
            return None;
        }
        let ports = &self.subject.rules.language.semantics.complete.get(self.nodes[hole].symbol.index())?.inherited;
        // Comparing two maps takes time for their size, so they count as the same only if they are one.
        let same = |a: Value<'a>, b| a.is(b) || !matches!(a.as_object(), Some(Object::Binding(_))) && a.equals(b);
        let is_same = ports.iter().all(|port| {
            let mut value = |node: NodeId| self.get(node.slot(Key::Inherited(port.attribute))).ok();
            !port.lazy && value(hole).zip(value(own)).is_some_and(|(a, b)| same(a, b))
        });
        is_same.then_some(own)
    }

    pub(super) fn add_link(&mut self, node: Node, target: NodeId) {
        self.grafts.links.insert(NodeId::new(self.nodes.len()), Some(target));
        self.add(Node { kind: Kind::Link, ..node });
    }

    /// Whether a node is the place of a shared child.
    pub(crate) fn is_shared(&self, node: NodeId) -> bool {
        self.nodes[node].kind == Kind::Link && self.role(node) == Some(Role::Shared)
    }

    /// The node that a link stands for. There is none if an error has taken the place of its hole.
    pub(crate) fn linked(&mut self, link: NodeId) -> Option<NodeId> {
        if let Some(&known) = self.grafts.links.get(&link) {
            return known;
        }
        let host = self.nodes[link].parent;
        let forward = self.production(host).filter(|_| self.is_shared(link))?.forward?;
        let (forward, mut found) = (self.child(host, forward), None);
        self.walk(forward, |trace, node| {
            let is_hole = trace.production(node).is_some_and(|production| production.hole);
            if is_hole && found.is_none() && trace.grafts.holes.get(&trace.nodes[node].forest) == Some(&link) {
                found = Some(trace.child(node, 0));
            }
            found.is_none() && trace.nodes[node].made && trace.caught_failure(node).is_none()
        });
        self.grafts.links.insert(link, found);
        found
    }
}
