//! The work queue that the threads of one input share: the next chunk to parse, parsed chunks to visit,
//! jobs whose inherited values are known, and pages to prefault.
//!
//! Invariants:
//! - There is one parser. It is either in the queue or with one thread, which returns it in the same step
//!   as the chunk that it made. So chunks are queued in the order of the text.
//! - Only the main thread visits chunks and adds jobs. It can also parse and run jobs, so it waits only
//!   while a running helper holds the parser, and never for a helper that has not started.
//! - The main thread alone waits for a feed, and only when it has nothing else to do.
//! - Once the queue is closed, helpers take only jobs, and stop when there are none.
//! - Every change that can end a wait goes through `change`, which wakes both those who spin and those who sleep.

use super::job::Job;
use crate::lexer::Feed;
use crate::pages::Pages;
use crate::parser::{Chunk, ChunkParser};
use crate::threads::{SPINS_BEFORE_SLEEP, lock};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

/// With this many chunks parsed, other work comes first; with that many, no more are parsed.
const ENOUGH_CHUNKS: usize = 3;
const MAX_CHUNKS: usize = 64;

pub(super) enum Work<'a> {
    /// Parse a chunk, and give the parser back.
    Parse(Box<ChunkParser>),
    /// Visit a chunk, whose forest has these words.
    Visit(Chunk, Vec<u32>),
    Run(&'a [Job<'a>]),
    Prefault(Pages),
    /// There is no more.
    Done,
}

#[derive(Default)]
struct State<'a> {
    /// Absent while a thread has it, and after the last chunk.
    parser: Option<Box<ChunkParser>>,
    parsed: VecDeque<(Chunk, Vec<u32>)>,
    /// In the order of the text.
    jobs: VecDeque<&'a [Job<'a>]>,
    pages: VecDeque<Pages>,
    is_closed: bool,
    sleepers: usize,
}

#[derive(Default)]
pub(super) struct WorkQueue<'a> {
    state: Mutex<State<'a>>,
    feed: Option<&'a Feed>,
    /// Counts the changes, for the threads that spin.
    changes: AtomicU32,
    changed: Condvar,
}

impl<'a> WorkQueue<'a> {
    pub(super) fn new(feed: Option<&'a Feed>) -> Self {
        Self { feed, ..Self::default() }
    }

    /// The parser, if it would not have to wait for tokens.
    fn take_ready_parser(&self, state: &mut State<'a>) -> Option<Work<'a>> {
        state.parser.take_if(|parser| self.feed.is_none_or(|feed| feed.has(parser.wanted))).map(Work::Parse)
    }

    fn change(&self, change: impl FnOnce(&mut State<'a>)) {
        let mut state = lock(&self.state);
        change(&mut state);
        self.changes.fetch_add(1, Ordering::Relaxed);
        let has_sleepers = state.sleepers > 0;
        drop(state);
        if has_sleepers {
            self.changed.notify_all();
        }
    }

    fn wait_for(&self, take: impl Fn(&mut State<'a>) -> Option<Work<'a>>) -> Work<'a> {
        let mut spins = 0..SPINS_BEFORE_SLEEP;
        loop {
            let mut state = lock(&self.state);
            if let Some(work) = take(&mut state) {
                return work;
            }
            if spins.is_empty() {
                state.sleepers += 1;
                self.changed.wait(state).unwrap_or_else(PoisonError::into_inner).sleepers -= 1;
                continue;
            }
            let seen = self.changes.load(Ordering::Relaxed);
            drop(state);
            while self.changes.load(Ordering::Relaxed) == seen && spins.next().is_some() {
                std::thread::yield_now();
            }
        }
    }

    /// Returns the parser, if it has more to do, and the chunk that it made for another thread.
    pub(super) fn put_parser(&self, parser: Option<Box<ChunkParser>>, parsed: Option<(Chunk, Vec<u32>)>) {
        self.change(|state| {
            state.parser = parser;
            state.parsed.extend(parsed);
        });
    }

    pub(super) fn put_jobs(&self, jobs: impl Iterator<Item = &'a [Job<'a>]>) {
        self.change(|state| state.jobs.extend(jobs));
    }

    pub(super) fn put_pages(&self, pages: Pages) {
        self.change(|state| state.pages.push_back(pages));
    }

    /// Says that no work will be added. The jobs that are queued still run.
    pub(super) fn close(&self) {
        self.change(|state| state.is_closed = true);
    }

    /// Closes the queue, and drops the jobs that have not started.
    pub(super) fn cancel(&self) {
        self.change(|state| (state.is_closed, state.jobs) = (true, VecDeque::new()));
    }

    /// Work for the main thread while it goes through the chunks. It takes the last jobs and the
    /// helpers take the first, so that no thread's tables of scopes have far to move.
    pub(super) fn take_for_main(&self) -> Work<'a> {
        self.wait_for(|state| {
            let visit = state.parsed.pop_front().map(|(chunk, words)| Work::Visit(chunk, words));
            let work = visit.or_else(|| self.take_ready_parser(state)).or_else(|| state.jobs.pop_back().map(Work::Run));
            work.or_else(|| state.parser.take().map(Work::Parse)).or(state.is_closed.then_some(Work::Done))
        })
    }

    pub(super) fn pop_last_jobs(&self) -> Option<&'a [Job<'a>]> {
        lock(&self.state).jobs.pop_back()
    }

    /// Work for a helper. What the main thread would wait for comes first.
    pub(super) fn take_for_helper(&self) -> Work<'a> {
        self.wait_for(|state| {
            if state.is_closed {
                return Some(state.jobs.pop_front().map_or(Work::Done, Work::Run));
            }
            let parse =
                |state: &mut State<'a>, most| (state.parsed.len() < most).then(|| self.take_ready_parser(state))?;
            let urgent = parse(state, ENOUGH_CHUNKS).or_else(|| state.pages.pop_front().map(Work::Prefault));
            urgent.or_else(|| state.jobs.pop_front().map(Work::Run)).or_else(|| parse(state, MAX_CHUNKS))
        })
    }
}
