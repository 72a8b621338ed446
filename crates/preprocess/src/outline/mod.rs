//! The conditionals of a main file, and how to read all their groups.
//!
//! Groups that hold whole items are read one after another. Where groups split an item, the declaration around them
//! is read several times, each time with one group of each such conditional. The *readings* are chosen so that every
//! group is in one, and not to try all combinations: their number is about that of the groups of the longest
//! conditional.
//!
//! Where an item ends is judged by brackets and a few words. A wrong judgement costs a reading that has a syntax error.

mod brackets;
mod readings;
mod structure;

pub(crate) use readings::{Region, regions};
pub(crate) use structure::{Branching, Condition, Element, Group, Outline, Word};
