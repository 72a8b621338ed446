//! The nodes of the unfolded forest.

use super::route_table::RouteId;
use secateur_runtime::forest::Ref;
use secateur_runtime::ids::{ProductionId, SymbolId};
use std::ops::Range;

secateur_runtime::index_types! {
    /// A node of the unfolded forest.
    NodeId(u32);
}

/// The node above all others.
pub(crate) const ROOT: NodeId = NodeId(0);

/// What a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Production(ProductionId),
    /// Its children are the readings.
    Ambiguity,
    /// A place where errors stop: the root, a deferred child, or a symbol that can be recovered at.
    /// It has one child of the same symbol.
    Boundary {
        deferred: bool,
    },
    /// Unit productions that only copy, all in one. Its one child has the first that does more.
    UnitChain(RouteId),
    /// A computed child. Its one child is the tree that a rule gave.
    Graft,
    /// It stands for a node that is attributed elsewhere.
    Link,
    /// Text with a syntax error.
    Error,
    /// A token; or, with no extent, one that is absent.
    Token,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) kind: Kind,
    pub(crate) symbol: SymbolId,
    /// The root is its own parent.
    pub(crate) parent: NodeId,
    /// Which child of its parent it is.
    pub(crate) place: u32,
    pub(super) start: u32,
    pub(super) end: u32,
    /// Whether it lies in a reading of an ambiguity, with no deferred child between.
    pub(crate) speculative: bool,
    /// Whether a rule has made it. Then it has the tokens of the node with that rule.
    pub(crate) made: bool,
    pub(super) forest: Ref,
    /// Its first child; the root until it is unfolded.
    pub(super) children: NodeId,
    /// Where its states begin.
    pub(super) states: u32,
}

impl Node {
    pub(crate) fn tokens(&self) -> Range<u32> {
        self.start..self.end
    }
}
