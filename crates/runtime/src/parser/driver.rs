//! The [`Parser`]: it starts a run, and decides what to do each time that the run stops.

use super::agenda::Buffers;
use super::input::Input;
use super::options::ParserOptions;
use super::run::{Run, Stop};
use super::stack::{Head, Stack};
use crate::diagnostic::Diagnostic;
use crate::forest::{Forest, Ref};
use crate::ids::{RowId, StateId, SymbolId, TokenId};
use std::ops::Range;

/// The parser's buffers, which can serve many parses.
#[derive(Debug, Default)]
pub struct Parser {
    pub(super) stack: Stack,
    forks: Buffers,
    /// For each conflict, the action that was last found to be the only way on.
    last_viable: Vec<u8>,
    pub(crate) options: ParserOptions,
}

/// How many words the forest of `tokens` tokens may take.
pub(super) fn max_words(tokens: usize) -> usize {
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
    pub(super) fn begin(&mut self, input: Input<'_>, symbol: SymbolId, at: usize) -> Head {
        let entry = input.language.tables.entries.iter().find(|entry| entry.symbol == symbol);
        let state = entry.expect("the symbol is the start symbol or a deferred one").state;
        self.stack.reset(state);
        self.last_viable.resize(input.language.tables.specials.len(), 0);
        // The entry state is its own first head, so it stands twice at the bottom of the stack.
        Head { below: 0, row: RowId(state.0), value: Ref::ABSENT, at }
    }

    pub(super) fn run<'r, 'f>(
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
            seen: 0.into(),
            counted: 0,
            pause: usize::MAX,
            list: None,
        }
    }
}
