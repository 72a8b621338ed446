//! Symbols and their productions.

use super::rules::{Operand, Place, Rule, Side, Target};
use crate::types::Type;
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::ids::{AttributeId, ProductionId, SymbolId, TerminalId};
use secateur_runtime::language::{Form, Gap};

/// The most children of a production.
pub const MAX_CHILDREN: usize = 31;

/// The most choices of optional children in one production.
pub const MAX_VARIANTS: usize = 1 << 10;

/// The error for a production with more than [`MAX_VARIANTS`] variants.
pub fn too_many_options(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this production has too many parts that can be absent or empty")
        .note("give a run of them a symbol of its own")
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
    pub fn has_own_task(&self) -> bool {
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
    pub fn contributors(&self) -> impl Iterator<Item = (usize, SymbolId)> {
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
