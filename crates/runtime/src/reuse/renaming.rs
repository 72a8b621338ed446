//! Using a recording for tokens that differ from its own only in some names, as those made with `__COUNTER__` do.
//!
//! Rules can only ask whether two names are the same, unless they spell one out. So they do the same on the renamed
//! tokens if the renaming is one to one, and touches no name that the grammar knows, that is in what the stretch read
//! or wrote, or that means something else in a map. Values have no types here, so every number counts as a name.

use crate::value::{Object, Value};
use hashbrown::{HashMap, HashSet};

/// The names that a recording rests on.
#[derive(Debug)]
pub(super) struct UsedNames {
    /// How many tokens have each.
    counts: HashMap<u32, u32>,
    /// Those in its values.
    fixed: HashSet<i64>,
}

impl UsedNames {
    pub(super) fn new(names: impl Iterator<Item = u32>, mut values: Vec<Value<'_>>) -> Self {
        let (mut counts, mut fixed, mut seen) = (HashMap::new(), HashSet::new(), HashSet::new());
        names.for_each(|name| *counts.entry(name).or_default() += 1);
        while let Some(value) = values.pop() {
            match value.as_object() {
                None => _ = fixed.insert(value.as_int()),
                Some(_) if !seen.insert(value.bits()) => {}
                Some(&(Object::Push { front, item: back, .. } | Object::Join { front, back, .. })) => {
                    values.extend([front, back]);
                }
                Some(Object::Binding(_)) => values.extend(value.bindings().flat_map(<[_; 2]>::from)),
                Some(_) => values.extend(value.fields()),
            }
        }
        Self { counts, fixed }
    }

    /// Takes the old and the new name of each token that differs, and leaves each pair once. Says whether that is a
    /// renaming which the rules cannot notice. The grammar's own words are the first `words` names.
    pub(super) fn allow(&self, pairs: &mut Vec<(u32, u32)>, words: usize) -> bool {
        pairs.sort_unstable();
        let is_total = |all: &[(u32, u32)]| self.counts.get(&all[0].0) == Some(&(all.len() as u32));
        if !pairs.chunk_by(|a, b| a == b).all(is_total) {
            return false;
        }
        pairs.dedup();
        let is_free = |name: u32| name as usize >= words && !self.fixed.contains(&i64::from(name));
        let is_vacant = |name| !self.counts.contains_key(&name) || pairs.binary_search_by_key(&name, |p| p.0).is_ok();
        let mut new: Vec<u32> = pairs.iter().map(|pair| pair.1).collect();
        new.sort_unstable();
        new.windows(2).all(|two| two[0] != two[1])
            && pairs.iter().all(|&(old, new)| is_free(old) && is_free(new) && is_vacant(new))
    }
}
