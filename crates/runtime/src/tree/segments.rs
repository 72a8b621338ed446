//! The tree as it is stored, and reading it from a node down.

use crate::append_only::Prefix;
use crate::diagnostic::Span;
use crate::forest::{Nodes, Ref};
use crate::ids::{AttributeId, ProductionId, TokenId};
use crate::language::{Form, Language, Syntax};
use crate::lexer::Tokens;
use crate::value::Datum;

/// Where a node or a token is in a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address {
    /// The segment.
    pub segment: u32,
    /// The reference within it.
    pub node: Ref,
}

/// An attribute that was kept.
#[derive(Clone, Debug)]
pub struct Kept {
    /// Its node.
    pub address: Address,
    /// Which attribute.
    pub attribute: AttributeId,
    /// Whether this is the value that the node inherited.
    pub inherited: bool,
    /// Its value.
    pub value: Datum,
}

impl Kept {
    /// What the user calls it. An attribute that goes both in and out is `name` going in, and `out.name` coming out.
    pub fn name(&self, language: &Language) -> String {
        let attribute = &language.semantics.attributes[self.attribute];
        format!("{}{}", if attribute.threaded && !self.inherited { "out." } else { "" }, attribute.name)
    }
}

/// Some nodes of a tree. Several trees can share them.
#[derive(Clone, Debug)]
pub struct Segment {
    words: Prefix<u32>,
    /// What is added to each reference to a token.
    shift: u32,
}

impl From<Vec<u32>> for Segment {
    fn from(words: Vec<u32>) -> Self {
        Self { words: words.into(), shift: 0 }
    }
}

impl Segment {
    /// In a link, the number of the segment that holds the link.
    pub(crate) const OWN: u32 = u32::MAX;

    /// The same nodes, this many tokens further on.
    pub(crate) fn shifted(&self, tokens: u32) -> Self {
        Self { words: self.words.clone(), shift: tokens.wrapping_mul(2) }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.words)
    }

    /// The node that a link within it leads to, or any other reference itself.
    pub(crate) fn target(&self, node: Ref) -> Ref {
        let nodes = Nodes(&self.words);
        if nodes.production(node) == ProductionId::LINK { nodes.child(node, 1) } else { node }
    }

    #[inline]
    fn reference(&self, word: u32) -> Ref {
        Ref(word.wrapping_add((word & 1).wrapping_neg() & self.shift))
    }
}

/// A tree.
#[derive(Debug)]
pub struct Tree {
    segments: Vec<Segment>,
    root: Address,
    kept: Vec<Kept>,
}

impl Tree {
    pub(crate) fn new(segments: Vec<Segment>, root: Address, mut kept: Vec<Kept>) -> Self {
        kept.sort_by_key(|kept| (kept.address, kept.attribute, !kept.inherited));
        kept.dedup_by_key(|kept| (kept.address, kept.attribute, kept.inherited));
        Self { segments, root, kept }
    }

    /// The root.
    pub fn root(&self) -> Address {
        self.follow(self.root)
    }

    /// How many bytes the nodes take.
    pub fn bytes(&self) -> usize {
        self.segments.iter().map(Segment::bytes).sum()
    }

