//! Counterexamples: the smallest trees with some property, and a text for each.
//!
//! The search is Knuth's generalization of Dijkstra's algorithm. It sums up each tree in a state,
//! and takes trees by size, so the first one that it finds with a state is the smallest.

use crate::grammar::{Grammar, Item, Role, Shape};
use regex_syntax::hir::{Class, Hir, HirKind};
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::{ProductionId, SymbolId, TerminalId};
use secateur_runtime::language;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

/// How many trees a search may try. The exact test for cycles is exponential by nature.
const BUDGET: usize = 300_000;
/// A token weighs more than the nodes above it.
const TOKEN_SIZE: usize = 64;
const MOST_TOKENS: usize = 200;

/// A tree.
pub(crate) struct Derivation {
    pub(crate) production: ProductionId,
    /// A bit for each child that is there.
    present: u32,
    children: Vec<Option<Rc<Derivation>>>,
    size: usize,
}

/// How a search ended.
pub(super) enum Found<G> {
    Tree(Rc<Derivation>, G),
    Nothing,
    TooMany,
}

/// What a search keeps of each tree, and what it looks for.
pub(super) trait Property {
    type State;
    type Witness;

    /// The state of a tree, from those of its children; or why it is the tree that is looked for.
    fn step(&self, production: ProductionId, children: &[Option<&Self::State>]) -> Result<Self::State, Self::Witness>;

    /// Whether a tree with the state `new` can do nothing that one with `known` cannot.
    fn covers(&self, known: &Self::State, new: &Self::State) -> bool;
}

struct Search<'s, P: Property> {
    grammar: &'s Grammar,
    property: &'s P,
    found: Vec<Vec<(P::State, Rc<Derivation>)>>,
    tried: Vec<Option<Tried<P>>>,
    queue: BinaryHeap<Reverse<(usize, usize)>>,
}

type Tried<P> = (Result<<P as Property>::State, <P as Property>::Witness>, Rc<Derivation>);

/// The smallest node over these children, if its options allow for them.
fn derive(grammar: &Grammar, id: ProductionId, children: Vec<Option<Rc<Derivation>>>) -> Option<Rc<Derivation>> {
    let production = &grammar.productions[id];
    let (mut fixed, mut wanted, mut tokens) = (0, 0, 0u32);
    for (index, (child, tree)) in production.parsed().iter().zip(&children).enumerate() {
        match tree {
            Some(tree) if child.optional => {
                fixed |= 1 << index;
                wanted |= u32::from(!grammar.productions[tree.production].children.is_empty()) << index;
            }
            Some(_) => {}
            None => tokens |= 1 << index,
        }
    }
    let fitting = production.variants.iter().filter(|&present| present & fixed == wanted);
    let present = *fitting.min_by_key(|&present| (present & tokens).count_ones())?;
    let own = 1 + TOKEN_SIZE * (present & tokens).count_ones() as usize;
    let size = children.iter().flatten().fold(own, |size, child| size.saturating_add(child.size));
    Some(Rc::new(Derivation { production: id, present, children, size }))
}

impl<'s, P: Property> Search<'s, P> {
    fn new(grammar: &'s Grammar, property: &'s P) -> Self {
        let found = grammar.symbols.iter().map(|_| Vec::new()).collect();
        Self { grammar, property, found, tried: Vec::new(), queue: BinaryHeap::new() }
    }

    fn run(&mut self) -> Found<P::Witness> {
        let (grammar, uses) = (self.grammar, self.grammar.uses());
        let leaves = grammar.production_ids().filter(|&id| grammar.productions[id].symbols().next().is_none());
        leaves.for_each(|id| self.combine(id, None));
        while let Some((result, tree)) = self.queue.pop().and_then(|Reverse((_, index))| self.tried[index].take()) {
            let (state, symbol) = match result {
                Ok(state) => (state, grammar.productions[tree.production].symbol),
                Err(goal) => return Found::Tree(tree, goal),
            };
            // A parent tells an option that is there from one that is not.
            let is_option = matches!(grammar.symbols[symbol].shape, Shape::Optional(_));
            let mut rivals =
                self.found[symbol].iter().filter(|known| !is_option || known.1.production == tree.production);
            if !rivals.any(|known| self.property.covers(&known.0, &state)) {
                self.found[symbol].push((state, tree));
                uses[symbol].iter().for_each(|&(id, index)| self.combine(id, Some(index)));
            }
            if self.tried.len() > BUDGET {
                return Found::TooMany;
            }
        }
        Found::Nothing
    }

