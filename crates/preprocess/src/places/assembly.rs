//! Putting a source map together when it is first asked for. A replayed run only notes where its places belong.

use super::source_map::{Anchor, Expansion, Mention, SourceMap};
use crate::token::Place;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, LazyLock};

/// A source map that may not have been put together yet.
pub type LazyMap = LazyLock<SourceMap, Box<dyn FnOnce() -> SourceMap + Send + std::panic::UnwindSafe>>;

/// The entries that one run has in a source map.
#[derive(Debug)]
pub(crate) struct RunPlaces {
    anchors: Box<[Anchor]>,
    expansions: Box<[Expansion]>,
    mentions: Box<[Mention]>,
}

/// What is added to the numbers in the entries of a run. The sums wrap.
#[derive(Clone, Copy)]
pub(crate) struct Shift {
    pub(crate) in_file: u32,
    pub(crate) in_macros: u32,
    pub(crate) offset: u32,
}

impl Shift {
    pub(crate) fn reversed(self) -> Self {
        let [in_file, in_macros, offset] = [self.in_file, self.in_macros, self.offset].map(u32::wrapping_neg);
        Self { in_file, in_macros, offset }
    }

    pub(crate) fn place(self, place: Place) -> Place {
        Place(place.0.wrapping_add(if place.is_in_macro() { self.in_macros } else { self.in_file }))
    }

    fn anchor(self, own: Anchor) -> Anchor {
        Anchor { offset: own.offset.wrapping_add(self.offset), place: self.place(own.place) }
    }

    fn expansion(self, own: Expansion, definition: u32) -> Expansion {
        Expansion { base: self.place(own.base), definition, name: self.place(own.name), last: self.place(own.last) }
    }

    fn mention(self, own: Mention, definition: u32) -> Mention {
        let offset = own.offset.wrapping_add(self.offset);
        Mention { name: self.place(own.name), last: self.place(own.last), definition, offset }
    }
}

impl RunPlaces {
    /// Some entries, shifted, and with their macros renumbered. There are none if one has no number.
    pub(crate) fn new(
        (anchors, expansions, mentions): (&[Anchor], &[Expansion], &[Mention]),
        shift: Shift,
        number: impl Fn(u32) -> Option<u32>,
    ) -> Option<Self> {
        let expansions = expansions.iter().map(|&own| Some(shift.expansion(own, number(own.definition)?)));
        let mentions = mentions.iter().map(|&own| Some(shift.mention(own, number(own.definition)?)));
        let anchors = anchors.iter().map(|&own| shift.anchor(own)).collect();
        Some(Self {
            anchors,
            expansions: expansions.collect::<Option<_>>()?,
            mentions: mentions.collect::<Option<_>>()?,
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.anchors) + size_of_val(&*self.expansions) + size_of_val(&*self.mentions)
    }
}

/// A replayed run.
pub(crate) struct Insertion {
    pub(crate) places: Arc<RunPlaces>,
    /// How many anchors, expansions and mentions the map had of its own.
    pub(crate) at: [usize; 3],
    pub(crate) shift: Shift,
    /// Where the numbers of the macros that it has read are in [`Insertions::numbers`], and how many they are.
    pub(crate) numbers: (usize, u32),
    /// The number of its own first macro.
    pub(crate) first_macro: u32,
}

#[derive(Default)]
pub(crate) struct Insertions {
    pub(crate) all: Vec<Insertion>,
    pub(crate) numbers: Vec<u32>,
}

impl Insertions {
    fn number(&self, insertion: &Insertion, index: u32) -> u32 {
        match index.checked_sub(insertion.numbers.1) {
            Some(own) => insertion.first_macro + own,
            None => self.numbers[insertion.numbers.0 + index as usize],
        }
    }

    fn merge<T: Copy>(
        &self,
        (own, list): (&[T], usize),
        entries: impl Fn(&RunPlaces) -> &[T],
        moved: impl Fn(&Insertion, T) -> T,
    ) -> Vec<T> {
        let count = own.len() + self.all.iter().map(|run| entries(&run.places).len()).sum::<usize>();
        let (mut all, mut done) = (Vec::with_capacity(count), 0);
        for run in &self.all {
            all.extend_from_slice(&own[std::mem::replace(&mut done, run.at[list])..run.at[list]]);
            all.extend(entries(&run.places).iter().map(|&entry| moved(run, entry)));
        }
        all.extend_from_slice(&own[done..]);
        all
    }

    /// The map that has these besides its own entries.
    pub(crate) fn into_map(self, map: SourceMap) -> LazyMap {
        let parts = AssertUnwindSafe((self, map));
        LazyLock::new(Box::new(move || {
            let (runs, mut map) = { parts }.0;
            if !runs.all.is_empty() {
                let expansion =
                    |run: &Insertion, own: Expansion| run.shift.expansion(own, runs.number(run, own.definition));
                let mention = |run: &Insertion, own: Mention| run.shift.mention(own, runs.number(run, own.definition));
                map.anchors = runs.merge((&map.anchors, 0), |run| &run.anchors, |run, own| run.shift.anchor(own));
                map.expansions = runs.merge((&map.expansions, 1), |run| &run.expansions, expansion);
                map.mentions = runs.merge((&map.mentions, 2), |run| &run.mentions, mention);
            }
            map
        }))
    }
}

impl SourceMap {
    /// The same map, which needs no putting together.
    pub fn into_lazy(self) -> LazyMap {
        Insertions::default().into_map(self)
    }
}
