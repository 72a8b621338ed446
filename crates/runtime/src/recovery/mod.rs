//! Error recovery over a whole text, so that each fault gives one error. None of it runs for a text with no error.
//!
//! The parser recovers by itself within one pass, and names the tokens that it misses; indentation shows where a
//! brace is missing. Those tokens are put in, with no text of their own, and the text is resolved again. Of the
//! errors that are left, those that only follow from another are dropped.

mod braces;
mod cascades;
mod repairs;

use crate::evaluation::Resolution;
use crate::language::Language;
use crate::lexer::Tokens;
use crate::parser::{Forests, Input};
use crate::saved::SavedForests;
use repairs::Repairs;

/// How often a text is resolved again.
const MOST_ROUNDS: usize = 4;

/// An [`Input`] that tokens can be added to.
pub struct Repairable<'r> {
    /// The language.
    pub language: &'r Language,
    /// The text, which never changes.
    pub text: &'r [u8],
    /// Its tokens.
    pub tokens: &'r mut Tokens,
    /// Its saved forests. They refer to tokens by number, so they are dropped when one is put in.
    pub saved: &'r mut Option<SavedForests>,
    /// Gives the offset at which the line that holds an offset begins.
    pub line_start: &'r dyn Fn(&Tokens, u32) -> u32,
}

impl Repairable<'_> {
    fn input(&self) -> Input<'_> {
        let saved = self.saved.as_ref().map(|saved| saved as &dyn Forests);
        Input { language: self.language, text: self.text, tokens: self.tokens, saved }
    }
}

/// Runs `resolve` until no more can be repaired.
#[inline]
pub fn resolve<R>(text: Repairable<'_>, resolve: impl Fn(Input<'_>) -> (Resolution, R)) -> (Resolution, R) {
    let (mut repairs, mut round) = (Repairs::default(), 0);
    loop {
        let input = text.input();
        let (mut resolution, results) = resolve(input);
        if resolution.errors.is_empty() && round == 0 {
            return (resolution, results);
        }
        let missing =
            if round < MOST_ROUNDS { repairs.find_missing(input, &resolution.errors, round == 0) } else { Vec::new() };
        if missing.is_empty() {
            resolution.errors = cascades::independent(input, &resolution, repairs, text.line_start);
            return (resolution, results);
        }
        text.tokens.insert(&missing);
        *text.saved = None;
        round += 1;
    }
}
