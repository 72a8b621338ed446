//! Lexing one block, in three passes that take no branch on the kind of a token.
//!
//! The first runs the automaton over every byte and notes where lexemes end. The second turns those
//! into tokens, and hands the rare ones (where the longest match means backing up, or the text is no
//! token) to a plain longest-match loop. The third interns the names.

use super::names::{Cache, Interner};
use super::tokens::{Columns, Extra};
use crate::diagnostic::{Diagnostic, Span};
use crate::ids::{NameId, TerminalId};
use crate::language::{Features, Lexicon, Role};
use crate::threads::{CachePadded, lock};
use std::sync::{Mutex, PoisonError};

/// How far before the middle of a block to look for the start of a line.
const NEAR: usize = 512;

/// What a state of the automaton accepts, in one dialect.
#[derive(Clone, Copy)]
struct Accepted {
    /// The terminal, or `END` for anything but a token.
    kind: TerminalId,
    named: bool,
    pattern: Option<u16>,
}

/// The automaton of a lexicon in one dialect.
pub(super) struct Matcher<'a> {
    pub(super) lexicon: &'a Lexicon,
    accepted: Vec<Accepted>,
    /// For each of the lexicon's words, its keyword or `END`; then one more `END` for other names.
    keywords: Vec<TerminalId>,
}

impl<'a> Matcher<'a> {
    pub(super) fn new(lexicon: &'a Lexicon, features: Features) -> Self {
        let first_match = |matches: &[u16]| {
            let pattern = matches.iter().copied().find(|&index| lexicon.patterns[index as usize].when.holds(features));
            let kind = match pattern.map(|index| &lexicon.patterns[index as usize].role) {
                Some(&Role::Token(kind)) => kind,
                _ => TerminalId::END,
            };
            Accepted { kind, named: lexicon.terminals[kind].named, pattern }
        };
        let keywords =
            lexicon.words.iter().map(|word| if word.when.holds(features) { word.terminal } else { TerminalId::END });
        Self {
            lexicon,
            accepted: lexicon.matches.iter().map(|matches| first_match(matches)).collect(),
            keywords: keywords.chain([TerminalId::END]).collect(),
        }
    }

    /// The states that the automaton goes through while a lexeme that begins with `bytes` can go on.
    fn states(&self, bytes: &[u8]) -> impl Iterator<Item = usize> {
        bytes.iter().enumerate().scan(0, |state, (at, &byte)| {
            let entry = self.lexicon.transitions[*state << 8 | byte as usize];
            *state = (entry >> 8) as usize;
            (at == 0 || entry & Lexicon::BEGINS == 0).then_some(*state)
        })
    }

    /// The pattern and the end of the longest match at `start`.
    fn longest(&self, text: &[u8], start: usize) -> Option<(u16, usize)> {
        let transitions = &*self.lexicon.transitions;
        let (mut entry, mut at, mut found) = (transitions[usize::from(*text.get(start)?)], start + 1, None);
        loop {
            let row = &transitions[(entry & !0xff) as usize..][..256];
            // Most bytes of a long lexeme leave the state as it is, and then no load waits for the one before it.
            if entry & Lexicon::BEGINS == 0 {
                at += text[at..].iter().take_while(|&&byte| row[usize::from(byte)] == entry).count();
            }
            if let Some(pattern) = self.accepted[(entry >> 8) as usize].pattern {
                found = Some((pattern, at));
            }
            match text.get(at).map(|&byte| row[usize::from(byte)]) {
                Some(next) if next & Lexicon::BEGINS == 0 => (entry, at) = (next, at + 1),
                _ => return found,
            }
        }
    }

    /// If `bytes` are one plain token: its kind, and the state after it.
    pub(super) fn whole_token(&self, bytes: &[u8]) -> Option<(TerminalId, u16)> {
        let state = self.states(bytes).nth(bytes.len().checked_sub(1)?)?;
        Some((self.accepted[state].kind, state.try_into().ok()?)).filter(|found| found.0 != TerminalId::END)
    }

    /// The keyword that a name is, or else `kind`.
    #[inline]
    pub(super) fn keyword(&self, kind: TerminalId, name: NameId) -> TerminalId {
        let keyword = self.keywords[name.index().min(self.keywords.len() - 1)];
        std::hint::select_unpredictable(keyword == TerminalId::END, kind, keyword)
    }

    fn role(&self, pattern: u16) -> &Role {
        &self.lexicon.patterns[pattern as usize].role
    }

    /// The first lexeme from `at` on that is not skipped.
    pub(super) fn skip(&self, text: &[u8], at: usize) -> usize {
        self.skip_up_to(text, at, usize::MAX)
    }

