//! The work that is laid out for the threads of one input: the next stretch to parse, the jobs whose
//! inherited values are known, and pages to map.
//!
//! The first thread can do all of it alone, so it never waits for a helper that has not begun.

use super::tasks::Job;
use crate::pages::Pages;
use crate::parser::{Stretch, Stretches};
use crate::threads::{PATIENCE, lock};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

/// With this many stretches parsed, other work comes first; with that many, no more are parsed.
const ENOUGH_STRETCHES: usize = 3;
const MOST_STRETCHES: usize = 64;

pub(super) enum Work<'a> {
    /// Parse a stretch, and give the parser back.
    Parse(Box<Stretches>),
    /// Visit a stretch, whose forest has these words.
    Visit(Stretch, Vec<u32>),
    Run(&'a [Job<'a>]),
    Map(Pages),
    /// There is no more.
    Leave,
}

#[derive(Default)]
struct Piles<'a> {
    /// Absent while a thread has it, and after the last stretch.
    parser: Option<Box<Stretches>>,
    parsed: VecDeque<(Stretch, Vec<u32>)>,
    /// In the order of the text.
    jobs: VecDeque<&'a [Job<'a>]>,
    pages: VecDeque<Pages>,
    is_closed: bool,
    sleepers: usize,
}

#[derive(Default)]
pub(super) struct Desk<'a> {
    piles: Mutex<Piles<'a>>,
    /// Counts the changes, for those who wait awake.
    changes: AtomicU32,
    changed: Condvar,
}

impl<'a> Desk<'a> {
    fn change(&self, change: impl FnOnce(&mut Piles<'a>)) {
        let mut piles = lock(&self.piles);
        change(&mut piles);
        self.changes.fetch_add(1, Ordering::Relaxed);
        let has_sleepers = piles.sleepers > 0;
        drop(piles);
        if has_sleepers {
            self.changed.notify_all();
        }
    }

    fn wait_for(&self, take: impl Fn(&mut Piles<'a>) -> Option<Work<'a>>) -> Work<'a> {
        let mut patience = 0..PATIENCE;
        loop {
            let mut piles = lock(&self.piles);
            if let Some(work) = take(&mut piles) {
                return work;
            }
            if patience.is_empty() {
                piles.sleepers += 1;
                self.changed.wait(piles).unwrap_or_else(PoisonError::into_inner).sleepers -= 1;
                continue;
            }
            let seen = self.changes.load(Ordering::Relaxed);
            drop(piles);
            while self.changes.load(Ordering::Relaxed) == seen && patience.next().is_some() {
                std::thread::yield_now();
            }
        }
    }

    /// Lays out the parser, if it has more to do, and the stretch that it made for another thread.
    pub(super) fn put_parser(&self, parser: Option<Box<Stretches>>, parsed: Option<(Stretch, Vec<u32>)>) {
        self.change(|piles| {
            piles.parser = parser;
            piles.parsed.extend(parsed);
        });
    }

    pub(super) fn put_jobs(&self, jobs: impl Iterator<Item = &'a [Job<'a>]>) {
        self.change(|piles| piles.jobs.extend(jobs));
    }

    pub(super) fn put_pages(&self, pages: Pages) {
        self.change(|piles| piles.pages.push_back(pages));
    }

    /// Says that only the jobs that lie here are left.
    pub(super) fn close(&self) {
        self.change(|piles| piles.is_closed = true);
    }

    /// Says that nothing more is wanted.
    pub(super) fn clear(&self) {
        self.change(|piles| (piles.is_closed, piles.jobs) = (true, VecDeque::new()));
    }

    /// Work for the first thread while it goes through the stretches. It takes the last jobs and the
    /// helpers take the first, so that no thread's tables of scopes have far to move.
    pub(super) fn for_first(&self) -> Work<'a> {
        self.wait_for(|piles| {
            let visit = piles.parsed.pop_front().map(|(stretch, words)| Work::Visit(stretch, words));
            let work = visit.or_else(|| piles.parser.take().map(Work::Parse));
            work.or_else(|| piles.jobs.pop_back().map(Work::Run)).or(piles.is_closed.then_some(Work::Leave))
        })
    }

    pub(super) fn last_jobs(&self) -> Option<&'a [Job<'a>]> {
        lock(&self.piles).jobs.pop_back()
    }

    /// Work for a helper. What the first thread would wait for comes first.
    pub(super) fn for_helper(&self) -> Work<'a> {
        self.wait_for(|piles| {
            if piles.is_closed {
                return Some(piles.jobs.pop_front().map_or(Work::Leave, Work::Run));
            }
            let parse =
                |piles: &mut Piles<'a>, most| piles.parser.take_if(|_| piles.parsed.len() < most).map(Work::Parse);
            let urgent = parse(piles, ENOUGH_STRETCHES).or_else(|| piles.pages.pop_front().map(Work::Map));
            urgent.or_else(|| piles.jobs.pop_front().map(Work::Run)).or_else(|| parse(piles, MOST_STRETCHES))
        })
    }
}
