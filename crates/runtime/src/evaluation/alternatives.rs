//! What is known of the alternatives inside one outermost ambiguity: their outcomes, the choices and the memo.

use super::effects::Effect;
use super::observer::Attempt;
use super::visit::Failure;
use crate::forest::Ref;
use crate::ids::{ProductionId, SymbolId, TokenId};
use crate::value::Value;
use hashbrown::{DefaultHashBuilder, HashTable};
use std::ops::Range;

/// The result of a visit to an alternative that is ok.
#[derive(Clone)]
pub(super) struct Outcome {
    pub(super) attempt: Attempt,
    pub(super) tree: Ref,
    /// Where its synthesized values begin in [`State::values`].
    pub(super) values: usize,
    pub(super) effects: Range<usize>,
    /// The first node in it that has several readings.
    pub(super) undecided: Option<Ref>,
    /// Whether it rests on a call to `unproven`, so that it beats no other.
    pub(super) unproven: bool,
    /// The sum of its `cost` rules.
    pub(super) cost: i64,
}

/// The outcomes that remain, no two with the same decisive values; or why there is none.
pub(super) type Decision<'a> = Result<Range<usize>, Failure<'a>>;

pub(super) struct MemoEntry<'a> {
    pub(super) hash: u64,
    pub(super) node: Ref,
    pub(super) symbol: SymbolId,
    /// Where its inherited values begin in [`State::values`].
    pub(super) inherited: usize,
    pub(super) decision: Decision<'a>,
}

/// What the visit to the innermost alternative has met.
#[derive(Default)]
pub(super) struct Choices {
    /// For each ambiguity with several outcomes: the one to take, and their number.
    taken: Vec<(usize, usize)>,
    made: usize,
    pub(super) undecided: Option<Ref>,
}

impl Choices {
    pub(super) fn choose(&mut self, count: usize) -> usize {
        if self.made == self.taken.len() {
            self.taken.push((0, count));
        }
        self.made += 1;
        self.taken[self.made - 1].0
    }

    /// Goes on to the next combination of choices, if there is one.
    pub(super) fn advance(&mut self) -> bool {
        (self.made, self.undecided) = (0, None);
        while self.taken.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
        self.taken.last_mut().map(|(taken, _)| *taken += 1).is_some()
    }
}

/// A token, and a hash of how a reading takes it.
pub(super) type Role = (TokenId, u64);

/// The state of one outermost ambiguity.
#[derive(Default)]
pub(super) struct State<'a> {
    /// How many ambiguities enclose the current visit.
    pub(super) depth: u32,
    pub(super) choices: Choices,
    /// The outcomes of the ambiguities that are being decided, innermost last.
    pub(super) candidates: Vec<Outcome>,
    pub(super) outcomes: Vec<Outcome>,
    pub(super) values: Vec<Value<'a>>,
    pub(super) effects: Vec<Effect<'a>>,
    pub(super) memo: HashTable<MemoEntry<'a>>,
    pub(super) hasher: DefaultHashBuilder,
    /// Buffers for comparing two readings: the nodes to go through, and the roles in each.
    pub(super) roles: (Vec<(Ref, ProductionId)>, [Vec<Role>; 2]),
}

impl State<'_> {
    /// Prepares for a visit that begins outside all ambiguities, or in an alternative of one.
    pub(super) fn resume(&mut self, is_alternative: bool) {
        (self.depth, self.choices) = (is_alternative.into(), Choices::default());
    }
}
