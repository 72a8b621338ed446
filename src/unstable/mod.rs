//! What the `secateur` program and the fuzzers need beyond the stable interface.
//!
//! Nothing here is part of the library's promises: any release may change or remove any of it.

pub mod evidence;
pub mod forests;
pub mod fuzzing;
pub mod grammars;
pub mod inspection;
pub mod messages;
pub mod nodes;
pub mod searches;
pub mod sources;
pub mod units;
