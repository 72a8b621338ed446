//! Choosing among the readings of an ambiguity, as the runtime does.
//!
//! A verdict is remembered under the node of the forest and its inherited values. Where it is met
//! again, only the reading that is kept is unfolded, so nested ambiguities stay polynomial.
//!
//! A reading that holds an undecided ambiguity is tried with each choice there that gives other
//! values, and is cut only if it fails every time.

use super::{Failure, FailureId, Key, Kind, NodeId, Trace};
use hashbrown::HashMap;
use secateur_compiler::grammar::Side;
use secateur_runtime::forest::Ref;
use secateur_runtime::ids::{ProductionId, SymbolId};
use secateur_runtime::language::Form;
use secateur_runtime::value::Value;
use std::rc::Rc;

/// How often one reading is tried with different choices before it counts as undecided.
const MAX_CHOICES: usize = 256;

/// What became of a reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Kept,
    /// It remains, and so does another.
    Undecided,
    /// It is ok, and the grammar prefers this other one.
    Beaten(NodeId),
    Cut(Failure),
}

/// One try at a reading.
#[derive(Clone, Default)]
struct Attempt {
    reading: usize,
    /// For each ambiguity in it with several outcomes: the one to take, and their number.
    choices: Vec<(usize, usize)>,
    made: usize,
    /// The first ambiguity in it at which several readings remain.
    undecided: Option<NodeId>,
    /// Whether it rests on a call to `unproven`, so that it beats no other.
    unproven: bool,
}

struct Verdict {
    /// The readings that remain.
    remaining: Vec<usize>,
    /// Their attempts, no two with the same decisive values; or why there is none.
    outcomes: Result<Vec<Attempt>, FailureId>,
}

#[derive(Default)]
pub(super) struct Memory {
    /// The attempts that are under way, innermost last.
    attempts: Vec<Attempt>,
    verdicts: HashMap<(Ref, SymbolId, Vec<usize>), Rc<Verdict>>,
    /// For each ambiguity, its verdict and the reading that its values come from.
    made: HashMap<NodeId, (Rc<Verdict>, Option<usize>)>,
}

impl Memory {
    pub(super) fn doubt(&mut self, unproven: bool) {
        if let Some(attempt) = self.attempts.last_mut() {
            attempt.unproven |= unproven;
        }
    }
}

impl<'a> Trace<'a> {
    pub(super) fn decide(&mut self, node: NodeId) -> Result<(), FailureId> {
        let verdict = self.verdict(node)?;
        self.decisions.made.insert(node, (verdict.clone(), None));
        let outcomes = verdict.outcomes.as_ref().map_err(|&failure| failure)?;
        let outer = self.decisions.attempts.last_mut().filter(|_| self.nodes[node].speculative);
        let outcome = match (outer, &outcomes[..]) {
            (Some(outer), [_, _, ..]) => {
                if outer.made == outer.choices.len() {
                    outer.choices.push((0, outcomes.len()));
                }
                outer.made += 1;
                outcomes.get(outer.choices[outer.made - 1].0).unwrap_or(&outcomes[0])
            }
            _ => &outcomes[0],
        };
        let undecided = if verdict.remaining.len() > 1 { Some(node) } else { outcome.undecided };
        match (undecided, self.nodes[node].speculative, self.decisions.attempts.last_mut()) {
            (Some(undecided), false, _) => return Err(self.fail(Failure::Undecided(undecided))),
            (Some(undecided), true, Some(outer)) => _ = outer.undecided.get_or_insert(undecided),
            _ => {}
        }
        self.decisions.doubt(outcome.unproven);
        self.restore(node, outcome);
        self.decisions.made.insert(node, (verdict.clone(), Some(outcome.reading)));
        Ok(())
    }

