//! What an evaluation is asked for.

use super::body_filter::BodyFilter;
use super::context::Evaluator;
use super::kept_forests::KeptForests;
use crate::ids::AttributeId;
use crate::language::{Demand, Features, Goal};
use crate::lexer::Feed;
use crate::parser::{Input, ParserOptions};
use crate::reuse::StretchStore;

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
    /// Whether to fill [`Resolution::disputed`](super::Resolution::disputed).
    pub lists_disputes: bool,
    /// Which deferred children are read, unless all are.
    pub body_filter: Option<&'r BodyFilter>,
    /// Where the forests of deferred children are kept, if there may be a further pass.
    pub kept_forests: Option<&'r KeptForests>,
    /// How to parse.
    pub parser_options: ParserOptions,
    /// Where the work on headers is recorded. The tokens among the root's values then are
    /// [labels](crate::value::Labels).
    pub reuse: Option<&'r StretchStore>,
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
            lists_disputes: false,
            body_filter: None,
            kept_forests: None,
            parser_options: ParserOptions::default(),
            reuse: None,
        }
    }
}
