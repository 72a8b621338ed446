//! The threads that share the work on one input: the main thread and its helpers. Each has a [`Context`] of
//! its own, takes work from one [`WorkQueue`], and builds its own segments of the tree.
//!
//! Invariants:
//! - A job is submitted only when all its inherited values are known. Values never change, and every arena
//!   outlives the pool, so any thread may read them; cells never leave their thread.
//! - Only the main thread writes a job's result into the parent's link and cells, after all helpers are done.
//! - Segment 0 is the main thread's own tree. The other numbers come from one counter, and no segment that
//!   has a number is empty, so sorting the segments by number puts each at its index.

use super::context::Context;
use super::job::{Job, TaskResult, WORDS_PER_TOKEN};
use super::request::Request;
use super::thread::{Arenas, ThreadResult};
use super::work_queue::{Work, WorkQueue};
use super::worker::Worker;
use crate::pages::Pages;
use crate::parser::{Chunk, ChunkParser};
use crate::threads::{max_helpers, run_with_helpers};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Instant;

/// Fewer tokens than this are not worth another thread.
const PARALLEL_TOKENS: usize = 8192;
/// A thread takes jobs with about this many tokens at once.
const BATCH_TOKENS: usize = 512;
/// The usual size of a segment of the tree.
const SEGMENT_WORDS: usize = 1 << 14;

/// Starts the helper threads of one input, and collects their results.
pub(super) struct WorkerPool<'a> {
    request: Request<'a>,
    max_helpers: usize,
    arenas: std::slice::IterMut<'a, Arenas>,
    /// The number of the next segment.
    segments: Arc<AtomicU32>,
    pub(super) thread_results: Vec<ThreadResult>,
}

/// Cancels the queue when a thread is done or panics, so that no other thread waits for it forever.
struct CancelOnDrop<'d, 'a>(&'d WorkQueue<'a>);

impl Drop for CancelOnDrop<'_, '_> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl<'a> WorkerPool<'a> {
    /// A pool runs at most twice: while the chunks are visited, and on the jobs that had to wait for the end.
    pub(super) fn new(request: Request<'a>, arenas: &'a mut Vec<Arenas>) -> Self {
        let max_helpers =
            if request.feed.is_some() { rayon::current_num_threads() - 1 } else { max_helpers(request.input.text) };
        arenas.resize_with(2 * max_helpers, Arenas::default);
        Self {
            request,
            max_helpers,
            arenas: arenas.iter_mut(),
            segments: Arc::new(1.into()),
            thread_results: Vec::new(),
        }
    }

    /// Runs `produce` on this thread, which queues work on about `tokens` tokens. Returns when all of it is done.
    pub(super) fn run<R>(
        &mut self,
        cx: &mut Context<'a>,
        tokens: usize,
        produce: impl FnOnce(&mut Context<'a>, Worker<'a>) -> (Worker<'a>, R),
    ) -> R {
        let (request, queue) = (self.request, Arc::new(WorkQueue::new(self.request.feed)));
        let helpers = self.max_helpers.min(tokens / PARALLEL_TOKENS);
        let worker = || Worker {
            queue: queue.clone(),
            is_alone: helpers == 0,
            segments: self.segments.clone(),
            tree: Vec::new(),
            segment: 0,
            finished: Vec::new(),
        };
        let main = || {
            let _cancel = CancelOnDrop(&queue);
            let (mut worker, result) = produce(cx, worker());
            queue.close();
            while let Some(jobs) = queue.pop_last_jobs() {
                cx.run_jobs(jobs, &mut worker);
            }
            (cx.finish_worker(worker), result)
        };
        let mut results = Vec::from_iter((0..helpers).map(|_| None));
        let help = |(result, arenas): (&mut Option<_>, &'a mut Arenas)| {
            *result = Some(Context::new(request, arenas).help(worker()));
        };
        let (mut finished, result) = run_with_helpers(results.iter_mut().zip(&mut self.arenas), help, main);
        for (theirs, thread) in results.into_iter().flatten() {
            finished.extend(theirs);
            self.thread_results.push(thread);
        }
        finished.into_iter().for_each(|(job, finished)| cx.deliver(job, finished));
        result
    }
}

impl<'a> Context<'a> {
    fn help(mut self, mut worker: Worker<'a>) -> (Vec<(&'a Job<'a>, TaskResult<'a>)>, ThreadResult) {
        let queue = worker.queue.clone();
        let _cancel = CancelOnDrop(&queue);
        loop {
            match queue.take_for_helper() {
                Work::Parse(parser) => {
                    let (parser, chunk) = self.parse_chunk(parser);
                    queue.put_parser(parser, Some((chunk, self.forest.words.to_vec())));
                }
                Work::Run(jobs) => self.run_jobs(jobs, &mut worker),
                Work::Prefault(pages) => pages.prefault(),
                Work::Visit(..) | Work::Done => return (self.finish_worker(worker), self.into_result()),
            }
        }
    }

