//! The recorded forests of a stretch, which can be put at any position in any input.

use crate::forest::{Forest, Nodes, Ref};
use crate::ids::{RowId, SymbolId, TerminalId};
use hashbrown::HashMap;
use std::ops::Range;
use std::sync::OnceLock;

/// Marks the words that refer to tokens.
const IS_TOKEN: u32 = 1 << 31;

/// Some nodes whose tokens are counted from the start of their stretch.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct RelativeForest {
    words: Box<[u32]>,
    root: u32,
}

impl RelativeForest {
    /// The nodes of `forest` from the word `from` on, unless one is too large to be told from a token.
    pub(crate) fn new(forest: &Forest<'_>, from: usize, root: Ref, start: u32) -> Option<Self> {
        let relative = |word: u32| if word & 1 == 1 { (word - 2 * start) | IS_TOKEN } else { word };
        let (nodes, mut words) = (Nodes(&forest.words), Box::<[u32]>::from(&forest.words[from..]));
        let mut at = 0;
        while at < words.len() {
            (words[at] & IS_TOKEN == 0).then_some(())?;
            let count = nodes.words(Ref::node(from + at)).len();
            words[at + 1..][..count].iter_mut().for_each(|word| *word = relative(*word));
            at += 1 + count;
        }
        Some(Self { words, root: relative(root.0) })
    }

    /// Adds the nodes to a forest that is as long as the one that they came from was before them.
    pub(crate) fn restore(&self, forest: &mut Forest<'_>, start: u32) -> Ref {
        let shift = (2 * start).wrapping_sub(IS_TOKEN);
        let absolute = |word: u32| word.wrapping_add((word as i32 >> 31) as u32 & shift);
        let from = forest.words.len();
        forest.words.extend_from_slice_copy(&self.words);
        forest.words[from..].iter_mut().for_each(|word| *word = absolute(*word));
        Ref(absolute(self.root))
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.words) + size_of::<Self>()
    }
}

/// The forests of deferred children, by their symbols and their tokens within the stretch.
pub(crate) type DeferredForests = HashMap<(SymbolId, Range<u32>), RelativeForest>;

/// What the parser makes of a stretch.
#[derive(Debug)]
pub(crate) struct Parse {
    pub(crate) kinds: Box<[TerminalId]>,
    /// Whether it begins the input, so that its forest has no link to the items before it.
    pub(crate) is_first: bool,
    pub(crate) forest: RelativeForest,
    /// The parser's row after it.
    pub(crate) row: RowId,
    /// Those that its first pruning asked for.
    pub(crate) deferred: OnceLock<DeferredForests>,
}
