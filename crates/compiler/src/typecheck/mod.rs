//! The type checker. It checks every expression, and gives the grammar its attributes,
//! its functions and its written rules.

mod checker;
mod constants;
mod declarations;
mod entries;
mod expressions;
mod lists;
mod lowering;
mod matching;
mod names;
mod operators;
mod properties;
mod remote;
mod rules;
mod scope;
mod site;
mod trees;

use crate::desugar::Desugared;
use crate::errors::Errors;
use crate::grammar::Grammar;
use crate::modules::Modules;
use checker::Checker;
use names::Names;
use secateur_runtime::value::natives::Native;

/// Checks the modules' types, functions, attributes and rules. `externs` holds the functions in
/// Rust that the grammar may declare beside those of the prelude.
pub fn check<'m>(
    modules: &'m Modules,
    desugared: Desugared<'m>,
    externs: &'m [&'static [Native]],
) -> Result<Grammar, Errors> {
    let Desugared { grammar, rules, symbols } = desugared;
    let (types, callables) = (Names::new(&modules.shipped), Names::new(&modules.shipped));
    let mut checker = Checker { grammar, externs, symbols, types, callables, ..Checker::default() };
    let productions = checker.grammar.production_ids();
    checker.declare(modules)?;
    let mut errors = checker.define(modules);
    for id in productions {
        checker.production(id, &rules[id], &mut errors);
    }
    checker.add_constituents();
    properties::infer(&mut checker.grammar.functions);
    crate::errors::unless_any(errors, checker.grammar)
}
