//! The plan that both evaluators follow: for each production, one visit as a list of steps.
//!
//! A visit takes the inherited attributes as arguments and gives the synthesized ones as results.
//! An attribute that cannot be had in time for that is lazy: it is passed as a cell.
//!
//! Invariants:
//! - All productions of a symbol have the symbol's signature, so a caller need not know which one a node has.
//! - Laziness only grows, and each round that fails adds to it, so planning ends.
//! - No argument on which `ok` of its symbol depends is lazy, so a visit always knows whether its node is ok.
//! - Both goals have the same laziness, and the ports for pruning are the decisive ones of the complete plan.

mod decisive;
mod demand;
mod laziness;
mod partial;
mod passes;
mod planner;
mod procedure;
mod routes;
mod schedule;
mod sequence;
mod sharing;

pub(crate) use partial::partial;
pub use passes::plan;
pub use procedure::{Callee, Dispatch, OnFault, Plan, Plans, Procedure, ResultTree, Route, Slot, Step};
pub(crate) use sequence::sequence;
pub(crate) use sharing::{is_joined, is_positional};
