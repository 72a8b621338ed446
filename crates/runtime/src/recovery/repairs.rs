//! Choosing the tokens to put in, and keeping the error that each stands for.

use super::braces;
use crate::diagnostic::{Cause, Diagnostic, Span};
use crate::ids::{TerminalId, TokenId};
use crate::parser::Input;

/// How many tokens a round puts in.
const MOST_INSERTIONS: usize = 1000;

/// What has been repaired so far.
#[derive(Default)]
pub(super) struct Repairs {
    pub(super) errors: Vec<Diagnostic>,
    /// Stretches whose blocks did not pair up. Each has its one error.
    pub(super) damaged: Vec<Span>,
    /// The offsets of the tokens that were put in, in order.
    pub(super) insertions: Vec<u32>,
}

impl Repairs {
    /// The tokens that the errors show to be missing, in order. They are recorded as put in.
    #[cold]
    pub(super) fn find_missing(
        &mut self,
        input: Input<'_>,
        errors: &[Diagnostic],
        is_first: bool,
    ) -> Vec<(TokenId, TerminalId)> {
        let mut missing: Vec<(TokenId, TerminalId)> = Vec::new();
        for damage in if is_first { braces::damages(input, errors) } else { Vec::new() } {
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
        missing.sort_by_key(|&(place, _)| place);
        self.insertions.extend(missing.iter().map(|(place, _)| input.tokens.span(TokenId(place.0 - 1)).end));
        self.insertions.sort_unstable();
        missing
    }
}

/// Whether one of the spans, which are in order, holds an offset or ends at it.
pub(super) fn covers(spans: &[Span], offset: u32) -> bool {
    spans.get(spans.partition_point(|span| span.end < offset)).is_some_and(|span| span.start <= offset)
}
