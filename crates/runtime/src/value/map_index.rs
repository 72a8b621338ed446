//! Looking up in persistent maps.
//!
//! A thread keeps a plain table of the version that it last used, and moves that table to the wanted
//! version by undoing and redoing bindings (Baker's rerooting). A walk over a program moves it by a
//! step or two at a time.

use super::word::{Binding, Object, Value};
use hashbrown::{DefaultHashBuilder, HashTable};
use std::hash::{BuildHasher, Hasher};

pub(super) type Map<'a> = Option<&'a Binding<'a>>;

/// Maps up to this depth are searched with no table.
const SHALLOW: u32 = 6;
/// How many tables a thread keeps beside the active ones.
const TABLES: usize = 7;

#[inline]
pub(super) fn as_map(value: Value<'_>) -> Map<'_> {
    if let Some(Object::Binding(binding)) = value.as_object() { Some(binding) } else { None }
}

pub(super) fn chain<'a>(map: Map<'a>) -> impl Iterator<Item = &'a Binding<'a>> {
    std::iter::successors(map, |binding| binding.rest)
}

/// The table of one version of a map.
#[derive(Default)]
struct Index<'a> {
    version: Value<'a>,
    /// The version's bindings from the oldest on, each with the one that it hides.
    applied: Vec<(&'a Binding<'a>, Map<'a>)>,
    /// By key, for keys that are small numbers, as names are.
    dense: Vec<Map<'a>>,
    sparse: HashTable<(Value<'a>, Map<'a>)>,
    hasher: DefaultHashBuilder,
    family: u32,
}

#[inline]
pub(super) fn hash(hasher: &DefaultHashBuilder, key: Value<'_>) -> u64 {
    let mut state = hasher.build_hasher();
    match key.as_object() {
        None if key.is_true() => state.write_i64(key.as_int()),
        _ => key.digest(&mut state, 2),
    }
    state.finish()
}

impl<'a> Index<'a> {
    fn is_of(&self, map: &Binding<'a>) -> bool {
        self.family == map.family && !self.applied.is_empty()
    }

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

    fn grow(&mut self, length: usize) {
        self.dense.resize(length, None);
        for (key, binding) in std::mem::take(&mut self.sparse) {
            self.replace(key, binding);
        }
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
    /// Lookups often go back and forth between a large map and a small one, such as that of local names.
    active: [Index<'a>; 2],
    /// The other tables, the longest unused first.
    resting: Vec<Index<'a>>,
    missing: Vec<&'a Binding<'a>>,
    names: usize,
}

impl<'a> Indexes<'a> {
    pub(crate) fn new(names: usize) -> Self {
        Self { active: Default::default(), resting: Vec::new(), missing: Vec::new(), names }
    }

    /// Lets the dense tables hold this many names.
    pub(crate) fn make_room(&mut self, names: usize) {
        if names > self.names {
            self.names = names + names / 2;
            // A table that has never been used has no dense part.
            let all = self.resting.iter_mut().chain(&mut self.active).filter(|index| !index.applied.is_empty());
            all.for_each(|index| index.grow(self.names));
        }
    }

    #[inline]
    pub(super) fn find(&mut self, map: Value<'a>, key: Value<'a>) -> Map<'a> {
        if map.is(self.active[0].version) { self.active[0].get(key) } else { self.find_elsewhere(map, key) }
    }

    #[inline(never)]
    fn find_elsewhere(&mut self, map: Value<'a>, key: Value<'a>) -> Map<'a> {
        if map.is(self.active[1].version) {
            return self.active[1].get(key);
        }
        let newest = as_map(map)?;
        if newest.depth <= SHALLOW {
            return chain(Some(newest)).find(|binding| binding.key.equals(key));
        }
        let slot = self.active.iter().position(|index| index.is_of(newest)).unwrap_or_else(|| self.activate(newest));
        let index = &mut self.active[slot];
        index.reroot(newest, &mut self.missing);
        index.version = map;
        index.get(key)
    }

    /// Whether a map was made from `base`. It is quick just after a lookup in that map.
    pub(super) fn extends(&self, map: Value<'a>, base: &Binding<'a>) -> bool {
        let at_depth = match self.active.iter().find(|index| map.is(index.version)) {
            Some(index) => index.applied.get(base.depth as usize - 1).map(|own| own.0),
            None => chain(as_map(map)).find(|own| own.depth <= base.depth),
        };
        at_depth.is_some_and(|own| std::ptr::eq(own, base))
    }

    /// Makes a table for the family of a map one of the active ones, of which the larger comes first. Says which.
    #[inline(never)]
    fn activate(&mut self, map: &Binding<'a>) -> usize {
        let known = self.resting.iter().position(|index| index.is_of(map));
        let next = match known.or((self.resting.len() >= TABLES).then_some(0)) {
            Some(position) => self.resting.remove(position),
            None => Index { dense: vec![None; self.names], ..Index::default() },
        };
        if self.active[0].applied.len() < self.active[1].applied.len() {
            self.active.swap(0, 1);
        }
        let slot = usize::from(!self.active[0].applied.is_empty());
        let previous = std::mem::replace(&mut self.active[slot], Index { family: map.family, ..next });
        self.resting.extend(Some(previous).filter(|index| !index.applied.is_empty()));
        slot
    }
}
