//! Tokens as values.
//!
//! A value holds a token's *label*. That is the token's number, except in a stretch that a
//! [store](crate::reuse::StretchStore) has recorded: such a stretch has the same labels in every input, wherever it
//! stands. So the values that one input has made of a header are right for all others.

use super::word::Value;
use crate::ids::TokenId;
use std::ops::Range;

/// The labels of stores begin here, above the numbers of all tokens.
const FIRST_SHARED: u32 = 1 << 31;
/// Stretches take whole blocks of this many labels.
const BLOCK: u32 = 64;

/// The labels of one input.
#[derive(Clone, Debug)]
pub struct Labels {
    /// The labels of the tokens that are being visited, and by how much each exceeds its token's number.
    first: u32,
    count: u32,
    shift: u32,
    /// For each block of shared labels, the token that has the first; or 0.
    blocks: Vec<u32>,
}

impl Default for Labels {
    fn default() -> Self {
        Self { first: 0, count: FIRST_SHARED, shift: 0, blocks: Vec::new() }
    }
}

impl Labels {
    /// Takes at least `count` labels for a store that has given out `used`, if there are that many.
    pub(crate) fn allot(used: &mut u32, count: usize) -> Option<Range<u32>> {
        let first = FIRST_SHARED + *used;
        let end = first.checked_add(u32::try_from(count).ok()?.checked_next_multiple_of(BLOCK)?)?;
        *used = end - FIRST_SHARED;
        Some(first..end)
    }

    /// Gives some tokens the labels from `first` on, and makes them the ones that are being visited.
    pub(crate) fn enter(&mut self, tokens: Range<u32>, first: u32) {
        (self.first, self.count, self.shift) = (first, tokens.len() as u32, first - tokens.start);
        let (start, tokens) = (((first - FIRST_SHARED) / BLOCK) as usize, tokens.step_by(BLOCK as usize));
        if self.blocks.len() < start + tokens.len() {
            self.blocks.resize(start + tokens.len(), 0);
        }
        self.blocks[start..].iter_mut().zip(tokens).for_each(|(block, token)| *block = token);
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

    /// The token of a value, if it is among those that are being visited.
    #[inline]
    pub(crate) fn visited(&self, value: Value<'_>) -> Option<TokenId> {
        let label = value.as_token().0;
        (label.wrapping_sub(self.first) < self.count).then(|| TokenId(label - self.shift))
    }

    /// The token that has a label.
    #[inline]
    pub fn token(&self, label: TokenId) -> TokenId {
        let Some(shared) = label.0.checked_sub(FIRST_SHARED) else { return label };
        let first = self.blocks.get((shared / BLOCK) as usize).filter(|&&first| first != 0);
        TokenId(first.map_or(0, |first| first + shared % BLOCK))
    }
}
