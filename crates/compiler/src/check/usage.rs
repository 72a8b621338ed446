//! Attributes that nothing uses.

use crate::errors::Errors;
use crate::grammar::{Grammar, Operand};
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::ids::AttributeId;

/// Warns of each attribute that no written rule reads, and that does not come out at the root.
pub fn unused_attributes(grammar: &Grammar) -> Errors {
    let mut used = vec![false; grammar.attributes.len()];
    for rule in
        grammar.own_productions().iter().flat_map(|production| &production.rules).filter(|rule| rule.span.is_some())
    {
        for operand in &rule.operands {
            if let &Operand::Attribute(_, attribute, _) = operand {
                used[attribute] = true;
            }
        }
    }
    let origins = grammar.attributes.iter().flat_map(|attribute| &attribute.remote).flat_map(|remote| &remote.origins);
    let results = grammar.symbols[grammar.start].synthesized.iter().copied();
    origins.map(|origin| origin.attribute).chain(results).for_each(|attribute| used[attribute] = true);
    let unused = AttributeId::all(used.len()).filter(|&id| !used[id]).map(|id| &grammar.attributes[id]);
    let warn = |attribute: &crate::grammar::Attribute| {
        Diagnostic::warning(
            attribute.span,
            format!("no rule reads `{}`, and it does not reach the root", attribute.name),
        )
    };
    unused.filter(|attribute| attribute.remote.is_none()).map(warn).collect()
}
