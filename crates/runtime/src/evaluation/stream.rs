//! Visiting an input that is one list while it is parsed. Only a stretch of its forest is there at a
//! time, and the deferred children of one stretch are worked on while the next is visited.
//!
//! The result is that of one visit to the whole forest. Where it might not be, the stream is given up:
//! at a syntax error, an ambiguity that spans items, or a failure that no item recovers from.

use super::crew::Seat;
use super::desk::Work;
use super::failure::Failure;
use super::tasks::WORDS_PER_TOKEN;
use super::{Context, Effect, Values};
use crate::forest::{Ref, header};
use crate::ids::{ProductionId, SymbolId};
use crate::pages::Frontier;
use crate::parser::{Frame, Stretch, Stretches};
use crate::value::Value;
use std::time::Instant;

/// The most that is set aside for the tree outside deferred children, before it is needed.
const MOST_RESERVED_WORDS: usize = 1 << 23;
/// The most of a stretch's tree that is mapped ahead. That of one huge item can be far smaller than its forest.
const MOST_EXPECTED_WORDS: usize = 1 << 16;

/// The first thread's state while it streams.
pub(super) struct Stream<'a> {
    seat: Seat<'a>,
    production: ProductionId,
    whole: Ref,
    /// The tree and the synthesized values of the list so far.
    before: (Ref, Values<'a>),
    /// Cleared once a job needs a value that comes later. Trying again and again could take quadratic time.
    forces_early: bool,
    tree: Frontier,
    values: Frontier,
}

impl<'a> Context<'a> {
    /// Visits the root, a node of `production`. Fails if the stream is given up.
    pub(super) fn stream(
        &mut self,
        seat: Seat<'a>,
        production: ProductionId,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> (Seat<'a>, Ref) {
        seat.desk.put_parser(Some(Box::new(Stretches::new(self.input, production, self.parser.tactics))), None);
        let Frame { root, whole, .. } = Frame::new(self.input, production, 1, &mut self.forest);
        let (before, tree, values) = Default::default();
        self.stream = Some(Box::new(Stream { seat, production, whole, before, forces_early: true, tree, values }));
        self.tree.reserve(MOST_RESERVED_WORDS.min(WORDS_PER_TOKEN * self.input.tokens.all().len()));
        self.tree.push(header(ProductionId::ABSENT, 0));
        let start = self.input.language.syntax.start;
        let inherited = self.enter(start, inherited);
        let tree = self.evaluator.visit(self, start, root, &inherited, synthesized);
        let seat = self.take_stream().seat;
        if tree == Ref::FAILED {
            seat.desk.clear();
        }
        (seat, tree)
    }

    fn take_stream(&mut self) -> Box<Stream<'a>> {
        self.stream.take().expect("only the forests of a stream have links")
    }

    /// Visits a link in the forest: the whole list, or its items before this stretch.
    pub(super) fn follow_link(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        let mut stream = self.take_stream();
        if node == stream.whole {
            return self.visit_stretches(stream, symbol, inherited, synthesized);
        }
        synthesized.copy_from_slice(&stream.before.1);
        if self.alternatives.depth > 0 {
            (stream.before.0, self.failure) = (Ref::FAILED, Failure::Undecided(Ref::ABSENT));
        }
        self.stream.insert(stream).before.0
    }

    fn visit_stretches(
        &mut self,
        mut stream: Box<Stream<'a>>,
        symbol: SymbolId,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        loop {
            let stretch = self.next_stretch(&mut stream.seat);
            let (began, words, effects) = (Instant::now(), self.forest.words.len(), self.effects.len());
            self.grafts.begin(words);
            let expected = words.min(MOST_EXPECTED_WORDS);
            stream.tree.in_vector(&self.tree, expected, 2 * expected).map();
            self.stream = Some(stream);
            self.map_values();
            let tree = match stretch {
                Stretch::More(list) | Stretch::Last(list) => {
                    self.evaluator.visit(self, symbol, list, inherited, synthesized)
                }
                Stretch::Broken => Ref::FAILED,
            };
            stream = self.take_stream();
            self.statistics.evaluate += began.elapsed();
            if tree != Ref::FAILED {
                self.release_jobs(effects, &mut stream);
            }
            if tree == Ref::FAILED || matches!(stretch, Stretch::Last(_)) {
                Frame::new(self.input, stream.production, 1, &mut self.forest);
                self.stream = Some(stream);
                return tree;
            }
            stream.before = (tree, Values::from_slice(synthesized));
        }
    }

    /// Puts the next stretch into the forest.
    fn next_stretch(&mut self, seat: &mut Seat<'a>) -> Stretch {
        loop {
            match seat.desk.for_first() {
                Work::Visit(stretch, words) => {
                    self.forest.words.clear();
                    self.forest.words.extend_from_slice_copy(&words);
                    return stretch;
                }
                Work::Parse(parser) => {
                    let (parser, stretch) = self.parse_stretch(parser);
                    seat.desk.put_parser(parser, None);
                    return stretch;
                }
                Work::Run(jobs) => self.run_jobs(jobs, seat),
                Work::Map(_) | Work::Leave => return Stretch::Broken,
            }
        }
    }

    /// Hands out the jobs among the effects from `start` on that need nothing of a later stretch.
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
        self.hand_out(&ready, &mut stream.seat);
    }

    /// While streaming, has the pages mapped that the next values will fill.
    pub(super) fn map_values(&mut self) {
        let Some(stream) = &mut self.stream else { return };
        match stream.values.in_arena(self.store.arena) {
            pages if stream.seat.is_alone || pages.is_empty() => pages.map(),
            pages => stream.seat.desk.put_pages(pages),
        }
    }
}
