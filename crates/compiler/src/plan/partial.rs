//! Plans for a grammar whose rules cannot all be scheduled, such as one with a cycle. They serve the debugger.

use super::passes::plan;
use super::procedure::Plans;
use crate::check::non_circular;
use crate::errors::Errors;
use crate::expression::{Expression, Function};
use crate::grammar::{Body, Grammar, Rule};
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::FunctionId;

mod stub {
    secateur_runtime::natives! {
        partial fn unscheduled(store) { store.fault("it lies on a cycle, or has no place in the order of the rules") }
    }
}

/// Schedules a grammar for which that has given `errors`. The rules that errors point at are replaced with a
/// call that reads nothing and has no result, until there are none. The grammar gets its rules back.
pub(crate) fn partial(
    grammar: &mut Grammar,
    transparent: &[bool],
    aliasing: bool,
    mut errors: Errors,
) -> Result<Plans, Errors> {
    let written: Vec<Vec<Rule>> = grammar.productions.iter().map(|production| production.rules.clone()).collect();
    let stub = FunctionId::new(grammar.functions.len());
    let body = Expression::Native(&stub::NATIVES[0], Vec::new());
    grammar.functions.push(Function { fallible: true, ..Function::new(0, 0, body) });
    let plans = loop {
        let is_blamed = |span: Span| errors.iter().any(|error| error.span == span);
        if !replace(grammar, transparent, stub, is_blamed) && !replace(grammar, transparent, stub, |_| true) {
            break Err(errors);
        }
        match non_circular(grammar).and_then(|dependencies| plan(grammar, &dependencies, transparent, aliasing)) {
            Ok(plans) => break Ok(Plans { is_partial: true, ..plans }),
            Err(more) => errors = more,
        }
    };
    grammar.productions.iter_mut().zip(written).for_each(|(production, rules)| production.rules = rules);
    plans
}

/// Makes each rule call `stub` whose own span, or whose production's, is blamed. Says whether any has changed.
fn replace(grammar: &mut Grammar, transparent: &[bool], stub: FunctionId, is_blamed: impl Fn(Span) -> bool) -> bool {
    let mut has_changed = false;
    for (production, _) in grammar.productions.iter_mut().zip(transparent).filter(|(_, transparent)| !**transparent) {
        for rule in production.rules.iter_mut().filter(|rule| !rule.operands.is_empty()) {
            if is_blamed(production.span) || rule.span.is_some_and(&is_blamed) {
                (rule.body, rule.operands, has_changed) = (Body::Call(stub), Vec::new(), true);
            }
        }
    }
    has_changed
}
