//! The grammar compiler. Each stage is a module with a function from one named type to the next:
//!
//! [`syntax`] and [`modules`] read the text; [`desugar`] makes one [`grammar::Grammar`] of it;
//! [`typecheck`] checks the rules; [`propagate`] completes them; [`check`] looks for gaps and cycles;
//! [`alias`] and [`plan`] schedule the visits; [`tables`] builds the lexer and the parser;
//! [`template`] parses the trees that rules make; and `emit` writes Rust. `pipeline.rs` runs them.
//! What they all work on is in [`grammar`], [`types`], [`expression`] and [`scheme`].
//!
//! This crate serves `secateur` and build scripts. Its items are no part of the stable interface.

pub mod alias;
pub mod check;
mod describe;
pub mod desugar;
#[cfg(feature = "emit")]
pub mod emit;
mod errors;
pub mod expression;
pub mod grammar;
pub mod modules;
mod optional_imports;
mod options;
mod pipeline;
pub mod plan;
pub mod propagate;
pub mod report;
pub mod scheme;
pub mod syntax;
pub mod tables;
pub mod template;
pub mod typecheck;
pub mod types;

pub use errors::Errors;
pub use options::{Optimizations, Options};
pub use pipeline::{Compiled, Rejected, compile, compile_rules};
