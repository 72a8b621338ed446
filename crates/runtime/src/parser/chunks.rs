//! Parsing an input that is one list a chunk at a time.
//!
//! The parser stops where it has a single stack with nothing on it but the list so far, so no reading
//! crosses the end of a chunk. Each chunk is a forest of its own, in which a link stands for the
//! items before it.

use super::driver::{Parser, max_words};
use super::input::Input;
use super::lookahead::STEPS;
use super::options::ParserOptions;
use super::recovery::LastError;
use super::run::Stop;
use super::stack::Head;
use crate::diagnostic::Diagnostic;
use crate::forest::{Forest, Ref};
use crate::ids::{ProductionId, RowId, StateId, TokenId};

/// What the parse of a chunk came to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Chunk {
    /// The list up to here.
    More(Ref),
    /// The whole list.
    Last(Ref),
    /// There is an error, which has not been reported.
    SyntaxError,
}

/// The nodes that every chunk begins with. They are at the same places in each.
#[derive(Clone, Copy)]
pub(crate) struct ChunkLinks {
    /// The root, whose child is `whole`.
    pub(crate) root: Ref,
    /// The link for all items.
    pub(crate) whole: Ref,
    /// The link for the items before the chunk.
    before: Ref,
}

impl ChunkLinks {
    /// How long a forest is that has only these.
    pub(crate) const WORDS: usize = 9;

    /// Empties the forest for a chunk that begins at the token `at`.
    pub(crate) fn new(input: Input<'_>, production: ProductionId, at: usize, forest: &mut Forest<'_>) -> Self {
        let all = input.tokens.all();
        let up_to = |end: usize| [all.start as usize, end - 1].map(|token| Ref::token(TokenId::new(token)));
        forest.reset(0);
        let whole = forest.push(ProductionId::LINK, &up_to(all.end as usize));
        let own = Self {
            root: forest.push(production, &[whole]),
            whole,
            before: forest.push(ProductionId::LINK, &up_to(at)),
        };
        debug_assert_eq!(forest.words.len(), Self::WORDS);
        own
    }
}

/// A parse between two chunks. Any thread can go on with it.
#[derive(Debug)]
pub(crate) struct ChunkParser {
    parser: Parser,
    production: ProductionId,
    head: Head,
    /// How many words the forests have taken.
    words: usize,
    /// The furthest token that the last chunk depends on.
    seen: usize,
    last_error: Option<LastError>,
    /// How many tokens it should have before it goes on, if the input has that many.
    pub(crate) wanted: usize,
}

impl ChunkParser {
    /// The parse of `input`, whose root is a node of `production`.
    pub(crate) fn new(input: Input<'_>, production: ProductionId, options: ParserOptions) -> Self {
        let mut parser = Parser::new(options);
        let head = parser.begin(input, input.language.syntax.start, input.tokens.all().start as usize);
        Self { parser, production, head, words: 0, seen: 0, last_error: None, wanted: 0 }
    }

    /// Parses the next chunk, in place of what the forest held.
    ///
    /// Unless the input `is_whole`, more tokens will follow. The parser takes the last that it has for the end, so
    /// a chunk counts only if it ends so early that nothing has looked that far. If there is none, the parser is as
    /// it was, and wants twice as many tokens ahead of it.
    pub(crate) fn next(&mut self, input: Input<'_>, is_whole: bool, forest: &mut Forest<'_>) -> Option<Chunk> {
        self.next_of_length(input, is_whole, forest, self.parser.options.chunk_tokens)
    }

    /// After [`Chunk::More`]: the next token, the parser's row, and the furthest token that it has looked at.
    pub(crate) fn pause(&self) -> (usize, RowId, usize) {
        (self.head.at, self.head.row, self.seen)
    }

    /// Goes on as if a chunk had just ended before the token `at`, in `row`, and had looked as far as `seen`.
    pub(crate) fn move_to(&mut self, input: Input<'_>, at: usize, row: RowId, seen: usize) {
        self.restart(input, at);
        self.seen = seen;
        self.head = Head { below: 1, row, value: Ref::ABSENT, at };
    }

