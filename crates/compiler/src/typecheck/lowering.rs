//! The expressions that several constructs are lowered to.

use crate::expression::Expression;
use secateur_runtime::value::natives::NATIVES;

/// A call to one of the runtime's own functions.
pub(super) fn native<const N: usize>(name: &str, arguments: [Expression; N]) -> Expression {
    let native = NATIVES.iter().find(|native| native.name() == name).expect("the runtime has each operator");
    Expression::Native(native, arguments.into())
}

/// `if condition then first else second`
pub(super) fn choice(condition: Expression, first: Expression, second: Expression) -> Expression {
    Expression::If(Box::new([condition, first, second]))
}
