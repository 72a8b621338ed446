//! What the rules of a stretch read of the world outside it: entries of maps, and facts about tokens.

use super::entry_calls::{EntryCall, EntryFunction, EntrySource};
use super::map_index::{Indexes, as_map};
use super::word::{Binding, Value};
use crate::ids::{NameId, TokenId};
use hashbrown::{DefaultHashBuilder, HashMap, HashSet, HashTable};
use std::cell::Cell;
use std::hash::{BuildHasher, Hash, Hasher};

thread_local! {
    static COMPARISONS: Cell<u64> = const { Cell::new(0) };
}

/// Notes that this thread has compared all entries of two maps. That is done with no store at hand.
pub(super) fn count_comparison() {
    COMPARISONS.set(COMPARISONS.get() + 1);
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
    newest: &'a Binding<'a>,
    keys: Vec<Value<'a>>,
    seen: HashSet<usize>,
}

/// The reads of one stretch. They may be more than its result depends on, but never fewer.
pub(crate) struct Trace<'a> {
    /// Absent if the maps are known to be right.
    maps: Option<Vec<TracedMap<'a>>>,
    calls: Vec<EntryCall<'a>>,
    /// By the address of the binding that it has made, the index of each update among the calls.
    updates: HashMap<usize, u32>,
    /// The hash and the index of each other call.
    inspections: HashTable<(u64, u32)>,
    hasher: DefaultHashBuilder,
    questions: HashSet<Question>,
    pub(super) spells_names: bool,
    /// Whether a rule has read something that cannot be traced.
    pub(super) has_gap: bool,
    /// Whether rules can have [`any_place`](super::natives::any_place), and whether one has taken it.
    pub(super) may_omit_places: bool,
    pub(crate) has_omitted_places: bool,
    /// This thread's count when it began.
    comparisons: u64,
}

fn address(binding: &Binding<'_>) -> usize {
    std::ptr::from_ref(binding).addr()
}

impl<'a> Trace<'a> {
    pub(crate) fn new(maps: Option<&[Value<'a>]>, is_only_pruned: bool) -> Self {
        let traced =
            |&map: &Value<'a>| Some(TracedMap { newest: as_map(map)?, keys: Vec::new(), seen: HashSet::new() });
        let maps = maps.map(|maps| maps.iter().filter_map(traced).collect());
        let (calls, updates, inspections, hasher, questions, has_gap, has_omitted_places) = Default::default();
        let may_omit_places = is_only_pruned && maps.is_some();
        let (spells_names, comparisons) = (maps.is_none(), COMPARISONS.get());
        Self {
            maps,
            calls,
            updates,
            inspections,
            hasher,
            questions,
            spells_names,
            has_gap,
            may_omit_places,
            has_omitted_places,
            comparisons,
        }
    }

    #[cold]
    pub(super) fn note_lookup(&mut self, map: Value<'a>, key: Value<'a>, found: Option<&Binding<'a>>) {
        let mut own = None;
        for traced in self.maps.iter_mut().flatten().filter(|traced| Some(traced.newest.family) == map.family()) {
            if found.is_some_and(|found| found.depth > traced.newest.depth) {
                own = found;
            } else if traced.seen.insert(key.bits()) {
                traced.keys.push(key);
            }
        }
        if let Some((found, update)) = own.and_then(|found| Some((found, self.update_of(found)?))) {
            let (source, function) = (EntrySource::Update(update), EntryFunction::identity(key));
            if let Err(hash) = self.recall(source, &function) {
                self.note_inspection(hash, source, function, found.value);
            }
        }
    }

    pub(super) fn note_enumeration(&mut self, map: Value<'a>) {
        self.has_gap |= self.maps.iter().flatten().any(|traced| Some(traced.newest.family) == map.family());
    }

    /// What another input would have in the place of an entry. There is none if the stretch has inserted it, or if it
    /// is not clear which of the traced maps this one was made from.
    pub(super) fn source_of(
        &self,
        map: Value<'a>,
        found: Option<&Binding<'a>>,
        indexes: &Indexes<'a>,
    ) -> Option<EntrySource> {
        let mut related = (0..).zip(self.maps.as_ref()?).filter(|own| Some(own.1.newest.family) == map.family());
        let (index, base) =
            related.next().filter(|own| related.next().is_none() && indexes.extends(map, own.1.newest))?;
        match found.filter(|found| found.depth > base.newest.depth) {
            Some(found) => self.update_of(found).map(EntrySource::Update),
            None => Some(EntrySource::Map(index)),
        }
    }

    /// The index of the call that has made a binding.
    pub(crate) fn update_of(&self, binding: &Binding<'a>) -> Option<u32> {
        self.updates.get(&address(binding)).copied()
    }

    /// `updated` is the map with the new entry.
    pub(super) fn note_update(&mut self, source: EntrySource, function: EntryFunction<'a>, updated: Value<'a>) {
        self.updates.extend(as_map(updated).map(|newest| (address(newest), self.calls.len() as u32)));
        self.calls.push(EntryCall { source, function, expected: None });
    }

    /// What an inspection has given before; or else its hash.
    pub(super) fn recall(&self, source: EntrySource, function: &EntryFunction<'a>) -> Result<Value<'a>, u64> {
        let head = |source, own: &EntryFunction<'a>| (source, own.id, own.key.bits(), own.otherwise.bits());
        let mut state = self.hasher.build_hasher();
        head(source, function).hash(&mut state);
        function.arguments().for_each(|own| state.write_usize(own.bits()));
        let is_same = |&(_, index): &(u64, u32)| {
            let known = &self.calls[index as usize];
            head(known.source, &known.function) == head(source, function)
                && known.function.arguments().zip(function.arguments()).all(|(a, b)| a.is(b))
        };
        let known = self.inspections.find(state.finish(), is_same);
        known.and_then(|own| self.calls[own.1 as usize].expected).ok_or(state.finish())
    }

    /// `hash` is what [`Trace::recall`] gave.
    pub(super) fn note_inspection(
        &mut self,
        hash: u64,
        source: EntrySource,
        function: EntryFunction<'a>,
        value: Value<'a>,
    ) {
        self.inspections.insert_unique(hash, (hash, self.calls.len() as u32), |own| own.0);
        self.calls.push(EntryCall { source, function, expected: Some(value) });
    }

    pub(crate) fn calls(&self) -> &[EntryCall<'a>] {
        &self.calls
    }

    #[cold]
    pub(super) fn note_question(&mut self, question: Question) {
        self.questions.insert(question);
    }

    pub(crate) fn has_maps(&self) -> bool {
        self.maps.is_some()
    }

    /// Whether it has all reads. It has not if some rule went through a whole map, for one.
    pub(crate) fn is_complete(&self) -> bool {
        !self.has_maps() || !self.has_gap && self.comparisons == COMPARISONS.get()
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
