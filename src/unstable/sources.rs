//! Reading and preprocessing files.

pub use crate::lexed::Lexed;
pub use crate::preprocessor::language_of;
pub use crate::preprocessor::{Input, Preprocessor};
pub use crate::project::{Database, Entry, in_either_language};
pub use crate::reuse::DEFAULT_REUSE_LIMIT;
pub use crate::source::{is_read_in_parallel, read_all, read_file};
pub use secateur_preprocess::{Dependencies, Dependency, FileKind, Flags, Language, path_from, takes_value};
pub use secateur_runtime::pages::stop_prefaulting;
pub use secateur_runtime::threads::is_worth_sharing;

use crate::source::Configuration;
use crate::{Error, Grammar, Options, Source};
use std::path::Path;

/// Whether a grammar's sources come from a preprocessor.
pub fn is_preprocessed(grammar: &Grammar) -> bool {
    grammar.is_preprocessed()
}

/// Whether a grammar is for partial reading.
pub fn is_partial(grammar: &Grammar) -> bool {
    grammar.is_partial()
}

pub use crate::binary::is_binary_error;

/// Whether a grammar gives types.
pub fn has_types(grammar: &Grammar) -> bool {
    crate::types::Schema::new(grammar.with_types().language()).is_ok()
}

/// The name of the shipped grammar for a file of a language, if this build has one.
pub fn shipped_for(language: Language, is_partial: bool, path: &Path) -> Result<&'static str, Error> {
    Grammar::for_language(language, is_partial, path).map(|_| crate::grammar::shipped_name(language, is_partial))
}

/// A text that is not preprocessed. Its flags still say which extensions it has, and for which target it is.
pub fn as_it_is(grammar: &Grammar, name: String, bytes: Vec<u8>, flags: &Flags) -> Result<Source, Error> {
    if grammar.is_preprocessed() {
        crate::binary::refuse_binary(&name, &bytes)?;
    }
    Ok(Source { configuration: Configuration::as_it_is(flags, None), ..Source::new(name, bytes)? })
}

/// The paths that were looked at for a source.
pub fn dependencies(source: &Source) -> &Dependencies {
    &source.dependencies
}

/// Finds the tokens of a source, in the dialect of `options`.
pub fn lex(grammar: &Grammar, options: &Options, source: Source) -> Result<Lexed, Error> {
    Ok(Lexed::new(grammar, source.configuration.features(grammar.language(), options)?, source))
}

/// The same; but in a partial reading the tokens have what its passes find out.
pub fn lex_for_rules(grammar: &Grammar, options: &Options, source: Source) -> Result<Lexed, Error> {
    if grammar.is_partial() { Ok(grammar.resolve(source, options)?.lexed) } else { lex(grammar, options, source) }
}

impl Lexed {
    /// The source.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The source, with no tokens.
    pub fn into_source(self) -> Source {
        self.source
    }

    /// How many tokens it has.
    pub fn token_count(&self) -> usize {
        self.tokens.all().len()
    }
}
