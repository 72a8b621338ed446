//! The written rules of a production.

use super::checker::{Checked, Checker, Rank};
use super::remote::written_symbol;
use super::scope::Scope;
use super::site::{Owner, RuleSite, add_local};
use crate::errors::{Errors, twice, unknown};
use crate::expression::{Expression, Function};
use crate::grammar::{Body, Operand, Place, Production, Role, Rule, Shape, Side, Target};
use crate::syntax::ast::{self, Action, Word};
use crate::types::Type;
use hashbrown::HashMap;
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::{AttributeId, FunctionId, ProductionId, SymbolId};

/// The most operands of a rule, so that they fit a mask.
const MAX_OPERANDS: usize = 64;

impl<'m> Checker<'m> {
    pub(super) fn attribute(&self, name: &Word) -> Checked<AttributeId> {
        self.attributes
            .get(&*name.text)
            .copied()
            .ok_or_else(|| unknown("attribute", name, self.attributes.keys().copied()))
    }

    /// Adds the rules that are written on a production, and those of its symbol and its children.
    pub(super) fn production(&mut self, id: ProductionId, rules: &[&ast::Rule], errors: &mut Errors) {
        let (mut site, mut ranks) = (RuleSite::new(id), HashMap::new());
        let (defaults, firm): (Vec<&ast::Rule>, _) =
            rules.iter().partition(|rule| matches!(rule.action, Action::Assign { default: true, .. }));
        let mut add = |this: &mut Self, site: &mut RuleSite, rank, rules: &[&ast::Rule]| {
            errors.extend(this.block(site, rank, rules, &mut ranks));
        };
        add(self, &mut site, Rank::Written, &firm);
        add(self, &mut site, Rank::Default, &defaults);
        let symbol = self.grammar.productions[id].symbol;
        for (rank, rules) in self.rules_on(symbol, false) {
            let (first, mut site) =
                (self.grammar.productions[id].rules.len(), RuleSite { owner: Owner::Symbol, ..RuleSite::new(id) });
            add(self, &mut site, rank, &rules);
            drop_unread(&mut self.grammar.productions[id], first, &site);
        }
        let settled = self.settle_children(&site);
        let production = &self.grammar.productions[id];
        let is_placed = |&(index, _): &(usize, SymbolId)| {
            let is_same_node = production.forward == Some(index) && production.stands_for_its_symbol();
            production.children[index].role != Role::Shared && !is_same_node
        };
        let is_written = matches!(self.grammar.symbols[symbol].shape, Shape::Named | Shape::Group);
        for (index, child) in production.symbols().filter(|_| is_written).filter(is_placed).collect::<Vec<_>>() {
            for (rank, rules) in
                written_symbol(&self.grammar, child).map_or(Vec::new(), |child| self.rules_on(child, true))
            {
                add(self, &mut RuleSite { owner: Owner::Child(index), ..RuleSite::new(id) }, rank, &rules);
            }
        }
        errors.extend(settled.err());
    }

    /// The blocks on a symbol and then on its classes: their rules for `in`, or the others.
    fn rules_on(&self, symbol: SymbolId, inward: bool) -> Vec<(Rank, Vec<&'m ast::Rule>)> {
        let is_inward = |rule: &ast::Rule| matches!(&rule.action, Action::Assign { owner, .. } if owner.text == "in");
        let blocks = self.symbol_rules.iter().filter(|block| block.0 == symbol);
        let mut blocks: Vec<_> = blocks
            .map(|&(_, rank, rules)| (rank, rules.iter().filter(|rule| is_inward(rule) == inward).collect()))
            .collect();
        blocks.sort_by_key(|block| block.0);
        blocks
    }

