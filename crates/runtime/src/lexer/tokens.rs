//! Tokens in flat arrays: those of a block, those of a text that is being lexed, and those that the parser reads.

use super::introduced::Introduced;
use super::names::{Interner, Names};
use crate::append_only::{AppendOnly, Prefix};
use crate::diagnostic::{Diagnostic, Span};
use crate::ids::{NameId, TerminalId, TokenId};
use crate::language::Lexicon;
use crate::pages::{Pages, Prefaulted};
use hashbrown::HashMap;
use std::sync::Arc;

/// Numbers that come with a text, which rules read with `setting`.
pub type Settings = Arc<HashMap<Box<str>, i64>>;

/// A line that is kept beside the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extra {
    /// Its text.
    pub span: Span,
    /// The index of its pattern in the lexicon.
    pub pattern: u16,
}

/// What stands between tokens, and what is wrong with them.
#[derive(Debug, Default)]
pub(super) struct Beside {
    pub(super) extras: Vec<Extra>,
    pub(super) markers: Vec<Span>,
    pub(super) errors: Vec<Diagnostic>,
}

/// The tokens of a block.
#[derive(Debug, Default)]
pub(super) struct Columns {
    pub(super) kinds: Vec<TerminalId>,
    pub(super) starts: Vec<u32>,
    /// The name of a named token, and the length of any other.
    pub(super) values: Vec<u32>,
    pub(super) beside: Beside,
}

impl Columns {
    #[inline]
    pub(super) fn push(&mut self, kind: TerminalId, start: usize, value: usize) {
        self.kinds.push(kind);
        self.starts.push(start as u32);
        self.values.push(value as u32);
    }
}

/// The tokens of some whole lines with no error, wherever those stand.
#[derive(Debug)]
pub struct LexedLines {
    /// The offsets in it count from the first line.
    columns: Columns,
}

fn moved(span: Span, by: u32) -> Span {
    Span::new(span.start.wrapping_add(by), span.end.wrapping_add(by))
}

impl Beside {
    fn extend_moved(&mut self, other: &Self, by: u32) {
        self.extras.extend(other.extras.iter().map(|&own| Extra { span: moved(own.span, by), ..own }));
        self.markers.extend(other.markers.iter().map(|&own| moved(own, by)));
    }
}

impl LexedLines {
    /// How many bytes it takes for each token.
    pub const BYTES_PER_TOKEN: usize = size_of::<TerminalId>() + 2 * size_of::<u32>();

    /// A copy of a block whose lines begin at the offset `base`.
    pub(super) fn new(block: &Columns, base: u32) -> Option<Self> {
        let (starts, mut beside) = (block.starts.iter().map(|start| start - base).collect(), Beside::default());
        beside.extend_moved(&block.beside, base.wrapping_neg());
        let columns = Columns { kinds: block.kinds.clone(), starts, values: block.values.clone(), beside };
        block.beside.errors.is_empty().then_some(Self { columns })
    }

    /// The index of its token of some kind that begins at an offset.
    pub(super) fn find(&self, start: u32, kind: TerminalId) -> Option<usize> {
        self.columns.starts.binary_search(&start).ok().filter(|&index| self.columns.kinds[index] == kind)
    }
}

/// The tokens of a text so far, after the placeholder.
pub(super) struct Accumulator {
    kinds: AppendOnly<TerminalId>,
    starts: AppendOnly<u32>,
    values: AppendOnly<u32>,
    beside: Beside,
    named: Arc<[bool]>,
    prefaulted: [Prefaulted; 3],
}

impl Accumulator {
    pub(super) fn new(lexicon: &Lexicon, capacity: usize) -> Self {
        let mut own = Self {
            kinds: AppendOnly::with_capacity(capacity),
            starts: AppendOnly::with_capacity(capacity),
            values: AppendOnly::with_capacity(capacity),
            beside: Beside::default(),
            named: lexicon.terminals.iter().map(|terminal| terminal.named).collect(),
            prefaulted: Default::default(),
        };
        own.push_end(0);
        own
    }

