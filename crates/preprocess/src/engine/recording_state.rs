//! What is kept of a run while it is being recorded.

use crate::reuse::{Conditional, CounterUse, Search, SharedFile, Spent, Start};
use crate::token::Spelling;
use hashbrown::HashMap;

/// A run that is being recorded. Its text is all of the output's chunk.
pub(super) struct Recording<'e> {
    pub(super) file: &'e SharedFile,
    pub(super) start: Start,
    pub(super) conditions: Box<[Conditional]>,
    /// How many of each there were at its start.
    pub(super) entries: [usize; 3],
    pub(super) macros: usize,
    pub(super) names: usize,
    pub(super) parameters: usize,
    pub(super) problems: usize,
    pub(super) spent: Spent,
    pub(super) noted: Vec<(Spelling, u32)>,
    pub(super) searches: Vec<Search>,
    pub(super) counter: CounterUse,
    /// The index of each of the counter's spellings.
    pub(super) counted: HashMap<Spelling, usize>,
    pub(super) guard: Option<Spelling>,
    pub(super) is_spoiled: bool,
}
