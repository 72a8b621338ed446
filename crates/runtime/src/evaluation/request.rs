//! What an evaluation is asked for, and what it counts.

use super::Evaluator;
use crate::ids::AttributeId;
use crate::language::{Demand, Features, Goal};
use crate::lexer::Feed;
use crate::parser::{Input, ParserOptions};
use std::time::Duration;

/// What to resolve, and how.
#[derive(Clone, Copy)]
pub struct Request<'r> {
    /// The text.
    pub input: Input<'r>,
    /// Where the rest of the text comes from, if that is only its beginning.
    pub feed: Option<&'r Feed>,
    /// The rules.
    pub evaluator: &'r dyn Evaluator,
    /// The dialect.
    pub features: Features,
    /// How much to evaluate.
    pub goal: Goal,
    /// The attributes that are asked for under [`Goal::All`], beside those to keep. At the root, others have no meaning.
    pub demand: Demand,
    /// The attributes to keep in the tree.
    pub keep: &'r [AttributeId],
    /// Whether to hold values to their invariants. It takes [`Goal::All`], and asks for every attribute.
    pub check_invariants: bool,
    /// How to parse.
    pub parser_options: ParserOptions,
}

impl<'r> Request<'r> {
    /// As much of the text as there is now.
    pub fn latest_input(&self) -> Input<'r> {
        self.input.advanced(self.feed)
    }

    /// Asks for the tree alone, in the default dialect.
    pub fn new(input: Input<'r>, evaluator: &'r dyn Evaluator) -> Self {
        let features = input.language.lexicon.default_features;
        Self {
            input,
            feed: None,
            evaluator,
            features,
            goal: Goal::Prune,
            demand: Demand::ALL,
            keep: &[],
            check_invariants: false,
            parser_options: ParserOptions::default(),
        }
    }
}

/// Counts and times. The times are summed over the threads.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// Ambiguities whose alternatives were visited.
    pub ambiguities: usize,
    /// Those that were reported, since several readings remain.
    pub remaining: usize,
    /// Deferred children.
    pub deferred: usize,
    /// Whether the input was visited a chunk at a time.
    pub streamed: bool,
    /// Time spent parsing.
    pub parse: Duration,
    /// Time spent evaluating and pruning.
    pub evaluate: Duration,
}