    fn push_end(&mut self, offset: usize) {
        self.kinds.extend(&[TerminalId::END]);
        self.starts.extend(&[offset as u32]);
        self.values.extend(&[0]);
    }

    pub(super) fn count(&self) -> usize {
        self.kinds.items().len()
    }

    /// Moves the tokens of a block here.
    pub(super) fn append(&mut self, Columns { kinds, starts, values, beside }: &mut Columns) {
        self.kinds.extend(kinds);
        self.starts.extend(starts);
        self.values.extend(values);
        _ = (kinds.clear(), starts.clear(), values.clear());
        self.beside.extras.append(&mut beside.extras);
        self.beside.markers.append(&mut beside.markers);
        self.beside.errors.append(&mut beside.errors);
    }

    /// Adds the tokens of lines that begin at the offset `base`. `changes` has the index and the value of each that gets
    /// another, in order.
    pub(super) fn append_shared(&mut self, LexedLines { columns }: &LexedLines, base: u32, changes: &[(usize, u32)]) {
        self.kinds.extend(&columns.kinds);
        self.starts.extend_mapped(&columns.starts, |start| start + base);
        let mut done = 0;
        for &(index, value) in changes {
            self.values.extend(&columns.values[std::mem::replace(&mut done, index + 1)..index]);
            self.values.extend(&[value]);
        }
        self.values.extend(&columns.values[done..]);
        self.beside.extend_moved(&columns.beside, base);
    }

    /// Unless `needed` more tokens have their pages: those that `wanted` more lack.
    pub(super) fn next_pages(&mut self, needed: usize, wanted: usize) -> [Pages; 3] {
        let [first, second, third] = &mut self.prefaulted;
        [
            first.in_vector(self.kinds.items(), needed, wanted),
            second.in_vector(self.starts.items(), needed, wanted),
            third.in_vector(self.values.items(), needed, wanted),
        ]
    }

    /// The tokens so far. The last stands where the end would, so only rules that look one token ahead see it.
    pub(super) fn so_far(&self, names: &Interner) -> Tokens {
        Tokens {
            kinds: self.kinds.prefix(),
            starts: self.starts.prefix(),
            values: self.values.prefix(),
            beside: Beside::default(),
            named: self.named.clone(),
            names: names.so_far(),
            introduced: Box::default(),
            settings: None,
            learned: HashMap::new(),
        }
    }

    /// All tokens of a text of `length` bytes.
    pub(super) fn finish(mut self, length: usize, names: &Interner) -> Tokens {
        self.push_end(length);
        Tokens { beside: std::mem::take(&mut self.beside), ..self.so_far(names) }
    }
}

/// The tokens of a text, between a placeholder and an end token.
#[derive(Debug)]
pub struct Tokens {
    kinds: Prefix<TerminalId>,
    starts: Prefix<u32>,
    values: Prefix<u32>,
    beside: Beside,
    named: Arc<[bool]>,
    pub(super) names: Names,
    pub(super) introduced: Box<Introduced>,
    /// The numbers that come with the text.
    pub settings: Option<Settings>,
    /// For some names, the set of flags that an earlier pass over the text has found.
    pub learned: HashMap<NameId, i64>,
}

impl Tokens {
    /// Tokens of a text of `length` bytes that were found elsewhere. They have no names.
    pub fn assemble(lexicon: &Lexicon, tokens: &[(TerminalId, Span)], length: usize) -> Self {
        let (mut columns, mut all) = (Columns::default(), Accumulator::new(lexicon, tokens.len() + 2));
        tokens.iter().for_each(|&(kind, span)| columns.push(kind, span.start as usize, span.range().len()));
        all.append(&mut columns);
        Self { named: vec![false; lexicon.terminals.len()].into(), ..all.finish(length, &Interner::new(&[], 0)) }
    }

