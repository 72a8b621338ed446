//! Why a reading was cut or a node has failed, with the places in the text that bear on it.

use crate::citation::Citation;
use crate::readings::in_words;
use crate::subject::escape_controls;
use crate::trace::{Failure, Fate, Kind, NodeId, Origin, ROOT, Slot, Trace};
use crate::values::Detail;
use secateur_compiler::grammar::Target;
use secateur_compiler::types::Type;
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::TokenId;

const MAX_LOOKUPS: usize = 4;

/// A remark, and the text that it is about.
type Note = (String, Option<Span>);

pub(crate) struct Reason {
    pub(crate) message: String,
    pub(crate) rule: Option<Citation>,
    /// What decided it, and where.
    pub(crate) notes: Vec<Note>,
}

impl Trace<'_> {
    /// What became of one of [`Trace::readings`], and the node of which that is said.
    pub(crate) fn final_fate(&mut self, mut reading: NodeId) -> (Fate, NodeId) {
        let mut worst = (Fate::Kept, reading);
        while self.node(self.node(reading).parent).kind == Kind::Ambiguity {
            match self.fate(reading) {
                Fate::Kept => {}
                Fate::Undecided => worst = (Fate::Undecided, reading),
                lost => return (lost, reading),
            }
            reading = self.node(reading).parent;
        }
        worst
    }

    /// Why a reading is gone, if it is.
    pub(crate) fn why_lost(&mut self, reading: NodeId) -> Option<Reason> {
        match self.final_fate(reading) {
            (Fate::Kept | Fate::Undecided, _) => None,
            (Fate::Cut(failure), _) => Some(self.why_failed(failure)),
            (Fate::Beaten(winner), loser) => Some(Reason {
                message: match self.defeat(loser).and_then(|own| own.costs) {
                    Some([kept, own]) if kept == own => {
                        format!("it costs {own} too, and the first such reading is assumed")
                    }
                    Some([kept, own]) => {
                        format!("it takes more guessing: it costs {own}, and the one that is kept {kept}")
                    }
                    None => format!("the grammar prefers {} where both are possible", in_words(&self.title(winner))),
                },
                rule: self.cite_defeat(loser),
                notes: Vec::new(),
            }),
        }
    }

    pub(crate) fn why_failed(&mut self, failure: Failure) -> Reason {
        let slot = failure.slot();
        let (message, mut notes) = match failure {
            Failure::Cut(..) => self.require_message(slot).unwrap_or_default(),
            Failure::Fault(_, why) => (format!("a rule has no result: {why}"), Vec::new()),
            Failure::Cycle(_) => (format!("`{}` depends on itself", self.name_of(slot)), Vec::new()),
            Failure::Undecided(_) => {
                ("several readings remain, and no rule chooses between them".to_owned(), Vec::new())
            }
        };
        if notes.is_empty() && matches!(failure, Failure::Cut(..)) {
            notes = self.lookup_notes(slot);
        }
        let rule = if let Failure::Undecided(_) = failure { None } else { self.cite(slot) };
        Reason { message, rule, notes }
    }

    /// What is wrong with a node that has a syntax error, and where.
    pub(crate) fn syntax_error(&self, node: NodeId) -> (String, Span) {
        let (span, next) = (self.span(node), self.subject.tokens.start(TokenId(self.node(node).tokens().end)));
        let errors = self.syntax_errors().filter(|error| (span.start..=next).contains(&error.span.start));
        errors
            .min()
            .map_or(("it has a syntax error".to_owned(), span), |error| (escape_controls(&error.message), error.span))
    }

    /// The message of a `require`, and its note.
    pub(crate) fn require_message(&mut self, slot: Slot) -> Option<(String, Vec<Note>)> {
        let Origin::Rule(node, rule) = self.origin(slot) else { return None };
        let Target::Require { message, .. } = rule.target else { return None };
        let arguments = self.arguments(node, rule).ok()?;
        let Ok(parts) = self.call(slot, message, &arguments) else {
            return Some(("a `require` fails here, and its message has no value".to_owned(), Vec::new()));
        };
        let place = Some(parts.field(2))
            .filter(|place| place.is_true())
            .map(|place| self.subject.tokens.span(place.as_token()));
        let note = place.map(|place| (escape_controls(parts.field(1).as_text()), Some(place)));
        Some((escape_controls(parts.field(0).as_text()), note.into_iter().collect()))
    }

    /// For a `require` with no note: what it found in maps, and the text that put it there.
    pub(crate) fn lookup_notes(&mut self, slot: Slot) -> Vec<Note> {
        let mut lookups = self.lookups(slot);
        // A key that is a mere number says nothing, unless it leads somewhere.
        lookups.retain(|lookup| lookup.found.is_some() || *lookup.key.0 != Type::Int);
        let mut notes = Vec::new();
        for lookup in lookups.into_iter().take(MAX_LOOKUPS) {
            let (within, detail) = (self.name_of(lookup.within), Detail::new(80, None));
            let key = self.show(lookup.key.0, lookup.key.1, detail).replace('\'', "`");
            let Some((ty, found)) = lookup.found else {
                notes.push((format!("there is no {key} in `{within}` here"), None));
                continue;
            };
            let entry = format!("in `{within}`, {key} is {}", self.show(ty, found, detail));
            notes.push(
                match self.binder(lookup).filter(|binder| binder.node != ROOT).map(|binder| self.defining_node(binder))
                {
                    Some(node) => (format!("{entry}, from this text"), Some(self.span(node))),
                    None => (format!("{entry}, from the start"), None),
                },
            );
        }
        notes
    }
}