    /// Takes the next chunk from an earlier parse of the same tokens: its nodes after the links, and its [pause](Self::pause).
    pub(crate) fn take_over(
        &mut self,
        input: Input<'_>,
        words: &[u32],
        (at, row, seen): (usize, RowId, usize),
        forest: &mut Forest<'_>,
    ) {
        ChunkLinks::new(input, self.production, self.head.at, forest);
        forest.words.extend_from_slice_copy(words);
        self.words += forest.words.len();
        self.move_to(input, at, row, seen);
    }

    fn restart(&mut self, input: Input<'_>, at: usize) {
        let start = self.parser.begin(input, input.language.syntax.start, at);
        self.parser.stack.put(1, StateId(start.row.0), start.value);
    }

    /// The same as [`ChunkParser::next`], for a chunk of at least `length` tokens.
    pub(crate) fn next_of_length(
        &mut self,
        input: Input<'_>,
        is_whole: bool,
        forest: &mut Forest<'_>,
        length: usize,
    ) -> Option<Chunk> {
        let (all, at) = (input.tokens.all(), self.head.at);
        let (links, is_first) = (ChunkLinks::new(input, self.production, at, forest), at == all.start as usize);
        let head = if is_first { self.head } else { Head { value: links.before, ..self.head } };
        let room = max_words(all.len()).saturating_sub(self.words);
        let mut run = self.parser.run(input, all.end as usize, forest, room);
        run.pause = at.saturating_add(length);
        run.list = input.language.syntax.productions[self.production].children[0].symbol;
        let (stop, seen) = (run.resume(head), run.seen.get());
        match stop {
            Stop::Paused(head) if is_whole || head.at + (STEPS as usize) + 1 < all.end as usize => {
                (self.head, self.words, self.seen) = (head, self.words + forest.words.len(), seen.max(head.at));
                self.wanted = head.at.saturating_add(length.saturating_mul(2));
                Some(Chunk::More(head.value))
            }
            _ if !is_whole => {
                self.restart(input, at);
                self.wanted = 2 * all.end as usize - at + 1;
                None
            }
            Stop::Accepted(root) if forest.nodes().production(root) == self.production => {
                Some(Chunk::Last(forest.nodes().child(root, 0)))
            }
            _ => Some(Chunk::SyntaxError),
        }
    }

    /// After [`Chunk::SyntaxError`]: parses that chunk again, and recovers from its errors as a parse of the whole would.
    /// It fails again if they could bear on an earlier chunk.
    pub(crate) fn recover(
        &mut self,
        input: Input<'_>,
        forest: &mut Forest<'_>,
        length: usize,
        errors: &mut Vec<Diagnostic>,
    ) -> Chunk {
        let (all, at) = (input.tokens.all(), self.head.at);
        self.restart(input, at);
        let (links, is_first) = (ChunkLinks::new(input, self.production, at, forest), at == all.start as usize);
        let mut head = if is_first { self.head } else { Head { value: links.before, ..self.head } };
        let mut run = self.parser.run(input, all.end as usize, forest, max_words(all.len()).saturating_sub(self.words));
        (run.pause, run.options.conflict_lookahead) = (at.saturating_add(length), false);
        run.list = input.language.syntax.productions[self.production].children[0].symbol;
        loop {
            head = match run.resume(head) {
                // Otherwise a stack that was only tried in the last chunk might have been the last to end.
                Stop::Stuck(stuck) if stuck.at > self.seen => match run.recover(stuck, &mut self.last_error, errors) {
                    // The entry 2 has the list so far.
                    Some(head) if is_first || head.below >= 2 => head,
                    _ => return Chunk::SyntaxError,
                },
                Stop::Paused(head) => {
                    (self.head, self.words, self.seen) = (head, self.words + forest.words.len(), head.at);
                    return Chunk::More(head.value);
                }
                Stop::Accepted(root) if forest.nodes().production(root) == self.production => {
                    return Chunk::Last(forest.nodes().child(root, 0));
                }
                _ => return Chunk::SyntaxError,
            }
        }
    }
}
