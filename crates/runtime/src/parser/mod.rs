//! The hybrid LR/GLR parser, after McPeak and Necula's Elkhound: plain LR on an array while there
//! is one stack, and a graph-structured stack only while there are several.
//!
//! The tables have no empty reductions. A production appears once for each choice of its optional
//! and nullable children, and the parser puts in the forests of the empty ones. That is the
//! right-nulled trick of Scott and Johnstone applied at every position, and it leaves nothing special
//! about hidden left recursion.

mod chunks;
mod forks;
mod lookahead;
mod nodes;
mod recovery;
mod stack;

use crate::diagnostic::Diagnostic;
use crate::forest::{Forest, Ref};
use crate::ids::{ProductionId, RowId, StateId, SymbolId, TerminalId, TokenId};
use crate::language::{Action, Language, Special};
use crate::lexer::{Feed, Tokens};
pub(crate) use chunks::{Chunk, ChunkLinks, ChunkParser};
use stack::Stack;
use std::ops::Range;

/// A text with its tokens and its language.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    /// The language.
    pub language: &'a Language,
    /// The text.
    pub text: &'a [u8],
    /// Its tokens.
    pub tokens: &'a Tokens,
    /// Its forests, if they were saved.
    pub saved: Option<&'a dyn Forests>,
}

/// Forests that need not be parsed again.
pub trait Forests: Sync + std::fmt::Debug {
    /// Builds the forest of `range` as `symbol`, if there is one.
    fn build(&self, input: Input<'_>, symbol: SymbolId, range: Range<u32>, forest: &mut Forest<'_>) -> Option<Ref>;
}

impl<'a> Input<'a> {
    /// The input with all that a feed has now.
    pub(crate) fn advanced(self, feed: Option<&'a Feed>) -> Self {
        feed.and_then(Feed::latest).map_or(self, |latest| Self { text: &latest.text, tokens: &latest.tokens, ..self })
    }

    /// The bytes of a token.
    #[inline]
    pub fn bytes(&self, token: TokenId) -> &'a [u8] {
        self.tokens.bytes(self.text, token)
    }
}

/// The top of one stack: a symbol that has been shifted or reduced, and has no entry yet.
#[derive(Clone, Copy, Debug)]
struct Head {
    /// The stack entry under it.
    below: usize,
    /// The row that it leads to.
    row: RowId,
    value: Ref,
    /// The token after it.
    at: usize,
}

/// Why a loop of the parser stopped.
enum Stop {
    Accepted(Ref),
    /// There is one stack, and the other loop should go on with it.
    Switch(Head),
    /// A chunk ends with this head.
    Paused(Head),
    /// No stack can take the token at the head.
    Stuck(Head),
    /// The forest has passed its limit at this token.
    TooLarge(usize),
}

/// The ways in which the parser saves time. Each can be turned off, to see what it buys.
#[derive(Clone, Copy, Debug)]
pub struct ParserOptions {
    /// Plain LR while there is one stack.
    pub lr_fast_path: bool,
    /// Trying the actions of a conflict before forking.
    pub conflict_lookahead: bool,
    /// How many tokens make a chunk, where the input is one list.
    pub chunk_tokens: usize,
}

impl Default for ParserOptions {
    fn default() -> Self {
        Self { lr_fast_path: true, conflict_lookahead: true, chunk_tokens: 2048 }
    }
}

/// The parser's buffers, which can serve many parses.
#[derive(Debug, Default)]
pub struct Parser {
    stack: Stack,
    forks: forks::Buffers,
    /// For each conflict, the action that was last found to be the only way on.
    last_viable: Vec<u8>,
    pub(crate) options: ParserOptions,
}

/// One parse of a range of tokens.
struct Run<'r, 'f> {
    input: Input<'r>,
    /// The kinds of all tokens up to the end of the range.
    kinds: &'r [TerminalId],
    stack: &'r mut Stack,
    /// The buffers of the GLR loop and of the LR loop. Absent while [`Run::resume`] has lent them out.
    buffers: Option<(&'r mut forks::Buffers, &'r mut [u8])>,
    forest: &'r mut Forest<'f>,
    /// The most words that the forest may take.
    limit: usize,
    options: ParserOptions,
    /// Whether looking ahead has settled a conflict.
    used_lookahead: bool,
    /// From this token on, the run stops where `list` alone is on the stack.
    pause: usize,
    list: Option<SymbolId>,
}