    /// Tries each choice of known trees for the children, with the newest at the child `newest`.
    fn combine(&mut self, id: ProductionId, newest: Option<usize>) {
        let choices = |(index, child): (usize, &crate::grammar::Child)| {
            let all = &self.found[child.symbol()?][..];
            Some(if Some(index) == newest { &all[all.len() - 1..] } else { all })
        };
        let choices: Vec<_> = self.grammar.productions[id].children.iter().enumerate().map(choices).collect();
        let count = choices.iter().flatten().fold(1usize, |count, all| count.saturating_mul(all.len()));
        for mut number in 0..count.min(BUDGET + 1) {
            let mut chosen = Vec::with_capacity(choices.len());
            for all in &choices {
                chosen.push(all.map(|all| &all[number % all.len()]));
                number /= all.map_or(1, <[_]>::len);
            }
            let trees = chosen.iter().map(|each| each.map(|known| known.1.clone())).collect();
            let tree = derive(self.grammar, id, trees);
            let states: Vec<_> = chosen.iter().map(|each| each.map(|known| &known.0)).collect();
            self.queue.extend(tree.as_ref().map(|tree| Reverse((tree.size, self.tried.len()))));
            self.tried.push(tree.map(|tree| (self.property.step(id, &states), tree)));
        }
    }
}

/// The smallest tree that answers a property.
pub(super) fn search<P: Property>(grammar: &Grammar, property: &P) -> Found<P::Witness> {
    Search::new(grammar, property).run()
}

struct Any;

impl Property for Any {
    type State = ();
    type Witness = ();

    fn step(&self, _: ProductionId, _: &[Option<&()>]) -> Result<(), ()> {
        Ok(())
    }

    fn covers(&self, (): &(), (): &()) -> bool {
        true
    }
}

/// Completes trees with the smallest ones of each symbol.
pub(crate) struct Samples<'g> {
    grammar: &'g Grammar,
    smallest: Vec<Vec<((), Rc<Derivation>)>>,
}

impl<'g> Samples<'g> {
    pub(crate) fn new(grammar: &'g Grammar) -> Self {
        let mut search = Search::new(grammar, &Any);
        search.run();
        Self { grammar, smallest: search.found }
    }

    /// The smallest node of a production, with `given` as one of its children.
    pub(crate) fn node(&self, id: ProductionId, given: Option<(usize, &Rc<Derivation>)>) -> Option<Rc<Derivation>> {
        let (grammar, production) = (self.grammar, &self.grammar.productions[id]);
        let with = |&present: &u32| {
            let child = |(index, child): (usize, &crate::grammar::Child)| {
                let Some(symbol) = child.symbol() else { return Some(None) };
                let is_absent = |tree: &Derivation| grammar.productions[tree.production].children.is_empty();
                let fits = |tree: &&Rc<Derivation>| !child.optional || is_absent(tree) == (present >> index & 1 == 0);
                let own = given.filter(|given| given.0 == index).map(|given| given.1);
                own.or_else(|| self.smallest[symbol].iter().map(|known| &known.1).find(fits)).cloned().map(Some)
            };
            derive(grammar, id, production.children.iter().enumerate().map(child).collect::<Option<_>>()?)
        };
        production.variants.iter().filter_map(with).min_by_key(|tree| tree.size)
    }

    /// The nodes from `tree` up to the root of the smallest whole tree around it.
    pub(crate) fn around(&self, tree: Rc<Derivation>) -> Vec<Rc<Derivation>> {
        let (grammar, uses) = (self.grammar, self.grammar.uses());
        let (mut paths, mut queue) = (vec![vec![tree]], BinaryHeap::from([Reverse((0, 0))]));
        let mut seen = vec![false; grammar.symbols.len()];
        while let Some(Reverse((_, index))) = queue.pop() {
            let path = paths[index].clone();
            let (top, symbol) = (&path[path.len() - 1], grammar.productions[path[path.len() - 1].production].symbol);
            if symbol == grammar.start {
                return path;
            }
            let is_new = !std::mem::replace(&mut seen[symbol], true);
            for parent in uses[symbol].iter().filter(|_| is_new).filter_map(|&(id, at)| self.node(id, Some((at, top))))
            {
                queue.push(Reverse((parent.size, paths.len())));
                paths.push([&path[..], &[parent]].concat());
            }
        }
        paths.swap_remove(0)
    }

