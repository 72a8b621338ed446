//! Tasks: the whole input, and each deferred child. A task parses its tokens into its thread's
//! forest, visits that, keeps the tree and drops the forest. Then it sees to the deferred children
//! that it met; those of the whole input are shared among the threads.

use super::ahead::Ahead;
use super::failure::Failure;
use super::{Context, Effect, Evaluator, Values};
use crate::diagnostic::Diagnostic;
use crate::forest::{Forest, Ref, header};
use crate::ids::{AttributeId, ProductionId, SymbolId, TokenId};
use crate::language::{Features, Goal};
use crate::lexer::PARALLEL_BYTES;
use crate::parser::{Input, Parser, Tactics};
use crate::tree::{Address, Kept, Tree};
use crate::value::{Datum, Store, Value};
use bumpalo::Bump;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// Fewer tokens of deferred children than this are not worth another thread.
const PARALLEL_TOKENS: usize = 10_000;
/// The usual size of a segment of the tree, and the room that a task should find in one.
const SEGMENT_WORDS: usize = 1 << 14;
const WORDS_PER_TOKEN: usize = 4;

/// What to resolve, and how.
#[derive(Clone, Copy)]
pub struct Request<'r> {
    /// The text.
    pub input: Input<'r>,
    /// The rules.
    pub evaluator: &'r dyn Evaluator,
    /// The dialect.
    pub features: Features,
    /// How much to evaluate.
    pub goal: Goal,
    /// The attributes to keep in the tree.
    pub keep: &'r [AttributeId],
    /// Whether to hold values to their invariants. It takes [`Goal::All`].
    pub check_invariants: bool,
    /// How to parse.
    pub tactics: Tactics,
}

impl<'r> Request<'r> {
    /// Asks for the tree alone, in the default dialect.
    pub fn new(input: Input<'r>, evaluator: &'r dyn Evaluator) -> Self {
        let features = input.language.lexicon.default_features;
        Self {
            input,
            evaluator,
            features,
            goal: Goal::Prune,
            keep: &[],
            check_invariants: false,
            tactics: Tactics::default(),
        }
    }
}

/// Counts and times. The times are summed over the threads.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// Ambiguities whose alternatives were visited.
    pub ambiguities: usize,
    /// Those that were reported, since several readings remain.
    pub remaining: usize,
    /// Deferred children.
    pub deferred: usize,
    /// Time spent parsing.
    pub parse: Duration,
    /// Time spent evaluating and pruning.
    pub evaluate: Duration,
}

/// The result of [`resolve`].
#[derive(Debug)]
pub struct Resolution {
    /// The pruned tree.
    pub tree: Tree,
    /// All errors, those of the lexer included, in the order of the text.
    pub errors: Vec<Diagnostic>,
    /// Counts and times.
    pub statistics: Statistics,
}

/// A deferred child, as the visit to its parent leaves it.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    symbol: SymbolId,
    first: TokenId,
    last: TokenId,
    /// Its node in the tree, which will say where its own tree is.
    link: Ref,
    inherited: &'a [Value<'a>],
    /// A bit for each inherited value that is a cell.
    lazy: u64,
    /// The first of the cells for its synthesized values.
    results: usize,
}

impl Job<'_> {
    fn tokens(&self) -> Range<u32> {
        self.first.0..self.last.0 + 1
    }
}

/// The tree and the synthesized values of a task.
type Finished<'a> = (Address, Values<'a>);

/// A thread's arenas.
#[derive(Default)]
struct Arenas {
    forest: Bump,
    values: Bump,
}

/// What a thread leaves.
struct Harvest {
    segments: Vec<(u32, Vec<u32>)>,
    kept: Vec<Kept>,
    errors: Vec<Diagnostic>,
    statistics: Statistics,
}

/// The other threads' part in a resolution.
struct Crew<'a> {
    request: Request<'a>,
    ahead: Option<&'a Ahead>,
    arenas: &'a mut Vec<Arenas>,
    harvests: &'a mut Vec<Harvest>,
}

