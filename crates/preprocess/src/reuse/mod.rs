//! Preprocessing the text of a header once for many translation units.
//!
//! A *run* is the text of a header between two *barriers*: the ends of the file, and the directives that act on more
//! than macros and conditions, such as `#include` and `#pragma`. Barriers are always carried out. Of a run there is a
//! recording, with the macros that it looked up, absent ones too, and all that it did. `engine/recording.rs` makes
//! these and `engine/replay.rs` uses them.

mod run;
mod store;

pub(crate) use run::{Barrier, Conditional, Counted, CounterUse, End, OwnMacro, Run, Search, Spent, Start};
pub use store::RunStore;
pub(crate) use store::SharedFile;
