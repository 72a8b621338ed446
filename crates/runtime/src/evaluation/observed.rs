//! A [`Context`] that has an [`Observer`].
//!
//! An observed context is driven by its owner, one visit at a time, on one thread. It keeps all its forests,
//! cells and trees, runs no deferred child, and turns no failure into a diagnostic.

use super::context::Context;
use super::observer::{Event, Observer, VisitResult};
use super::request::Request;
use super::thread::Arenas;
use crate::diagnostic::Diagnostic;
use crate::forest::{Ref, header};
use crate::ids::{ProductionId, SymbolId};
use std::ops::Range;
use std::rc::Rc;

/// What lies around a node at which the owner of a context begins a visit.
#[derive(Clone, Copy, Debug)]
pub struct Enclosure {
    /// Whether it is in an alternative of an ambiguity, where no error is recovered from.
    pub is_alternative: bool,
    /// How many computed trees it is in, with none of the user's own nodes between them.
    pub computed_trees: u32,
}

impl<'a> Context<'a> {
    /// A context that reports to `observer`. Its forest is empty.
    pub fn observed(request: Request<'a>, arenas: &'a Arenas, observer: Rc<dyn Observer<'a> + 'a>) -> Self {
        Self { observer: Some(observer), tree: vec![header(ProductionId::ABSENT, 0)], ..Self::new(request, arenas) }
    }

    /// Whether there is an observer.
    #[inline]
    pub fn is_observed(&self) -> bool {
        self.observer.is_some()
    }

    /// Tells the observer, if there is one.
    #[cold]
    pub fn notify(&self, event: Event<'a>) {
        if let Some(observer) = &self.observer {
            observer.observe(event);
        }
    }

    /// The result of the visit that has just given `tree`.
    pub fn visit_result(&self, tree: Ref) -> VisitResult<'a> {
        if tree == Ref::FAILED { Err(self.failure) } else { Ok(tree) }
    }

    /// Adds the forest of some tokens, parsed as the start symbol or a deferred one.
    pub fn parse(&mut self, symbol: SymbolId, tokens: Range<u32>) -> Ref {
        self.parser.parse(self.input, symbol, tokens, &mut self.forest, &mut self.errors)
    }

    /// The errors so far. Those of an observed context are all the parser's.
    pub fn errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    /// Runs `visit` as it would run inside `enclosure`, and drops its effects. No other visit may be under way.
    pub fn visit_within(&mut self, enclosure: Enclosure, visit: impl FnOnce(&mut Self) -> Ref) -> VisitResult<'a> {
        self.alternatives.resume(enclosure.is_alternative);
        self.grafts.resume(self.forest.words.len(), enclosure.computed_trees);
        let tree = self.with_more_stack(visit);
        self.effects.clear();
        self.visit_result(tree)
    }
}
