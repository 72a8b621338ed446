//! What became of the readings of an ambiguity, as the runtime has reported it.

use super::failures::{Failure, FailureId};
use super::keys::Key;
use super::nodes::{Kind, NodeId};
use super::recording::{DecisionId, Visit};
use super::state::Trace;
use secateur_runtime::evaluation::Preference;
use secateur_runtime::forest::Ref;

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

impl Trace<'_> {
    fn decision(&mut self, node: NodeId) -> Option<DecisionId> {
        if let Ok(Visit::Ambiguity { decision, .. }) = self.visit(node) { Some(decision) } else { None }
    }

    /// The failure of an ambiguity. `undecided` is the node of the tree, if the runtime gave one as the reason.
    pub(super) fn why_no_reading(&mut self, node: NodeId, decision: DecisionId, undecided: Option<Ref>) -> FailureId {
        if let Some(&known) = self.failed_decisions.get(&decision) {
            return known;
        }
        let blamed = self.recording().decisions[decision].blamed;
        let reading = blamed.map(|attempt| self.child(node, attempt.alternative as usize));
        match reading.and_then(|reading| self.get(reading.slot(Key::Ok)).err()) {
            Some(failure) if undecided.is_none() => *self.failed_decisions.entry(decision).or_insert(failure),
            Some(failure) if !matches!(self.failure(failure), Failure::Cut(..)) => failure,
            _ => {
                let inner = undecided.and_then(|tree| self.find_undecided(node, decision, tree));
                self.fail(Failure::Undecided(inner.unwrap_or(node)))
            }
        }
    }

    /// The ambiguity under `node` whose readings are the children of `tree`. It lies in the only reading that
    /// remains, or in the one at which the runtime gave up, and in no other ambiguity that is undecided.
    fn find_undecided(&mut self, node: NodeId, decision: DecisionId, tree: Ref) -> Option<NodeId> {
        let reading = {
            let decision = &self.recording().decisions[decision];
            let last = decision.attempts.last().map(|last| last.0.alternative);
            decision.remaining.first().copied().or(last).filter(|_| decision.undecided.is_none())?
        };
        let (reading, mut found) = (self.child(node, reading as usize), None);
        self.walk(reading, |trace, node| match trace.nodes[node].kind {
            _ if found.is_some() => false,
            Kind::Ambiguity => {
                let own = trace.decision(node).and_then(|own| trace.recording().decisions[own].undecided);
                found = (own == Some(tree)).then_some(node);
                own.is_none()
            }
            kind => kind != Kind::Boundary { deferred: true },
        });
        found
    }

    /// The reading that an ambiguity's values come from.
    pub(crate) fn chosen(&mut self, node: NodeId) -> Option<NodeId> {
        let Visit::Ambiguity { adopted, .. } = self.visit(node).ok()? else { return None };
        Some(self.child(node, adopted?.alternative as usize))
    }

    fn remaining(&mut self, node: NodeId) -> Vec<NodeId> {
        let places = self.decision(node).map(|decision| self.recording().decisions[decision].remaining.clone());
        places.into_iter().flatten().map(|place| self.child(node, place as usize)).collect()
    }

    /// The readings of an ambiguity that remain; or with none, the one whose failure is reported.
    pub(crate) fn surviving_readings(&mut self, node: NodeId) -> Vec<NodeId> {
        let remaining = self.remaining(node);
        if !remaining.is_empty() {
            return remaining;
        }
        let blamed = self.decision(node).and_then(|decision| self.recording().decisions[decision].blamed);
        vec![self.child(node, blamed.map_or(0, |attempt| attempt.alternative as usize))]
    }

    /// The preference by which a reading lost to one that remains.
    pub(crate) fn defeat(&mut self, reading: NodeId) -> Option<Preference> {
        let decision = self.decision(self.nodes[reading].parent)?;
        let decision = &self.recording().decisions[decision];
        let is_defeat = |each: &&Preference| {
            each.loser.0 == self.nodes[reading].place && decision.remaining.contains(&each.winner.0)
        };
        decision.preferences.iter().find(is_defeat).copied()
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
        let winner = self.defeat(reading).map(|defeat| self.child(node, defeat.winner.0 as usize));
        winner.or(remaining.first().copied()).map_or(Fate::Undecided, Fate::Beaten)
    }
}
