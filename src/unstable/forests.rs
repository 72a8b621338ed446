//! Forests before they are pruned: showing, saving and loading them.

pub use secateur_runtime::saved::{Header, MAGIC};

use crate::lexed::Lexed;
use crate::{Diagnostic, Error, Grammar, Options, Source, report};
use secateur_formats::ParsedForest;
use secateur_runtime::saved::{self, Envelope, Loaded};

/// Parses a text, and gives `show` its forest and its syntax errors.
pub fn with_forest<R>(lexed: &Lexed, show: impl FnOnce(&ParsedForest<'_>, Vec<Diagnostic>) -> R) -> R {
    let arena = bumpalo::Bump::new();
    let forest = ParsedForest::new(lexed.input(), &arena);
    show(&forest, report::diagnostics(lexed, &forest.errors))
}

/// The bytes of a saved forest, and whether no part has been left out for a syntax error.
pub fn save(lexed: &Lexed, header: &Header) -> Result<(Vec<u8>, bool), Error> {
    saved::save(lexed.input(), &lexed.source.joins, header).map_err(Error::of_saved_forest)
}

/// The header of the saved forest called `file`.
pub fn header(file: &str, bytes: &[u8]) -> Result<Header, Error> {
    Ok(Envelope::open(file, bytes).map_err(Error::of_saved_forest)?.header)
}

/// Opens the saved forest called `file`. If the grammar has outgrown it, `may_parse` says whether its text is
/// parsed again.
pub fn load(
    file: &str,
    bytes: &[u8],
    grammar: &Grammar,
    options: &Options,
    may_parse: impl FnOnce(&Header) -> bool,
) -> Result<Source, Error> {
    let (envelope, language) = (Envelope::open(file, bytes).map_err(Error::of_saved_forest)?, grammar.language());
    let loaded = saved::load(&envelope, language, options.features(language)?, may_parse(&envelope.header));
    let Loaded { text, joins, tokens, forests } = loaded.map_err(Error::of_saved_forest)?;
    let source = Source::decoded(envelope.header.name, text)?;
    Ok(Source { joins, saved_tokens: Some(tokens), saved_forests: Some(forests), ..source })
}
