//! The calls that `inspect` and `update` make on the entries of traced maps.
//!
//! An entry that gathers many declarations differs with the order of the headers, though what a rule wants of it seldom
//! does. So a trace keeps such a call in place of the entry, and another input makes the call again on its own entry.

use super::store::Store;
use super::trace::Trace;
use super::word::{Object, Value};
use crate::evaluation::{Evaluator, Values};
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

    fn call(&self, evaluator: &dyn Evaluator, store: &mut Store<'a>, entry: Value<'a>) -> Value<'a> {
        let Some(id) = self.id else { return entry };
        match self.captured.as_object() {
            Some(&Object::Small { tag, fields: [a, b, c] }) => {
                evaluator.call(store, id, &[entry, a, b, c][..=tag as usize])
            }
            Some(Object::Large { fields, .. }) => {
                let mut arguments = Values::from_slice(&[entry]);
                arguments.extend_from_slice(fields);
                evaluator.call(store, id, &arguments)
            }
            _ => evaluator.call(store, id, &[entry]),
        }
    }

    /// Its value for an entry, and whether it has done nothing but give that.
    pub(crate) fn call_watched(
        &self,
        evaluator: &dyn Evaluator,
        store: &mut Store<'a>,
        entry: Value<'a>,
    ) -> (Value<'a>, bool) {
        let (counts, unproven, counts_costs) = ((store.cost, store.spent), store.unproven, store.counts_costs);
        (store.unproven, store.counts_costs) = (false, true);
        let value = self.call(evaluator, store, entry);
        let is_pure = counts == (store.cost, store.spent) && !store.unproven && !store.has_fault();
        (store.unproven, store.counts_costs) = (store.unproven || unproven, counts_costs);
        (value, is_pure)
    }
}

impl<'a> Store<'a> {
    /// An `inspect` or an `update` while a stretch is being recorded.
    pub(super) fn call_on_entry(&mut self, map: Value<'a>, function: EntryFunction<'a>, is_update: bool) -> Value<'a> {
        let Some(mut trace) = self.trace.take() else { return self.fault("nothing is being recorded") };
        let found = self.indexes.find(map, function.key);
        let (entry, evaluator) = (found.map_or(function.otherwise, |own| own.value), trace.evaluator);
        let Some(source) = trace.source_of(map, found, &self.indexes) else {
            trace.note_lookup(map, function.key, found);
            self.trace = Some(trace);
            let value = function.call(evaluator, self, entry);
            return if is_update { self.insert(map, function.key, value) } else { value };
        };
        // What the function asks needs no trace, since it will ask again.
        let mut call = |trace: &mut Trace<'a>| {
            let (value, is_pure) = function.call_watched(evaluator, self, entry);
            trace.has_gap |= !is_pure;
            (value, is_pure)
        };
        let value = if is_update {
            let value = call(&mut trace).0;
            let updated = self.insert(map, function.key, value);
            trace.note_update(source, function, updated);
            updated
        } else {
            trace.recall(source, &function).unwrap_or_else(|hash| {
                let (value, is_pure) = call(&mut trace);
                if is_pure {
                    trace.note_inspection(hash, source, function, value);
                }
                value
            })
        };
        self.trace = Some(trace);
        value
    }
}
