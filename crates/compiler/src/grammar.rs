//! The grammar as all later stages see it: one set of symbols, with no modules and no sugar.

use crate::expression::Function;
use crate::scheme::Scheme;
use crate::template::Template;
use crate::types::{Data, Type};
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::{AttributeId, FunctionId, ProductionId, SymbolId, TerminalId};
use secateur_runtime::language::{self, Brackets, Condition, Dialect, Features, Form, Gap, Terminal, Word, Wrap};

/// The most children of a production.
pub const MAX_CHILDREN: usize = 31;

/// A grammar. It holds only the symbols that its start symbol or a type of trees can reach.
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
    /// The templates in the rules.
    pub templates: Vec<Template>,
    /// The uses of `constituent`.
    pub uniques: Vec<Unique>,
    /// What is probably not meant.
    pub warnings: Vec<Diagnostic>,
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
    /// How sources are preprocessed; empty if the grammar does not say.
    pub preprocessor: String,
}

/// A regular expression with its meaning.
#[derive(Debug)]
pub struct Pattern {
    /// The expression.
    pub regex: regex_syntax::hir::Hir,
    /// What a match is.
    pub role: language::Role,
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
    /// Its production for the holes in templates, if any takes a tree of it.
    pub hole: Option<ProductionId>,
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

/// Where a child gets its attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is parsed, and attributed where it stands.
    Parsed,
    /// It is parsed, and attributed only where the forward holds it.
    Shared,
    /// It is not in the text: its tree is this local value. Such children come last.
    Computed(usize),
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
    /// Where it gets its attributes.
    pub role: Role,
    /// What is printed before it.
    pub gap: Gap,
    /// Where it is written.
    pub span: Span,
}

impl Child {
    /// A child with no label and nothing special.
    pub fn plain(item: Item, span: Span) -> Self {
        Self {
            label: None,
            written: None,
            item,
            optional: false,
            deferred: false,
            role: Role::Parsed,
            gap: Gap::Space,
            span,
        }
    }

    /// The value that is its tree, if it is computed.
    pub fn tree(&self) -> Option<Operand> {
        if let Role::Computed(local) = self.role { Some(Operand::Local(local)) } else { None }
    }

    /// Whether it is visited in a task of its own.
    pub fn is_put_off(&self) -> bool {
        self.deferred && self.role == Role::Parsed
    }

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
    /// The chains that start here, each with the local that is its first value.
    pub chains: Vec<(AttributeId, usize)>,
    /// The locals that the propagator is to define as what the children give.
    pub implied: Vec<(AttributeId, usize, Span)>,
    /// The attributes whose rules override a default, or a rule on a symbol.
    pub overriding: Vec<Operand>,
    /// The computed child that it stands for.
    pub forward: Option<usize>,
    /// Whether it is its symbol's production for holes, which no text has.
    pub hole: bool,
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

    /// The children that are in the text and in the forest.
    pub fn parsed(&self) -> &[Child] {
        &self.children[..self.children.iter().take_while(|child| child.tree().is_none()).count()]
    }

    /// The children that the node's own attributes are propagated from: the forward, or else all.
    pub fn givers(&self) -> impl Iterator<Item = (usize, SymbolId)> {
        self.symbols().filter(|&(index, _)| self.forward.is_none_or(|forward| forward == index))
    }

    /// Whether it only stands in for another node of its own symbol, as a hole or by forwarding.
    pub fn stands_for_its_symbol(&self) -> bool {
        self.hole || self.forward.is_some_and(|index| self.children[index].symbol() == Some(self.symbol))
    }

    /// The local with which the chain `attribute` starts here.
    pub fn chain(&self, attribute: AttributeId) -> Option<usize> {
        self.chains.iter().find(|chain| chain.0 == attribute).map(|chain| chain.1)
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

/// An attribute of a symbol that a remote reference reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    /// The symbol.
    pub symbol: SymbolId,
    /// The attribute.
    pub attribute: AttributeId,
    /// Which of its values.
    pub side: Side,
}

/// What the attribute for a remote reference carries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remote {
    /// Where its values come from.
    pub origins: Vec<Origin>,
    /// Whether the values of descendants are put in a list.
    pub listed: bool,
}

/// A reference to a descendant of which there must be exactly one.
#[derive(Debug)]
pub struct Unique {
    /// The production of the rule.
    pub production: ProductionId,
    /// The child to look in, unless it is all of them.
    pub child: Option<usize>,
    /// The attribute that lists the descendants.
    pub attribute: AttributeId,
    /// Where it is written.
    pub span: Span,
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
    /// Whether it may depend on itself.
    pub circular: bool,
    /// Says whether a value is one that it may have.
    pub invariant: Option<FunctionId>,
    /// Set if it is not declared, and carries the values for a remote reference.
    pub remote: Option<Remote>,
}

impl Attribute {
    /// An attribute with no clauses.
    pub fn new(name: String, span: Span, ty: Type, scheme: Scheme) -> Self {
        let (doc, combine, initial, carriers, circular, invariant, remote) = Default::default();
        Self {
            name,
            doc,
            span,
            ty,
            scheme,
            combine,
            initial,
            initial_span: span,
            carriers,
            circular,
            invariant,
            remote,
        }
    }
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
    /// A child as a tree.
    Tree {
        /// The child.
        child: usize,
        /// Whether it is a copy, which can outlive the forest.
        copied: bool,
    },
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

impl Rule {
    /// The value that it defines, unless it is a `require`.
    pub fn defined(&self) -> Option<Operand> {
        if let Target::Value(operand) = self.target { Some(operand) } else { None }
    }
}

impl Grammar {
    /// The ids of the productions that a text can have.
    pub fn parsed_ids(&self) -> impl Iterator<Item = ProductionId> {
        self.production_ids().filter(|&id| !self.productions[id].hole)
    }

    /// For each symbol, the productions and places that give it its inherited attributes.
    pub fn attributed_uses(&self) -> Vec<Vec<(ProductionId, usize)>> {
        let mut uses = self.uses();
        uses.iter_mut()
            .for_each(|all| all.retain(|&(id, index)| self.productions[id].children[index].role != Role::Shared));
        uses
    }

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
            Operand::Token(Place::Child(index)) | Operand::Tree { child: index, .. } => child(index),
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
