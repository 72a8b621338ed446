//! From the text after expansion back to the files, as clang's `SourceManager` does it.
//!
//! Each inclusion of a file and each expansion of a macro takes a range of [`Place`](crate::token::Place)s, one for
//! each byte of the file or of the definition. A token of a macro's argument keeps the place that it had. Lines and
//! columns are worked out only when they are asked for.

mod assembly;
mod conditions;
mod source_map;
mod stored;
mod trivia;

pub use assembly::LazyMap;
pub(crate) use assembly::{Insertion, Insertions, RunPlaces, Shift};
pub(crate) use source_map::{Anchor, Condition, Expansion, Inclusion, Macro, Mention, Renumbering, last_up_to};
pub use source_map::{MacroName, Origin, SourceMap};
pub use trivia::Trivia;
