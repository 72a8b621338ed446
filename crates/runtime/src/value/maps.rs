//! Persistent maps, for scopes.
//!
//! A map is its newest binding, linked to the map that it extends: extending takes one allocation,
//! and threads can share every version.

use super::map_index::{Map, as_map, chain, hash};
use super::store::Store;
use super::trace::count_comparison;
use super::word::{Binding, Object, Value};
use hashbrown::{DefaultHashBuilder, HashTable};

impl<'a> Store<'a> {
    /// A map with `key` bound to `value`.
    #[inline]
    pub fn insert(&mut self, map: Value<'a>, key: Value<'a>, value: Value<'a>) -> Value<'a> {
        let rest = as_map(map);
        let (depth, family) = match rest {
            Some(rest) => (rest.depth + 1, rest.family),
            None => (1, std::ptr::from_ref(self.arena.alloc(0u8)).addr() as u32),
        };
        self.alloc(Object::Binding(Binding { key, value, rest, depth, family }))
    }

    /// A map, from its keys and values in turn.
    pub fn map(&mut self, entries: &[Value<'a>]) -> Value<'a> {
        entries.as_chunks().0.iter().fold(Value::ZERO, |map, &[key, value]| self.insert(map, key, value))
    }

    /// What `key` is bound to in `map`.
    #[inline]
    pub fn lookup(&mut self, map: Value<'a>, key: Value<'a>) -> Option<Value<'a>> {
        let found = self.indexes.find(map, key);
        if let Some(trace) = &mut self.trace {
            trace.note_lookup(map, key, found);
        }
        found.map(|binding| binding.value)
    }

    /// The [`Value::entries`] of a map, for a rule.
    pub(super) fn entries(&mut self, map: Value<'a>) -> Vec<(Value<'a>, Value<'a>)> {
        if let Some(trace) = &mut self.trace {
            trace.note_enumeration(map);
        }
        map.entries()
    }
}

impl<'a> Value<'a> {
    /// The family of a map that is not empty.
    pub(crate) fn family(self) -> Option<u32> {
        as_map(self).map(|newest| newest.family)
    }

    /// The keys and values of a map, in the order in which they were last bound.
    pub fn entries(self) -> Vec<(Self, Self)> {
        let (hasher, mut seen) = (DefaultHashBuilder::default(), HashTable::new());
        let mut entries = Vec::new();
        for &Binding { key, value, .. } in chain(as_map(self)) {
            if seen.find(hash(&hasher, key), |known: &Self| known.equals(key)).is_none() {
                seen.insert_unique(hash(&hasher, key), key, |&known| hash(&hasher, known));
                entries.push((key, value));
            }
        }
        entries.reverse();
        entries
    }

    /// The keys and values that were put into a map, the newest first, hidden ones included.
    pub fn bindings(self) -> impl Iterator<Item = (Self, Self)> {
        self.chain().map(|binding| (binding.key, binding.value))
    }

    /// Likewise, the bindings themselves.
    pub(crate) fn chain(self) -> impl Iterator<Item = &'a Binding<'a>> {
        chain(as_map(self))
    }

    /// How many of its [`Value::bindings`] a map has added to `base`, if it was made from that.
    pub fn bindings_since(self, base: Self) -> Option<usize> {
        let [own, base] = [self, base].map(as_map);
        let depth = |map: Map<'_>| map.map_or(0, |binding| binding.depth as usize);
        let added = depth(own).checked_sub(depth(base))?;
        (base.is_none() || chain(own).nth(added).map(std::ptr::from_ref) == base.map(std::ptr::from_ref))
            .then_some(added)
    }
}

/// Whether two maps bind the same keys to equal values.
pub(super) fn equal<'a>(first: Value<'a>, second: Value<'a>) -> bool {
    count_comparison();
    let (first, second) = (first.entries(), second.entries());
    let (hasher, mut table) = (DefaultHashBuilder::default(), HashTable::new());
    for &entry in &second {
        table.insert_unique(hash(&hasher, entry.0), entry, |entry: &(Value<'_>, Value<'_>)| hash(&hasher, entry.0));
    }
    let in_second = |&(key, value): &(Value<'a>, Value<'a>)| {
        table.find(hash(&hasher, key), |entry| entry.0.equals(key)).is_some_and(|entry| entry.1.equals(value))
    };
    first.len() == second.len() && first.iter().all(in_second)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::map_index::Indexes;
    use std::collections::BTreeMap;

    #[test]
    fn every_version_of_a_map_stays_as_a_copied_map_would() {
        let arena = bumpalo::Bump::new();
        let mut store = Store::new(&arena, None, 0);
        store.indexes = Indexes::new(20);
        let mut versions = vec![(Value::ZERO, BTreeMap::new())];
        let mut seed = 1u64;
        let mut below = |bound: usize| {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (seed >> 33) as usize % bound
        };
        for step in 0..20_000 {
            let from = if below(300) == 0 { 0 } else { versions.len() - 1 - below(versions.len().min(30)) };
            let (map, mut copy) = versions[from].clone();
            let key = below(40) as i64 - 3;
            copy.insert(key, step);
            versions.push((store.insert(map, Value::int(key), Value::int(step)), copy));
            let (map, copy) = &versions[below(versions.len())];
            let key = below(40) as i64 - 3;
            assert_eq!(store.lookup(*map, Value::int(key)).map(Value::as_int), copy.get(&key).copied());
        }
    }
}
