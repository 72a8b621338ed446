//! The threads that share the work on one input. Each has a context of its own, takes what lies on the
//! desk, and builds its own segments of the tree.

use super::Context;
use super::desk::{Desk, Work};
use super::resolution::{Harvest, Request};
use super::tasks::{Finished, Job, WORDS_PER_TOKEN};
use crate::pages::Pages;
use crate::parser::{Stretch, Stretches};
use crate::threads::{most_helpers, together};
use bumpalo::Bump;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Instant;

/// Fewer tokens than this are not worth another thread.
const PARALLEL_TOKENS: usize = 8192;
/// A thread takes jobs with about this many tokens at once.
const BUNDLE_TOKENS: usize = 512;
/// The usual size of a segment of the tree.
const SEGMENT_WORDS: usize = 1 << 14;

/// A thread's arenas.
#[derive(Default)]
pub(super) struct Arenas {
    pub(super) forest: Bump,
    pub(super) values: Bump,
}

/// What the helpers of one input need, and what they leave.
pub(super) struct Crew<'a> {
    request: Request<'a>,
    most_helpers: usize,
    arenas: std::slice::IterMut<'a, Arenas>,
    /// The number of the next segment.
    segments: Arc<AtomicU32>,
    pub(super) harvests: Vec<Harvest>,
}

/// One thread's place at the desk.
pub(super) struct Seat<'a> {
    pub(super) desk: Arc<Desk<'a>>,
    pub(super) is_alone: bool,
    segments: Arc<AtomicU32>,
    /// The segment that its jobs build in, and its number.
    tree: Vec<u32>,
    segment: u32,
    finished: Vec<(&'a Job<'a>, Finished<'a>)>,
}

/// Lets the others go when a thread is done, or panics.
struct Leaving<'d, 'a>(&'d Desk<'a>);

impl Drop for Leaving<'_, '_> {
    fn drop(&mut self) {
        self.0.clear();
    }
}

impl<'a> Crew<'a> {
    /// A crew works twice: while the stretches are visited, and on the jobs that had to wait for the end.
    pub(super) fn new(request: Request<'a>, arenas: &'a mut Vec<Arenas>) -> Self {
        let most_helpers = most_helpers(request.input.text);
        arenas.resize_with(2 * most_helpers, Arenas::default);
        Self { request, most_helpers, arenas: arenas.iter_mut(), segments: Arc::new(1.into()), harvests: Vec::new() }
    }

    /// Runs `lead`, which lays out work on about `tokens` tokens, and then sees that all of that is done.
    pub(super) fn work<R>(
        &mut self,
        cx: &mut Context<'a>,
        tokens: usize,
        lead: impl FnOnce(&mut Context<'a>, Seat<'a>) -> (Seat<'a>, R),
    ) -> R {
        let (request, desk) = (self.request, Arc::new(Desk::default()));
        let helpers = self.most_helpers.min(tokens / PARALLEL_TOKENS);
        let seat = || Seat {
            desk: desk.clone(),
            is_alone: helpers == 0,
            segments: self.segments.clone(),
            tree: Vec::new(),
            segment: 0,
            finished: Vec::new(),
        };
        let first = || {
            let _leaving = Leaving(&desk);
            let (mut seat, result) = lead(cx, seat());
            desk.close();
            while let Some(jobs) = desk.last_jobs() {
                cx.run_jobs(jobs, &mut seat);
            }
            (cx.leave(seat), result)
        };
        let mut results = Vec::from_iter((0..helpers).map(|_| None));
        let help = |(result, arenas): (&mut Option<_>, &'a mut Arenas)| {
            *result = Some(Context::new(request, arenas).help(seat()));
        };
        let (mut finished, result) = together(results.iter_mut().zip(&mut self.arenas), help, first);
        for (theirs, harvest) in results.into_iter().flatten() {
            finished.extend(theirs);
            self.harvests.push(harvest);
        }
        finished.into_iter().for_each(|(job, finished)| cx.deliver(job, finished));
        result
    }
}

impl<'a> Context<'a> {
    fn help(mut self, mut seat: Seat<'a>) -> (Vec<(&'a Job<'a>, Finished<'a>)>, Harvest) {
        let desk = seat.desk.clone();
        let _leaving = Leaving(&desk);
        loop {
            match desk.for_helper() {
                Work::Parse(parser) => {
                    let (parser, stretch) = self.parse_stretch(parser);
                    desk.put_parser(parser, Some((stretch, self.forest.words.to_vec())));
                }
                Work::Run(jobs) => self.run_jobs(jobs, &mut seat),
                Work::Map(pages) => pages.map(),
                Work::Visit(..) | Work::Leave => return (self.leave(seat), self.harvest()),
            }
        }
    }

    /// Parses a stretch into this thread's forest. Gives the parser back if there are more.
    pub(super) fn parse_stretch(&mut self, mut parser: Box<Stretches>) -> (Option<Box<Stretches>>, Stretch) {
        let began = Instant::now();
        let stretch = parser.next(self.input, &mut self.forest);
        self.statistics.parse += began.elapsed();
        (matches!(stretch, Stretch::More(_)).then_some(parser), stretch)
    }

    /// Has jobs run, whose inherited values are known: by any thread, or at once if there is no other.
    pub(super) fn hand_out(&mut self, jobs: &[Job<'a>], seat: &mut Seat<'a>) {
        let jobs = &*self.store.arena.alloc_slice_copy(jobs);
        if seat.is_alone {
            return self.run_jobs(jobs, seat);
        }
        let mut tokens = 0;
        seat.desk.put_jobs(jobs.split_inclusive(|job| {
            tokens = if tokens < BUNDLE_TOKENS { tokens } else { 0 } + job.tokens().len();
            tokens >= BUNDLE_TOKENS
        }));
    }

    pub(super) fn run_jobs(&mut self, jobs: &'a [Job<'a>], seat: &mut Seat<'a>) {
        self.swap_segment(seat);
        for job in jobs {
            self.make_room(job, &seat.segments);
            seat.finished.push((job, self.run(job.symbol, job.tokens(), job.inherited, None)));
        }
        self.swap_segment(seat);
    }

    fn swap_segment(&mut self, seat: &mut Seat<'a>) {
        std::mem::swap(&mut self.tree, &mut seat.tree);
        std::mem::swap(&mut self.segment, &mut seat.segment);
    }

    /// Begins a new segment of the tree, unless the current one should have room for the job.
    fn make_room(&mut self, job: &Job<'a>, segments: &AtomicU32) {
        let needed = WORDS_PER_TOKEN * job.tokens().len();
        if self.tree.capacity() - self.tree.len() < needed {
            self.close_segment();
            self.tree.reserve_exact(SEGMENT_WORDS.min(self.input.tokens.all().len()).max(needed));
            Pages::after(&self.tree, SEGMENT_WORDS).map();
            self.segment = segments.fetch_add(1, Ordering::Relaxed);
        }
    }

    fn leave(&mut self, mut seat: Seat<'a>) -> Vec<(&'a Job<'a>, Finished<'a>)> {
        self.swap_segment(&mut seat);
        self.close_segment();
        self.swap_segment(&mut seat);
        seat.finished
    }
}
