//! `inspect` and `update`: a `=>` function on one entry of a map.
//!
//! Each is a `get` and a call. Only while a pruning is being recorded does the runtime make that call, so that it can
//! make it again on what another input has in the entry.

use super::checker::{Checked, Typed};
use super::lists::Lambda;
use super::lowering::{choice, native};
use super::scope::Scope;
use crate::expression::{Expression, Function, Loop};
use crate::syntax::ast::{self, Term, Word};
use crate::types::Type;
use secateur_runtime::diagnostic::{Diagnostic, Span};

pub(super) fn is_operation(name: &str) -> bool {
    ["inspect", "update"].contains(&name)
}

impl Scope<'_, '_> {
    pub(super) fn entry_operation(
        &mut self,
        name: &Word,
        arguments: &[ast::Expression],
        hint: &Type,
        span: Span,
    ) -> Checked<Typed> {
        let misuse =
            || Diagnostic::error(span, format!("write this as `map.{}(key, otherwise, entry => value)`", name.text));
        let [map, key, otherwise, ast::Expression { term: Term::Lambda(names, body), .. }] = arguments else {
            return Err(misuse());
        };
        let (map, ty) = self.check(map, &Type::Map(Type::Unknown.into(), Type::Unknown.into()))?;
        let (Type::Map(keys, values), [_]) = (&ty, &names[..]) else { return Err(misuse()) };
        let ((key, keys), (otherwise, values)) = (self.check(key, keys)?, self.check(otherwise, values)?);
        let is_update = name.text == "update";
        let lambda = Lambda { names, body, item: values.clone() };
        let (mut step, result) = self.step(&lambda, None, if is_update { &values } else { hint })?;
        step.shift_arguments(1);
        let body = Expression::Let(Loop::ITEM, Box::new([Expression::Argument(0), step.body]));
        let function = self.checker.add_function(Function::new(1 + step.captured.len(), step.variables, body));

        let variables = [self.new_variable(), self.new_variable(), self.new_variable()];
        let [own_map, own_key, own_otherwise] = variables.map(Expression::Variable);
        let entry = native("get", [own_map.clone(), own_key.clone(), own_otherwise.clone()]);
        let called = Expression::Call(function, [vec![entry], step.captured.clone()].concat());
        let plain = if is_update { native("insert", [own_map.clone(), own_key.clone(), called]) } else { called };
        let captured = Expression::Construct(step.captured.len() as u32, step.captured);
        let operands = [own_map, own_key, own_otherwise, Expression::Word(function.0.into()), captured];
        let recorded = native(if is_update { "recorded_update" } else { "recorded_inspect" }, operands);
        let whole = variables
            .into_iter()
            .zip([map, key, otherwise])
            .rfold(choice(native("is_recording", []), recorded, plain), |rest, (variable, value)| {
                Expression::Let(variable, Box::new([value, rest]))
            });
        Ok((whole, if is_update { Type::Map(keys.into(), result.into()) } else { result }))
    }
}
