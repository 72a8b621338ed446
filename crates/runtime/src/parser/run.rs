//! One parse of a range of tokens: its state, the LR loop, and the switch to and from the GLR loop.

use super::agenda::Buffers;
use super::input::Input;
use super::nodes;
use super::options::ParserOptions;
use super::stack::{Head, Stack};
use crate::forest::{Forest, Ref};
use crate::ids::{ProductionId, StateId, SymbolId, TerminalId, TokenId};
use crate::language::{Action, Special};

/// Why a loop of the parser stopped.
pub(super) enum Stop {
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

/// One parse of a range of tokens.
pub(super) struct Run<'r, 'f> {
    pub(super) input: Input<'r>,
    /// The kinds of all tokens up to the end of the range.
    pub(super) kinds: &'r [TerminalId],
    pub(super) stack: &'r mut Stack,
    /// The buffers of the GLR loop and of the LR loop. Absent while [`Run::resume`] has lent them out.
    pub(super) buffers: Option<(&'r mut Buffers, &'r mut [u8])>,
    pub(super) forest: &'r mut Forest<'f>,
    /// The most words that the forest may take.
    pub(super) limit: usize,
    pub(super) options: ParserOptions,
    /// Whether looking ahead has settled a conflict.
    pub(super) used_lookahead: bool,
    /// The furthest token that looking ahead has reached.
    pub(super) seen: std::cell::Cell<usize>,
    /// Up to this token, ambiguous brackets have been counted.
    pub(super) counted: usize,
    /// From this token on, the run stops where `list` alone is on the stack.
    pub(super) pause: usize,
    pub(super) list: Option<SymbolId>,
}

impl Run<'_, '_> {
    /// Runs the two loops in turn, until one of them stops for good.
    pub(super) fn resume(&mut self, mut head: Head) -> Stop {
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
    pub(super) fn lookahead(&self, at: usize) -> TerminalId {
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
    pub(super) fn defer(&mut self, at: usize, close: TerminalId) -> (Ref, usize) {
        let last = matching_bracket(self.kinds, at, close).unwrap_or(self.kinds.len() - 1);
        let brackets = [at, last].map(|token| Ref::token(TokenId::new(token)));
        (self.forest.push(ProductionId::DEFERRED, &brackets), last + 1)
    }

    pub(super) fn empty(&mut self, symbol: SymbolId, at: usize) -> Ref {
        nodes::empty(self.input.language, self.forest, symbol, TokenId::new(at))
    }

    pub(super) fn error_node(&mut self, start: usize, end: usize) -> Ref {
        nodes::error(self.forest, TokenId::new(start), TokenId::new(end))
    }

    pub(super) fn state(&self, head: Head) -> StateId {
        self.input.language.tables.cell(head.row, self.lookahead(head.at)).0
    }
}

/// The token that closes the bracket at `at`. Blocks with too few closing brackets to hold it
/// are only counted, which the compiler does with vector instructions.
pub(super) fn matching_bracket(kinds: &[TerminalId], at: usize, close: TerminalId) -> Option<usize> {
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
