//! Keeping the forests of deferred children for a further pass over the same tokens.

use crate::forest::{Forest, Ref};
use crate::ids::SymbolId;
use crate::threads::lock;
use hashbrown::HashMap;
use std::ops::Range;
use std::sync::Mutex;

/// Past this many words, further children are parsed again.
const MOST_WORDS: usize = 1 << 24;

/// A child's symbol and tokens.
type Key = (SymbolId, Range<u32>);

#[derive(Debug, Default)]
struct Kept {
    words: Vec<u32>,
    /// Each forest's words among those, and its root.
    forests: HashMap<Key, (Range<usize>, Ref)>,
}

/// The forests of the deferred children of one input that have no error. They hold only as long as no token is put in.
#[derive(Debug, Default)]
pub struct KeptForests(Mutex<Kept>);

impl KeptForests {
    /// Forgets them all.
    pub fn clear(&self) {
        *lock(&self.0) = Kept::default();
    }

    /// Keeps the words of a forest from `from` on, which is where those of every child begin.
    pub(super) fn keep(&self, key: Key, forest: &Forest<'_>, from: usize, root: Ref) {
        let Kept { words, forests } = &mut *lock(&self.0);
        if words.len() + forest.words.len() <= MOST_WORDS {
            let start = words.len();
            words.extend_from_slice(&forest.words[from..]);
            forests.insert(key, (start..words.len(), root));
        }
    }

    /// Fills an empty forest with that of a child, if it is kept.
    pub(super) fn restore(&self, key: &Key, forest: &mut Forest<'_>) -> Option<Ref> {
        let kept = lock(&self.0);
        let (words, root) = kept.forests.get(key)?;
        forest.words.extend_from_slice_copy(&kept.words[words.clone()]);
        Some(*root)
    }
}
