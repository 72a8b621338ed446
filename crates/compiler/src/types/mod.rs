//! The rule language's types. This stage checks every expression, and gives the grammar its
//! attributes, its functions and its written rules.

mod constants;
mod declarations;
mod expressions;
mod lists;
mod matching;
mod operators;
mod remote;
mod rules;
mod site;
mod trees;

use crate::Errors;
use crate::desugar::Desugared;
use crate::expression::{Expression, Function};
use crate::grammar::Grammar;
use crate::modules::Modules;
use crate::scheme::Scheme;
use crate::syntax::ast;
use hashbrown::HashMap;
use petgraph::graph::{DiGraph, NodeIndex};
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::{AttributeId, FunctionId, SymbolId};
use secateur_runtime::value::natives::{NATIVES, Native};

secateur_runtime::index_types! {
    /// A record, an enum, a type of flags or an `extern` type.
    DataId(u32);
}

/// A type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// True or false.
    Bool,
    /// A whole number.
    Int,
    /// A floating-point number.
    Float,
    /// Text.
    String,
    /// An interned spelling.
    Name,
    /// A token of the input.
    Token,
    /// A list.
    List(Box<Type>),
    /// A map.
    Map(Box<Type>, Box<Type>),
    /// A record, an enum or an `extern` type.
    Data(DataId),
    /// A set of flags, with a bit for each variant of the data.
    Flags(DataId),
    /// `{}`, which fits any map and any set of flags.
    Empty,
    /// A tree of a symbol. With none, it is what a place expects that takes any tree.
    Tree(Option<Root>),
    /// A production, with the types of its children.
    Production(Vec<Type>, Root),
    /// A parameter of a generic function.
    Parameter(usize),
    /// The items of an empty list or map, which fit any type.
    Unknown,
}

/// The symbol of a tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Root {
    /// The symbol.
    pub symbol: SymbolId,
    /// Its name.
    pub name: String,
}

/// A record, an enum, a type of flags, or with no variants an `extern` type.
#[derive(Debug)]
pub struct Data {
    /// Its name.
    pub name: String,
    /// Whether it is a record.
    pub record: bool,
    /// Its variants.
    pub variants: Vec<Variant>,
}

impl Data {
    /// The names of its variants or flags.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.variants.iter().map(|variant| variant.name.as_str())
    }
}

/// A variant of an enum, the only one of a record, or a flag.
#[derive(Debug)]
pub struct Variant {
    /// Its name.
    pub name: String,
    /// Its fields.
    pub fields: Vec<(String, Type)>,
}

impl Type {
    /// The type that both can be.
    fn join(&self, other: &Self) -> Option<Self> {
        Some(match (self, other) {
            (Self::Unknown, known) | (known, Self::Unknown) => known.clone(),
            (Self::Empty, full @ (Self::Map(..) | Self::Flags(_)))
            | (full @ (Self::Map(..) | Self::Flags(_)), Self::Empty) => full.clone(),
            (Self::Tree(None), tree @ Self::Tree(_)) | (tree @ Self::Tree(_), Self::Tree(None)) => tree.clone(),
            (Self::List(a), Self::List(b)) => Self::List(a.join(b)?.into()),
            (Self::Map(a, x), Self::Map(b, y)) => Self::Map(a.join(b)?.into(), x.join(y)?.into()),
            _ => (self == other).then(|| self.clone())?,
        })
    }

    /// Whether no part of it is left open by an empty list, map or set.
    fn is_known(&self) -> bool {
        match self {
            Self::Unknown | Self::Empty => false,
            Self::List(item) => item.is_known(),
            Self::Map(key, value) => key.is_known() && value.is_known(),
            _ => true,
        }
    }

    /// Whether it has only a few values, each of them a word.
    pub fn is_finite(&self, data: &[Data]) -> bool {
        match self {
            Self::Bool => true,
            &Self::Data(id) => {
                !data[id].variants.is_empty() && data[id].variants.iter().all(|variant| variant.fields.is_empty())
            }
            _ => false,
        }
    }

