//! The rules of a production.

use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::{AttributeId, FunctionId};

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
