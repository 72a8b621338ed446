//! `match`, which becomes a chain of conditions.

use super::checker::{Checked, Typed};
use super::lowering::choice;
use super::scope::Scope;
use crate::errors::unknown;
use crate::expression::Expression;
use crate::syntax::ast::{self, Arm, Case, Word};
use crate::types::Type;
use secateur_runtime::diagnostic::{Diagnostic, Span, enumerate};

/// The most cases of one `match`, since they nest.
const MAX_CASES: usize = 500;

impl Scope<'_, '_> {
    /// The tag and the types of the fields of a variant of `ty`.
    pub(super) fn variant(&self, name: &Word, ty: &Type) -> Checked<(u32, Vec<Type>)> {
        let &Type::Data(id) = ty else {
            return Err(Diagnostic::error(name.span, format!("a {} has no variants", self.show(ty))));
        };
        let variants = &self.checker.grammar.data[id].variants;
        let tag = variants.iter().position(|variant| variant.name == name.text);
        let known = variants.iter().map(|variant| variant.name.as_str());
        let tag = tag.ok_or_else(|| unknown(&format!("variant of {}", self.show(ty)), name, known))?;
        Ok((tag as u32, variants[tag].fields.iter().map(|(_, ty)| ty.clone()).collect()))
    }

    pub(super) fn matching(
        &mut self,
        subject: &ast::Expression,
        arms: &[Arm],
        hint: &Type,
        span: Span,
    ) -> Checked<Typed> {
        if arms.iter().map(|arm| arm.cases.len()).sum::<usize>() > MAX_CASES {
            return Err(Diagnostic::error(span, format!("a `match` can have at most {MAX_CASES} cases")));
        }
        let (value, ty) = self.infer(subject, &Type::Unknown)?;
        if self.is_set(&ty) {
            // Between cases `|` means either, so it could be mistaken for a union.
            let message = "`match` does not apply to a set of flags: test it with `meets`, `includes` or `==`";
            return Err(Diagnostic::error(subject.span, message));
        }
        let variable = self.new_variable();
        let subject = (Expression::Variable(variable), ty);
        let (mut result, mut branches, mut covered) = (hint.clone(), Vec::new(), Vec::new());
        for arm in arms {
            // Cases that name no fields can share one copy of the arm.
            let binds = |case: &Case| matches!(case, Case::Variant(_, names) if !names.is_empty());
            for cases in arm.cases.chunk_by(|a, b| !binds(a) && !binds(b)) {
                let depth = self.names.len();
                let conditions =
                    cases.iter().map(|case| self.case(case, &subject, &mut covered)).collect::<Checked<Vec<_>>>()?;
                let body;
                (body, result) = self.check(&arm.value, &result)?;
                self.names.truncate(depth);
                branches.extend(conditions.into_iter().reduce(either).map(|condition| (condition, body)));
            }
        }
        if !branches.iter().any(|(condition, _)| matches!(condition, Expression::Word(1))) {
            self.check_covered(&subject.1, &covered, span)?;
        }
        let last = branches.pop().map_or(Expression::Word(0), |(_, body)| body);
        let chain = branches.into_iter().rev().fold(last, |rest, (condition, body)| choice(condition, body, rest));
        Ok((Expression::Let(variable, Box::new([value, chain])), result))
    }

    /// The condition of a case. The names of its fields come into scope.
    fn case(&mut self, case: &Case, subject: &Typed, covered: &mut Vec<u32>) -> Checked<Expression> {
        match case {
            Case::Variant(name, _) if name.text == "_" => Ok(Expression::Word(1)),
            Case::Variant(name, names) if names.is_empty() && self.checker.is_constant(name) => {
                // The constant is meant even where a variable has its name.
                let value = Scope::new(self.checker, None).name(name)?;
                self.equals_constant(subject, name.span, |scope, expected| scope.coerce(value, expected, name.span))
            }
            Case::Variant(name, names) => {
                let (tag, fields) = self.variant(name, &subject.1)?;
                if !names.is_empty() && names.len() != fields.len() {
                    return Err(Diagnostic::error(name.span, format!("`{}` has {} fields", name.text, fields.len())));
                }
                let field = |(index, (name, ty)): (usize, (&Word, Type))| {
                    (name.text.clone(), (Expression::Field(subject.0.clone().into(), index), ty))
                };
                self.names.extend(names.iter().zip(fields).enumerate().map(field));
                covered.push(tag);
                Ok(Expression::Is(subject.0.clone().into(), vec![tag]))
            }
            Case::Constant(constant) => {
                self.equals_constant(subject, constant.span, |scope, expected| scope.check(constant, expected))
            }
        }
    }

    fn equals_constant(
        &mut self,
        subject: &Typed,
        span: Span,
        constant: impl FnOnce(&mut Self, &Type) -> Checked<Typed>,
    ) -> Checked<Expression> {
        let expected = if subject.1 == Type::Token { &Type::Name } else { &subject.1 };
        let operands = [self.coerce(subject.clone(), expected, span)?.0, constant(self, expected)?.0];
        Ok(self.equality(expected, operands))
    }

    fn check_covered(&self, ty: &Type, covered: &[u32], span: Span) -> Checked<()> {
        let missing = match *ty {
            Type::Data(id) => {
                let variants = self.checker.grammar.data[id].variants.iter().zip(0..);
                variants
                    .filter(|(_, tag)| !covered.contains(tag))
                    .map(|(variant, _)| format!("`{}`", variant.name))
                    .collect()
            }
            _ => vec!["`_`".to_owned()],
        };
        if missing.is_empty() {
            Ok(())
        } else {
            Err(Diagnostic::error(span, format!("this `match` has no arm for {}", enumerate(&missing, "or"))))
        }
    }
}

fn either(first: Expression, second: Expression) -> Expression {
    match (first, second) {
        (Expression::Word(1), _) | (_, Expression::Word(1)) => Expression::Word(1),
        (Expression::Is(subject, first), Expression::Is(_, second)) => {
            Expression::Is(subject, [first, second].concat())
        }
        (first, second) => choice(first, Expression::Word(1), second),
    }
}
