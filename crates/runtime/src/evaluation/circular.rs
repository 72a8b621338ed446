//! Circular attributes. The cells that a value needs are split into strongly connected components,
//! and each of those is worked out again and again, from the starting values, until nothing changes.

use super::cell_table::Cell;
use super::context::Context;
use super::observer::Event;
use crate::diagnostic::Diagnostic;
use crate::forest::Ref;
use crate::value::Value;
use hashbrown::HashMap;
use petgraph::graph::DiGraph;
use petgraph::visit::DfsPostOrder;

/// Each round takes the cells in the order of their needs, so real analyses settle in a few.
const MAX_ROUNDS: usize = 1000;

impl<'a> Context<'a> {
    /// Works out `target` and all that it needs, or gives the link of a deferred child to wait for.
    pub(super) fn solve(&mut self, target: usize) -> Result<(), Ref> {
        let mut graph = DiGraph::<usize, ()>::new();
        let first = graph.add_node(target);
        let (mut nodes, mut work) = (HashMap::<_, _>::from([(target, first)]), vec![first]);
        while let Some(node) = work.pop() {
            let cell = self.cells.get(graph[node]);
            if let Cell::Awaited(link) = cell {
                return Err(link);
            }
            for input in cell.inputs().filter(|&input| self.cells.is_open(input)) {
                let next = *nodes.entry(input).or_insert_with(|| {
                    work.push(graph.add_node(input));
                    work[work.len() - 1]
                });
                graph.add_edge(node, next, ());
            }
        }
        let (mut search, mut ranks) = (DfsPostOrder::new(&graph, first), vec![0; graph.node_count()]);
        std::iter::from_fn(|| search.next(&graph)).enumerate().for_each(|(rank, node)| ranks[node.index()] = rank);
        for mut group in petgraph::algo::kosaraju_scc(&graph) {
            group.sort_by_key(|node| ranks[node.index()]);
            let members: Vec<_> = group.iter().map(|&node| (graph[node], self.cells.get(graph[node]))).collect();
            self.iterate(&members);
        }
        Ok(())
    }

    fn iterate(&mut self, members: &[(usize, Cell<'a>)]) {
        let mut circular = None;
        for &(index, cell) in members {
            if let Cell::Circular { attribute, at, .. } = cell {
                let start = self.initial(attribute);
                self.cells.deliver(index, start);
                circular = Some((attribute, at));
            }
        }
        members.iter().for_each(|&(index, _)| _ = self.force(Value::int(index as i64)));
        let Some((attribute, at)) = circular else { return };
        for _ in 0..MAX_ROUNDS {
            let mut changed = false;
            for &(index, cell) in members {
                let value = self.compute(cell);
                if !value.equals(self.cells.value(index)) {
                    self.cells.deliver(index, value);
                    changed = true;
                }
            }
            if !changed || self.store.has_fault() {
                return;
            }
        }
        if self.is_observed() {
            return self.notify(Event::Unsettled);
        }
        let name = &self.input.language.semantics.attributes[attribute].name;
        let message = format!("the circular attribute `{name}` does not settle here in {MAX_ROUNDS} rounds");
        self.errors.push(Diagnostic::error(self.span(at), message));
    }
}
