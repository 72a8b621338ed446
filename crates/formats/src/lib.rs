//! Trees and forests as text, JSON or Graphviz. A walk over either sends events to a format, and
//! neither recurses, so any depth can be shown.
//!
//! This crate serves `secateur`. Its items are no part of the stable interface.

mod dot;
mod forest;
mod format;
mod json;
mod places;
mod sink;
mod text;
mod tree;

pub use forest::ParsedForest;
pub use format::Format;
pub use places::Places;
pub use tree::write_tree;
