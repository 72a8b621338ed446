//! The start and the end of one thread's [`Context`].

use super::context::Context;
use super::request::Request;
use super::statistics::Statistics;
use super::visit::Failure;
use crate::diagnostic::Diagnostic;
use crate::forest::{Forest, Ref};
use crate::ids::{ProductionId, TokenId};
use crate::language::Demand;
use crate::parser::Parser;
use crate::tree::{Kept, Segment};
use crate::value::Store;
use bumpalo::Bump;

/// The memory that one thread's forest and values live in.
#[derive(Debug, Default)]
pub struct Arenas {
    forest: Bump,
    values: Bump,
}

/// What one thread has produced.
pub(super) struct ThreadResult {
    pub(super) segments: Vec<(u32, Segment)>,
    pub(super) kept: Vec<Kept>,
    pub(super) assumed: Vec<TokenId>,
    pub(super) disputed: Option<Vec<(TokenId, ProductionId)>>,
    pub(super) errors: Vec<Diagnostic>,
    pub(super) statistics: Statistics,
}

impl<'a> Context<'a> {
    pub(super) fn new(request: Request<'a>, arenas: &'a Arenas) -> Self {
        let Request {
            input,
            feed,
            evaluator,
            features,
            goal,
            demand,
            keep,
            check_invariants,
            lists_disputes,
            body_filter,
            kept_forests,
            parser_options,
            reuse,
        } = request;
        Self {
            store: Store::new(&arenas.values, Some((input.text, input.tokens)), features),
            goal,
            demand: if check_invariants {
                Demand::ALL
            } else {
                demand | Demand::of(keep.iter().copied()) | Demand::PRUNING
            },
            input,
            feed,
            evaluator,
            signatures: input.language.semantics.signatures(goal),
            keep,
            check_invariants,
            body_filter,
            kept_forests,
            parser: Parser::new(parser_options),
            forest: Forest::new(&arenas.forest),
            tree: Vec::new(),
            segment: 0,
            segments: Vec::new(),
            items: Vec::new(),
            effects: Vec::new(),
            failure: Failure::Undecided(Ref::ABSENT),
            alternatives: Default::default(),
            cells: Default::default(),
            grafts: Default::default(),
            stream: None,
            reuse,
            shared_forests: None,
            observer: None,
            kept: Vec::new(),
            assumed: Vec::new(),
            disputed: lists_disputes.then(Vec::new),
            errors: Vec::new(),
            statistics: Statistics::default(),
        }
    }

    /// Moves on to the latest snapshot of a feed. Work that another thread has queued may need it.
    pub(super) fn advance_input(&mut self) {
        if self.feed.is_some() {
            self.input = self.input.advanced(self.feed);
            self.store.extend_source(self.input.text, self.input.tokens);
        }
    }

    pub(super) fn into_result(mut self) -> ThreadResult {
        self.close_segment();
        let Self { segments, kept, assumed, disputed, errors, statistics, .. } = self;
        ThreadResult { segments, kept, assumed, disputed, errors, statistics }
    }

    pub(super) fn close_segment(&mut self) {
        let words = Some(std::mem::take(&mut self.tree)).filter(|words| !words.is_empty());
        self.segments.extend(words.map(|words| (self.segment, words.into())));
    }
}
