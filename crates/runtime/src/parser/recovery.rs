//! Syntax errors: finding the token that is missing, and going on after the construct that holds
//! the error.
//!
//! As in Burke and Fisher's method, the text before the error is read again with one piece of
//! punctuation put in, at the error or a little before it. A repair that works is only named in the
//! diagnostic: this parse still makes an error node, and the caller may insert the token and parse again.

mod message;
mod recognizer;
mod repair;

use super::nodes;
use super::run::{Run, matching_bracket};
use super::stack::Head;
use crate::diagnostic::{Cause, Diagnostic};
use crate::ids::{RowId, TerminalId, TokenId};
use crate::language::{Action, Recovery};
use recognizer::Recognizer;

/// What one parse remembers of its errors.
#[derive(Clone, Copy, Debug)]
pub(super) struct LastError {
    /// Where the parser went on after the last one.
    at: usize,
    below: usize,
    /// Up to this token, the last repair has shown that there is no other error.
    checked_to: usize,
    count: usize,
}

/// How many tokens before an error are read again.
const REPLAY_TOKENS: usize = 50_000;
/// After this many errors a parse tries no more repairs, and after that many it gives up.
const MAX_REPAIRS: usize = 500;
const MAX_ERRORS: usize = 20_000;

impl<'r> Run<'r, '_> {
    /// Reports the error at `head`, and replaces the innermost construct that can be recovered at
    /// with an error node.
    #[cold]
    pub(super) fn recover(
        &mut self,
        head: Head,
        last: &mut Option<LastError>,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<Head> {
        let mut top = self.stack.linearize(head.below, true) + 1;
        self.stack.put(top, self.state(head), head.value);
        let again = last.filter(|last| last.at == head.at);
        let (mut checked_to, count) = last.map_or((0, 0), |last| (last.checked_to, last.count));
        let mut repair = None;
        if again.is_none() {
            let mut recognizer = self.replay(top, head.at, *last);
            if head.at >= checked_to && self.lookahead(head.at) != TerminalId::INVALID {
                repair = (count < MAX_REPAIRS).then(|| self.find_repair(&mut recognizer, head.at, top)).flatten();
                let cause = repair.map_or(Cause::Syntax, |repair| Cause::Missing(TokenId::new(repair.at), repair.kind));
                errors.push(Diagnostic { cause, ..self.explain(head, &mut recognizer, repair) });
                checked_to = repair.map_or(0, |repair| repair.reach);
            }
            let follower = self.follower(&mut recognizer, head.at);
            top = follower.map_or(top, |kind| self.finish_construct(Head { below: top - 1, ..head }, kind));
        }
        // A second error at the same token takes that token; at the end it gives up one more level.
        let highest = again.filter(|_| head.at >= self.kinds.len()).map_or(top, |last| top.min(last.below - 1));
        let (below, start, recovery, row) = self.innermost(top, highest, head.at)?;
        let ends_here = repair.is_some_and(|repair| repair.at == head.at && self.only_ends(repair.kind));
        let mut at = if ends_here || head.at >= self.kinds.len() {
            head.at
        } else {
            self.end_of_construct(if again.is_some() { head.at } else { start }, head.at, recovery)
        };
        if again.is_some() && at == head.at && at < self.kinds.len() {
            at += 1;
        }
        if count == MAX_ERRORS {
            errors.push(Diagnostic::error(self.input.tokens.span(TokenId::new(head.at)), "there are too many errors"));
            return None;
        }
        *last = Some(LastError { at, below, checked_to, count: count + usize::from(head.at < self.kinds.len()) });
        Some(Head { below, row, value: self.error_node(start, at), at })
    }

    /// If a construct may have ended just before the error, a token that can follow it.
    fn follower(&self, recognizer: &mut Recognizer<'_>, error: usize) -> Option<TerminalId> {
        // Of several readings the stack has only one, which may be wrong.
        (self.ends(self.kinds[error - 1]) && !recognizer.is_forked()).then_some(())?;
        let terminators = self.input.language.tables.recoveries.iter().flat_map(|recovery| &*recovery.terminators);
        terminators.copied().chain([TerminalId::END]).find(|&kind| recognizer.can_take(kind))
    }

    /// Makes the reductions that `follower` would, so that a whole construct before the error keeps
    /// its tree. Gives the top of the stack.
    fn finish_construct(&mut self, mut head: Head, follower: TerminalId) -> usize {
        let language = self.input.language;
        loop {
            let (state, action) = language.tables.cell(head.row, follower);
            self.stack.put(head.below + 1, state, head.value);
            let Action::Reduce(reduction) = language.tables.action(action) else { return head.below + 1 };
            let below = head.below + 1 - usize::from(reduction.length);
            let popped = &self.stack.values[below + 1..head.below + 2];
            let value = nodes::build(language, self.forest, reduction, popped, head.at);
            head = Head { below, row: language.tables.goto(self.stack.states[below], reduction.column), value, ..head };
        }
    }

    /// The highest entry up to `highest` on which an error node can stand, with the node's first
    /// token, its symbol, and the row that it leads to. An entry in a block that has ended will not do.
    fn innermost(&self, top: usize, highest: usize, error: usize) -> Option<(usize, usize, &'r Recovery, RowId)> {
        let tables = &self.input.language.tables;
        (1..=highest).rev().find_map(|entry| {
            let state = self.stack.states[entry];
            let recovery = tables.recoveries.iter().find(|recovery| tables.has_goto(state, recovery.column))?;
            let start = if entry == top { error } else { self.first_token_of(entry + 1) };
            let closer = self.stack.values[top].as_token().filter(|token| self.closes(self.kinds[token.index()]));
            let opener = closer.and_then(|closer| self.opening(closer.index(), self.kinds[closer]));
            opener
                .is_none_or(|opener| start <= opener.index())
                .then(|| (entry, start, recovery, tables.goto(state, recovery.column)))
        })
    }

    fn first_token_of(&self, entry: usize) -> usize {
        self.forest.nodes().first_token(self.stack.values[entry]).index()
    }

    /// Reads the text before `error` again, from as far back as there is no other error. That also
    /// brings back the stacks that the parser has dropped at the error.
    fn replay(&self, top: usize, error: usize, last: Option<LastError>) -> Recognizer<'_> {
        let earliest = error.saturating_sub(REPLAY_TOKENS).max(last.map_or(0, |last| last.at));
        let after = |entry: usize| match entry {
            _ if entry == top => error,
            1 if last.is_none() => self.first_token_of(2),
            1 => 0,
            _ => self.forest.nodes().end_token(self.stack.values[entry]).index(),
        };
        let entries = (1..=top).rev().map(|entry| (entry, after(entry)));
        let (entry, start) = entries.take_while(|&(_, at)| at >= earliest.max(1)).last().unwrap_or((top, error));
        Recognizer::new(&self.input.language.tables, self.kinds, &self.stack.states[..=entry], start, error)
    }

    /// The token after the construct that begins at `start` and has an error at `error`.
    fn end_of_construct(&self, start: usize, error: usize, recovery: &Recovery) -> usize {
        /// How far to look for the partner of a bracket that cannot end the construct.
        const NEAR: usize = 1000;
        let ends = |kind| recovery.terminators.contains(&kind);
        let mut at = start;
        while let Some(&kind) = self.kinds.get(at) {
            if let Some(close) = self.closer_of(kind) {
                let reach = if ends(close) { self.kinds.len() } else { self.kinds.len().min(at + NEAR) };
                match matching_bracket(&self.kinds[..reach], at, close) {
                    Some(last) => at = last,
                    None if ends(close) => return self.kinds.len(),
                    None => {}
                }
            } else if at >= error && self.ends(kind) && self.closes(kind) {
                return at;
            }
            let last = self.kinds[at];
            at += 1;
            // What follows a closing bracket on its line is a part of the construct; and text that
            // is no token, such as an open string, may have taken the terminator with it.
            let at_line_end = || at == self.kinds.len() || self.begins_line(at);
            let is_end = if self.closes(last) { ends(last) && at_line_end() } else { ends(last) };
            if at > error && (is_end || last == TerminalId::INVALID && at_line_end()) {
                return at;
            }
        }
        at
    }

    fn closer_of(&self, kind: TerminalId) -> Option<TerminalId> {
        self.input.language.tables.brackets.iter().find(|pair| pair.open == kind).map(|pair| pair.close)
    }

    fn closes(&self, kind: TerminalId) -> bool {
        self.input.language.tables.brackets.iter().any(|pair| pair.close == kind)
    }

    /// Whether a token can end a construct that is recovered at.
    fn ends(&self, kind: TerminalId) -> bool {
        self.input.language.tables.recoveries.iter().any(|recovery| recovery.terminators.contains(&kind))
    }

    fn only_ends(&self, kind: TerminalId) -> bool {
        self.ends(kind) && !self.closes(kind)
    }

    /// Whether a line ends between a token and the one before it.
    fn begins_line(&self, at: usize) -> bool {
        let tokens = self.input.tokens;
        let gap = tokens.span(TokenId::new(at - 1)).end as usize..tokens.start(TokenId::new(at)) as usize;
        memchr::memchr2(b'\n', b'\r', &self.input.text[gap]).is_some()
    }
}
