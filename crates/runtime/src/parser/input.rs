//! What is parsed: a text with its tokens, and its forests if they were saved.

use crate::forest::{Forest, Ref};
use crate::ids::{SymbolId, TokenId};
use crate::language::Language;
use crate::lexer::{Feed, Tokens};
use std::ops::Range;

/// A text with its tokens and its language.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    /// The language.
    pub language: &'a Language,
    /// The text.
    pub text: &'a [u8],
    /// Its tokens.
    pub tokens: &'a Tokens,
    /// Its forests, if they were saved.
    pub saved: Option<&'a dyn Forests>,
}

/// Forests that need not be parsed again.
pub trait Forests: Sync + std::fmt::Debug {
    /// Builds the forest of `range` as `symbol`, if there is one.
    fn build(&self, input: Input<'_>, symbol: SymbolId, range: Range<u32>, forest: &mut Forest<'_>) -> Option<Ref>;
}

impl<'a> Input<'a> {
    /// The input with all that a feed has now.
    pub(crate) fn advanced(self, feed: Option<&'a Feed>) -> Self {
        feed.and_then(Feed::latest).map_or(self, |latest| Self { text: &latest.text, tokens: &latest.tokens, ..self })
    }

    /// The bytes of a token.
    #[inline]
    pub fn bytes(&self, token: TokenId) -> &'a [u8] {
        self.tokens.bytes(self.text, token)
    }
}
