//! Saying in a few words what was expected.

use super::recognizer::Recognizer;
use super::repair::Repair;
use super::{Head, Run};
use crate::diagnostic::{Diagnostic, Span, enumerate};
use crate::ids::{StateId, SymbolId, TerminalId, TokenId};

/// The most tokens that a message offers.
const MAX_EXPECTED: usize = 4;
/// How many symbols must end in a word for it to stand for them.
const FAMILY: usize = 4;

impl Run<'_, '_> {
    pub(super) fn explain(&self, head: Head, recognizer: &mut Recognizer<'_>, repair: Option<Repair>) -> Diagnostic {
        // A bracket that is missing before a terminator is reported there, however far the parser got.
        let is_due =
            |repair: &Repair| repair.at < head.at && self.closes(repair.kind) && self.ends(self.kinds[repair.at]);
        let head = Head { at: repair.filter(is_due).map_or(head.at, |repair| repair.at), ..head };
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
            Some((Repair { at, kind, .. }, missing))
                if self.begins_line(at) && self.belongs_before(at, kind, recognizer) =>
            {
                Diagnostic::error(end_before(at), format!("expected {missing} at the end of this line"))
            }
            Some((Repair { at, kind, .. }, missing)) if at == head.at && self.closes(kind) => {
                let error = Diagnostic::error(span, format!("expected {missing}, found {found}"));
                let opening = self.opening(at, kind).into_iter();
                opening.fold(error, |error, open| error.note_at(tokens.span(open), "it would close this bracket"))
            }
            Some((Repair { at, kind, .. }, missing)) if at == head.at && !self.separators().contains(&kind) => {
                Diagnostic::error(span, format!("expected {missing}, found {found}"))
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

    /// Whether a token that is missing between two lines belongs to the first. As in compilers, a
    /// separator does only in a block of plain items.
    fn belongs_before(&self, at: usize, kind: TerminalId, recognizer: &mut Recognizer<'_>) -> bool {
        let is_bracket = self.closes(kind) || self.closer_of(kind).is_some();
        let is_separator = self.separators().contains(&kind) && !self.ends(kind);
        !is_bracket && !(is_separator && (self.closes(self.kinds[at - 1]) || self.is_in_brackets(recognizer)))
    }

    fn describe(&self, kind: TerminalId) -> String {
        self.input.language.lexicon.terminals[kind].describe()
    }

    fn expected(&self, head: Head, recognizer: &mut Recognizer<'_>) -> Option<String> {
        let language = self.input.language;
        let kinds = TerminalId::all(language.lexicon.terminals.len());
        let mut possible: Vec<TerminalId> = kinds.filter(|&kind| recognizer.can_take(kind)).collect();
        if possible.len() > MAX_EXPECTED {
            // After a token that is a symbol by itself, such as an operator, that is reduced first.
            let can_end = possible.iter().any(|&kind| self.ends(kind) || self.closes(kind) || kind == TerminalId::END);
            let name = possible.iter().find(|&&kind| !can_end && !language.lexicon.terminals[kind].literal);
            let later = name.and_then(|&kind| recognizer.state_for(kind));
            if let Some(symbol) = self.awaited(self.state(head)).or_else(|| self.awaited(later?)) {
                return Some(symbol);
            }
            // Where a construct can begin, its end is not what is wanted.
            let begins = self.ends(self.kinds[head.at - 1]);
            let is_inside = possible.iter().any(|&kind| self.closes(kind));
            let separators = if is_inside { self.separators() } else { Vec::new() };
            let is_separator =
                |kind: TerminalId| language.lexicon.terminals[kind].tight_before && separators.contains(&kind);
            possible.retain(|&kind| !begins && (self.ends(kind) || self.closes(kind) || is_separator(kind)));
            possible.sort_by_key(|&kind| !is_separator(kind));
        }
        let words: Vec<String> = possible.iter().map(|&kind| self.describe(kind)).collect();
        (!words.is_empty()).then(|| enumerate(&words, "or"))
    }

    /// What can come in a state, in a word. Many kinds of `expression` are just that.
    fn awaited(&self, state: StateId) -> Option<String> {
        let (tables, symbols) = (&self.input.language.tables, &self.input.language.syntax.symbols);
        let possible = (0..).zip(symbols.iter()).filter(|&(column, _)| tables.has_goto(state, column));
        let last_words: Vec<&str> = possible.filter_map(|(_, symbol)| symbol.name.rsplit('-').next()).collect();
        let counts =
            symbols.iter().map(|symbol| (last_words.iter().filter(|&&word| word == symbol.name).count(), symbol));
        let family = counts.filter(|&(count, _)| count >= FAMILY).max_by_key(|&(count, _)| count).map(|found| found.1);
        let own = tables.awaited[state].checked_sub(1).map(|symbol| &symbols[SymbolId(symbol)]);
        let general =
            own.and_then(|own| symbols.iter().find(|symbol| own.name.rsplit('-').next() == Some(&symbol.name)));
        family.or(general).or(own).map(|symbol| symbol.name.replace('-', " "))
    }
}