    #[inline]
    fn nodes(&self, address: Address) -> Nodes<'_> {
        Nodes(&self.segments[address.segment as usize].words)
    }

    #[inline]
    fn follow(&self, address: Address) -> Address {
        let nodes = self.nodes(address);
        if nodes.production(address.node) != ProductionId::LINK {
            return address;
        }
        let segment =
            Some(nodes.child(address.node, 0).0).filter(|&own| own != Segment::OWN).unwrap_or(address.segment);
        Address { segment, node: self.segments[segment as usize].reference(nodes.child(address.node, 1).0) }
    }

    /// The production of a node.
    #[inline]
    pub fn production(&self, address: Address) -> ProductionId {
        self.nodes(address).production(address.node)
    }

    /// The children of a node as they are stored: absent ones included, and for an
    /// [`Form::Append`] list, first the list that it goes on.
    #[inline]
    pub fn places(&self, address: Address) -> impl DoubleEndedIterator<Item = Address> + ExactSizeIterator + use<'_> {
        let words = if address.node.as_token().is_some() { &[] } else { self.nodes(address).words(address.node) };
        let segment = &self.segments[address.segment as usize];
        words.iter().map(move |&word| self.follow(Address { node: segment.reference(word), ..address }))
    }

    /// What a node stands for once all forwarding is done.
    #[inline]
    pub fn lowered(&self, syntax: &Syntax, mut address: Address) -> Address {
        while syntax.productions[self.production(address)].forwards {
            let nodes = self.nodes(address);
            let node = nodes.child(address.node, nodes.words(address.node).len());
            address = self.follow(Address { node, ..address });
        }
        address
    }

    /// The children that a node has, each with its place in the production; or the items of a list.
    pub fn children(&self, syntax: &Syntax, address: Address) -> Vec<(usize, Address)> {
        let mut children = Vec::new();
        self.push_children_reversed(syntax, address, &mut children);
        children.reverse();
        children
    }

    /// Adds what [`Tree::children`] gives to a stack, so that the first child is on top.
    #[inline]
    pub(super) fn push_children_reversed(
        &self,
        syntax: &Syntax,
        mut address: Address,
        stack: &mut Vec<(usize, Address)>,
    ) {
        loop {
            let mut places = self.places(address).enumerate();
            let prefix =
                (syntax.productions[self.production(address)].form == Form::Append).then(|| places.next()).flatten();
            stack.extend(places.rev().filter(|(_, child)| child.node != Ref::ABSENT));
            match prefix {
                Some((_, list)) => address = list,
                None => break,
            }
        }
    }

    /// The children that a user sees, each with its label or an empty one. An error node has none.
    pub fn labelled_children<'s>(
        &self,
        syntax: &'s Syntax,
        address: Address,
    ) -> impl DoubleEndedIterator<Item = (&'s str, Address)> + use<'s> {
        let id = self.production(address);
        let children = if id == ProductionId::ERROR { Vec::new() } else { self.children(syntax, address) };
        children.into_iter().map(move |(place, child)| (label(syntax, id, place), child))
    }

    /// The bytes of a node, unless it is empty. It takes time for the node's depth.
    pub fn span(&self, tokens: &Tokens, address: Address) -> Option<Span> {
        self.extent(address).map(|(first, last)| tokens.span(first).to(tokens.span(last)))
    }

    /// The first and last token of a node, unless it is empty. It takes time for the node's depth.
    pub fn extent(&self, address: Address) -> Option<(TokenId, TokenId)> {
        self.outermost(address, false).zip(self.outermost(address, true))
    }

    fn outermost(&self, address: Address, last: bool) -> Option<TokenId> {
        let mut work = smallvec::SmallVec::<[_; 16]>::new();
        let mut next = Some(address);
        loop {
            match next {
                Some(address) if address.node.as_token().is_some() => return address.node.as_token(),
                Some(address) => work.push(self.places(address)),
                None => drop(work.pop()),
            }
            let places = work.last_mut()?;
            next = if last { places.next_back() } else { places.next() };
        }
    }

    /// Whether a node is one of some tokens, which are in order, or has one as a child.
    pub fn has_own_token(&self, address: Address, tokens: &[TokenId]) -> bool {
        let is_among = |own: Address| own.node.as_token().is_some_and(|own| tokens.binary_search(&own).is_ok());
        !tokens.is_empty() && (is_among(address) || self.places(address).any(is_among))
    }

    /// The attributes that were kept for a node.
    pub fn kept(&self, address: Address) -> &[Kept] {
        let rest = &self.kept[self.kept.partition_point(|kept| kept.address < address)..];
        &rest[..rest.partition_point(|kept| kept.address == address)]
    }
}

/// The label of a place in a production, or an empty one. The items of a list have none.
pub(super) fn label(syntax: &Syntax, production: ProductionId, place: usize) -> &str {
    let production = &syntax.productions[production];
    production.children.get(place).filter(|_| production.form == Form::Node).map_or("", |child| &child.label)
}
