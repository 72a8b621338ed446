//! Finding code by a pattern, and rewriting it.
//!
//! A file is seen in two ways. Its *own text* is read by itself, with no header and no macro replaced. That is fast, and
//! has each call of a macro as it is written. Its *unit* is read as a compiler reads it. That is exact, and has types and
//! declarations. Both give matches as bytes of a file, so either can confirm or add to those of the other.

mod conditions;
mod conventions;
mod encoding;
mod folders;
mod matches;
mod own_text;
mod patterns;
mod places;
mod query;
mod rewrite;
mod run;
mod shortcut;
mod template;
mod units;

pub use folders::{is_source, sources_under};
pub use matches::{Match, Searched, by_file, lines, path_from_here, sort};
pub use query::Search;
pub use rewrite::{CountErrors, Rewrite, count_errors};
