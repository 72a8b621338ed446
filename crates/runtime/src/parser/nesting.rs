//! Dropping the stacks that have opened too few ambiguous brackets.
//!
//! In `a<a<a<b>>>` each `<` could be a comparison. Nearly all those stacks die at the last `>`, but until then they
//! take cubic time. A closing token whose neighbours fit no other use of it is *certain* to close a bracket. So the
//! tokens ahead say how many brackets must be open at each place, and a stack with fewer can be dropped at once.
//!
//! Invariants:
//! - Both numbers count from the innermost plain bracket, since no pair crosses one.
//! - A stack's depth is never too low, and what is needed never too high. So only stacks that would die are dropped,
//!   and a text with no error has the same forest however far ahead one looks.
//! - A stack with no open bracket is kept. It may be in a run of any tokens.

use super::run::Run;
use crate::ids::{StateId, TerminalId};
use crate::language::Nesting;
use std::ops::Range;

/// Counting begins at a token that has made this many links in the stack.
pub(super) const MANY_LINKS: usize = 24;
/// It does not pay for brackets less deep than this.
const LEAST_DEPTH: u32 = 6;

/// The counts for a stretch of tokens.
pub(super) struct Counts<'r> {
    nesting: &'r Nesting,
    start: usize,
    /// For each token from `start` on, how many brackets must be open before it. The last is not 0.
    needed: Vec<u32>,
    /// For each entry of the stack, the most that are open on a path below it.
    depths: Vec<u32>,
}

impl Counts<'_> {
    /// The first token of which they say nothing.
    pub(super) fn end(&self) -> usize {
        self.start + self.needed.len()
    }

    /// The depth of a stack that has `state` on the entry `below`, unless that is too low for the token `at`.
    pub(super) fn viable_depth(&self, state: StateId, below: usize, at: usize) -> Option<u32> {
        let needed = self.needed.get(at.wrapping_sub(self.start)).copied().unwrap_or(0);
        Some(self.depth(state, self.depths[below])).filter(|&depth| depth == 0 || depth >= needed)
    }

    /// Notes a link of an entry, which is the next one or one that is known.
    pub(super) fn note(&mut self, entry: usize, depth: u32) {
        match self.depths.get_mut(entry) {
            Some(known) => *known = depth.max(*known),
            None => self.depths.push(depth),
        }
    }

    fn depth(&self, state: StateId, below: u32) -> u32 {
        match self.nesting.enclosing.binary_search(&state) {
            Ok(_) => 0,
            Err(_) => below + u32::from(self.nesting.opening.binary_search(&state).is_ok()),
        }
    }
}

impl<'r> Run<'r, '_> {
    /// The counts from the token `at` on, for a stack of this many entries, if they are of any use.
    #[cold]
    pub(super) fn count_brackets(&mut self, at: usize, entries: usize) -> Option<Counts<'r>> {
        let nesting = self.input.language.tables.nesting.as_ref()?;
        (self.options.conflict_lookahead && at >= self.counted).then_some(())?;
        self.counted = self.end_of_item(at);
        let mut needed = self.needed_depths(nesting, at..self.counted);
        needed.iter().any(|&depth| depth >= LEAST_DEPTH).then_some(())?;
        while needed.pop_if(|depth| *depth == 0).is_some() {}
        self.used_lookahead = true;
        self.seen.set(self.seen.get().max(self.counted));
        let mut counts = Counts { nesting, start: at, needed, depths: Vec::with_capacity(entries) };
        for entry in 0..entries {
            let (mut links, mut below) = (self.stack.links(entry), 0);
            while let Some((under, _)) = self.stack.follow(&mut links) {
                below = below.max(counts.depths[under]);
            }
            counts.depths.push(counts.depth(self.stack.states[entry], below));
        }
        Some(counts)
    }

    /// The first token from `at` on that closes a plain bracket around it, or that recovery would stop at.
    fn end_of_item(&self, at: usize) -> usize {
        let (tables, mut open) = (&self.input.language.tables, 0);
        let is_end = |kind: &TerminalId| {
            open += i32::from(tables.brackets.iter().any(|pair| pair.open == *kind));
            open -= i32::from(tables.brackets.iter().any(|pair| pair.close == *kind));
            open < 0 || open == 0 && tables.recoveries.iter().any(|own| own.terminators.contains(kind))
        };
        let rest = self.kinds.get(at..).unwrap_or_default();
        at + rest.iter().position(is_end).unwrap_or(rest.len())
    }

    fn needed_depths(&self, nesting: &Nesting, tokens: Range<usize>) -> Vec<u32> {
        let plain = &self.input.language.tables.brackets;
        let (mut all, mut outer, mut needed) = (Vec::with_capacity(tokens.len()), Vec::new(), 0u32);
        for at in tokens.rev() {
            needed = match self.kinds[at] {
                kind if plain.iter().any(|pair| pair.close == kind) => {
                    outer.push(needed);
                    0
                }
                kind if plain.iter().any(|pair| pair.open == kind) => outer.pop().unwrap_or(0),
                kind if kind == nesting.pair.open => needed.saturating_sub(1),
                kind if kind == nesting.pair.close => needed + u32::from(self.is_certain(nesting, at)),
                _ => needed,
            };
            all.push(needed);
        }
        all.reverse();
        all
    }

    fn is_certain(&self, nesting: &Nesting, at: usize) -> bool {
        // Nothing is known of a token that is not there.
        let fits =
            |at: usize, kinds: &[TerminalId]| self.kinds.get(at).is_none_or(|own| kinds.binary_search(own).is_ok());
        !nesting.unpaired.iter().any(|own| {
            ((at + 1).saturating_sub(own.length)..=at).any(|start| {
                (start..start + own.length).all(|at| fits(at, &[nesting.pair.close]))
                    && fits(start.wrapping_sub(1), &own.before)
                    && fits(start + own.length, &own.after)
            })
        })
    }
}
