//! A source with its tokens.

use crate::sightings::Sighting;
use crate::{Grammar, Source};
use secateur_runtime::evaluation::Resolution;
use secateur_runtime::ids::TokenId;
use secateur_runtime::language::{Features, Language};
use secateur_runtime::lexer::Tokens;
use secateur_runtime::parser::{Forests, Input};
use secateur_runtime::recovery::{self, Repairable};
use secateur_runtime::source::LineMap;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// A source with its tokens, and the grammar that found them.
#[derive(Debug)]
pub struct Lexed {
    pub(crate) grammar: Grammar,
    pub(crate) source: Source,
    pub(crate) tokens: Tokens,
    pub(crate) features: Features,
    pub(crate) time: Duration,
    /// Once it is resolved with types, those.
    pub(crate) types: crate::types::Types,
    /// Once a partial reading is done: the tokens whose reading is assumed, and the undeclared names, both in order.
    pub(crate) assumed: Vec<TokenId>,
    pub(crate) sightings: Vec<Sighting>,
    lines: OnceLock<LineMap>,
    /// For a text with no source map, one in which its comments are found.
    pub(crate) own_map: OnceLock<secateur_preprocess::SourceMap>,
}

impl Lexed {
    pub(crate) fn new(grammar: &Grammar, features: Features, mut source: Source) -> Self {
        let began = Instant::now();
        let tokens = source.lex(grammar, features);
        Self {
            grammar: grammar.clone(),
            source,
            tokens,
            features,
            types: Default::default(),
            time: began.elapsed(),
            assumed: Vec::new(),
            sightings: Vec::new(),
            lines: OnceLock::new(),
            own_map: OnceLock::new(),
        }
    }

    pub(crate) fn language(&self) -> &Language {
        self.grammar.language()
    }

    pub(crate) fn input(&self) -> Input<'_> {
        let saved = self.source.saved_forests.as_ref().map(|saved| saved as &dyn Forests);
        Input { language: self.language(), text: self.source.text(), tokens: &self.tokens, saved }
    }

    pub(crate) fn is_assumed(&self, token: TokenId) -> bool {
        self.assumed.binary_search(&token).is_ok()
    }

    pub(crate) fn lines(&self) -> &LineMap {
        let Source { name, text, joins, .. } = &self.source;
        self.lines.get_or_init(|| LineMap::with_joins(name, text, self.tokens.markers(), joins))
    }

    /// Runs `resolve`; and again after each round of error recovery, which adds tokens.
    pub(crate) fn resolve_with_recovery<R>(
        &mut self,
        resolve: impl Fn(Input<'_>) -> (Resolution, R),
    ) -> (Resolution, R) {
        let Self { grammar, source: Source { name, text, joins, saved_forests: saved, .. }, tokens, lines, .. } = self;
        let line_start = &|tokens: &Tokens, offset| {
            lines.get_or_init(|| LineMap::with_joins(name, text, tokens.markers(), joins)).line(offset).start as u32
        };
        recovery::resolve(Repairable { language: grammar.language(), text, tokens, saved, line_start }, resolve)
    }
}
