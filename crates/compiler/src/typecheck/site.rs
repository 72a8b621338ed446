//! What the names in a rule stand for.

use super::checker::{Checked, Checker, Typed};
use crate::expression::Expression;
use crate::grammar::{Operand, Place, Production, Shape, Side};
use crate::syntax::ast::Word;
use crate::types::Type;
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::{AttributeId, ProductionId};

/// What a rule is written on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Production,
    /// The symbol of the production, so it sees no child.
    Symbol,
    /// The symbol of this child, whose inherited attribute it defines.
    Child(usize),
}

/// What the rules of a production can read, and what the current one has read.
pub(super) struct RuleSite {
    pub(super) production: ProductionId,
    pub(super) owner: Owner,
    pub(super) locals: Vec<(Word, usize, Type)>,
    pub(super) operands: Vec<Operand>,
    /// The children that a template takes with `@`.
    pub(super) shared: Vec<(usize, Span)>,
}

impl RuleSite {
    pub(super) fn new(production: ProductionId) -> Self {
        Self { production, owner: Owner::Production, locals: Vec::new(), operands: Vec::new(), shared: Vec::new() }
    }

    /// The node that the rule is written on.
    pub(super) fn node(&self) -> Place {
        if let Owner::Child(index) = self.owner { Place::Child(index) } else { Place::Parent }
    }

    /// A local for what the propagator makes of the children's values of an attribute.
    pub(super) fn after_children(&self, checker: &mut Checker<'_>, id: AttributeId, span: Span) -> Operand {
        let (production, attribute) =
            (&mut checker.grammar.productions[self.production], &checker.grammar.attributes[id]);
        let local = add_local(production, format!("tail.{}", attribute.name), attribute.ty.clone());
        production.implied.push((id, local, span));
        Operand::Local(local)
    }

    pub(super) fn read(&mut self, operand: Operand, ty: Type) -> Option<Typed> {
        let index = self.operands.iter().position(|&known| known == operand).unwrap_or_else(|| {
            self.operands.push(operand);
            self.operands.len() - 1
        });
        Some((Expression::Argument(index), ty))
    }

    /// The child with this label, or else the only one without a label that is written so.
    pub(super) fn child(&self, checker: &Checker<'_>, name: &Word) -> Checked<Option<usize>> {
        let children = &checker.grammar.productions[self.production].children;
        if self.owner != Owner::Production {
            return Ok(None);
        }
        if let Some(index) = children.iter().position(|child| child.label.as_ref() == Some(&name.text)) {
            return Ok(Some(index));
        }
        let mut written = (0..children.len())
            .filter(|&index| children[index].label.is_none() && children[index].written.as_ref() == Some(&name.text));
        match (written.next(), written.next()) {
            (_, Some(_)) => Err(Diagnostic::error(
                name.span,
                format!("this production has more than one `{}`: give them labels", name.text),
            )),
            (only, None) => Ok(only),
        }
    }

    /// The value of a bare name: a local, a child's first token, or the node's own attribute.
    pub(super) fn name(&mut self, checker: &Checker<'_>, name: &Word) -> Checked<Option<Typed>> {
        if let Some((_, index, ty)) = self.locals.iter().find(|(local, ..)| local.text == name.text).cloned() {
            return Ok(self.read(Operand::Local(index), ty));
        }
        if let Some(index) = self.child(checker, name)? {
            let production = &checker.grammar.productions[self.production];
            return Ok(match production.children[index].tree() {
                Some(tree @ Operand::Local(local)) => self.read(tree, production.local_types[local].clone()),
                _ => self.read(Operand::Token(Place::Child(index)), Type::Token),
            });
        }
        if let Some(&id) = checker.attributes.get(&*name.text) {
            let attribute = &checker.grammar.attributes[id];
            let side = if attribute.scheme.inherits() { Side::Inherited } else { Side::Synthesized };
            return Ok(self.read(self.occurrence(checker, Place::Parent, id, side, name.span)?, attribute.ty.clone()));
        }
        Ok(if name.text == "here" { self.read(Operand::Token(self.node()), Type::Token) } else { None })
    }

    /// The node that stands before the dot of an attribute.
    pub(super) fn place(&self, checker: &Checker<'_>, owner: &Word) -> Checked<Option<Place>> {
        if self.locals.iter().any(|(local, ..)| local.text == owner.text) {
            return Ok(None);
        }
        let own = if self.node() == Place::Parent { "out" } else { "in" };
        Ok(self.child(checker, owner)?.map(Place::Child).or((owner.text == own).then_some(self.node())))
    }

    /// The value of `owner.name`, if the owner is a node.
    pub(super) fn attribute(&mut self, checker: &mut Checker<'_>, owner: &Word, name: &Word) -> Checked<Option<Typed>> {
        let Some(place) = self.place(checker, owner)? else {
            if owner.text != "tail" || self.locals.iter().any(|(local, ..)| local.text == "tail") {
                return Ok(None);
            }
            let (id, span) = (checker.attribute(name)?, owner.span.to(name.span));
            if !checker.grammar.attributes[id].scheme.synthesizes() {
                return Err(Diagnostic::error(span, format!("no child synthesizes `{}`", name.text)));
            }
            let operand = self.after_children(checker, id, span);
            return Ok(self.read(operand, checker.grammar.attributes[id].ty.clone()));
        };
        let id = checker.attribute(name)?;
        let attribute = &checker.grammar.attributes[id];
        let side =
            if !attribute.scheme.synthesizes() && place != Place::Parent { Side::Inherited } else { Side::Synthesized };
        Ok(self.read(self.occurrence(checker, place, id, side, owner.span.to(name.span))?, attribute.ty.clone()))
    }

    /// Checks that a node can have an attribute on one side.
    pub(super) fn occurrence(
        &self,
        checker: &Checker<'_>,
        place: Place,
        id: AttributeId,
        side: Side,
        span: Span,
    ) -> Checked<Operand> {
        let (grammar, attribute) = (&checker.grammar, &checker.grammar.attributes[id]);
        let Some(symbol) = grammar.productions[self.production].symbol_at(place) else {
            return Err(Diagnostic::error(span, "a token has no attributes"));
        };
        let problem = match (&attribute.scheme, side, &attribute.carriers) {
            (scheme, Side::Synthesized, _) if !scheme.synthesizes() => {
                format!("is {}, so a node does not synthesize it", scheme.name())
            }
            (scheme, Side::Inherited, _) if !scheme.inherits() => {
                format!("is {}, so a child does not inherit it", scheme.name())
            }
            (_, Side::Synthesized, Some(carriers))
                if grammar.symbols[symbol].shape == Shape::Named && !carriers.contains(&symbol) =>
            {
                format!("is not declared `on {}`", grammar.symbols[symbol].name)
            }
            _ => return Ok(Operand::Attribute(place, id, side)),
        };
        Err(Diagnostic::error(span, format!("`{}` {problem}", attribute.name))
            .note_at(attribute.span, "it is declared here"))
    }

    pub(super) fn names<'c>(&'c self, checker: &'c Checker<'_>) -> Vec<&'c str> {
        let children = checker.grammar.productions[self.production].children.iter();
        let children = children.filter_map(|child| child.label.as_deref().or(child.written.as_deref()));
        children
            .chain(self.locals.iter().map(|(local, ..)| &*local.text))
            .chain(checker.attributes.keys().copied())
            .collect()
    }
}

pub(super) fn add_local(production: &mut Production, name: String, ty: Type) -> usize {
    production.local_types.push(ty);
    production.locals.push(name);
    production.locals.len() - 1
}
