//! The stages in their order, and their result.

use crate::errors::Errors;
use crate::modules::{self, File, Files};
use crate::options::Options;
use crate::{alias, check, describe, desugar, grammar, plan, propagate, tables, template, typecheck};
use secateur_runtime::language::Language;

/// A grammar that is ready to be interpreted, or written as Rust.
#[derive(Debug)]
pub struct Compiled {
    /// Its modules.
    pub files: Files,
    /// Its symbols and rules.
    pub grammar: grammar::Grammar,
    /// Its visits.
    pub plans: plan::Plans,
    /// Its tables.
    pub language: Language,
}

/// A grammar that has errors.
#[derive(Debug)]
pub struct Rejected {
    /// Its modules.
    pub files: Files,
    /// The errors, in order.
    pub errors: Errors,
}

impl std::fmt::Display for Rejected {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for error in &self.errors {
            writeln!(out, "{}: error: {}", self.files.place(error.span), error.message)?;
            for note in &error.notes {
                let place = note.span.map_or(String::new(), |span| self.files.place(span) + ": ");
                writeln!(out, "  {place}note: {}", note.message)?;
            }
        }
        Ok(())
    }
}

impl std::error::Error for Rejected {}

/// The stack for the stages, which recurse over expressions, modules and chains of symbols.
const STACK_BYTES: usize = 256 << 20;

/// Compiles the grammar that `roots` and their imports make up.
pub fn compile(roots: Vec<File>, options: Options<'_>) -> Result<Compiled, Rejected> {
    let (files, (grammar, plans, language)) = with_files(|files| run_stages(roots, options, files))?;
    Ok(Compiled { files, grammar, plans, language })
}

/// Compiles as far as the rules and their plans, for a grammar whose tables are at hand.
pub fn compile_rules(
    roots: Vec<File>,
    options: Options<'_>,
) -> Result<(Files, (grammar::Grammar, plan::Plans)), Rejected> {
    with_files(|files| {
        let (grammar, aliasing) = (rule_stages(roots, options, files)?.0, options.optimizations.aliasing);
        let (dependencies, transparent) = (check::non_circular(&grammar)?, alias::transparent(&grammar, aliasing));
        let plans = plan::plan(&grammar, &dependencies, &transparent, aliasing)?;
        Ok((grammar, plans))
    })
}

fn with_files<T>(stages: impl FnOnce(&mut Files) -> Result<T, Errors>) -> Result<(Files, T), Rejected> {
    let mut files = Files::default();
    match stacker::grow(STACK_BYTES, || stages(&mut files)) {
        Ok(result) => Ok((files, result)),
        Err(mut errors) => {
            errors.sort();
            errors.dedup_by(|a, b| (a.span, &a.message) == (b.span, &b.message));
            Err(Rejected { files, errors })
        }
    }
}

fn rule_stages(
    roots: Vec<File>,
    options: Options<'_>,
    files: &mut Files,
) -> Result<(grammar::Grammar, check::Derivations), Errors> {
    let modules = modules::load(roots, options.shipped, files)?;
    let desugared = desugar::desugar(&modules, options.start)?;
    let mut grammar = typecheck::check(&modules, desugared, options.externs)?;
    let derivations = check::Derivations::new(&grammar)?;
    propagate::propagate(&mut grammar)?;
    check::well_defined(&grammar)?;
    check::unique_constituents(&grammar)?;
    grammar.warnings.extend([derivations.unproductive.clone(), check::unused_attributes(&grammar)].concat());
    grammar.warnings.retain(|warning| modules.own.contains(&warning.span.file));
    Ok((grammar, derivations))
}

fn run_stages(
    roots: Vec<File>,
    options: Options<'_>,
    files: &mut Files,
) -> Result<(grammar::Grammar, plan::Plans, Language), Errors> {
    let Options { optimizations, .. } = options;
    let (mut grammar, derivations) = rule_stages(roots, options, files)?;
    let transparent = alias::transparent(&grammar, optimizations.aliasing);
    let scheduled = check::non_circular(&grammar).and_then(|dependencies| {
        Ok((plan::plan(&grammar, &dependencies, &transparent, optimizations.aliasing)?, Some(dependencies)))
    });
    let (plans, dependencies) = match scheduled {
        Err(errors) if options.despite_cycles => {
            (plan::partial(&mut grammar, &transparent, optimizations.aliasing, errors)?, None)
        }
        scheduled => scheduled?,
    };
    let mut language = Language {
        lexicon: tables::lexicon(&grammar.tokens).map_err(|error| vec![error])?,
        tables: tables::parse_tables(&grammar, &derivations, &transparent, optimizations)?,
        syntax: describe::syntax(&grammar, &derivations, &plans, &transparent),
        semantics: describe::semantics(&grammar, &derivations, &plans),
    };
    language.syntax.templates = template::parse_templates(&mut grammar, &derivations, &language, files)?.into();
    if let Some(dependencies) = &dependencies {
        grammar.warnings.extend(check::forwards(&grammar, dependencies, &language.syntax.templates)?);
    }
    grammar.warnings.sort();
    grammar.warnings.dedup();
    Ok((grammar, plans, language))
}
