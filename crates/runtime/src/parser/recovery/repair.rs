//! The search for one piece of punctuation that corrects a syntax error.

use super::recognizer::Recognizer;
use super::{Run, matching_bracket};
use crate::ids::{TerminalId, TokenId};
use crate::language::{Brackets, Form};

/// How many tokens before the error a bracket can be missing.
const BACK_TOKENS: usize = 32;
/// How many tokens after the error a repair is tried on.
const AHEAD_TOKENS: usize = 256;

/// With a token of `kind` before the token `at`, all is well before the token `reach`.
#[derive(Clone, Copy)]
pub(super) struct Repair {
    pub(super) at: usize,
    pub(super) kind: TerminalId,
    pub(super) reach: usize,
}

impl Run<'_, '_> {
    /// The repair that gets furthest; among equals, the nearest and the likeliest. It must get to
    /// the end of a construct or of a line.
    pub(super) fn find_repair(&self, recognizer: &mut Recognizer<'_>, error: usize, top: usize) -> Option<Repair> {
        let start = if top > 1 { self.first_token_of(2) } else { error };
        let (terminators, separators) = (self.terminators(), self.separators());
        let pairs = &self.input.language.tables.brackets;
        let brackets = pairs.iter().map(|pair| pair.close).chain(pairs.iter().map(|pair| pair.open));
        let brackets: Vec<TerminalId> = brackets.collect();
        let is_inside = self.is_in_brackets(recognizer);
        let (horizon, mut best) = (error + AHEAD_TOKENS, None::<Repair>);
        let suspect = self.terminator_in_brackets(recognizer);
        for place in suspect.into_iter().chain((0..recognizer.history.len()).rev().take(BACK_TOKENS)) {
            let at = recognizer.history[place].0;
            let kinds = match (at == error, is_inside) {
                (true, true) => [&brackets[..], &separators, &terminators],
                (true, false) => [&brackets[..], &terminators, &separators],
                _ if self.begins_line(at) => [&brackets[..], &terminators, &[]],
                _ => [&brackets[..], &[], &[]],
            };
            // A block that is put in is skipped unread, so it would pass almost anywhere.
            let is_due = at == error || self.begins_line(at);
            let opens_block = |kind| self.closer_of(kind).is_some_and(|close| self.ends(close));
            for &kind in kinds.into_iter().flatten().filter(|&&kind| is_due || !opens_block(kind)) {
                let reach = recognizer.reach(place, kind, horizon);
                let repair = Repair { at, kind, reach };
                if reach > best.map_or(error, |best| best.reach) && self.is_convincing(start, error, repair) {
                    best = Some(repair);
                }
            }
            if best.is_some_and(|best| best.reach == horizon) {
                break;
            }
        }
        best.or_else(|| self.only_repair(recognizer, start, error))
    }

    /// Whether a bracket that is no block could be closed at the error.
    pub(super) fn is_in_brackets(&self, recognizer: &mut Recognizer<'_>) -> bool {
        self.input.language.tables.brackets.iter().any(|pair| !self.ends(pair.close) && recognizer.can_take(pair.close))
    }

    /// The place in the history of the first terminator in a bracket that is still open. A grammar
    /// can allow that, and the parser then gets far before it is stuck.
    fn terminator_in_brackets(&self, recognizer: &Recognizer<'_>) -> Option<usize> {
        // For each open bracket, whether it is a block, and its first terminator.
        let mut open: Vec<(bool, Option<usize>)> = Vec::new();
        for (place, pair) in recognizer.history.windows(2).enumerate().filter(|(_, pair)| pair[0].0 + 1 == pair[1].0) {
            let kind = self.kinds[pair[0].0];
            if let Some(close) = self.closer_of(kind) {
                open.push((self.ends(close), None));
            } else if self.closes(kind) {
                open.pop();
            } else if let Some((false, first)) = open.last_mut().filter(|_| self.ends(kind)) {
                first.get_or_insert(place);
            }
        }
        open.into_iter().find_map(|(_, first)| first)
    }

