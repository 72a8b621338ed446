//! The propagator, after section 2 of Demaille, Durlin, Pierron and Sigoure, "Automatic attribute
//! propagation for modular attribute grammars".
//!
//! Each attribute that a rule reads or defines on a symbol is wanted there: all productions of the
//! symbol must synthesize it, or all its uses must hand it down. A missing rule is made by the
//! attribute's scheme, and what it reads is wanted in turn. So every rule that is made is needed.
//!
//! One departure: a symbol counts as a source of a left-to-right attribute only if it can change
//! what comes out, and not because it hands a value of its own to a child. That saves rules.

use crate::Errors;
use crate::grammar::{Body, Grammar, Operand, Place, Production, Rule, Scheme, Shape, Side, Target};
use hashbrown::HashMap;
use secateur_runtime::diagnostic::{Diagnostic, Span, enumerate};
use secateur_runtime::ids::{AttributeId, ProductionId, SymbolId};
use std::collections::VecDeque;

type Want = (SymbolId, AttributeId, Side);

/// Why an attribute is wanted on a symbol.
#[derive(Clone, Copy)]
enum Reason {
    Written(Span),
    For(Want),
}

struct Propagator<'g> {
    grammar: &'g mut Grammar,
    /// For each attribute, the symbols in or under which a written rule synthesizes it.
    sources: Vec<Vec<bool>>,
    reasons: HashMap<Want, Reason>,
    queue: VecDeque<Want>,
    errors: Errors,
}

/// Adds the rules that make the grammar well defined, and gives each symbol its attributes.
pub fn propagate(grammar: &mut Grammar) -> Result<(), Errors> {
    let uses = grammar.uses();
    let sources =
        AttributeId::all(grammar.attributes.len()).map(|attribute| sources(grammar, &uses, attribute)).collect();
    let mut propagator =
        Propagator { grammar, sources, reasons: HashMap::new(), queue: VecDeque::new(), errors: Vec::new() };
    for id in propagator.grammar.production_ids() {
        propagator.want_written(id);
    }
    propagator.want_results();
    while let Some(want @ (symbol, attribute, side)) = propagator.queue.pop_front() {
        let places: Vec<(ProductionId, Place)> = match side {
            Side::Synthesized => {
                propagator.grammar.symbols[symbol].productions.iter().map(|&id| (id, Place::Parent)).collect()
            }
            Side::Inherited => uses[symbol].iter().map(|&(id, index)| (id, Place::Child(index))).collect(),
        };
        places.into_iter().for_each(|(id, place)| propagator.complete(id, place, want));
        let declared = &propagator.grammar.attributes[attribute];
        if side == Side::Inherited && symbol == propagator.grammar.start && declared.initial.is_none() {
            let message = format!("`{}` is needed at the start symbol, where nothing gives it a value", declared.name);
            let error = Diagnostic::error(declared.span, message)
                .note("give it one with `from`, or with a rule on the way down");
            propagator.errors.push(propagator.explain(error, want));
        }
    }
    let mut wanted: Vec<Want> = propagator.reasons.into_keys().collect();
    wanted.sort();
    for (symbol, attribute, side) in wanted {
        let symbol = &mut propagator.grammar.symbols[symbol];
        if side == Side::Inherited { &mut symbol.inherited } else { &mut symbol.synthesized }.push(attribute);
    }
    crate::unless_any(propagator.errors, ())
}

