//! The state of the type checker. Each other file of this stage adds the methods for one part of the language.

use super::names::Names;
use crate::expression::{Expression, Function};
use crate::grammar::Grammar;
use crate::scheme::Scheme;
use crate::syntax::ast;
use crate::syntax::ast::Word;
use crate::types::Type;
use hashbrown::HashMap;
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::{AttributeId, FunctionId, SymbolId};
use secateur_runtime::value::natives::Native;

/// What a declared name stands for.
#[derive(Clone, Copy)]
pub(super) enum Callee {
    Function(FunctionId),
    Native(&'static Native),
    Variant(u32),
    /// A flag, by its bit.
    Flag(usize),
    /// One of [`Checker::constants`].
    Constant(usize),
}

#[derive(Clone)]
pub(super) struct Callable {
    pub(super) callee: Callee,
    pub(super) parameters: Vec<Type>,
    pub(super) result: Type,
    /// The type parameters that stand only for sets of flags.
    pub(super) sets: Vec<usize>,
    pub(super) span: Span,
}

/// The grammar as it grows, and its names.
#[derive(Default)]
pub(super) struct Checker<'m> {
    pub(super) grammar: Grammar,
    pub(super) externs: &'m [&'static [Native]],
    pub(super) types: Names<'m, (Type, Span)>,
    pub(super) callables: Names<'m, Callable>,
    /// The functions that an `override` has taken the place of.
    pub(super) overridden: HashMap<&'m str, Callable>,
    pub(super) constants: Vec<Constant<'m>>,
    pub(super) attributes: HashMap<&'m str, AttributeId>,
    pub(super) schemes: HashMap<&'m str, (Scheme, Span)>,
    /// The declared symbols, with `None` for those that the grammar has no use for.
    pub(super) symbols: HashMap<&'m str, Option<SymbolId>>,
    pub(super) classes: HashMap<&'m str, Vec<&'m ast::Word>>,
    pub(super) symbol_rules: Vec<(SymbolId, Rank, &'m [ast::Rule])>,
}

pub(super) type Checked<T> = Result<T, Diagnostic>;

impl Checker<'_> {
    pub(super) fn add_function(&mut self, function: Function) -> FunctionId {
        self.grammar.functions.push(function);
        FunctionId::new(self.grammar.functions.len() - 1)
    }
}

pub(super) enum Constant<'m> {
    Unchecked(&'m ast::Constant),
    /// Its value is being checked, so a use of it now closes a circle.
    Checking(&'m Word),
    /// What a use of it becomes: the value itself, or a call with no arguments.
    Checked(Checked<Typed>),
}

/// Of two rules for one attribute, the one whose rank comes first counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Written,
    Default,
    Symbol,
    Class,
}

/// A checked expression.
pub(super) type Typed = (Expression, Type);