/// How many words the forest of `tokens` tokens may take.
fn max_words(tokens: usize) -> usize {
    ((1 << 25) + 16 * tokens).min(1 << 30)
}

impl Parser {
    /// A parser with these options.
    pub fn new(options: ParserOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// Parses `range` as `symbol`, the start symbol or a deferred one. Text with a syntax error
    /// becomes an error node.
    pub fn parse(
        &mut self,
        input: Input<'_>,
        symbol: SymbolId,
        range: Range<u32>,
        forest: &mut Forest<'_>,
        errors: &mut Vec<Diagnostic>,
    ) -> Ref {
        if let Some(root) = input.saved.and_then(|saved| saved.build(input, symbol, range.clone(), forest)) {
            return root;
        }
        let (start, end) = (range.start as usize, range.end as usize);
        let (first, words) = (self.begin(input, symbol, start), forest.words.len());
        let mut run = self.run(input, end, forest, max_words(range.len()));
        if range.is_empty() && !input.language.syntax.symbols[symbol].empty.is_empty() {
            return run.empty(symbol, start);
        }
        let (mut head, mut last_recovery) = (first, None);
        loop {
            head = match run.resume(head) {
                Stop::Accepted(root) => return root,
                Stop::Switch(head) | Stop::Paused(head) => head,
                // An error is where the last stack ends, and that may be one that was only tried.
                Stop::Stuck(_) if run.used_lookahead => {
                    (run.options.conflict_lookahead, run.used_lookahead) = (false, false);
                    run.stack.reset(StateId(first.row.0));
                    run.forest.words.truncate(words);
                    first
                }
                Stop::Stuck(head) => match run.recover(head, &mut last_recovery, errors) {
                    Some(head) => {
                        run.options.conflict_lookahead = false;
                        head
                    }
                    None => return run.error_node(start, end),
                },
                Stop::TooLarge(at) => {
                    let span = input.tokens.span(TokenId::new(at));
                    errors
                        .push(Diagnostic::error(span, "this text has too many readings: its forest passes the limit"));
                    return run.error_node(start, end);
                }
            }
        }
    }

    /// Empties the stack, and gives the head from which `symbol` is parsed at the token `at`.
    fn begin(&mut self, input: Input<'_>, symbol: SymbolId, at: usize) -> Head {
        let entry = input.language.tables.entries.iter().find(|entry| entry.symbol == symbol);
        let state = entry.expect("the symbol is the start symbol or a deferred one").state;
        self.stack.reset(state);
        self.last_viable.resize(input.language.tables.specials.len(), 0);
        // The entry state is its own first head, so it stands twice at the bottom of the stack.
        Head { below: 0, row: RowId(state.0), value: Ref::ABSENT, at }
    }

    fn run<'r, 'f>(
        &'r mut self,
        input: Input<'r>,
        end: usize,
        forest: &'r mut Forest<'f>,
        limit: usize,
    ) -> Run<'r, 'f> {
        let Self { stack, forks, last_viable, options } = self;
        let (kinds, buffers) = (&input.tokens.kinds()[..end], Some((forks, &mut last_viable[..])));
        Run {
            input,
            kinds,
            stack,
            buffers,
            forest,
            limit,
            options: *options,
            used_lookahead: false,
            pause: usize::MAX,
            list: None,
        }
    }
}

impl Run<'_, '_> {
    /// Runs the two loops in turn, until one of them stops for good.
    fn resume(&mut self, mut head: Head) -> Stop {
        let (forks, last_viable) = self.buffers.take().expect("no loop is running");
        let stop = loop {
            head = match self.run_lr(head, last_viable) {
                Stop::Switch(head) => match self.run_glr(head, forks) {
                    Stop::Switch(head) => head,
                    stop => break stop,
                },
                stop => break stop,
            }
        };
        self.buffers = Some((forks, last_viable));
        stop
    }

    #[inline]
    fn lookahead(&self, at: usize) -> TerminalId {
        self.kinds.get(at).copied().unwrap_or(TerminalId::END)
    }

