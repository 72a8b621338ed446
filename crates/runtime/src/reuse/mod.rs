//! Parsing and pruning the text of a header once for many inputs.
//!
//! An input that is one list is cut into *stretches* of whole items, where its line markers enter or leave a file.
//! Two things are recorded of a stretch in a header:
//!
//! - Its *parse*: the forests, which depend only on the kinds of its tokens and of the few after it.
//! - Its *prunings*: each is a tree with a verifying trace (Mokhov, Mitchell and Peyton Jones, "Build systems à la
//!   carte"). The trace has what the rules read of the attributes that pass from item to item, and what they added.
//!   Where they only called a function on an entry, it has that call.
//!
//! A recording is used only if all that it read is the same, so the result is that of reading the input alone.
//! `evaluation/stretches.rs` has the loop that looks recordings up and makes them.

mod budget;
mod calls;
mod forests;
mod keeping;
mod pruning;
mod regions;
mod renaming;
mod shapes;
mod store;

pub use budget::Budget;
pub(crate) use forests::{DeferredForests, RelativeForest};
pub(crate) use keeping::Keeper;
pub(crate) use pruning::{Pruned, Pruning};
pub(crate) use regions::Regions;
pub(crate) use shapes::maps_in;
pub use store::StretchStore;
pub(crate) use store::{ParseId, PruningId, PruningKey};
