//! The tools that show why a text is read as it is.

pub use secateur_inspect::{Citation, Rules, Subject, debug, trace, view};

use crate::grammar::{Tuning, compile_with};
use crate::lexed::Lexed;
use crate::source::Configuration;
use crate::{Error, Grammar, Location, Options};
use secateur_compiler::Compiled;
use secateur_inspect::explain::Explanation;
use secateur_inspect::{Interpreter, Original};
use secateur_preprocess::Flags;
use std::path::PathBuf;

/// The rules of a grammar that was made from `modules`, as data. Those of a shipped one last as long as the process.
pub fn rules<'g>(
    grammar: &'g Grammar,
    modules: &[PathBuf],
    flags: &Flags,
    options: &Options,
) -> Result<Rules<'g>, Error> {
    let language = grammar.language();
    let interpreter = match grammar.interpreter() {
        Some(interpreter) => interpreter,
        // A shipped grammar has its tables at hand, and they take most of the time to compile.
        None => {
            let (files, (grammar, plans)) = compile_with(secateur_compiler::compile_rules, modules, Tuning::default())?;
            Box::leak(Box::new(Interpreter::new(Compiled { files, grammar, plans, language: language.clone() })))
        }
    };
    Ok(Rules::new(interpreter, Configuration::new(flags, None, None).features(language, options)?))
}

/// Runs `work` on a text whose places are given as diagnostics give them.
pub fn with_subject<R>(rules: Rules<'_>, lexed: &Lexed, work: impl FnOnce(&Subject<'_>) -> R) -> R {
    let locate = |span| {
        let Location { line, column, excerpt: (text, marked), .. } = lexed.locate_token(span);
        Original { line, column, text, marked }
    };
    work(&Subject::lexed(rules, lexed.source.name(), lexed.input(), lexed.lines(), &locate))
}

/// The readings at a line and perhaps a column, and the rule that cut each.
pub fn explain(rules: Rules<'_>, lexed: &Lexed, place: (u32, Option<u32>), colour: bool) -> Result<Explanation, Error> {
    let evaluator = lexed.grammar.evaluator();
    with_subject(rules, lexed, |subject| secateur_inspect::explain::explain(subject, evaluator, place, colour))
        .map_err(Error::Usage)
}