/// The paper's flags.
fn sources(grammar: &Grammar, uses: &[Vec<(ProductionId, usize)>], attribute: AttributeId) -> Vec<bool> {
    let own = Operand::Attribute(Place::Parent, attribute, Side::Synthesized);
    let defines = |production: &&Production| {
        production.definition(own).is_some() || production.additions.iter().any(|addition| addition.0 == attribute)
    };
    let carries = |symbol: SymbolId| {
        let carriers = grammar.attributes[attribute].carriers.as_ref();
        grammar.symbols[symbol].shape != Shape::Named || carriers.is_none_or(|carriers| carriers.contains(&symbol))
    };
    let mut flags = vec![false; grammar.symbols.len()];
    let mut work: Vec<SymbolId> =
        grammar.own_productions().iter().filter(defines).map(|production| production.symbol).collect();
    while let Some(symbol) = work.pop() {
        if carries(symbol) && !std::mem::replace(&mut flags[symbol], true) {
            work.extend(uses[symbol].iter().map(|&(id, _)| grammar.productions[id].symbol));
        }
    }
    flags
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
        for (id, attribute) in AttributeId::all(self.sources.len()).zip(&self.grammar.attributes) {
            let want = (start, id, Side::Synthesized);
            if self.sources[id][start]
                && self.arrives(id)
                && self.reasons.try_insert(want, Reason::Written(attribute.span)).is_ok()
            {
                self.queue.push_back(want);
            }
        }
    }

    /// Whether the scheme of an attribute makes every rule that the root's value of it needs.
    fn arrives(&self, id: AttributeId) -> bool {
        let (grammar, own) = (&*self.grammar, Operand::Attribute(Place::Parent, id, Side::Synthesized));
        if grammar.attributes[id].scheme != Scheme::BottomUp {
            return grammar.attributes[id].initial.is_some();
        }
        let (mut seen, mut work) = (vec![false; grammar.symbols.len()], vec![grammar.start]);
        while let Some(symbol) = work.pop() {
            let productions = grammar.symbols[symbol].productions.iter().map(|&id| &grammar.productions[id]);
            for production in productions.filter(|production| production.definition(own).is_none()) {
                if self.derive(production, Place::Parent, id).is_err() {
                    return false;
                }
                let sources = production.symbols().map(|(_, child)| child).filter(|&child| self.sources[id][child]);
                work.extend(sources.filter(|&child| !std::mem::replace(&mut seen[child], true)));
            }
        }
        true
    }

    fn want_written(&mut self, id: ProductionId) {
        for rule in self.grammar.productions[id].rules.clone() {
            let target = match rule.target {
                Target::Value(Operand::Local(local)) => {
                    let addition = self.grammar.productions[id].additions.iter().find(|addition| addition.1 == local);
                    addition.map(|addition| Operand::Attribute(Place::Parent, addition.0, Side::Synthesized))
                }
                Target::Value(target) => Some(target),
                Target::Require { .. } => None,
            };
            let reason = Reason::Written(rule.span.unwrap_or_default());
            rule.operands.into_iter().chain(target).for_each(|operand| self.want(id, operand, reason));
        }
    }

    /// Makes the rule for a wanted attribute at one place, unless there is one.
    fn complete(&mut self, id: ProductionId, place: Place, want @ (_, attribute, side): Want) {
        let target = Operand::Attribute(place, attribute, side);
        if self.grammar.productions[id].definition(target).is_some() {
            return;
        }
        match self.derive(&self.grammar.productions[id], place, attribute) {
            Ok((body, operands)) => {
                operands.iter().for_each(|&operand| self.want(id, operand, Reason::For(want)));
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

    fn derive(
        &self,
        production: &Production,
        place: Place,
        id: AttributeId,
    ) -> Result<(Body, Vec<Operand>), Diagnostic> {
        let attribute = &self.grammar.attributes[id];
        let end = if let Place::Child(index) = place { index } else { usize::MAX };
        let sources = production.symbols().filter(|&(index, symbol)| index < end && self.sources[id][symbol]);
        let mut sources = sources.map(|(index, _)| Operand::Attribute(Place::Child(index), id, Side::Synthesized));
        let own = Operand::Attribute(Place::Parent, id, Side::Inherited);
        let operands: Vec<Operand> = match attribute.scheme {
            Scheme::TopDown => vec![own],
            Scheme::LeftToRight => vec![sources.next_back().unwrap_or(own)],
            Scheme::BottomUp => {
                let added = production.additions.iter().filter(|addition| addition.0 == id);
                sources.chain(added.map(|addition| Operand::Local(addition.1))).collect()
            }
        };
        let (symbol, name) = (&self.grammar.symbols[production.symbol].name, &attribute.name);
        match (operands.len(), attribute.initial, attribute.combine) {
            (1, ..) => Ok((Body::Copy, operands)),
            (0, Some(initial), _) => Ok((Body::Call(initial), operands)),
            (0, None, _) => Err(Diagnostic::error(
                production.span,
                format!("`{symbol}` needs `{name}`, and here no rule and no child gives it"),
            )
            .note(format!("write `out.{name} = ...`, or declare a value to start `from`"))),
            (_, _, Some(combine)) => Ok((Body::Combine(combine), operands)),
            (_, _, None) => {
                let names: Vec<String> = operands
                    .iter()
                    .map(|&operand| format!("`{}`", self.grammar.operand_name(production, operand)))
                    .collect();
                Err(Diagnostic::error(
                    production.span,
                    format!("`{symbol}` needs `{name}`, and here it could be {}", enumerate(&names, "or")),
                )
                .note(format!("write `out.{name} = ...`, or declare it `with` a way to combine values")))
            }
        }
    }

    /// Adds the written rule from which a want comes, and the path from there.
    fn explain(&self, error: Diagnostic, mut want: Want) -> Diagnostic {
        let mut path = Vec::new();
        loop {
            let symbol = &self.grammar.symbols[want.0];
            path.extend((symbol.shape == Shape::Named).then_some(&*symbol.name));
            match self.reasons[&want] {
                Reason::For(other) => want = other,
                Reason::Written(span) => {
                    path.dedup();
                    path.reverse();
                    let way = if path.len() > 1 { format!(", by way of {}", path.join(" > ")) } else { String::new() };
                    return error.note_at(span, format!("it is needed because of this rule{way}"));
                }
            }
        }
    }
}
