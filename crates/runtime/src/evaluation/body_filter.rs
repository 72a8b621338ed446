//! Leaving out the deferred children that a caller has no use for.

use crate::ids::TokenId;
use crate::parser::Input;
use std::ops::Range;

/// A deferred child that begins with `opening` and lacks one of some `words` is not read. It becomes an error node,
/// with no error.
#[derive(Clone, Debug)]
pub struct BodyFilter {
    /// The text of a token.
    pub opening: &'static str,
    /// They are looked for in the child's text.
    pub words: Vec<Vec<u8>>,
}

impl BodyFilter {
    pub(super) fn passes_over(&self, input: Input<'_>, tokens: &Range<u32>) -> bool {
        let (first, last) = (TokenId(tokens.start), TokenId(tokens.end - 1));
        let lacks = |word: &Vec<u8>| {
            let text = &input.text[input.tokens.span(first).to(input.tokens.span(last)).range()];
            memchr::memmem::find(text, word).is_none()
        };
        tokens.len() > 1 && input.bytes(first) == self.opening.as_bytes() && self.words.iter().any(lacks)
    }
}
