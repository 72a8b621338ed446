//! Showing only a part of a tree.

use super::segments::{Address, Tree};
use crate::diagnostic::Span;
use crate::lexer::Tokens;

/// Says by their text which items of lists, and which extra lines, are shown. Other children always are, so what
/// remains is still a tree of the grammar's nodes.
#[derive(Clone, Copy)]
pub struct Filter<'f>(pub Option<&'f dyn Fn(Span) -> bool>);

impl std::fmt::Debug for Filter<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Filter").field(&self.0.is_some()).finish()
    }
}

impl Filter<'_> {
    /// Leaves nothing out.
    pub const ALL: Self = Self(None);

    /// Whether an extra line is shown.
    #[inline]
    pub fn shows(self, span: Span) -> bool {
        self.0.is_none_or(|shows| shows(span))
    }

    /// Whether an item of a list is shown.
    #[inline]
    pub fn shows_item(self, tree: &Tree, tokens: &Tokens, item: Address) -> bool {
        self.0.is_none_or(|shows| tree.span(tokens, item).is_none_or(shows))
    }
}