    /// Adds the rules, less those for which one of a higher rank is there.
    fn block(
        &mut self,
        site: &mut RuleSite,
        rank: Rank,
        rules: &[&ast::Rule],
        ranks: &mut HashMap<Operand, Rank>,
    ) -> Errors {
        let mut errors = Errors::new();
        for rule in rules {
            site.operands.clear();
            if let Some(target) = self.assigned(site, rule)
                && *ranks.entry(target).or_insert(rank) < rank
            {
                self.grammar.productions[site.production].overriding.push(target);
            } else if let Err(error) = self.rule(site, rule) {
                let production = &self.grammar.productions[site.production];
                let elsewhere = production.span.file != rule.span.file;
                errors.push(if elsewhere {
                    error.note_at(production.span, "the rule is for this production")
                } else {
                    error
                });
                // Later rules may use the value that is now missing.
                if matches!(rule.action, Action::Local { .. } | Action::Tree { .. }) {
                    break;
                }
            }
        }
        errors
    }

    fn assigned(&self, site: &RuleSite, rule: &ast::Rule) -> Option<Operand> {
        let Action::Assign { owner, attribute, appends: false, .. } = &rule.action else { return None };
        let place = site.place(self, owner).ok()??;
        let side = if place == Place::Parent { Side::Synthesized } else { Side::Inherited };
        Some(Operand::Attribute(place, self.attribute(attribute).ok()?, side))
    }

    fn rule(&mut self, site: &mut RuleSite, rule: &ast::Rule) -> Checked<()> {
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
            Action::Assign { owner, attribute, appends, value, .. } => {
                let id = self.attribute(attribute)?;
                let target = self.target(site, owner, id, *appends, owner.span.to(attribute.span))?;
                (Target::Value(target), self.body(site, value, &self.grammar.attributes[id].ty.clone())?.0)
            }
            Action::Tree { name, .. } if site.owner != Owner::Production => {
                return Err(Diagnostic::error(name.span, "a rule on a symbol cannot add a child"));
            }
            Action::Tree { name, value } => self.computed_child(site, name, value)?,
            Action::Chain { attribute, value } => self.chain(site, attribute, value)?,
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

    fn chain(&mut self, site: &mut RuleSite, name: &Word, value: &ast::Expression) -> Checked<(Target, Body)> {
        let id = self.attribute(name)?;
        let scheme = &self.grammar.attributes[id].scheme;
        if !scheme.inherits() || !scheme.synthesizes() {
            return Err(Diagnostic::error(
                name.span,
                format!("`{}` is {}, so it is no chain", name.text, scheme.name()),
            ));
        }
        let (body, ty) = self.body(site, value, &self.grammar.attributes[id].ty.clone())?;
        let production = &mut self.grammar.productions[site.production];
        if let Some(known) = production.chain(id).and_then(|local| production.definition(Operand::Local(local))?.span) {
            return Err(
                Diagnostic::error(name.span, "this chain is started twice").note_at(known, "it also starts here")
            );
        }
        let local = add_local(production, format!("head.{}", name.text), ty);
        production.chains.push((id, local));
        Ok((Target::Value(Operand::Local(local)), body))
    }

    fn target(
        &mut self,
        site: &RuleSite,
        owner: &Word,
        id: AttributeId,
        appends: bool,
        span: Span,
    ) -> Checked<Operand> {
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
                "`+=` needs an attribute that is declared `with` a way to combine values",
            ));
        }
        let attribute = &self.grammar.attributes[id];
        let index = add_local(production, format!("added-{}", attribute.name), attribute.ty.clone());
        production.additions.push((id, index));
        Ok(Operand::Local(index))
    }

    pub(super) fn body(
        &mut self,
        site: &mut RuleSite,
        value: &ast::Expression,
        expected: &Type,
    ) -> Checked<(Body, Type)> {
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
        site: &mut RuleSite,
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

/// Drops the locals of a block on a symbol that only overridden rules would have read.
fn drop_unread(production: &mut Production, first: usize, site: &RuleSite) {
    for &(_, local, _) in site.locals.iter().rev() {
        let local = Operand::Local(local);
        if !production.rules[first..].iter().any(|rule| rule.operands.contains(&local)) {
            production.rules.retain(|rule| rule.defined() != Some(local));
        }
    }
}
