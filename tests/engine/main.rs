//! The fast algorithms against slow, obvious ones, on seeded random grammars and inputs.

#[path = "../support/mod.rs"]
mod support;

mod agreement;
mod constants;
mod evaluation;
mod lexer;
mod parser;
mod propagation;
mod random;
mod settings;
mod streaming;
