//! One error for each fault. None of this runs for a text with no error.
//!
//! The parser names the tokens that it misses, and indentation shows where a brace is missing. They
//! are put in, with no text of their own, and the text is resolved again. Of the errors that are
//! left, those that only follow from another are dropped.

mod blocks;
mod cascades;

use crate::unit::Lexed;
use secateur_runtime::diagnostic::{Cause, Diagnostic, Span};
use secateur_runtime::evaluation::Resolution;
use secateur_runtime::ids::{TerminalId, TokenId};

/// How often a text is resolved again.
const MOST_ROUNDS: usize = 4;
/// How many tokens a round puts in.
const MOST_INSERTIONS: usize = 1000;

/// What has been mended so far.
#[derive(Default)]
struct Mended {
    errors: Vec<Diagnostic>,
    /// Stretches whose blocks did not pair up. Each has its one error.
    damaged: Vec<Span>,
    /// The offsets of the tokens that were put in.
    insertions: Vec<u32>,
}

/// Runs `resolve` until no more can be mended.
#[inline]
pub(crate) fn resolve<'g, R>(
    lexed: &mut Lexed<'g>,
    resolve: impl Fn(&Lexed<'g>) -> (Resolution, R),
) -> (Resolution, R) {
    let (mut mended, mut round) = (Mended::default(), 0);
    loop {
        let (mut resolution, results) = resolve(lexed);
        if resolution.errors.is_empty() && round == 0 {
            return (resolution, results);
        }
        if round == MOST_ROUNDS || !mended.mend(lexed, &resolution.errors, round == 0) {
            resolution.errors = cascades::independent(lexed, &resolution, mended);
            return (resolution, results);
        }
        round += 1;
    }
}

impl Mended {
    /// Puts in what the errors show to be missing, and says whether there was anything.
    #[cold]
    fn mend(&mut self, lexed: &mut Lexed<'_>, errors: &[Diagnostic], is_first: bool) -> bool {
        let mut missing: Vec<(TokenId, TerminalId)> = Vec::new();
        for damage in if is_first { blocks::damages(lexed, errors) } else { Vec::new() } {
            missing.extend(damage.missing);
            self.damaged.push(damage.span);
            self.errors.push(damage.error);
        }
        // While blocks are out of step, no other error can be trusted.
        if missing.is_empty() {
            for error in errors.iter().filter(|error| !covers(&self.damaged, error.span.start)).take(MOST_INSERTIONS) {
                if let Cause::Missing(place, kind) = error.cause {
                    missing.push((place, kind));
                    self.errors.push(error.clone());
                }
            }
        }
        if missing.is_empty() {
            return false;
        }
        missing.sort_by_key(|&(place, _)| place);
        self.insertions.extend(missing.iter().map(|(place, _)| lexed.tokens.span(TokenId(place.0 - 1)).end));
        self.insertions.sort_unstable();
        lexed.tokens.insert(&missing);
        lexed.source.saved = None;
        true
    }
}

/// Whether one of the spans, which are in order, holds an offset or ends at it.
fn covers(spans: &[Span], offset: u32) -> bool {
    spans.get(spans.partition_point(|span| span.end < offset)).is_some_and(|span| span.start <= offset)
}
