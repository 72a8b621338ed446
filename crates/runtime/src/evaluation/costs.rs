//! Choosing among readings by what they cost, in a grammar that has `cost` rules.
//!
//! The cheapest reading is kept. Another that costs less than [`MARGIN`] more is a *rival*, unless the grammar prefers
//! the kept one to it. Each token that a rival reads differently is *assumed*.

use super::alternatives::{Outcome, Role};
use super::context::Context;
use super::effects::Effect;
use super::observer::{Event, Preference};
use crate::forest::{Nodes, Ref};
use crate::ids::{ProductionId, TokenId};
use crate::language::{Form, Syntax};
use smallvec::SmallVec;

/// A reading that costs this much more than another casts no doubt on it.
const MARGIN: i64 = 10;

/// Puts into `found` the tokens of a tree, in order, each with a hash of its parent's production and of those of the
/// nodes that begin with it. `work` is empty before and after.
fn list_roles(
    nodes: Nodes<'_>,
    syntax: &Syntax,
    tree: Ref,
    work: &mut Vec<(Ref, ProductionId)>,
    found: &mut Vec<Role>,
) {
    let mix = |hash: u64, production: ProductionId| (hash ^ u64::from(production.0)).wrapping_mul(0x100_0000_01b3);
    let mut begun = 0;
    found.clear();
    work.push((tree, ProductionId::ABSENT));
    while let Some((node, mut parent)) = work.pop() {
        if let Some(token) = node.as_token() {
            found.push((token, mix(std::mem::take(&mut begun), parent)));
        } else if let own = nodes.production(node)
            && !matches!(own, ProductionId::ABSENT | ProductionId::LINK)
        {
            if syntax.productions[own].form == Form::Node {
                (begun, parent) = (mix(begun, own), own);
            }
            nodes
                .children(node)
                .rev()
                .filter(|&child| child != Ref::ABSENT)
                .for_each(|child| work.push((child, parent)));
        }
    }
}

/// The nodes of a tree, each with a hash of where its children begin and where it ends; sorted.
fn outlines(nodes: Nodes<'_>, syntax: &Syntax, tree: Ref) -> Vec<(TokenId, ProductionId, u64)> {
    let mix = |hash: u64, token: TokenId| (hash ^ u64::from(token.0)).wrapping_mul(0x100_0000_01b3);
    // `None` ends the innermost of the nodes that are `open`. Those from `begun` on have no token yet.
    let (mut found, mut work, mut begun, mut last) = (Vec::new(), vec![Some(tree)], 0, TokenId(0));
    let mut open: Vec<(TokenId, ProductionId, u64)> = Vec::new();
    while let Some(step) = work.pop() {
        let Some(node) = step else {
            found.extend(open.pop().filter(|_| open.len() < begun).map(|own| (own.0, own.1, mix(own.2, last))));
            begun = begun.min(open.len());
            continue;
        };
        match (node.as_token(), nodes.production(node)) {
            (Some(token), _) => {
                open[begun..].iter_mut().for_each(|own| own.0 = token);
                open[begun.saturating_sub(1)..].iter_mut().for_each(|own| own.2 = mix(own.2, token));
                (begun, last) = (open.len(), token);
            }
            (_, ProductionId::ABSENT | ProductionId::LINK) => {}
            (_, own) => {
                if syntax.productions[own].form == Form::Node {
                    open.push((TokenId(0), own, 0));
                    work.push(None);
                }
                work.extend(nodes.children(node).rev().map(Some));
            }
        }
    }
    found.sort_unstable();
    found
}

impl<'a> Context<'a> {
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
            state.effects.extend(assumed);
            kept.effects = start..state.effects.len();
        }
        state.outcomes.push(kept);
    }

    /// Adds the tokens of `kept` that `rival` reads differently; and if they are asked for, the nodes that one has alone.
    fn add_differences(&mut self, kept: Ref, rival: Ref, effects: &mut Vec<Effect<'a>>) {
        let (nodes, syntax) = (Nodes(&self.tree), &self.input.language.syntax);
        let (work, [own, others]) = &mut self.alternatives.roles;
        list_roles(nodes, syntax, kept, work, own);
        list_roles(nodes, syntax, rival, work, others);
        // Both mostly have the same tokens.
        let differs =
            |&(index, role): &(usize, &Role)| others.get(index) != Some(role) && others.binary_search(role).is_err();
        effects.extend(own.iter().enumerate().filter(differs).map(|(_, role)| Effect::Assumed(role.0)));
        if self.disputed.is_some() {
            let both = [kept, rival].map(|tree| outlines(nodes, syntax, tree));
            let is_disputed = |node: &&_| both.iter().any(|all| all.binary_search(node).is_err());
            effects.extend(both.iter().flatten().filter(is_disputed).map(|node| Effect::Disputed(node.0, node.1)));
        }
    }
}
