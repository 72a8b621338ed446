//! What the rules of a stretch read of the world outside it: entries of maps, and facts about tokens.

use super::word::{Binding, Value};
use crate::ids::{NameId, TokenId};
use hashbrown::HashSet;
use std::cell::Cell;

thread_local! {
    static ENUMERATIONS: Cell<u64> = const { Cell::new(0) };
}

/// How often this thread has gone through all entries of a map. Comparing values can do that, and has no store.
fn enumerations() -> u64 {
    ENUMERATIONS.get()
}

pub(super) fn count_enumeration() {
    ENUMERATIONS.set(enumerations() + 1);
}

/// Something that a rule can ask about a name, or about tokens, which are given by their labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Question {
    Name(TokenId),
    Text(TokenId),
    /// The text of the token after it, whether the two touch, and whether they are on one line.
    Next(TokenId),
    /// The text of the token that is this many further on.
    Beside(TokenId, i32),
    /// The extras before it.
    Extras(TokenId),
    Order(TokenId, TokenId),
    Learned(NameId),
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Answer {
    pub(crate) number: i64,
    pub(super) text: smallvec::SmallVec<[u8; 16]>,
}

/// A map that a stretch starts from.
struct TracedMap<'a> {
    family: u32,
    depth: u32,
    keys: Vec<Value<'a>>,
    seen: HashSet<usize>,
}

/// The reads of one stretch. They may be more than its result depends on, but never fewer.
pub(crate) struct Trace<'a> {
    /// Absent if the maps are known to be right.
    maps: Option<Vec<TracedMap<'a>>>,
    questions: HashSet<Question>,
    pub(super) spells_names: bool,
    /// This thread's count when it began.
    enumerations: u64,
}

impl<'a> Trace<'a> {
    pub(crate) fn new(maps: Option<&[Value<'a>]>) -> Self {
        let traced = |&map: &Value<'a>| {
            let Binding { family, depth, .. } = *super::map_index::as_map(map)?;
            Some(TracedMap { family, depth, keys: Vec::new(), seen: HashSet::new() })
        };
        let maps = maps.map(|maps| maps.iter().filter_map(traced).collect());
        Self { spells_names: maps.is_none(), maps, questions: HashSet::new(), enumerations: enumerations() }
    }

    #[cold]
    pub(super) fn note_lookup(&mut self, map: Value<'a>, key: Value<'a>, found: Option<&Binding<'a>>) {
        for traced in self.maps.iter_mut().flatten().filter(|traced| Some(traced.family) == map.family()) {
            if found.is_none_or(|found| found.depth <= traced.depth) && traced.seen.insert(key.bits()) {
                traced.keys.push(key);
            }
        }
    }

    #[cold]
    pub(super) fn note_question(&mut self, question: Question) {
        self.questions.insert(question);
    }

    pub(crate) fn has_maps(&self) -> bool {
        self.maps.is_some()
    }

    /// Whether it has all reads. It has not if some rule went through a whole map.
    pub(crate) fn is_complete(&self) -> bool {
        !self.has_maps() || self.enumerations == enumerations()
    }

    /// For each map, the keys that were looked up.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &[Value<'a>]> {
        self.maps.iter().flatten().map(|traced| &traced.keys[..])
    }

    pub(crate) fn questions(&self) -> impl Iterator<Item = Question> {
        self.questions.iter().copied()
    }

    /// Whether it may depend on more of a name than which other names it equals.
    pub(crate) fn spells_names(&self) -> bool {
        self.spells_names
    }
}
