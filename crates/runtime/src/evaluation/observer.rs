//! Watching an evaluation. A [`Context`] that has an [`Observer`] tells it of each visit, rule and decision.
//!
//! An observed context is driven by its owner, one visit at a time, on one thread. It keeps all its forests,
//! cells and trees, runs no deferred child, and turns no failure into a diagnostic.

use super::request::Request;
use super::thread::Arenas;
use super::{Context, Failure};
use crate::diagnostic::Diagnostic;
use crate::forest::{Ref, header};
use crate::ids::{ProductionId, SymbolId, TokenId};
use crate::value::Value;
use std::ops::Range;
use std::rc::Rc;

/// Is told what an evaluation does. It cannot change the result.
pub trait Observer<'a> {
    /// Takes the next event.
    fn observe(&self, event: Event<'a>);
}

/// What a visit gave: a node of the tree, or why there is none.
pub type VisitResult<'a> = Result<Ref, Failure<'a>>;

/// One visit to an alternative. It has several rounds if an ambiguity inside it stays undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attempt {
    /// The alternative's place in its ambiguity.
    pub alternative: u32,
    /// Which visit to it this is, from 0.
    pub round: u32,
}

/// Names a decision for as long as it is memoized.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MemoKey(pub(super) Ref, pub(super) SymbolId, pub(super) usize);

/// One alternative that the grammar prefers over another.
#[derive(Clone, Copy, Debug)]
pub struct Preference {
    /// The place of the one that is preferred, and the production at the top of its tree.
    pub winner: (u32, ProductionId),
    /// The same for the other.
    pub loser: (u32, ProductionId),
}

/// What a rule gave.
#[derive(Clone, Copy)]
pub enum RuleResult<'a> {
    /// A value. For a `require` that holds, it is true.
    Value(Value<'a>),
    /// A cell, since the rule needs a value that is not known yet.
    Cell(Value<'a>),
    /// The `require` does not hold, and blames this token.
    Cut(TokenId),
}

/// A step of an evaluation. Events nest as the visits do:
///
/// ```text
/// visit     = Enter (visit? Child | Fault? Rule | Fault? Forced)* Leave    a production
///           | (decision | Recalled)? Adopted                               an ambiguity
///           | visit? Recovered | visit? Built | Reused
/// decision  = Deciding (visit? Tried Blamed?)* Preferred* Remains* Undecided? Decided Memoized?
/// ```
///
/// A token, an error node and a deferred child have no events of their own. Where a list is visited in a loop,
/// the visit to its first child, the items so far, comes before the `Enter`.
#[derive(Clone)]
pub enum Event<'a> {
    /// The visit to a node with a production begins.
    Enter,
    /// The last visit was to the child at this place.
    Child(usize, VisitResult<'a>),
    /// The rule with this index in the production has run.
    Rule(usize, RuleResult<'a>),
    /// A cell has been forced.
    Forced,
    /// The rule or the cell that is reported next has no result, for this reason.
    Fault(&'static str),
    /// A circular attribute has not settled.
    Unsettled,
    /// The visit to the node is over.
    Leave(VisitResult<'a>),
    /// The last visit has failed, and an error node takes its place.
    Recovered(Failure<'a>),
    /// The alternatives of an ambiguity are about to be visited.
    Deciding {
        /// Whether it is only a hole, which has one alternative and is decided for the sake of the memo.
        is_hole: bool,
    },
    /// The last visit was this attempt.
    Tried(Attempt, VisitResult<'a>),
    /// If no alternative is left, the last attempt is the one whose failure counts.
    Blamed,
    /// Of two alternatives that are ok, the grammar prefers one.
    Preferred(Preference),
    /// The alternative at this place is ok, and has not lost to another.
    Remains(u32),
    /// Several remain. They are the children of this node of the tree.
    Undecided(Ref),
    /// The decision is made.
    Decided,
    /// The last decision may be used again under this key.
    Memoized(MemoKey),
    /// An earlier decision is used again.
    Recalled(MemoKey),
    /// The visit to the ambiguity gives what this attempt gave, or fails.
    Adopted(Result<Attempt, Failure<'a>>),
    /// The last visit was to nodes that were added to the forest for it: a computed tree, or the parse of a
    /// deferred child under a hole.
    Built {
        /// The top node.
        root: Ref,
        /// The words of the forest that a computed tree took. A parse has none.
        computed: Range<usize>,
        /// What the visit gave.
        result: VisitResult<'a>,
    },
    /// The child under a hole is not visited again: the hole gives the results of its visit in place.
    Reused,
}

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
