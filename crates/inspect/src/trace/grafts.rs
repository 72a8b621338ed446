//! Computed children. The runtime grafts the tree that a rule gives onto the forest, and it is unfolded there.
//!
//! A child of the same node that stands in such a tree hangs under a hole. If it is shared, its own
//! place holds a link to the node under the hole. If the runtime gave the hole the results of the child's visit
//! in place, the hole holds a link to that; so forwards that nest do not double the nodes.

use super::keys::{Key, Slot};
use super::nodes::{Kind, Node, NodeId};
use super::recording::Visit;
use super::state::Trace;
use secateur_compiler::grammar::Role;
use secateur_compiler::plan::Step;
use secateur_runtime::evaluation::Values;
use secateur_runtime::forest::Ref;
use secateur_runtime::value::Value;

impl<'a> Trace<'a> {
    /// Whether a rule has made a node of the forest, or introduced a token.
    pub(super) fn is_made(&self, node: Ref) -> bool {
        match node.as_token() {
            Some(token) => self.subject.tokens.is_introduced(token),
            None => self.recording().is_computed(node),
        }
    }

    /// How many computed trees a node is in, with none of the user's own nodes between them.
    pub(super) fn grafts_around(&self, node: NodeId) -> u32 {
        let around = self.ancestors(node).take_while(|&above| self.nodes[above].made);
        around.filter(|&above| self.nodes[above].kind == Kind::Graft).count() as u32
    }

    /// A child as a value.
    pub(super) fn subtree(&mut self, node: NodeId, index: usize, copied: bool) -> Value<'a> {
        let child = self.child(node, index);
        let Node { forest, symbol, .. } = self.nodes[child];
        let hole = self.grammar.symbols[symbol].hole.unwrap_or_default();
        if copied {
            return self.cx.copy_subtree(forest, hole);
        }
        let visit = self.visit_in_place(child);
        self.cx.subtree(forest, hole, visit.as_ref().map(|(tree, values)| (*tree, &values[..])))
    }

    /// The tree of a child and the values that its visit took and gave, if the plan lets a hole use them.
    fn visit_in_place(&mut self, child: NodeId) -> Option<(Ref, Values<'a>)> {
        let Node { parent, place, .. } = self.nodes[child];
        let (Kind::Production(id), signature) = (self.nodes[parent].kind, self.signature(child)) else { return None };
        let is_usable =
            |step: &Step| matches!(*step, Step::Subtree { child, visit: Some(_), .. } if child == place as usize);
        if !self.plans().get(self.cx.goal).procedures[id].steps.iter().any(is_usable)
            || signature.inherited.iter().any(|port| port.lazy)
        {
            return None;
        }
        let inherited = signature.inherited.iter().map(|port| (port, Key::Inherited(port.attribute)));
        let synthesized = signature.synthesized.iter().map(|port| (port, Key::Synthesized(port.attribute)));
        let mut values = Values::new();
        for (port, key) in inherited.chain(synthesized) {
            let outcome = if port.lazy { Ok(self.cx.reserve()) } else { self.get(child.slot(key)) };
            values.push(self.or_zero(outcome));
        }
        Some((self.visited(child).map_or(Ref::FAILED, |visited| visited.tree), values))
    }

    /// The local value that is the tree of a graft.
    pub(crate) fn tree_of(&mut self, graft: NodeId) -> Option<Slot> {
        let Node { parent, place, kind: Kind::Graft, .. } = self.nodes[graft] else { return None };
        self.operand_slot(parent, self.production(parent)?.children[place as usize].tree()?)
    }

    /// What the runtime has put under a graft or a hole.
    pub(super) fn visit_under(&mut self, node: NodeId) -> Option<Visit> {
        if self.nodes[node].kind == Kind::Graft {
            return self.visit(node).ok();
        }
        self.production(node).filter(|production| production.hole)?;
        let visited = self.visited(node).ok()?;
        self.child_visit(visited, 0).map(|child| self.recording().visits[child.id])
    }

    /// Whether the child under `hole` is the same piece of the forest as `child`.
    fn holds(&self, hole: NodeId, child: NodeId) -> bool {
        let (hole, child) = (&self.nodes[hole], &self.nodes[child]);
        (hole.symbol, self.cx.nodes().child(hole.forest, 0)) == (child.symbol, child.forest)
    }

    /// The child that a hole holds, at its own place.
    pub(super) fn child_in_place(&mut self, hole: NodeId) -> Option<NodeId> {
        let mut node = hole;
        loop {
            let graft = self.ancestors(node).find(|&above| self.nodes[above].kind == Kind::Graft)?;
            node = self.nodes[graft].parent;
            let mut parsed =
                self.children(node).filter(|&child| !matches!(self.nodes[child].kind, Kind::Graft | Kind::Token));
            if let Some(child) = parsed.find(|&child| self.holds(hole, child)) {
                return Some(child);
            }
        }
    }

    fn role(&self, node: NodeId) -> Option<Role> {
        Some(self.production(self.nodes[node].parent)?.children[self.nodes[node].place as usize].role)
    }

    pub(super) fn add_link(&mut self, node: Node, target: NodeId) {
        self.links.insert(NodeId::new(self.nodes.len()), Some(target));
        self.add(Node { kind: Kind::Link, ..node });
    }

    /// Whether a node is the place of a shared child.
    pub(crate) fn is_shared(&self, node: NodeId) -> bool {
        self.nodes[node].kind == Kind::Link && self.role(node) == Some(Role::Shared)
    }

    /// The node that a link stands for. There is none if an error has taken the place of its hole.
    pub(crate) fn linked(&mut self, link: NodeId) -> Option<NodeId> {
        if let Some(&known) = self.links.get(&link) {
            return known;
        }
        let host = self.nodes[link].parent;
        let forward = self.production(host).filter(|_| self.is_shared(link))?.forward?;
        let (forward, mut found) = (self.child(host, forward), None);
        self.walk(forward, |trace, node| {
            let is_hole = trace.production(node).is_some_and(|production| production.hole);
            if is_hole && found.is_none() && trace.holds(node, link) {
                found = Some(trace.child(node, 0));
            }
            found.is_none() && trace.nodes[node].made && trace.caught_failure(node).is_none()
        });
        self.links.insert(link, found);
        found
    }
}
