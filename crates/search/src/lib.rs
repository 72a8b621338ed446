//! Patterns, matching and edits. This crate knows no language: [`Conventions`] tell it the little that it needs.
//!
//! A pattern is a text of the language with *holes* in it. It is parsed but not pruned, so it keeps all its readings,
//! and a tree matches it if it matches any of them.
//!
//! This crate serves `secateur`. Its items are no part of the stable interface.

mod conventions;
mod edits;
mod holes;
mod matching;
mod pattern;
mod shapes;

pub use conventions::{Context, Conventions};
pub use edits::{Draft, Edit, Piece, Slot, Wrap};
pub use holes::Hole;
pub use matching::{Capture, Found, Subject, TooManyWays};
pub use pattern::{Fault, Pattern};
pub use shapes::spelling;
