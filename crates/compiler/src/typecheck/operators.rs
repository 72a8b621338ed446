//! Operators and interpolation, which choose a function by the types of their operands.

use super::checker::{Checked, Typed};
use super::lowering::{choice, native};
use super::scope::Scope;
use crate::expression::Expression;
use crate::syntax::ast::{self, Word};
use crate::types::Type;
use secateur_runtime::diagnostic::Diagnostic;
use secateur_runtime::value::Value;

/// An operation on two sets, which is done now if both are known.
fn set_operation(name: &str, sets: [Expression; 2]) -> Expression {
    let is_known = matches!(sets, [Expression::Word(_), Expression::Word(_)]);
    let call = native(name, sets);
    is_known.then(|| call.folded()?.ok()).flatten().map_or(call, Expression::Word)
}

impl Scope<'_, '_> {
    pub(super) fn prefix(&mut self, operator: &Word, operand: &ast::Expression, hint: &Type) -> Checked<Typed> {
        if operator.text == "not" {
            return Ok((native("not", [self.check(operand, &Type::Bool)?.0]), Type::Bool));
        }
        match self.infer(operand, hint)? {
            (Expression::Word(number), Type::Int) if -number <= Value::MAX_INT => {
                Ok((Expression::Word(-number), Type::Int))
            }
            (value, Type::Int) => Ok((native("subtract", [Expression::Word(0), value]), Type::Int)),
            (value, Type::Float) => Ok((native("float_multiply", [Expression::Float(-1.0), value]), Type::Float)),
            (_, ty) => Err(self.inapplicable(operator, &ty)),
        }
    }

    fn inapplicable(&self, operator: &Word, ty: &Type) -> Diagnostic {
        Diagnostic::error(operator.span, format!("`{}` does not apply to {}", operator.text, self.show(ty)))
    }

    pub(super) fn equality(&self, ty: &Type, operands: [Expression; 2]) -> Expression {
        let is_word = matches!(ty, Type::Int | Type::Name | Type::Token | Type::Flags(_))
            || ty.is_finite(&self.checker.grammar.data);
        native(if is_word { "same" } else { "equal" }, operands)
    }

    pub(super) fn binary(
        &mut self,
        operator: &Word,
        [left, right]: &[ast::Expression; 2],
        hint: &Type,
    ) -> Checked<Typed> {
        let hint = if operator.text == "++" { hint } else { &Type::Unknown };
        let first = self.infer(left, hint)?;
        let second = self.infer(right, if first.1 == Type::Token { &Type::Unknown } else { &first.1 })?;
        // Either side may be the one that is converted.
        let first = self.coerce(first.clone(), &second.1, left.span).unwrap_or(first);
        let (b, ty) = self.coerce(second, &first.1, right.span)?;
        let a = first.0;
        let (yes, no) = (Expression::Word(1), Expression::Word(0));
        let truth = |value| Ok((value, Type::Bool));
        let less = if ty == Type::Token { "precedes" } else { "less" };
        let function = match (&*operator.text, &ty) {
            ("and", Type::Bool) => return truth(choice(a, b, no)),
            ("or", Type::Bool) => return truth(choice(a, yes, b)),
            ("==", _) => return truth(self.equality(&ty, [a, b])),
            ("!=", _) => return truth(native("not", [self.equality(&ty, [a, b])])),
            ("<", Type::Int | Type::Token) => return truth(native(less, [a, b])),
            (">", Type::Int | Type::Token) => return truth(native(less, [b, a])),
            ("<=", Type::Int | Type::Token) => return truth(native("not", [native(less, [b, a])])),
            (">=", Type::Int | Type::Token) => return truth(native("not", [native(less, [a, b])])),
            (comparison @ ("<" | "<=" | ">" | ">="), Type::Float | Type::String) => {
                let order = native(if ty == Type::Float { "float_order" } else { "string_order" }, [a, b]);
                let unequal = if comparison.starts_with('<') { LESS } else { GREATER };
                return truth(Expression::Is(
                    order.into(),
                    if comparison.ends_with('=') { vec![unequal, EQUAL] } else { vec![unequal] },
                ));
            }
            ("|", _) if self.is_set(&ty) => return Ok((set_operation("bit_or", [a, b]), ty)),
            ("&", _) if self.is_set(&ty) => return Ok((set_operation("bit_and", [a, b]), ty)),
            ("-", _) if self.is_set(&ty) => return Ok((set_operation("difference", [a, b]), ty)),
            ("+", Type::Int) => "add",
            ("-", Type::Int) => "subtract",
            ("*", Type::Int) => "multiply",
            ("/", Type::Int) => "divide",
            ("%", Type::Int) => "remainder",
            ("+", Type::Float) => "float_add",
            ("-", Type::Float) => "float_subtract",
            ("*", Type::Float) => "float_multiply",
            ("/", Type::Float) => "float_divide",
            ("++", Type::String) => "string_join",
            ("++", Type::List(_)) => "concat",
            _ => return Err(self.inapplicable(operator, &ty)),
        };
        Ok((native(function, [a, b]), ty))
    }

    pub(super) fn interpolation(&mut self, pieces: &[ast::Expression]) -> Checked<Expression> {
        let texts = pieces.iter().map(|piece| self.as_text(piece)).collect::<Checked<Vec<_>>>()?;
        Ok(texts.into_iter().reduce(|front, back| native("string_join", [front, back])).unwrap_or(Expression::Word(0)))
    }

    fn as_text(&mut self, piece: &ast::Expression) -> Checked<Expression> {
        let (value, ty) = self.infer(piece, &Type::Unknown)?;
        let text = |text: &str| Expression::Text(text.to_owned());
        Ok(match ty {
            Type::String => value,
            Type::Int => native("int_text", [value]),
            Type::Float => native("float_text", [value]),
            Type::Name => native("name_text", [value]),
            Type::Token => native("text", [value]),
            Type::Bool => choice(value, text("true"), text("false")),
            Type::Flags(id) => native(
                "flags_text",
                [value, text(&self.checker.grammar.data[id].names().collect::<Vec<_>>().join(" "))],
            ),
            Type::Data(id) if ty.is_finite(&self.checker.grammar.data) => {
                let names = self.checker.grammar.data[id].variants.iter().map(|variant| text(&variant.name));
                native("item", [Expression::List(names.collect()), value])
            }
            _ => {
                return Err(Diagnostic::error(piece.span, format!("a {} cannot be put into a string", self.show(&ty))));
            }
        })
    }
}

/// The results of the runtime's functions that order two values.
const LESS: u32 = 0;
const EQUAL: u32 = 1;
const GREATER: u32 = 2;
