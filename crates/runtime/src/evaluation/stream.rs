//! Visiting an input that is one list while it is parsed. Only a chunk of its forest is there at a
//! time, and the deferred children of one chunk are worked on while the next is visited.
//!
//! The result is that of one visit to the whole forest. Where it might not be, the stream is given up:
//! at a syntax error, an ambiguity that spans items, or a failure that no item recovers from.
//!
//! Invariants:
//! - Every chunk is visited as the whole list, with the same inherited values. Its link to the items before
//!   it gives the tree and the synthesized values that the previous chunk gave.
//! - That link is followed outside any ambiguity. Inside one, it could be asked with other inherited values.
//! - The next chunk overwrites the forest, so nothing that outlives a chunk refers to one of its nodes. The
//!   [`ChunkLinks`] are the exception: they are at the same places in every chunk.
//! - A job is submitted after its chunk's visit has succeeded, so no job runs for a reading that is cut.

use super::context::Context;
use super::effects::Effect;
use super::job::WORDS_PER_TOKEN;
use super::stream_state::Stream;
use super::visit::{Failure, Values};
use super::work_queue::Work;
use super::worker::Worker;
use crate::forest::{Ref, header};
use crate::ids::{ProductionId, SymbolId};
use crate::parser::{Chunk, ChunkLinks, ChunkParser};
use crate::value::Value;
use std::time::Instant;

/// The most that is set aside for the tree outside deferred children, before it is needed.
const MAX_RESERVED_WORDS: usize = 1 << 23;
/// The most of a chunk's tree that is prefaulted. That of one huge item can be far smaller than its forest.
const MAX_EXPECTED_WORDS: usize = 1 << 16;

impl<'a> Context<'a> {
    /// Visits the root, a node of `production`. Fails if the stream is given up.
    pub(super) fn stream(
        &mut self,
        worker: Worker<'a>,
        production: ProductionId,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> (Worker<'a>, Ref) {
        worker.queue.put_parser(Some(Box::new(ChunkParser::new(self.input, production, self.parser.options))), None);
        let ChunkLinks { root, whole, .. } = ChunkLinks::new(self.input, production, 1, &mut self.forest);
        let (before, tree, values) = Default::default();
        self.stream = Some(Box::new(Stream { worker, production, whole, before, forces_early: true, tree, values }));
        let expected = if self.feed.is_some() { usize::MAX } else { WORDS_PER_TOKEN * self.input.tokens.all().len() };
        self.tree.reserve(if self.reuse.is_some() { 0 } else { MAX_RESERVED_WORDS.min(expected) });
        self.tree.push(header(ProductionId::ABSENT, 0));
        let start = self.input.language.syntax.start;
        let inherited = self.enter(start, inherited);
        let tree = self.evaluator.visit(self, start, root, &inherited, synthesized);
        let worker = self.take_stream().worker;
        if tree == Ref::FAILED {
            worker.queue.cancel();
        }
        (worker, tree)
    }

    fn take_stream(&mut self) -> Box<Stream<'a>> {
        self.stream.take().expect("only the forests of a stream have links")
    }

    /// Visits a link in the forest: the whole list, or its items before this chunk.
    pub(super) fn follow_link(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        let mut stream = self.take_stream();
        let has_cells = || self.signatures[symbol].inherited.iter().any(|port| port.lazy);
        if let Some(store) = self.reuse.filter(|_| node == stream.whole && !has_cells()) {
            let production = self.stream.insert(stream).production;
            let tree = self.visit_stretches(store, production, symbol, inherited, synthesized);
            ChunkLinks::new(self.input, production, 1, &mut self.forest);
            return tree.unwrap_or(Ref::FAILED);
        } else if node == stream.whole {
            return self.visit_chunks(stream, symbol, inherited, synthesized);
        }
        synthesized.copy_from_slice(&stream.before.1);
        if self.alternatives.depth > 0 {
            (stream.before.0, self.failure) = (Ref::FAILED, Failure::Undecided(Ref::ABSENT));
        }
        self.stream.insert(stream).before.0
    }

    fn visit_chunks(
        &mut self,
        mut stream: Box<Stream<'a>>,
        symbol: SymbolId,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        loop {
            let chunk = self.next_chunk(&mut stream.worker);
            let (began, words, effects) = (Instant::now(), self.forest.words.len(), self.effects.len());
            self.grafts.begin(words);
            let expected = words.min(MAX_EXPECTED_WORDS);
            stream.tree.in_vector(&self.tree, expected, 2 * expected).prefault();
            self.stream = Some(stream);
            self.prefault_values();
            let tree = match chunk {
                Chunk::More(list) | Chunk::Last(list) => {
                    self.evaluator.visit(self, symbol, list, inherited, synthesized)
                }
                Chunk::SyntaxError => Ref::FAILED,
            };
            stream = self.take_stream();
            self.statistics.evaluate += began.elapsed();
            if tree != Ref::FAILED {
                self.release_jobs(effects, &mut stream);
            }
            if tree == Ref::FAILED || matches!(chunk, Chunk::Last(_)) {
                ChunkLinks::new(self.input, stream.production, 1, &mut self.forest);
                self.stream = Some(stream);
                return tree;
            }
            stream.before = (tree, Values::from_slice(synthesized));
        }
    }

    /// Puts the next chunk into the forest.
    fn next_chunk(&mut self, worker: &mut Worker<'a>) -> Chunk {
        loop {
            match worker.queue.take_for_main() {
                Work::Visit(chunk, words) => {
                    self.advance_input();
                    self.forest.words.clear();
                    self.forest.words.extend_from_slice_copy(&words);
                    return chunk;
                }
                Work::Parse(parser) => {
                    let (parser, chunk) = self.parse_chunk(parser);
                    worker.queue.put_parser(parser, None);
                    return chunk;
                }
                Work::Run(jobs) => self.run_jobs(jobs, worker),
                Work::Prefault(_) | Work::Done => return Chunk::SyntaxError,
            }
        }
    }

    /// Submits the jobs among the effects from `start` on that need nothing of a later chunk.
    fn release_jobs(&mut self, start: usize, stream: &mut Stream<'a>) {
        let (mut ready, mut kept) = (Vec::new(), start);
        for index in start..self.effects.len() {
            let mut effect = self.effects[index];
            if let Effect::Job(job) = &mut effect {
                stream.forces_early = stream.forces_early && (job.lazy == 0 || self.force_arguments_early(job));
                if job.lazy == 0 {
                    ready.push(*job);
                    continue;
                }
            }
            self.effects[kept] = effect;
            kept += 1;
        }
        self.effects.truncate(kept);
        self.statistics.deferred += ready.len();
        self.submit_jobs(&ready, &mut stream.worker);
    }

    /// While streaming, has the pages prefaulted that the next values will fill.
    pub(super) fn prefault_values(&mut self) {
        // With a store, the arena takes memory that earlier inputs have used.
        let Some(stream) = self.stream.as_mut().filter(|_| self.reuse.is_none()) else { return };
        match stream.values.in_arena(self.store.arena) {
            pages if stream.worker.is_alone || pages.is_empty() => pages.prefault(),
            pages => stream.worker.queue.put_pages(pages),
        }
    }
}
