//! From the words of a command line to a command.
//!
//! `table` lists every command and flag once, in the terms of `schema`. `parser` checks the words against it, and
//! `commands` gives them their types. `help` and `completions` are written from the same table.

mod commands;
mod compiler;
mod completions;
mod help;
mod parser;
mod places;
mod schema;
mod table;

pub(crate) use commands::*;
