//! Syntax errors: saying what was expected, and going on after the construct that holds the error.

use super::{Head, Run, partner};
use crate::diagnostic::{Diagnostic, Span, enumerate};
use crate::ids::{RowId, SymbolId, TerminalId, TokenId};
use crate::language::{Action, Recovery, Special};

/// Where the parser went on after the last error.
#[derive(Clone, Copy)]
pub(super) struct Resumed {
    at: usize,
    below: usize,
}

/// The most tokens that a message offers.
const MOST_EXPECTED: usize = 4;

impl Run<'_, '_> {
    /// Reports the error at `head`, and replaces the innermost construct that can be recovered at
    /// with an error node.
    pub(super) fn recover(
        &mut self,
        head: Head,
        last: &mut Option<Resumed>,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<Head> {
        let tables = &self.input.language.tables;
        let again = last.filter(|last| last.at == head.at);
        if again.is_none() && self.lookahead(head.at) != TerminalId::INVALID {
            errors.push(self.explain(head));
        }
        let top = self.stack.straighten(head.below, true) + 1;
        self.stack.put(top, self.state(head), head.value);
        // A second error at the same token takes that token; at the end it gives up one more level.
        let highest = again.filter(|_| head.at >= self.kinds.len()).map_or(top + 1, |last| last.below);
        let (below, recovery, row) = (1..highest.min(top + 1)).rev().find_map(|entry| {
            let goto = |recovery: &Recovery| tables.goto(self.stack.states[entry], recovery.column);
            let recovery = tables.recoveries.iter().find(|recovery| goto(recovery) != RowId(0))?;
            Some((entry, recovery, goto(recovery)))
        })?;
        let start =
            if below == top { head.at } else { self.forest.nodes().first_token(self.stack.values[below + 1]).index() };
        let mut at = self.end_of_construct(start, head.at, recovery);
        if again.is_some() && at == head.at && at < self.kinds.len() {
            at += 1;
        }
        *last = Some(Resumed { at, below });
        Some(Head { below, row, value: self.error_node(start, at), at })
    }

    /// The token after the construct that begins at `start` and has an error at `error`.
    fn end_of_construct(&self, start: usize, error: usize, recovery: &Recovery) -> usize {
        /// How far to look for the partner of a bracket that cannot end the construct.
        const NEAR: usize = 1000;
        let brackets = &self.input.language.tables.brackets;
        let ends = |kind| recovery.terminators.contains(&kind);
        let closes = |kind| brackets.iter().any(|pair| pair.close == kind);
        let mut at = start;
        while let Some(&kind) = self.kinds.get(at) {
            if let Some(pair) = brackets.iter().find(|pair| pair.open == kind) {
                let reach = if ends(pair.close) { self.kinds.len() } else { self.kinds.len().min(at + NEAR) };
                at = partner(&self.kinds[..reach], at, pair.close).unwrap_or(at);
            } else if at >= error && ends(kind) && closes(kind) {
                return at;
            }
            let last = self.kinds[at];
            at += 1;
            if at > error && ends(last) {
                let next = self.lookahead(at);
                return at + usize::from(closes(last) && ends(next) && !closes(next));
            }
        }
        at
    }

    fn explain(&self, head: Head) -> Diagnostic {
        let (tokens, token) = (self.input.tokens, TokenId::new(head.at));
        let (span, found) = if head.at < self.kinds.len() {
            let text = self.input.bytes(token);
            let shown = String::from_utf8_lossy(&text[..text.len().min(40)]);
            (tokens.span(token), format!("`{}`", shown.lines().next().unwrap_or_default()))
        } else {
            let end = tokens.span(TokenId(token.0 - 1)).end;
            (Span::new(end, end), "the end of the input".to_owned())
        };
        match self.expected(head) {
            Some(expected) => Diagnostic::error(span, format!("expected {expected}, found {found}")),
            None => Diagnostic::error(span, format!("{found} cannot stand here")),
        }
    }

    fn expected(&self, head: Head) -> Option<String> {
        let language = self.input.language;
        let tables = &language.tables;
        let mut possible: Vec<TerminalId> =
            TerminalId::all(tables.width).filter(|&kind| self.can_take(head, kind)).collect();
        if possible.len() > MOST_EXPECTED {
            if let Some(symbol) = tables.awaited[self.state(head)].checked_sub(1) {
                return Some(language.syntax.symbols[SymbolId(symbol)].name.replace('-', " "));
            }
            let ends = |kind: &TerminalId| tables.recoveries.iter().any(|recovery| recovery.terminators.contains(kind));
            possible.retain(|kind| ends(kind) || tables.brackets.iter().any(|pair| pair.close == *kind));
        }
        let words: Vec<String> = possible.iter().map(|&kind| language.lexicon.terminals[kind].describe()).collect();
        (!words.is_empty()).then(|| enumerate(&words, "or"))
    }

    /// Whether the stack at `head` can take `kind`, after whatever reductions that calls for.
    fn can_take(&self, head: Head, kind: TerminalId) -> bool {
        let tables = &self.input.language.tables;
        let mut work = vec![(head.below, tables.cell(head.row, kind).1)];
        let mut seen = hashbrown::HashSet::new();
        while let Some((below, action)) = work.pop() {
            match tables.action(action) {
                _ if !seen.insert((below, action)) => {}
                Action::Special(Special::Error) => {}
                Action::Special(Special::Conflict(actions)) => {
                    work.extend(actions.iter().map(|&action| (below, action)))
                }
                Action::Reduce(reduction) => {
                    let down = |entry, _| self.stack.follow(&mut self.stack.links(entry)).map_or(entry, |link| link.0);
                    let entry = (1..reduction.length).fold(below, down);
                    work.push((entry, tables.cell(tables.goto(self.stack.states[entry], reduction.column), kind).1));
                }
                _ => return true,
            }
        }
        false
    }
}