    fn verdict(&mut self, node: NodeId) -> Result<Rc<Verdict>, FailureId> {
        let (forest, symbol) = (self.nodes[node].forest, self.nodes[node].symbol);
        let given = self.decisive(symbol, Side::Inherited).map(|attribute| node.slot(Key::Inherited(attribute)));
        let key = (forest, symbol, given.map(|slot| self.get(slot).map(Value::bits)).collect::<Result<_, _>>()?);
        if let Some(known) = self.decisions.verdicts.get(&key) {
            return Ok(known.clone());
        }
        let verdict = Rc::new(match self.try_readings(node) {
            Ok(attempts) => self.prefer(node, attempts),
            Err(failure) => Verdict { remaining: Vec::new(), outcomes: Err(failure) },
        });
        // A grammar with a cycle has no plan that says what a verdict depends on.
        if self.nodes[node].speculative && !self.subject.rules.language.semantics.pruning.is_empty() {
            self.decisions.verdicts.insert(key, verdict.clone());
        }
        Ok(verdict)
    }

    /// The attempts that are ok; or else the cut that got furthest, or a failure that is no cut.
    fn try_readings(&mut self, node: NodeId) -> Result<Vec<Attempt>, FailureId> {
        let (mut passed, mut furthest) = (Vec::new(), None);
        for reading in 0..self.unfolded(node).count() {
            let mut choices = Vec::new();
            for round in 0.. {
                let (attempt, result) = self.attempt(node, reading, choices);
                let undecided = attempt.undecided;
                choices = attempt.choices.clone();
                match result.map_err(|id| (id, self.failure(id))) {
                    Ok(()) => passed.push(attempt),
                    Err((_, Failure::Cut(_, at))) if furthest.is_some_and(|(_, best)| at <= best) => {}
                    Err((id, Failure::Cut(_, at))) => furthest = Some((id, at)),
                    Err((id, _)) => return Err(id),
                }
                while choices.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
                let Some((taken, _)) = choices.last_mut() else { break };
                *taken += 1;
                if let Some(undecided) = undecided.filter(|_| round >= MAX_CHOICES) {
                    return Err(self.fail(Failure::Undecided(undecided)));
                }
            }
        }
        furthest.filter(|_| passed.is_empty()).map_or(Ok(passed), |(failure, _)| Err(failure))
    }

    fn attempt(
        &mut self,
        node: NodeId,
        reading: usize,
        choices: Vec<(usize, usize)>,
    ) -> (Attempt, Result<(), FailureId>) {
        let child = self.child(node, reading);
        if !choices.is_empty() {
            self.refresh(child);
        }
        self.decisions.attempts.push(Attempt { reading, choices, ..Attempt::default() });
        let result = self.get(child.slot(Key::Ok)).map(drop);
        if result.is_ok() {
            self.decisive_results(child);
        }
        (self.decisions.attempts.pop().unwrap_or_default(), result)
    }

