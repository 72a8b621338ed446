//! The search for one piece of punctuation that mends a syntax error.

use super::Run;
use super::recognizer::Recognizer;
use crate::ids::{TerminalId, TokenId};
use crate::language::{Brackets, Form};

/// How many tokens before the error a bracket can be missing.
const BACK_TOKENS: usize = 32;
/// How many tokens after the error a repair is tried on.
const AHEAD_TOKENS: usize = 64;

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
    pub(super) fn find_repair(&self, recognizer: &mut Recognizer<'_>, error: usize) -> Option<Repair> {
        let (terminators, separators) = (self.terminators(), self.separators());
        let pairs = &self.input.language.tables.brackets;
        let brackets = pairs.iter().map(|pair| pair.close).chain(pairs.iter().map(|pair| pair.open));
        let brackets: Vec<TerminalId> = brackets.collect();
        let (horizon, mut best) = (error + AHEAD_TOKENS, None::<Repair>);
        for place in (0..recognizer.history.len()).rev().take(BACK_TOKENS) {
            let at = recognizer.history[place].0;
            let kinds = match (self.begins_line(at) || at == self.kinds.len(), at == error) {
                (true, true) => [&terminators[..], &brackets, &separators],
                (false, true) => [&brackets[..], &terminators, &separators],
                (true, false) => [&terminators[..], &brackets, &[]],
                (false, false) => [&brackets[..], &[], &[]],
            };
            for &kind in kinds.into_iter().flatten() {
                let reach = recognizer.reach(place, kind, horizon);
                let is_better = reach > best.map_or(error, |best| best.reach);
                if is_better && self.convinces(error, reach) && self.restores_balance(kind) {
                    best = Some(Repair { at, kind, reach });
                }
            }
            if best.is_some_and(|best| best.reach == horizon) {
                break;
            }
        }
        best
    }

    fn convinces(&self, error: usize, reach: usize) -> bool {
        reach > self.kinds.len()
            || reach == error + AHEAD_TOKENS
            || (error..reach).any(|at| self.ends(self.kinds[at]) || self.begins_line(at + 1))
    }

    /// A bracket that can end a construct reaches further than a trial looks, so it is put in only
    /// where the text has too few of its kind.
    fn restores_balance(&self, kind: TerminalId) -> bool {
        let brackets = &self.input.language.tables.brackets;
        let Some(&Brackets { open, close }) = brackets.iter().find(|pair| [pair.open, pair.close].contains(&kind))
        else {
            return true;
        };
        let all = self.input.tokens.kinds();
        let count = |kind| all.iter().filter(|&&other| other == kind).count();
        !self.ends(close) || count(kind) < count(if kind == open { close } else { open })
    }

    fn terminators(&self) -> Vec<TerminalId> {
        let recoveries = self.input.language.tables.recoveries.iter();
        let all = recoveries.flat_map(|recovery| recovery.terminators.iter().copied());
        self.punctuation(all.filter(|&kind| !self.closes(kind)))
    }

    fn separators(&self) -> Vec<TerminalId> {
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
