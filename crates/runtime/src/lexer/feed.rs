//! Handing tokens to the parser while another thread is still making them.
//!
//! Invariants:
//! - Each snapshot begins with the text, the tokens and the names of the one before it. So whatever was worked
//!   out from one holds in all later ones, and a thread can always move on to the latest.
//! - The thread that feeds never waits.

use super::tokens::Tokens;
use crate::append_only::Prefix;
use crate::pages::Pages;
use crate::threads::{SPINS_BEFORE_SLEEP, lock};
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

/// A text with its tokens, or the beginning of both.
#[derive(Debug)]
pub struct Snapshot {
    /// The text.
    pub text: Prefix<u8>,
    /// The tokens.
    pub tokens: Tokens,
}

impl Snapshot {
    /// Gives back the memory that was set aside for more, if no other snapshot shares it.
    pub fn shrunk(mut self) -> Self {
        self.text.shrink();
        self.tokens.shrink();
        self
    }
}

const OPEN: u8 = 0;
const COMPLETE: u8 = 1;
const ABANDONED: u8 = 2;

/// The snapshots of one text.
#[derive(Debug, Default)]
pub struct Feed {
    snapshots: boxcar::Vec<Snapshot>,
    /// How many of them can be read.
    count: AtomicUsize,
    state: AtomicU8,
    sleepers: Mutex<usize>,
    changed: Condvar,
    /// Pages that the feeder will write soon. A reader prefaults them when it would otherwise wait.
    upcoming: Mutex<Vec<Pages>>,
}

/// The end of a feed that takes snapshots. If it is dropped before the last one, the text is abandoned.
#[derive(Debug)]
pub struct Feeder<'f>(pub &'f Feed);

impl Feeder<'_> {
    /// Adds a snapshot.
    pub fn publish(&self, snapshot: Snapshot) {
        self.0.push(snapshot);
        self.0.wake();
    }

    /// Leaves some pages to a reader that has time.
    pub fn expect_to_write(&self, pages: impl Iterator<Item = Pages>) {
        lock(&self.0.upcoming).extend(pages);
    }

    /// Adds the whole text.
    pub fn complete(self, snapshot: Snapshot) {
        self.0.push(snapshot);
        self.0.state.store(COMPLETE, Ordering::Release);
    }
}

impl Drop for Feeder<'_> {
    fn drop(&mut self) {
        _ = self.0.state.compare_exchange(OPEN, ABANDONED, Ordering::Release, Ordering::Relaxed);
        self.0.wake();
    }
}

impl Feed {
    fn push(&self, snapshot: Snapshot) {
        self.count.store(self.snapshots.push(snapshot) + 1, Ordering::Release);
    }

    fn wake(&self) {
        if *lock(&self.sleepers) > 0 {
            self.changed.notify_all();
        }
    }

    /// The latest snapshot, if there is one.
    pub fn latest(&self) -> Option<&Snapshot> {
        self.snapshots.get(self.count.load(Ordering::Acquire).checked_sub(1)?)
    }

    /// Waits for a snapshot, unless the text is abandoned.
    pub fn wait_for_first(&self) -> Option<&Snapshot> {
        self.wait_for(0).and_then(|_| self.latest())
    }

    /// Whether [`Feed::wait_for`] would return at once.
    pub(crate) fn has(&self, tokens: usize) -> bool {
        let is_long_enough = |snapshot: &Snapshot| snapshot.tokens.kinds().len() > tokens;
        self.state.load(Ordering::Acquire) != OPEN || self.latest().is_some_and(is_long_enough)
    }

    /// Waits until there are more than this many tokens, or all. Says whether the latest snapshot then is the whole
    /// text, unless that is abandoned.
    pub(crate) fn wait_for(&self, tokens: usize) -> Option<bool> {
        if !self.has(tokens) {
            let upcoming = std::mem::take(&mut *lock(&self.upcoming));
            upcoming.into_iter().for_each(Pages::prefault);
        }
        (0..SPINS_BEFORE_SLEEP).take_while(|_| !self.has(tokens)).for_each(|_| std::thread::yield_now());
        if !self.has(tokens) {
            let mut sleepers = lock(&self.sleepers);
            *sleepers += 1;
            *self.changed.wait_while(sleepers, |_| !self.has(tokens)).unwrap_or_else(PoisonError::into_inner) -= 1;
        }
        Some(self.state.load(Ordering::Acquire)).filter(|&state| state != ABANDONED).map(|state| state == COMPLETE)
    }

    /// The whole text, unless it was abandoned.
    pub fn into_whole(self) -> Option<Snapshot> {
        self.snapshots.into_iter().last().filter(|_| self.state.into_inner() == COMPLETE).map(Snapshot::shrunk)
    }
}
