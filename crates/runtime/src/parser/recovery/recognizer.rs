//! A GLR parser that builds nothing, and can go back to any token that it has passed.
//!
//! The entries of its graph-structured stack never change once their token is passed, so the state
//! at a token is only a list of heads.

use super::matching_bracket;
use crate::ids::{RowId, StateId, TerminalId};
use crate::language::{Action, ParseTables, Special};
use hashbrown::HashSet;
use smallvec::SmallVec;

/// The most steps that are spent on one error.
const MAX_STEPS: usize = 1_000_000;

/// A symbol on top of the entry `below`, waiting for the token `at`.
#[derive(Clone, Copy)]
struct Head {
    below: usize,
    row: RowId,
    at: usize,
}

/// The heads before one token. Those that have skipped a deferred child wait for a later one.
#[derive(Clone, Default)]
pub(super) struct Heads {
    all: SmallVec<[Head; 4]>,
    accepted: bool,
}

pub(super) struct Recognizer<'r> {
    tables: &'r ParseTables,
    kinds: &'r [TerminalId],
    /// The first entries, each of which sits on the one before it.
    base: &'r [StateId],
    /// The other entries, each with those under it.
    entries: Vec<(StateId, SmallVec<[usize; 2]>)>,
    /// The tokens that have been read, with the heads before each. The last is the error.
    pub(super) history: Vec<(usize, Heads)>,
    seen: HashSet<(usize, StateId, u16)>,
    steps: usize,
}

impl<'r> Recognizer<'r> {
    /// Reads the tokens `start..error` on the stack `base`.
    pub(super) fn new(
        tables: &'r ParseTables,
        kinds: &'r [TerminalId],
        base: &'r [StateId],
        start: usize,
        error: usize,
    ) -> Self {
        let (entries, history, seen) = Default::default();
        let mut this = Self { tables, kinds, base, entries, history, seen, steps: 0 };
        let first = Head { below: base.len() - 2, row: RowId(base[base.len() - 1].0), at: start };
        let mut heads = Heads { all: smallvec::smallvec![first], accepted: false };
        while let Some(at) = heads.next().filter(|&at| at < error) {
            // A step of this reading is one that the parser has taken too.
            this.steps = 0;
            let next = this.feed(&heads, at, kinds[at], at + 1);
            this.history.push((at, std::mem::replace(&mut heads, next)));
        }
        this.history.push((error, heads));
        this.steps = 0;
        this
    }

    /// Whether the text before the error has several readings that have not met yet.
    pub(super) fn is_forked(&self) -> bool {
        self.history.last().is_some_and(|(_, heads)| heads.all.len() > 1)
    }

    /// Whether a token of this kind could stand at the error.
    pub(super) fn can_take(&mut self, kind: TerminalId) -> bool {
        let Some((at, heads)) = self.history.last().cloned() else { return false };
        self.steps = self.steps.min(MAX_STEPS - 1000);
        let after = self.feed(&heads, at, kind, at + 1);
        after.accepted || !after.all.is_empty()
    }

    /// A state that would shift a token of this kind at the error.
    pub(super) fn state_for(&mut self, kind: TerminalId) -> Option<StateId> {
        let first = self.entries.len();
        self.can_take(kind);
        self.entries.get(first).map(|entry| entry.0)
    }

    /// The first token that cannot be read, or at most `horizon`, if `kind` is put in at a place of
    /// the history. The end of the input counts as a token.
    pub(super) fn reach(&mut self, place: usize, kind: TerminalId, horizon: usize) -> usize {
        let (mut reached, before) = self.history[place].clone();
        let mut heads = self.feed(&before, reached, kind, reached);
        while let Some(at) = heads.next() {
            if at >= horizon {
                return horizon;
            }
            heads = self.feed(&heads, at, self.kinds.get(at).copied().unwrap_or(TerminalId::END), at + 1);
            reached = at;
        }
        if heads.accepted { horizon } else { reached }
    }

    /// Gives `kind` to the heads that wait for the token `at`. The real tokens go on at `next`.
    fn feed(&mut self, heads: &Heads, at: usize, kind: TerminalId, next: usize) -> Heads {
        let (tables, first) = (self.tables, self.entries.len());
        let cell = |below, row| {
            let (state, action) = tables.cell(row, kind);
            (below, state, action)
        };
        let now = heads.all.iter().filter(|head| head.at == at);
        let mut work: Vec<_> = now.map(|head| cell(head.below, head.row)).collect();
        let mut after = Heads { all: heads.all.iter().copied().filter(|head| head.at > at).collect(), accepted: false };
        self.seen.clear();
        while let Some((below, state, action)) = work.pop().filter(|_| self.steps < MAX_STEPS) {
            self.steps += 1;
            let (row, at) = match tables.action(action) {
                Action::Special(Special::Error) => continue,
                _ if !self.seen.insert((below, state, action)) => continue,
                Action::Shift(row) => (row, next),
                Action::Special(&Special::Defer { row, close }) => {
                    (row, self.after_matching_bracket(kind, close, next))
                }
                Action::Special(Special::Accept) => {
                    after.accepted = true;
                    continue;
                }
                Action::Special(Special::Conflict(actions)) => {
                    work.extend(actions.iter().map(|&action| (below, state, action)));
                    continue;
                }
                Action::Reduce(reduction) => {
                    let entries = self.under(below, reduction.length - 1).into_iter();
                    work.extend(entries.map(|entry| cell(entry, tables.goto(self.state(entry), reduction.column))));
                    continue;
                }
            };
            let below = self.enter(first, state, below);
            if !after.all.iter().any(|head| (head.below, head.row, head.at) == (below, row, at)) {
                after.all.push(Head { below, row, at });
            }
        }
        after
    }

    /// The token after the bracket that closes `open`, which stands before the token `next`.
    fn after_matching_bracket(&mut self, open: TerminalId, close: TerminalId, mut next: usize) -> usize {
        let from = next;
        while let Some(&kind) = self.kinds.get(next) {
            let end = if kind == open { matching_bracket(self.kinds, next, close) } else { Some(next) };
            next = end.map_or(self.kinds.len(), |end| end + 1);
            if kind == close {
                break;
            }
        }
        self.steps += next.saturating_sub(from) / 64;
        next
    }

    /// Puts a state on `below`. Entries from `first` on were made at this token, and are shared.
    fn enter(&mut self, first: usize, state: StateId, below: usize) -> usize {
        let known = self.entries[first..].iter().position(|entry| entry.0 == state);
        let index = known.map_or(self.entries.len(), |known| first + known);
        if known.is_none() {
            self.entries.push((state, SmallVec::new()));
        }
        self.entries[index].1.push(below);
        self.base.len() + index
    }

    fn state(&self, entry: usize) -> StateId {
        self.base.get(entry).copied().unwrap_or_else(|| self.entries[entry - self.base.len()].0)
    }

    /// The entries that lie `depth` levels under one.
    fn under(&mut self, entry: usize, depth: u8) -> SmallVec<[usize; 4]> {
        let mut level: SmallVec<[usize; 4]> = smallvec::smallvec![entry];
        for _ in 0..depth {
            for entry in std::mem::take(&mut level) {
                match entry.checked_sub(self.base.len()) {
                    Some(index) => level.extend_from_slice(&self.entries[index].1),
                    None => level.extend(entry.checked_sub(1)),
                }
            }
            self.steps += level.len() / 4;
            level.sort_unstable();
            level.dedup();
        }
        level
    }
}

impl Heads {
    /// The first token that some head waits for.
    fn next(&self) -> Option<usize> {
        self.all.iter().map(|head| head.at).min()
    }
}
