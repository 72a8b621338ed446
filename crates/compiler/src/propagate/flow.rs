//! What an attribute's scheme makes of one place in one production.

use crate::grammar::{Body, Grammar, Operand, Place, Production, Role, Shape, Side};
use crate::scheme::Source;
use secateur_runtime::diagnostic::{Diagnostic, Span, enumerate};
use secateur_runtime::ids::{AttributeId, ProductionId, SymbolId};

/// The body and the operands of a rule.
pub(super) type Derived = Result<(Body, Vec<Operand>), Diagnostic>;

/// One attribute, with the paper's flags: the symbols in or under which a written rule synthesizes it.
pub(super) struct Flow {
    id: AttributeId,
    pub(super) sources: Vec<bool>,
}

impl Flow {
    /// The flow, as it would be without the rule at `ignored`.
    pub(super) fn new(
        grammar: &Grammar,
        uses: &[Vec<(ProductionId, usize)>],
        id: AttributeId,
        ignored: Option<Span>,
    ) -> Self {
        let own = Operand::Attribute(Place::Parent, id, Side::Synthesized);
        let defines = |production: &&Production| {
            production.definition(own).is_some_and(|rule| rule.span != ignored)
                || production.additions.iter().any(|addition| addition.0 == id)
        };
        let carries = |symbol: SymbolId| {
            let carriers = grammar.attributes[id].carriers.as_ref();
            grammar.symbols[symbol].shape != Shape::Named || carriers.is_none_or(|carriers| carriers.contains(&symbol))
        };
        let hands_up = |&(user, index): &(ProductionId, usize)| {
            let production = &grammar.productions[user];
            let gives = production.forward.is_none_or(|forward| forward == index) && production.chain(id).is_none();
            gives.then_some(production.symbol)
        };
        let mut sources = vec![false; grammar.symbols.len()];
        let mut work: Vec<SymbolId> = grammar.own_productions().iter().filter(defines).map(|own| own.symbol).collect();
        while let Some(symbol) = work.pop() {
            if carries(symbol) && !std::mem::replace(&mut sources[symbol], true) {
                work.extend(uses[symbol].iter().filter_map(hands_up));
            }
        }
        Self { id, sources }
    }

    fn at(&self, place: Place, side: Side) -> Operand {
        Operand::Attribute(place, self.id, side)
    }

    /// What the first child would inherit.
    fn head(&self, production: &Production) -> Operand {
        production.chain(self.id).map_or(self.at(Place::Parent, Side::Inherited), Operand::Local)
    }

    /// The rule for what a child inherits, or for what the node synthesizes.
    pub(super) fn derive(&self, grammar: &Grammar, production: &Production, place: Place) -> Derived {
        match place {
            Place::Child(index) => Ok((Body::Copy, vec![self.for_child(grammar, production, index)])),
            // A chain that starts here is not the one around.
            _ if production.chain(self.id).is_some() => Ok((Body::Copy, vec![self.at(place, Side::Inherited)])),
            _ => {
                let added = production.additions.iter().filter(|addition| addition.0 == self.id);
                self.after_children(grammar, production, added.map(|addition| Operand::Local(addition.1)).collect())
            }
        }
    }

    fn for_child(&self, grammar: &Grammar, production: &Production, index: usize) -> Operand {
        let attribute = &grammar.attributes[self.id];
        let is_forward = production.forward == Some(index);
        let origins = attribute.remote.iter().flat_map(|remote| &remote.origins);
        if let Some(origin) = origins.into_iter().find(|origin| origin.symbol == production.symbol)
            && !(production.stands_for_its_symbol() && (is_forward || production.hole))
        {
            return Operand::Attribute(Place::Parent, origin.attribute, origin.side);
        }
        let siblings = || {
            let stands_beside = |at: usize| {
                !is_forward && production.forward != Some(at) && production.children[at].role != Role::Shared
            };
            production
                .symbols()
                .filter(move |&(at, symbol)| self.sources[symbol] && stands_beside(at))
                .map(|(at, _)| at)
        };
        let sibling = attribute.scheme.child.iter().map_while(|source| match source {
            Source::Left => Some(siblings().rfind(|&at| at < index)),
            Source::Right => Some(siblings().find(|&at| at > index)),
            _ => None,
        });
        sibling.flatten().next().map_or(self.head(production), |at| self.at(Place::Child(at), Side::Synthesized))
    }

    /// The rule for what the children give, with `added`.
    pub(super) fn after_children(&self, grammar: &Grammar, production: &Production, added: Vec<Operand>) -> Derived {
        let attribute = &grammar.attributes[self.id];
        let contributors = production.contributors().filter(|&(_, symbol)| self.sources[symbol]);
        let contributors: Vec<Operand> =
            contributors.map(|(index, _)| self.at(Place::Child(index), Side::Synthesized)).collect();
        for source in &attribute.scheme.out {
            let operands = match (source, attribute.initial) {
                (Source::Start, Some(initial)) => return Ok((Body::Call(initial), Vec::new())),
                (Source::Parent, _) => vec![self.head(production)],
                (Source::First, _) => Vec::from_iter(contributors.first().copied()),
                (Source::Last, _) => Vec::from_iter(contributors.last().copied()),
                // Descendants come in the order in which they begin.
                (Source::Children, _) if attribute.remote.is_some() => [&added[..], &contributors].concat(),
                (Source::Children, _) => [&contributors[..], &added].concat(),
                _ => Vec::new(),
            };
            match (operands.len(), attribute.combine) {
                (0, _) => {}
                (1, _) => return Ok((Body::Copy, operands)),
                (_, Some(combine)) => return Ok((Body::Combine(combine), operands)),
                (_, None) => {
                    let name = |&operand: &Operand| format!("`{}`", grammar.operand_name(production, operand));
                    let problem =
                        format!("it could be {}", enumerate(&operands.iter().map(name).collect::<Vec<_>>(), "or"));
                    return Err(self.missing(grammar, production, &problem, "it `with` a way to combine values"));
                }
            }
        }
        Err(self.missing(grammar, production, "no rule and no child gives it", "a value to start `from`"))
    }

    fn missing(&self, grammar: &Grammar, production: &Production, problem: &str, advice: &str) -> Diagnostic {
        let (symbol, name) = (&grammar.symbols[production.symbol].name, &grammar.attributes[self.id].name);
        Diagnostic::error(production.span, format!("`{symbol}` needs `{name}`, and here {problem}"))
            .note(format!("write `out.{name} = ...`, or declare {advice}"))
    }
}