    /// The same, but a lexeme that begins at `stop` is not looked at.
    pub(super) fn skip_up_to(&self, text: &[u8], mut at: usize, stop: usize) -> usize {
        while at != stop
            && let Some((_, end)) = self.longest(text, at).filter(|&(pattern, _)| *self.role(pattern) == Role::Skip)
        {
            at = end;
        }
        at
    }
}

/// What all threads share while they lex one text.
pub(super) struct Shared<'a> {
    matcher: Matcher<'a>,
    text: &'a [u8],
    pub(super) names: CachePadded<Mutex<Interner>>,
}

impl<'a> Shared<'a> {
    pub(super) fn new(lexicon: &'a Lexicon, features: Features, text: &'a [u8]) -> Self {
        let names = Interner::new(&lexicon.words, (text.len() / 60).min(1 << 12) + text.len() / 200);
        Self { matcher: Matcher::new(lexicon, features), text, names: CachePadded(Mutex::new(names)) }
    }

    pub(super) fn into_names(self) -> Interner {
        self.names.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The tokens that begin in one stretch of the text.
#[derive(Debug, Default)]
pub(super) struct Block {
    pub(super) columns: Columns,
    /// Where its first lexeme that is not skipped begins.
    pub(super) first: usize,
    /// Where the first such lexeme after it begins.
    pub(super) resume: usize,
}

/// A lexeme as the first pass sees it, with offsets from the start of the block.
#[derive(Clone, Copy, Default)]
struct Lexeme {
    start: u16,
    end: u16,
    entry: u32,
}

/// One thread's buffers.
pub(super) struct Scanner<'a> {
    shared: &'a Shared<'a>,
    cache: Cache,
    lexemes: Vec<Lexeme>,
    /// The indices of the block's named tokens.
    named: Vec<u16>,
    missed: Vec<usize>,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(shared: &'a Shared<'a>) -> Self {
        Self {
            shared,
            cache: Cache::new(shared.text.len()),
            lexemes: Vec::new(),
            named: Vec::new(),
            missed: Vec::new(),
        }
    }

    /// Fills `block`, which is empty, with the lexemes that begin in `from..to`: less than 64 KiB.
    pub(super) fn scan(&mut self, from: usize, to: usize, block: &mut Block) {
        let Shared { matcher, text, .. } = self.shared;
        let first = matcher.skip(text, from);
        let [mut lexemes, mut second] = find_lexemes(matcher.lexicon, &text[first.min(to)..to], &mut self.lexemes);
        self.named.clear();
        let mut at = first;
        while at < to {
            if lexemes.is_empty() {
                lexemes = std::mem::take(&mut second);
            }
            // The first pass is right again as soon as it agrees on where one lexeme begins.
            let stale = lexemes.iter().take_while(|lexeme| first + usize::from(lexeme.start) < at).count();
            lexemes = &lexemes[stale..];
            let taken = match lexemes.first() {
                Some(lexeme) if first + usize::from(lexeme.start) == at => {
                    take_tokens(matcher, first, lexemes, &mut block.columns, &mut self.named)
                }
                _ => 0,
            };
            at = matcher.skip(
                text,
                match taken {
                    0 => take_one(matcher, text, at, &mut block.columns, &mut self.named),
                    _ => first + usize::from(lexemes[taken - 1].end),
                },
            );
            lexemes = &lexemes[taken..];
        }
        (block.first, block.resume) = (first, at);
        self.intern(&mut block.columns);
    }

    /// The names that the cache lacks wait for one turn at the shared table.
    fn intern(&mut self, columns: &mut Columns) {
        let (Shared { matcher, text, names }, cache) = (self.shared, &mut self.cache);
        let (kinds, starts, values) = (&mut columns.kinds[..], &columns.starts[..], &mut columns.values[..]);
        let rest = |index: usize| &text[starts[index] as usize..];
        let mut settle = |index: usize, name: NameId| {
            kinds[index] = matcher.keyword(kinds[index], name);
            name.0
        };
        self.missed.clear();
        for index in self.named.iter().map(|&index| usize::from(index)) {
            match cache.find(rest(index), values[index] as usize) {
                Some(name) => values[index] = settle(index, name),
                None => self.missed.push(index),
            }
        }
        if !self.missed.is_empty() {
            let names = &mut *lock(&names.0);
            for &index in &self.missed {
                values[index] = settle(index, cache.add(rest(index), values[index] as usize, names));
            }
        }
    }
}

/// One run of the automaton.
#[derive(Default)]
struct Stream {
    entry: u32,
    start: u16,
    count: usize,
}

impl Stream {
    #[inline(always)]
    fn step(&mut self, transitions: &[u32], at: usize, byte: u8, lexemes: &mut [Lexeme]) {
        lexemes[self.count] = Lexeme { start: self.start, end: at as u16, entry: self.entry };
        self.entry = transitions[(self.entry & !0xff | u32::from(byte)) as usize];
        self.count += (self.entry & Lexicon::EMITS) as usize;
        self.start = std::hint::select_unpredictable(self.entry & Lexicon::BEGINS != 0, at as u16, self.start);
    }
}

/// The lexemes of the two halves of `bytes`. Each step waits for the load of the one before it, so two
/// runs side by side take little longer than one. The second guesses that a lexeme begins in the middle.
fn find_lexemes<'l>(lexicon: &Lexicon, bytes: &[u8], lexemes: &'l mut Vec<Lexeme>) -> [&'l [Lexeme]; 2] {
    if lexemes.len() < bytes.len() {
        lexemes.resize(bytes.len(), Lexeme::default());
    }
    let middle = bytes.len() / 2;
    let middle = memchr::memrchr(b'\n', &bytes[middle.saturating_sub(NEAR)..middle])
        .map_or(middle, |line| middle.saturating_sub(NEAR) + line + 1);
    let (transitions, (front, back), (first, second)) =
        (&*lexicon.transitions, bytes.split_at(middle), lexemes.split_at_mut(middle));
    let (mut one, mut other) = (Stream::default(), Stream { start: middle as u16, ..Stream::default() });
    for (at, (&a, &b)) in front.iter().zip(back).enumerate() {
        one.step(transitions, at, a, first);
        other.step(transitions, middle + at, b, second);
    }
    bytes.iter().enumerate().skip(2 * middle).for_each(|(at, &byte)| other.step(transitions, at, byte, second));
    [&first[..one.count], &second[..other.count]]
}

