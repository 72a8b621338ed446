//! Remote references. Each becomes an attribute that no rule can name: a top-down one that starts
//! at the enclosing symbols, or a bottom-up one to which the descendants add.

use super::checker::{Checked, Checker, Typed};
use super::lowering::native;
use super::scope::Scope;
use super::site::add_local;
use crate::errors::unknown;
use crate::expression::{Expression, Function};
use crate::grammar::{Attribute, Body, Operand, Origin, Place, Remote, Rule, Shape, Side, Target, Unique};
use crate::syntax::ast::{self, Reach, Word};
use crate::types::Type;
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::{AttributeId, SymbolId};

impl<'m> Checker<'m> {
    /// The symbols that the name of a symbol or a class stands for, as far as the grammar has them.
    pub(super) fn members(&self, name: &Word) -> Checked<Vec<SymbolId>> {
        let (mut names, mut symbols, mut next) = (vec![name], Vec::new(), 0);
        while let Some(&name) = names.get(next) {
            next += 1;
            match (self.symbols.get(&*name.text), self.classes.get(&*name.text)) {
                (Some(&symbol), _) => symbols.extend(symbol),
                (None, Some(members)) => {
                    for &member in members {
                        names.extend(names.iter().all(|known| known.text != member.text).then_some(member));
                    }
                }
                _ => return Err(unknown("symbol", name, self.symbols.keys().chain(self.classes.keys()).copied())),
            }
        }
        Ok(symbols)
    }

    fn origins(&self, sources: &[(Word, Word)], reach: Reach) -> Checked<(Vec<Origin>, Type)> {
        let (mut origins, mut ty) = (Vec::<Origin>::new(), Type::Unknown);
        for (symbols, name) in sources {
            let attribute = self.attribute(name)?;
            let Attribute { scheme, carriers, ty: own, .. } = &self.grammar.attributes[attribute];
            ty = ty.join(own).ok_or_else(|| Diagnostic::error(name.span, "these attributes must have one type"))?;
            let inherited = if reach == Reach::Including { scheme.inherits() } else { !scheme.synthesizes() };
            let side = if inherited { Side::Inherited } else { Side::Synthesized };
            for symbol in self.members(symbols)? {
                let declared = &self.grammar.symbols[symbol];
                if !inherited && carriers.as_ref().is_some_and(|carriers| !carriers.contains(&symbol)) {
                    return Err(Diagnostic::error(name.span, format!("this is not declared `on {}`", declared.name)));
                }
                if origins.iter().any(|known| known.symbol == symbol) {
                    return Err(Diagnostic::error(symbols.span, format!("`{}` is named twice", declared.name)));
                }
                origins.push(Origin { symbol, attribute, side });
            }
        }
        Ok((origins, ty))
    }

    /// The attribute for a remote reference. Equal references share one, unless they combine values.
    fn remote_attribute(&mut self, written: &ast::Remote, span: Span) -> Checked<AttributeId> {
        let (origins, ty) = self.origins(&written.sources, written.reach)?;
        let (upward, listed) = (written.reach == Reach::Including, written.combine.is_none());
        let remote = Remote { origins, listed };
        let same = |known: &Attribute| known.remote.as_ref() == Some(&remote) && known.scheme.inherits() == upward;
        if let Some(known) = self.grammar.attributes.iter().position(same).filter(|_| listed) {
            return Ok(AttributeId::new(known));
        }
        let sources: Vec<_> =
            written.sources.iter().map(|(symbol, name)| format!("{}.{}", symbol.text, name.text)).collect();
        let name = format!("{} {}", if upward { "including" } else { "constituents" }, sources.join(" | "));
        let scheme = self.schemes[if upward { "top-down" } else { "bottom-up" }].0.clone();
        let ty = if listed && !upward { Type::List(ty.into()) } else { ty };
        let mut attribute = Attribute { remote: Some(remote), ..Attribute::new(name, span, ty, scheme) };
        if let Some((combine, start)) = &written.combine {
            attribute.combine = Some(self.combination(combine, &attribute.ty)?);
            (attribute.initial, attribute.initial_span) = (Some(self.initial_value(start, &attribute.ty)?), start.span);
        } else if !upward {
            let join = native("concat", [Expression::Argument(0), Expression::Argument(1)]);
            attribute.combine = Some(self.add_function(Function::new(2, 0, join)));
            attribute.initial = Some(self.add_function(Function::new(0, 0, Expression::Word(0))));
        }
        self.add_attribute(attribute)
    }

