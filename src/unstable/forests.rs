//! Forests before they are pruned: showing, saving and loading them.

pub use secateur_runtime::saved::{Header, MAGIC};

use crate::lexed::Lexed;
use crate::source::Configuration;
use crate::{Diagnostic, Error, Grammar, Options, Source, report};
use secateur_formats::ParsedForest;
use secateur_preprocess::SourceMap;
use secateur_runtime::saved::{self, Envelope, Loaded};

/// Parses a text, and gives `show` its forest and its syntax errors.
pub fn with_forest<R>(lexed: &Lexed, show: impl FnOnce(&ParsedForest<'_>, Vec<Diagnostic>) -> R) -> R {
    let arena = bumpalo::Bump::new();
    let forest = ParsedForest::new(lexed.input(), &arena);
    show(&forest, report::diagnostics(lexed, &forest.errors, report::MOST_ERRORS))
}

/// The bytes of a saved forest, and whether no part has been left out for a syntax error.
pub fn save(lexed: &Lexed, header: &Header) -> Result<(Vec<u8>, bool), Error> {
    let Source { joins, configuration, .. } = &lexed.source;
    let header = Header { features: configuration.features.clone(), ..header.clone() };
    saved::save(lexed.input(), joins, &lexed.source.map().map(SourceMap::to_bytes).unwrap_or_default(), &header)
        .map_err(Error::of_saved_forest)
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
    let configuration = Configuration { features: envelope.header.features.clone(), ..Configuration::default() };
    let features = configuration.features(language, options)?;
    let loaded = saved::load(&envelope, language, features, may_parse(&envelope.header));
    let Loaded { text, joins, source_map, tokens, forests } = loaded.map_err(Error::of_saved_forest)?;
    let dialect =
        envelope.header.dialect.as_deref().unwrap_or(grammar.declared_language().unwrap_or_default().default_dialect());
    let damaged = || Error::Forest(format!("{file} is damaged: its places do not fit together"));
    let map = (!source_map.is_empty())
        .then(|| SourceMap::from_bytes(&source_map, dialect).ok_or_else(damaged))
        .transpose()?;
    Ok(Source {
        joins,
        map: map.map(|map| Box::new(map.into_lazy())),
        configuration: Configuration { settings: tokens.settings.clone(), ..configuration },
        tokens: Some((tokens, grammar.clone(), features)),
        saved_forests: Some(forests),
        ..Source::decoded(envelope.header.name, text.into())?
    })
}
