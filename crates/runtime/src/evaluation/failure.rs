//! Why a node is not ok, and what becomes of that outside any ambiguity.

use super::context::Context;
use super::effects::{Effect, Mark};
use super::observer::Event;
use super::visit::Failure;
use crate::diagnostic::{Diagnostic, Span};
use crate::forest::Ref;
use crate::ids::{FunctionId, ProductionId, SymbolId, TokenId};
use crate::value::Value;

impl<'a> Context<'a> {
    /// Fails the visit to `node`, since a `require` does not hold. `message` gives a record of the
    /// text, the text of a note and the note's token. `at` is the token to blame, if there is one.
    #[inline(never)]
    pub fn cut(&mut self, node: Ref, at: Value<'a>, message: FunctionId, arguments: &[Value<'a>]) -> Ref {
        let at = if at.is_true() { self.store.token(at) } else { self.nodes().first_token(node) };
        // The function that gave `at` may have had no result.
        self.store.take_fault();
        self.failure = Failure::Cut { message, arguments: self.store.arena.alloc_slice_copy(arguments), at };
        Ref::FAILED
    }

    /// Deals with the store's fault in a rule on `node`. Says whether the visit must fail.
    #[cold]
    pub fn fault(&mut self, node: Ref, decisive: bool) -> bool {
        let Some(why) = self.store.take_fault() else { return false };
        let at = self.cells.fault_site.take().unwrap_or_else(|| self.nodes().first_token(node));
        self.notify(Event::Fault(why));
        if decisive {
            self.failure = Failure::Fault(why, at);
        } else {
            self.effects.push(Effect::Fault(why, at));
        }
        decisive
    }

    /// When the stack is low: says whether the visit to `node` must fail, since it may have no more.
    #[cold]
    pub fn is_too_deep(&mut self, node: Ref) -> bool {
        if self.store.stack_is_spent() {
            self.failure = Failure::Fault("this is nested too deeply, past the limit", self.nodes().first_token(node));
        }
        self.store.stack_is_spent()
    }

    /// The moment before a visit that may need [`Context::recover`].
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark(self.effects.len())
    }

    /// After a failed visit to a symbol that can be recovered at: outside any ambiguity, reports
    /// the failure and lets an error node stand in.
    #[cold]
    pub fn recover(
        &mut self,
        mark: Mark,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        if self.alternatives.depth > 0 {
            return Ref::FAILED;
        }
        self.effects.truncate(mark.0);
        if self.is_observed() {
            self.notify(Event::Recovered(self.failure));
        } else {
            self.report(self.failure, self.nodes().first_token(node));
        }
        self.error_node(symbol, node, inherited, synthesized)
    }

    pub(super) fn report(&mut self, failure: Failure<'a>, first: TokenId) {
        let error = match failure {
            Failure::Cut { message, arguments, at } => self.explain_cut(message, arguments, at),
            Failure::Fault(why, at) => Diagnostic::error(self.span(at), why),
            Failure::Undecided(readings) => {
                self.statistics.remaining += 1;
                self.show_readings(readings, self.span(first))
            }
        };
        self.errors.push(error);
    }

    fn explain_cut(&mut self, message: FunctionId, arguments: &[Value<'a>], at: TokenId) -> Diagnostic {
        let parts = self.evaluator.call(&mut self.store, message, arguments);
        if let Some(why) = self.store.take_fault() {
            return Diagnostic::error(
                self.span(at),
                format!("a `require` fails here, and its message has no value: {why}"),
            );
        }
        let error = Diagnostic::error(self.span(at), parts.field(0).as_text());
        match parts.field(2) {
            place if place.is_true() => error.note_at(self.span(self.store.token(place)), parts.field(1).as_text()),
            _ => error,
        }
    }

    pub(super) fn span(&self, token: TokenId) -> Span {
        self.input.tokens.span(token)
    }

    /// An error node for the text of `node`. It hands on what it inherits and adds nothing.
    pub(super) fn error_node(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        let signature = &self.signatures[symbol];
        for (port, result) in signature.synthesized.iter().zip(synthesized) {
            let mut given = signature.inherited.iter().zip(inherited);
            let (value, lazy) =
                match given.find(|(other, _)| other.attribute == port.attribute && other.lazy <= port.lazy) {
                    Some((other, &value)) => (value, other.lazy),
                    None => (self.initial(port.attribute), false),
                };
            *result = if port.lazy && !lazy { self.ready(value) } else { value };
        }
        let (start, end) = (self.nodes().first_token(node), self.nodes().end_token(node));
        let ends = [Ref::token(start), Ref::token(TokenId(end.0.saturating_sub(1)))];
        self.build_from(ProductionId::ERROR, if start < end { &ends } else { &[] })
    }
}