    /// Adds a path of nodes from the inside out, and the text of the last, if it has one.
    pub(crate) fn show(&self, mut error: Diagnostic, path: &[Rc<Derivation>]) -> Diagnostic {
        let grammar = self.grammar;
        let step = |tree: &Rc<Derivation>| {
            let production = &grammar.productions[tree.production];
            let symbol = Some(&grammar.symbols[production.symbol]).filter(|symbol| symbol.shape == Shape::Named)?;
            let kind = if production.kind == symbol.name { String::new() } else { format!(" [{}]", production.kind) };
            Some(format!("{}{kind}", symbol.name))
        };
        error = error.note(format!("the path up: {}", path.iter().filter_map(step).collect::<Vec<_>>().join(" < ")));
        let mut words = Vec::new();
        let whole = path.last().filter(|tree| grammar.productions[tree.production].symbol == grammar.start);
        match whole.and_then(|tree| self.spell(tree, &mut words)) {
            Some(()) if words.is_empty() => error.note("a sample input: the empty one"),
            Some(()) => error.note(format!("a sample input: {}", words.join(" "))),
            None => error,
        }
    }

    /// No text shows what a computed child holds, so there is none for a tree in which that matters.
    fn spell(&self, tree: &Derivation, words: &mut Vec<String>) -> Option<()> {
        (tree.size <= MOST_TOKENS * TOKEN_SIZE).then_some(())?;
        for (index, child) in self.grammar.productions[tree.production].children.iter().enumerate() {
            match (child.role, child.item, &tree.children[index]) {
                (Role::Computed(_), Item::Symbol(symbol), Some(inner)) => {
                    self.smallest[symbol].iter().any(|any| Rc::ptr_eq(&any.1, inner)).then_some(())?
                }
                (_, _, Some(inner)) => self.spell(inner, words)?,
                (_, Item::Terminal(terminal), _) if tree.present >> index & 1 == 1 => words.push(self.word(terminal)?),
                _ => {}
            }
        }
        Some(())
    }

    fn word(&self, terminal: TerminalId) -> Option<String> {
        let tokens = &self.grammar.tokens;
        if tokens.terminals[terminal].literal {
            return Some(tokens.terminals[terminal].name.to_string());
        }
        let pattern = tokens.patterns.iter().find(|pattern| pattern.role == language::Role::Token(terminal))?;
        Some(String::from_utf8_lossy(&shortest_match(&pattern.regex)).into_owned())
    }

    /// The declared symbols that enclose `symbol` in every tree, the nearest first.
    pub(crate) fn common_ancestors(&self, symbol: SymbolId) -> Vec<&'g str> {
        let grammar = self.grammar;
        let mut graph = petgraph::graph::DiGraph::<(), ()>::new();
        let nodes: Vec<_> = grammar.symbols.iter().map(|_| graph.add_node(())).collect();
        for production in grammar.own_productions() {
            production
                .symbols()
                .for_each(|(_, child)| _ = graph.update_edge(nodes[production.symbol], nodes[child], ()));
        }
        let dominators = petgraph::algo::dominators::simple_fast(&graph, nodes[grammar.start]);
        let above = dominators.strict_dominators(nodes[symbol]).into_iter().flatten();
        above
            .map(|node| &grammar.symbols[node.index()])
            .filter(|own| own.shape == Shape::Named)
            .map(|own| &*own.name)
            .collect()
    }
}

fn shortest_match(regex: &Hir) -> Vec<u8> {
    match regex.kind() {
        HirKind::Empty | HirKind::Look(_) => Vec::new(),
        HirKind::Literal(literal) => literal.0.to_vec(),
        HirKind::Class(class) => {
            let holds = |&byte: &u8| match class {
                Class::Bytes(class) => class.iter().any(|range| (range.start()..=range.end()).contains(&byte)),
                Class::Unicode(class) => class.iter().any(|range| (range.start()..=range.end()).contains(&byte.into())),
            };
            let first = || match class {
                Class::Bytes(class) => class.iter().next().map(|range| vec![range.start()]),
                Class::Unicode(class) => class.iter().next().map(|range| range.start().to_string().into_bytes()),
            };
            let plain = (b"x1".iter().copied().chain(b'a'..=b'z').chain(b'!'..=b'~')).find(holds);
            plain.map(|byte| vec![byte]).or_else(first).unwrap_or_default()
        }
        HirKind::Repetition(repeated) => shortest_match(&repeated.sub).repeat(repeated.min as usize),
        HirKind::Capture(capture) => shortest_match(&capture.sub),
        HirKind::Concat(parts) => parts.iter().flat_map(shortest_match).collect(),
        HirKind::Alternation(parts) => {
            let cost = |text: &Vec<u8>| (!text.iter().all(u8::is_ascii_graphic), text.len());
            parts.iter().map(shortest_match).min_by_key(cost).unwrap_or_default()
        }
    }
}
