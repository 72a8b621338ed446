//! What one function or rule can see while it is checked.

use super::checker::{Checked, Checker, Typed};
use super::site::RuleSite;
use crate::expression::{Expression, Function};
use crate::syntax::ast::{self};
use crate::types::Type;

/// The names that one function or rule can see.
pub(super) struct Scope<'s, 'm> {
    pub(super) checker: &'s mut Checker<'m>,
    /// The production, for a rule.
    pub(super) site: Option<&'s mut RuleSite>,
    /// Parameters and variables, the innermost last.
    pub(super) names: Vec<(String, Typed)>,
    pub(super) variables: usize,
    /// The type parameters of the function that stand only for sets of flags.
    pub(super) sets: Vec<usize>,
}

impl<'s, 'm> Scope<'s, 'm> {
    pub(super) fn new(checker: &'s mut Checker<'m>, site: Option<&'s mut RuleSite>) -> Self {
        Self { checker, site, names: Vec::new(), variables: 0, sets: Vec::new() }
    }

    pub(super) fn function(
        mut self,
        parameters: impl Iterator<Item = (String, Type)>,
        body: &ast::Expression,
        result: &Type,
    ) -> Checked<Function> {
        self.names.extend(parameters.enumerate().map(|(index, (name, ty))| (name, (Expression::Argument(index), ty))));
        let body = self.check(body, result)?.0;
        Ok(Function::new(self.names.len(), self.variables, body))
    }

    pub(super) fn show(&self, ty: &Type) -> String {
        format!("`{}`", ty.show(&self.checker.grammar.data))
    }

    /// Whether its values are sets of flags.
    pub(super) fn is_set(&self, ty: &Type) -> bool {
        match ty {
            Type::Flags(_) | Type::Empty => true,
            Type::Parameter(index) => self.sets.contains(index),
            _ => false,
        }
    }

    pub(super) fn new_variable(&mut self) -> usize {
        self.variables += 1;
        self.variables - 1
    }
}
