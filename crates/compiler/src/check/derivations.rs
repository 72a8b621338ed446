//! What the productions can derive: which symbols can be empty, and which are at fault.

use crate::errors::Errors;
use crate::grammar::{Child, Grammar, Item, Production, Shape};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::{ProductionId, SymbolId};
use secateur_runtime::language::{Brackets, Form};

/// The ways in which each symbol matches no text.
#[derive(Debug)]
pub struct Derivations {
    /// For each symbol, its productions that can be empty.
    pub empty: Vec<Vec<ProductionId>>,
    /// A warning for each symbol that matches no text at all.
    pub unproductive: Errors,
}

/// The symbols that have a production with a variant whose children all pass `child`, which sees
/// the set so far. Gives those productions for each symbol.
fn least_fixed_point(grammar: &Grammar, child: impl Fn(Item, &[Vec<ProductionId>]) -> bool) -> Vec<Vec<ProductionId>> {
    let uses = grammar.uses();
    let mut found = vec![Vec::new(); grammar.symbols.len()];
    let mut work: Vec<_> = grammar.parsed_ids().collect();
    while let Some(id) = work.pop() {
        let production = &grammar.productions[id];
        let passes =
            !production.hole && production.parsed().iter().all(|each| each.optional || child(each.item, &found));
        if passes && !found[production.symbol].contains(&id) {
            if found[production.symbol].is_empty() {
                work.extend(uses[production.symbol].iter().map(|&(user, _)| user));
            }
            found[production.symbol].push(id);
        }
    }
    found.iter_mut().for_each(|productions| productions.sort());
    found
}

impl Derivations {
    /// Works them out, and checks that the grammar can be parsed.
    pub fn new(grammar: &Grammar) -> Result<Self, Errors> {
        let empty =
            least_fixed_point(grammar, |item, found| matches!(item, Item::Symbol(symbol) if !found[symbol].is_empty()));
        let mut errors = Errors::new();
        let finite =
            least_fixed_point(grammar, |item, found| !matches!(item, Item::Symbol(symbol) if found[symbol].is_empty()));
        let mut derivations = Self { empty, unproductive: Errors::new() };
        for (id, symbol) in SymbolId::all(finite.len()).zip(&grammar.symbols).filter(|&(id, _)| finite[id].is_empty()) {
            let message =
                format!("`{}` matches no text: each of its productions needs another without end", symbol.name);
            if id == grammar.start {
                errors.push(Diagnostic::error(symbol.span, message));
            } else if symbol.shape == Shape::Named {
                derivations.unproductive.push(Diagnostic::warning(symbol.span, message));
            }
        }
        for id in grammar.parsed_ids() {
            errors.extend(derivations.check(grammar, id).err());
        }
        if errors.is_empty() {
            errors.extend(derivations.check_cycles(grammar).err());
        }
        crate::errors::unless_any(errors, derivations)
    }

    /// A symbol that can consist of itself alone would give some text endless readings.
    fn check_cycles(&self, grammar: &Grammar) -> Result<(), Diagnostic> {
        let mut graph = DiGraph::<(), ProductionId>::new();
        grammar.symbols.iter().for_each(|_| _ = graph.add_node(()));
        let node = |symbol: SymbolId| NodeIndex::new(symbol.index());
        for id in grammar.parsed_ids() {
            let production = &grammar.productions[id];
            let solid = production.parsed().iter().enumerate().filter(|(_, child)| !self.can_be_empty(grammar, child));
            let solid = solid.fold(0, |mask, (index, _)| mask | 1 << index);
            let is_alone = |index: usize| {
                production
                    .variants
                    .iter()
                    .any(|present| present >> index & 1 == 1 && present & solid & !(1 << index) == 0)
            };
            for (_, child) in production.symbols().filter(|&(index, _)| is_alone(index)) {
                graph.add_edge(node(production.symbol), node(child), id);
            }
        }
        for group in petgraph::algo::kosaraju_scc(&graph) {
            let edges =
                group.iter().flat_map(|&member| graph.edges(member)).filter(|edge| group.contains(&edge.target()));
            let mut productions = edges.map(|edge| &grammar.productions[*edge.weight()]);
            if let Some(first) = productions.next() {
                let message = format!(
                    "`{}` can consist of itself alone, which gives a text endless readings",
                    grammar.symbols[first.symbol].name
                );
                return Err(productions.fold(Diagnostic::error(first.span, message), |error, next| {
                    error.note_at(next.span, "by way of this")
                }));
            }
        }
        Ok(())
    }

    /// Whether a child that is there can match no text.
    pub fn can_be_empty(&self, grammar: &Grammar, child: &Child) -> bool {
        matches!(grammar.parsed(child), Item::Symbol(symbol) if !self.empty[symbol].is_empty())
    }

    fn check(&self, grammar: &Grammar, id: ProductionId) -> Result<(), Diagnostic> {
        let production = &grammar.productions[id];
        if matches!(grammar.symbols[production.symbol].shape, Shape::Optional(_)) {
            return Ok(());
        }
        for child in production.parsed() {
            if (child.optional || production.form == Form::First) && self.can_be_empty(grammar, child) {
                let name = grammar.item_name(grammar.parsed(child));
                return Err(Diagnostic::error(
                    child.span,
                    format!("`{name}` can be empty, so it cannot also be optional or repeated"),
                ));
            }
            if child.deferred && self.can_be_empty(grammar, child) {
                let name = grammar.item_name(grammar.parsed(child));
                return Err(Diagnostic::error(child.span, format!("`{name}` can be empty, so it cannot be deferred")));
            }
        }
        if !production.not_before.is_empty() && self.empty[production.symbol].contains(&id) {
            return Err(Diagnostic::error(
                production.span,
                "a production that can be empty cannot limit what follows it",
            ));
        }
        Ok(())
    }
}

/// The declared brackets between which every production of a symbol stands. The parser skips a
/// deferred child that has them. Any other is parsed in place to find its end, and again in its task.
pub fn closing_brackets(grammar: &Grammar, symbol: SymbolId) -> Option<Brackets> {
    let ends = |production: &Production| match production.parsed() {
        [
            Child { item: Item::Terminal(open), optional: false, .. },
            ..,
            Child { item: Item::Terminal(close), optional: false, .. },
        ] => (open != close).then_some((*open, *close)),
        _ => None,
    };
    let productions = grammar.symbols[symbol].productions.iter().map(|&id| &grammar.productions[id]);
    let mut all = productions.filter(|production| !production.hole).map(ends);
    let (open, close) = all.next()??;
    let declared = grammar.tokens.brackets.iter().find(|pair| (pair.open, pair.close) == (open, close))?;
    all.all(|other| other == Some((open, close))).then_some(*declared)
}
