//! What the main thread carries from one chunk to the next.

use super::visit::Values;
use super::worker::Worker;
use crate::forest::Ref;
use crate::ids::ProductionId;
use crate::pages::Prefaulted;
use crate::reuse::DeferredForests;

/// The main thread's state while it streams.
pub(super) struct Stream<'a> {
    pub(super) worker: Worker<'a>,
    pub(super) production: ProductionId,
    pub(super) whole: Ref,
    /// The tree and the synthesized values of the list so far.
    pub(super) before: (Ref, Values<'a>),
    /// Cleared once a job needs a value that comes later. Trying again and again could take quadratic time.
    pub(super) forces_early: bool,
    pub(super) tree: Prefaulted,
    pub(super) values: Prefaulted,
}

/// The forests of the deferred children in a stretch.
pub(super) struct SharedForests<'a> {
    /// The stretch's first token.
    pub(super) start: u32,
    /// Those that are recorded; or else those that are being recorded, if there is room.
    pub(super) known: Option<&'a DeferredForests>,
    pub(super) fresh: Option<DeferredForests>,
}
