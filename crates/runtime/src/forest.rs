//! The shared packed forest: nodes as runs of 32-bit words in an arena. Trees use the same layout.
//!
//! A node is a header, with its production in the low half and its number of children in the high
//! half, and then one [`Ref`] for each child. A node with more children than the header can count
//! has the count in a second word. Nodes hold no span: it is found by going down to a token.

use crate::ids::{ProductionId, TokenId};
use crate::language::Reduction;
use hashbrown::HashMap;

/// A child: a token, a node, or nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ref(pub u32);

impl Ref {
    /// An optional child that is not there. It is the node at word 0.
    pub const ABSENT: Self = Self(0);
    /// What a visit gives for a node that is not ok.
    pub const FAILED: Self = Self(u32::MAX);

    /// A token.
    #[inline]
    pub fn token(token: TokenId) -> Self {
        Self(token.0 << 1 | 1)
    }

    /// The node that starts at word `offset`.
    #[inline]
    pub fn node(offset: usize) -> Self {
        Self((offset as u32) << 1)
    }

    /// The token, if it is one.
    #[inline]
    pub fn as_token(self) -> Option<TokenId> {
        (self.0 & 1 == 1).then_some(TokenId(self.0 >> 1))
    }

    /// The first word of the node.
    #[inline]
    pub fn offset(self) -> usize {
        (self.0 >> 1) as usize
    }
}

/// In a header: the count is in the next word.
const LONG: usize = 0xffff;

/// The header of a node with few children.
#[inline]
pub const fn header(production: ProductionId, children: usize) -> u32 {
    production.0 as u32 | (children as u32) << 16
}

/// The words of a node with any number of children.
pub fn encode(production: ProductionId, children: &[Ref]) -> impl Iterator<Item = u32> {
    let count = children.len();
    let long = (count >= LONG).then_some(count as u32);
    std::iter::once(header(production, count.min(LONG))).chain(long).chain(children.iter().map(|child| child.0))
}

/// The nodes of a forest, or of a segment of a tree, for reading.
#[derive(Clone, Copy, Debug)]
pub struct Nodes<'f>(pub &'f [u32]);

impl<'f> Nodes<'f> {
    /// The production of a node.
    #[inline]
    pub fn production(self, node: Ref) -> ProductionId {
        if node.as_token().is_some() { ProductionId::TOKEN } else { ProductionId(self.0[node.offset()] as u16) }
    }

    /// The children of a node, as the words of their references.
    #[inline]
    pub fn words(self, node: Ref) -> &'f [u32] {
        let at = node.offset();
        match (self.0[at] >> 16) as usize {
            LONG => &self.0[at + 2..][..self.0[at + 1] as usize],
            count => &self.0[at + 1..][..count],
        }
    }

    /// The children of a node.
    #[inline]
    pub fn children(self, node: Ref) -> impl DoubleEndedIterator<Item = Ref> + ExactSizeIterator + Clone + use<'f> {
        self.words(node).iter().map(|&word| Ref(word))
    }

    /// A child of a node that has few.
    #[inline]
    pub fn child(self, node: Ref, index: usize) -> Ref {
        Ref(self.0[node.offset() + 1 + index])
    }

    /// In a forest, the first token of a node, or for an empty node the token after it.
    /// For an absent child it is the placeholder.
    #[inline]
    pub fn first_token(self, mut node: Ref) -> TokenId {
        loop {
            if let Some(token) = node.as_token() {
                return token;
            }
            match self.children(node).find(|&child| child != Ref::ABSENT) {
                Some(child) => node = child,
                None => return TokenId(0),
            }
        }
    }

    /// In a forest, the token after the last one of a node that is not absent.
    pub fn end_token(self, mut node: Ref) -> TokenId {
        loop {
            if let Some(token) = node.as_token() {
                return TokenId(token.0 + 1);
            }
            match self.children(node).rfind(|&child| child != Ref::ABSENT) {
                Some(child) if self.production(node) != ProductionId::POSITION => node = child,
                _ => return self.first_token(node),
            }
        }
    }

    /// A copy of a node and all under it: the nodes, children first, and last the reference to it.
    pub fn extract(self, root: Ref) -> Vec<u32> {
        let mut words = vec![header(ProductionId::ABSENT, 0)];
        let (mut copies, mut work) = (HashMap::<_, _>::from([(Ref::ABSENT, Ref::ABSENT)]), vec![root]);
        let copy = |copies: &HashMap<Ref, Ref>, node: Ref| node.as_token().map(|_| node).or(copies.get(&node).copied());
        while let Some(&node) = work.last() {
            if copy(&copies, node).is_some() {
                work.pop();
            } else if let Some(children) =
                self.children(node).map(|child| copy(&copies, child)).collect::<Option<Vec<_>>>()
            {
                copies.insert(node, Ref::node(words.len()));
                words.extend(encode(self.production(node), &children));
            } else {
                work.extend(self.children(node));
            }
        }
        words.extend(copy(&copies, root).map(|root| root.0));
        words
    }
}

