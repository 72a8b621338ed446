//! The observer: it turns the events of an evaluation into a graph of visits, which can be read in any order.
//!
//! A visit does not say which node it was to. It has the shape of the forest under that node, less the unit
//! productions that the parser skips, so a reader goes down both together. A decision that the runtime has
//! memoized is recorded once, and shared by all visits that use it.

use hashbrown::HashMap;
use secateur_runtime::evaluation::{Attempt, Event, Failure, MemoKey, Observer, Preference, RuleResult, VisitResult};
use secateur_runtime::forest::Ref;
use smallvec::SmallVec;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;

secateur_runtime::index_types! {
    /// A visit.
    VisitId(u32);
    /// A decision.
    DecisionId(u32);
}

/// A visit that is over, with the node of the tree that it gave, or [`Ref::FAILED`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Visited {
    pub(super) id: VisitId,
    pub(super) tree: Ref,
}

impl Visited {
    /// Its visit is [`Visit::Nothing`].
    pub(super) const NOTHING: Self = Self { id: VisitId(0), tree: Ref::ABSENT };
}

/// What happened in the visit to a node.
#[derive(Clone, Copy)]
pub(super) enum Visit {
    /// Nothing was reported: the node is a token, an error node or a deferred child, or was not visited.
    Nothing,
    /// It failed for a reason that lies in no rule of its own, such as a limit.
    Fault(&'static str),
    Production {
        /// Where its entries begin and end.
        entries: (u32, u32),
        is_ok: bool,
        /// The reason, if it stopped since some rule had no result.
        fault: Option<&'static str>,
    },
    Ambiguity {
        decision: DecisionId,
        /// The attempt whose results it gave, if it is ok.
        adopted: Option<Attempt>,
        /// If it failed since several readings remain, here or inside: their node of the tree.
        undecided: Option<Ref>,
    },
    /// The visit `inner` was to `root`, which was added to the forest for it.
    Built { root: Ref, inner: Visited },
    /// A hole gave the results of its child's visit in place.
    Reused,
}

/// A step in the visit to a production. A rule is given by its index.
#[derive(Clone, Copy)]
pub(super) enum Entry<'a> {
    Child(u16, Visited),
    Rule(u16, RuleResult<'a>),
    Fault(u16, &'static str),
}

/// How the alternatives of an ambiguity fared.
#[derive(Default)]
pub(super) struct Decision {
    pub(super) attempts: SmallVec<[(Attempt, Visited); 2]>,
    /// The attempt whose failure counts if no alternative is left.
    pub(super) blamed: Option<Attempt>,
    pub(super) preferences: Vec<Preference>,
    /// The places of the alternatives that are left.
    pub(super) remaining: SmallVec<[u32; 2]>,
    /// If those are several, their node of the tree.
    pub(super) undecided: Option<Ref>,
    is_hole: bool,
}

impl Decision {
    /// The visit that stands for an alternative: `adopted`, or its last that is ok, or the blamed one, or its last.
    pub(super) fn visit_to(&self, alternative: u32, adopted: Option<Attempt>) -> Option<Visited> {
        let rank = |&&(attempt, visit): &&(Attempt, Visited)| {
            (Some(attempt) == adopted, visit.tree != Ref::FAILED, Some(attempt) == self.blamed)
        };
        self.attempts.iter().filter(|each| each.0.alternative == alternative).max_by_key(rank).map(|each| each.1)
    }
}

/// All that has been observed.
#[derive(Default)]
pub(super) struct Recording<'a> {
    pub(super) visits: Vec<Visit>,
    pub(super) decisions: Vec<Decision>,
    entries: Vec<Entry<'a>>,
    /// The words of the forest that computed trees have taken: the start of each run, by its end.
    computed: BTreeMap<usize, usize>,
    /// Whether some rule has had no result. Evaluation goes on from that with a zero, which the trace must not show.
    pub(super) has_faults: bool,
    /// Set when a circular attribute does not settle.
    pub(super) is_unsettled: bool,
    /// The entries of the visits that are under way, and where those of each begin.
    open_entries: Vec<Entry<'a>>,
    open_visits: Vec<usize>,
    open_decisions: Vec<Decision>,
    memo: HashMap<MemoKey, DecisionId>,
    /// What has just ended, until an event says where it belongs.
    last_visit: Option<VisitId>,
    last_decision: Option<DecisionId>,
    last_fault: Option<&'static str>,
}

/// A recording that a context writes and a trace reads, never at the same time.
pub(super) struct Recorder<'a>(pub(super) RefCell<Recording<'a>>);

impl Recorder<'_> {
    pub(super) fn new() -> Self {
        Self(RefCell::new(Recording { visits: vec![Visit::Nothing], ..Recording::default() }))
    }
}

impl<'a> Observer<'a> for Recorder<'a> {
    fn observe(&self, event: Event<'a>) {
        self.0.borrow_mut().record(event);
    }
}

