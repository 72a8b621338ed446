//! Choosing among the alternatives of an ambiguity.
//!
//! Every alternative is visited with the same inherited values. Those that fail are cut, and the
//! grammar's preferences apply to the rest. An ambiguity inside another is remembered under the
//! identity of its inherited values, which keeps nested ones polynomial.
//!
//! Where several readings remain inside an alternative, that alternative may still be cut. If the
//! readings give different values, it is visited once for each choice of them, and is cut only if it
//! fails every time. So no decision ever rests on an arbitrary reading.

use super::failure::Failure;
use super::{Context, Effect, Values};
use crate::forest::{Nodes, Ref};
use crate::ids::{ProductionId, SymbolId};
use crate::value::Value;
use hashbrown::{DefaultHashBuilder, HashTable};
use smallvec::SmallVec;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;

/// How often one alternative is visited with different choices before it counts as undecided.
const MAX_CHOICES: usize = 256;
/// How many results one outermost ambiguity may leave, and how many words of tree.
const MAX_MEMO_ENTRIES: usize = 1 << 22;
const MAX_TREE_WORDS: usize = 1 << 29;

/// The result of a visit to an alternative that is ok.
#[derive(Clone)]
struct Outcome {
    alternative: usize,
    tree: Ref,
    /// Where its synthesized values begin in [`State::values`].
    values: usize,
    effects: Range<usize>,
    /// The first node in it that has several readings.
    undecided: Option<Ref>,
    /// Whether it rests on a call to `unproven`, so that it beats no other.
    unproven: bool,
}

/// The outcomes that remain, no two with the same decisive values; or why there is none.
type Decision<'a> = Result<Range<usize>, Failure<'a>>;

struct MemoEntry<'a> {
    hash: u64,
    node: Ref,
    symbol: SymbolId,
    /// Where its inherited values begin in [`State::values`].
    inherited: usize,
    decision: Decision<'a>,
}

/// What the visit to the innermost alternative has met.
#[derive(Default)]
struct Choices {
    /// For each ambiguity with several outcomes: the one to take, and their number.
    taken: Vec<(usize, usize)>,
    made: usize,
    undecided: Option<Ref>,
}

impl Choices {
    fn choose(&mut self, count: usize) -> usize {
        if self.made == self.taken.len() {
            self.taken.push((0, count));
        }
        self.made += 1;
        self.taken[self.made - 1].0
    }

    /// Goes on to the next combination of choices, if there is one.
    fn advance(&mut self) -> bool {
        (self.made, self.undecided) = (0, None);
        while self.taken.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
        self.taken.last_mut().map(|(taken, _)| *taken += 1).is_some()
    }
}

/// The state of one outermost ambiguity.
#[derive(Default)]
pub(super) struct State<'a> {
    /// How many ambiguities enclose the current visit.
    pub(super) depth: u32,
    choices: Choices,
    /// The outcomes of the ambiguities that are being decided, innermost last.
    candidates: Vec<Outcome>,
    outcomes: Vec<Outcome>,
    values: Vec<Value<'a>>,
    effects: Vec<Effect<'a>>,
    memo: HashTable<MemoEntry<'a>>,
    hasher: DefaultHashBuilder,
}

impl<'a> Context<'a> {
    pub(super) fn choose(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        if self.alternatives.depth > 0 {
            let decision = self.decide_memoized(symbol, node, inherited, synthesized);
            return self.adopt(decision, synthesized);
        }
        let decision = self.decide(symbol, node, inherited, synthesized).and_then(|outcomes| {
            self.alternatives.outcomes[outcomes.start]
                .undecided
                .map_or(Ok(outcomes), |node| Err(Failure::Undecided(node)))
        });
        let tree = self.adopt(decision, synthesized);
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

    fn decide_memoized(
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
            return known.decision.clone();
        }
        if state.memo.len() > MAX_MEMO_ENTRIES || self.tree.len() > MAX_TREE_WORDS {
            return Err(Failure::Fault(
                "this text has too many readings to go through",
                self.nodes().first_token(node),
            ));
        }
        let decision = self.decide(symbol, node, inherited, scratch);
        let state = &mut self.alternatives;
        let entry = MemoEntry { hash, node, symbol, inherited: state.values.len(), decision: decision.clone() };
        state.values.extend_from_slice(inherited);
        state.memo.insert_unique(hash, entry, |entry| entry.hash);
        decision
    }

