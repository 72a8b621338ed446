//! Tokens from a source that has cut its text into pieces already, as a preprocessor has.
//!
//! The result is always what [`lex`](super::lex) gives for the same text. Each spelling is run through the automaton
//! once, and mostly is one token. Where it is not, or could run into the byte after it, the text is lexed from there
//! until a token begins with a piece again.

use super::block::{Matcher, take_one};
use super::feed::Snapshot;
use super::names::Interner;
use super::tokens::{Accumulator, Columns, LexedLines, Settings};
use crate::append_only::AppendOnly;
use crate::ids::TerminalId;
use crate::language::{Features, Lexicon};
use crate::pages::{Pages, Prefaulted};
use crate::threads::lock;
use std::sync::{Arc, Mutex, OnceLock};

/// How much text [`PieceLexer::upcoming_pages`] looks ahead at most.
const UPCOMING_BYTES: usize = 1 << 18;

/// A part of a text with no white space before it.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    /// Its offset among the lines that it comes with.
    pub start: u32,
    /// A small number that all pieces with its bytes have, or 0.
    pub spelling: u32,
    /// Its length.
    pub length: u32,
}

/// What a spelling is as a token.
#[derive(Clone, Copy, Debug, Default)]
struct Class {
    /// `END` before the spelling has been seen, and `INVALID` if it is not one plain token.
    kind: TerminalId,
    /// The state of the automaton after it.
    state: u16,
    value: u32,
}

/// The names of many texts in one dialect, whose pieces share the numbers of their spellings.
#[derive(Debug)]
pub struct Vocabulary {
    names: Arc<Mutex<Interner>>,
    /// What lexers have found out. Each takes one of these, and puts it back when it is done.
    classes: Mutex<Vec<Vec<Class>>>,
}

impl Vocabulary {
    pub(crate) fn new(lexicon: &Lexicon) -> Self {
        Self { names: Arc::new(Mutex::new(Interner::new(&lexicon.words, 1 << 16))), classes: Mutex::default() }
    }
}

/// Collects a text and its tokens, some whole lines at a time.
pub struct PieceLexer<'l> {
    matcher: Matcher<'l>,
    classes: Vec<Class>,
    names: Arc<Mutex<Interner>>,
    vocabulary: Option<&'l Vocabulary>,
    text: AppendOnly<u8>,
    prefaulted: Prefaulted,
    tokens: Accumulator,
    block: Columns,
    settings: Option<Settings>,
}

impl<'l> PieceLexer<'l> {
    /// For a text that should be at most `capacity` bytes long. Room that is not used is never touched.
    pub fn new(lexicon: &'l Lexicon, features: Features, settings: Option<Settings>, capacity: usize) -> Self {
        Self::sharing(lexicon, features, settings, capacity, None)
    }

    /// The same for a text that has the names of a vocabulary, if there is one.
    pub fn sharing(
        lexicon: &'l Lexicon,
        features: Features,
        settings: Option<Settings>,
        capacity: usize,
        vocabulary: Option<&'l Vocabulary>,
    ) -> Self {
        let own_names = || Arc::new(Mutex::new(Interner::new(&lexicon.words, capacity / 64)));
        Self {
            matcher: Matcher::new(lexicon, features),
            classes: vocabulary.and_then(|own| lock(&own.classes).pop()).unwrap_or_default(),
            names: vocabulary.map_or_else(own_names, |own| own.names.clone()),
            vocabulary,
            text: AppendOnly::with_capacity(capacity),
            prefaulted: Prefaulted::default(),
            tokens: Accumulator::new(lexicon, capacity / 3),
            block: Columns::default(),
            settings,
        }
    }

    /// Adds whole lines. Between their pieces there is only white space.
    pub fn add(&mut self, lines: &[u8], pieces: &[Piece]) {
        self.lex_block(lines, pieces);
        self.tokens.append(&mut self.block);
    }