fn fault_of(failure: Option<Failure<'_>>) -> Option<&'static str> {
    if let Some(Failure::Fault(why, _)) = failure { Some(why) } else { None }
}

impl<'a> Recording<'a> {
    /// What the visit to a production has done, in order.
    pub(super) fn entries(&self, visit: VisitId) -> &[Entry<'a>] {
        match self.visits[visit] {
            Visit::Production { entries: (start, end), .. } => &self.entries[start as usize..end as usize],
            _ => &[],
        }
    }

    /// Whether a node of the forest belongs to a computed tree.
    pub(super) fn is_computed(&self, node: Ref) -> bool {
        self.computed.range(node.offset() + 1..).next().is_some_and(|(_, &start)| start <= node.offset())
    }

    /// Takes the visit that has just given `result`. If that is a fault which its record does not show, the
    /// fault takes its place.
    pub(super) fn take_visit(&mut self, result: VisitResult<'a>) -> Visited {
        let id = self.last_visit.take().unwrap_or(Visited::NOTHING.id);
        let seems_ok = matches!(
            self.visits[id],
            Visit::Nothing | Visit::Production { is_ok: true, .. } | Visit::Ambiguity { adopted: Some(_), .. }
        );
        let fault = fault_of(result.err()).filter(|_| seems_ok);
        Visited { id: fault.map_or(id, |why| self.add(Visit::Fault(why))), tree: result.unwrap_or(Ref::FAILED) }
    }

    fn add(&mut self, visit: Visit) -> VisitId {
        self.visits.push(visit);
        VisitId::new(self.visits.len() - 1)
    }

    fn record(&mut self, event: Event<'a>) {
        let fault = self.last_fault.take();
        match event {
            Event::Enter => self.open_visits.push(self.open_entries.len()),
            Event::Child(place, result) => {
                let visit = self.take_visit(result);
                self.open_entries.push(Entry::Child(place as u16, visit));
            }
            Event::Rule(rule, result) => {
                self.open_entries
                    .push(fault.map_or(Entry::Rule(rule as u16, result), |why| Entry::Fault(rule as u16, why)));
            }
            Event::Forced => {}
            Event::Fault(why) => (self.last_fault, self.has_faults) = (Some(why), true),
            Event::Unsettled => (self.is_unsettled, self.has_faults) = (true, true),
            Event::Leave(result) => self.last_visit = Some(self.leave(result)),
            Event::Recovered(failure) => self.last_visit = Some(self.take_visit(Err(failure)).id),
            Event::Built { root, computed, result } => self.last_visit = Some(self.built(root, computed, result)),
            Event::Reused => self.last_visit = Some(self.add(Visit::Reused)),
            Event::Deciding { is_hole } => self.open_decisions.push(Decision { is_hole, ..Decision::default() }),
            Event::Tried(attempt, result) => {
                let visit = self.take_visit(result);
                self.deciding().attempts.push((attempt, visit));
            }
            Event::Blamed => self.deciding().blamed = self.deciding().attempts.last().map(|last| last.0),
            Event::Preferred(preference) => self.deciding().preferences.push(preference),
            Event::Remains(alternative) => self.deciding().remaining.push(alternative),
            Event::Undecided(tree) => self.deciding().undecided = Some(tree),
            Event::Decided => {
                self.last_decision = Some(DecisionId::new(self.decisions.len()));
                self.decisions.extend(self.open_decisions.pop());
            }
            Event::Memoized(key) => self.memo.extend(self.last_decision.map(|decision| (key, decision))),
            Event::Recalled(key) => self.last_decision = self.memo.get(&key).copied(),
            Event::Adopted(result) => self.last_visit = self.adopt(result),
        }
    }

    fn deciding(&mut self) -> &mut Decision {
        self.open_decisions.last_mut().expect("the events of a decision come after `Deciding`")
    }

    fn leave(&mut self, result: VisitResult<'a>) -> VisitId {
        let (start, own) = (self.entries.len() as u32, self.open_visits.pop().unwrap_or_default());
        self.entries.extend(self.open_entries.drain(own..));
        let entries = (start, self.entries.len() as u32);
        self.add(Visit::Production { entries, is_ok: result.is_ok(), fault: fault_of(result.err()) })
    }

    fn built(&mut self, root: Ref, computed: Range<usize>, result: VisitResult<'a>) -> VisitId {
        self.computed.extend((!computed.is_empty()).then_some((computed.end, computed.start)));
        let inner = self.take_visit(result);
        self.add(Visit::Built { root, inner })
    }

    /// There is no decision if the runtime has refused to make one. A hole gets the visit to its child.
    fn adopt(&mut self, result: Result<Attempt, Failure<'a>>) -> Option<VisitId> {
        let (decision, adopted) = (self.last_decision.take()?, result.ok());
        if self.decisions[decision].is_hole {
            return self.decisions[decision].visit_to(0, adopted).map(|visit| visit.id);
        }
        let undecided = if let Err(Failure::Undecided(tree)) = result { Some(tree) } else { None };
        Some(self.add(Visit::Ambiguity { decision, adopted, undecided }))
    }
}
