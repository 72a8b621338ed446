//! The grammar as all later stages see it: one set of symbols, with no modules and no sugar.

use crate::expression::Function;
use crate::types::{Data, Type};
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::{AttributeId, FunctionId, ProductionId, SymbolId, TerminalId};
use secateur_runtime::language::{Brackets, Condition, Dialect, Features, Form, Gap, Role, Terminal, Word, Wrap};

/// The most children of a production.
pub const MAX_CHILDREN: usize = 31;

/// A grammar. It holds only the symbols that its start symbol can reach.
#[derive(Debug, Default)]
pub struct Grammar {
    /// The tokens.
    pub tokens: Tokens,
    /// The nonterminals.
    pub symbols: Vec<Symbol>,
    /// The productions, after [`ProductionId::RESERVED`] blank ones.
    pub productions: Vec<Production>,
    /// The symbol of a whole input.
    pub start: SymbolId,
    /// The printing styles.
    pub wraps: Vec<Wrap>,
    /// The attributes.
    pub attributes: Vec<Attribute>,
    /// The records and enums.
    pub data: Vec<Data>,
    /// The declared functions, and one for the right side of each rule.
    pub functions: Vec<Function>,
}

/// The lexical part of a grammar.
#[derive(Debug, Default)]
pub struct Tokens {
    /// The kinds of token.
    pub terminals: Vec<Terminal>,
    /// What the automaton matches, by priority.
    pub patterns: Vec<Pattern>,
    /// The keywords, and the names that rules mention.
    pub words: Vec<Word>,
    /// Each contextual keyword, with the terminal that it can also be.
    pub contextual: Vec<(TerminalId, TerminalId)>,
    /// The pairs of brackets.
    pub brackets: Vec<Brackets>,
    /// The names of the features, by bit.
    pub features: Vec<String>,
    /// The dialects.
    pub dialects: Vec<Dialect>,
    /// The features of the default dialect.
    pub default_features: Features,
}

/// A regular expression with its meaning.
#[derive(Debug)]
pub struct Pattern {
    /// The expression.
    pub regex: regex_syntax::hir::Hir,
    /// What a match is.
    pub role: Role,
    /// When it counts.
    pub when: Condition,
    /// Where it is written.
    pub span: Span,
}

/// Where a symbol comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// It is declared.
    Named,
    /// A group in parentheses.
    Group,
    /// `any-token`, which has a production for each terminal that is no bracket.
    Wildcard,
    /// `x?`. Its productions, the absent and the present one, are for attributes alone: the parser
    /// has a variant of the parent's production for each.
    Optional(SymbolId),
    /// `x+`. Its productions are a [`Form::First`] and then a [`Form::Append`].
    List,
}

/// A nonterminal.
#[derive(Debug)]
pub struct Symbol {
    /// Its name.
    pub name: String,
    /// Where it is declared.
    pub span: Span,
    /// Where it comes from.
    pub shape: Shape,
    /// Its productions.
    pub productions: Vec<ProductionId>,
    /// If errors stop here, the tokens that can end it.
    pub recovery: Option<Vec<TerminalId>>,
    /// Its inherited attributes, in order, once they are propagated.
    pub inherited: Vec<AttributeId>,
    /// Its synthesized attributes, likewise.
    pub synthesized: Vec<AttributeId>,
}

impl Symbol {
    /// Its attributes on one side.
    pub fn attributes(&self, side: Side) -> &[AttributeId] {
        match side {
            Side::Inherited => &self.inherited,
            Side::Synthesized => &self.synthesized,
        }
    }
}

/// A terminal or a nonterminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    /// A terminal.
    Terminal(TerminalId),
    /// A nonterminal.
    Symbol(SymbolId),
}

/// A place on the right side of a production.
#[derive(Clone, Debug)]
pub struct Child {
    /// Its label.
    pub label: Option<String>,
    /// The symbol or token that is written there, by which rules can name it if it has no label.
    pub written: Option<String>,
    /// What stands there. An optional nonterminal is a [`Shape::Optional`] symbol.
    pub item: Item,
    /// Whether it can be absent.
    pub optional: bool,
    /// Whether it is deferred.
    pub deferred: bool,
    /// What is printed before it.
    pub gap: Gap,
    /// Where it is written.
    pub span: Span,
}

impl Child {
    /// Its symbol, unless it is a terminal.
    pub fn symbol(&self) -> Option<SymbolId> {
        if let Item::Symbol(symbol) = self.item { Some(symbol) } else { None }
    }
}

/// A production with its rules.
#[derive(Debug, Default)]
pub struct Production {
    /// What its nodes are called.
    pub kind: String,
    /// Where it is written, without its rules.
    pub span: Span,
    /// Its left side.
    pub symbol: SymbolId,
    /// What kind of production it is.
    pub form: Form,
    /// Its right side.
    pub children: Vec<Child>,
    /// Each choice of its optional children, with a bit for each child that is there.
    pub variants: Vec<u32>,
    /// The tokens that cannot follow it.
    pub not_before: Vec<TerminalId>,
    /// What is printed after it, or between the items of a list.
    pub gap: Gap,
    /// The productions that lose to it, in order.
    pub beats: Vec<ProductionId>,
    /// Its rules.
    pub rules: Vec<Rule>,
    /// The names of its local values.
    pub locals: Vec<String>,
    /// Their types.
    pub local_types: Vec<Type>,
    /// The locals that `+=` adds to a bottom-up attribute.
    pub additions: Vec<(AttributeId, usize)>,
}

