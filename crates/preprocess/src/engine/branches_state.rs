//! What is kept while every live group of the main file is read.

use crate::lexer::Position;
use crate::outline::{Outline, Region};
use crate::source_tree::Nearest;
use crate::token::Spelling;
use hashbrown::HashSet;

/// A conditional of the outline that is being read.
pub(super) struct OpenBranching {
    pub(super) index: usize,
    /// How many conditionals are open with it.
    pub(super) depth: usize,
    /// The group that the lexer is in, and whether a compiler would take that.
    pub(super) group: usize,
    pub(super) is_default: bool,
    /// How long the log was at its `#if`.
    pub(super) logged: usize,
    /// The group that a compiler would take, and what that has done to macros.
    pub(super) changes: (usize, Vec<(Spelling, u32)>),
    /// How many of the map's conditions were open at its `#if`, and before the group's own.
    pub(super) conditions: [usize; 2],
}

/// A region that is being read.
pub(super) struct OpenRegion {
    pub(super) reading: usize,
    pub(super) start: Position,
    /// How long the text was, and how many of the map's conditions were open.
    pub(super) offset: u32,
    pub(super) conditions: usize,
}

#[derive(Default)]
pub(super) struct Partial {
    pub(super) outline: Outline,
    /// Those that have not been read to their end, the last first.
    pub(super) regions: Vec<Region>,
    pub(super) region: Option<OpenRegion>,
    pub(super) open: Vec<OpenBranching>,
    /// While a conditional is open: each macro that has been defined or undefined, with the definition that it had.
    pub(super) log: Vec<(Spelling, u32)>,
    /// The indexes of the map's conditions that have not ended.
    pub(super) conditions: Vec<u32>,
    /// Set while problems are passed over.
    pub(super) is_quiet: bool,
    pub(super) nearest: Nearest,
    pub(super) missing: HashSet<String>,
}
