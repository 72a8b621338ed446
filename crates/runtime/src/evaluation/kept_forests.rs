//! Keeping the forests of an input for a further pass over the same tokens.

use crate::forest::{Forest, Ref};
use crate::ids::{RowId, SymbolId};
use crate::parser::{Chunk, ChunkLinks, ChunkParser, Input};
use crate::threads::lock;
use hashbrown::HashMap;
use std::ops::Range;
use std::sync::Mutex;

/// Past this many words, further text is parsed again.
const MOST_WORDS: usize = 1 << 24;

/// A task's symbol and tokens.
type Key = (SymbolId, Range<u32>);

#[derive(Debug)]
struct KeptChunk {
    words: Box<[u32]>,
    chunk: Chunk,
    pause: (usize, RowId, usize),
}

#[derive(Debug, Default)]
struct Kept {
    words: usize,
    /// The words and the root of each task's forest.
    tasks: HashMap<Key, (Box<[u32]>, Ref)>,
    /// The chunks of a stream, by their first tokens.
    chunks: HashMap<usize, KeptChunk>,
}

impl Kept {
    fn copy_if_room(&mut self, words: &[u32]) -> Option<Box<[u32]>> {
        self.words = Some(self.words + words.len()).filter(|&sum| sum <= MOST_WORDS)?;
        Some(words.into())
    }
}

/// The forests of one input that have no error. They hold only as long as no token is put in.
#[derive(Debug, Default)]
pub struct KeptForests(Mutex<Kept>);

impl KeptForests {
    /// Forgets them all.
    pub fn clear(&self) {
        *lock(&self.0) = Kept::default();
    }

    /// Keeps the words of a task's forest from `from` on, which is where those of every task begin.
    pub(super) fn keep(&self, key: Key, forest: &Forest<'_>, from: usize, root: Ref) {
        let kept = &mut *lock(&self.0);
        if let Some(words) = kept.copy_if_room(&forest.words[from..]) {
            kept.tasks.insert(key, (words, root));
        }
    }

    /// Fills an empty forest with that of a task, if it is kept.
    pub(super) fn restore(&self, key: &Key, forest: &mut Forest<'_>) -> Option<Ref> {
        let kept = lock(&self.0);
        let (words, root) = kept.tasks.get(key)?;
        forest.words.extend_from_slice_copy(words);
        Some(*root)
    }

    /// As [`ChunkParser::next`], but each chunk is parsed only once.
    pub(super) fn next_chunk(
        &self,
        parser: &mut ChunkParser,
        input: Input<'_>,
        is_whole: bool,
        forest: &mut Forest<'_>,
    ) -> Option<Chunk> {
        let start = parser.pause().0;
        if let Some(own) = lock(&self.0).chunks.get(&start) {
            parser.take_over(input, &own.words, own.pause, forest);
            return Some(own.chunk);
        }
        let (chunk, kept) = (parser.next(input, is_whole, forest)?, &mut *lock(&self.0));
        if !matches!(chunk, Chunk::SyntaxError)
            && let Some(words) = kept.copy_if_room(&forest.words[ChunkLinks::WORDS..])
        {
            kept.chunks.insert(start, KeptChunk { words, chunk, pause: parser.pause() });
        }
        Some(chunk)
    }
}
