//! The interpreter, which runs any grammar at once, with no Rust compiler; the trace, which records
//! what it does; and what is built on the trace: [`explain`], the forest viewer [`view`] and the debugger [`debug`].
//!
//! This crate serves `secateur`. Its items are no part of the stable interface.

mod citation;
pub mod debug;
pub mod explain;
mod interpreter;
mod readings;
mod reasons;
mod subject;
pub mod trace;
mod values;
pub mod view;

pub use citation::Citation;
pub use interpreter::Interpreter;
pub use subject::{Original, Rules, Subject};
