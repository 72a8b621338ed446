//! Making the [calls on entries](super::entry_calls), for a recording and for its replay.

use super::entry_calls::EntryFunction;
use super::store::Store;
use super::trace::Trace;
use super::word::{Object, Value};
use smallvec::SmallVec;

impl<'a> Store<'a> {
    fn call_with(&mut self, function: &EntryFunction<'a>, entry: Value<'a>) -> Value<'a> {
        let Some(id) = function.id else { return entry };
        let Some(functions) = self.functions else { return self.fault("nothing is being recorded") };
        match function.captured.as_object() {
            Some(&Object::Small { tag, fields: [a, b, c] }) => {
                functions.call(self, id, &[entry, a, b, c][..=tag as usize])
            }
            Some(Object::Large { fields, .. }) => {
                let mut arguments = SmallVec::<[_; 8]>::from_slice(&[entry]);
                arguments.extend_from_slice(fields);
                functions.call(self, id, &arguments)
            }
            _ => functions.call(self, id, &[entry]),
        }
    }

    /// The value of a function for an entry, and whether it has done nothing but give that.
    pub(crate) fn call_watched(&mut self, function: &EntryFunction<'a>, entry: Value<'a>) -> (Value<'a>, bool) {
        let (counts, unproven, counts_costs) = ((self.cost, self.spent), self.unproven, self.counts_costs);
        (self.unproven, self.counts_costs) = (false, true);
        let value = self.call_with(function, entry);
        let is_pure = counts == (self.cost, self.spent) && !self.unproven && !self.has_fault();
        (self.unproven, self.counts_costs) = (self.unproven || unproven, counts_costs);
        (value, is_pure)
    }

    /// An `inspect` or an `update` while a stretch is being recorded.
    pub(super) fn call_on_entry(&mut self, map: Value<'a>, function: EntryFunction<'a>, is_update: bool) -> Value<'a> {
        let Some(mut trace) = self.trace.take() else { return self.fault("nothing is being recorded") };
        let found = self.indexes.find(map, function.key);
        let entry = found.map_or(function.otherwise, |own| own.value);
        let Some(source) = trace.source_of(map, found, &self.indexes) else {
            trace.note_lookup(map, function.key, found);
            self.trace = Some(trace);
            let value = self.call_with(&function, entry);
            return if is_update { self.insert(map, function.key, value) } else { value };
        };
        // What the function asks needs no trace, since it will ask again.
        let mut call = |trace: &mut Trace<'a>| {
            let (value, is_pure) = self.call_watched(&function, entry);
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
