//! Walking the pruned tree.

use crate::token_places::TokenPlaces;
use crate::{Datum, Fact, Location, Unit};
use secateur_runtime::diagnostic::Span;
use secateur_runtime::ids::{ProductionId, TokenId};
use secateur_runtime::language::Production;
use secateur_runtime::tree::{Address, Index, NodeId};
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::path::Path;

/// A node or a token of a tree. It is a small handle, to be copied freely.
///
/// Two nodes are equal if they are the same node of the same unit, so a node can be the key of a map. Walking from
/// node to node allocates nothing and does not recurse.
#[derive(Clone, Copy)]
pub struct Node<'u> {
    pub(crate) unit: &'u Unit<'u>,
    index: &'u Index,
    id: NodeId,
}

impl Unit<'_> {
    /// The root of the tree. Text with an error is a node of the kind `error`.
    ///
    /// The first call for any node of a unit indexes the tree, in one pass over it.
    pub fn root(&self) -> Node<'_> {
        let index = self.index.get_or_init(|| Index::new(&self.resolution.tree, &self.lexed.language().syntax));
        Node { unit: self, index, id: NodeId::ROOT }
    }

    /// The smallest node that holds the tokens from `first` to `last`, where `first` is not after `last`.
    pub(crate) fn node_around(&self, first: TokenId, last: TokenId) -> Option<Node<'_>> {
        let root = self.root();
        root.index.smallest_around(first, last).map(|id| root.at(id))
    }

    /// The smallest node whose [`Node::span`] holds a byte of [`Source::text`](crate::Source::text). That is a token,
    /// unless the byte is between tokens, in the separator of a list, or in text with an error.
    pub fn node_at_offset(&self, offset: usize) -> Option<Node<'_>> {
        let (tokens, offset) = (&self.lexed.tokens, u32::try_from(offset).ok()?);
        let token = tokens.at(offset);
        self.node_around(token, if offset < tokens.span(token).end { token } else { TokenId(token.0 + 1) })
    }

    /// The smallest node at a place in the user's own files. The file is named as in a [`Location`], and the line and
    /// the column in bytes count from 1. Where several tokens have one place, as those of a header that is read twice
    /// do, this gives the first.
    ///
    /// The first call sorts the unit's tokens by place.
    ///
    /// ```
    /// # use secateur::{Grammar, Options, Source};
    /// let unit = Grammar::c().resolve(Source::new("a.i", "int n =\n  (int)2.5 + 1;")?, &Options::new())?;
    /// assert_eq!(unit.node_at("a.i", 2, 9).unwrap().text(), "2.5");
    /// assert_eq!(unit.node_at("a.i", 2, 11).unwrap().text(), "(int)2.5 + 1");
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn node_at(&self, file: impl AsRef<Path>, line: u32, column: u32) -> Option<Node<'_>> {
        let places = self.token_places.get_or_init(|| TokenPlaces::new(&self.lexed));
        let (first, last) = places.around(file.as_ref(), (line, column))?;
        self.node_around(first, last)
    }
}

impl<'u> Node<'u> {
    fn at(self, id: NodeId) -> Self {
        Self { id, ..self }
    }

    fn address(self) -> Address {
        self.index.address(self.id)
    }

