//! What depends on what, and the check for cycles.
//!
//! For each symbol we find which inherited attributes each synthesized one can depend on, in any
//! tree, and look for a cycle in each production with those edges put in: the strong non-circularity
//! test of Kennedy and Warren. `ok` counts as a synthesized attribute on which all others depend,
//! since no value leaves a node before it is known to be kept. The `ok` of a deferred child counts
//! for nothing in its parent.

use crate::Errors;
use crate::grammar::{Grammar, Operand, Place, Production, Side};
use hashbrown::HashMap;
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::{AttributeId, SymbolId};
use smallvec::SmallVec;
use std::ops::{BitAnd, BitOr, BitOrAssign};

/// A set of attributes, which can also hold [`AttributeSet::DEFERRED`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AttributeSet(u64);

impl AttributeSet {
    /// Stands for the results of deferred children.
    pub const DEFERRED: Self = Self(1 << 63);

    /// The set of one attribute.
    pub fn of(attribute: AttributeId) -> Self {
        Self(1 << attribute.0)
    }

    /// Whether the two have a member in common.
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether it holds an attribute.
    pub fn contains(self, attribute: AttributeId) -> bool {
        self.meets(Self::of(attribute))
    }

    /// Adds the members of `other`, and says whether any was new.
    pub fn grow(&mut self, other: Self) -> bool {
        let before = *self;
        *self |= other;
        *self != before
    }

    /// The attributes, in order.
    pub fn iter(self) -> impl Iterator<Item = AttributeId> {
        let rests = std::iter::successors(Some(self.0 & !Self::DEFERRED.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(|rest| AttributeId(rest.trailing_zeros() as u16))
    }
}

impl BitOr for AttributeSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for AttributeSet {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for AttributeSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl FromIterator<AttributeId> for AttributeSet {
    fn from_iter<I: IntoIterator<Item = AttributeId>>(attributes: I) -> Self {
        attributes.into_iter().fold(Self(0), |set, attribute| set | Self::of(attribute))
    }
}

/// What the synthesized attributes and `ok` of each symbol can depend on.
#[derive(Debug)]
pub struct Dependencies {
    synthesized: Vec<Vec<AttributeSet>>,
    ok: Vec<AttributeSet>,
}

/// The inherited attributes of the left side that the values in one production depend on.
pub struct Reach<'d> {
    dependencies: &'d Dependencies,
    grammar: &'d Grammar,
    production: &'d Production,
    known: HashMap<Operand, AttributeSet>,
    path: Vec<Operand>,
    cycle: Option<Vec<Operand>>,
}

impl Dependencies {
    /// Works them out for a well-defined grammar, and checks that it has no cycle.
    pub fn new(grammar: &Grammar) -> Result<Self, Errors> {
        let nothing = vec![AttributeSet::default(); grammar.attributes.len()];
        let mut all = Self {
            synthesized: vec![nothing; grammar.symbols.len()],
            ok: vec![AttributeSet::default(); grammar.symbols.len()],
        };
        let uses = grammar.uses();
        let mut work: Vec<_> = grammar.production_ids().rev().collect();
        let mut waiting = vec![true; grammar.productions.len()];
        while let Some(id) = work.pop() {
            waiting[id] = false;
            let (production, symbol) = (&grammar.productions[id], grammar.productions[id].symbol);
            let mut reach = all.reach(grammar, production);
            let (ok, results) = (reach.ok(), reach.results());
            reach.check()?;
            let mut grown = all.ok[symbol].grow(ok);
            results.into_iter().for_each(|(attribute, set)| grown |= all.synthesized[symbol][attribute].grow(set));
            if grown {
                work.extend(
                    uses[symbol]
                        .iter()
                        .map(|&(user, _)| user)
                        .filter(|&user| !std::mem::replace(&mut waiting[user], true)),
                );
            }
        }
        Ok(all)
    }

    /// What `ok` of a symbol depends on.
    pub fn of_ok(&self, symbol: SymbolId) -> AttributeSet {
        self.ok[symbol]
    }

    /// What a synthesized attribute of a symbol depends on, directly or through `ok`.
    pub fn of(&self, symbol: SymbolId, attribute: AttributeId) -> AttributeSet {
        self.synthesized[symbol][attribute] | self.ok[symbol]
    }

    /// The same for a child. A deferred one gets all that it inherits before it gives anything.
    pub fn of_child(
        &self,
        grammar: &Grammar,
        production: &Production,
        index: usize,
        attribute: AttributeId,
    ) -> AttributeSet {
        match production.children[index].symbol() {
            Some(symbol) if production.children[index].deferred => {
                grammar.symbols[symbol].inherited.iter().copied().collect::<AttributeSet>() | AttributeSet::DEFERRED
            }
            Some(symbol) => self.of(symbol, attribute),
            None => AttributeSet::default(),
        }
    }

    /// The dependencies within one production.
    pub fn reach<'d>(&'d self, grammar: &'d Grammar, production: &'d Production) -> Reach<'d> {
        Reach { dependencies: self, grammar, production, known: HashMap::new(), path: Vec::new(), cycle: None }
    }
}

