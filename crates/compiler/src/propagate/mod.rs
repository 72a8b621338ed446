//! The propagator, after section 2 of Demaille, Durlin, Pierron and Sigoure, "Automatic attribute
//! propagation for modular attribute grammars".
//!
//! Each attribute that a rule reads or defines on a symbol is wanted there: all productions of the
//! symbol must synthesize it, or all its uses must hand it down. A missing rule is made by the
//! attribute's scheme, and what it reads is wanted in turn. So every rule that is made is needed.
//! Wants are taken breadth first, so one that reaches the root with no value has come by a shortest
//! path, which is the counterexample.
//!
//! One departure: a symbol counts as a source of a left-to-right attribute only if it can change
//! what comes out, and not because it hands a value of its own to a child. That saves rules.

mod flow;
mod redundancy;

use crate::check::Samples;
use crate::errors::Errors;
use crate::grammar::{Grammar, Operand, Place, Rule, Shape, Side, Target};
use flow::Flow;
use hashbrown::HashMap;
use secateur_runtime::diagnostic::{Diagnostic, Span, enumerate};
use secateur_runtime::ids::{AttributeId, ProductionId, SymbolId};
use std::collections::VecDeque;

type Want = (SymbolId, AttributeId, Side);

/// Why an attribute is wanted on a symbol: a rule of this production reads or defines it.
#[derive(Clone, Copy)]
enum Reason {
    Written(ProductionId, Span),
    /// The rule was made for this place and this want.
    For(ProductionId, Place, Want),
    /// The user can ask for it.
    Result,
}

struct Propagator<'g> {
    grammar: &'g mut Grammar,
    flows: Vec<Flow>,
    reasons: HashMap<Want, Reason>,
    queue: VecDeque<Want>,
    errors: Errors,
}

/// Adds the rules that make the grammar well defined, and gives each symbol its attributes.
pub fn propagate(grammar: &mut Grammar) -> Result<(), Errors> {
    let uses = grammar.attributed_uses();
    let flows: Vec<_> =
        AttributeId::all(grammar.attributes.len()).map(|id| Flow::new(grammar, &uses, id, None)).collect();
    grammar.warnings.extend(redundancy::needless_rules(grammar, &uses, &flows));
    let mut propagator =
        Propagator { grammar, flows, reasons: HashMap::new(), queue: VecDeque::new(), errors: Vec::new() };
    for id in propagator.grammar.production_ids() {
        propagator.define_implied(id);
        propagator.want_read(id);
    }
    propagator.want_results();
    propagator.satisfy(&uses);
    // What is only defined is wanted last, so that a counterexample ends in a rule that reads.
    propagator.grammar.production_ids().for_each(|id| propagator.want_defined(id));
    propagator.satisfy(&uses);
    let mut wanted: Vec<Want> = propagator.reasons.into_keys().collect();
    wanted.sort();
    for (symbol, attribute, side) in wanted {
        let symbol = &mut propagator.grammar.symbols[symbol];
        if side == Side::Inherited { &mut symbol.inherited } else { &mut symbol.synthesized }.push(attribute);
    }
    crate::errors::unless_any(propagator.errors, ())
}

