//! Choosing among the alternatives of an ambiguity.
//!
//! Every alternative is visited with the same inherited values. Those that fail are cut, and the
//! grammar's preferences apply to the rest. An ambiguity inside another is remembered under the
//! identity of its inherited values, which keeps nested ones polynomial.
//!
//! Where several readings remain inside an alternative, that alternative may still be cut. If the
//! readings give different values, it is visited once for each choice of them, and is cut only if it
//! fails every time. So no decision ever rests on an arbitrary reading.
//!
//! The functions are compiled twice, so that the events for an observer cost nothing where there is none.

use super::alternatives::{Decision, MemoEntry, Outcome};
use super::context::Context;
use super::observer::{Attempt, Event, MemoKey, Preference};
use super::visit::{Failure, Values};
use crate::forest::{Nodes, Ref};
use crate::ids::{ProductionId, SymbolId};
use crate::value::Value;
use hashbrown::HashTable;
use smallvec::SmallVec;
use std::hash::{BuildHasher, Hash, Hasher};

/// How often one alternative is visited with different choices before it counts as undecided.
const MAX_CHOICES: u32 = 256;
/// How many results one outermost ambiguity may leave, and how many words of tree.
const MAX_MEMO_ENTRIES: usize = 1 << 22;
const MAX_TREE_WORDS: usize = 1 << 29;

impl<'a> Context<'a> {
    /// Visits an ambiguity, or a hole as if it were one with a single alternative.
    #[inline]
    pub(super) fn choose(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        results: &mut [Value<'a>],
    ) -> Ref {
        match self.is_observed() {
            true => self.choose_as::<true>(symbol, node, inherited, results),
            false => self.choose_as::<false>(symbol, node, inherited, results),
        }
    }

    #[inline(always)]
    fn notify_if<const OBSERVED: bool>(&self, event: impl FnOnce() -> Event<'a>) {
        if OBSERVED {
            self.notify(event());
        }
    }

    fn choose_as<const OBSERVED: bool>(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        if self.alternatives.depth > 0 {
            let decision = self.decide_memoized::<OBSERVED>(symbol, node, inherited, synthesized);
            return self.adopt::<OBSERVED>(decision, synthesized);
        }
        let decision = self.decide::<OBSERVED>(symbol, node, inherited, synthesized).and_then(|outcomes| {
            self.alternatives.outcomes[outcomes.start]
                .undecided
                .map_or(Ok(outcomes), |node| Err(Failure::Undecided(node)))
        });
        let tree = self.adopt::<OBSERVED>(decision, synthesized);
        let state = &mut self.alternatives;
        state.outcomes.clear();
        state.values.clear();
        state.effects.clear();
        // Clearing takes time for the whole capacity, which one large ambiguity must not leave behind.
        if state.memo.capacity() > 256 {
            state.memo = HashTable::new();
        }
        state.memo.clear();
        tree
    }

    fn decide_memoized<const OBSERVED: bool>(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        scratch: &mut [Value<'a>],
    ) -> Decision<'a> {
        let state = &self.alternatives;
        let mut hasher = state.hasher.build_hasher();
        node.hash(&mut hasher);
        inherited.iter().for_each(|value| hasher.write_usize(value.bits()));
        let hash = hasher.finish();
        let same = |known: &MemoEntry<'a>| {
            (known.node, known.symbol) == (node, symbol)
                && inherited.iter().zip(&state.values[known.inherited..]).all(|(a, &b)| a.is(b))
        };
        if let Some(known) = state.memo.find(hash, same) {
            self.notify_if::<OBSERVED>(|| Event::Recalled(MemoKey(node, symbol, known.inherited)));
            return known.decision.clone();
        }
        if state.memo.len() > MAX_MEMO_ENTRIES || self.tree.len() > MAX_TREE_WORDS {
            return Err(Failure::Fault(
                "this text has too many readings to go through",
                self.nodes().first_token(node),
            ));
        }
        let decision = self.decide::<OBSERVED>(symbol, node, inherited, scratch);
        self.notify_if::<OBSERVED>(|| Event::Memoized(MemoKey(node, symbol, self.alternatives.values.len())));
        let state = &mut self.alternatives;
        let entry = MemoEntry { hash, node, symbol, inherited: state.values.len(), decision: decision.clone() };
        state.values.extend_from_slice(inherited);
        state.memo.insert_unique(hash, entry, |entry| entry.hash);
        decision
    }

