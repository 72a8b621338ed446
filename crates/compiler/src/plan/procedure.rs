//! What a plan consists of: steps, procedures and routes.

use crate::grammar::Place;
use secateur_runtime::ids::{AttributeId, FunctionId, ProductionId, SymbolId};
use secateur_runtime::language::{Demand, Goal, Signature};
use std::ops::Range;

/// Where a procedure keeps a value. The first slots hold its arguments.
pub type Slot = usize;

/// What a step visits with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// Whatever production of this symbol the node has.
    Symbol(SymbolId),
    /// This production.
    Production(ProductionId),
}

/// What follows from a rule having no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OnFault {
    /// It always has one.
    Never,
    /// An error is reported if the node is kept.
    Report,
    /// A `require` depends on it, so the visit fails.
    Fail,
}

/// One step. A place is a child of the node, or for [`Place::Parent`] the node itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each variant says what its fields are")]
pub enum Step {
    /// The first token at `place`.
    Token { slot: Slot, place: Place },
    /// A copy, where aliasing is off.
    Copy { slot: Slot, from: Slot },
    /// The result of `function`.
    Call { slot: Slot, function: FunctionId, arguments: Vec<Slot>, fault: OnFault },
    /// Fails the visit unless `condition` holds.
    Require {
        condition: FunctionId,
        blame: Option<FunctionId>,
        message: FunctionId,
        arguments: Vec<Slot>,
        fault: OnFault,
    },
    /// Visits the node at `place`, and fails if that does.
    Visit { place: Place, callee: Callee, arguments: Vec<Slot>, results: Range<Slot> },
    /// Puts off the visit to `child`. `lazy` has a bit for each argument that is a cell.
    Defer { child: usize, symbol: SymbolId, lazy: u64, arguments: Vec<Slot>, results: Range<Slot> },
    /// A cell for a call to `function`.
    Suspend { slot: Slot, function: FunctionId, lazy: u64, arguments: Vec<Slot>, fault: OnFault },
    /// A cell that holds `value`.
    Ready { slot: Slot, value: Slot },
    /// A cell for a later `Fill`.
    Reserve { slot: Slot },
    /// Makes `reserved` stand for `cell`.
    Fill { reserved: Slot, cell: Slot },
    /// The value of `cell`.
    Force { slot: Slot, cell: Slot, fault: OnFault },
    /// Makes `reserved` stand for `cell`, as a value of the circular `attribute`.
    FillCircular { reserved: Slot, cell: Slot, attribute: AttributeId },
    /// Notes that `rule` gave `value`, or a cell for it, to an attribute that has an invariant.
    CheckInvariant { attribute: AttributeId, value: Slot, lazy: bool, rule: String },
    /// `child` as a tree, under the production `hole`. `visit` is what its visit took and gave.
    Subtree { slot: Slot, child: usize, hole: ProductionId, visit: Option<Vec<Slot>> },
    /// A copy of `child` as a tree, under the production `hole`.
    CopySubtree { slot: Slot, child: usize, hole: ProductionId },
    /// Visits `tree` as the computed `child`, and fails if that does.
    Graft { child: usize, symbol: SymbolId, tree: Slot, arguments: Vec<Slot>, results: Range<Slot> },
    /// Takes what `child` gave inside the last `Graft`.
    Share { child: usize, symbol: SymbolId, results: Range<Slot> },
    /// Visits the only child of a hole, and fails if that does.
    Hole { symbol: SymbolId, arguments: Vec<Slot>, results: Range<Slot> },
}

impl Step {
    /// The slot that it fills, if it works out one value.
    pub fn slot(&self) -> Option<Slot> {
        match *self {
            Self::Token { slot, .. }
            | Self::Copy { slot, .. }
            | Self::Call { slot, .. }
            | Self::Suspend { slot, .. }
            | Self::Ready { slot, .. }
            | Self::Reserve { slot }
            | Self::Force { slot, .. }
            | Self::Subtree { slot, .. }
            | Self::CopySubtree { slot, .. } => Some(slot),
            _ => None,
        }
    }
}

