//! The LR(1) automaton, by Pager's method ("A practical general method for constructing LR(k)
//! parsers"): a new state is merged with one that has the same items if the two are weakly
//! compatible, which never adds a conflict.
//!
//! The LR(0) states, or cores, are built first, with where each lookahead comes from. The rules are
//! never empty, so a lookahead passes through a closure only along rules of one symbol.

use super::rules::{Column, Part, Rules};
use super::terminals::{Ends, Side, Terminals};
use crate::grammar::Grammar;
use hashbrown::HashMap;
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::{StateId, TerminalId};
use smallvec::SmallVec;
use std::collections::VecDeque;

/// The most states. Rows and actions must fit in 16 bits together.
const MAX_STATES: usize = 30_000;

/// A rule with a place in it. The rules from `rules.len()` on lead from each entry to its symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Item {
    pub(super) rule: u32,
    pub(super) dot: u32,
}

/// A nonterminal in the closure of a core, and what can follow it there.
#[derive(Default)]
struct ClosureEntry {
    always: Terminals,
    /// The items of the kernel whose lookaheads can follow it too.
    after: SmallVec<[usize; 2]>,
}

struct Edge {
    part: Part,
    core: usize,
    /// For each item of the next core, whose lookahead it has: an item of the kernel, or from
    /// `kernel.len()` on, a nonterminal of the closure.
    sources: SmallVec<[usize; 4]>,
}

struct Core {
    kernel: Vec<Item>,
    /// The symbol that leads to it.
    part: Option<Part>,
    closure: Vec<ClosureEntry>,
    edges: Vec<Edge>,
    states: Vec<usize>,
}

pub(super) struct State {
    /// The symbol that leads to it.
    pub(super) part: Option<Part>,
    pub(super) kernel: Vec<(Item, Terminals)>,
    pub(super) edges: Vec<(Part, StateId)>,
}

/// The states. The first has no items, so that 0 is never a row to go to; the entries follow.
pub(super) struct Automaton {
    pub(super) states: Vec<State>,
}

struct Builder<'b> {
    grammar: &'b Grammar,
    rules: &'b Rules,
    entries: Vec<[Part; 1]>,
    by_column: Vec<Vec<usize>>,
    first: Ends<'b>,
    cores: Vec<Core>,
}

/// A state while its lookaheads still grow.
struct GrowingState {
    core: usize,
    lookaheads: Vec<Terminals>,
    next: Vec<usize>,
    waiting: bool,
}

pub(super) fn too_large(grammar: &Grammar) -> Diagnostic {
    Diagnostic::error(grammar.symbols[grammar.start].span, "the parser for this grammar has too many states")
}

impl Automaton {
    pub(super) fn new(grammar: &Grammar, rules: &Rules) -> Result<Self, Diagnostic> {
        let entries = rules.entries.iter().map(|symbol| [Part::Column(Column(symbol.0))]).collect();
        let first = Ends::new(grammar, rules, Side::First);
        let mut builder = Builder { grammar, rules, entries, by_column: rules.by_column(), first, cores: Vec::new() };
        builder.build_cores()?;
        let drafts = builder.build_states()?;
        Ok(builder.finish(&drafts))
    }

    pub(super) fn entry(index: usize) -> StateId {
        StateId::new(index + 1)
    }
}