impl Propagator<'_> {
    fn want(&mut self, id: ProductionId, operand: Operand, reason: Reason) {
        if let Operand::Attribute(place, attribute, side) = operand
            && let Some(symbol) = self.grammar.productions[id].symbol_at(place)
            && self.reasons.try_insert((symbol, attribute, side), reason).is_ok()
        {
            self.queue.push_back((symbol, attribute, side));
        }
    }

    /// Whatever can reach the root is wanted there, since the user can ask for it. An attribute that
    /// has no way to join or to start is left out, since asking could make the grammar wrong.
    fn want_results(&mut self) {
        let start = self.grammar.start;
        for (id, attribute) in AttributeId::all(self.flows.len()).zip(&self.grammar.attributes) {
            let want = (start, id, Side::Synthesized);
            if attribute.remote.is_none()
                && self.flows[id].sources[start]
                && self.arrives(id)
                && self.reasons.try_insert(want, Reason::Result).is_ok()
            {
                self.queue.push_back(want);
            }
        }
    }

    /// Whether the scheme of an attribute makes every rule that the root's value of it needs.
    fn arrives(&self, id: AttributeId) -> bool {
        let (grammar, flow) = (&*self.grammar, &self.flows[id]);
        if grammar.attributes[id].scheme.inherits() && grammar.attributes[id].initial.is_none() {
            return false;
        }
        let own = Operand::Attribute(Place::Parent, id, Side::Synthesized);
        let (mut seen, mut work) = (vec![false; grammar.symbols.len()], vec![grammar.start]);
        while let Some(symbol) = work.pop() {
            let productions = grammar.symbols[symbol].productions.iter().map(|&id| &grammar.productions[id]);
            for production in productions.filter(|production| production.definition(own).is_none()) {
                if flow.derive(grammar, production, Place::Parent).is_err() {
                    return false;
                }
                let sources = production.contributors().map(|(_, child)| child).filter(|&child| flow.sources[child]);
                work.extend(sources.filter(|&child| !std::mem::replace(&mut seen[child], true)));
            }
        }
        true
    }

    /// Makes the rules for the locals that stand for what the children give.
    fn define_implied(&mut self, id: ProductionId) {
        for (attribute, local, span) in std::mem::take(&mut self.grammar.productions[id].implied) {
            match self.flows[attribute].after_children(self.grammar, &self.grammar.productions[id], Vec::new()) {
                Ok((body, operands)) => {
                    let target = Target::Value(Operand::Local(local));
                    self.grammar.productions[id].rules.push(Rule { target, body, operands, span: Some(span) });
                }
                Err(error) => self.errors.push(error.note_at(span, "it is needed here")),
            }
        }
    }

    fn want_read(&mut self, id: ProductionId) {
        for rule in self.grammar.productions[id].rules.clone() {
            let reason = Reason::Written(id, rule.span.unwrap_or_default());
            rule.operands.into_iter().for_each(|operand| self.want(id, operand, reason));
        }
    }

    fn want_defined(&mut self, id: ProductionId) {
        let production = &self.grammar.productions[id];
        let defined = |rule: &Rule| match rule.defined()? {
            Operand::Local(local) => {
                let addition = production.additions.iter().find(|addition| addition.1 == local)?;
                Some((Operand::Attribute(Place::Parent, addition.0, Side::Synthesized), rule.span?))
            }
            target => Some((target, rule.span?)),
        };
        for (target, span) in production.rules.iter().filter_map(defined).collect::<Vec<_>>() {
            self.want(id, target, Reason::Written(id, span));
        }
    }

    /// Makes the rules for all that is wanted.
    fn satisfy(&mut self, uses: &[Vec<(ProductionId, usize)>]) {
        while let Some(want @ (symbol, attribute, side)) = self.queue.pop_front() {
            let places: Vec<(ProductionId, Place)> = match side {
                Side::Synthesized => {
                    self.grammar.symbols[symbol].productions.iter().map(|&id| (id, Place::Parent)).collect()
                }
                Side::Inherited => uses[symbol].iter().map(|&(id, index)| (id, Place::Child(index))).collect(),
            };
            places.into_iter().for_each(|(id, place)| self.complete(id, place, want));
            let grammar = &self.grammar;
            if side == Side::Inherited && symbol == grammar.start && grammar.attributes[attribute].initial.is_none() {
                self.errors.push(self.explain_root(want));
            }
        }
    }

    /// Makes the rule for a wanted attribute at one place, unless there is one.
    fn complete(&mut self, id: ProductionId, place: Place, want @ (_, attribute, side): Want) {
        let target = Operand::Attribute(place, attribute, side);
        if self.grammar.productions[id].definition(target).is_some() {
            return;
        }
        match self.flows[attribute].derive(self.grammar, &self.grammar.productions[id], place) {
            Ok((body, operands)) => {
                operands.iter().for_each(|&operand| self.want(id, operand, Reason::For(id, place, want)));
                self.grammar.productions[id].rules.push(Rule {
                    target: Target::Value(target),
                    body,
                    operands,
                    span: None,
                });
            }
            Err(error) => self.errors.push(self.explain(error, want)),
        }
    }

    /// The wants that led to this one, with their reasons, from the last back to the first.
    fn history(&self, want: Want) -> impl Iterator<Item = (Want, Reason)> {
        let earlier =
            |want: &Want| if let Reason::For(.., earlier) = self.reasons[want] { Some(earlier) } else { None };
        std::iter::successors(Some(want), earlier).map(|want| (want, self.reasons[&want]))
    }

    /// Adds the written rule from which a want comes, and the path from there.
    fn explain(&self, error: Diagnostic, want: Want) -> Diagnostic {
        let symbols = self.history(want).map(|(want, _)| &self.grammar.symbols[want.0]);
        let mut path: Vec<_> =
            symbols.filter(|symbol| symbol.shape == Shape::Named).map(|symbol| &*symbol.name).collect();
        path.dedup();
        path.reverse();
        let way = if path.len() > 1 { format!(", by way of {}", path.join(" > ")) } else { String::new() };
        match self.history(want).last() {
            Some((_, Reason::Written(_, span))) => {
                error.note_at(span, format!("it is needed because of this rule{way}"))
            }
            _ => error,
        }
    }

    /// The error for an inherited attribute that is wanted at the root, with a tree that shows it.
    fn explain_root(&self, want: Want) -> Diagnostic {
        let (grammar, attribute) = (&*self.grammar, &self.grammar.attributes[want.1]);
        let (samples, mut path, mut span) = (Samples::new(grammar), Vec::new(), attribute.span);
        // The way down, as far as the node whose own rule reads the attribute or hands it back.
        let mut way: Vec<(ProductionId, Option<usize>)> = Vec::new();
        for (_, reason) in self.history(want) {
            let step = match reason {
                Reason::For(id, Place::Child(index), _) => Some((id, Some(index))),
                Reason::For(id, ..) | Reason::Written(id, _) => Some((id, None)),
                Reason::Result => None,
            };
            way.extend(step.filter(|_| way.last().is_none_or(|last| last.1.is_some())));
            span = if let Reason::Written(_, written) = reason { written } else { span };
        }
        // A rule that gives a child the attribute is in another parent of that child.
        way.dedup_by(|inner, outer| !self.fits(*outer, inner.0));
        for &(id, child) in way.iter().rev() {
            let node = samples.node(id, child.zip(path.last()));
            path.extend(node);
        }
        let user = way.last().map_or(grammar.start, |last| grammar.productions[last.0].symbol);
        let (message, advice) = match &attribute.remote {
            Some(remote) => {
                let names: Vec<_> =
                    remote.origins.iter().map(|own| format!("`{}`", grammar.symbols[own.symbol].name)).collect();
                (format!("in some trees, no {} encloses this", enumerate(&names, "or")), "name one of them too")
            }
            None if attribute.scheme.synthesizes() => (
                format!("in some trees, the chain `{}` has no start above this", attribute.name),
                "start it there with `chain`, or at the root with `from`",
            ),
            None => (
                format!("in some trees, nothing above this gives `{}` a value", attribute.name),
                "give it a value there with a rule, or at the root with `from`",
            ),
        };
        let error = samples.show(Diagnostic::error(span, message), &path);
        match &samples.common_ancestors(user)[..] {
            [] => error.note("no symbol encloses it in every tree"),
            names => error.note(format!("these enclose it in every tree: {}; {advice}", names.join(", "))),
        }
    }

    /// Whether a node of `inner` can stand at a place.
    fn fits(&self, (outer, child): (ProductionId, Option<usize>), inner: ProductionId) -> bool {
        let productions = &self.grammar.productions;
        child.and_then(|index| productions[outer].children[index].symbol()) == Some(productions[inner].symbol)
    }
}