    /// The name of its production. For a token, the name of its terminal, or a literal's own text.
    pub fn kind(self) -> &'u str {
        let language = self.unit.lexed.language();
        match self.address().node.as_token() {
            Some(token) => &language.lexicon.shown(self.unit.lexed.tokens.kind(token)).name,
            None => &language.syntax.productions[self.unit.resolution.tree.production(self.address())].kind,
        }
    }

    /// Its label in the production of its parent.
    pub fn label(self) -> Option<&'u str> {
        let label = self.index.label(&self.unit.resolution.tree, &self.unit.lexed.language().syntax, self.id);
        Some(label).filter(|label| !label.is_empty())
    }

    /// Whether it is a token.
    pub fn is_token(self) -> bool {
        self.address().node.as_token().is_some()
    }

    /// Its children, tokens included. A list has its items, and not its separators.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Node<'u>> {
        self.index.children(self.id).map(move |id| self.at(id))
    }

    /// The node and all that is under it, in the order of the text.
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
        self.index.descendants(self.id).map(move |id| self.at(id))
    }

    /// The child with a label, if it is there.
    pub fn child(self, label: &str) -> Option<Node<'u>> {
        self.children().find(|child| child.label().unwrap_or_default() == label)
    }

    /// The node that has it as a child. The root has none.
    pub fn parent(self) -> Option<Node<'u>> {
        self.index.parent(self.id).map(|id| self.at(id))
    }

    /// Its parent, that node's parent, and so on up to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Node<'u>> {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    /// The child of its parent that comes after it, which can be a token.
    pub fn next_sibling(self) -> Option<Node<'u>> {
        self.index.next_sibling(self.id).map(|id| self.at(id))
    }

    /// The child of its parent that comes before it, which can be a token.
    pub fn previous_sibling(self) -> Option<Node<'u>> {
        self.index.previous_sibling(self.id).map(|id| self.at(id))
    }

    /// The fact about a token, or about the only token of a node. There is none unless
    /// [`Options::facts`](crate::Options::facts) asked for the facts.
    pub fn fact(self) -> Option<Fact<'u>> {
        let (token, _) = self.tokens().filter(|(first, last)| first == last)?;
        self.unit.facts.at(&self.unit.lexed, token)
    }

    /// For a use of a name, the token of that name in the declaration that it refers to. This is the target of
    /// [`Node::fact`], so it too needs [`Options::facts`](crate::Options::facts).
    ///
    /// ```
    /// # use secateur::{Grammar, Options, Source, c::kinds};
    /// let source = Source::new("a.i", "int n; int twice(long n) { return 2 * n; }")?;
    /// let unit = Grammar::c().resolve(source, &Options::new().facts(true))?;
    /// let used = unit.root().descendants().find(|node| node.kind() == kinds::IDENTIFIER_EXPRESSION).unwrap();
    /// let mut around = used.declaration().unwrap().ancestors();
    /// assert_eq!(around.find(|node| node.kind() == kinds::PARAMETER_DECLARATION).unwrap().text(), "long n");
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn declaration(self) -> Option<Node<'u>> {
        self.unit.node_at_offset(self.fact()?.target()?).filter(|node| node.is_token())
    }

    /// Whether a partial reading has gone by a preference or by a guess at a macro for this token, or for a token that is
    /// a child of this node.
    pub fn is_assumed(self) -> bool {
        self.unit.resolution.tree.has_own_token(self.address(), &self.unit.lexed.assumed)
    }

    /// In a partial reading, the condition under which the file has this node, as an expression for `#if`.
    ///
    /// ```
    /// # use secateur::{Options, Project};
    /// let mut project = Project::new().partial(true);
    /// project.overlay("a.c", "#ifdef WIDE\nlong n;\n#elif BITS > 8\nint n;\n#endif");
    /// let unit = project.resolve("a.c", &Options::new())?;
    /// assert_eq!(unit.node_at("a.c", 4, 1).unwrap().condition().unwrap(), "!defined(WIDE) && (BITS > 8)");
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn condition(self) -> Option<String> {
        self.unit.lexed.condition(self.extent()?)
    }

    /// Its number in preorder.
    pub(crate) fn number(self) -> u32 {
        self.id.number()
    }

    /// The node of the same tree with a number, if there is one.
    pub(crate) fn numbered(self, number: u32) -> Option<Self> {
        self.index.numbered(number).map(|id| self.at(id))
    }

    /// Its production, unless it is a token.
    pub(crate) fn production(self) -> Option<(ProductionId, &'u Production)> {
        let id = (!self.is_token()).then(|| self.unit.resolution.tree.production(self.address()))?;
        Some((id, &self.unit.lexed.language().syntax.productions[id]))
    }

    /// Its first and last token, unless it is empty.
    pub(crate) fn tokens(self) -> Option<(TokenId, TokenId)> {
        self.index.extent(self.id)
    }

    pub(crate) fn extent(self) -> Option<Span> {
        let tokens = &self.unit.lexed.tokens;
        self.tokens().map(|(first, last)| tokens.span(first).to(tokens.span(last)))
    }

    /// Its bytes in the source, unless it is empty.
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
        let kept = self.unit.resolution.tree.kept(self.address());
        kept.iter().find(|kept| kept.name(self.unit.lexed.language()) == name).map(|kept| &kept.value)
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && std::ptr::eq(self.index, other.index)
    }
}

impl Eq for Node<'_> {}

impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.id, std::ptr::from_ref(self.index)).hash(state);
    }
}

impl std::fmt::Debug for Node<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}@{:?}", self.kind(), self.span().unwrap_or_default())
    }
}
