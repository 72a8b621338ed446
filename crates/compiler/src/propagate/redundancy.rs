//! Written rules that the propagator would have made.

use super::flow::Flow;
use crate::errors::Errors;
use crate::grammar::{Body, Grammar, Operand, Production, Rule, Side};
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::{AttributeId, ProductionId};
use std::collections::BTreeMap;

/// Warns of each rule that could be left out on every production that it is on.
pub(super) fn needless_rules(grammar: &Grammar, uses: &[Vec<(ProductionId, usize)>], flows: &[Flow]) -> Errors {
    let mut rules = BTreeMap::<(Span, AttributeId), Vec<(&Production, &Rule)>>::new();
    for production in grammar.own_productions() {
        for rule in &production.rules {
            if let (Some(span), Some(Operand::Attribute(_, attribute, _))) = (rule.span, rule.defined()) {
                rules.entry((span, attribute)).or_default().push((production, rule));
            }
        }
    }
    rules.retain(|&(span, id), all| {
        // Where a child gets a rule, its forward no longer shares it.
        let is_made = |flow: &Flow, &(production, rule): &(&Production, &Rule)| {
            let Some(target @ Operand::Attribute(place, ..)) = rule.defined() else { return false };
            let is_free = production.forward.is_none() && !production.overriding.contains(&target);
            is_free && flow.derive(grammar, production, place).is_ok_and(|made| is_same(grammar, rule, made))
        };
        all.iter().all(|each| is_made(&flows[id], each)) && {
            let without = Flow::new(grammar, uses, id, Some(span));
            let hands_on = |rule: &Rule| matches!(rule.operands[..], [Operand::Attribute(_, _, Side::Inherited)]);
            all.iter().all(|each| is_made(&without, each) && (hands_on(each.1) || without.sources == flows[id].sources))
        }
    });
    rules
        .keys()
        .map(|&(span, _)| Diagnostic::warning(span, "the propagator would make this rule: it can be left out"))
        .collect()
}

fn is_same(grammar: &Grammar, rule: &Rule, (body, operands): (Body, Vec<Operand>)) -> bool {
    let functions = &grammar.functions;
    operands == rule.operands
        && match (rule.body, body) {
            (Body::Call(own), Body::Call(made) | Body::Combine(made)) => functions[own].body == functions[made].body,
            (own, made) => own == made,
        }
}
