//! Folds and searches over lists. Their `=>` functions are no values: each becomes the step of a
//! [`Loop`], in a function of its own that takes what the step reads from around it as further arguments.

use super::checker::{Checked, Typed};
use super::lowering::{choice, native};
use super::scope::Scope;
use crate::errors::unknown;
use crate::expression::{Expression, Function, Loop};
use crate::syntax::ast::{self, Term, Word};
use crate::types::Type;
use secateur_runtime::diagnostic::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    Fold,
    Map,
    Filter,
    Any,
    All,
    Position,
    Find,
}

/// Each operation with its name and its arguments after the list.
const OPERATIONS: [(Operation, &str, &str); 7] = [
    (Operation::Fold, "fold", "start, (state, item) => next"),
    (Operation::Map, "map", "item => value"),
    (Operation::Filter, "filter", "item => condition"),
    (Operation::Any, "any", "item => condition"),
    (Operation::All, "all", "item => condition"),
    (Operation::Position, "position", "item => condition"),
    (Operation::Find, "find", "otherwise, item => condition"),
];

pub(super) fn is_operation(name: &str) -> bool {
    OPERATIONS.iter().any(|operation| operation.1 == name)
}

/// A `=>` function, and the type of the items that it is given.
pub(super) struct Lambda<'l> {
    pub(super) names: &'l [Word],
    pub(super) body: &'l ast::Expression,
    pub(super) item: Type,
}

impl Scope<'_, '_> {
    pub(super) fn list_operation(
        &mut self,
        name: &Word,
        arguments: &[ast::Expression],
        hint: &Type,
        span: Span,
    ) -> Checked<Typed> {
        let &(operation, _, usage) = OPERATIONS.iter().find(|operation| operation.1 == name.text).ok_or_else(|| {
            let names = OPERATIONS.map(|operation| operation.1);
            unknown("operation on lists called", name, names)
                .note(format!("only these take a function: {}; and on maps, inspect and update", names.join(", ")))
        })?;
        let misuse = || Diagnostic::error(span, format!("write this as `list.{}({usage})`", name.text));
        let [list, others @ .., ast::Expression { term: Term::Lambda(names, body), .. }] = arguments else {
            return Err(misuse());
        };
        let has_state = operation == Operation::Fold;
        if others.len() != usize::from(has_state || operation == Operation::Find)
            || !(1..=2).contains(&(names.len() - usize::from(has_state)))
        {
            return Err(misuse().note("a further name after the item stands for its index"));
        }
        let (list, ty) = self.check(list, &Type::List(Type::Unknown.into()))?;
        let lambda = Lambda { names, body, item: if let Type::List(item) = ty { *item } else { Type::Unknown } };
        match operation {
            Operation::Fold => self.fold(list, &others[0], &lambda, hint),
            Operation::Map | Operation::Filter => self.collect(operation, list, &lambda, hint),
            Operation::Any | Operation::All => {
                let start = Expression::Word((operation == Operation::All).into());
                let (step, _) = self.step(&lambda, None, &Type::Bool)?;
                Ok((self.call_loop(step, start, list, true), Type::Bool))
            }
            Operation::Position => Ok((self.position(list, &lambda)?, Type::Int)),
            Operation::Find => self.find(list, &others[0], &lambda),
        }
    }

    fn fold(&mut self, list: Expression, start: &ast::Expression, lambda: &Lambda<'_>, hint: &Type) -> Checked<Typed> {
        let (first, state) = self.check(start, hint)?;
        if !state.is_known() {
            return Err(Diagnostic::error(start.span, "it is not known what type this has")
                .note("start from a constant that has a type, such as `const NO_NAMES: [Name] = []`"));
        }
        let (step, _) = self.step(lambda, Some(&state), &state)?;
        Ok((self.call_loop(step, first, list, false), state))
    }

