//! A tree in preorder, for walking up and sideways with no stack.
//!
//! A stored node knows only its children, which is all that resolving needs. The index is built for those who want
//! more. It numbers the nodes that a user sees, tokens included, in preorder. So the descendants of a node are the
//! numbers from its own up to its `end`, its first child is the next number, and its next sibling is its `end`.

use super::segments::{Address, Tree, label};
use crate::ids::{ProductionId, TokenId};
use crate::language::Syntax;

/// The number of a node in preorder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

impl NodeId {
    /// The root.
    pub const ROOT: Self = Self(0);

    /// The number.
    #[inline]
    pub fn number(self) -> u32 {
        self.0
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    address: Address,
    /// For the root, the root itself.
    parent: NodeId,
    /// The number after that of its last descendant.
    end: u32,
    /// How many leaves come before it.
    leaves_before: u32,
    /// Its place in its parent's production.
    place: u32,
}

/// A token, or an error node that has tokens.
#[derive(Clone, Copy, Debug)]
struct Leaf {
    node: NodeId,
    first: TokenId,
    last: TokenId,
}

/// The index of one tree.
#[derive(Debug)]
pub struct Index {
    entries: Vec<Entry>,
    /// In preorder, which is also the order of their tokens. The separators of lists are in no leaf.
    leaves: Vec<Leaf>,
}

impl Index {
    /// Walks the whole tree once.
    pub fn new(tree: &Tree, syntax: &Syntax) -> Self {
        let (mut entries, mut leaves) = (Vec::<Entry>::new(), Vec::new());
        let mut waiting = vec![(0, tree.root())];
        // The nodes that have not ended, each with how many were waiting before its children were added.
        let mut open: Vec<(NodeId, usize)> = Vec::new();
        while let Some((place, address)) = waiting.pop() {
            let node = NodeId(entries.len() as u32);
            let parent = open.last().map_or(NodeId::ROOT, |&(parent, _)| parent);
            entries.push(Entry {
                address,
                parent,
                end: node.0 + 1,
                leaves_before: leaves.len() as u32,
                place: place as u32,
            });
            if let Some(token) = address.node.as_token() {
                leaves.push(Leaf { node, first: token, last: token });
            } else if tree.production(address) == ProductionId::ERROR {
                leaves.extend(tree.extent(address).map(|(first, last)| Leaf { node, first, last }));
            } else {
                open.push((node, waiting.len()));
                tree.push_children_reversed(syntax, address, &mut waiting);
            }
            while let Some((ended, _)) = open.pop_if(|&mut (_, before)| before == waiting.len()) {
                entries[ended.0 as usize].end = node.0 + 1;
            }
        }
        Self { entries, leaves }
    }

    #[inline]
    fn entry(&self, node: NodeId) -> &Entry {
        &self.entries[node.0 as usize]
    }

    /// The node with a number, if there is one.
    #[inline]
    pub fn numbered(&self, number: u32) -> Option<NodeId> {
        ((number as usize) < self.entries.len()).then_some(NodeId(number))
    }

    /// Where a node is stored.
    #[inline]
    pub fn address(&self, node: NodeId) -> Address {
        self.entry(node).address
    }

    /// A node's label in its parent's production, or an empty one.
    pub fn label<'s>(&self, tree: &Tree, syntax: &'s Syntax, node: NodeId) -> &'s str {
        self.parent(node)
            .map_or("", |parent| label(syntax, tree.production(self.address(parent)), self.entry(node).place as usize))
    }

    /// The parent, of any node but the root.
    #[inline]
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        (node != NodeId::ROOT).then(|| self.entry(node).parent)
    }

    /// The next child of the same parent.
    #[inline]
    pub fn next_sibling(&self, node: NodeId) -> Option<NodeId> {
        let Entry { parent, end, .. } = *self.entry(node);
        (end < self.entry(parent).end).then_some(NodeId(end))
    }

    /// The previous child of the same parent. It takes time for the depth of that child's last descendant.
    pub fn previous_sibling(&self, node: NodeId) -> Option<NodeId> {
        let parent = self.parent(node)?;
        Children { index: self, parent, front: parent.0 + 1, back: node.0 }.next_back()
    }

    /// The children of a node.
    #[inline]
    pub fn children(&self, node: NodeId) -> Children<'_> {
        Children { index: self, parent: node, front: node.0 + 1, back: self.entry(node).end }
    }

    /// A node and all that is under it, in preorder.
    #[inline]
    pub fn descendants(&self, node: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        (node.0..self.entry(node).end).map(NodeId)
    }

    /// The first and last token of a node, unless it is empty.
    #[inline]
    pub fn extent(&self, node: NodeId) -> Option<(TokenId, TokenId)> {
        let Entry { leaves_before, end, .. } = *self.entry(node);
        let end = self.entries.get(end as usize).map_or(self.leaves.len(), |next| next.leaves_before as usize);
        let leaves = &self.leaves[leaves_before as usize..end];
        Some((leaves.first()?.first, leaves.last()?.last))
    }

    /// The smallest node that holds the tokens from `first` to `last`, where `first` is not after `last`.
    pub fn smallest_around(&self, first: TokenId, last: TokenId) -> Option<NodeId> {
        let from = self.leaves[..self.leaves.partition_point(|leaf| leaf.first <= first)].last()?;
        let to = self.leaves.get(self.leaves.partition_point(|leaf| leaf.last < last))?;
        // An ancestor of the later leaf holds the earlier one exactly if it does not come after it.
        std::iter::successors(Some(to.node), |&node| self.parent(node)).find(|&node| node <= from.node)
    }
}

/// The children of a node.
#[derive(Clone, Debug)]
pub struct Children<'i> {
    index: &'i Index,
    parent: NodeId,
    /// The numbers from `front` up to `back` are those of the children that are left, and of their descendants.
    front: u32,
    back: u32,
}

impl Iterator for Children<'_> {
    type Item = NodeId;

    #[inline]
    fn next(&mut self) -> Option<NodeId> {
        let child = (self.front < self.back).then_some(NodeId(self.front))?;
        self.front = self.index.entry(child).end;
        Some(child)
    }
}

impl DoubleEndedIterator for Children<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<NodeId> {
        let mut node = (self.front < self.back).then(|| NodeId(self.back - 1))?;
        while self.index.entry(node).parent != self.parent {
            node = self.index.entry(node).parent;
        }
        self.back = node.0;
        Some(node)
    }
}
