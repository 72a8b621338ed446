//! What depends on what, and the quick test for cycles.
//!
//! For each symbol we find which inherited attributes each synthesized one can depend on, in any
//! tree, and look for a cycle in each production with those edges put in: the strong non-circularity
//! test of Kennedy and Warren. `ok` counts as a synthesized attribute on which all others depend,
//! since no value leaves a node before it is known to be kept. The `ok` of a deferred child counts
//! for nothing in its parent.
//!
//! A circular attribute counts as known only after the tree is pruned, which cuts every cycle through
//! it. So does one value on each cycle that this test finds and the exact one does not.

use super::attribute_set::AttributeSet;
use crate::grammar::{Grammar, Operand, Place, Production, Role, Side};
use hashbrown::{HashMap, HashSet};
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::{AttributeId, ProductionId, SymbolId};
use smallvec::SmallVec;

/// What the synthesized attributes and `ok` of a symbol, or of one tree, can depend on.
#[derive(Clone, Debug)]
pub(super) struct Summary {
    synthesized: Vec<AttributeSet>,
    ok: AttributeSet,
}

impl Summary {
    fn new(grammar: &Grammar) -> Self {
        Self { synthesized: vec![AttributeSet::default(); grammar.attributes.len()], ok: AttributeSet::default() }
    }

    /// Adds the edges of `other`, and says whether any was new.
    pub(super) fn grow(&mut self, other: &Self) -> bool {
        let pairs = self.synthesized.iter_mut().zip(&other.synthesized);
        pairs.fold(self.ok.grow(other.ok), |grown, (own, &more)| own.grow(more) | grown)
    }
}

/// The dependencies of a grammar.
#[derive(Debug, Default)]
pub struct Dependencies {
    summaries: Vec<Summary>,
    /// The values that cut a cycle which no tree has.
    pub(super) cycle_cuts: HashSet<(ProductionId, Operand)>,
}

/// The inherited attributes of the left side that the values in one production depend on.
pub struct ProductionGraph<'d> {
    dependencies: &'d Dependencies,
    grammar: &'d Grammar,
    id: ProductionId,
    production: &'d Production,
    /// The summaries of particular children, where not those of their symbols are meant.
    children: &'d [Option<&'d Summary>],
    known: HashMap<Operand, AttributeSet>,
    path: Vec<Operand>,
    cycle: Option<Vec<Operand>>,
}

impl Dependencies {
    /// The quick test. Gives the first production in which it finds a cycle.
    pub(super) fn summarize(&mut self, grammar: &Grammar) -> Result<(), (ProductionId, Vec<Operand>)> {
        self.summaries = vec![Summary::new(grammar); grammar.symbols.len()];
        let uses = grammar.uses();
        let mut work: Vec<_> = grammar.production_ids().rev().collect();
        let mut waiting = vec![true; grammar.productions.len()];
        while let Some(id) = work.pop() {
            waiting[id] = false;
            let (summary, symbol) = (self.graph(grammar, id).summary(), grammar.productions[id].symbol);
            if self.summaries[symbol].grow(&summary.map_err(|cycle| (id, cycle))?) {
                let users = uses[symbol].iter().map(|&(user, _)| user);
                work.extend(users.filter(|&user| !std::mem::replace(&mut waiting[user], true)));
            }
        }
        Ok(())
    }

    /// What `ok` of a symbol depends on.
    pub fn of_ok(&self, symbol: SymbolId) -> AttributeSet {
        self.summaries[symbol].ok
    }

    /// What a synthesized attribute of a symbol depends on through rules.
    pub fn of_rules(&self, symbol: SymbolId, attribute: AttributeId) -> AttributeSet {
        self.summaries[symbol].synthesized[attribute]
    }

    /// What a synthesized attribute of a symbol depends on, directly or through `ok`.
    pub fn of(&self, symbol: SymbolId, attribute: AttributeId) -> AttributeSet {
        self.of_rules(symbol, attribute) | self.of_ok(symbol)
    }

    /// Whether a value cuts a cycle that no tree has.
    pub fn cuts_cycle(&self, production: ProductionId, operand: Operand) -> bool {
        !self.cycle_cuts.is_empty() && self.cycle_cuts.contains(&(production, operand))
    }

    /// The dependencies within one production.
    pub fn graph<'d>(&'d self, grammar: &'d Grammar, id: ProductionId) -> ProductionGraph<'d> {
        let (production, (known, path, cycle)) = (&grammar.productions[id], Default::default());
        ProductionGraph { dependencies: self, grammar, id, production, children: &[], known, path, cycle }
    }
}

fn inherited(index: usize, set: AttributeSet) -> impl Iterator<Item = Operand> {
    set.iter().map(move |attribute| Operand::Attribute(Place::Child(index), attribute, Side::Inherited))
}

