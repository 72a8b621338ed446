//! C's translation phases 1 to 4, compilers' flags and profiles, and compilation databases. This is the only crate
//! that knows C, and it knows no syntax beyond tokens and directives.
//!
//! [`preprocess`] turns a [`Job`] into chunks of text with their tokens, and a [`SourceMap`] that leads from each
//! token back to where it is written.
//!
//! This crate serves `secateur`. Its items are no part of the stable interface.

mod database;
mod dependencies;
mod dialect;
mod engine;
mod file;
mod flags;
mod freestanding;
mod lexer;
mod limits;
mod literal;
mod macros;
mod outline;
mod places;
mod profile;
mod respelling;
mod reuse;
mod search;
mod source_tree;
mod spellings;
mod system;
mod token;

pub use database::{Compilation, DatabaseError, read_database};
pub use dependencies::{Dependencies, Dependency};
pub use dialect::{FileKind, Language};
pub use engine::{Chunk, Job, Layout, Outcome, Problem, preprocess};
pub use file::{File, Files, absolute, path_from, read_up_to};
pub use flags::{Flags, takes_value};
pub use lexer::logical::PADDING;
pub use places::{LazyMap, MacroName, Origin, SourceMap, Trivia};
pub use profile::{Compiler, Profile};
pub use respelling::{Lex, is_plainly_spelled, respell};
pub use reuse::RunStore;
pub use system::{Reported, SystemError, run_system_preprocessor};
pub use token::Place;