    /// Gives back the memory that was set aside for more tokens.
    pub(super) fn shrink(&mut self) {
        _ = (self.kinds.shrink(), self.starts.shrink(), self.values.shrink());
        self.names.shrink();
    }

    /// The kind of a token.
    #[inline]
    pub fn kind(&self, token: TokenId) -> TerminalId {
        self.kinds.get(token.index()).copied().unwrap_or_else(|| self.introduced(token).kind)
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
        &self.kinds
    }

    /// For every token of the text, its name if it has one, and else its length.
    pub(crate) fn values(&self) -> &[u32] {
        &self.values
    }

    pub(crate) fn is_named(&self, token: TokenId) -> bool {
        self.named[self.kinds[token]]
    }

    /// The first token from `from` on that begins after `offset`. It is quick if that is near.
    pub(crate) fn first_after(&self, offset: u32, from: u32) -> u32 {
        let (rest, mut end) = (&self.starts[from as usize..], 1);
        while end < rest.len() && rest[end - 1] <= offset {
            end *= 4;
        }
        from + (end / 4 + rest[end / 4..end.min(rest.len())].partition_point(|&start| start <= offset)) as u32
    }

    /// The token that is `by` further on than one of the text, if the text has that.
    pub(crate) fn beside(&self, token: TokenId, by: i32) -> Option<TokenId> {
        token.0.checked_add_signed(by).filter(|own| (1..self.kinds.len() as u32).contains(own)).map(TokenId)
    }

    /// Whether a token of `text` is the last on its line.
    pub fn ends_line(&self, text: &[u8], token: TokenId) -> bool {
        let next = TokenId(token.0 + 1);
        let gap = self.all().contains(&token.0).then(|| self.span(token).end as usize..self.start(next) as usize);
        gap.is_some_and(|gap| self.kind(next) == TerminalId::END || text[gap].iter().any(|byte| b"\n\r".contains(byte)))
    }

    /// The tokens of the text itself.
    pub fn all(&self) -> std::ops::Range<u32> {
        1..self.kinds.len() as u32 - 1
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
        self.starts[self.in_text(token)]
    }

    /// The bytes of a token.
    #[inline]
    pub fn span(&self, token: TokenId) -> Span {
        let token = self.in_text(token);
        let (start, value) = (self.starts[token], self.values[token]);
        let length = if self.named[self.kinds[token]] { self.names.length(NameId(value)) } else { value };
        Span::new(start, start + length)
    }

    /// The name of a token, or the empty name if its kind is not interned.
    #[inline]
    pub fn name(&self, token: TokenId) -> NameId {
        match self.kinds.get(token.index()) {
            Some(&kind) => NameId(if self.named[kind] { self.values[token] } else { 0 }),
            None => Some(self.introduced(token)).filter(|own| self.named[own.kind]).map_or(NameId(0), |own| own.name),
        }
    }

    /// Puts in tokens that have no text, each right after the token before its place. The places are in order.
    pub fn insert(&mut self, missing: &[(TokenId, TerminalId)]) {
        let starts: Vec<u32> = missing.iter().map(|(place, _)| self.span(TokenId(place.0 - 1)).end).collect();
        let (mut kinds, mut all_starts, mut values) = (self.kinds.to_vec(), self.starts.to_vec(), self.values.to_vec());
        for (&(place, kind), start) in missing.iter().zip(starts).rev() {
            kinds.insert(place.index(), kind);
            all_starts.insert(place.index(), start);
            values.insert(place.index(), 0);
        }
        (self.kinds, self.starts, self.values) = (kinds.into(), all_starts.into(), values.into());
    }

    /// The interned spellings.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The lines that are kept beside the tree, in order.
    pub fn extras(&self) -> &[Extra] {
        &self.beside.extras
    }

    /// The line markers, in order.
    pub fn markers(&self) -> &[Span] {
        &self.beside.markers
    }

    /// An error for each stretch of text that is no token.
    pub fn errors(&self) -> &[Diagnostic] {
        &self.beside.errors
    }
}
