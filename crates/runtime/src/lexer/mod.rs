//! From text to tokens in flat arrays.
//!
//! The text is cut into blocks, which threads take in turn. A block is lexed as if a lexeme began
//! at its first line; when the block before it turns out to end elsewhere, as in a long comment,
//! it is lexed again from the right place.

mod block;
mod introduced;
mod names;

use crate::diagnostic::{Diagnostic, Span};
use crate::ids::{NameId, TerminalId, TokenId};
use crate::language::{Features, Lexicon};
use crate::pages::{Pages, Prefaulted};
use crate::threads::{CachePadded, lock, max_helpers, run_with_helpers};
use block::{Block, Scanner, Setting};
pub use names::Names;
use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

/// The size of a block, which with its tokens stays in a core's own cache.
const BLOCK_BYTES: usize = 1 << 13;

/// A line that is kept beside the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extra {
    /// Its text.
    pub span: Span,
    /// The index of its pattern in the lexicon.
    pub pattern: u16,
}

/// Tokens, and what stood between them.
#[derive(Debug, Default)]
struct Columns {
    kinds: Vec<TerminalId>,
    starts: Vec<u32>,
    /// The name of a named token, and the length of any other.
    values: Vec<u32>,
    extras: Vec<Extra>,
    markers: Vec<Span>,
    errors: Vec<Diagnostic>,
}

impl Columns {
    fn push(&mut self, kind: TerminalId, start: usize, value: usize) {
        self.kinds.push(kind);
        self.starts.push(start as u32);
        self.values.push(value as u32);
    }

    fn append(&mut self, other: &mut Self) {
        self.kinds.append(&mut other.kinds);
        self.starts.append(&mut other.starts);
        self.values.append(&mut other.values);
        self.extras.append(&mut other.extras);
        self.markers.append(&mut other.markers);
        self.errors.append(&mut other.errors);
    }
}

/// The tokens of a text, between a placeholder and an end token.
#[derive(Debug)]
pub struct Tokens {
    columns: Columns,
    named: Vec<bool>,
    names: Names,
    introduced: Box<introduced::Introduced>,
    /// The numbers that come with the source, which rules read with `setting`.
    pub settings: Option<Arc<HashMap<Box<str>, i64>>>,
}

impl Tokens {
    /// Tokens of a text of `length` bytes that were found elsewhere. They have no names.
    pub fn assemble(lexicon: &Lexicon, tokens: &[(TerminalId, Span)], length: usize) -> Self {
        let mut columns = Columns::default();
        columns.push(TerminalId::END, 0, 0);
        tokens.iter().for_each(|&(kind, span)| columns.push(kind, span.start as usize, span.range().len()));
        columns.push(TerminalId::END, length, 0);
        let named = vec![false; lexicon.terminals.len()];
        Self { columns, named, names: Names::new(&[], 0), introduced: Box::default(), settings: None }
    }

    /// The kind of a token.
    #[inline]
    pub fn kind(&self, token: TokenId) -> TerminalId {
        self.columns.kinds.get(token.index()).copied().unwrap_or_else(|| self.introduced(token).kind)
    }

    /// The spelling of a token of `text`.
    #[inline]
    pub fn bytes<'t>(&'t self, text: &'t [u8], token: TokenId) -> &'t [u8] {
        match self.is_introduced(token) {
            true => self.names.text(self.introduced(token).name).as_bytes(),
            false => &text[self.span(token).range()],
        }
    }

    /// The token itself, or for one that a template introduced, the user's token that it is put down to.
    #[inline]
    fn in_text(&self, token: TokenId) -> TokenId {
        if self.is_introduced(token) { self.introduced(token).root } else { token }
    }

    /// The kind of every token of the text.
    #[inline]
    pub fn kinds(&self) -> &[TerminalId] {
        &self.columns.kinds
    }

    /// The tokens of the text itself.
    pub fn all(&self) -> std::ops::Range<u32> {
        1..self.columns.kinds.len() as u32 - 1
    }

