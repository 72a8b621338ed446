//! The tables of the lexer and the parser.

mod automaton;
mod cuts;
mod layout;
mod lexer;
mod rules;

pub use lexer::{Matcher, lexicon};

use crate::check::Derivations;
use crate::grammar::Grammar;
use crate::{Errors, Optimizations};
use secateur_runtime::language::ParseTables;

/// Builds the parser's tables.
pub fn parse_tables(
    grammar: &Grammar,
    derivations: &Derivations,
    transparent: &[bool],
    optimizations: Optimizations,
) -> Result<ParseTables, Errors> {
    let build = || {
        let mut rules = rules::Rules::new(grammar, derivations, transparent)?;
        if optimizations.early_cuts {
            cuts::apply(grammar, derivations, &mut rules);
        }
        rules.drop_useless();
        let ranks = rules.ranks();
        let automaton = automaton::Automaton::new(grammar, &rules)?;
        layout::lay_out(grammar, &rules, &automaton, &ranks, optimizations)
    };
    build().map_err(|error| vec![error])
}
