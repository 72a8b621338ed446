//! The values of attributes: one word each, the same in generated code and in the interpreter.
//!
//! The word zero is a value of every type: false, 0, the empty string, list, map or set, no token, the
//! first variant, a record of zeros. So no accessor can fail.

mod accessors;
mod datum;
mod entries;
mod entry_calls;
mod equality;
mod labels;
mod lists;
mod map_index;
mod maps;
pub mod natives;
mod questions;
mod store;
mod trace;
mod trees;
mod word;

pub use datum::Datum;
pub(crate) use entry_calls::{EntryCall, EntryFunction, EntrySource};
pub use labels::Labels;
pub(crate) use labels::StandIns;
pub use store::Store;
pub(crate) use store::{Functions, with_stack};
pub(crate) use trace::{Answer, Question, Trace};
pub(crate) use trees::TreeValue;
pub use word::{Binding, Object, Value};