impl<'d> ProductionGraph<'d> {
    pub(super) fn over(self, children: &'d [Option<&'d Summary>]) -> Self {
        Self { children, ..self }
    }

    fn summary_of(&self, index: usize) -> &'d Summary {
        let own = || &self.dependencies.summaries[self.production.children[index].symbol().unwrap_or_default()];
        self.children.get(index).copied().flatten().unwrap_or_else(own)
    }

    /// The child whose visit gives a result of the child `index`, and what of its inherited
    /// attributes that result needs. A deferred child and a forward get all before they give anything.
    pub fn needs(&self, index: usize, attribute: AttributeId) -> (usize, AttributeSet) {
        let (children, summary) = (&self.production.children, self.summary_of(index));
        let all = |index: usize| -> AttributeSet {
            self.grammar.symbols[children[index].symbol().unwrap_or_default()].inherited.iter().copied().collect()
        };
        let own = summary.synthesized[attribute] | summary.ok;
        match self.production.forward.filter(|_| children[index].role == Role::Shared) {
            Some(forward) => (forward, all(forward) | own & AttributeSet::DEFERRED),
            None if children[index].deferred => (index, all(index) | AttributeSet::DEFERRED),
            None => (index, own),
        }
    }

    /// What a value depends on.
    pub fn of(&mut self, operand: Operand) -> AttributeSet {
        if let Some(&known) = self.known.get(&operand) {
            return known;
        }
        if let Some(start) = self.path.iter().position(|&entered| entered == operand) {
            self.cycle.get_or_insert_with(|| self.path[start..].to_vec());
            return AttributeSet::default();
        }
        let (own, inputs): (_, SmallVec<[Operand; 4]>) = match operand {
            Operand::Token(_) | Operand::Tree { .. } => return AttributeSet::default(),
            Operand::Attribute(_, attribute, _)
                if self.grammar.attributes[attribute].circular || self.dependencies.cuts_cycle(self.id, operand) =>
            {
                return AttributeSet::DEFERRED;
            }
            Operand::Attribute(Place::Parent, attribute, Side::Inherited) => return AttributeSet::of(attribute),
            Operand::Attribute(Place::Child(index), attribute, Side::Synthesized) => {
                let (index, set) = self.needs(index, attribute);
                (
                    set & AttributeSet::DEFERRED,
                    inherited(index, set).chain(self.production.children[index].tree()).collect(),
                )
            }
            _ => (
                AttributeSet::default(),
                self.production.definition(operand).map_or(&[][..], |rule| &rule.operands).into(),
            ),
        };
        self.path.push(operand);
        let set = own | self.of_all(inputs);
        self.path.pop();
        self.known.insert(operand, set);
        set
    }

    fn of_all(&mut self, operands: impl IntoIterator<Item = Operand>) -> AttributeSet {
        operands.into_iter().fold(AttributeSet::default(), |set, operand| set | self.of(operand))
    }

    pub(super) fn ok(&mut self) -> AttributeSet {
        let production = self.production;
        let mut set = self.of_all(production.requirements().flat_map(|rule| rule.operands.iter().copied()));
        for (index, _) in production.symbols() {
            let child = &production.children[index];
            if !child.deferred && child.role != Role::Shared {
                set |= self.of_all(inherited(index, self.summary_of(index).ok).chain(child.tree()));
            }
        }
        set
    }

    /// What the production adds to the summary of its symbol; or a cycle in it.
    pub(super) fn summary(&mut self) -> Result<Summary, Vec<Operand>> {
        let (production, mut summary) = (self.production, Summary { ok: self.ok(), ..Summary::new(self.grammar) });
        for &attribute in &self.grammar.symbols[production.symbol].synthesized {
            summary.synthesized[attribute] = self.of(Operand::Attribute(Place::Parent, attribute, Side::Synthesized));
        }
        self.of_all(production.rules.iter().flat_map(|rule| rule.operands.iter().copied()));
        self.cycle.take().map_or(Ok(summary), Err)
    }

    pub(super) fn explain(&self, cycle: &[Operand]) -> Diagnostic {
        let (grammar, production) = (self.grammar, self.production);
        let name = |operand| format!("`{}`", grammar.operand_name(production, operand));
        let written = |operand| production.definition(operand).and_then(|rule| rule.span);
        let span = cycle.iter().find_map(|&operand| written(operand)).unwrap_or(production.span);
        let mut error = Diagnostic::error(span, format!("{} depends on itself", name(cycle[0])));
        for (&from, &to) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
            error = match (from, to, written(from)) {
                (_, _, Some(span)) => error.note_at(span, format!("{} is worked out from {}", name(from), name(to))),
                (Operand::Attribute(Place::Child(_), _, Side::Synthesized), Operand::Local(_), _) => {
                    error.note(format!("{} comes out of the tree that is {}", name(from), name(to)))
                }
                (
                    Operand::Attribute(Place::Child(index), result, Side::Synthesized),
                    Operand::Attribute(_, input, _),
                    _,
                ) => {
                    let summary = self.summary_of(index);
                    let how = match (summary.synthesized[result].contains(input), summary.ok.contains(input)) {
                        (false, true) => "a `require` needs it, and no value leaves a node before that is decided",
                        _ => "rules inside that child use it",
                    };
                    error.note(format!("what comes out as {} needs what goes in as {}: {how}", name(from), name(to)))
                }
                _ => error.note(format!("{} is propagated from {}", name(from), name(to))),
            };
        }
        error
    }
}
