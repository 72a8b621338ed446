//! The memory that some stores share.

use std::sync::atomic::{AtomicUsize, Ordering};

/// A count of bytes with a limit. Stores add nothing once it is spent, and never take anything out: their owner
/// evicts by dropping them together.
#[derive(Debug)]
pub struct Budget {
    limit: usize,
    spent: AtomicUsize,
}

impl Budget {
    /// One of `limit` bytes.
    pub fn new(limit: usize) -> Self {
        Self { limit, spent: AtomicUsize::new(0) }
    }

    /// Counts bytes that have been stored.
    pub fn spend(&self, bytes: usize) {
        self.spent.fetch_add(bytes, Ordering::Relaxed);
    }

    /// Says that a store can take no more, whatever the limit is.
    pub fn exhaust(&self) {
        self.spent.fetch_max(usize::MAX / 2, Ordering::Relaxed);
    }

    /// How many bytes are stored.
    pub fn spent(&self) -> usize {
        self.spent.load(Ordering::Relaxed)
    }

    /// Whether more may be stored.
    pub fn has_room(&self) -> bool {
        self.spent() < self.limit.min(usize::MAX / 2)
    }
}
