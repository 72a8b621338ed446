//! The pieces of the grammar that are behind the values and the decisions of a trace.

use super::decisions::Fate;
use super::keys::{Key, Slot};
use super::nodes::{Kind, NodeId};
use super::provenance::Origin;
use super::state::Trace;
use crate::citation::Citation;
use secateur_runtime::evaluation::Preference;

impl Trace<'_> {
    /// The piece of the grammar that gives a slot its value. For `ok` that is the production, and at
    /// an ambiguity the `prefer` that decided, if one did.
    pub(crate) fn cite(&mut self, slot: Slot) -> Option<Citation> {
        let rules = self.subject.rules;
        match (self.origin(slot), self.node(slot.node).kind) {
            (Origin::Rule(node, rule), _) => Some(rules.cite_rule(self.production(node)?, rule)),
            (Origin::Initial(attribute), _) => {
                let attribute = &self.grammar.attributes[attribute];
                let value = attribute.initial.map(|_| rules.cite(attribute.initial_span))?;
                Some(Citation { text: format!("attribute {} from {}", attribute.name, value.text), ..value })
            }
            (Origin::Checks, Kind::Ambiguity) if slot.key == Key::Ok => {
                self.children(slot.node).find_map(|reading| self.cite_defeat(reading))
            }
            (Origin::Checks, _) => Some(rules.cite_production(self.production(slot.node)?)),
            (Origin::Passed(_), _) => None,
        }
    }

    /// The `prefer` by which a reading lost.
    pub(crate) fn cite_defeat(&mut self, reading: NodeId) -> Option<Citation> {
        let Fate::Beaten(_) = self.fate(reading) else { return None };
        let Preference { winner: (_, winner), loser: (_, loser), costs: None } = self.defeat(reading)? else {
            return None;
        };
        self.preferences
            .entry((winner, loser))
            .or_insert_with(|| self.subject.rules.cite_preference(winner, loser))
            .clone()
    }
}
