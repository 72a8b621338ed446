//! Rust for a grammar: its tables as static data, and its plan as functions.
//!
//! The code uses one type for all values and takes no identifier from the grammar but those of its constants,
//! so nothing in a grammar that passed the checks can make it fail to compile.

mod build_script;
mod data;
mod file;
mod functions;
mod names;
mod visits;

pub use build_script::{build, ship, shipped};
pub use file::write;
