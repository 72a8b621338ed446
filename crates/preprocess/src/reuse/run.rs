//! The recording of a run. Its places count from the start of its file and of its own expansions, and its offsets
//! from the start of its own text.

use crate::lexer::Position;
use crate::macros::Definition;
use crate::places::{Macro, Origin, RunPlaces};
use crate::token::{Place, Spelling, Token};
use secateur_runtime::lexer::{LexedLines, Piece};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// The `#` and the name of a directive that ends a run.
pub(crate) type Barrier = [Token; 2];

/// An open `#if`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Conditional {
    /// Its `#`.
    pub(crate) place: Place,
    /// Whether one of its groups has been taken, or none can be.
    pub(crate) is_decided: bool,
    pub(crate) has_else: bool,
    /// The macro that it tests, as long as it can be the guard of the whole file.
    pub(crate) guard: Option<Spelling>,
}

/// All that a run depends on but macros, files and the counter.
#[derive(PartialEq)]
pub(crate) struct Start {
    pub(crate) position: Position,
    pub(crate) output_line: u32,
    pub(crate) origin: Origin,
    pub(crate) pins_expansions: bool,
}

pub(crate) struct End {
    pub(crate) position: Position,
    pub(crate) output_line: u32,
    pub(crate) barrier: Option<Barrier>,
    /// The guard of the file, if the run has shown it.
    pub(crate) guard: Option<Spelling>,
}

/// A `__has_include` and its answer.
pub(crate) struct Search {
    pub(crate) path: PathBuf,
    pub(crate) is_angled: bool,
    pub(crate) is_next: bool,
    pub(crate) is_found: bool,
}

/// A spelling that has values of `__COUNTER__` in it: the offset and the value of each.
pub(crate) type Counted = (Spelling, Vec<(u32, u32)>);

/// What a run has made of `__COUNTER__`. It can be replayed from another value if only the spellings change.
#[derive(Default)]
pub(crate) struct CounterUse {
    pub(crate) first: u32,
    pub(crate) count: u32,
    /// Whether more than spellings depend on the values.
    pub(crate) is_exact: bool,
    pub(crate) spellings: Vec<Counted>,
    /// The index of each piece that has one of those, and of its spelling.
    pub(crate) pieces: Vec<(usize, usize)>,
}

/// What a run takes of the limits of a translation unit.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spent {
    pub(crate) places: u32,
    pub(crate) expansions: usize,
    pub(crate) given_tokens: usize,
    pub(crate) copied_tokens: u64,
}

pub(crate) struct OwnMacro {
    pub(crate) definition: Definition,
    pub(crate) written: Macro,
}

pub(crate) struct Run {
    pub(crate) start: Start,
    /// How many spellings there were when it was recorded.
    pub(crate) spellings: usize,
    /// The names that were no macros at its start, and the others with the identities of their definitions.
    pub(crate) absent: Box<[Spelling]>,
    pub(crate) defined: Box<[(Spelling, u64)]>,
    pub(crate) searches: Vec<Search>,
    pub(crate) counter: CounterUse,
    /// The open conditionals of its file, at its start and at its end.
    pub(crate) conditions: [Box<[Conditional]>; 2],
    /// Its definitions, with their names and their parameters.
    pub(crate) macros: Box<[OwnMacro]>,
    pub(crate) names: Box<str>,
    pub(crate) parameters: Box<[Spelling]>,
    pub(crate) undefined: Box<[Spelling]>,
    pub(crate) text: Box<[u8]>,
    pub(crate) pieces: Box<[Piece]>,
    pub(crate) lexed: OnceLock<LexedLines>,
    /// How many of the pieces are tokens.
    pub(crate) tokens: usize,
    /// These refer to a macro by its index in `defined` followed by `macros`.
    pub(crate) places: Option<Arc<RunPlaces>>,
    pub(crate) spent: Spent,
    pub(crate) end: End,
}

impl Run {
    pub(crate) fn bytes(&self) -> usize {
        let reads = size_of_val(&*self.absent) + size_of_val(&*self.defined) + 64 * self.counter.spellings.len();
        let macros = size_of_val(&*self.macros) + self.names.len() + size_of_val(&*self.parameters);
        let tokens = size_of_val(&*self.pieces) + self.tokens * LexedLines::BYTES_PER_TOKEN;
        let output = self.text.len() + tokens + self.places.as_ref().map_or(0, |own| own.bytes());
        2 * size_of::<Self>() + reads + macros + output
    }
}