    fn decisive_results(&mut self, node: NodeId) -> Vec<Value<'a>> {
        let attributes = self.decisive(self.nodes[node].symbol, Side::Synthesized);
        attributes.map(|each| self.get(node.slot(Key::Synthesized(each))).unwrap_or_default()).collect()
    }

    /// The node of an attempt's reading, with the attempt's choices made under it.
    fn restore(&mut self, node: NodeId, attempt: &Attempt) -> NodeId {
        if !attempt.choices.is_empty() {
            _ = self.attempt(node, attempt.reading, attempt.choices.clone());
        }
        self.child(node, attempt.reading)
    }

    fn prefer(&mut self, node: NodeId, mut attempts: Vec<Attempt>) -> Verdict {
        let mut remaining: Vec<usize> = attempts.iter().map(|attempt| attempt.reading).collect();
        remaining.dedup();
        if remaining.len() > 1 {
            let all: Vec<_> = attempts.iter().map(|attempt| (attempt, self.attempt_kinds(node, attempt))).collect();
            let loses = |loser: &[_]| all.iter().any(|(attempt, kinds)| !attempt.unproven && self.beats(kinds, loser));
            let left: Vec<usize> = all.iter().filter(|(_, kinds)| !loses(kinds)).map(|each| each.0.reading).collect();
            remaining.retain(|reading| left.is_empty() || left.contains(reading));
            attempts.retain(|attempt| remaining.contains(&attempt.reading));
        }
        if attempts.len() > 1 {
            let mut seen: Vec<Vec<Value<'a>>> = Vec::new();
            attempts.retain(|attempt| {
                let reading = self.restore(node, attempt);
                let values = self.decisive_results(reading);
                let is_new = !seen.iter().any(|known| known.iter().zip(&values).all(|(a, &b)| a.equals(b)));
                seen.push(values);
                is_new
            });
        }
        Verdict { remaining, outcomes: Ok(attempts) }
    }

    fn attempt_kinds(&mut self, node: NodeId, attempt: &Attempt) -> Vec<ProductionId> {
        let reading = self.restore(node, attempt);
        self.kinds(reading)
    }

    /// The productions that a node can have in the tree, where unit productions have no node.
    pub(crate) fn kinds(&mut self, node: NodeId) -> Vec<ProductionId> {
        let mut kinds = Vec::new();
        self.walk(node, |trace, node| match trace.nodes[node].kind {
            Kind::Ambiguity | Kind::UnitChain(_) | Kind::Boundary { deferred: false } => true,
            Kind::Production(_) if trace.form(node) == Some(Form::Unit) => true,
            Kind::Link => {
                kinds.extend(trace.linked(node).map(|target| trace.kinds(target)).unwrap_or_default());
                false
            }
            kind => {
                kinds.push(if let Kind::Production(id) = kind { id } else { ProductionId::TOKEN });
                false
            }
        });
        kinds
    }

    fn beats(&self, winners: &[ProductionId], losers: &[ProductionId]) -> bool {
        let beats = |&winner: &ProductionId, loser| self.grammar.productions[winner].beats.contains(loser);
        losers.iter().all(|loser| winners.iter().any(|winner| beats(winner, loser)))
    }

    /// The reading that an ambiguity's values come from.
    pub(crate) fn chosen(&mut self, node: NodeId) -> Option<NodeId> {
        self.check(node).ok()?;
        Some(self.child(node, self.decisions.made.get(&node)?.1?))
    }

    fn remaining(&mut self, node: NodeId) -> Vec<NodeId> {
        _ = self.check(node);
        let remaining = self.decisions.made.get(&node).map(|made| made.0.remaining.clone()).unwrap_or_default();
        remaining.into_iter().map(|reading| self.child(node, reading)).collect()
    }

    /// The readings of an ambiguity that remain; or with none, the one whose failure is reported.
    pub(crate) fn surviving_readings(&mut self, node: NodeId) -> Vec<NodeId> {
        let remaining = self.remaining(node);
        let Some(failure) = self.check(node).err().filter(|_| remaining.is_empty()) else { return remaining };
        let (mut readings, at) = (self.unfolded(node), self.blamed(failure));
        let first = readings.clone().next();
        readings.find(|&each| self.check(each).is_err_and(|own| self.blamed(own) == at)).or(first).into_iter().collect()
    }

    /// What became of a child of an ambiguity.
    pub(crate) fn fate(&mut self, reading: NodeId) -> Fate {
        let node = self.nodes[reading].parent;
        let remaining = self.remaining(node);
        if remaining.contains(&reading) {
            return if remaining.len() == 1 { Fate::Kept } else { Fate::Undecided };
        }
        if let Err(failure) = self.check(reading) {
            return Fate::Cut(failure);
        }
        let own = self.kinds(reading);
        let mut winners = remaining.iter().copied().filter(|&other| {
            let kinds = self.kinds(other);
            self.beats(&kinds, &own)
        });
        winners.next().or(remaining.first().copied()).map_or(Fate::Undecided, Fate::Beaten)
    }
}
