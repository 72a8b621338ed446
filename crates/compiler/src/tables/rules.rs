//! The grammar that the LR automaton is built from. It has no empty rules: each production is there
//! once for each choice of the children that are absent or empty.

use crate::check::{Derivations, closing_brackets};
use crate::grammar::{Grammar, Item, Shape};
use crate::grammar::{MAX_VARIANTS, too_many_options};
use petgraph::graph::{DiGraph, NodeIndex};
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::{ProductionId, SymbolId, TerminalId};
use secateur_runtime::language::{Build, Reduction};
use std::collections::BTreeSet;

secateur_runtime::index_types! {
    /// A nonterminal of the LR grammar. The first ones are the grammar's own symbols.
    Column(u16);
}

/// What the automaton can pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Part {
    Terminal(TerminalId),
    Column(Column),
    Deferred(SymbolId),
}

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub(super) left: Column,
    pub(super) right: Vec<Part>,
    pub(super) production: ProductionId,
    pub(super) build: Build,
    /// A bit for each child of the production that is in `right`.
    pub(super) present: u32,
}

impl Rule {
    pub(super) fn columns(&self) -> impl Iterator<Item = Column> {
        self.right.iter().filter_map(|part| if let &Part::Column(column) = part { Some(column) } else { None })
    }
}

pub(super) struct Rules {
    pub(super) rules: Vec<Rule>,
    /// For each column, the symbol that it is, or is a part of.
    pub(super) symbols: Vec<SymbolId>,
    /// The start symbol, and the deferred ones.
    pub(super) entries: Vec<SymbolId>,
}

impl Rules {
    /// With `holes`, they are the rules for templates, in which nothing is deferred.
    pub(super) fn new(
        grammar: &Grammar,
        derivations: &Derivations,
        transparent: &[bool],
        holes: Option<&[Option<TerminalId>]>,
    ) -> Result<Self, Diagnostic> {
        let mut all = Self {
            rules: Vec::new(),
            symbols: SymbolId::all(grammar.symbols.len()).collect(),
            entries: match holes {
                Some(_) => BTreeSet::from_iter(grammar.templates.iter().map(|own| own.symbol)).into_iter().collect(),
                None => vec![grammar.start],
            },
        };
        for ((column, symbol), &token) in (0..).map(Column).zip(&grammar.symbols).zip(holes.unwrap_or_default()) {
            let rule = |(production, token)| Rule {
                left: column,
                right: vec![Part::Terminal(token)],
                production,
                build: Build::Short,
                present: 1,
            };
            all.rules.extend(symbol.hole.zip(token).map(rule));
        }
        for id in grammar.parsed_ids() {
            let production = &grammar.productions[id];
            if matches!(grammar.symbols[production.symbol].shape, Shape::Optional(_)) {
                continue;
            }
            let mut variants = production.variants.clone();
            let mut parts = Vec::new();
            for (index, child) in production.parsed().iter().enumerate() {
                let deferred = child.deferred && holes.is_none();
                if derivations.can_be_empty(grammar, child) {
                    variants = variants.iter().flat_map(|&present| [present, present & !(1 << index)]).collect();
                }
                if variants.len() > MAX_VARIANTS {
                    return Err(too_many_options(production.span));
                }
                parts.push(match grammar.parsed(child) {
                    Item::Terminal(terminal) => Part::Terminal(terminal),
                    Item::Symbol(symbol) if deferred && closing_brackets(grammar, symbol).is_some() => {
                        Part::Deferred(symbol)
                    }
                    Item::Symbol(symbol) => Part::Column(Column(symbol.0)),
                });
                all.entries.extend(child.symbol().filter(|symbol| deferred && !all.entries.contains(symbol)));
            }
            for present in variants.into_iter().filter(|&present| present != 0) {
                let right: Vec<Part> =
                    (0..parts.len()).filter(|index| present >> index & 1 == 1).map(|index| parts[index]).collect();
                let is_nulled = |index: usize| present >> index & 1 == 0 && !production.children[index].optional;
                let short = parts.len() <= Reduction::SHORT && !(0..parts.len()).any(is_nulled);
                let build = if transparent[id] {
                    Build::Pass
                } else if short {
                    Build::Short
                } else {
                    Build::Sparse
                };
                all.rules.push(Rule { left: Column(production.symbol.0), right, production: id, build, present });
            }
        }
        Ok(all)
    }

    /// For each column, the indices of its rules.
    pub(super) fn by_column(&self) -> Vec<Vec<usize>> {
        let mut lists = vec![Vec::new(); self.symbols.len()];
        self.rules.iter().enumerate().for_each(|(index, rule)| lists[rule.left].push(index));
        lists
    }

    /// Drops the rules that are part of no parse, so that a stack ends as soon as it is hopeless.
    pub(super) fn drop_useless(&mut self) {
        let mut productive = vec![false; self.symbols.len()];
        while self
            .rules
            .iter()
            .filter(|rule| {
                rule.columns().all(|column| productive[column]) && !std::mem::replace(&mut productive[rule.left], true)
            })
            .count()
            > 0
        {}
        self.rules.retain(|rule| rule.columns().all(|column| productive[column]));
        let by_column = self.by_column();
        let mut reached = vec![false; self.symbols.len()];
        let mut work: Vec<Column> = self.entries.iter().map(|symbol| Column(symbol.0)).collect();
        while let Some(column) = work.pop() {
            if !std::mem::replace(&mut reached[column], true) {
                work.extend(by_column[column].iter().flat_map(|&index| self.rules[index].columns()));
            }
        }
        self.rules.retain(|rule| reached[rule.left]);
    }

    /// A rank from 1 for each column, above that of any column that it can consist of alone.
    pub(super) fn ranks(&self) -> Vec<u16> {
        let mut graph = DiGraph::<(), ()>::new();
        self.symbols.iter().for_each(|_| _ = graph.add_node(()));
        for rule in &self.rules {
            if let [Part::Column(only)] = rule.right[..] {
                graph.add_edge(NodeIndex::new(only.index()), NodeIndex::new(rule.left.index()), ());
            }
        }
        let order = petgraph::algo::toposort(&graph, None).expect("no symbol derives itself");
        let mut ranks = vec![0; order.len()];
        order.into_iter().zip(1..).for_each(|(node, rank)| ranks[node.index()] = rank);
        ranks
    }
}
