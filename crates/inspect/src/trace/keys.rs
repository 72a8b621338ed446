//! How a value in the trace is named: by its node and a key.

use super::nodes::NodeId;
use secateur_runtime::ids::AttributeId;

/// Something that a node has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    /// Whether it is ok. At an ambiguity this also stands for the choice of a reading.
    Ok,
    Inherited(AttributeId),
    Synthesized(AttributeId),
    Local(u16),
    /// Whether the `require` with this index among the rules holds.
    Require(u16),
}

/// A value in the trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot {
    pub(crate) node: NodeId,
    pub(crate) key: Key,
}

impl NodeId {
    pub(crate) fn slot(self, key: Key) -> Slot {
        Slot { node: self, key }
    }
}
