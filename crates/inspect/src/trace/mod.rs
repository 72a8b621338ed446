//! The trace: what the interpreter did with a text, in a form in which any value can be looked at and followed back.
//!
//! The interpreter runs on a context of the runtime, with `recording` as the observer. The two make every
//! decision; the trace only reads them. It unfolds the forest into a tree, as far as it is asked to, with a node
//! for every production, those that the parser skips included. `visits` pairs each node with the visit to it, and
//! `slots` reads its attributes from there. A deferred child is visited when something in it is first asked for.

mod body;
mod caches;
mod circular;
mod citations;
mod decisions;
mod failures;
mod grafts;
mod keys;
mod lookups;
mod nodes;
mod provenance;
mod recording;
mod recursion;
mod route_table;
mod routes;
mod slots;
mod state;
mod unfolding;
mod visits;

pub(crate) use decisions::Fate;
pub(crate) use failures::Failure;
pub(crate) use keys::{Key, Slot};
pub(crate) use nodes::{Kind, NodeId, ROOT};
pub(crate) use provenance::Origin;
pub(crate) use recursion::with_stack;
pub use secateur_runtime::evaluation::Arenas as Arena;
pub use state::Trace;