/// Parses, evaluates and prunes. `read` sees the synthesized attributes of the root.
pub fn resolve<R>(
    request: Request<'_>,
    read: impl for<'a> FnOnce(&[(AttributeId, Value<'a>)]) -> R,
) -> (Resolution, R) {
    let (own, mut arenas, mut harvests) = (Arenas::default(), Vec::new(), Vec::new());
    let (forests, tokens) = (Ahead::default(), request.input.tokens.all().len());
    let is_worth_it = request.input.saved.is_none() && tokens >= 2 * PARALLEL_TOKENS && threads_for(request.input) > 1;
    let ahead = is_worth_it.then_some(&forests);
    let input = Input { saved: ahead.map_or(request.input.saved, |ahead| Some(ahead)), ..request.input };
    let request = Request { input, ..request };
    let (root, result, first) = {
        let mut cx = Context::new(request, &own);
        let symbol = input.language.syntax.start;
        let signature = &cx.signatures[symbol];
        let inherited: Values<'_> = signature.inherited.iter().map(|port| cx.initial(port.attribute)).collect();
        cx.report_fault();
        let crew = Crew { request, ahead, arenas: &mut arenas, harvests: &mut harvests };
        let (root, values) = cx.run(symbol, input.tokens.all(), &inherited, Some(crew));
        let result = read(&signature.synthesized.iter().map(|port| port.attribute).zip(values).collect::<Vec<_>>());
        (root, result, cx.harvest())
    };
    let (mut segments, mut kept) = (Vec::new(), Vec::new());
    let (mut errors, mut statistics) =
        (input.tokens.errors().to_vec(), Statistics { parse: forests.time(), ..Statistics::default() });
    for harvest in std::iter::once(first).chain(harvests) {
        segments.extend(harvest.segments);
        kept.extend(harvest.kept);
        errors.extend(harvest.errors);
        statistics.ambiguities += harvest.statistics.ambiguities;
        statistics.remaining += harvest.statistics.remaining;
        statistics.deferred += harvest.statistics.deferred;
        statistics.parse += harvest.statistics.parse;
        statistics.evaluate += harvest.statistics.evaluate;
    }
    segments.sort_by_key(|segment| segment.0);
    let segments = segments.into_iter().map(|segment| segment.1).collect();
    errors.sort();
    errors.dedup_by_key(|error| error.span.start);
    (Resolution { tree: Tree::new(segments, root, kept), errors, statistics }, result)
}

impl<'a> Context<'a> {
    fn new(request: Request<'a>, arenas: &'a Arenas) -> Self {
        let Request { input, evaluator, features, goal, keep, check_invariants, tactics } = request;
        Self {
            store: Store::new(&arenas.values, Some((input.text, input.tokens)), features),
            goal,
            input,
            evaluator,
            signatures: input.language.semantics.signatures(goal),
            keep,
            check_invariants,
            parser: Parser::new(tactics),
            forest: Forest::new(&arenas.forest),
            tree: Vec::new(),
            segment: 0,
            segments: Vec::new(),
            items: Vec::new(),
            effects: Vec::new(),
            failure: Failure::Undecided(Ref::ABSENT),
            alternatives: Default::default(),
            cells: Default::default(),
            grafts: Default::default(),
            warming: None,
            kept: Vec::new(),
            errors: Vec::new(),
            statistics: Statistics::default(),
        }
    }

    fn harvest(mut self) -> Harvest {
        self.close_segment();
        Harvest { segments: self.segments, kept: self.kept, errors: self.errors, statistics: self.statistics }
    }

    /// Puts off the visit to a deferred child. `lazy` has a bit for each inherited value that is a
    /// cell. The synthesized values all become cells.
    pub fn defer(
        &mut self,
        symbol: SymbolId,
        node: Ref,
        lazy: u64,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
    ) -> Ref {
        if self.grafts.is_grafted(node) && self.nodes().production(node) != ProductionId::DEFERRED {
            return self.visit_at_once(symbol, node, lazy, inherited, synthesized);
        }
        let (first, last) = (self.nodes().first_token(node), TokenId(self.nodes().end_token(node).0 - 1));
        if let Some(warming) = &mut self.warming {
            warming.keep_ahead_of(self.store.arena);
        }
        let link = self.build(ProductionId::LINK, [Ref::ABSENT; 2]);
        let (inherited, results) = (self.store.arena.alloc_slice_copy(inherited), self.cells.count());
        synthesized.fill_with(|| self.cells.awaited(link));
        self.effects.push(Effect::Job(Job { symbol, first, last, link, inherited, lazy, results }));
        link
    }

