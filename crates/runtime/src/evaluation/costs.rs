//! Choosing among readings by what they cost, in a grammar that has `cost` rules.
//!
//! The cheapest reading is kept. Another that costs less than [`MARGIN`] more is a *rival*, unless the grammar prefers
//! the kept one to it. Each token that a rival reads differently is *assumed*.

use super::alternatives::Outcome;
use super::context::Context;
use super::effects::Effect;
use super::observer::{Event, Preference};
use crate::forest::{Nodes, Ref};
use crate::ids::{ProductionId, TokenId};
use crate::language::{Form, Syntax};
use smallvec::SmallVec;

/// A reading that costs this much more than another casts no doubt on it.
const MARGIN: i64 = 10;

/// The tokens of a tree, each with a hash of its parent's production and of those of the nodes that begin with it.
fn roles(nodes: Nodes<'_>, syntax: &Syntax, tree: Ref) -> Vec<(TokenId, u64)> {
    let mix = |hash: u64, production: ProductionId| (hash ^ u64::from(production.0)).wrapping_mul(0x100_0000_01b3);
    let (mut found, mut begun) = (Vec::new(), 0);
    let mut work: SmallVec<[_; 32]> = smallvec::smallvec![(tree, ProductionId::ABSENT)];
    while let Some((node, parent)) = work.pop() {
        match (node.as_token(), nodes.production(node)) {
            (Some(token), _) => found.push((token, mix(std::mem::take(&mut begun), parent))),
            (_, ProductionId::ABSENT | ProductionId::LINK) => {}
            (_, own) if syntax.productions[own].form == Form::Node => {
                begun = mix(begun, own);
                work.extend(nodes.children(node).rev().map(|child| (child, own)));
            }
            _ => work.extend(nodes.children(node).rev().map(|child| (child, parent))),
        }
    }
    found
}

impl Context<'_> {
    /// Makes the cheapest of the candidates from `base` on the only outcome. Among equals, preferences decide, and
    /// then their order.
    pub(super) fn keep_cheapest(&mut self, base: usize) {
        let all: SmallVec<[Outcome; 4]> = self.alternatives.candidates.drain(base..).collect();
        let least = all.iter().map(|own| own.cost).min().unwrap_or(0);
        let cheapest = || all.iter().enumerate().filter(|own| own.1.cost == least);
        let is_unbeaten = |own: &(usize, &Outcome)| !cheapest().any(|other| self.beats(other.1.tree, own.1.tree));
        let Some((index, kept)) = cheapest().find(is_unbeaten).or(cheapest().next()) else { return };
        let mut assumed = Vec::new();
        for (_, other) in all.iter().enumerate().filter(|other| other.0 != index) {
            let is_preferred = !kept.unproven && self.beats(kept.tree, other.tree);
            if other.cost - least < MARGIN && !is_preferred {
                self.add_differences(kept.tree, other.tree, &mut assumed);
            }
            if self.is_observed() {
                let side = |own: &Outcome| (own.attempt.alternative, Nodes(&self.tree).production(own.tree));
                let costs = (!is_preferred).then_some([least, other.cost]);
                self.notify(Event::Preferred(Preference { winner: side(kept), loser: side(other), costs }));
            }
        }
        self.notify(Event::Remains(kept.attempt.alternative));
        let (state, mut kept) = (&mut self.alternatives, kept.clone());
        if !assumed.is_empty() {
            let start = state.effects.len();
            state.effects.extend_from_within(kept.effects);
            state.effects.extend(assumed.into_iter().map(Effect::Assumed));
            kept.effects = start..state.effects.len();
        }
        state.outcomes.push(kept);
    }

    /// Adds the tokens of `kept` that `rival` reads differently.
    fn add_differences(&self, kept: Ref, rival: Ref, tokens: &mut Vec<TokenId>) {
        let [own, others] = [kept, rival].map(|tree| roles(Nodes(&self.tree), &self.input.language.syntax, tree));
        tokens.extend(own.iter().filter(|role| others.binary_search(role).is_err()).map(|role| role.0));
    }
}