    /// Parses a chunk into this thread's forest. Gives the parser back if there are more.
    pub(super) fn parse_chunk(&mut self, mut parser: Box<ChunkParser>) -> (Option<Box<ChunkParser>>, Chunk) {
        let chunk = loop {
            let Some(is_whole) = self.feed.map_or(Some(true), |feed| feed.wait_for(parser.wanted)) else {
                break Chunk::SyntaxError;
            };
            self.advance_input();
            let began = Instant::now();
            let chunk = match self.kept_forests {
                Some(kept) => kept.next_chunk(&mut parser, self.input, is_whole, &mut self.forest),
                None => parser.next(self.input, is_whole, &mut self.forest),
            };
            self.statistics.parse += began.elapsed();
            if let Some(chunk) = chunk {
                break chunk;
            }
        };
        (matches!(chunk, Chunk::More(_)).then_some(parser), chunk)
    }

    /// Has jobs run, whose inherited values are known: by any thread, or at once if there is no other.
    pub(super) fn submit_jobs(&mut self, jobs: &[Job<'a>], worker: &mut Worker<'a>) {
        let jobs = &*self.store.arena.alloc_slice_copy(jobs);
        if worker.is_alone {
            return self.run_jobs(jobs, worker);
        }
        let mut tokens = 0;
        worker.queue.put_jobs(jobs.split_inclusive(|job| {
            tokens = if tokens < BATCH_TOKENS { tokens } else { 0 } + job.tokens().len();
            tokens >= BATCH_TOKENS
        }));
    }

    pub(super) fn run_jobs(&mut self, jobs: &'a [Job<'a>], worker: &mut Worker<'a>) {
        self.advance_input();
        self.swap_segment(worker);
        for job in jobs {
            self.make_room(job, &worker.segments);
            worker.finished.push((job, self.run(job.symbol, job.tokens(), job.inherited, None)));
        }
        self.swap_segment(worker);
    }

    fn swap_segment(&mut self, worker: &mut Worker<'a>) {
        std::mem::swap(&mut self.tree, &mut worker.tree);
        std::mem::swap(&mut self.segment, &mut worker.segment);
    }

    /// Begins a new segment of the tree, unless the current one should have room for the job.
    fn make_room(&mut self, job: &Job<'a>, segments: &AtomicU32) {
        let needed = WORDS_PER_TOKEN * job.tokens().len();
        if self.tree.capacity() - self.tree.len() < needed {
            self.close_segment();
            self.tree.reserve_exact(SEGMENT_WORDS.min(self.input.tokens.all().len()).max(needed));
            Pages::after(&self.tree, SEGMENT_WORDS).prefault();
            self.segment = segments.fetch_add(1, Ordering::Relaxed);
        }
    }

    fn finish_worker(&mut self, mut worker: Worker<'a>) -> Vec<(&'a Job<'a>, TaskResult<'a>)> {
        self.swap_segment(&mut worker);
        self.close_segment();
        self.swap_segment(&mut worker);
        worker.finished
    }
}
