//! What a built grammar needs at run time. No language is known here: a [`language::Language`]
//! holds the tables, and an [`evaluation::Evaluator`] runs the rules.
//!
//! This crate serves `secateur` and generated code. Its items are no part of the stable interface.

pub mod append_only;
pub mod diagnostic;
pub mod evaluation;
pub mod forest;
pub mod ids;
pub mod language;
pub mod lexer;
pub mod pages;
pub mod parser;
pub mod recovery;
pub mod reuse;
pub mod saved;
pub mod source;
pub mod threads;
pub mod tree;
pub mod value;