impl Builder<'_> {
    fn right(&self, rule: u32) -> &[Part] {
        let rules = &self.rules.rules;
        rules.get(rule as usize).map_or_else(|| &self.entries[rule as usize - rules.len()][..], |rule| &rule.right)
    }

    fn build_cores(&mut self) -> Result<(), Diagnostic> {
        let core = |kernel, part| Core { kernel, part, closure: Vec::new(), edges: Vec::new(), states: Vec::new() };
        let entries =
            (0..self.entries.len()).map(|index| Item { rule: (self.rules.rules.len() + index) as u32, dot: 0 });
        self.cores = entries.map(|item| core(vec![item], None)).collect();
        let mut numbers: HashMap<Vec<Item>, usize> = HashMap::new();
        let mut places = vec![usize::MAX; self.by_column.len()];
        for index in 0.. {
            let Some(current) = self.cores.get(index) else { break };
            let (columns, closure) = self.close(&current.kernel, &mut places);
            let in_kernel = current.kernel.iter().copied().zip(0..);
            let in_closure = columns.iter().zip(current.kernel.len()..).flat_map(|(&column, source)| {
                self.by_column[column].iter().map(move |&rule| (Item { rule: rule as u32, dot: 0 }, source))
            });
            let advance = |(item, source): (Item, usize)| {
                Some((*self.right(item.rule).get(item.dot as usize)?, Item { dot: item.dot + 1, ..item }, source))
            };
            let mut moves: Vec<(Part, Item, usize)> = in_kernel.chain(in_closure).filter_map(advance).collect();
            moves.sort_unstable();
            let mut edges = Vec::new();
            for group in moves.chunk_by(|a, b| a.0 == b.0) {
                let (part, kernel) = (group[0].0, group.iter().map(|each| each.1).collect::<SmallVec<[Item; 8]>>());
                let next = *numbers.entry_ref(&kernel[..]).or_insert_with(|| {
                    self.cores.push(core(kernel.to_vec(), Some(part)));
                    self.cores.len() - 1
                });
                edges.push(Edge { part, core: next, sources: group.iter().map(|each| each.2).collect() });
            }
            (self.cores[index].closure, self.cores[index].edges) = (closure, edges);
            if self.cores.len() > MAX_STATES {
                return Err(too_large(self.grammar));
            }
        }
        Ok(())
    }

    /// The closure of a kernel. `places` is scratch space, with no column in it before or after.
    fn close(&self, kernel: &[Item], places: &mut [usize]) -> (Vec<Column>, Vec<ClosureEntry>) {
        let (mut columns, mut closure) = (Vec::new(), Vec::<ClosureEntry>::new());
        // Each is a nonterminal, and one in the closure that can consist of it alone.
        let mut units = Vec::new();
        let mut work: Vec<(&[Part], Result<usize, usize>)> = kernel
            .iter()
            .enumerate()
            .map(|(index, item)| (&self.right(item.rule)[item.dot as usize..], Ok(index)))
            .collect();
        while let Some((rest, source)) = work.pop() {
            let Some(&Part::Column(column)) = rest.first() else { continue };
            if places[column.index()] == usize::MAX {
                places[column.index()] = columns.len();
                work.extend(self.by_column[column].iter().map(|&rule| (self.right(rule as u32), Err(columns.len()))));
                columns.push(column);
                closure.push(ClosureEntry::default());
            }
            let place = places[column.index()];
            match (rest.get(1), source) {
                (Some(&next), _) => _ = closure[place].always.grow(&self.first.of(next)),
                (None, Ok(item)) => closure[place].after.push(item),
                (None, Err(outer)) => units.push((place, outer)),
            }
        }
        let mut grown = true;
        while std::mem::take(&mut grown) {
            for &(inner, outer) in &units {
                let Ok([inner, outer]) = closure.get_disjoint_mut([inner, outer]) else { continue };
                let new: SmallVec<[usize; 2]> =
                    outer.after.iter().copied().filter(|item| !inner.after.contains(item)).collect();
                grown |= inner.always.grow(&outer.always) | !new.is_empty();
                inner.after.extend(new);
            }
        }
        columns.iter().for_each(|column| places[column.index()] = usize::MAX);
        (columns, closure)
    }

    fn build_states(&mut self) -> Result<Vec<GrowingState>, Diagnostic> {
        let draft = |core, lookaheads| GrowingState { core, lookaheads, next: Vec::new(), waiting: true };
        let mut drafts: Vec<GrowingState> =
            (0..self.entries.len()).map(|core| draft(core, vec![Terminals::of(TerminalId::END)])).collect();
        let mut queue: VecDeque<usize> = (0..drafts.len()).collect();
        let (mut sources, mut wanted) = (Vec::new(), Vec::new());
        while let Some(current) = queue.pop_front() {
            let (core, before) = (drafts[current].core, std::mem::take(&mut drafts[current].next));
            drafts[current].waiting = false;
            sources.clone_from(&drafts[current].lookaheads);
            for closed in &self.cores[core].closure {
                let mut set = closed.always;
                closed.after.iter().for_each(|&item| _ = set.grow(&sources[item]));
                sources.push(set);
            }
            for index in 0..self.cores[core].edges.len() {
                let edge = &self.cores[core].edges[index];
                wanted.clear();
                wanted.extend(edge.sources.iter().map(|&source| sources[source]));
                let (next_core, mut candidates) =
                    (edge.core, before.get(index).into_iter().chain(&self.cores[edge.core].states).copied());
                let next =
                    candidates.find(|&state| compatible(&drafts[state].lookaheads, &wanted)).unwrap_or(drafts.len());
                if next == drafts.len() {
                    drafts.push(draft(next_core, wanted.clone()));
                    self.cores[next_core].states.push(next);
                    queue.push_back(next);
                }
                let GrowingState { lookaheads, waiting, .. } = &mut drafts[next];
                if lookaheads.iter_mut().zip(&wanted).fold(false, |grown, (set, more)| set.grow(more) | grown)
                    && !std::mem::replace(waiting, true)
                {
                    queue.push_back(next);
                }
                drafts[current].next.push(next);
            }
            if drafts.len() > 4 * MAX_STATES {
                return Err(too_large(self.grammar));
            }
        }
        Ok(drafts)
    }

    /// Keeps the states that can still be reached.
    fn finish(&self, drafts: &[GrowingState]) -> Automaton {
        let mut order: Vec<usize> = (0..self.entries.len()).collect();
        let mut numbers: Vec<Option<StateId>> =
            (0..drafts.len()).map(|index| (index < order.len()).then(|| Automaton::entry(index))).collect();
        let mut states = vec![State { part: None, kernel: Vec::new(), edges: Vec::new() }];
        while let Some(draft) = order.get(states.len() - 1).map(|&index| &drafts[index]) {
            let core = &self.cores[draft.core];
            let mut number = |next: usize| {
                *numbers[next].get_or_insert_with(|| {
                    order.push(next);
                    StateId::new(order.len())
                })
            };
            let edges = core.edges.iter().zip(&draft.next).map(|(edge, &next)| (edge.part, number(next))).collect();
            states.push(State {
                part: core.part,
                kernel: core.kernel.iter().copied().zip(draft.lookaheads.iter().copied()).collect(),
                edges,
            });
        }
        Automaton { states }
    }
}

/// Pager's weak compatibility: merging makes no two items share a lookahead, unless they do already.
fn compatible(a: &[Terminals], b: &[Terminals]) -> bool {
    let pair = |i: usize, j: usize| !(a[i].meets(&b[j]) || b[i].meets(&a[j])) || a[i].meets(&a[j]) || b[i].meets(&b[j]);
    a == b || (0..a.len()).all(|i| (0..i).all(|j| pair(i, j)))
}
