//! The heads that the GLR loop has yet to take, in their order, and its other buffers.

use super::stack::Head;
use crate::forest::Ref;
use crate::ids::StateId;
use std::collections::BinaryHeap;

/// A head with its action for the lookahead, as one number. The greatest is taken first. From the top,
/// it has the entry below, the inverted rank, the state, the inverted value and the action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pending(u128);

impl Pending {
    pub(super) fn new(below: usize, rank: u16, state: StateId, value: Ref, action: u16) -> Self {
        let key = (below as u64) << 32 | u64::from(!rank) << 16 | u64::from(state.0);
        Self(u128::from(key) << 64 | u128::from(u64::from(!value.0) << 32 | u64::from(action)))
    }

    /// What the readings of one symbol on one entry have in common.
    pub(super) fn key(self) -> u64 {
        (self.0 >> 64) as u64
    }

    pub(super) fn value(self) -> Ref {
        Ref(!(self.0 >> 32) as u32)
    }

    pub(super) fn action(self) -> u16 {
        self.0 as u16
    }
}

/// A priority queue. There are seldom more than a few heads, so it is a sorted list until there are.
#[derive(Debug, Default)]
pub(super) struct Agenda {
    pub(super) few: Vec<Pending>,
    pub(super) many: BinaryHeap<Pending>,
}

impl Agenda {
    const FEW: usize = 16;

    #[inline(always)]
    pub(super) fn push(&mut self, pending: Pending) {
        if self.few.len() == Self::FEW || !self.many.is_empty() {
            return self.push_to_heap(pending);
        }
        let mut at = self.few.len();
        self.few.push(pending);
        while at > 0 && self.few[at - 1] > pending {
            self.few[at] = self.few[at - 1];
            at -= 1;
        }
        self.few[at] = pending;
    }

    #[inline(never)]
    fn push_to_heap(&mut self, pending: Pending) {
        self.many.extend(self.few.drain(..).chain([pending]));
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<Pending> {
        self.few.pop().or_else(|| if self.many.is_empty() { None } else { self.many.pop() })
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<&Pending> {
        self.few.last().or_else(|| self.many.peek())
    }
}

#[derive(Debug, Default)]
pub(super) struct Buffers {
    pub(super) pending: Agenda,
    /// The heads that have taken their token, or a whole deferred child.
    pub(super) shifted: Vec<Head>,
    pub(super) alternatives: Vec<Ref>,
    pub(super) popped: [Ref; 32],
}