    /// The same for lines that other texts of the vocabulary have too. The first to add them leaves their tokens in
    /// `shared`.
    pub fn add_shared(&mut self, lines: &[u8], pieces: &[Piece], shared: &OnceLock<LexedLines>) {
        let base = self.text.items().len() as u32;
        if let Some(known) = shared.get() {
            self.text.extend(lines);
            return self.tokens.append_shared(known, base, &[]);
        }
        self.lex_block(lines, pieces);
        LexedLines::new(&self.block, base).into_iter().for_each(|own| _ = shared.set(own));
        self.tokens.append(&mut self.block);
    }

    /// The same for lines in which some pieces have other spellings in each text, of the same length. `respelled` has
    /// the index and the spelling of each, in order.
    pub fn add_respelled(
        &mut self,
        lines: &[u8],
        pieces: &[Piece],
        respelled: &[(usize, u32)],
        shared: &OnceLock<LexedLines>,
    ) {
        let base = self.text.items().len() as u32;
        let with_spelling = |&(index, spelling): &(usize, u32)| Piece { spelling, ..pieces[index] };
        let mut changes = |known: &LexedLines| {
            let change = |piece: Piece| {
                self.classify(lines, piece);
                let class = self.classes[piece.spelling as usize];
                let index = known.find(piece.start, class.kind).filter(|_| self.is_one_token(lines, &piece))?;
                Some((index, class.value))
            };
            respelled.iter().map(with_spelling).map(change).collect::<Option<Vec<_>>>()
        };
        if let Some((known, changes)) = shared.get().and_then(|known| Some((known, changes(known)?))) {
            self.text.extend(lines);
            return self.tokens.append_shared(known, base, &changes);
        }
        let mut own = pieces.to_vec();
        respelled.iter().for_each(|each| own[each.0] = with_spelling(each));
        self.lex_block(lines, &own);
        if respelled.iter().all(|each| self.is_one_token(lines, &own[each.0])) {
            LexedLines::new(&self.block, base).into_iter().for_each(|own| _ = shared.set(own));
        }
        self.tokens.append(&mut self.block);
    }

    fn lex_block(&mut self, lines: &[u8], mut pieces: &[Piece]) {
        let base = self.text.items().len();
        // One of many texts takes memory that those before it have used.
        if self.vocabulary.is_none() {
            let ahead = |count: usize| (count, 4 * count.min(base));
            let ((needed, wanted), (bytes, more_bytes)) = (ahead(pieces.len()), ahead(lines.len()));
            self.tokens.next_pages(needed, needed.max(wanted)).into_iter().for_each(Pages::prefault);
            self.prefaulted.in_vector(self.text.items(), bytes, bytes.max(more_bytes)).prefault();
        }
        self.text.extend(lines);
        loop {
            pieces = &pieces[self.take_known(base, lines, pieces)..];
            let Some(&piece) = pieces.first() else { break };
            if !self.classify(lines, piece) {
                pieces = self.take_irregular(base, pieces);
            }
        }
    }

    /// Whether a piece is known to be one token, which ends with it.
    #[inline(always)]
    fn is_one_token(&self, lines: &[u8], piece: &Piece) -> bool {
        let class = self.classes.get(piece.spelling as usize).copied().unwrap_or_default();
        let next = lines.get((piece.start + piece.length) as usize).copied().unwrap_or(b'\n');
        let ends =
            self.matcher.lexicon.transitions[usize::from(class.state) << 8 | usize::from(next)] & Lexicon::BEGINS != 0;
        ends & (class.kind > TerminalId::INVALID)
    }

    /// Takes the leading pieces that are known to be one token each, and says how many there were.
    #[inline]
    fn take_known(&mut self, base: usize, lines: &[u8], pieces: &[Piece]) -> usize {
        let pieces = &pieces[..pieces.iter().take_while(|piece| self.is_one_token(lines, piece)).count()];
        let classes = &self.classes[..];
        self.block.kinds.extend(pieces.iter().map(|piece| classes[piece.spelling as usize].kind));
        self.block.values.extend(pieces.iter().map(|piece| classes[piece.spelling as usize].value));
        self.block.starts.extend(pieces.iter().map(|piece| base as u32 + piece.start));
        pieces.len()
    }

