//! Watching an evaluation. A context that has an [`Observer`] tells it of each visit, rule and decision.

use super::visit::Failure;
use crate::forest::Ref;
use crate::ids::{ProductionId, SymbolId, TokenId};
use crate::value::Value;
use std::ops::Range;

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
    /// What the two cost, if that has decided.
    pub costs: Option<[i64; 2]>,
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
