//! Checking expressions. The type that a place expects flows down, so that empty lists and maps
//! need no annotation, and a token can stand for its name.

use super::checker::{Callable, Callee, Checked, Typed};
use super::lowering::native;
use super::scope::Scope;
use super::{entries, lists};
use crate::errors::{unknown, wrong_count};
use crate::expression::Expression;
use crate::syntax::ast::{self, Term, Word};
use crate::types::Type;
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::TerminalId;
use secateur_runtime::language::{self, Condition};

impl Scope<'_, '_> {
    /// Checks that an expression has the type `expected`, whose unknown parts it fills in.
    pub(super) fn check(&mut self, expression: &ast::Expression, expected: &Type) -> Checked<Typed> {
        let found = self.infer(expression, expected)?;
        self.coerce(found, expected, expression.span)
    }

    pub(super) fn coerce(&self, found: Typed, expected: &Type, span: Span) -> Checked<Typed> {
        match (found, expected) {
            ((token, Type::Token), Type::Name) => Ok((native("name", [token]), Type::Name)),
            ((Expression::Word(number), Type::Int), Type::Float) => Ok((Expression::Float(number as f64), Type::Float)),
            ((empty, Type::Empty), _) if self.is_set(expected) => Ok((empty, expected.clone())),
            ((value, ty), _) => match ty.join(expected) {
                Some(ty) => Ok((value, ty)),
                None => {
                    Err(Diagnostic::error(span, format!("expected {}, found {}", self.show(expected), self.show(&ty))))
                }
            },
        }
    }

