//! The interpreter, which runs any grammar at once, with no Rust compiler.
//!
//! This crate serves `secateur`. Its items are no part of the stable interface.

mod interpreter;

pub use interpreter::Interpreter;
