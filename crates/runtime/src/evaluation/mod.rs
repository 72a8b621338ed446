//! Evaluating the attributes of a forest, which prunes it to a tree.
//!
//! An [`Evaluator`] visits each node once for each set of inherited values: it takes those as
//! arguments, and gives back the node of the pruned tree and the synthesized values, or
//! [`Ref::FAILED`](crate::forest::Ref::FAILED). Nothing is stored on the forest. The [`Context`] does all that is
//! the same for generated code and the interpreter: ambiguities, cells, deferred children and errors. An
//! [`Observer`] can watch it.

mod alternatives;
mod ambiguity;
mod body_filter;
mod cell_table;
mod cells;
mod circular;
mod context;
mod costs;
mod effects;
mod failure;
mod graft_state;
mod grafts;
mod invariants;
mod job;
mod kept_forests;
mod observed;
mod observer;
mod readings;
mod request;
mod resolution;
mod statistics;
mod stream;
mod stream_state;
mod stretches;
mod tasks;
mod thread;
mod visit;
mod work_queue;
mod worker;
mod worker_pool;

pub use body_filter::BodyFilter;
pub use context::{Context, Evaluator, ListVisit};
pub use effects::Mark;
pub use kept_forests::KeptForests;
pub use observed::Enclosure;
pub use observer::{Attempt, Event, MemoKey, Observer, Preference, RuleResult, VisitResult};
pub use request::Request;
pub use resolution::{Resolution, resolve, resolve_from_feed};
pub use statistics::Statistics;
pub use thread::Arenas;
pub use visit::{Failure, Values};