    /// Makes each production of a descendant add its value.
    pub(super) fn add_constituents(&mut self) {
        for id in AttributeId::all(self.grammar.attributes.len()) {
            let Attribute { remote: Some(remote), scheme, span, ty, .. } = &self.grammar.attributes[id] else {
                continue;
            };
            if scheme.inherits() {
                continue;
            }
            let (Remote { origins, listed }, span, ty) = (remote.clone(), Some(*span), ty.clone());
            let single = Function::new(1, 0, Expression::List(vec![Expression::Argument(0)]));
            let body = if listed { Body::Call(self.add_function(single)) } else { Body::Copy };
            for Origin { symbol, attribute, side } in origins {
                for &own in &self.grammar.symbols[symbol].productions {
                    let production = &mut self.grammar.productions[own];
                    if !production.stands_for_its_symbol() {
                        let local = add_local(production, self.grammar.attributes[attribute].name.clone(), ty.clone());
                        let operands = vec![Operand::Attribute(Place::Parent, attribute, side)];
                        production.rules.push(Rule {
                            target: Target::Value(Operand::Local(local)),
                            body,
                            operands,
                            span,
                        });
                        production.additions.push((id, local));
                    }
                }
            }
        }
    }
}

impl Scope<'_, '_> {
    pub(super) fn remote(&mut self, written: &ast::Remote, span: Span) -> Checked<Typed> {
        let Some(site) = &mut self.site else {
            return Err(Diagnostic::error(span, "only a rule can read an attribute: pass it as an argument"));
        };
        let attribute = self.checker.remote_attribute(written, span)?;
        let ty = self.checker.grammar.attributes[attribute].ty.clone();
        let children = &self.checker.grammar.productions[site.production].children;
        let child = match (&written.within, site.node()) {
            (Some(name), _) => {
                let found = site.child(self.checker, name)?.filter(|&index| children[index].symbol().is_some());
                Some(found.ok_or_else(|| unknown("child that is a symbol called", name, site.names(self.checker)))?)
            }
            (None, Place::Child(_)) if written.reach != Reach::Including => {
                return Err(Diagnostic::error(span, "a rule for `in` cannot look at the descendants"));
            }
            _ => None,
        };
        let operand = match (written.reach, child) {
            (Reach::Including, _) => {
                // A rule for `in` runs in the parent, which may itself be what it asks for.
                let (grammar, is_inward) = (&self.checker.grammar, site.node() != Place::Parent);
                let mut origins = grammar.attributes[attribute].remote.iter().flat_map(|remote| &remote.origins);
                match origins.find(|origin| is_inward && origin.symbol == grammar.productions[site.production].symbol) {
                    Some(origin) => Operand::Attribute(Place::Parent, origin.attribute, origin.side),
                    None => Operand::Attribute(Place::Parent, attribute, Side::Inherited),
                }
            }
            (_, Some(index)) => Operand::Attribute(Place::Child(index), attribute, Side::Synthesized),
            (_, None) => site.after_children(self.checker, attribute, span),
        };
        let value = site.read(operand, ty).expect("an operand can always be read");
        match value {
            (list, Type::List(item)) if written.reach == Reach::Constituent => {
                self.checker.grammar.uniques.push(Unique { production: site.production, child, attribute, span });
                Ok((native("only", [list]), *item))
            }
            _ => Ok(value),
        }
    }
}

/// The declared symbol that is written at a child, through any option and list.
pub(super) fn written_symbol(grammar: &crate::grammar::Grammar, mut symbol: SymbolId) -> Option<SymbolId> {
    loop {
        let declared = &grammar.symbols[symbol];
        symbol = match declared.shape {
            Shape::Optional(inner) => inner,
            Shape::List => grammar.productions[declared.productions[0]].children[0].symbol()?,
            _ => return Some(symbol),
        }
    }
}
