//! Parsing an input that is one list a chunk at a time.
//!
//! The parser stops where it has a single stack with nothing on it but the list so far, so no reading
//! crosses the end of a chunk. Each chunk is a forest of its own, in which a link stands for the
//! items before it.

use super::{Head, Input, Parser, ParserOptions, Stop};
use crate::forest::{Forest, Ref};
use crate::ids::{ProductionId, TokenId};

/// What the parse of a chunk came to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Chunk {
    /// The list up to here.
    More(Ref),
    /// The whole list.
    Last(Ref),
    /// There is an error, which only a parse of the whole can report.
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
    /// Empties the forest for a chunk that begins at the token `at`.
    pub(crate) fn new(input: Input<'_>, production: ProductionId, at: usize, forest: &mut Forest<'_>) -> Self {
        let all = input.tokens.all();
        let up_to = |end: usize| [all.start as usize, end - 1].map(|token| Ref::token(TokenId::new(token)));
        forest.reset(0);
        let whole = forest.push(ProductionId::LINK, &up_to(all.end as usize));
        Self { root: forest.push(production, &[whole]), whole, before: forest.push(ProductionId::LINK, &up_to(at)) }
    }
}

/// A parse between two chunks. Any thread can go on with it.
#[derive(Debug)]
pub(crate) struct ChunkParser {
    parser: Parser,
    production: ProductionId,
    head: Head,
    /// How many words the forests may still take.
    room: usize,
}

impl ChunkParser {
    /// The parse of `input`, whose root is a node of `production`.
    pub(crate) fn new(input: Input<'_>, production: ProductionId, options: ParserOptions) -> Self {
        let (mut parser, all) = (Parser::new(options), input.tokens.all());
        let head = parser.begin(input, input.language.syntax.start, all.start as usize);
        Self { parser, production, head, room: super::max_words(all.len()) }
    }

    /// Parses the next chunk, in place of what the forest held.
    pub(crate) fn next(&mut self, input: Input<'_>, forest: &mut Forest<'_>) -> Chunk {
        let (all, at) = (input.tokens.all(), self.head.at);
        let links = ChunkLinks::new(input, self.production, at, forest);
        let head = if at == all.start as usize { self.head } else { Head { value: links.before, ..self.head } };
        let mut run = self.parser.run(input, all.end as usize, forest, self.room);
        run.pause = at.saturating_add(run.options.chunk_tokens);
        run.list = input.language.syntax.productions[self.production].children[0].symbol;
        match run.resume(head) {
            Stop::Paused(head) => {
                (self.head, self.room) = (head, self.room.saturating_sub(forest.words.len()));
                Chunk::More(head.value)
            }
            Stop::Accepted(root) if forest.nodes().production(root) == self.production => {
                Chunk::Last(forest.nodes().child(root, 0))
            }
            _ => Chunk::SyntaxError,
        }
    }
}
