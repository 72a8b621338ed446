//! From the words of a command line to a command.
//!
//! `table` lists every command and flag once, in the terms of `schema`. `parser` checks the words against it, and
//! `commands`, `reading` and `search` give them their types. `help` and `completions` are written from the same table.

mod commands;
mod compiler;
mod completions;
mod help;
mod parser;
mod places;
mod reading;
mod schema;
mod search;
mod search_flags;
mod table;

pub(crate) use commands::*;
pub(crate) use reading::{Idea, Reading};
pub(crate) use search::{Colour, Listing, Query, is_named_as_database};