/// A forest that is being built in an arena.
#[derive(Debug)]
pub struct Forest<'f> {
    pub(crate) words: bumpalo::collections::Vec<'f, u32>,
}

impl<'f> Forest<'f> {
    /// An empty forest.
    pub fn new(arena: &'f bumpalo::Bump) -> Self {
        Self { words: bumpalo::vec![in arena; header(ProductionId::ABSENT, 0)] }
    }

    /// Drops every node, and makes room for what `tokens` tokens usually need.
    pub fn reset(&mut self, tokens: usize) {
        self.words.truncate(1);
        self.words.reserve((tokens * 5 + 64).min(1 << 24));
    }

    /// The nodes so far.
    #[inline]
    pub fn nodes(&self) -> Nodes<'_> {
        Nodes(&self.words)
    }

    /// Adds a node.
    pub fn push(&mut self, production: ProductionId, children: &[Ref]) -> Ref {
        let node = Ref::node(self.words.len());
        self.words.extend(encode(production, children));
        node
    }

    /// Adds what [`Nodes::extract`] gave. `token` gives what to put for a token under a production.
    pub(crate) fn insert(&mut self, extract: &[u32], token: impl Fn(ProductionId, TokenId) -> Ref) -> Ref {
        let (nodes, shift, mut at) = (Nodes(extract), self.words.len() - 1, 1);
        let moved = |parent, child: Ref| match child.as_token() {
            Some(id) => token(parent, id),
            None if child == Ref::ABSENT => child,
            None => Ref::node(child.offset() + shift),
        };
        while at + 1 < extract.len() {
            let production = nodes.production(Ref::node(at));
            let children: Vec<Ref> = nodes.children(Ref::node(at)).map(|child| moved(production, child)).collect();
            self.push(production, &children);
            at = self.words.len() - shift;
        }
        moved(ProductionId::ABSENT, Ref(extract[at]))
    }

    /// Adds the node of a short reduction, which popped the first values of `window`. Writing more than
    /// the node needs and dropping the surplus takes no branch on its shape, for all but the longest.
    #[inline(always)]
    pub(crate) fn push_short(&mut self, reduction: &Reduction, window: &[Ref; Reduction::SHORT + 1]) -> Ref {
        const ROOM: usize = 2 * (Reduction::SHORT + 1);
        let (at, count) = (self.words.len(), usize::from(reduction.children));
        self.words.extend_from_slice_copy(&[Ref::ABSENT.0; ROOM]);
        let words = &mut self.words[at..][..ROOM];
        words[0] = header(reduction.production, count);
        let mut put = |index: usize| words[usize::from(reduction.places[index]) % ROOM] = window[index].0;
        (0..4).for_each(&mut put);
        if reduction.length > 4 {
            (4..Reduction::SHORT).for_each(put);
        }
        self.words.truncate(at + 1 + count);
        Ref::node(at)
    }
}
