//! Reading and preprocessing files.

pub use crate::ending::{Ending, Family};
pub use crate::preprocess::{Flag, Preprocessor, Settings, flags};
pub use crate::source::{read_all, read_file};
pub use secateur_runtime::source::decode;
pub use secateur_runtime::threads::is_worth_sharing;

pub use crate::lexed::Lexed;

use crate::{Error, Grammar, Options, Source};

/// Whether a grammar's sources come from a preprocessor.
pub fn is_preprocessed(grammar: &Grammar) -> bool {
    crate::source::is_preprocessed(grammar.language())
}

/// Finds the tokens of a source, in the dialect of `options`.
pub fn lex(grammar: &Grammar, options: &Options, source: Source) -> Result<Lexed, Error> {
    Ok(Lexed::new(grammar, options.features(grammar.language())?, source))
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
