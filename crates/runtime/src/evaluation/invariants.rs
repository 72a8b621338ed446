//! Invariants on attributes. They are checked once the tree is pruned, and only in what is kept.

use super::context::Context;
use super::effects::{Effect, InvariantCheck};
use crate::diagnostic::Diagnostic;
use crate::forest::Ref;
use crate::ids::AttributeId;
use crate::value::{Datum, Value};

/// How many characters of a value a message shows.
const MAX_CHARACTERS: usize = 200;

impl<'a> Context<'a> {
    /// If invariants are being checked, notes that `rule` on `node` gave `value`, or a cell for it.
    #[inline]
    pub fn claim(&mut self, node: Ref, attribute: AttributeId, value: Value<'a>, lazy: bool, rule: &str) {
        if self.check_invariants {
            let (at, rule) = (self.nodes().first_token(node), &*self.store.arena.alloc_str(rule));
            self.effects.push(Effect::InvariantCheck(self.store.arena.alloc(InvariantCheck {
                attribute,
                value,
                lazy,
                at,
                rule,
            })));
        }
    }

    pub(super) fn check_invariant(
        &mut self,
        &InvariantCheck { attribute, value, lazy, at, rule }: &InvariantCheck<'a>,
    ) {
        let declared = &self.input.language.semantics.attributes[attribute];
        let value = if lazy { self.force(value) } else { value };
        if declared.invariant.is_some_and(|holds| !self.evaluator.call(&mut self.store, holds, &[value]).is_true()) {
            let shown: String =
                Datum::new(self.input, declared.ty, value).to_string().chars().take(MAX_CHARACTERS).collect();
            let message = format!("the invariant of `{}` does not hold for {shown}", declared.name);
            self.errors.push(Diagnostic::error(self.span(at), message).note(format!("that is the value of {rule}")));
        }
    }
}