    /// The token that begins at `offset`, or else the last one before it; the placeholder if there is none.
    pub fn at(&self, offset: u32) -> TokenId {
        let (mut low, mut high) = (0, self.all().end);
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if self.start(TokenId(middle)) <= offset { &mut low } else { &mut high }) = middle;
        }
        TokenId(low)
    }

    /// The first byte of a token.
    #[inline]
    pub fn start(&self, token: TokenId) -> u32 {
        self.columns.starts[self.in_text(token)]
    }

    /// The bytes of a token.
    #[inline]
    pub fn span(&self, token: TokenId) -> Span {
        let token = self.in_text(token);
        let (start, value) = (self.columns.starts[token], self.columns.values[token]);
        let length = if self.named[self.columns.kinds[token]] { self.names.length(NameId(value)) } else { value };
        Span::new(start, start + length)
    }

    /// The name of a token, or the empty name if its kind is not interned.
    #[inline]
    pub fn name(&self, token: TokenId) -> NameId {
        match self.columns.kinds.get(token.index()) {
            Some(&kind) => NameId(if self.named[kind] { self.columns.values[token] } else { 0 }),
            None => Some(self.introduced(token)).filter(|own| self.named[own.kind]).map_or(NameId(0), |own| own.name),
        }
    }

    /// Puts in tokens that have no text, each right after the token before its place. The places are in order.
    pub fn insert(&mut self, missing: &[(TokenId, TerminalId)]) {
        let starts: Vec<u32> = missing.iter().map(|(place, _)| self.span(TokenId(place.0 - 1)).end).collect();
        for (&(place, kind), start) in missing.iter().zip(starts).rev() {
            self.columns.kinds.insert(place.index(), kind);
            self.columns.starts.insert(place.index(), start);
            self.columns.values.insert(place.index(), 0);
        }
    }

    /// The interned spellings.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The lines that are kept beside the tree, in order.
    pub fn extras(&self) -> &[Extra] {
        &self.columns.extras
    }

    /// The line markers, in order.
    pub fn markers(&self) -> &[Span] {
        &self.columns.markers
    }

    /// An error for each stretch of text that is no token.
    pub fn errors(&self) -> &[Diagnostic] {
        &self.columns.errors
    }
}

/// The tokens so far, and the blocks that were finished before their turn.
struct Progress {
    columns: Columns,
    /// The block whose turn it is.
    turn: usize,
    /// Where its first lexeme really begins.
    resume: usize,
    early: Vec<(usize, Block)>,
    mapped: [Prefaulted; 3],
}

impl Progress {
    /// The pages for the tokens that should come next, to judge by the `done` bytes so far of `length`.
    fn next_pages(&mut self, done: usize, length: usize) -> [Pages; 3] {
        let (Columns { kinds, starts, values, .. }, [first, second, third]) = (&self.columns, &mut self.mapped);
        let tokens = |blocks: usize| length.saturating_sub(done).min(blocks * BLOCK_BYTES) / (done / kinds.len() + 1);
        let (needed, wanted) = (tokens(3), tokens(10));
        [
            first.in_vector(kinds, needed, wanted),
            second.in_vector(starts, needed, wanted),
            third.in_vector(values, needed, wanted),
        ]
    }
}

/// Lexes `text`, which is at most [`crate::source::MAX_SOURCE_BYTES`] long.
pub fn lex(lexicon: &Lexicon, features: Features, text: &[u8]) -> Tokens {
    let setting = Setting::new(lexicon, features, text);
    let mut columns = Columns::default();
    let expected = text.len() / 3 + 2;
    columns.kinds.reserve(expected);
    columns.starts.reserve(expected);
    columns.values.reserve(expected);
    columns.push(TerminalId::END, 0, 0);
    let progress = CachePadded(Mutex::new(Progress {
        columns,
        turn: 0,
        resume: 0,
        early: Vec::new(),
        mapped: Default::default(),
    }));
    let next = CachePadded(AtomicUsize::new(0));
    let work = || take_blocks(&setting, text, &next.0, &progress.0);
    run_with_helpers(0..max_helpers(text), |_| work(), work);
    let mut columns = std::mem::take(&mut lock(&progress.0).columns);
    columns.push(TerminalId::END, text.len(), 0);
    columns.kinds.shrink_to_fit();
    columns.starts.shrink_to_fit();
    columns.values.shrink_to_fit();
    let named = lexicon.terminals.iter().map(|terminal| terminal.named).collect();
    Tokens { columns, named, names: setting.into_names(), introduced: Box::default(), settings: None }
}

/// Where a block begins: at the start of a line if one is near.
fn boundary(text: &[u8], block: usize) -> usize {
    let at = (block * BLOCK_BYTES).min(text.len());
    let near = &text[at..text.len().min(at + BLOCK_BYTES / 2)];
    if block == 0 { 0 } else { at + memchr::memchr(b'\n', near).map_or(0, |line| line + 1) }
}

fn take_blocks(setting: &Setting<'_>, text: &[u8], next: &AtomicUsize, progress: &Mutex<Progress>) {
    let mut scanner = Scanner::new(setting);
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
            progress.columns.append(&mut block.columns);
            progress.resume = block.resume;
            progress.turn += 1;
            spare.push(block);
        }
        let done = progress.resume;
        let pages = if done > 0 { progress.next_pages(done, text.len()) } else { Default::default() };
        drop(progress);
        pages.into_iter().for_each(Pages::prefault);
    }
}
