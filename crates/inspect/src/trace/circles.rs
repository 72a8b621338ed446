//! Circular attributes. The slots that one needs are split into strongly connected components, and
//! each of those is worked out again and again, from the starting values, until nothing changes.

use super::{Failure, Key, Slot, Trace};
use hashbrown::HashMap;
use petgraph::graph::DiGraph;
use secateur_runtime::ids::AttributeId;

const MAX_ROUNDS: usize = 1000;

impl Trace<'_> {
    pub(super) fn circular(&self, slot: Slot) -> Option<AttributeId> {
        let (Key::Inherited(attribute) | Key::Synthesized(attribute)) = slot.key else { return None };
        self.grammar.attributes[attribute].circular.then_some(attribute)
    }

    /// Works out a slot and all that it needs, those that wait for it included.
    pub(super) fn solve(&mut self, target: Slot) {
        let mut graph = DiGraph::<Slot, ()>::new();
        let first = graph.add_node(target);
        let (mut nodes, mut work) = (HashMap::<_, _>::from([(target, first)]), vec![first]);
        while let Some(node) = work.pop() {
            for input in self.possible_inputs(graph[node]) {
                if input.key != Key::Ok && self.has(input) && !self.is_known(input) {
                    let next = *nodes.entry(input).or_insert_with(|| {
                        work.push(graph.add_node(input));
                        work[work.len() - 1]
                    });
                    graph.add_edge(node, next, ());
                }
            }
        }
        for group in petgraph::algo::kosaraju_scc(&graph) {
            let mut members: Vec<Slot> = group.iter().map(|&node| graph[node]).collect();
            // Slots were found from the needy to the needed.
            members.sort_by_key(|slot| std::cmp::Reverse(nodes[slot]));
            self.settle(&members);
        }
    }

    fn settle(&mut self, members: &[Slot]) {
        let mut is_circular = false;
        for &slot in members {
            let start = self.circular(slot).map(|attribute| self.initial(slot, attribute));
            is_circular |= start.is_some();
            self.set(slot, start);
        }
        members.iter().for_each(|&slot| _ = self.get(slot));
        for _ in (0..MAX_ROUNDS).take_while(|_| is_circular) {
            let mut changed = false;
            for &slot in members {
                let (old, new) = (self.get(slot), self.work_out(slot));
                if old.is_ok_and(|old| !new.is_ok_and(|new| new.equals(old))) {
                    self.set(slot, Some(new));
                    changed = true;
                }
            }
            if !changed {
                return;
            }
        }
        if is_circular {
            let failure = self.fail(Failure::Fault(members[0], "a circular attribute does not settle"));
            members.iter().for_each(|&slot| self.set(slot, Some(Err(failure))));
        }
    }
}