fn inherited(index: usize, set: AttributeSet) -> impl Iterator<Item = Operand> {
    set.iter().map(move |attribute| Operand::Attribute(Place::Child(index), attribute, Side::Inherited))
}

impl Reach<'_> {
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
            Operand::Token(_) => return AttributeSet::default(),
            Operand::Attribute(Place::Parent, attribute, Side::Inherited) => return AttributeSet::of(attribute),
            Operand::Attribute(Place::Child(index), attribute, Side::Synthesized) => {
                let set = self.dependencies.of_child(self.grammar, self.production, index, attribute);
                (set & AttributeSet::DEFERRED, inherited(index, set).collect())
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

    fn ok(&mut self) -> AttributeSet {
        let (production, dependencies) = (self.production, self.dependencies);
        let children = production.symbols().filter(|&(index, _)| !production.children[index].deferred);
        let of_children = children.flat_map(|(index, symbol)| inherited(index, dependencies.ok[symbol]));
        self.of_all(production.requirements().flat_map(|rule| rule.operands.iter().copied()).chain(of_children))
    }

    fn results(&mut self) -> Vec<(AttributeId, AttributeSet)> {
        let attributes = self.grammar.symbols[self.production.symbol].synthesized.iter();
        attributes
            .map(|&attribute| (attribute, self.of(Operand::Attribute(Place::Parent, attribute, Side::Synthesized))))
            .collect()
    }

    fn check(mut self) -> Result<(), Errors> {
        let production = self.production;
        self.of_all(production.rules.iter().flat_map(|rule| rule.operands.iter().copied()));
        if let Some(cycle) = &self.cycle {
            return Err(vec![self.explain(cycle)]);
        }
        if self.ok().meets(AttributeSet::DEFERRED) {
            let message = "here a `require` depends on what a deferred child gives, and that is known only after the tree is pruned";
            return Err(vec![Diagnostic::error(production.span, message)]);
        }
        Ok(())
    }

    fn explain(&self, cycle: &[Operand]) -> Diagnostic {
        let (grammar, production) = (self.grammar, self.production);
        let name = |operand| format!("`{}`", grammar.operand_name(production, operand));
        let written = |operand| production.definition(operand).and_then(|rule| rule.span);
        let span = cycle.iter().find_map(|&operand| written(operand)).unwrap_or(production.span);
        let mut error = Diagnostic::error(span, format!("{} depends on itself", name(cycle[0])));
        for (&from, &to) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
            error = match (from, to, written(from)) {
                (_, _, Some(span)) => error.note_at(span, format!("{} is worked out from {}", name(from), name(to))),
                (Operand::Attribute(place, result, Side::Synthesized), Operand::Attribute(_, input, _), _)
                    if place != Place::Parent =>
                {
                    let symbol = production.symbol_at(place).unwrap_or_default();
                    let how = match (
                        self.dependencies.synthesized[symbol][result].contains(input),
                        self.dependencies.ok[symbol].contains(input),
                    ) {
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
