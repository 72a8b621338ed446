//! Generalized LR over the graph-structured stack.
//!
//! At each token, heads are taken shortest first, and among equals by the rank of their symbol, as
//! in Elkhound. With no empty reductions and no symbol that derives itself, every reading of a
//! symbol is then known before anything is built on it, so nodes never change once they are made.
//!
//! Invariants, at each token:
//! - A reduction only adds heads that come later in the agenda's order than the head that it reduces. So when
//!   a head is taken, all heads with its state and its entry below are in the agenda, next to it.
//! - A head gets an entry only when it shifts, and each state gets at most one. Reductions walk only entries of
//!   earlier tokens, whose links are complete, so no reduction has to be done again for a new link.
//! - A head that has taken a deferred child is ahead of the others. It waits in `shifted` for its token.

use super::agenda::{Buffers, Pending};
use super::nesting::{Counts, MANY_LINKS};
use super::nodes;
use super::run::{Run, Stop};
use super::stack::Head;
use crate::forest::Ref;
use crate::ids::{ProductionId, RowId, StateId, TokenId};
use crate::language::{Action, Reduction, Special};

/// The work at one token.
struct Level<'r> {
    at: usize,
    /// The entries made at this token.
    entries: std::ops::Range<usize>,
    accepted: Option<Ref>,
    /// The first head that found no action.
    stuck: Option<Head>,
    /// While there are these, no entry is moved, so the LR loop does not run.
    counts: Option<Counts<'r>>,
}

impl Run<'_, '_> {
    /// Runs every stack from `head` on, until one is left.
    pub(super) fn run_glr(&mut self, head: Head, buffers: &mut Buffers) -> Stop {
        let mut level = Level { at: head.at, entries: 0..head.below + 1, accepted: None, stuck: None, counts: None };
        buffers.pending.few.clear();
        buffers.pending.many.clear();
        buffers.shifted.clear();
        buffers.shifted.push(head);
        loop {
            level.entries.start = level.entries.end;
            level.stuck = None;
            let (mut index, links) = (0, self.stack.link_count());
            while let Some(&head) = buffers.shifted.get(index) {
                if head.at == level.at {
                    buffers.shifted.swap_remove(index);
                    self.schedule(head, &mut level, buffers);
                } else {
                    index += 1;
                }
            }
            while let Some(pending) = buffers.pending.pop() {
                let value = self.pack(pending, buffers);
                let head = Head {
                    below: (pending.key() >> 32) as usize,
                    row: RowId(pending.key() as u16),
                    value,
                    at: level.at,
                };
                self.act(head, pending.action(), &mut level, buffers);
                if self.is_too_large() {
                    return Stop::TooLarge(level.at);
                }
            }
            if level.counts.is_some() {
                level.counts.take_if(|counts| level.at + 1 >= counts.end());
            } else if self.stack.link_count() > links + MANY_LINKS {
                level.counts = self.count_brackets(level.at + 1, level.entries.end);
            }
            match (level.accepted, &buffers.shifted[..]) {
                (Some(root), _) => return Stop::Accepted(root),
                (None, []) => return Stop::Stuck(level.stuck.unwrap_or(head)),
                (None, &[only]) if self.options.lr_fast_path && level.counts.is_none() => {
                    return Stop::Switch(Head { below: self.stack.linearize(only.below, false), ..only });
                }
                (None, heads) => level.at = heads.iter().map(|head| head.at).min().unwrap_or(level.at),
            }
        }
    }

    fn is_too_large(&self) -> bool {
        self.forest.words.len() + self.stack.link_count() > self.limit
    }

    #[inline(always)]
    fn schedule(&self, head: Head, level: &mut Level<'_>, buffers: &mut Buffers) {
        let tables = &self.input.language.tables;
        let (state, action) = tables.cell(head.row, self.lookahead(head.at));
        if let Action::Special(Special::Error) = tables.action(action) {
            level.stuck.get_or_insert(head);
        } else {
            buffers.pending.push(Pending::new(head.below, tables.ranks[state], state, head.value, action));
        }
    }

