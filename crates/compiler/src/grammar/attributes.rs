//! Attributes, and the remote references that become attributes.

use super::rules::Side;
use crate::scheme::Scheme;
use crate::types::Type;
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::{AttributeId, FunctionId, ProductionId, SymbolId};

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