impl Production {
    /// The symbol at a place.
    pub fn symbol_at(&self, place: Place) -> Option<SymbolId> {
        match place {
            Place::Parent => Some(self.symbol),
            Place::Child(index) => self.children[index].symbol(),
        }
    }

    /// The children that are nonterminals.
    pub fn symbols(&self) -> impl DoubleEndedIterator<Item = (usize, SymbolId)> {
        self.children.iter().enumerate().filter_map(|(index, child)| Some((index, child.symbol()?)))
    }

    /// The rule that defines an operand.
    pub fn definition(&self, operand: Operand) -> Option<&Rule> {
        self.rules.iter().find(|rule| rule.target == Target::Value(operand))
    }

    /// The `require`s.
    pub fn requirements(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(|rule| matches!(rule.target, Target::Require { .. }))
    }
}

/// How an attribute is propagated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// From a node to its children.
    TopDown,
    /// From the children to their node.
    BottomUp,
    /// Into a node, through its children in turn, and out.
    LeftToRight,
}

impl Scheme {
    /// How a grammar writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::TopDown => "top-down",
            Self::BottomUp => "bottom-up",
            Self::LeftToRight => "left-to-right",
        }
    }
}

/// A declared attribute.
#[derive(Debug)]
pub struct Attribute {
    /// Its name.
    pub name: String,
    /// Its doc comment.
    pub doc: String,
    /// Where it is declared.
    pub span: Span,
    /// Its type.
    pub ty: Type,
    /// How it is propagated.
    pub scheme: Scheme,
    /// Joins the values of two children.
    pub combine: Option<FunctionId>,
    /// Gives the value at the root, or of a node with no child that has one.
    pub initial: Option<FunctionId>,
    /// Where that value is written.
    pub initial_span: Span,
    /// The only declared symbols that synthesize it, if it is limited.
    pub carriers: Option<Vec<SymbolId>>,
}

/// Which way an attribute goes at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// Into the node.
    Inherited,
    /// Out of the node.
    Synthesized,
}

/// A node of a production.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    /// The left side.
    Parent,
    /// A child.
    Child(usize),
}

/// What a rule can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operand {
    /// An attribute of a node.
    Attribute(Place, AttributeId, Side),
    /// A local value.
    Local(usize),
    /// The first token of a node.
    Token(Place),
}

/// What a rule is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// It defines an attribute or a local value.
    Value(Operand),
    /// It must be true. Both functions take the rule's operands.
    Require {
        /// Gives the token to blame.
        blame: Option<FunctionId>,
        /// Gives the message, a note and the note's token.
        message: FunctionId,
    },
}

/// What a rule does with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body {
    /// It hands on the only one.
    Copy,
    /// It calls a function with them.
    Call(FunctionId),
    /// It joins them, from the left, with a function of two.
    Combine(FunctionId),
}

/// A rule.
#[derive(Clone, Debug)]
pub struct Rule {
    /// What it is for.
    pub target: Target,
    /// What it does.
    pub body: Body,
    /// What it reads.
    pub operands: Vec<Operand>,
    /// Where it is written, unless the propagator made it.
    pub span: Option<Span>,
}

impl Grammar {
    /// The ids of the grammar's own productions.
    pub fn production_ids(&self) -> impl DoubleEndedIterator<Item = ProductionId> + Clone + use<> {
        (ProductionId::RESERVED..self.productions.len()).map(ProductionId::new)
    }

    /// The grammar's own productions.
    pub fn own_productions(&self) -> &[Production] {
        &self.productions[ProductionId::RESERVED..]
    }

    /// For each symbol, the productions and places where it is a child.
    pub fn uses(&self) -> Vec<Vec<(ProductionId, usize)>> {
        let mut uses = vec![Vec::new(); self.symbols.len()];
        for id in self.production_ids() {
            self.productions[id].symbols().for_each(|(index, symbol)| uses[symbol].push((id, index)));
        }
        uses
    }

    /// What the parser finds at a child that is there.
    pub fn parsed(&self, child: &Child) -> Item {
        match child.symbol().map(|symbol| self.symbols[symbol].shape) {
            Some(Shape::Optional(inner)) => Item::Symbol(inner),
            _ => child.item,
        }
    }

    /// How a grammar writes an item.
    pub fn item_name(&self, item: Item) -> String {
        match item {
            Item::Symbol(symbol) => self.symbols[symbol].name.clone(),
            Item::Terminal(terminal) => match &self.tokens.terminals[terminal] {
                literal if literal.literal => format!("{:?}", literal.name),
                named => named.name.to_string(),
            },
        }
    }

    /// How a rule of `production` writes an operand.
    pub fn operand_name(&self, production: &Production, operand: Operand) -> String {
        let child = |index: usize| {
            let child = &production.children[index];
            child.label.clone().or(child.written.clone()).unwrap_or_else(|| self.item_name(child.item))
        };
        match operand {
            Operand::Local(index) => production.locals[index].clone(),
            Operand::Token(Place::Parent) => "here".to_owned(),
            Operand::Token(Place::Child(index)) => child(index),
            Operand::Attribute(place, attribute, side) => {
                let name = &self.attributes[attribute].name;
                match (place, side) {
                    (Place::Parent, Side::Inherited) => name.clone(),
                    (Place::Parent, Side::Synthesized) => format!("out.{name}"),
                    (Place::Child(index), _) => format!("{}.{name}", child(index)),
                }
            }
        }
    }
}