    /// Any other punctuation at the error is a repair only if it is the only one.
    fn only_repair(&self, recognizer: &mut Recognizer<'_>, start: usize, error: usize) -> Option<Repair> {
        let terminals = &self.input.language.lexicon.terminals;
        let marks = TerminalId::all(terminals.len()).filter(|&kind| terminals[kind].literal && !terminals[kind].named);
        let (place, horizon) = (recognizer.history.len() - 1, error + AHEAD_TOKENS);
        let repairs = marks.map(|kind| Repair { at: error, kind, reach: recognizer.reach(place, kind, horizon) });
        let mut repairs = repairs.filter(|&repair| repair.reach > error && self.is_convincing(start, error, repair));
        repairs.next().filter(|_| repairs.next().is_none())
    }

    /// `start` is the first token of the parse.
    fn is_convincing(&self, start: usize, error: usize, Repair { at, kind, reach }: Repair) -> bool {
        let is_far = reach > self.kinds.len() || reach == error + AHEAD_TOKENS;
        let passes_end = || (error..reach).any(|at| self.ends(self.kinds[at]) || self.begins_line(at + 1));
        // What follows a block that begins at the error may well belong to the same construct.
        let stops_after_block = || {
            self.closer_of(self.kinds[error])
                .is_some_and(|close| self.ends(close) && matching_bracket(self.kinds, error, close) == Some(reach - 1))
        };
        let ends_line = self.only_ends(kind) && self.begins_line(at) && reach >= error + 3;
        if !is_far && (!(ends_line || passes_end()) || stops_after_block()) {
            return false;
        }
        let brackets = &self.input.language.tables.brackets;
        let Some(&Brackets { open, close }) = brackets.iter().find(|pair| [pair.open, pair.close].contains(&kind))
        else {
            return true;
        };
        // A bracket must be one of which the text has too few. Two faults can cancel out in the whole
        // text, but the trial has not seen far enough to judge a block.
        let lacks = |kinds: &[TerminalId]| {
            let count = |kind| kinds.iter().filter(|&&other| other == kind).count();
            count(kind) < count(if kind == open { close } else { open })
        };
        let first = self.kinds[..at].iter().rposition(|&kind| self.ends(kind)).unwrap_or(0);
        let mut ends = (error..self.kinds.len()).filter(|&at| self.ends(self.kinds[at]));
        let last =
            ends.next().map_or(self.kinds.len(), |next| ends.take_while(|&at| at < reach).last().unwrap_or(next));
        !self.ends(close) && lacks(&self.kinds[first..last]) || lacks(&self.kinds[start..])
    }

    fn terminators(&self) -> Vec<TerminalId> {
        let recoveries = self.input.language.tables.recoveries.iter();
        let all = recoveries.flat_map(|recovery| recovery.terminators.iter().copied());
        self.punctuation(all.filter(|&kind| !self.closes(kind)))
    }

    pub(super) fn separators(&self) -> Vec<TerminalId> {
        let lists = self.input.language.syntax.productions.iter().filter(|each| each.form == Form::Append);
        self.punctuation(lists.filter(|list| list.children.len() == 3).filter_map(|list| list.children[1].terminal))
    }

    fn punctuation(&self, kinds: impl Iterator<Item = TerminalId>) -> Vec<TerminalId> {
        let mut kinds: Vec<_> = kinds.filter(|&kind| self.input.language.lexicon.terminals[kind].literal).collect();
        kinds.sort_unstable();
        kinds.dedup();
        kinds
    }

    /// The bracket before `at` that `close` would close.
    pub(super) fn opening(&self, at: usize, close: TerminalId) -> Option<TokenId> {
        let open = self.input.language.tables.brackets.iter().find(|pair| pair.close == close)?.open;
        let mut depth = 1;
        let found = self.kinds[..at].iter().rposition(|&kind| {
            depth = depth + usize::from(kind == close) - usize::from(kind == open);
            depth == 0
        });
        found.map(TokenId::new)
    }
}
