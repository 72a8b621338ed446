//! Tokens as values.
//!
//! A value holds a token's *label*. That is the token's number, except in a stretch that a
//! [store](crate::reuse::StretchStore) has recorded: such a stretch has the same labels in every input, wherever it
//! stands. So the values that one input has made of a header are right for all others.
//!
//! A *stand-in* is a label that has a name but no token. A grammar takes one for a thing that any of several headers
//! can be the first to declare.

use super::word::Value;
use crate::ids::{NameId, TokenId};
use crate::threads::lock;
use hashbrown::HashMap;
use std::ops::Range;
use std::sync::Mutex;

/// The labels of stores begin here, above the numbers of all tokens.
const FIRST_SHARED: u32 = 1 << 31;
/// This one stands for nothing in particular, and those of stores follow it.
const FIRST_STAND_IN: u32 = 7 << 29;
/// Labels are allotted in whole blocks of this many.
const BLOCK: u32 = 64;

/// Tokens whose shared labels follow each other.
#[derive(Clone, Debug)]
struct Run {
    tokens: Range<u32>,
    first: u32,
    /// The run before it in the block of its first label.
    earlier: Option<u32>,
}

/// The labels of one input.
#[derive(Clone, Debug)]
pub struct Labels {
    /// The labels of the tokens that are being visited, and by how much each exceeds its token's number.
    first: u32,
    count: u32,
    shift: u32,
    /// Invariant: they are in the order of their tokens, and within one block in that of their labels too.
    runs: Vec<Run>,
    /// For each block of shared labels, one more than the index of its last run; or 0.
    blocks: Vec<u32>,
}

impl Default for Labels {
    fn default() -> Self {
        Self { first: 0, count: FIRST_SHARED, shift: 0, runs: Vec::new(), blocks: Vec::new() }
    }
}

fn block_of(label: u32) -> usize {
    ((label - FIRST_SHARED) / BLOCK) as usize
}

impl Labels {
    /// Takes at least `count` labels for a store that has given out `used`, if there are that many.
    pub(crate) fn allot(used: &mut u32, count: usize) -> Option<Range<u32>> {
        let first = FIRST_SHARED + *used;
        let end = first.checked_add(u32::try_from(count).ok()?.checked_next_multiple_of(BLOCK)?)?;
        *used = Some(end).filter(|&end| end <= FIRST_STAND_IN)? - FIRST_SHARED;
        Some(first..end)
    }

    /// Gives some tokens the labels from `first` on, and makes them the ones that are being visited.
    pub(crate) fn enter(&mut self, tokens: Range<u32>, first: u32) {
        (self.first, self.count, self.shift) = (first, tokens.len() as u32, first - tokens.start);
        let blocks = block_of(first)..=block_of(first + self.count.saturating_sub(1));
        if self.blocks.len() <= *blocks.end() {
            self.blocks.resize(blocks.end() + 1, 0);
        }
        self.runs.push(Run { tokens, first, earlier: self.blocks[*blocks.start()].checked_sub(1) });
        self.blocks[blocks].fill(self.runs.len() as u32);
    }

    /// Goes on to tokens whose labels are their numbers.
    pub(crate) fn leave(&mut self) {
        (self.first, self.count, self.shift) = (0, FIRST_SHARED, 0);
    }

    /// The value for a token that is being visited, or for none.
    #[inline]
    pub(crate) fn value<'a>(&self, token: TokenId) -> Value<'a> {
        Value::token(TokenId(if token.0 == 0 { 0 } else { token.0 + self.shift }))
    }

    /// The value for a token, if it has a shared label and is being visited.
    #[inline]
    pub(super) fn shared_value<'a>(&self, token: TokenId) -> Option<Value<'a>> {
        let label = token.0.wrapping_add(self.shift);
        (self.first != 0 && label.wrapping_sub(self.first) < self.count).then(|| Value::token(TokenId(label)))
    }

    /// The value for any token up to the last that is being visited.
    pub(super) fn value_of_any<'a>(&self, token: TokenId) -> Value<'a> {
        let run = self.runs.get(self.runs.partition_point(|run| run.tokens.end <= token.0));
        let run = run.filter(|run| run.tokens.start <= token.0);
        Value::token(run.map_or(token, |run| TokenId(token.0 - run.tokens.start + run.first)))
    }

    /// The token of a value, if it is among those that are being visited.
    #[inline]
    pub(crate) fn visited(&self, value: Value<'_>) -> Option<TokenId> {
        let label = value.as_token().0;
        (label.wrapping_sub(self.first) < self.count).then(|| TokenId(label - self.shift))
    }

    /// The token that has a label.
    #[inline]
    pub fn token(&self, label: TokenId) -> TokenId {
        if label.0 < FIRST_SHARED { label } else { self.shared_token(label.0).unwrap_or(TokenId(0)) }
    }

    fn shared_token(&self, label: u32) -> Option<TokenId> {
        let mut run = &self.runs[self.blocks.get(block_of(label))?.checked_sub(1)? as usize];
        while label < run.first {
            run = &self.runs[run.earlier? as usize];
        }
        run.tokens.clone().nth((label - run.first) as usize).map(TokenId)
    }
}

/// The stand-ins of a store.
#[derive(Debug, Default)]
pub(crate) struct StandIns {
    /// By the number and the name that each was asked for with.
    labels: Mutex<HashMap<(i64, NameId), TokenId>>,
    names: boxcar::Vec<NameId>,
}

impl StandIns {
    pub(super) const ANY: TokenId = TokenId(FIRST_STAND_IN);

    /// There is none if all labels are taken.
    pub(super) fn get(&self, number: i64, name: NameId) -> Option<TokenId> {
        let mut labels = lock(&self.labels);
        let next = u32::try_from(labels.len() + 1).ok().and_then(|count| FIRST_STAND_IN.checked_add(count))?;
        Some(*labels.entry((number, name)).or_insert_with(|| {
            self.names.push(name);
            TokenId(next)
        }))
    }

    /// The name of a label, if it is a stand-in.
    pub(super) fn name(&self, label: TokenId) -> Option<NameId> {
        self.names.get(label.0.checked_sub(FIRST_STAND_IN + 1)? as usize).copied()
    }
}