    fn collect(&mut self, operation: Operation, list: Expression, lambda: &Lambda<'_>, hint: &Type) -> Checked<Typed> {
        let expected = match (operation, hint) {
            (Operation::Filter, _) => &Type::Bool,
            (_, Type::List(item)) => item,
            _ => &Type::Unknown,
        };
        let (mut step, ty) = self.step(lambda, None, expected)?;
        let [state, item] = [Loop::STATE, Loop::ITEM].map(Expression::Variable);
        let kept;
        (step.body, kept) = match operation {
            Operation::Filter => (choice(step.body, native("push", [state.clone(), item]), state), lambda.item.clone()),
            _ => (native("push", [state, step.body]), ty),
        };
        Ok((self.call_loop(step, Expression::Word(0), list, false), Type::List(kept.into())))
    }

    fn position(&mut self, list: Expression, lambda: &Lambda<'_>) -> Checked<Expression> {
        let (mut step, _) = self.step(lambda, None, &Type::Bool)?;
        step.body = choice(step.body, Expression::Variable(Loop::INDEX), Expression::Word(-1));
        Ok(self.call_loop(step, Expression::Word(-1), list, true))
    }

    fn find(&mut self, list: Expression, otherwise: &ast::Expression, lambda: &Lambda<'_>) -> Checked<Typed> {
        let (otherwise, ty) = self.check(otherwise, &lambda.item)?;
        let variables = [self.new_variable(), self.new_variable()];
        let [items, index] = variables.map(Expression::Variable);
        let position = self.position(items.clone(), lambda)?;
        let is_missing = native("less", [index.clone(), Expression::Word(0)]);
        let found = choice(is_missing, otherwise, native("item", [items, index]));
        let found = Expression::Let(variables[1], Box::new([position, found]));
        Ok((Expression::Let(variables[0], Box::new([list, found])), ty))
    }

    /// Checks the body of a lambda, and moves it out of this scope.
    pub(super) fn step(&mut self, lambda: &Lambda<'_>, state: Option<&Type>, expected: &Type) -> Checked<(Step, Type)> {
        let (depth, first) = (self.names.len(), self.variables);
        let parameters = state.map(|ty| (Loop::STATE, ty.clone())).into_iter();
        let parameters = parameters.chain([(Loop::ITEM, lambda.item.clone()), (Loop::INDEX, Type::Int)]);
        for (name, (variable, ty)) in lambda.names.iter().zip(parameters) {
            self.names.push((name.text.clone(), (Expression::Variable(first + variable), ty)));
        }
        self.variables += Loop::INDEX + 1;
        let (mut body, ty) = self.check(lambda.body, expected)?;
        self.names.truncate(depth);
        let (variables, mut captured) = (std::mem::replace(&mut self.variables, first) - first, Vec::new());
        body.rewrite(&mut |part| match part {
            Expression::Let(variable, _) | Expression::Variable(variable) if *variable >= first => *variable -= first,
            Expression::Argument(_) | Expression::Variable(_) => {
                let index = captured.iter().position(|known| known == part).unwrap_or(captured.len());
                captured.extend((index == captured.len()).then(|| part.clone()));
                *part = Expression::Argument(index);
            }
            _ => {}
        });
        Ok((Step { body, variables, captured }, ty))
    }

    fn call_loop(&mut self, mut step: Step, start: Expression, list: Expression, search: bool) -> Expression {
        // A loop over a call to `range` needs no list.
        let (range, items) = match list {
            Expression::Native(called, ends) if called.is_builtin("range") => (true, ends),
            list => (false, vec![list]),
        };
        step.shift_arguments(1 + items.len());
        let arguments = [vec![start], items, step.captured].concat();
        let function = Function::new(arguments.len(), step.variables, step.body);
        Expression::Call(
            self.checker.add_function(Function { repeat: Some(Loop { range, search }), ..function }),
            arguments,
        )
    }
}

/// The body of a loop. Its variables are its own, and its arguments number the values that it has captured.
pub(super) struct Step {
    pub(super) body: Expression,
    pub(super) variables: usize,
    /// Arguments and variables of the scope around it.
    pub(super) captured: Vec<Expression>,
}

impl Step {
    /// Makes room for some arguments before the captured values.
    pub(super) fn shift_arguments(&mut self, count: usize) {
        self.body.rewrite(&mut |part| {
            if let Expression::Argument(index) = part {
                *index += count;
            }
        });
    }
}