    /// Makes a decision the result of the current visit.
    #[inline]
    fn adopt(&mut self, decision: Decision<'a>, synthesized: &mut [Value<'a>]) -> Ref {
        let state = &mut self.alternatives;
        let outcome = match decision {
            Ok(outcomes) if outcomes.len() == 1 => &state.outcomes[outcomes.start],
            Ok(outcomes) => &state.outcomes[outcomes.start + state.choices.choose(outcomes.len())],
            Err(failure) => {
                self.failure = failure;
                return Ref::FAILED;
            }
        };
        synthesized.iter_mut().zip(&state.values[outcome.values..]).for_each(|(result, &value)| *result = value);
        if !outcome.effects.is_empty() {
            self.effects.extend_from_slice(&state.effects[outcome.effects.clone()]);
        }
        state.choices.undecided = state.choices.undecided.or(outcome.undecided);
        self.store.unproven |= outcome.unproven;
        outcome.tree
    }

    fn decide(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        scratch: &mut [Value<'a>],
    ) -> Decision<'a> {
        self.statistics.ambiguities += 1;
        let outer = std::mem::take(&mut self.alternatives.choices);
        let base = self.alternatives.candidates.len();
        self.alternatives.depth += 1;
        let unproven = self.store.unproven;
        let furthest = self.visit_alternatives(symbol, node, inherited, scratch);
        self.store.unproven = unproven;
        self.alternatives.depth -= 1;
        self.alternatives.choices = outer;
        let start = self.alternatives.outcomes.len();
        match (furthest, self.alternatives.candidates.len() - base) {
            (Err(failure), _) | (Ok(Some(failure)), 0) => {
                self.alternatives.candidates.truncate(base);
                return Err(failure);
            }
            (_, 1) => self.alternatives.outcomes.extend(self.alternatives.candidates.pop()),
            _ => self.prefer(symbol, base),
        }
        Ok(start..self.alternatives.outcomes.len())
    }

    /// Leaves the outcomes as candidates. Gives the cut that got furthest, or a failure that is no cut.
    #[inline]
    fn visit_alternatives(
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
                self.store.unproven = false;
                let tree = self.evaluator.visit(self, symbol, child, inherited, scratch);
                let state = &mut self.alternatives;
                let undecided = state.choices.undecided;
                if tree == Ref::FAILED {
                    self.effects.truncate(effects);
                    if state.memo.len() == remembered {
                        self.tree.truncate(words);
                    }
                    match (self.failure, furthest) {
                        (Failure::Cut { at, .. }, Some(Failure::Cut { at: best, .. })) if at <= best => {}
                        (Failure::Cut { .. }, _) => furthest = Some(self.failure),
                        (failure, _) => return Err(failure),
                    }
                } else {
                    let (values, start) = (state.values.len(), state.effects.len());
                    state.values.extend(scratch.iter().copied());
                    if self.effects.len() > effects {
                        state.effects.extend(self.effects.drain(effects..));
                    }
                    state.candidates.push(Outcome {
                        alternative,
                        tree,
                        values,
                        effects: start..state.effects.len(),
                        undecided,
                        unproven: self.store.unproven,
                    });
                }
                if !state.choices.advance() {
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
    fn prefer(&mut self, symbol: SymbolId, base: usize) {
        let all: SmallVec<[Outcome; 4]> = self.alternatives.candidates.drain(base..).collect();
        let loses = |outcome: &Outcome| all.iter().any(|other| !other.unproven && self.beats(other.tree, outcome.tree));
        let mut left: SmallVec<[Outcome; 4]> = all.iter().filter(|outcome| !loses(outcome)).cloned().collect();
        if left.is_empty() {
            left.clone_from(&all);
        }
        let mut readings: SmallVec<[(usize, Ref); 4]> =
            left.iter().map(|outcome| (outcome.alternative, outcome.tree)).collect();
        readings.dedup_by_key(|reading| reading.0);
        if readings.len() > 1 {
            let trees: Vec<Ref> = readings.iter().flat_map(|reading| self.readings(reading.1)).collect();
            let node = self.build_from(ProductionId::AMBIGUITY, &trees);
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

    /// The readings that a node of the tree stands for: itself, unless it is undecided.
    fn readings(&self, tree: Ref) -> SmallVec<[Ref; 2]> {
        let nodes = Nodes(&self.tree);
        if nodes.production(tree) == ProductionId::AMBIGUITY {
            nodes.children(tree).collect()
        } else {
            smallvec::smallvec![tree]
        }
    }

    fn beats(&self, winner: Ref, loser: Ref) -> bool {
        let (nodes, productions) = (Nodes(&self.tree), &self.input.language.syntax.productions);
        let beats =
            |winner, loser| productions[nodes.production(winner)].beats.binary_search(&nodes.production(loser)).is_ok();
        self.readings(loser).iter().all(|&loser| self.readings(winner).iter().any(|&winner| beats(winner, loser)))
    }
}
