//! A rule that may be wrong, as it is shown at the end of a search.

use super::question;
use crate::citation::Citation;
use crate::trace::{Failure, Key, Origin, Slot, Trace};
use crate::values::Detail;
use secateur_compiler::grammar::Body;

/// A rule that may be wrong.
#[derive(Clone, Debug)]
pub struct Suspect {
    /// The rule.
    pub rule: Citation,
    /// What it gave at one place.
    pub example: Option<String>,
    /// What the reference has in its place.
    pub reference: Option<Citation>,
}

/// One suspect for each rule, in the order of the grammar.
pub(super) fn suspects(trace: &mut Trace<'_>, slots: &[Slot]) -> Vec<Suspect> {
    let mut suspects: Vec<_> = slots.iter().filter_map(|&slot| suspect(trace, slot)).collect();
    suspects.sort_by(|a, b| a.rule.cmp(&b.rule));
    suspects.dedup_by(|a, b| a.rule == b.rule);
    suspects
}

pub(super) fn suspect(trace: &mut Trace<'_>, slot: Slot) -> Option<Suspect> {
    Some(Suspect { rule: trace.cite(slot)?, example: example(trace, slot), reference: None })
}

/// What a rule gave and read.
fn example(trace: &mut Trace<'_>, slot: Slot) -> Option<String> {
    let Origin::Rule(node, rule) = trace.origin(slot) else { return None };
    let (production, keys) = (trace.production(node)?, question::keys_of(trace, [slot]));
    let (detail, mut inputs) = (Detail::new(60, Some(&keys[..]).filter(|keys| !keys.is_empty())), Vec::new());
    if rule.body == Body::Copy {
        let given = trace.grammar.symbols[production.symbol].inherited.iter().map(|&id| node.slot(Key::Inherited(id)));
        let given: Vec<_> = given.map(|input| (trace.name_of(input).to_owned(), input)).collect();
        return Some(format!(
            "on `{}` it gives {}",
            trace.quote(node, 50),
            question::result(trace, slot, &given, detail)
        ));
    }
    for &operand in &rule.operands {
        let name = trace.grammar.operand_name(production, operand);
        inputs.extend(trace.operand_slot(node, operand).map(|input| (name, input)));
    }
    let result = match (slot.key, trace.value(slot)) {
        (Key::Require(_), Ok(_)) => "holds".to_owned(),
        (Key::Require(_), Err(Failure::Cut(..))) => "fails".to_owned(),
        _ => format!("gives {}", question::result(trace, slot, &inputs, detail)),
    };
    let inputs: Vec<_> = inputs
        .iter()
        .map(|(name, input)| format!("{name} = {}", question::result(trace, *input, &[], detail)))
        .collect();
    let from = if inputs.is_empty() { String::new() } else { format!(", from {}", inputs.join(", ")) };
    Some(format!("on `{}` it {result}{from}", trace.quote(node, 50)))
}
