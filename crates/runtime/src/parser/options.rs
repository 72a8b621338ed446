//! The switches of the parser's optimizations.

/// The ways in which the parser saves time. Each can be turned off, to see what it buys.
#[derive(Clone, Copy, Debug)]
pub struct ParserOptions {
    /// Plain LR while there is one stack.
    pub lr_fast_path: bool,
    /// Trying the actions of a conflict before forking.
    pub conflict_lookahead: bool,
    /// How many tokens make a chunk, where the input is one list.
    pub chunk_tokens: usize,
}

impl Default for ParserOptions {
    fn default() -> Self {
        Self { lr_fast_path: true, conflict_lookahead: true, chunk_tokens: 2048 }
    }
}
