//! A job: a deferred child that waits for its task to be run.

use super::visit::Values;
use crate::forest::Ref;
use crate::ids::{SymbolId, TokenId};
use crate::tree::Address;
use crate::value::Value;
use std::ops::Range;

/// The room that a task should find in a segment of the tree.
pub(super) const WORDS_PER_TOKEN: usize = 4;

/// A deferred child, as the visit to its parent leaves it.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) symbol: SymbolId,
    pub(super) first: TokenId,
    pub(super) last: TokenId,
    /// Its node in the tree, which will say where its own tree is.
    pub(super) link: Ref,
    pub(super) inherited: &'a [Value<'a>],
    /// A bit for each inherited value that is a cell.
    pub(super) lazy: u64,
    /// The first of the cells for its synthesized values.
    pub(super) results: usize,
}

impl Job<'_> {
    pub(super) fn tokens(&self) -> Range<u32> {
        self.first.0..self.last.0 + 1
    }
}

/// The tree and the synthesized values of a task.
pub(super) type TaskResult<'a> = (Address, Values<'a>);
