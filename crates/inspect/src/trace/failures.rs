//! The failures that a trace knows.

use super::keys::{Key, Slot};
use super::nodes::NodeId;
use secateur_runtime::ids::TokenId;

secateur_runtime::index_types! {
    /// A failure.
    FailureId(u32);
}

/// Why a node is not ok, or a slot has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// A `require` does not hold, and blames a token.
    Cut(Slot, TokenId),
    /// A rule has no result.
    Fault(Slot, &'static str),
    /// A value depends on itself.
    Cycle(Slot),
    /// Several readings remain at an ambiguity.
    Undecided(NodeId),
}

impl Failure {
    pub(crate) fn slot(self) -> Slot {
        match self {
            Self::Cut(slot, _) | Self::Fault(slot, _) | Self::Cycle(slot) => slot,
            Self::Undecided(node) => node.slot(Key::Ok),
        }
    }
}
