//! The hybrid LR/GLR parser, after McPeak and Necula's Elkhound: plain LR on an array while there
//! is one stack, and a graph-structured stack only while there are several.
//!
//! The tables have no empty reductions. A production appears once for each choice of its optional
//! and nullable children, and the parser puts in the forests of the empty ones. That is the
//! right-nulled trick of Scott and Johnstone applied at every position, and it leaves nothing special
//! about hidden left recursion.

mod forks;
mod nodes;
mod recovery;
mod stack;

use crate::diagnostic::Diagnostic;
use crate::forest::{Forest, Ref};
use crate::ids::{ProductionId, RowId, StateId, SymbolId, TerminalId, TokenId};
use crate::language::{Action, Build, Language, Special};
use crate::lexer::Tokens;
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
    /// The bytes of a token.
    #[inline]
    pub fn bytes(&self, token: TokenId) -> &'a [u8] {
        self.tokens.bytes(self.text, token)
    }
}

/// A symbol that is about to be put on the stack.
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
    /// No stack can take the token at the head.
    Stuck(Head),
    /// The forest has passed its limit at this token.
    Overgrown(usize),
}

/// The parser's buffers, which can serve many parses.
#[derive(Debug, Default)]
pub struct Parser {
    stack: Stack,
    forks: forks::Buffers,
    /// Keeps the graph-structured stack even for one stack, to measure what the hybrid buys.
    pub always_general: bool,
}

/// One parse of a range of tokens.
struct Run<'r, 'f> {
    input: Input<'r>,
    /// The kinds of all tokens up to the end of the range.
    kinds: &'r [TerminalId],
    stack: &'r mut Stack,
    forest: &'r mut Forest<'f>,
    /// The most words that the forest may take.
    limit: usize,
    hybrid: bool,
}

/// A forest may take this many words for each token, and [`SPARE_WORDS`] more.
const WORDS_PER_TOKEN: usize = 16;
const SPARE_WORDS: usize = 1 << 25;

impl Parser {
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
        let entry = input.language.tables.entries.iter().find(|entry| entry.symbol == symbol);
        let state = entry.expect("the symbol is the start symbol or a deferred one").state;
        self.stack.reset(state);
        let mut run = Run {
            input,
            kinds: &input.tokens.kinds()[..end],
            stack: &mut self.stack,
            forest,
            limit: (SPARE_WORDS + WORDS_PER_TOKEN * range.len()).min(1 << 30),
            hybrid: !self.always_general,
        };
        if range.is_empty() && !input.language.syntax.symbols[symbol].empty.is_empty() {
            return run.empty(symbol, start);
        }
        // The entry state is its own first head, so it stands twice at the bottom of the stack.
        let mut stop = run.deterministic(Head { below: 0, row: RowId(state.0), value: Ref::ABSENT, at: start });
        let mut last_recovery = None;
        loop {
            stop = match stop {
                Stop::Accepted(root) => return root,
                Stop::Switch(head) => match run.general(head, &mut self.forks) {
                    Stop::Switch(head) => run.deterministic(head),
                    other => other,
                },
                Stop::Stuck(head) => match run.recover(head, &mut last_recovery, errors) {
                    Some(head) => run.deterministic(head),
                    None => return run.error_node(start, end),
                },
                Stop::Overgrown(at) => {
                    let span = input.tokens.span(TokenId::new(at));
                    errors
                        .push(Diagnostic::error(span, "this text has too many readings: its forest passes the limit"));
                    return run.error_node(start, end);
                }
            }
        }
    }
}

impl Run<'_, '_> {
    #[inline]
    fn lookahead(&self, at: usize) -> TerminalId {
        self.kinds.get(at).copied().unwrap_or(TerminalId::END)
    }

    /// Plain LR, until a conflict, or a reduction that reaches into the graph under the array.
    fn deterministic(&mut self, head: Head) -> Stop {
        if !self.hybrid {
            return Stop::Switch(head);
        }
        let tables = &self.input.language.tables;
        let Head { below: mut top, mut row, mut value, mut at } = head;
        let floor = self.stack.floor();
        let mut lookahead = self.lookahead(at);
        loop {
            let (state, action) = tables.cell(row, lookahead);
            match tables.action(action) {
                Action::Shift(next) => {
                    top += 1;
                    self.stack.put(top, state, value);
                    (row, value) = (next, Ref::token(TokenId::new(at)));
                    at += 1;
                    lookahead = self.lookahead(at);
                }
                Action::Reduce(reduction) => {
                    let length = usize::from(reduction.length);
                    if top + 1 < floor + length {
                        return Stop::Switch(Head { below: top, row, value, at });
                    }
                    self.stack.values[top + 1] = value;
                    top = top + 1 - length;
                    let popped = &self.stack.values[top + 1..];
                    value = match (reduction.build, popped.first_chunk()) {
                        (Build::Short, Some(window)) => self.forest.push_short(reduction.production, window, length),
                        _ => nodes::build(self.input.language, self.forest, reduction, &popped[..length], at),
                    };
                    row = tables.goto(self.stack.states[top], reduction.column);
                }
                Action::Special(&Special::Defer { row: next, close }) => {
                    top += 1;
                    self.stack.put(top, state, value);
                    row = next;
                    (value, at) = self.defer(at, close);
                    lookahead = self.lookahead(at);
                }
                Action::Special(Special::Accept) => return Stop::Accepted(value),
                Action::Special(Special::Conflict(_)) => return Stop::Switch(Head { below: top, row, value, at }),
                Action::Special(Special::Error) => return Stop::Stuck(Head { below: top, row, value, at }),
            }
        }
    }

    /// The node for the deferred child that opens at `at`, and the token after it. A child that is
    /// never closed takes the rest of the range, and its own parse reports that.
    fn defer(&mut self, at: usize, close: TerminalId) -> (Ref, usize) {
        let last = partner(self.kinds, at, close).unwrap_or(self.kinds.len() - 1);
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

/// The token that closes the bracket at `at`. Stretches with too few closing brackets to hold it
/// are only counted, which the compiler does with vector instructions.
fn partner(kinds: &[TerminalId], at: usize, close: TerminalId) -> Option<usize> {
    const STRETCH: usize = 32;
    let open = kinds[at];
    let mut depth = 1;
    for (index, stretch) in kinds[at + 1..].chunks(STRETCH).enumerate() {
        if let Ok(whole) = <&[TerminalId; STRETCH]>::try_from(stretch) {
            let count = |bracket| usize::from(whole.iter().map(|&kind| u16::from(kind == bracket)).sum::<u16>());
            let closed = count(close);
            if closed < depth {
                depth = depth + count(open) - closed;
                continue;
            }
        }
        for (offset, &kind) in stretch.iter().enumerate() {
            depth = depth + usize::from(kind == open) - usize::from(kind == close);
            if depth == 0 {
                return Some(at + 1 + index * STRETCH + offset);
            }
        }
    }
    None
}
