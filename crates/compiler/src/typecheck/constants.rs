//! Constants. Each is checked when it is first used, so that they can be declared in any order.

use super::checker::{Callable, Callee, Checked, Checker, Constant, Typed};
use super::scope::Scope;
use crate::expression::{Expression, Function};
use crate::syntax::ast::{self, Word};
use crate::types::Type;
use secateur_runtime::diagnostic::Diagnostic;

/// The stack that the deepest expression takes to check, and the size of each further piece.
const STACK: (usize, usize) = (8 << 20, 32 << 20);

impl Checker<'_> {
    pub(super) fn is_constant(&self, name: &Word) -> bool {
        matches!(self.callables.get(name), Some(Callable { callee: Callee::Constant(_), .. }))
    }

    pub(super) fn constant_value(&mut self, index: usize) -> Checked<Typed> {
        match self.constants[index] {
            Constant::Checked(ref result) => result.clone(),
            Constant::Checking(name) => {
                Err(Diagnostic::error(name.span, format!("the constant `{}` depends on itself", name.text)))
            }
            Constant::Unchecked(written) => {
                self.constants[index] = Constant::Checking(&written.name);
                let result = stacker::maybe_grow(STACK.0, STACK.1, || self.check_constant(written));
                self.constants[index] = Constant::Checked(result.clone());
                result
            }
        }
    }

    fn check_constant(&mut self, written: &ast::Constant) -> Checked<Typed> {
        let declared = written.ty.as_ref().map_or(Ok(Type::Unknown), |ty| self.resolve(ty, &[]))?;
        let mut scope = Scope::new(self, None);
        let ((value, ty), variables) = (scope.check(&written.value, &declared)?, scope.variables);
        let value = match value.folded() {
            Some(Ok(word)) => Expression::Word(word),
            Some(Err(why)) => return Err(Diagnostic::error(written.value.span, why)),
            None if matches!(value, Expression::Float(_) | Expression::Text(_)) => value,
            None => Expression::Call(self.add_function(Function::new(0, variables, value)), Vec::new()),
        };
        Ok((value, ty))
    }
}