    /// How a grammar writes it.
    pub fn show(&self, data: &[Data]) -> String {
        match self {
            Self::List(item) => format!("[{}]", item.show(data)),
            Self::Map(key, value) => format!("{{{}: {}}}", key.show(data), value.show(data)),
            &Self::Data(id) | &Self::Flags(id) => data[id].name.clone(),
            Self::Empty => "{}".to_owned(),
            Self::Tree(root) => root.as_ref().map_or("tree", |root| &root.name).to_owned(),
            Self::Production(children, root) => {
                let children: Vec<String> = children.iter().map(|child| child.show(data)).collect();
                format!("production({}) -> {}", children.join(", "), root.name)
            }
            Self::Parameter(_) | Self::Unknown => "_".to_owned(),
            simple => format!("{simple:?}"),
        }
    }
}

/// What a declared name stands for.
#[derive(Clone, Copy)]
enum Callee {
    Function(FunctionId),
    Native(&'static Native),
    Variant(u32),
    /// A flag, by its bit.
    Flag(usize),
    /// One of [`Checker::constants`].
    Constant(usize),
}

#[derive(Clone)]
struct Callable {
    callee: Callee,
    parameters: Vec<Type>,
    result: Type,
    /// The type parameters that stand only for sets of flags.
    sets: Vec<usize>,
    span: Span,
}

/// The grammar as it grows, and its names.
#[derive(Default)]
struct Checker<'m> {
    grammar: Grammar,
    externs: &'m [&'static [Native]],
    types: HashMap<&'m str, (Type, Span)>,
    callables: HashMap<&'m str, Callable>,
    constants: Vec<constants::Constant<'m>>,
    attributes: HashMap<&'m str, AttributeId>,
    schemes: HashMap<&'m str, (Scheme, Span)>,
    /// The declared symbols, with `None` for those that the grammar has no use for.
    symbols: HashMap<&'m str, Option<SymbolId>>,
    classes: HashMap<&'m str, Vec<&'m ast::Word>>,
    symbol_rules: Vec<(SymbolId, rules::Rank, &'m [ast::Rule])>,
}

type Checked<T> = Result<T, Diagnostic>;

/// Checks the modules' types, functions, attributes and rules. `externs` holds the functions in
/// Rust that the grammar may declare beside those of the prelude.
pub fn check<'m>(
    modules: &'m Modules,
    desugared: Desugared<'m>,
    externs: &'m [&'static [Native]],
) -> Result<Grammar, Errors> {
    let Desugared { grammar, rules, symbols } = desugared;
    let mut checker = Checker { grammar, externs, symbols, ..Checker::default() };
    let productions = checker.grammar.production_ids();
    checker.declare(modules)?;
    let mut errors = checker.define(modules);
    for id in productions {
        checker.production(id, &rules[id], &mut errors);
    }
    checker.add_constituents();
    analyse(&mut checker.grammar.functions);
    crate::unless_any(errors, checker.grammar)
}

impl Checker<'_> {
    fn add_function(&mut self, function: Function) -> FunctionId {
        self.grammar.functions.push(function);
        FunctionId::new(self.grammar.functions.len() - 1)
    }
}

/// A call to one of the runtime's own functions.
fn native<const N: usize>(name: &str, arguments: [Expression; N]) -> Expression {
    let native = NATIVES.iter().find(|native| native.name() == name).expect("the runtime has each operator");
    Expression::Native(native, arguments.into())
}

/// Works out which functions are recursive, fallible or depend on the dialect.
fn analyse(functions: &mut [Function]) {
    let mut calls = DiGraph::<(), ()>::new();
    functions.iter().for_each(|_| _ = calls.add_node(()));
    for (caller, Function { body, repeat, fallible, dialectal, .. }) in functions.iter_mut().enumerate() {
        *fallible = repeat.is_some();
        body.walk(&mut |part| match part {
            Expression::Call(callee, _) => {
                _ = calls.update_edge(NodeIndex::new(caller), NodeIndex::new(callee.index()), ())
            }
            Expression::Native(native, _) => {
                *fallible |= native.fallible;
                *dialectal |= native.is_builtin("setting");
            }
            Expression::Feature(_) => *dialectal = true,
            _ => {}
        });
    }
    for group in petgraph::algo::kosaraju_scc(&calls) {
        let recursive = group.len() > 1 || calls.contains_edge(group[0], group[0]);
        let reached = || {
            group
                .iter()
                .flat_map(|&member| calls.neighbors(member).chain([member]))
                .map(|node| &functions[node.index()])
        };
        let (fallible, dialectal) =
            (recursive || reached().any(|each| each.fallible), reached().any(|each| each.dialectal));
        for member in group {
            let function = &mut functions[member.index()];
            (function.recursive, function.fallible, function.dialectal) = (recursive, fallible, dialectal);
        }
    }
}
