//! The tables of the lexer and the parser.

mod automaton;
mod cuts;
mod layout;
mod lexer;
mod nesting;
mod overlay;
mod rules;
mod terminals;

pub use lexer::{Matcher, lexicon};

use crate::check::Derivations;
use crate::errors::Errors;
use crate::grammar::Grammar;
use crate::grammar::MAX_TERMINALS;
use crate::options::Optimizations;
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::TerminalId;
use secateur_runtime::language::ParseTables;

/// Builds the parser's tables.
pub fn parse_tables(
    grammar: &Grammar,
    derivations: &Derivations,
    transparent: &[bool],
    optimizations: Optimizations,
) -> Result<ParseTables, Errors> {
    let build = || {
        let mut rules = rules::Rules::new(grammar, derivations, transparent, None)?;
        if optimizations.early_cuts {
            cuts::apply(grammar, derivations, &mut rules);
        }
        from_rules(grammar, rules)
    };
    build().map_err(|error| vec![error])
}

/// Builds the tables for templates. `holes` has the token for each symbol's holes.
pub fn template_tables(
    grammar: &Grammar,
    derivations: &Derivations,
    transparent: &[bool],
    holes: &[Option<TerminalId>],
) -> Result<ParseTables, Errors> {
    if grammar.tokens.terminals.len() > MAX_TERMINALS {
        return Err(vec![automaton::too_large(grammar)]);
    }
    let rules = rules::Rules::new(grammar, derivations, transparent, Some(holes));
    rules.and_then(|rules| from_rules(grammar, rules)).map_err(|error| vec![error])
}

fn from_rules(grammar: &Grammar, mut rules: rules::Rules) -> Result<ParseTables, Diagnostic> {
    rules.drop_useless();
    let automaton = automaton::Automaton::new(grammar, &rules)?;
    layout::lay_out(grammar, &rules, &automaton, &rules.ranks())
}
