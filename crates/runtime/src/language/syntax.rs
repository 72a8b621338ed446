//! Symbols and productions, as forests, trees and the printer need them.

use super::storage::{Table, Text};
use super::templates::Template;
use crate::ids::{ProductionId, SymbolId, TerminalId};

/// What kind of production it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// It has a node in the tree.
    #[default]
    Node,
    /// One unlabelled child that stands for the whole. It has no node in the tree.
    Unit,
    /// The first item of a list. In a tree: a whole list.
    First,
    /// A list, perhaps a separator, and one more item. In a tree: a list, and more items.
    Append,
}

/// White space that the printer puts before or after a child.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Gap {
    /// A space, unless a token is tight.
    #[default]
    Space,
    /// Nothing.
    Tight,
    /// A new line.
    Line,
    /// A new line, one level deeper.
    Indent,
    /// A new line, one level less deep.
    Outdent,
}

/// One place on the right side of a production.
#[derive(Clone, Debug, Default)]
pub struct Child {
    /// Its label, or nothing.
    pub label: Text,
    /// Its symbol, unless it is a terminal.
    pub symbol: Option<SymbolId>,
    /// Its terminal, unless it is a symbol.
    pub terminal: Option<TerminalId>,
    /// Whether it is deferred.
    pub deferred: bool,
    /// Whether it can be absent.
    pub optional: bool,
    /// What is printed before it.
    pub gap: Gap,
}

/// A production.
#[derive(Clone, Debug, Default)]
pub struct Production {
    /// What its nodes are called.
    pub kind: Text,
    /// Its left side.
    pub symbol: SymbolId,
    /// What kind of production it is.
    pub form: Form,
    /// Whether it has no node in the forest either.
    pub transparent: bool,
    /// Whether it stands for another tree.
    pub forwards: bool,
    /// Its right side.
    pub children: Table<Child>,
    /// What is printed after the last child; in a list, between the items.
    pub gap: Gap,
    /// In a list, the text between the items.
    pub separator: Text,
    /// The productions that lose to this one at an ambiguity, in order.
    pub beats: Table<ProductionId>,
}

/// A nonterminal.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// Its name.
    pub name: Text,
    /// Its productions that can match no text.
    pub empty: Table<ProductionId>,
}

/// Brackets that a printing style puts around some children.
#[derive(Clone, Debug)]
pub struct Wrap {
    /// The style.
    pub style: Text,
    /// The opening text.
    pub open: Text,
    /// What follows it.
    pub after_open: Gap,
    /// What precedes the closing text.
    pub before_close: Gap,
    /// The closing text.
    pub close: Text,
    /// The productions of the children to wrap.
    pub around: Table<ProductionId>,
    /// The productions of their parents.
    pub within: Table<ProductionId>,
}

/// The context-free part of a language.
#[derive(Clone, Debug)]
pub struct Syntax {
    /// The nonterminals.
    pub symbols: Table<Symbol>,
    /// The productions, after [`ProductionId::RESERVED`] entries for the engine's own nodes.
    pub productions: Table<Production>,
    /// The symbol of a whole input.
    pub start: SymbolId,
    /// Its only production, if that is one list which can be visited a stretch at a time.
    pub sequence: Option<ProductionId>,
    /// The printing styles.
    pub wraps: Table<Wrap>,
    /// The templates of the rules.
    pub templates: Table<Template>,
}
