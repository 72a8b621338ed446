//! The hybrid LR/GLR parser, after McPeak and Necula's Elkhound: plain LR on an array while there
//! is one stack, and a graph-structured stack only while there are several.
//!
//! The tables have no empty reductions. A production appears once for each choice of its optional
//! and nullable children, and the parser puts in the forests of the empty ones. That is the
//! right-nulled trick of Scott and Johnstone applied at every position, and it leaves nothing special
//! about hidden left recursion.

mod agenda;
mod chunks;
mod driver;
mod forks;
mod input;
mod lookahead;
mod nesting;
mod nodes;
mod options;
mod recovery;
mod run;
mod stack;

pub(crate) use chunks::{Chunk, ChunkLinks, ChunkParser};
pub use driver::Parser;
pub use input::{Forests, Input};
pub use options::ParserOptions;
