//! Compiling grammars, and choosing how they run.

pub use crate::generate::generate;
pub use crate::grammar::{Tuning, compile};
pub use secateur_compiler::report::Counts;
pub use secateur_compiler::{Compiled, Optimizations};
pub use secateur_runtime::parser::ParserOptions;

use crate::{Diagnostic, Error, Grammar, Options};
use std::path::Path;

/// The grammar with this name, if it is built into the library.
pub fn shipped(name: &Path) -> Option<Grammar> {
    Grammar::shipped(name)
}

/// The shipped module that reads the language of some modules in part.
pub fn partial_module(modules: &[impl AsRef<Path>]) -> Result<&'static str, Error> {
    let shipped = if let [only] = modules { shipped(only.as_ref()) } else { None };
    let language = shipped.map_or_else(|| Grammar::load(modules), Ok)?.declared_language();
    let refusal = || Error::Usage("`--partial` is for C and C++, and this grammar is neither".to_owned());
    language.map(|own| crate::grammar::shipped_name(own, true)).ok_or_else(refusal)
}

/// A grammar that runs in the interpreter.
pub fn interpreted(compiled: Compiled) -> Grammar {
    Grammar::interpreted(compiled)
}

/// What the compiler warns of.
pub fn warnings(compiled: &Compiled) -> Vec<Diagnostic> {
    Diagnostic::in_grammar(&compiled.files, &compiled.grammar.warnings)
}

/// Sets how the engine works, which changes no result unless an invariant is broken.
pub fn tuned(mut options: Options, parser_options: ParserOptions, check_invariants: bool) -> Options {
    (options.parser_options, options.check_invariants) = (parser_options, check_invariants);
    options
}

/// Fails unless the grammar has the dialect of `options`.
pub fn check_dialect(grammar: &Grammar, options: &Options) -> Result<(), Error> {
    options.dialect.iter().try_for_each(|name| crate::options::dialect(grammar.language(), name).map(drop))
}

/// Whether the grammar works out facts.
pub fn has_facts(grammar: &Grammar) -> bool {
    crate::facts::Schema::new(grammar.language(), false).is_ok()
}
