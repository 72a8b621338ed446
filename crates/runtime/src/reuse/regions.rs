//! Which file each token of an input comes from, by its line markers.

use super::store::StretchStore;
use crate::parser::Input;
use hashbrown::{DefaultHashBuilder, HashMap, HashSet};
use std::hash::BuildHasher;
use std::ops::Range;

/// How many tokens go into the key of a site. They tell apart the texts that one file gives at different times.
const KEY_TOKENS: usize = 6;
/// How often one input can have the same site.
const MOST_REPEATS: usize = 16;

/// Tokens that follow each other, and come from one inclusion of a file.
#[derive(Clone, Copy)]
struct Region {
    start: u32,
    /// A hash of the file's name.
    file: u64,
    /// The number of the inclusion, which is 0 for the main file.
    inclusion: usize,
    /// How many tokens the inclusion has given before.
    offset: u32,
}

/// The tokens that one inclusion of a file gives itself.
struct Inclusion {
    /// Those of its first region.
    first: Range<u32>,
    count: u32,
    /// The label of the first, once a stretch has wanted it.
    label: Option<u32>,
}

/// The regions of an input, and a position in them that only moves on.
pub(crate) struct Regions {
    /// Invariant: none is empty, and neighbours are of different inclusions.
    all: Vec<Region>,
    inclusions: HashMap<usize, Inclusion>,
    current: usize,
    end: u32,
    used_sites: HashSet<u64>,
}

impl Regions {
    pub(crate) fn new(input: Input<'_>, hasher: &DefaultHashBuilder) -> Self {
        let (mut all, end) = (Vec::<Region>::new(), input.tokens.all().end);
        let (mut outer, mut open) = (Vec::new(), Region { start: 1, file: 0, inclusion: 0, offset: 0 });
        let mut close = |open: &mut Region, end: u32| {
            if open.start < end && all.last().is_none_or(|last| last.inclusion != open.inclusion) {
                all.push(*open);
            }
            (open.offset, open.start) = (open.offset + end.saturating_sub(open.start), end);
        };
        for (index, span) in input.tokens.markers().iter().enumerate() {
            let marker = &input.text[span.range()];
            let quotes = memchr::memchr(b'"', marker).zip(memchr::memrchr(b'"', marker));
            let Some((first, last)) = quotes else { continue };
            let Some(&flag @ (b'1' | b'2')) = marker.get(last + 2) else { continue };
            let start = input.tokens.first_after(span.start, open.start).min(end);
            close(&mut open, start);
            open = if flag == b'1' {
                outer.push(open);
                Region { start, file: hasher.hash_one(&marker[first..last]), inclusion: index + 1, offset: 0 }
            } else {
                Region { start, ..outer.pop().unwrap_or(open) }
            };
        }
        close(&mut open, end);
        let mut inclusions = HashMap::new();
        for (region, end) in all.iter().zip(all.iter().skip(1).map(|next| next.start).chain([end])) {
            let own = Inclusion { first: region.start..end, count: 0, label: None };
            inclusions.entry(region.inclusion).or_insert(own).count = region.offset + end - region.start;
        }
        Self { all, inclusions, current: 0, end, used_sites: HashSet::new() }
    }

    /// Moves on to the region of a token, and gives its end.
    pub(crate) fn advance(&mut self, token: u32) -> u32 {
        self.current += self.all[self.current + 1..].iter().take_while(|next| next.start <= token).count();
        self.all.get(self.current + 1).map_or(self.end, |next| next.start)
    }

    pub(crate) fn is_in_header(&self) -> bool {
        self.all[self.current].inclusion != 0
    }

    /// Whether it is in a header, or one follows.
    pub(crate) fn is_before_last_header(&self) -> bool {
        self.is_in_header() || self.current + 1 < self.all.len()
    }

    /// The key of the *site* at a token: other inputs have the same key at the same text of the same header. No two
    /// tokens of one input get one key.
    pub(crate) fn site(&mut self, input: Input<'_>, token: u32, hasher: &DefaultHashBuilder) -> u64 {
        let (end, region) = (self.advance(token), self.all[self.current]);
        self.key(input, (region.file, Some(region.offset + token - region.start)), token..end, hasher)
    }

    /// The label of the first of some tokens, which begin at the current site. Those within one region have labels by
    /// their offsets in the inclusion, so these do not depend on which of its `#include`s give any text.
    pub(crate) fn first_label(
        &mut self,
        input: Input<'_>,
        tokens: Range<u32>,
        site: u64,
        store: &StretchStore,
    ) -> Option<u32> {
        let (end, region) = (self.advance(tokens.start), self.all[self.current]);
        if tokens.end > end {
            return store.labels(site, tokens.len());
        }
        let Inclusion { ref first, count, label } = self.inclusions[&region.inclusion];
        let first = first.clone();
        let label = label
            .or_else(|| store.labels(self.key(input, (region.file, None), first, &store.hasher), count as usize))?;
        self.inclusions.get_mut(&region.inclusion)?.label = Some(label);
        Some(label + region.offset + tokens.start - region.start)
    }

    /// A key for a place in a file and the first of some tokens there, which this input has not had yet.
    fn key(
        &mut self,
        input: Input<'_>,
        place: (u64, Option<u32>),
        tokens: Range<u32>,
        hasher: &DefaultHashBuilder,
    ) -> u64 {
        let first = &input.tokens.values()[tokens.start as usize..][..tokens.len().min(KEY_TOKENS)];
        let mut key = hasher.hash_one((place, first));
        // A text that is there many times would take quadratic time, so its later sites are told apart by position.
        let mut repeats = 0;
        while !self.used_sites.insert(key) {
            repeats += 1;
            key = hasher.hash_one((key, (repeats > MOST_REPEATS).then_some(tokens.start)));
        }
        key
    }
}
