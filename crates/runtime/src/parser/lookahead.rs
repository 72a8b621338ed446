//! Settling a conflict by looking ahead. Most conflicts are no ambiguity: all their actions but one
//! come to an error within a few tokens. Trying an action on states alone, with no nodes and no graph,
//! is much cheaper than forking the stack.

use super::run::Run;
use crate::ids::StateId;
use crate::language::{Action, Special};

/// How many actions one try may take before it counts as a survivor.
pub(super) const STEPS: u32 = 14;

/// A stack that is being tried: some states of its own, on an entry of the real one.
#[derive(Clone, Copy)]
struct Trial {
    own: [StateId; STEPS as usize + 2],
    count: usize,
    entry: usize,
    at: usize,
}

impl Run<'_, '_> {
    /// The only one of a conflict's `actions` that can go on from `state` on the entry `top`, if that
    /// shows soon. `last` is the one that did last time: if the others fail, it needs no try.
    #[inline(never)]
    pub(super) fn only_viable_action(
        &self,
        actions: &[u16],
        last: &mut u8,
        state: StateId,
        top: usize,
        at: usize,
    ) -> Option<u16> {
        let trial = Trial { own: Default::default(), count: 0, entry: top, at };
        let survives = |index: usize| self.survives(trial, state, actions[index], &mut { STEPS });
        let usual = usize::from(*last);
        let mut others = (0..actions.len()).filter(|&index| index != usual && survives(index));
        match others.next() {
            None => Some(actions[usual]),
            Some(only) if only <= u8::MAX.into() && !survives(usual) && others.next().is_none() => {
                *last = only as u8;
                Some(actions[only])
            }
            Some(_) => None,
        }
    }

    fn survives(&self, mut trial: Trial, mut state: StateId, mut action: u16, steps: &mut u32) -> bool {
        let (tables, floor) = (&self.input.language.tables, self.stack.floor());
        loop {
            let row = match tables.action(action) {
                Action::Special(Special::Error) => return false,
                _ if *steps == 0 => return true,
                Action::Shift(row) => {
                    trial.own[trial.count] = state;
                    (trial.count, trial.at) = (trial.count + 1, trial.at + 1);
                    self.seen.set(self.seen.get().max(trial.at));
                    row
                }
                Action::Reduce(reduction) => {
                    let popped = usize::from(reduction.length) - 1;
                    let from_real = popped.saturating_sub(trial.count);
                    if trial.entry < floor + from_real {
                        return true;
                    }
                    (trial.count, trial.entry) = (trial.count.saturating_sub(popped), trial.entry - from_real);
                    let below =
                        trial.count.checked_sub(1).map_or(self.stack.states[trial.entry], |last| trial.own[last]);
                    tables.goto(below, reduction.column)
                }
                Action::Special(Special::Conflict(actions)) => {
                    return actions.iter().any(|&action| self.survives(trial, state, action, steps));
                }
                Action::Special(Special::Accept | Special::Defer { .. }) => return true,
            };
            *steps -= 1;
            (state, action) = tables.cell(row, self.lookahead(trial.at));
        }
    }
}
