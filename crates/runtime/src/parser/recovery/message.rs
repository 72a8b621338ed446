//! Saying in a few words what was expected.

use super::recognizer::Recognizer;
use super::repair::Repair;
use super::{Head, Run};
use crate::diagnostic::{Diagnostic, Span, enumerate};
use crate::ids::{SymbolId, TerminalId, TokenId};

/// The most tokens that a message offers.
const MOST_EXPECTED: usize = 4;

impl Run<'_, '_> {
    pub(super) fn explain(&self, head: Head, recognizer: &mut Recognizer<'_>, repair: Option<Repair>) -> Diagnostic {
        let (tokens, token) = (self.input.tokens, TokenId::new(head.at));
        let end_before = |at: usize| {
            let end = tokens.span(TokenId::new(at - 1)).end;
            Span::new(end, end)
        };
        let (span, found) = if token.0 < tokens.all().end {
            let text = self.input.bytes(token);
            let shown = String::from_utf8_lossy(&text[..text.len().min(40)]);
            (tokens.span(token), format!("`{}`", shown.lines().next().unwrap_or_default()))
        } else {
            (end_before(head.at), "the end of the input".to_owned())
        };
        match repair.map(|repair| (repair, self.describe(repair.kind))) {
            // The next token may be lines away, or in another file.
            Some((Repair { at, kind, .. }, missing)) if self.only_ends(kind) && self.begins_line(at) => {
                Diagnostic::error(end_before(at), format!("expected {missing} at the end of this line"))
            }
            Some((Repair { at, kind, .. }, missing)) if at == head.at && self.closes(kind) => {
                let error = Diagnostic::error(span, format!("expected {missing}, found {found}"));
                let opening = self.opening(at, kind).into_iter();
                opening.fold(error, |error, open| error.note_at(tokens.span(open), "it would close this bracket"))
            }
            _ => {
                let error = match self.expected(head, recognizer) {
                    Some(expected) => Diagnostic::error(span, format!("expected {expected}, found {found}")),
                    None => Diagnostic::error(span, format!("{found} cannot stand here")),
                };
                let earlier = repair.filter(|repair| repair.at < head.at).into_iter();
                earlier.fold(error, |error, Repair { at, kind, .. }| {
                    error.note_at(end_before(at), format!("a {} may be missing here", self.describe(kind)))
                })
            }
        }
    }

    fn describe(&self, kind: TerminalId) -> String {
        self.input.language.lexicon.terminals[kind].describe()
    }

    fn expected(&self, head: Head, recognizer: &mut Recognizer<'_>) -> Option<String> {
        let language = self.input.language;
        let kinds = TerminalId::all(language.lexicon.terminals.len());
        let mut possible: Vec<TerminalId> = kinds.filter(|&kind| recognizer.can_take(kind)).collect();
        if possible.len() > MOST_EXPECTED {
            if let Some(symbol) = language.tables.awaited[self.state(head)].checked_sub(1) {
                return Some(language.syntax.symbols[SymbolId(symbol)].name.replace('-', " "));
            }
            // Where a construct can begin, its end is not what is wanted.
            let start = |recovery: &crate::language::Recovery| language.tables.goto(self.state(head), recovery.column);
            let begins = language.tables.recoveries.iter().any(|recovery| start(recovery).0 != 0);
            possible.retain(|&kind| !begins && (self.ends(kind) || self.closes(kind)));
        }
        let words: Vec<String> = possible.iter().map(|&kind| self.describe(kind)).collect();
        (!words.is_empty()).then(|| enumerate(&words, "or"))
    }
}
