//! Walking the pruned tree.

use crate::{Datum, Location, Unit};
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::ProductionId;
use secateur_runtime::tree::Address;
use std::ops::Range;

/// A node or a token of a tree.
#[derive(Clone, Copy)]
pub struct Node<'u> {
    unit: &'u Unit<'u>,
    address: Address,
    label: &'u str,
}

impl Unit<'_> {
    /// The root of the tree. Text with an error is a node of the kind `error`.
    pub fn root(&self) -> Node<'_> {
        Node { unit: self, address: self.resolution.tree.root(), label: "" }
    }
}

impl<'u> Node<'u> {
    fn production(self) -> ProductionId {
        self.unit.resolution.tree.production(self.address)
    }

    /// The name of its production. For a token, the name of its terminal, or a literal's own text.
    pub fn kind(self) -> &'u str {
        let language = self.unit.lexed.language();
        match self.address.node.as_token() {
            Some(token) => &language.lexicon.shown(self.unit.lexed.tokens.kind(token)).name,
            None => &language.syntax.productions[self.production()].kind,
        }
    }

    /// Its label in the production of its parent.
    pub fn label(self) -> Option<&'u str> {
        Some(self.label).filter(|label| !label.is_empty())
    }

    /// Whether it is a token.
    pub fn is_token(self) -> bool {
        self.address.node.as_token().is_some()
    }

    /// Its children, tokens included. A list has its items, and not its separators.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Node<'u>> {
        let children = self.unit.resolution.tree.labelled_children(&self.unit.lexed.language().syntax, self.address);
        children.map(move |(label, address)| Self { address, label, ..self })
    }

    /// The node and all that is under it, in the order of the text. This does not recurse.
    ///
    /// ```
    /// # use secateur::{Grammar, Options, Source};
    /// let grammar = Grammar::c();
    /// let unit = grammar.resolve(Source::new("a.i", "int n = (int)2.5;")?, &Options::new())?;
    /// let cast = unit.root().descendants().find(|node| node.kind() == "cast-expression").unwrap();
    /// assert_eq!(cast.child("operand").unwrap().text(), "2.5");
    /// assert_eq!(cast.span(), Some(8..16));
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn descendants(self) -> impl Iterator<Item = Node<'u>> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || waiting.pop().inspect(|node| waiting.extend(node.children().rev())))
    }

    /// The child with a label, if it is there.
    pub fn child(self, label: &str) -> Option<Node<'u>> {
        self.children().find(|child| child.label == label)
    }

    pub(crate) fn extent(self) -> Option<Span> {
        self.unit.resolution.tree.span(&self.unit.lexed.tokens, self.address)
    }

    /// Its bytes in the source, unless it is empty. This takes time for the depth of the node.
    pub fn span(self) -> Option<Range<usize>> {
        self.extent().map(Span::range)
    }

    /// Its place in the user's own file, unless it is empty.
    pub fn location(self) -> Option<Location> {
        self.extent().map(|span| self.unit.lexed.locate(span))
    }

    /// Its text, with anything that is not UTF-8 replaced.
    pub fn text(self) -> std::borrow::Cow<'u, str> {
        String::from_utf8_lossy(&self.unit.source().text()[self.span().unwrap_or_default()])
    }

    /// An attribute that [`crate::Options::keep`] asked for. One that goes both in and out is
    /// `name` going in, and `out.name` coming out.
    pub fn attribute(self, name: &str) -> Option<&'u Datum> {
        let kept = self.unit.resolution.tree.kept(self.address);
        kept.iter().find(|kept| kept.name(self.unit.lexed.language()) == name).map(|kept| &kept.value)
    }
}

impl std::fmt::Debug for Node<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}@{:?}", self.kind(), self.span().unwrap_or_default())
    }
}
