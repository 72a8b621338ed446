//! From text to tokens in flat arrays.
//!
//! The text is cut into blocks, which threads take in turn. A block is lexed as if a lexeme began
//! at its first line; when the block before it turns out to end elsewhere, as in a long comment,
//! it is lexed again from the right place.

mod block;
mod feed;
mod introduced;
mod names;
mod pieces;
mod templates;
mod tokens;

pub use feed::{Feed, Feeder, Snapshot};
pub use names::Names;
pub use pieces::{Piece, PieceLexer, Vocabulary};
pub use tokens::{Extra, LexedLines, Settings, Tokens};

use crate::append_only::Prefix;
use crate::language::{Features, Lexicon};
use crate::pages::Pages;
use crate::threads::{CachePadded, lock, max_helpers, run_with_helpers};
use block::{Block, Scanner, Shared};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use tokens::Accumulator;

/// The size of a block, which with its tokens stays in a core's own cache.
const BLOCK_BYTES: usize = 1 << 13;
/// How many blocks go into one snapshot.
const BLOCKS_OF_SNAPSHOT: usize = 2;

/// The tokens so far, and the blocks that were finished before their turn.
struct Progress {
    tokens: Accumulator,
    /// The block whose turn it is.
    turn: usize,
    /// Where its first lexeme really begins.
    resume: usize,
    early: Vec<(usize, Block)>,
}

impl Progress {
    /// The pages for the tokens that should come next, to judge by the `done` bytes so far of `length`.
    fn next_pages(&mut self, done: usize, length: usize) -> [Pages; 3] {
        let bytes_of_token = done / self.tokens.count() + 1;
        let tokens = |blocks: usize| length.saturating_sub(done).min(blocks * BLOCK_BYTES) / bytes_of_token;
        self.tokens.next_pages(tokens(3), tokens(10))
    }
}

/// Lexes `text`, which is at most [`crate::source::MAX_SOURCE_BYTES`] long.
pub fn lex(lexicon: &Lexicon, features: Features, text: &[u8]) -> Tokens {
    let mut tokens = lex_with(lexicon, features, text, max_helpers(text), None);
    tokens.shrink();
    tokens
}

/// Lexes a text into a feed, on this thread alone: one that waited for helpers could take up the feed's reader.
pub fn lex_into(
    lexicon: &Lexicon,
    features: Features,
    text: Prefix<u8>,
    settings: Option<Settings>,
    feeder: Feeder<'_>,
) {
    let snapshot = |mut tokens: Tokens| {
        tokens.settings.clone_from(&settings);
        Snapshot { text: text.clone(), tokens }
    };
    let publish = |tokens| feeder.publish(snapshot(tokens));
    let tokens = lex_with(lexicon, features, &text, 0, Some(&publish));
    feeder.complete(snapshot(tokens));
}

type Publish<'p> = Option<&'p (dyn Fn(Tokens) + Sync)>;

fn lex_with(lexicon: &Lexicon, features: Features, text: &[u8], helpers: usize, publish: Publish<'_>) -> Tokens {
    let (shared, tokens) = (Shared::new(lexicon, features, text), Accumulator::new(lexicon, text.len() / 3 + 2));
    let progress = CachePadded(Mutex::new(Progress { tokens, turn: 0, resume: 0, early: Vec::new() }));
    let next = CachePadded(AtomicUsize::new(0));
    let work = || take_blocks(&shared, text, &next.0, &progress.0, publish);
    run_with_helpers(0..helpers, |_| work(), work);
    progress.0.into_inner().unwrap_or_else(PoisonError::into_inner).tokens.finish(text.len(), &shared.into_names())
}

/// Where a block begins: at the start of a line if one is near.
fn boundary(text: &[u8], block: usize) -> usize {
    let at = (block * BLOCK_BYTES).min(text.len());
    let near = &text[at..text.len().min(at + BLOCK_BYTES / 2)];
    if block == 0 { 0 } else { at + memchr::memchr(b'\n', near).map_or(0, |line| line + 1) }
}

fn take_blocks(shared: &Shared<'_>, text: &[u8], next: &AtomicUsize, progress: &Mutex<Progress>, publish: Publish<'_>) {
    let mut scanner = Scanner::new(shared);
    let mut spare = Vec::new();
    loop {
        let index = next.fetch_add(1, Ordering::Relaxed);
        if index * BLOCK_BYTES >= text.len() {
            return;
        }
        let mut block: Block = spare.pop().unwrap_or_default();
        scanner.scan(boundary(text, index), boundary(text, index + 1), &mut block);
        let mut progress = lock(progress);
        progress.early.push((index, block));
        while let Some(ready) = progress.early.iter().position(|(index, _)| *index == progress.turn) {
            let (index, mut block) = progress.early.swap_remove(ready);
            if index > 0 && block.first != progress.resume {
                block = Block::default();
                scanner.scan(progress.resume, boundary(text, index + 1), &mut block);
            }
            progress.tokens.append(&mut block.columns);
            progress.resume = block.resume;
            progress.turn += 1;
            spare.push(block);
            if let Some(publish) = publish.filter(|_| progress.turn.is_multiple_of(BLOCKS_OF_SNAPSHOT)) {
                publish(progress.tokens.so_far(&lock(&shared.names.0)));
            }
        }
        let done = progress.resume;
        let pages = if done > 0 { progress.next_pages(done, text.len()) } else { Default::default() };
        drop(progress);
        pages.into_iter().for_each(Pages::prefault);
    }
}