    /// Plain LR, until a conflict, or a reduction that reaches into the graph under the array.
    fn run_lr(&mut self, head: Head, last_viable: &mut [u8]) -> Stop {
        if !self.options.lr_fast_path {
            return Stop::Switch(head);
        }
        let (language, kinds, floor) = (self.input.language, self.kinds, self.stack.floor());
        let tables = language.tables.view();
        let Head { below: mut top, mut row, mut value, mut at } = head;
        let lookahead = |at: usize| kinds.get(at).copied().unwrap_or(TerminalId::END);
        let mut next = lookahead(at);
        let (mut state, mut action) = tables.cell(row, next);
        loop {
            match tables.action(action) {
                Action::Shift(target) => {
                    top += 1;
                    self.stack.put(top, state, value);
                    (row, value) = (target, Ref::token(TokenId::new(at)));
                    at += 1;
                    next = lookahead(at);
                }
                Action::Reduce(reduction) => {
                    let length = usize::from(reduction.length);
                    if top + 1 < floor + length {
                        return Stop::Switch(Head { below: top, row, value, at });
                    }
                    self.stack.values[top + 1] = value;
                    top = top + 1 - length;
                    row = tables.goto(self.stack.states[top], reduction.column);
                    value = nodes::build(language, self.forest, reduction, &self.stack.values[top + 1..], at);
                    if at >= self.pause && top == 1 && self.ends_chunk(reduction.production, at) {
                        return Stop::Paused(Head { below: top, row, value, at });
                    }
                }
                Action::Special(&Special::Defer { row: target, close }) => {
                    top += 1;
                    self.stack.put(top, state, value);
                    row = target;
                    (value, at) = self.defer(at, close);
                    next = lookahead(at);
                }
                Action::Special(Special::Conflict(actions)) => {
                    let last = Some(&mut last_viable[tables.special_index(action)])
                        .filter(|_| self.options.conflict_lookahead);
                    match last.and_then(|last| self.only_viable_action(actions, last, state, top, at)) {
                        Some(only) => (action, self.used_lookahead) = (only, true),
                        None => return Stop::Switch(Head { below: top, row, value, at }),
                    }
                    continue;
                }
                Action::Special(Special::Accept) => return Stop::Accepted(value),
                Action::Special(Special::Error) => return Stop::Stuck(Head { below: top, row, value, at }),
            }
            (state, action) = tables.cell(row, next);
        }
    }

    #[cold]
    fn ends_chunk(&self, production: ProductionId, at: usize) -> bool {
        at < self.kinds.len() && Some(self.input.language.syntax.productions[production].symbol) == self.list
    }

    /// The node for the deferred child that opens at `at`, and the token after it. A child that is
    /// never closed takes the rest of the range, and its own parse reports that.
    fn defer(&mut self, at: usize, close: TerminalId) -> (Ref, usize) {
        let last = matching_bracket(self.kinds, at, close).unwrap_or(self.kinds.len() - 1);
        let brackets = [at, last].map(|token| Ref::token(TokenId::new(token)));
        (self.forest.push(ProductionId::DEFERRED, &brackets), last + 1)
    }

    fn empty(&mut self, symbol: SymbolId, at: usize) -> Ref {
        nodes::empty(self.input.language, self.forest, symbol, TokenId::new(at))
    }

    fn error_node(&mut self, start: usize, end: usize) -> Ref {
        nodes::error(self.forest, TokenId::new(start), TokenId::new(end))
    }

    fn state(&self, head: Head) -> StateId {
        self.input.language.tables.cell(head.row, self.lookahead(head.at)).0
    }
}

/// The token that closes the bracket at `at`. Blocks with too few closing brackets to hold it
/// are only counted, which the compiler does with vector instructions.
fn matching_bracket(kinds: &[TerminalId], at: usize, close: TerminalId) -> Option<usize> {
    const BLOCK: usize = 32;
    let open = kinds[at];
    let mut depth = 1;
    for (index, block) in kinds[at + 1..].chunks(BLOCK).enumerate() {
        if let Ok(whole) = <&[TerminalId; BLOCK]>::try_from(block) {
            let count = |bracket| usize::from(whole.iter().map(|&kind| u16::from(kind == bracket)).sum::<u16>());
            let closed = count(close);
            if closed < depth {
                depth = depth + count(open) - closed;
                continue;
            }
        }
        for (offset, &kind) in block.iter().enumerate() {
            depth = depth + usize::from(kind == open) - usize::from(kind == close);
            if depth == 0 {
                return Some(at + 1 + index * BLOCK + offset);
            }
        }
    }
    None
}
