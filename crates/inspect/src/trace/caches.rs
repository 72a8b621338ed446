//! What a trace remembers of the slots and the lookups that have been asked for.

use super::failures::{Failure, FailureId};
use super::keys::Slot;
use hashbrown::HashMap;
use secateur_compiler::expression::Function;
use secateur_runtime::value::Value;

#[derive(Clone, Copy)]
pub(super) enum State<'a> {
    Unknown,
    InProgress,
    Known(Value<'a>),
    Failed(FailureId),
}

/// The slots that have been looked up.
#[derive(Default)]
pub(super) struct SlotCache<'a> {
    /// For each node: `ok`, the inherited attributes, the synthesized ones and the locals.
    pub(super) states: Vec<State<'a>>,
    pub(super) failures: Vec<Failure>,
}

/// What following lookups in maps has worked out.
#[derive(Default)]
pub(super) struct LookupCache {
    /// The functions that keep a log, once they are needed.
    pub(super) functions: Vec<Function>,
    /// What made an entry, by its key and the object that is its value.
    pub(super) binders: HashMap<(usize, usize), Option<Slot>>,
    pub(super) reached_root: bool,
}
