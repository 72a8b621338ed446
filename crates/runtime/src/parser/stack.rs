//! The parse stack: an array that is a graph in places.
//!
//! An entry with no links sits on the entry before it. The GLR loop adds entries with links. When one
//! stack is left, its path is copied down over the entries of the dead ones, as far as the first entry
//! with several links. That entry is a floor.
//!
//! Invariants:
//! - Links lead to lower entries, so copying a path downwards overwrites nothing that it still needs.
//! - While the LR loop runs, no entry above the highest floor has links, and the loop never pops that floor:
//!   it hands such a reduction to the GLR loop.
//! - `floors` ascends. With no floor, no link is in use, and their storage is reused.

use crate::forest::Ref;
use crate::ids::{RowId, StateId};
use crate::language::Reduction;

/// The top of one stack: a symbol that has been shifted or reduced, and has no entry yet.
#[derive(Clone, Copy, Debug)]
pub(super) struct Head {
    /// The stack entry under it.
    pub(super) below: usize,
    /// The row that it leads to.
    pub(super) row: RowId,
    pub(super) value: Ref,
    /// The token after it.
    pub(super) at: usize,
}

#[derive(Clone, Copy, Debug, Default)]
struct Link {
    below: u32,
    value: Ref,
    /// The next link of the same entry, or 0.
    next: u32,
}

#[derive(Debug, Default)]
pub(super) struct Stack {
    pub(super) states: Vec<StateId>,
    /// Longer than `states`, so that a reduction can read a whole window above any entry.
    pub(super) values: Vec<Ref>,
    /// Each entry's first link, or 0. Entries from `linked` on have none.
    first_links: Vec<u32>,
    linked: usize,
    links: Vec<Link>,
    floors: Vec<usize>,
    path: Vec<(StateId, Ref)>,
}

/// A place in the list of an entry's links.
#[derive(Clone, Copy)]
pub(super) struct Links {
    entry: usize,
    link: Option<u32>,
}

impl Links {
    /// Whether the last has been followed.
    pub(super) fn are_done(self) -> bool {
        self.link.is_none()
    }
}

impl Stack {
    pub(super) fn reset(&mut self, state: StateId) {
        self.unlink_above(0);
        self.put(0, state, Ref::ABSENT);
    }

    #[inline]
    pub(super) fn floor(&self) -> usize {
        self.floors.last().copied().unwrap_or(0)
    }

    #[inline]
    pub(super) fn put(&mut self, entry: usize, state: StateId, value: Ref) {
        if entry >= self.states.len() {
            self.grow();
        }
        self.states[entry] = state;
        self.values[entry] = value;
    }

    #[cold]
    fn grow(&mut self) {
        let length = (self.states.len() * 2).max(128);
        self.states.resize(length, StateId(0));
        self.first_links.resize(length, 0);
        self.values.resize(length + Reduction::SHORT + 1, Ref::ABSENT);
    }

    #[inline]
    pub(super) fn link(&mut self, entry: usize, below: usize, value: Ref) {
        let next = std::mem::replace(&mut self.first_links[entry], self.links.len() as u32 + 1);
        self.links.push(Link { below: below as u32, value, next });
        self.linked = self.linked.max(entry + 1);
    }

    #[inline]
    pub(super) fn links(&self, entry: usize) -> Links {
        Links { entry, link: Some(self.first_links[entry]) }
    }

    /// The entry that the next link leads to, and the value on it.
    #[inline]
    pub(super) fn follow(&self, links: &mut Links) -> Option<(usize, Ref)> {
        let Some(index) = links.link.take()?.checked_sub(1) else {
            return Some((links.entry.checked_sub(1)?, self.values[links.entry]));
        };
        let link = self.links[index as usize];
        links.link = Some(link.next).filter(|&next| next != 0);
        Some((link.below as usize, link.value))
    }

    /// How many links there are, garbage included.
    pub(super) fn link_count(&self) -> usize {
        self.links.len()
    }

    /// Makes the stack that ends in `top` the only one, and gives its new top. With `whole`, it
    /// takes the first of several links too, and leaves no floor.
    pub(super) fn linearize(&mut self, top: usize, whole: bool) -> usize {
        let lowest_floor = self.floors.first().copied().unwrap_or(usize::MAX);
        let mut entry = top;
        self.path.clear();
        while self.first_links[entry] != 0 || whole && entry > lowest_floor {
            let mut links = self.links(entry);
            let Some((below, value)) = self.follow(&mut links).filter(|_| whole || links.are_done()) else { break };
            self.path.push((self.states[entry], value));
            entry = below;
        }
        if self.first_links[entry] != 0 && !self.floors.ends_with(&[entry]) {
            self.floors.truncate(self.floors.partition_point(|&floor| floor < entry));
            self.floors.push(entry);
        }
        self.unlink_above(entry);
        while let Some((state, value)) = self.path.pop() {
            entry += 1;
            self.put(entry, state, value);
        }
        entry
    }

    fn unlink_above(&mut self, entry: usize) {
        if let Some(above) = self.first_links.get_mut(entry + 1..self.linked) {
            above.fill(0);
            self.linked = entry + 1;
        }
        while self.floors.pop_if(|floor| *floor > entry).is_some() {}
        if self.floors.is_empty() {
            self.links.clear();
        }
    }
}