    /// Joins `first` with the other readings of the same symbol on the same entry.
    #[inline]
    fn pack(&mut self, first: Pending, buffers: &mut Buffers) -> Ref {
        let same = |buffers: &Buffers| buffers.pending.peek().is_some_and(|next| next.key() == first.key());
        if !same(buffers) {
            return first.value();
        }
        buffers.alternatives.clear();
        buffers.alternatives.push(first.value());
        while same(buffers) {
            buffers.alternatives.extend(buffers.pending.pop().map(|next| next.value()));
        }
        self.forest.push(ProductionId::AMBIGUITY, &buffers.alternatives)
    }

    /// Carries out `action` for a head whose row is a state.
    fn act(&mut self, head: Head, action: u16, level: &mut Level<'_>, buffers: &mut Buffers) {
        let tables = &self.input.language.tables;
        let single = [action];
        let actions = match tables.action(action) {
            Action::Special(Special::Conflict(actions)) => actions,
            _ => &single[..],
        };
        let mut entered = None;
        for &action in actions {
            match tables.action(action) {
                Action::Reduce(reduction) => {
                    let last = usize::from(reduction.length) - 1;
                    buffers.popped[last] = head.value;
                    self.reduce(reduction, head.below, last, level, buffers);
                }
                Action::Shift(row) => {
                    if let Some(below) = *entered.get_or_insert_with(|| self.enter(head, level)) {
                        let value = Ref::token(TokenId::new(head.at));
                        buffers.shifted.push(Head { below, row, value, at: head.at + 1 });
                    }
                }
                Action::Special(&Special::Defer { row, close }) => {
                    if let Some(below) = *entered.get_or_insert_with(|| self.enter(head, level)) {
                        let (value, at) = self.defer(head.at, close);
                        buffers.shifted.push(Head { below, row, value, at });
                    }
                }
                Action::Special(Special::Accept) => level.accepted = Some(head.value),
                Action::Special(Special::Error | Special::Conflict(_)) => {}
            }
        }
    }

    /// Puts a head on the stack. Gives its entry, unless its state already had one at this token, or the head is dropped.
    #[inline(always)]
    fn enter(&mut self, head: Head, level: &mut Level<'_>) -> Option<usize> {
        let state = StateId(head.row.0);
        let known = level.entries.clone().find(|&entry| self.stack.states[entry] == state);
        let entry = known.unwrap_or(level.entries.end);
        if let Some(counts) = &mut level.counts {
            counts.note(entry, counts.viable_depth(state, head.below, head.at)?);
        }
        if known.is_none() {
            self.stack.put(entry, state, head.value);
            level.entries.end += 1;
        }
        self.stack.link(entry, head.below, head.value);
        known.is_none().then_some(entry)
    }

    /// Pops `missing` more values along every path from `entry`, and reduces each.
    fn reduce(
        &mut self,
        reduction: &Reduction,
        mut entry: usize,
        mut missing: usize,
        level: &mut Level<'_>,
        buffers: &mut Buffers,
    ) {
        let mut links = self.stack.links(entry);
        while missing > 0 {
            let Some((below, value)) = self.stack.follow(&mut links) else { return };
            buffers.popped[missing - 1] = value;
            if links.are_done() {
                (entry, missing, links) = (below, missing - 1, self.stack.links(below));
            } else {
                self.reduce(reduction, below, missing - 1, level, buffers);
                if self.is_too_large() {
                    return;
                }
            }
        }
        let language = self.input.language;
        let value = nodes::build(language, self.forest, reduction, &buffers.popped, level.at);
        let row = language.tables.goto(self.stack.states[entry], reduction.column);
        self.schedule(Head { below: entry, row, value, at: level.at }, level, buffers);
    }
}
