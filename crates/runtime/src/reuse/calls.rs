//! The recorded calls on entries of maps: keeping those that matter, and making them again.

use super::keeping::Keeper;
use crate::value::{Binding, EntryCall, EntryFunction, EntrySource, Store, Trace, Value};

/// The calls of a stretch.
///
/// Invariant: a call comes after the update that it takes its entry from.
#[derive(Debug, Default)]
pub(super) struct Calls(Vec<EntryCall<'static>>);

/// Makes [`Calls`] of those in a trace. An update in a reading that was dropped is left out, unless something saw it.
pub(super) struct CallKeeper<'t, 'a> {
    trace: &'t Trace<'a>,
    /// For each of its calls, its index among the kept ones.
    indexes: Vec<Option<u32>>,
    kept: Calls,
}

impl<'t, 'a> CallKeeper<'t, 'a> {
    /// Keeps all inspections. They come first, so that a recording which does not hold is soon found out.
    pub(super) fn new(trace: &'t Trace<'a>, keeper: &mut Keeper<'a>) -> Option<Self> {
        let mut own = Self { trace, indexes: vec![None; trace.calls().len()], kept: Calls::default() };
        for (index, _) in (0..).zip(trace.calls()).filter(|call| call.1.expected.is_some()) {
            own.keep(index, keeper)?;
        }
        Some(own)
    }

    /// Keeps the update that has made a binding, if one has, and gives its new index.
    pub(super) fn keep_update(&mut self, binding: &Binding<'a>, keeper: &mut Keeper<'a>) -> Option<Option<u32>> {
        self.trace.update_of(binding).map_or(Some(None), |index| self.keep(index, keeper).map(Some))
    }

    /// Keeps a call and the updates that lead to it, and gives its new index.
    fn keep(&mut self, wanted: u32, keeper: &mut Keeper<'a>) -> Option<u32> {
        let traced = self.trace.calls();
        let earlier = |&index: &usize| match traced[index].source {
            EntrySource::Update(own) => Some(own as usize),
            EntrySource::Map(_) => None,
        };
        let missing: smallvec::SmallVec<[usize; 8]> = std::iter::successors(Some(wanted as usize), earlier)
            .take_while(|&own| self.indexes[own].is_none())
            .collect();
        for &index in missing.iter().rev() {
            let EntryCall { source, function: EntryFunction { key, otherwise, id, captured }, expected } =
                traced[index];
            let source = match source {
                EntrySource::Update(own) => EntrySource::Update(self.indexes[own as usize]?),
                map => map,
            };
            let (key, otherwise, captured) = (keeper.keep(key)?, keeper.keep(otherwise)?, keeper.keep(captured)?);
            let expected = expected.map_or(Some(None), |own| keeper.keep(own).map(Some))?;
            self.indexes[index] = Some(self.kept.0.len() as u32);
            self.kept.0.push(EntryCall { source, function: EntryFunction { key, otherwise, id, captured }, expected });
        }
        self.indexes[wanted as usize]
    }

    pub(super) fn finish(mut self) -> Calls {
        self.kept.0.shrink_to_fit();
        self.kept
    }
}

impl Calls {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    /// The value of each call on the entries of `maps`, if each inspection gives what it gave before.
    pub(super) fn repeat<'a>(&'a self, maps: &[Value<'a>], store: &mut Store<'a>) -> Option<Vec<Value<'a>>> {
        let mut values = Vec::with_capacity(self.0.len());
        for EntryCall { source, function, expected } in &self.0 {
            let entry = match *source {
                EntrySource::Map(index) => {
                    store.lookup(maps[index as usize], function.key).unwrap_or(function.otherwise)
                }
                EntrySource::Update(index) => values[index as usize],
            };
            let (value, is_pure) = store.call_watched(function, entry);
            if !is_pure || expected.is_some_and(|own| !value.equals(own)) {
                // The rules will meet a fault themselves. Costs and doubts count only inside a reading.
                store.take_fault();
                return None;
            }
            values.push(value);
        }
        Some(values)
    }
}