    /// Makes a decision the result of the current visit.
    #[inline]
    fn adopt<const OBSERVED: bool>(&mut self, decision: Decision<'a>, synthesized: &mut [Value<'a>]) -> Ref {
        let state = &mut self.alternatives;
        let outcome = match decision {
            Ok(outcomes) if outcomes.len() == 1 => &state.outcomes[outcomes.start],
            Ok(outcomes) => &state.outcomes[outcomes.start + state.choices.choose(outcomes.len())],
            Err(failure) => {
                self.failure = failure;
                self.notify_if::<OBSERVED>(|| Event::Adopted(Err(failure)));
                return Ref::FAILED;
            }
        };
        synthesized.iter_mut().zip(&state.values[outcome.values..]).for_each(|(result, &value)| *result = value);
        if !outcome.effects.is_empty() {
            self.effects.extend_from_slice(&state.effects[outcome.effects.clone()]);
        }
        state.choices.undecided = state.choices.undecided.or(outcome.undecided);
        self.store.unproven |= outcome.unproven;
        self.store.add_cost(outcome.cost);
        let Outcome { attempt, tree, .. } = *outcome;
        self.notify_if::<OBSERVED>(|| Event::Adopted(Ok(attempt)));
        tree
    }

    fn decide<const OBSERVED: bool>(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        scratch: &mut [Value<'a>],
    ) -> Decision<'a> {
        self.statistics.ambiguities += 1;
        self.notify_if::<OBSERVED>(|| Event::Deciding {
            is_hole: self.nodes().production(node) != ProductionId::AMBIGUITY,
        });
        let outer = std::mem::take(&mut self.alternatives.choices);
        let base = self.alternatives.candidates.len();
        self.alternatives.depth += 1;
        let (unproven, cost) = (self.store.unproven, self.store.cost);
        let counts_costs = std::mem::replace(&mut self.store.counts_costs, true);
        let furthest = self.visit_alternatives::<OBSERVED>(symbol, node, inherited, scratch);
        (self.store.unproven, self.store.cost, self.store.counts_costs) = (unproven, cost, counts_costs);
        self.alternatives.depth -= 1;
        self.alternatives.choices = outer;
        let start = self.alternatives.outcomes.len();
        match (furthest, self.alternatives.candidates.len() - base) {
            (Err(failure), _) | (Ok(Some(failure)), 0) => {
                self.alternatives.candidates.truncate(base);
                self.notify_if::<OBSERVED>(|| Event::Decided);
                return Err(failure);
            }
            (_, 1) => {
                self.notify_if::<OBSERVED>(|| Event::Remains(self.alternatives.candidates[base].attempt.alternative));
                self.alternatives.outcomes.extend(self.alternatives.candidates.pop());
            }
            _ if self.input.language.semantics.has_costs => self.keep_cheapest(base),
            _ => self.prefer::<OBSERVED>(symbol, base),
        }
        self.notify_if::<OBSERVED>(|| Event::Decided);
        Ok(start..self.alternatives.outcomes.len())
    }

    /// Leaves the outcomes as candidates. Gives the cut that got furthest, or a failure that is no cut.
    #[inline]
    fn visit_alternatives<const OBSERVED: bool>(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        scratch: &mut [Value<'a>],
    ) -> Result<Option<Failure<'a>>, Failure<'a>> {
        let mut furthest = None;
        for alternative in 0..self.nodes().words(node).len() {
            let child = Ref(self.nodes().words(node)[alternative]);
            for round in 0.. {
                let (words, effects, remembered) = (self.tree.len(), self.effects.len(), self.alternatives.memo.len());
                (self.store.unproven, self.store.cost) = (false, 0);
                let tree = self.evaluator.visit(self, symbol, child, inherited, scratch);
                let attempt = Attempt { alternative: alternative as u32, round };
                self.notify_if::<OBSERVED>(|| Event::Tried(attempt, self.visit_result(tree)));
                let undecided = self.alternatives.choices.undecided;
                if tree == Ref::FAILED {
                    self.effects.truncate(effects);
                    // An observer may keep the nodes of the tree that it was told of.
                    if !OBSERVED && self.alternatives.memo.len() == remembered {
                        self.tree.truncate(words);
                    }
                    match (self.failure, furthest) {
                        (Failure::Cut { at, .. }, Some(Failure::Cut { at: best, .. })) if at <= best => {}
                        (failure, _) => {
                            self.notify_if::<OBSERVED>(|| Event::Blamed);
                            let Failure::Cut { .. } = failure else { return Err(failure) };
                            furthest = Some(failure);
                        }
                    }
                } else {
                    let state = &mut self.alternatives;
                    let (values, start) = (state.values.len(), state.effects.len());
                    state.values.extend(scratch.iter().copied());
                    if self.effects.len() > effects {
                        state.effects.extend(self.effects.drain(effects..));
                    }
                    state.candidates.push(Outcome {
                        attempt,
                        tree,
                        values,
                        effects: start..state.effects.len(),
                        undecided,
                        unproven: self.store.unproven,
                        cost: self.store.cost,
                    });
                }
                if !self.alternatives.choices.advance() {
                    break;
                }
                if let Some(node) = undecided.filter(|_| round >= MAX_CHOICES) {
                    return Err(Failure::Undecided(node));
                }
            }
        }
        Ok(furthest)
    }

    /// Turns the candidates from `base` on into outcomes, less those that lose to another.
    fn prefer<const OBSERVED: bool>(&mut self, symbol: SymbolId, base: usize) {
        let all: SmallVec<[Outcome; 4]> = self.alternatives.candidates.drain(base..).collect();
        let loses = |outcome: &Outcome| all.iter().any(|other| !other.unproven && self.beats(other.tree, outcome.tree));
        let mut left: SmallVec<[Outcome; 4]> = all.iter().filter(|outcome| !loses(outcome)).cloned().collect();
        if left.is_empty() {
            left.clone_from(&all);
        }
        let mut readings: SmallVec<[(u32, Ref); 4]> =
            left.iter().map(|outcome| (outcome.attempt.alternative, outcome.tree)).collect();
        readings.dedup_by_key(|reading| reading.0);
        if OBSERVED {
            self.notify_preferences(&all);
            readings.iter().for_each(|reading| self.notify(Event::Remains(reading.0)));
        }
        if readings.len() > 1 {
            let trees: Vec<Ref> = readings.iter().flat_map(|reading| self.readings(reading.1)).collect();
            let node = self.build_from(ProductionId::AMBIGUITY, &trees);
            self.notify_if::<OBSERVED>(|| Event::Undecided(node));
            left.iter_mut().for_each(|outcome| (outcome.tree, outcome.undecided) = (node, Some(node)));
        }
        let ports = &self.signatures[symbol].synthesized;
        let state = &mut self.alternatives;
        let decisive = |outcome: &Outcome| -> Values<'a> {
            ports
                .iter()
                .zip(&state.values[outcome.values..])
                .filter(|(port, _)| port.decisive)
                .map(|(_, &value)| value)
                .collect()
        };
        let start = state.outcomes.len();
        for outcome in left {
            let same = |known: &Outcome| decisive(known).iter().zip(decisive(&outcome)).all(|(a, b)| a.equals(b));
            if !state.outcomes[start..].iter().any(same) {
                state.outcomes.push(outcome);
            }
        }
    }

    fn notify_preferences(&self, candidates: &[Outcome]) {
        let nodes = Nodes(&self.tree);
        for winner in candidates.iter().filter(|winner| !winner.unproven) {
            for loser in candidates.iter().filter(|loser| self.beats(winner.tree, loser.tree)) {
                let lost = self.readings(loser.tree)[0];
                let won = self.readings(winner.tree).into_iter().find(|&tree| self.beats(tree, lost));
                self.notify(Event::Preferred(Preference {
                    winner: (winner.attempt.alternative, nodes.production(won.unwrap_or(winner.tree))),
                    loser: (loser.attempt.alternative, nodes.production(lost)),
                    costs: None,
                }));
            }
        }
    }

    /// The readings that a node of the tree stands for: itself, unless it is undecided.
    fn readings(&self, tree: Ref) -> SmallVec<[Ref; 2]> {
        let nodes = Nodes(&self.tree);
        if nodes.production(tree) == ProductionId::AMBIGUITY {
            nodes.children(tree).collect()
        } else {
            smallvec::smallvec![tree]
        }
    }

    pub(super) fn beats(&self, winner: Ref, loser: Ref) -> bool {
        let (nodes, productions) = (Nodes(&self.tree), &self.input.language.syntax.productions);
        let beats =
            |winner, loser| productions[nodes.production(winner)].beats.binary_search(&nodes.production(loser)).is_ok();
        self.readings(loser).iter().all(|&loser| self.readings(winner).iter().any(|&winner| beats(winner, loser)))
    }
}
