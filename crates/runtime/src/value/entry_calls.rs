//! The calls that `inspect` and `update` make on the entries of traced maps.
//!
//! An entry that gathers many declarations differs with the order of the headers, though what a rule wants of it seldom
//! does. So a trace keeps such a call in place of the entry, and another input makes the call again on its own entry.

use super::word::Value;
use crate::ids::FunctionId;

/// A function of the grammar, with all that it takes but the entry.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EntryFunction<'a> {
    pub(crate) key: Value<'a>,
    /// What stands for an absent entry.
    pub(crate) otherwise: Value<'a>,
    /// With none, the value is the entry itself.
    pub(crate) id: Option<FunctionId>,
    /// A record of its further arguments, whose tag is their number.
    pub(crate) captured: Value<'a>,
}

/// Where the entry of a call comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum EntrySource {
    /// The map with this index among those that the stretch starts from.
    Map(u32),
    /// The update with this index among the calls.
    Update(u32),
}

/// One call on an entry that depends on the maps that a stretch starts from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EntryCall<'a> {
    pub(crate) source: EntrySource,
    pub(crate) function: EntryFunction<'a>,
    /// What an `inspect` has given. An `update` can give anything.
    pub(crate) expected: Option<Value<'a>>,
}

impl<'a> EntryFunction<'a> {
    pub(super) fn new(key: Value<'a>, otherwise: Value<'a>, id: Value<'a>, captured: Value<'a>) -> Self {
        Self { key, otherwise, id: Some(FunctionId::new(id.as_int() as usize)), captured }
    }

    pub(super) fn identity(key: Value<'a>) -> Self {
        Self { key, otherwise: Value::ZERO, id: None, captured: Value::ZERO }
    }

    pub(super) fn arguments(&self) -> impl Iterator<Item = Value<'a>> {
        (0..self.captured.tag() as usize).map(|index| self.captured.field(index))
    }
}
