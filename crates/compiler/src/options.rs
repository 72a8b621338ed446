//! How to compile.

use crate::modules::Shipped;
use secateur_runtime::value::natives::Native;

/// The ideas that make a grammar fast. Each can be turned off, to test it and to see what it buys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Optimizations {
    /// Copies take no slot, and unit productions no node.
    pub aliasing: bool,
    /// `require`s are compiled into the parser's tables where they can be.
    pub early_cuts: bool,
}

impl Default for Optimizations {
    fn default() -> Self {
        Self { aliasing: true, early_cuts: true }
    }
}

/// How to compile.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'o> {
    /// The modules that can be imported with no file.
    pub shipped: &'o [Shipped],
    /// The functions in Rust that `extern fn` can declare.
    pub externs: &'o [&'static [Native]],
    /// Another start symbol.
    pub start: Option<&'o str>,
    /// What to optimize.
    pub optimizations: Optimizations,
    /// Takes a grammar whose rules have a cycle, and gives it partial plans: it can only be traced.
    pub despite_cycles: bool,
}