    /// Finds out what the spelling of a piece is, and says whether it was new.
    fn classify(&mut self, lines: &[u8], piece: Piece) -> bool {
        let index = piece.spelling as usize;
        if self.classes.len() <= index {
            self.classes.resize(2 * index + 256, Class::default());
        }
        if index == 0 || self.classes[index].kind != TerminalId::END {
            return false;
        }
        let bytes = &lines[piece.start as usize..][..piece.length as usize];
        self.classes[index] = match self.matcher.whole_token(bytes) {
            Some((kind, state)) => {
                let (kind, value) = self.with_name(kind, bytes.len(), |names| names.intern(bytes));
                Class { kind, state, value }
            }
            None => Class { kind: TerminalId::INVALID, ..Class::default() },
        };
        true
    }

    /// The kind and the value of a token, which can be a keyword if its kind is interned.
    fn with_name(
        &mut self,
        kind: TerminalId,
        length: usize,
        intern: impl FnOnce(&mut Interner) -> crate::ids::NameId,
    ) -> (TerminalId, u32) {
        if !self.matcher.lexicon.terminals[kind].named {
            return (kind, length as u32);
        }
        let name = intern(&mut lock(&self.names));
        (self.matcher.keyword(kind, name), name.0)
    }

    /// Lexes from the first piece on, and gives the pieces from the first at which a token begins again.
    fn take_irregular<'p>(&mut self, base: usize, mut pieces: &'p [Piece]) -> &'p [Piece] {
        let (text, mut named) = (self.text.prefix(), Vec::new());
        let mut at = base + pieces[0].start as usize;
        loop {
            let index = self.block.kinds.len();
            let next = pieces.get(1).map_or(usize::MAX, |piece| base + piece.start as usize);
            at = self.matcher.skip_up_to(&text, take_one(&self.matcher, &text, at, &mut self.block, &mut named), next);
            if named.pop().is_some() {
                let bytes = &text[self.block.starts[index] as usize..][..self.block.values[index] as usize];
                let own = self.with_name(self.block.kinds[index], bytes.len(), |names| names.intern(bytes));
                (self.block.kinds[index], self.block.values[index]) = own;
            }
            pieces = &pieces[pieces.iter().take_while(|piece| base + (piece.start as usize) < at).count()..];
            if at == pieces.first().map_or(text.len(), |piece| base + piece.start as usize) {
                return pieces;
            }
        }
    }

    /// The pages that will soon be written, for another thread to prefault. [`PieceLexer::add`] then leaves them alone.
    pub fn upcoming_pages(&mut self) -> impl Iterator<Item = Pages> {
        let bytes = (self.text.items().len() / 4).min(UPCOMING_BYTES);
        let text = self.prefaulted.in_vector(self.text.items(), bytes / 2, bytes);
        self.tokens.next_pages(bytes / 8, bytes / 4).into_iter().chain([text]).filter(|pages| !pages.is_empty())
    }

    /// The text so far.
    pub fn text(&self) -> &[u8] {
        self.text.items()
    }

    /// The text and the tokens so far.
    pub fn so_far(&self) -> Snapshot {
        let mut tokens = self.tokens.so_far(&lock(&self.names));
        tokens.settings.clone_from(&self.settings);
        Snapshot { text: self.text.prefix(), tokens }
    }

    /// The whole text and its tokens.
    pub fn finish(self) -> Snapshot {
        let mut tokens = self.tokens.finish(self.text.items().len(), &lock(&self.names));
        self.vocabulary.inspect(|own| lock(&own.classes).push(self.classes));
        tokens.settings = self.settings;
        Snapshot { text: self.text.prefix(), tokens }
    }
}