    fn run(
        &mut self,
        symbol: SymbolId,
        tokens: Range<u32>,
        inherited: &[Value<'a>],
        crew: Option<Crew<'a>>,
    ) -> Finished<'a> {
        if self.store.stack_is_low() {
            return self.with_more_stack(|cx| cx.run(symbol, tokens, inherited, crew));
        }
        let (signature, cells, mark) = (&self.signatures[symbol], self.cells.count(), self.mark());
        let mut synthesized = Values::from_elem(Value::ZERO, signature.synthesized.len());
        let (input, tactics, ahead) = (self.input, self.parser.tactics, crew.as_ref().and_then(|crew| crew.ahead));
        self.warming = ahead.map(|_| Default::default());
        let work =
            |skipped: &mut dyn FnMut(_, _)| self.parse_and_visit(symbol, tokens, inherited, &mut synthesized, skipped);
        let tree = match ahead {
            Some(ahead) => ahead.beside(input, tactics, work),
            None => work(&mut |_, _| {}),
        };
        self.warming = None;
        if self.effects.len() > mark.0 {
            let effects = self.effects.split_off(mark.0);
            self.carry_out(&effects, crew);
        }
        for (_, value) in signature.synthesized.iter().zip(&mut synthesized).filter(|(port, _)| port.lazy) {
            *value = self.force(*value);
        }
        self.report_fault();
        self.cells.truncate(cells);
        (Address { segment: self.segment, node: tree }, synthesized)
    }