/// Takes the leading lexemes that are plain tokens, and says how many there were.
fn take_tokens(
    matcher: &Matcher<'_>,
    base: usize,
    lexemes: &[Lexeme],
    to: &mut Columns,
    named: &mut Vec<u16>,
) -> usize {
    let accepted_as = |lexeme: &Lexeme| matcher.accepted[(lexeme.entry >> 8) as usize];
    let count = lexemes.iter().take_while(|lexeme| accepted_as(lexeme).kind != TerminalId::END).count();
    let (lexemes, index, mut found) = (&lexemes[..count], to.kinds.len(), named.len());
    to.starts.extend(lexemes.iter().map(|lexeme| base as u32 + u32::from(lexeme.start)));
    to.values.extend(lexemes.iter().map(|lexeme| u32::from(lexeme.end - lexeme.start)));
    named.resize(found + count, 0);
    let slots = &mut named[..];
    to.kinds.extend(lexemes.iter().enumerate().map(|(offset, lexeme)| {
        let accepted = accepted_as(lexeme);
        slots[found] = (index + offset) as u16;
        found += usize::from(accepted.named);
        accepted.kind
    }));
    named.truncate(found);
    count
}

/// Takes the lexeme at `start`, whatever it is, and gives its end.
pub(super) fn take_one(
    matcher: &Matcher<'_>,
    text: &[u8],
    start: usize,
    to: &mut Columns,
    named: &mut Vec<u16>,
) -> usize {
    let Some((pattern, mut end)) = matcher.longest(text, start) else { return take_stray(matcher, text, start, to) };
    let span = Span::new(start as u32, end as u32);
    if let Role::Fenced(_, fence) = matcher.role(pattern) {
        let closing = fence.closing(&text[start..end]);
        let Some(length) = memchr::memmem::find(&text[end..], &closing) else {
            let message = format!("this is never closed by `{}`", String::from_utf8_lossy(&closing));
            to.beside.errors.push(Diagnostic::error(span, message));
            to.push(TerminalId::INVALID, start, text.len() - start);
            return text.len();
        };
        end += length + closing.len();
    }
    match matcher.role(pattern) {
        &(Role::Token(kind) | Role::Fenced(kind, _)) => {
            if matcher.lexicon.terminals[kind].named {
                named.push(to.kinds.len() as u16);
            }
            to.push(kind, start, end - start);
        }
        Role::Skip => {}
        Role::Extra(_) => to.beside.extras.push(Extra { span, pattern }),
        Role::Marker => to.beside.markers.push(span),
        Role::Reject(message) => {
            to.beside.errors.push(Diagnostic::error(span, &**message));
            to.push(TerminalId::INVALID, start, end - start);
        }
    }
    end
}

/// Takes a run of bytes at which no pattern matches, as one error.
fn take_stray(matcher: &Matcher<'_>, text: &[u8], start: usize, to: &mut Columns) -> usize {
    let end = (start + 1..text.len()).find(|&at| matcher.longest(text, at).is_some()).unwrap_or(text.len());
    let first = text[start..end.min(start + 4)].utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
    let message = match first {
        Some(character) if !character.is_control() => format!("stray `{character}`"),
        _ => format!("stray byte 0x{:02x}", text[start]),
    };
    to.beside.errors.push(Diagnostic::error(Span::new(start as u32, end as u32), message));
    to.push(TerminalId::INVALID, start, end - start);
    end
}
