//! What a visit leaves behind, which is dropped with an alternative that is cut.

use super::job::Job;
use super::visit::Failure;
use crate::forest::Ref;
use crate::ids::{AttributeId, ProductionId, TokenId};
use crate::value::Value;

/// Something that a visit leaves behind, and that counts only if its alternative is kept.
#[derive(Clone, Copy)]
pub(super) enum Effect<'a> {
    /// A deferred child to work on.
    Job(Job<'a>),
    /// A rule with no result, on which no `require` depends.
    Fault(&'static str, TokenId),
    /// An attribute to keep in the tree.
    Keep { node: Ref, attribute: AttributeId, inherited: bool, lazy: bool, value: Value<'a> },
    /// A value to hold to its invariant.
    InvariantCheck(&'a InvariantCheck<'a>),
    /// A hole was visited. The node that grafted it takes this away.
    HoleVisit(&'a HoleVisit<'a>),
    /// A token that a reading which costs about as much reads differently.
    Assumed(TokenId),
    /// A node, by its first token, that only one of two readings has which cost about as much.
    Disputed(TokenId, ProductionId),
    /// A failure that does not cut the alternative around it, and where it is.
    Failed(&'a (Failure<'a>, TokenId)),
}

/// How many effects there were at some moment.
#[derive(Clone, Copy)]
pub struct Mark(pub(super) usize);

/// A value that a rule gave, to be held to its invariant.
#[derive(Clone, Copy)]
pub(super) struct InvariantCheck<'a> {
    pub(super) attribute: AttributeId,
    pub(super) value: Value<'a>,
    pub(super) lazy: bool,
    pub(super) at: TokenId,
    pub(super) rule: &'a str,
}

/// What the visit under a hole gave.
#[derive(Clone, Copy)]
pub(super) struct HoleVisit<'a> {
    pub(super) hole: Ref,
    pub(super) child: Ref,
    pub(super) tree: Ref,
    pub(super) synthesized: &'a [Value<'a>],
}