/// Which node of the tree a procedure gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum ResultTree {
    /// A new one for this production, with each child replaced by its tree.
    Node(ProductionId),
    /// A new list for this production, of the first child and the last.
    Items(ProductionId),
    /// The tree of the only child.
    Child,
    /// The tree that visiting the node itself gave; or, with no such visit, the node as it is.
    #[default]
    Same,
}

/// A visit.
///
/// Where a list is visited in a loop, the procedures of its two productions get one item as their
/// node. The second has the results for the items before it as further arguments.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Procedure {
    /// How many arguments it takes.
    pub arguments: usize,
    /// How many slots it has.
    pub slots: usize,
    /// How many children its node has.
    pub children: usize,
    /// What it does.
    pub steps: Vec<Step>,
    /// For each step, what needs it. A step that nothing needs can be left out, and then its slot is zero.
    pub needed_by: Vec<Demand>,
    /// The steps that run a rule, in order, each with the index of that rule in the production.
    pub rules: Vec<(usize, usize)>,
    /// Its results.
    pub results: Vec<Slot>,
    /// Its tree.
    pub tree: ResultTree,
    /// The child whose tree its node stands for.
    pub forward: Option<usize>,
}

/// How a symbol visits the nodes of some productions.
#[derive(Clone, Debug)]
pub struct Route {
    /// The productions: the symbol's own, those under its transparent ones, or the engine's own for a
    /// token or an absent child. None stands for every other node.
    pub productions: Vec<ProductionId>,
    /// What to do, with the symbol's arguments and results.
    pub dispatch: Dispatch,
}

/// What a route does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Dispatch {
    /// It hands all arguments on, and all results back.
    Direct(Callee),
    /// It goes through the items of the list whose first production this is.
    List(ProductionId),
    /// It makes up for a difference in signatures.
    Adapted(Procedure),
}

/// The plan for one goal.
#[derive(Debug, Default)]
pub struct Plan {
    /// For each symbol, its arguments and results.
    pub signatures: Vec<Signature>,
    /// For each symbol, its routes. A node that none takes is an ambiguity or an error.
    pub routes: Vec<Vec<Route>>,
    /// For each production that is not transparent, its visit.
    pub procedures: Vec<Procedure>,
}

/// The plans for both goals.
#[derive(Debug, Default)]
pub struct Plans {
    /// For [`Goal::Prune`].
    pub pruning: Plan,
    /// For [`Goal::All`].
    pub complete: Plan,
    /// For each attribute, what needs it on some symbol.
    pub needed_by: Vec<Demand>,
    /// Whether some rules could not be scheduled. In place of each, the plans have a call with no result.
    pub is_partial: bool,
}

impl Plans {
    /// The plan for a goal.
    pub fn get(&self, goal: Goal) -> &Plan {
        if goal == Goal::Prune { &self.pruning } else { &self.complete }
    }
}

/// A value in a slot, or a cell for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stored {
    pub(super) slot: Slot,
    pub(super) lazy: bool,
}

impl Procedure {
    pub(super) fn with_arguments(arguments: usize) -> Self {
        Self { arguments, slots: arguments, ..Self::default() }
    }

    pub(super) fn new_slots(&mut self, count: usize) -> Range<Slot> {
        self.slots += count;
        self.slots - count..self.slots
    }

    /// Adds a step that fills a new slot.
    pub(super) fn define(&mut self, step: impl FnOnce(Slot) -> Step) -> Slot {
        let slot = self.new_slots(1).start;
        self.steps.push(step(slot));
        slot
    }

    /// The slot of a value as a cell, or as itself.
    pub(super) fn convert(&mut self, stored: Stored, lazy: bool, fault: OnFault) -> Slot {
        match (stored.lazy, lazy) {
            (false, true) => self.define(|slot| Step::Ready { slot, value: stored.slot }),
            (true, false) => self.define(|slot| Step::Force { slot, cell: stored.slot, fault }),
            _ => stored.slot,
        }
    }
}
