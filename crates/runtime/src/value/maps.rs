//! Persistent maps, for scopes.
//!
//! A map is its newest binding, linked to the map that it extends: extending takes one allocation,
//! and threads can share every version. To look up, a thread keeps a plain table of the version that
//! it last used, and moves that table to the wanted version by undoing and redoing bindings (Baker's
//! rerooting). A walk over a program moves it by a step or two at a time.

use super::{Object, Store, Value};
use hashbrown::{DefaultHashBuilder, HashTable};
use std::hash::{BuildHasher, Hasher};

/// The newest entry of a map.
#[derive(Debug)]
pub struct Binding<'a> {
    key: Value<'a>,
    value: Value<'a>,
    rest: Option<&'a Binding<'a>>,
    /// How many bindings the map has, hidden ones included.
    depth: u32,
    /// Mostly differs between maps that share no binding. It only chooses the table to use.
    family: u32,
}

type Map<'a> = Option<&'a Binding<'a>>;

/// Maps up to this depth are searched with no table.
const SHALLOW: u32 = 6;
/// How many families of maps a thread keeps tables for.
const TABLES: usize = 8;

#[inline]
fn as_map(value: Value<'_>) -> Map<'_> {
    if let Some(Object::Binding(binding)) = value.as_object() { Some(binding) } else { None }
}

fn chain<'a>(map: Map<'a>) -> impl Iterator<Item = &'a Binding<'a>> {
    std::iter::successors(map, |binding| binding.rest)
}

/// The table of one version of a map.
#[derive(Default)]
struct Index<'a> {
    /// The version's bindings from the oldest on, each with the one that it hides.
    applied: Vec<(&'a Binding<'a>, Map<'a>)>,
    /// By key, for keys that are small numbers, as names are.
    dense: Vec<Map<'a>>,
    sparse: HashTable<(Value<'a>, Map<'a>)>,
    hasher: DefaultHashBuilder,
    family: u32,
}

fn hash(hasher: &DefaultHashBuilder, key: Value<'_>) -> u64 {
    let mut state = hasher.build_hasher();
    key.digest(&mut state, 2);
    state.finish()
}

impl<'a> Index<'a> {
    /// Where `key` is in `dense`. Zero is left out, since it also equals some objects.
    #[inline]
    fn position(&self, key: Value<'a>) -> Option<usize> {
        Some(key.bits().rotate_right(1).wrapping_sub(1)).filter(|&index| index < self.dense.len())
    }

    #[inline]
    fn get(&self, key: Value<'a>) -> Map<'a> {
        match self.position(key) {
            Some(index) => self.dense[index],
            None => self.get_sparse(key),
        }
    }

    #[inline(never)]
    fn get_sparse(&self, key: Value<'a>) -> Map<'a> {
        self.sparse.find(hash(&self.hasher, key), |entry| entry.0.equals(key))?.1
    }

    fn replace(&mut self, key: Value<'a>, binding: Map<'a>) -> Map<'a> {
        let hasher = &self.hasher;
        let slot = match self.position(key) {
            Some(index) => &mut self.dense[index],
            None => {
                let entry =
                    self.sparse.entry(hash(hasher, key), |entry| entry.0.equals(key), |entry| hash(hasher, entry.0));
                &mut entry.or_insert((key, None)).into_mut().1
            }
        };
        std::mem::replace(slot, binding)
    }

    fn reroot(&mut self, map: &'a Binding<'a>, missing: &mut Vec<&'a Binding<'a>>) {
        let applied = &self.applied;
        let is_applied = |binding: &Binding<'a>| {
            applied.get(binding.depth as usize - 1).is_some_and(|known| std::ptr::eq(known.0, binding))
        };
        missing.extend(chain(Some(map)).take_while(|binding| !is_applied(binding)));
        let shared = map.depth as usize - missing.len();
        while self.applied.len() > shared
            && let Some((binding, hidden)) = self.applied.pop()
        {
            self.replace(binding.key, hidden);
        }
        while let Some(binding) = missing.pop() {
            let hidden = self.replace(binding.key, Some(binding));
            self.applied.push((binding, hidden));
        }
    }
}

/// A thread's tables.
pub(crate) struct Indexes<'a> {
    /// The version that `active` shows.
    current: Value<'a>,
    active: Index<'a>,
    /// The other tables, the longest unused first.
    resting: Vec<Index<'a>>,
    missing: Vec<&'a Binding<'a>>,
    names: usize,
}

impl<'a> Indexes<'a> {
    pub(crate) fn new(names: usize) -> Self {
        Self { current: Value::ZERO, active: Index::default(), resting: Vec::new(), missing: Vec::new(), names }
    }

    #[inline]
    fn find(&mut self, map: Value<'a>, key: Value<'a>) -> Map<'a> {
        if map.is(self.current) { self.active.get(key) } else { self.find_elsewhere(map, key) }
    }

    #[inline(never)]
    fn find_elsewhere(&mut self, map: Value<'a>, key: Value<'a>) -> Map<'a> {
        let newest = as_map(map)?;
        if newest.depth <= SHALLOW {
            return chain(Some(newest)).find(|binding| binding.key.equals(key));
        }
        if self.active.family != newest.family || self.active.applied.is_empty() {
            let known =
                self.resting.iter().position(|index| index.family == newest.family && !index.applied.is_empty());
            let next = match known.or((self.resting.len() >= TABLES).then_some(0)) {
                Some(position) => self.resting.remove(position),
                None => Index { dense: vec![None; self.names], ..Index::default() },
            };
            let previous = std::mem::replace(&mut self.active, Index { family: newest.family, ..next });
            self.resting.extend(Some(previous).filter(|index| !index.applied.is_empty()));
        }
        self.active.reroot(newest, &mut self.missing);
        self.current = map;
        self.active.get(key)
    }
}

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
        self.indexes.find(map, key).map(|binding| binding.value)
    }
}

impl<'a> Value<'a> {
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
        chain(as_map(self)).map(|binding| (binding.key, binding.value))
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
