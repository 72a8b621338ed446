//! The written rules of a production.

use super::expressions::{Scope, Typed};
use super::{Checked, Checker, Type};
use crate::expression::{Expression, Function};
use crate::grammar::{Body, Operand, Place, Production, Rule, Scheme, Shape, Side, Target};
use crate::syntax::ast::{self, Action, Word};
use crate::{Errors, twice, unknown};
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::{AttributeId, FunctionId, ProductionId};

/// The most operands of a rule, so that they fit a mask.
const MAX_OPERANDS: usize = 64;

/// What the rules of a production can read, and what the current one has read.
pub(super) struct Site {
    production: ProductionId,
    locals: Vec<(Word, usize, Type)>,
    operands: Vec<Operand>,
}

impl Site {
    fn read(&mut self, operand: Operand, ty: Type) -> Option<Typed> {
        let index = self.operands.iter().position(|&known| known == operand).unwrap_or_else(|| {
            self.operands.push(operand);
            self.operands.len() - 1
        });
        Some((Expression::Argument(index), ty))
    }

    /// The child with this label, or else the only one without a label that is written so.
    fn child(&self, checker: &Checker<'_>, name: &Word) -> Checked<Option<usize>> {
        let children = &checker.grammar.productions[self.production].children;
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
            return Ok(self.read(Operand::Token(Place::Child(index)), Type::Token));
        }
        if let Some(&id) = checker.attributes.get(&*name.text) {
            let attribute = &checker.grammar.attributes[id];
            let side = if attribute.scheme == Scheme::BottomUp { Side::Synthesized } else { Side::Inherited };
            return Ok(self.read(self.occurrence(checker, Place::Parent, id, side, name.span)?, attribute.ty.clone()));
        }
        Ok(if name.text == "here" { self.read(Operand::Token(Place::Parent), Type::Token) } else { None })
    }

    /// The node that stands before the dot of an attribute.
    fn place(&self, checker: &Checker<'_>, owner: &Word) -> Checked<Option<Place>> {
        if self.locals.iter().any(|(local, ..)| local.text == owner.text) {
            return Ok(None);
        }
        Ok(self.child(checker, owner)?.map(Place::Child).or((owner.text == "out").then_some(Place::Parent)))
    }

    /// The value of `owner.name`, if the owner is a node.
    pub(super) fn attribute(&mut self, checker: &Checker<'_>, owner: &Word, name: &Word) -> Checked<Option<Typed>> {
        let Some(place) = self.place(checker, owner)? else { return Ok(None) };
        let id = checker.attribute(name)?;
        let attribute = &checker.grammar.attributes[id];
        let side = if attribute.scheme == Scheme::TopDown && place != Place::Parent {
            Side::Inherited
        } else {
            Side::Synthesized
        };
        Ok(self.read(self.occurrence(checker, place, id, side, owner.span.to(name.span))?, attribute.ty.clone()))
    }

    /// Checks that a node can have an attribute on one side.
    fn occurrence(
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
        let problem = match (attribute.scheme, side, &attribute.carriers) {
            (Scheme::TopDown, Side::Synthesized, _) => "is top-down, so a node does not synthesize it".to_owned(),
            (Scheme::BottomUp, Side::Inherited, _) => "is bottom-up, so a child does not inherit it".to_owned(),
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

impl Checker<'_> {
    fn attribute(&self, name: &Word) -> Checked<AttributeId> {
        self.attributes
            .get(&*name.text)
            .copied()
            .ok_or_else(|| unknown("attribute", name, self.attributes.keys().copied()))
    }

    pub(super) fn production(&mut self, id: ProductionId, rules: &[&ast::Rule], errors: &mut Errors) {
        let mut site = Site { production: id, locals: Vec::new(), operands: Vec::new() };
        for rule in rules {
            site.operands.clear();
            if let Err(error) = self.rule(&mut site, rule) {
                let production = &self.grammar.productions[id];
                let elsewhere = production.span.file != rule.span.file;
                errors.push(if elsewhere {
                    error.note_at(production.span, "the rule is for this production")
                } else {
                    error
                });
                // Later rules may use the local that is now missing.
                if matches!(rule.action, Action::Local { .. }) {
                    return;
                }
            }
        }
    }

    fn rule(&mut self, site: &mut Site, rule: &ast::Rule) -> Checked<()> {
        let (target, body) = match &rule.action {
            Action::Local { name, value } => {
                if let Some((known, ..)) = site.locals.iter().find(|(local, ..)| local.text == name.text) {
                    return Err(twice("local value", name, known.span));
                }
                let (body, ty) = self.body(site, value, &Type::Unknown)?;
                let index = add_local(&mut self.grammar.productions[site.production], name.text.clone(), ty.clone());
                site.locals.push((name.clone(), index, ty));
                (Target::Value(Operand::Local(index)), body)
            }
            Action::Assign { owner, attribute, appends, value } => {
                let id = self.attribute(attribute)?;
                let target = self.target(site, owner, id, *appends, owner.span.to(attribute.span))?;
                (Target::Value(target), self.body(site, value, &self.grammar.attributes[id].ty.clone())?.0)
            }
            Action::Require { condition, message, blame, note } => {
                self.requirement(site, condition, message, blame.as_ref(), note.as_deref())?
            }
        };
        if site.operands.len() > MAX_OPERANDS {
            return Err(Diagnostic::error(rule.span, format!("a rule can read at most {MAX_OPERANDS} values")));
        }
        let operands = site.operands.clone();
        self.grammar.productions[site.production].rules.push(Rule { target, body, operands, span: Some(rule.span) });
        Ok(())
    }

    fn target(&mut self, site: &Site, owner: &Word, id: AttributeId, appends: bool, span: Span) -> Checked<Operand> {
        let place = site
            .place(self, owner)?
            .ok_or_else(|| unknown("child", owner, site.names(self).into_iter().chain(["out"])))?;
        let side = if place == Place::Parent { Side::Synthesized } else { Side::Inherited };
        let target = site.occurrence(self, place, id, side, span)?;
        let name = self.grammar.operand_name(&self.grammar.productions[site.production], target);
        let production = &mut self.grammar.productions[site.production];
        let added = production.additions.iter().find(|addition| addition.0 == id).filter(|_| !appends);
        if let Some(known) = production
            .definition(added.map_or(target, |addition| Operand::Local(addition.1)))
            .and_then(|rule| rule.span)
        {
            return Err(
                Diagnostic::error(span, format!("`{name}` is defined twice")).note_at(known, "it is also defined here")
            );
        }
        if !appends {
            return Ok(target);
        }
        if self.grammar.attributes[id].combine.is_none() {
            return Err(Diagnostic::error(
                span,
                "`+=` needs a bottom-up attribute that is declared `with` a way to combine values",
            ));
        }
        let attribute = &self.grammar.attributes[id];
        let index = add_local(production, format!("added-{}", attribute.name), attribute.ty.clone());
        production.additions.push((id, index));
        Ok(Operand::Local(index))
    }

    fn body(&mut self, site: &mut Site, value: &ast::Expression, expected: &Type) -> Checked<(Body, Type)> {
        let mut scope = Scope::new(self, Some(site));
        let ((value, ty), variables) = (scope.check(value, expected)?, scope.variables);
        let body = match value {
            Expression::Argument(_) => Body::Copy,
            _ => Body::Call(self.add_function(Function::new(site.operands.len(), variables, value))),
        };
        Ok((body, ty))
    }

    fn requirement(
        &mut self,
        site: &mut Site,
        condition: &ast::Expression,
        message: &ast::Expression,
        blame: Option<&ast::Expression>,
        note: Option<&[ast::Expression; 2]>,
    ) -> Checked<(Target, Body)> {
        let mut scope = Scope::new(self, Some(site));
        let condition = scope.check(condition, &Type::Bool)?.0;
        let mut parts = vec![scope.check(message, &Type::String)?.0];
        if let Some([text, place]) = note {
            parts.extend([scope.check(text, &Type::String)?.0, scope.check(place, &Type::Token)?.0]);
        }
        let blame = blame.map(|blame| scope.check(blame, &Type::Token)).transpose()?;
        let variables = scope.variables;
        let mut add = |body| -> FunctionId { self.add_function(Function::new(site.operands.len(), variables, body)) };
        let target = Target::Require {
            blame: blame.map(|(blame, _)| add(blame)),
            message: add(Expression::Construct(0, parts)),
        };
        Ok((target, Body::Call(add(condition))))
    }
}

fn add_local(production: &mut Production, name: String, ty: Type) -> usize {
    production.local_types.push(ty);
    production.locals.push(name);
    production.locals.len() - 1
}
