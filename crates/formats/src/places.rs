//! What a format asks about the user's own files.

use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::TokenId;
use secateur_runtime::source::Position;
use std::ops::Range;

/// Where the text that was parsed is written. A stretch of places is a pair of numbers that only its giver reads.
pub trait Places {
    /// The places that gave some tokens, or an extra line. For an empty span, the end of the token before it.
    fn of(&self, span: Span) -> Range<u32>;
    /// The least stretch of one file that holds two others.
    fn join(&self, first: Range<u32>, second: Range<u32>) -> Range<u32>;
    /// Where a stretch begins and ends.
    fn positions(&self, places: Range<u32>) -> [Position<'_>; 2];
    /// The macro from whose body the token at an offset comes.
    fn macro_at(&self, offset: u32) -> Option<&str>;
    /// The tokens whose reading is assumed, in order.
    fn assumed(&self) -> &[TokenId];
    /// Whether some text stands under a condition.
    fn has_conditions(&self) -> bool;
    /// The condition under which some tokens stand.
    fn condition(&self, span: Span) -> Option<String>;
}