    /// Checks expressions that have one type, which narrows as it goes.
    fn check_each<'e>(
        &mut self,
        all: impl IntoIterator<Item = &'e ast::Expression>,
        ty: &mut Type,
    ) -> Checked<Vec<Expression>> {
        let check = |expression| {
            let (value, narrower) = self.check(expression, ty)?;
            *ty = narrower;
            Ok(value)
        };
        all.into_iter().map(check).collect()
    }

    pub(super) fn infer(&mut self, expression: &ast::Expression, hint: &Type) -> Checked<Typed> {
        Ok(match &expression.term {
            &Term::Int(number) => (Expression::Word(number), Type::Int),
            &Term::Float(number) => (Expression::Float(number), Type::Float),
            Term::Text(text) => (Expression::Text(text.clone()), Type::String),
            Term::Interpolation(pieces) => (self.interpolation(pieces)?, Type::String),
            Term::QuotedName(text) => (Expression::Word(self.word(text)), Type::Name),
            Term::Name(name) if matches!(hint, Type::Tree(_)) => match self.child_tree(name)? {
                Some((_, tree)) => tree,
                None => self.name(name)?,
            },
            Term::Name(name) => self.name(name)?,
            Term::Template(template) => self.template(template, hint, expression.span)?,
            Term::Production(kind) => self.production_value(kind)?,
            Term::Remote(remote) => self.remote(remote, expression.span)?,
            Term::List(items) => {
                let mut item = if let Type::List(item) = hint { (**item).clone() } else { Type::Unknown };
                let items = self.check_each(items, &mut item)?;
                (if items.is_empty() { Expression::Word(0) } else { Expression::List(items) }, Type::List(item.into()))
            }
            Term::Map(entries) if entries.is_empty() => (Expression::Word(0), Type::Empty),
            Term::Map(entries) => {
                let (mut key, mut value) = if let Type::Map(key, value) = hint {
                    ((**key).clone(), (**value).clone())
                } else {
                    (Type::Unknown, Type::Unknown)
                };
                let keys = self.check_each(entries.iter().map(|entry| &entry[0]), &mut key)?;
                let values = self.check_each(entries.iter().map(|entry| &entry[1]), &mut value)?;
                (
                    Expression::Map(keys.into_iter().zip(values).flat_map(<[_; 2]>::from).collect()),
                    Type::Map(key.into(), value.into()),
                )
            }
            Term::Call(name, arguments) => self.call(name, arguments, hint, expression.span)?,
            Term::Lambda(..) => {
                return Err(Diagnostic::error(expression.span, "a function with `=>` must be the last argument"));
            }
            Term::Member(owner, name) => self.member(owner, name)?,
            Term::Index(parts) => {
                let (list, ty) = self.check(&parts[0], &Type::List(Type::Unknown.into()))?;
                let item = if let Type::List(item) = ty { *item } else { Type::Unknown };
                (native("item", [list, self.check(&parts[1], &Type::Int)?.0]), item)
            }
            Term::Is(value, name) => {
                let (value, ty) = self.infer(value, &Type::Unknown)?;
                (Expression::Is(value.into(), vec![self.variant(name, &ty)?.0]), Type::Bool)
            }
            Term::Prefix(operator, operand) => self.prefix(operator, operand, hint)?,
            Term::Binary(operator, operands) => self.binary(operator, operands, hint)?,
            Term::If(parts) => {
                let condition = self.check(&parts[0], &Type::Bool)?.0;
                let (first, ty) = self.check(&parts[1], hint)?;
                let (second, ty) = self.check(&parts[2], &ty)?;
                (Expression::If(Box::new([condition, first, second])), ty)
            }
            Term::Let(name, parts) => {
                let ((value, ty), variable) = (self.infer(&parts[0], &Type::Unknown)?, self.new_variable());
                self.names.push((name.text.clone(), (Expression::Variable(variable), ty)));
                let (body, ty) = self.check(&parts[1], hint)?;
                self.names.pop();
                (Expression::Let(variable, Box::new([value, body])), ty)
            }
            Term::Match(subject, arms) => self.matching(subject, arms, hint, expression.span)?,
        })
    }

    /// The id of a name that a rule mentions.
    fn word(&mut self, text: &str) -> i64 {
        let words = &mut self.checker.grammar.tokens.words;
        words.iter().position(|word| word.text == text).unwrap_or_else(|| {
            words.push(language::Word {
                text: text.to_owned().into(),
                terminal: TerminalId::END,
                when: Condition::default(),
            });
            words.len() - 1
        }) as i64
    }

    fn variable(&self, name: &str) -> Option<Typed> {
        self.names.iter().rfind(|(known, _)| known == name).map(|(_, value)| value.clone())
    }

    pub(super) fn name(&mut self, name: &Word) -> Checked<Typed> {
        if let Some(value) = self.variable(&name.text) {
            return Ok(value);
        }
        if let Some(site) = &mut self.site
            && let Some(value) = site.name(self.checker, name)?
        {
            return Ok(value);
        }
        match (&*name.text, self.checker.callables.get(name)) {
            ("true" | "false", _) => Ok((Expression::Word((name.text == "true").into()), Type::Bool)),
            ("nowhere", _) => Ok((Expression::Word(0), Type::Token)),
            (_, Some(Callable { callee: Callee::Variant(_), .. })) => self.call(name, &[], &Type::Unknown, name.span),
            (_, Some(&Callable { callee: Callee::Flag(bit), ref result, .. })) => {
                Ok((Expression::Word(1 << bit), result.clone()))
            }
            (_, Some(&Callable { callee: Callee::Constant(index), .. })) => self.checker.constant_value(index),
            (_, Some(_)) => Err(Diagnostic::error(name.span, format!("`{}` is a function: call it", name.text))),
            _ if self.checker.attributes.contains_key(&*name.text) => {
                Err(Diagnostic::error(name.span, "only a rule can read an attribute: pass it as an argument"))
            }
            _ => {
                let at_site = self.site.as_ref().map_or(Vec::new(), |site| site.names(self.checker));
                let own = self.names.iter().map(|(known, _)| known.as_str());
                let error = unknown("name", name, own.chain(at_site).chain(self.checker.callables.keys()));
                Err(if name.text.contains('-') { error.note("to subtract, put spaces around the `-`") } else { error })
            }
        }
    }

    fn member(&mut self, owner: &ast::Expression, name: &Word) -> Checked<Typed> {
        if let Term::Name(owner) = &owner.term
            && self.variable(&owner.text).is_none()
        {
            if let Some(site) = &mut self.site
                && let Some(value) = site.attribute(self.checker, owner, name)?
            {
                return Ok(value);
            }
            if owner.text == "dialect" {
                return Ok((Expression::Feature(self.checker.grammar.tokens.feature(name)?), Type::Bool));
            }
        }
        let (value, ty) = self.infer(owner, &Type::Unknown)?;
        let fields = match ty {
            Type::Data(id) if self.checker.grammar.data[id].record => &self.checker.grammar.data[id].variants[0].fields,
            _ => {
                return Err(Diagnostic::error(
                    name.span,
                    format!("only a record has fields, and this is a {}", self.show(&ty)),
                ));
            }
        };
        let index = fields.iter().position(|(field, _)| *field == name.text);
        let index = index.ok_or_else(|| unknown("field", name, fields.iter().map(|(field, _)| field.as_str())))?;
        Ok((Expression::Field(value.into(), index), fields[index].1.clone()))
    }

    fn call(&mut self, name: &Word, arguments: &[ast::Expression], hint: &Type, span: Span) -> Checked<Typed> {
        let has_lambda = matches!(arguments.last(), Some(ast::Expression { term: Term::Lambda(..), .. }));
        if has_lambda && entries::is_operation(&name.text) {
            return self.entry_operation(name, arguments, hint, span);
        } else if has_lambda {
            return self.list_operation(name, arguments, hint, span);
        }
        let is_value = match (self.variable(&name.text), &self.site) {
            (Some((_, ty)), _) => matches!(ty, Type::Production(..)),
            (None, Some(site)) => {
                self.checker.callables.get(name).is_none() && site.names(self.checker).contains(&&*name.text)
            }
            (None, None) => false,
        };
        if is_value {
            let production = self.name(name)?;
            return self.apply(production, arguments, span);
        }
        let callables = &self.checker.callables;
        if lists::is_operation(&name.text) && callables.get(name).is_none() {
            return self.list_operation(name, arguments, hint, span);
        }
        let callable = callables.get(name).ok_or_else(|| unknown("function", name, callables.keys()))?.clone();
        if arguments.len() != callable.parameters.len() {
            let message = format!("`{}` takes {}", name.text, wrong_count(callable.parameters.len(), arguments.len()));
            return Err(Diagnostic::error(span, message).note_at(callable.span, "it is declared here"));
        }
        let mut generics = Vec::new();
        // A hint says what a container holds; for a bare parameter it could hide a conversion.
        if !matches!(callable.result, Type::Parameter(_)) {
            bind(&callable.result, hint, &mut generics);
        }
        let mut values = Vec::new();
        for (argument, parameter) in arguments.iter().zip(&callable.parameters) {
            let (value, ty) = self.check(argument, &substitute(parameter, &generics))?;
            bind(parameter, &ty, &mut generics);
            values.push(value);
        }
        callable.sets.iter().filter_map(|&index| generics.get(index)).try_for_each(|ty| self.expect_set(ty, span))?;
        let value = match callable.callee {
            Callee::Flag(_) | Callee::Constant(_) => {
                return Err(Diagnostic::error(
                    span,
                    format!("`{}` is a constant: write it with no parentheses", name.text),
                ));
            }
            Callee::Function(id) => Expression::Call(id, values),
            Callee::Native(native) => Expression::Native(native, values),
            Callee::Variant(tag) if values.is_empty() => Expression::Word(tag.into()),
            Callee::Variant(tag) => Expression::Construct(tag, values),
        };
        Ok((value, substitute(&callable.result, &generics)))
    }

    fn expect_set(&self, ty: &Type, span: Span) -> Checked<()> {
        match self.is_set(ty) || *ty == Type::Unknown {
            true => Ok(()),
            false => Err(Diagnostic::error(span, format!("expected a set of flags, found {}", self.show(ty)))),
        }
    }
}

/// Notes what the generic parameters in `pattern` are in `ty`.
fn bind(pattern: &Type, ty: &Type, generics: &mut Vec<Type>) {
    match (pattern, ty) {
        (&Type::Parameter(index), _) => {
            generics.resize(generics.len().max(index + 1), Type::Unknown);
            generics[index] = generics[index].join(ty).unwrap_or_else(|| generics[index].clone());
        }
        (Type::List(pattern), Type::List(item)) => bind(pattern, item, generics),
        (Type::Map(keys, values), Type::Map(key, value)) => {
            bind(keys, key, generics);
            bind(values, value, generics);
        }
        _ => {}
    }
}

fn substitute(pattern: &Type, generics: &[Type]) -> Type {
    match pattern {
        &Type::Parameter(index) => generics.get(index).cloned().unwrap_or(Type::Unknown),
        Type::List(item) => Type::List(substitute(item, generics).into()),
        Type::Map(key, value) => Type::Map(substitute(key, generics).into(), substitute(value, generics).into()),
        plain => plain.clone(),
    }
}
