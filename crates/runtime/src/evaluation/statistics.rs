//! What an evaluation counts.

use std::time::Duration;

/// Counts and times. The times are summed over the threads.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// Ambiguities whose alternatives were visited.
    pub ambiguities: usize,
    /// Those that were reported, since several readings remain.
    pub remaining: usize,
    /// Deferred children.
    pub deferred: usize,
    /// Tokens whose forests came from a store.
    pub reused_parsing: usize,
    /// Tokens whose tree came from a store.
    pub reused_pruning: usize,
    /// Whether the input was visited a chunk at a time.
    pub streamed: bool,
    /// Time spent parsing.
    pub parse: Duration,
    /// Time spent evaluating and pruning.
    pub evaluate: Duration,
}
