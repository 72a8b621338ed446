//! Writing a unit out, and counting what it took.

pub use secateur_formats::Format;

use crate::lexed::Lexed;
use crate::places::reaches;
use crate::{Only, Unit};
use secateur_runtime::tree::Filter;
use std::io::{self, Write};
use std::time::Duration;

/// The counts and times of one unit. The times are summed over the threads.
#[derive(Clone, Copy, Debug)]
pub struct Statistics {
    /// Tokens.
    pub tokens: usize,
    /// Deferred children.
    pub deferred: usize,
    /// Ambiguities whose alternatives were visited.
    pub ambiguities: usize,
    /// Those in which several readings remain.
    pub remaining: usize,
    /// Errors.
    pub errors: usize,
    /// The size of the tree.
    pub tree_bytes: usize,
    /// How many tokens came from a store when they were preprocessed, parsed and pruned.
    pub reused: [usize; 3],
    /// Time spent preprocessing, which makes the tokens too.
    pub preprocess: Duration,
    /// Time spent lexing.
    pub lex: Duration,
    /// Time spent parsing.
    pub parse: Duration,
    /// Time spent evaluating and pruning.
    pub evaluate: Duration,
}

/// A unit's counts and times.
pub fn statistics(unit: &Unit<'_>) -> Statistics {
    let (lexed, resolution, own) = (&unit.lexed, &unit.resolution, unit.resolution.statistics);
    Statistics {
        tokens: lexed.tokens.all().len(),
        deferred: own.deferred,
        ambiguities: own.ambiguities,
        remaining: own.remaining,
        errors: resolution.errors.len() + lexed.source.errors.len(),
        tree_bytes: resolution.tree.bytes(),
        reused: [lexed.source.reused_tokens, own.reused_parsing, own.reused_pruning],
        preprocess: lexed.source.preprocessing,
        lex: lexed.time,
        parse: own.parse,
        evaluate: own.evaluate,
    }
}

/// Whether a unit has errors.
pub fn has_errors(unit: &Unit<'_>) -> bool {
    !unit.resolution.errors.is_empty()
}

/// A unit's source and tokens.
pub fn lexed<'u>(unit: &'u Unit<'_>) -> &'u Lexed {
    &unit.lexed
}

/// Writes the tree, as `secateur parse` does.
pub fn write_tree(unit: &Unit<'_>, format: Format, only: Option<Only>, out: &mut dyn Write) -> io::Result<()> {
    with_filter(unit, only, |filter| {
        secateur_formats::write_tree(unit.lexed.input(), &unit.lexed, &unit.resolution.tree, filter, format, out)
    })
}

/// Writes the facts, as `secateur facts` does.
pub fn write_facts(unit: &Unit<'_>, out: &mut dyn Write) -> io::Result<()> {
    crate::fact_lines::write(&unit.facts, &unit.lexed, out)
}

/// Writes source text in the grammar's `styles`. With `lower`, each extension is replaced by what it stands for.
pub fn write_source(
    unit: &Unit<'_>,
    styles: &[&str],
    lower: bool,
    only: Option<Only>,
    out: &mut dyn Write,
) -> io::Result<()> {
    with_filter(unit, only, |filter| {
        secateur_runtime::tree::print(unit.lexed.input(), &unit.resolution.tree, styles, lower, filter, out)
    })
}

fn with_filter<R>(unit: &Unit<'_>, only: Option<Only>, write: impl FnOnce(Filter<'_>) -> R) -> R {
    let Some(only) = only else { return write(Filter::ALL) };
    let regions = unit.lexed.regions();
    write(Filter(Some(&|span| reaches(&regions, span, only.origin()))))
}

/// The errors of a unit, with room for at least `most`.
pub fn diagnostics_up_to(unit: &Unit<'_>, most: usize) -> Vec<crate::Diagnostic> {
    unit.diagnostics_up_to(most.max(crate::report::MOST_ERRORS))
}