    fn parse_and_visit(
        &mut self,
        symbol: SymbolId,
        tokens: Range<u32>,
        inherited: &[Value<'a>],
        synthesized: &mut [Value<'a>],
        skipped: &mut dyn FnMut(SymbolId, Range<u32>),
    ) -> Ref {
        let (began, count) = (Instant::now(), tokens.len());
        self.forest.reset(count);
        let node = self.parser.parse_and_tell(self.input, symbol, tokens, &mut self.forest, &mut self.errors, skipped);
        let (parsed, ports, mark) = (Instant::now(), &self.signatures[symbol].inherited, self.mark());
        self.grafts.begin(self.forest.words.len());
        if self.tree.is_empty() {
            self.tree.reserve(self.forest.words.len().min(WORDS_PER_TOKEN * count));
            self.tree.push(header(ProductionId::ABSENT, 0));
        }
        let pass = |(port, &value): (&crate::language::Port, _)| if port.lazy { self.ready(value) } else { value };
        let inherited: Values<'a> = ports.iter().zip(inherited).map(pass).collect();
        let mut tree = self.evaluator.visit(self, symbol, node, &inherited, synthesized);
        if tree == Ref::FAILED {
            tree = self.recover(mark, symbol, node, &inherited, synthesized);
        }
        self.statistics.parse += parsed - began;
        self.statistics.evaluate += parsed.elapsed();
        tree
    }

    fn report_fault(&mut self) {
        if let Some(why) = self.store.take_fault() {
            let at = self.cells.fault_site.take().unwrap_or_default();
            self.errors.push(Diagnostic::error(self.span(at), why));
        }
    }

    fn carry_out(&mut self, effects: &[Effect<'a>], crew: Option<Crew<'a>>) {
        let mut jobs: Vec<Job<'a>> =
            effects.iter().filter_map(|effect| if let &Effect::Job(job) = effect { Some(job) } else { None }).collect();
        self.statistics.deferred += jobs.len();
        self.work_out_arguments(&mut jobs);
        match crew {
            Some(crew) => self.share(&jobs, crew),
            None => jobs.iter().for_each(|job| self.run_here(job)),
        }
        for &effect in effects {
            match effect {
                Effect::Job(_) | Effect::Visited(_) => {}
                Effect::Claim(claim) => self.check_claim(claim),
                Effect::Failed(&(failure, at)) => self.report(failure, at),
                Effect::Fault(why, at) => self.errors.push(Diagnostic::error(self.span(at), why)),
                Effect::Keep { node, attribute, inherited, lazy, value } => {
                    let value = if lazy { self.force(value) } else { value };
                    let value = Datum::new(self.input, self.input.language.semantics.attributes[attribute].ty, value);
                    self.kept.push(Kept {
                        address: Address { segment: self.segment, node },
                        attribute,
                        inherited,
                        value,
                    });
                }
            }
        }
    }

    /// Forces what each job inherits. A job whose results another one needs for that is run here
    /// and taken off the list.
    fn work_out_arguments(&mut self, jobs: &mut Vec<Job<'a>>) {
        if jobs.iter().all(|job| job.lazy == 0) {
            return;
        }
        jobs.sort_by_key(|job| job.link);
        let mut done = vec![false; jobs.len()];
        for first in 0..jobs.len() {
            let mut waiting = vec![first];
            while let Some(&index) = waiting.last() {
                let blocker = self.force_arguments(&mut jobs[index]).err();
                match blocker.and_then(|link| jobs.binary_search_by_key(&link, |job| job.link).ok()) {
                    // Only an error node or a circular attribute can close a cycle.
                    Some(other) if waiting.len() <= jobs.len() => waiting.push(other),
                    _ => {
                        waiting.pop();
                        if jobs[index].lazy != 0 {
                            if self.errors.is_empty() {
                                let message = "a circular attribute passes through this, which is deferred";
                                self.errors.push(Diagnostic::error(self.span(jobs[index].first), message));
                            }
                            let zeros = self.store.arena.alloc_slice_fill_default(jobs[index].inherited.len());
                            (jobs[index].inherited, jobs[index].lazy) = (zeros, 0);
                        }
                        if !waiting.is_empty() && !std::mem::replace(&mut done[index], true) {
                            self.run_here(&jobs[index]);
                        }
                    }
                }
            }
        }
        let mut done = done.into_iter();
        jobs.retain(|_| done.next() == Some(false));
    }

    fn force_arguments(&mut self, job: &mut Job<'a>) -> Result<(), Ref> {
        let force = |(place, &value)| if job.lazy >> place & 1 == 1 { self.try_force(value) } else { Ok(value) };
        let values = job.inherited.iter().enumerate().map(force).collect::<Result<Values<'a>, Ref>>()?;
        (job.inherited, job.lazy) = (self.store.arena.alloc_slice_copy(&values), 0);
        self.report_fault();
        Ok(())
    }

    fn run_here(&mut self, job: &Job<'a>) {
        let finished = self.run(job.symbol, job.tokens(), job.inherited, None);
        self.deliver(job, finished);
    }

    fn deliver(&mut self, job: &Job<'a>, (address, values): Finished<'a>) {
        self.tree[job.link.offset() + 1..][..2].copy_from_slice(&[address.segment, address.node.0]);
        values.into_iter().enumerate().for_each(|(index, value)| self.cells.deliver(job.results + index, value));
    }

    /// Runs the jobs on several threads. Each takes the next job in the order of the text, so that
    /// its tables of scopes only ever move forward.
    fn share(&mut self, jobs: &[Job<'a>], crew: Crew<'a>) {
        let Crew { request, arenas, harvests, .. } = crew;
        let tokens: usize = jobs.iter().map(|job| job.tokens().len()).sum();
        let helpers = (threads_for(self.input) - 1).min(tokens / PARALLEL_TOKENS).min(jobs.len().saturating_sub(1));
        arenas.resize_with(helpers, Arenas::default);
        let (next, segments) = (AtomicUsize::new(0), AtomicU32::new(1));
        let work = |cx: &mut Context<'a>| -> Vec<(&Job<'a>, Finished<'a>)> {
            let run = |job| {
                cx.make_room(job, SEGMENT_WORDS.min(WORDS_PER_TOKEN * tokens), &segments);
                (job, cx.run(job.symbol, job.tokens(), job.inherited, None))
            };
            let finished = std::iter::from_fn(|| jobs.get(next.fetch_add(1, Ordering::Relaxed))).map(run).collect();
            cx.close_segment();
            finished
        };
        let (own, mut results) = (std::mem::take(&mut self.tree), Vec::from_iter(arenas.iter().map(|_| None)));
        let mut finished = match helpers {
            0 => work(self),
            _ => rayon::in_place_scope(|scope| {
                for (arenas, result) in arenas.iter_mut().zip(&mut results) {
                    scope.spawn(move |_| {
                        let mut cx = Context::new(request, arenas);
                        *result = Some((work(&mut cx), cx.harvest()));
                    });
                }
                work(self)
            }),
        };
        (self.tree, self.segment) = (own, 0);
        for (theirs, harvest) in results.into_iter().flatten() {
            finished.extend(theirs);
            harvests.push(harvest);
        }
        finished.into_iter().for_each(|(job, finished)| self.deliver(job, finished));
    }

    /// Begins a new segment of the tree, unless the current one should have room for the job.
    fn make_room(&mut self, job: &Job<'a>, words: usize, segments: &AtomicU32) {
        let needed = WORDS_PER_TOKEN * job.tokens().len();
        if self.tree.capacity() - self.tree.len() < needed {
            self.close_segment();
            self.tree.reserve_exact(words.max(needed));
            self.segment = segments.fetch_add(1, Ordering::Relaxed);
        }
    }

    fn close_segment(&mut self) {
        self.segments.extend(Some((self.segment, std::mem::take(&mut self.tree))).filter(|own| !own.1.is_empty()));
    }
}

/// How many threads may work on a text. A short one never asks for the pool, which would start it.
fn threads_for(input: Input<'_>) -> usize {
    if input.text.len() < PARALLEL_BYTES { 1 } else { rayon::current_num_threads() }
}
