//! From the answers so far to the rules that are still suspect, and to the next question.
//!
//! All follows from the list of answers, so one is taken back by dropping it:
//! - the last call that is wrong is the root, and no call that is right is entered;
//! - if an input of a call that is left is wrong, only the rules that went into it are suspect;
//! - a call with no answer stays in the tree and is not asked about again.

use super::computation::{CallId, Calls};
use super::question::Answer;
use crate::trace::{Origin, Slot, Trace};
use hashbrown::{HashMap, HashSet};

pub(super) struct Search {
    pub(super) calls: Calls,
    root: CallId,
    answers: Vec<(CallId, Answer)>,
    /// What went into each input that was called wrong.
    histories: HashMap<(CallId, Option<usize>), HashSet<Slot>>,
}

/// The calls that are left, each after those under it, with the one through which it was first reached.
type Tree = Vec<(CallId, Option<CallId>)>;

/// The same for all uses of a rule, and for one rule that `extend` puts on several productions.
fn identity(trace: &mut Trace<'_>, slot: Slot) -> (usize, usize) {
    match trace.origin(slot) {
        Origin::Rule(_, rule) => {
            rule.span.map_or((0, std::ptr::from_ref(rule).addr()), |span| (3 + span.file.index(), span.start as usize))
        }
        Origin::Initial(attribute) => (1, attribute.index()),
        _ => (2, slot.node.index()),
    }
}

fn distinct(trace: &mut Trace<'_>, slots: impl Iterator<Item = Slot>) -> Vec<Slot> {
    let mut seen = HashSet::new();
    slots.filter(|&slot| seen.insert(identity(trace, slot))).collect()
}

impl Search {
    pub(super) fn new(trace: &mut Trace<'_>, symptom: Slot) -> Result<Self, String> {
        let mut calls = Calls::default();
        let root = calls.history(trace, &[symptom]);
        let root =
            root.map_err(|_| "too much went into this value to go through; narrow it with --at, or shorten the input")?;
        Ok(Self { calls, root, answers: Vec::new(), histories: HashMap::new() })
    }

    pub(super) fn answers(&self) -> usize {
        self.answers.len()
    }

    pub(super) fn answer(&mut self, call: CallId, answer: Answer) {
        self.answers.push((call, answer));
    }

    /// Keeps the first `count` answers.
    pub(super) fn take_back(&mut self, count: usize) {
        self.answers.truncate(count);
    }

    fn tree(&self) -> Tree {
        let root = self.answers.iter().rfind(|answer| answer.1 == Answer::Wrong).map_or(self.root, |answer| answer.0);
        let mut seen = vec![false; self.calls.all.len()];
        self.answers.iter().for_each(|&(call, answer)| seen[call] = answer == Answer::Right);
        let (mut tree, mut path) = (Vec::new(), vec![(root, 0)]);
        while let Some((call, next)) = path.pop() {
            match self.calls.all[call].calls.get(next) {
                Some(&inner) => {
                    path.push((call, next + 1));
                    path.extend((!std::mem::replace(&mut seen[inner], true)).then_some((inner, 0)));
                }
                None => tree.push((call, path.last().map(|above| above.0))),
            }
        }
        tree
    }

    /// The wrong input that narrows a tree, if there is one.
    fn narrowing(&mut self, trace: &mut Trace<'_>, tree: &Tree) -> Option<(CallId, Option<usize>)> {
        let wrong_inputs = self.answers.iter().rev().filter_map(|&(call, answer)| match answer {
            Answer::WrongInput(which) if tree.iter().any(|each| each.0 == call) => Some((call, which)),
            _ => None,
        });
        // A later answer about a call around the input says less than the first, so the fewest rules count.
        let mut best = None;
        for key @ (call, which) in wrong_inputs.collect::<Vec<_>>() {
            if !self.histories.contains_key(&key) {
                let inputs = self.calls.all[call].input_slots().enumerate();
                let inputs: Vec<Slot> =
                    inputs.filter(|each| which.is_none_or(|which| which == each.0)).map(|each| each.1).collect();
                let history = Some(&inputs)
                    .filter(|inputs| !inputs.is_empty())
                    .and_then(|inputs| self.calls.history(trace, inputs).ok());
                let calls = history.into_iter().flat_map(|history| self.calls.under(history));
                self.histories
                    .insert(key, calls.flat_map(|call| call.rules.iter().chain(&call.copies)).copied().collect());
            }
            let slots =
                tree.iter().map(|each| &self.calls.all[each.0]).flat_map(|call| call.rules.iter().chain(&call.copies));
            let count = slots.filter(|slot| self.histories[&key].contains(*slot)).count();
            best = best.into_iter().chain((count > 0).then_some((count, key))).min();
        }
        best.map(|best| best.1)
    }

    /// The calls that are left, and a test for the rules in them that are still suspect.
    fn state<'s>(&'s mut self, trace: &mut Trace<'_>) -> (Tree, &'s Self, impl Fn(&Slot) -> bool + use<'s>) {
        let tree = self.tree();
        let history = self.narrowing(trace, &tree).map(|key| &self.histories[&key]);
        (tree, self, move |slot: &Slot| history.is_none_or(|history| history.contains(slot)))
    }

    /// The call to ask about, and how many rules of the grammar are suspect.
    pub(super) fn next(&mut self, trace: &mut Trace<'_>) -> Option<(CallId, usize)> {
        let (tree, Self { calls, answers, .. }, is_suspect) = self.state(trace);
        let (mut weights, mut counted) = (vec![0usize; calls.all.len()], HashSet::new());
        for &(call, above) in &tree {
            weights[call] +=
                calls.all[call].rules.iter().filter(|&slot| is_suspect(slot) && counted.insert(*slot)).count();
            if let Some(above) = above {
                weights[above] += weights[call];
            }
        }
        let total = counted.len();
        let rules = Some(distinct(trace, counted.into_iter()).len()).filter(|&rules| rules > 1)?;
        let answered: HashSet<CallId> = answers.iter().map(|answer| answer.0).collect();
        let open = tree.iter().map(|each| each.0).filter(|call| calls.all[*call].askable && !answered.contains(call));
        let useful = open.filter(|&call| (1..total).contains(&weights[call]));
        useful.min_by_key(|&call| (2 * weights[call]).abs_diff(total)).map(|call| (call, rules))
    }

    /// One use of each rule that is suspect, and of each generated copy.
    pub(super) fn suspects(&mut self, trace: &mut Trace<'_>) -> (Vec<Slot>, Vec<Slot>) {
        let (tree, this, is_suspect) = self.state(trace);
        let calls = || tree.iter().rev().map(|each| &this.calls.all[each.0]);
        (
            distinct(trace, calls().flat_map(|call| &call.rules).copied().filter(&is_suspect)),
            distinct(trace, calls().flat_map(|call| &call.copies).copied().filter(&is_suspect)),
        )
    }
}
