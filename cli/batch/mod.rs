//! `batch`: many files on one pool of threads, with a result for each and a report.

mod inputs;
mod progress;
mod report;
mod stamps;
mod work;

use crate::arguments::Batch;
use crate::messages::{Messages, conclude};
use crate::session::{check_flags, prepare_for_many};
use crate::status::{Outcome, Status};
use inputs::Job;
use progress::ProgressBar;
use report::Report;
use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;
use work::Worker;

/// What the threads have done.
struct Tally {
    report: Option<Report>,
    status: Status,
    ok: usize,
    failed: usize,
    /// Those that an earlier run has done.
    kept: usize,
    bytes: u64,
    /// Why no more can be written.
    trouble: Option<io::Error>,
}

pub(super) fn run(batch: &Batch, messages: Messages, out: &mut dyn Write) -> Outcome {
    let began = Instant::now();
    check_flags(&batch.reading)?;
    let all = inputs::collect(batch)?;
    let is_mine = |&(index, _): &(usize, &Job)| batch.shard.is_none_or(|shard| shard.has(index));
    let jobs: Vec<&Job> = all.iter().enumerate().filter(is_mine).map(|(_, job)| job).collect();
    let report = batch.out.as_deref().map(|folder| Report::open(folder, batch.shard)).transpose()?;
    let tally =
        Mutex::new(Tally { report, status: Status::Success, ok: 0, failed: 0, kept: 0, bytes: 0, trouble: None });
    let (worker, bar, next) = (Worker::new(batch)?, ProgressBar::new(jobs.len()), AtomicUsize::new(0));
    // One loop for each thread, so that no more files are open than there are threads.
    let work = || {
        while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
            if let Err(error) = take(job, &worker, &tally, |outcome| {
                bar.suspend(|| conclude(outcome.map(|errors| messages.show(&errors)), messages))
            }) {
                lock(&tally).trouble = Some(error);
                next.store(jobs.len(), Ordering::Relaxed);
            }
            bar.advance();
        }
    };
    prepare_for_many(&batch.reading, &batch.inputs, jobs.len());
    rayon::in_place_scope(|scope| {
        (1..rayon::current_num_threads().min(jobs.len())).for_each(|_| scope.spawn(|_| work()));
        work();
    });
    bar.finish();
    let mut tally = tally.into_inner().unwrap_or_else(PoisonError::into_inner);
    tally.trouble.take().map_or(Ok(()), Err)?;
    tally.report.take().map_or(Ok(()), |report| report.finish(&all))?;
    match batch.stats {
        Some(format) => worker.totals().write(&batch.reading, format, began.elapsed(), out)?,
        None => writeln!(out, "{}", tally.summary(began))?,
    }
    Ok(tally.status)
}

fn lock(tally: &Mutex<Tally>) -> std::sync::MutexGuard<'_, Tally> {
    tally.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does one job, unless its result is there already. `show` tells the user of its errors.
fn take(job: &Job, worker: &Worker<'_>, tally: &Mutex<Tally>, show: impl Fn(work::Errors) -> Status) -> io::Result<()> {
    let earlier = lock(tally).report.as_mut().map(|report| report.record(job.id)).transpose()?.flatten();
    if earlier.is_some_and(|record| worker.is_current(job, &record)) {
        lock(tally).kept += 1;
        return Ok(());
    }
    let (record, errors) = worker.work(job)?;
    let status = if errors.as_ref().is_ok_and(Vec::is_empty) { Status::Success } else { show(errors) };
    let tally = &mut *lock(tally);
    tally.status = tally.status.max(status);
    *(if status == Status::Success { &mut tally.ok } else { &mut tally.failed }) += 1;
    tally.bytes += record["bytes"].as_u64().unwrap_or(0);
    tally.report.as_mut().map_or(Ok(()), |report| report.add(job.id, &record))
}

impl Tally {
    fn summary(&self, began: Instant) -> String {
        let Self { ok, failed, kept, .. } = *self;
        let (all, megabytes, seconds) = (ok + failed + kept, self.bytes as f64 / 1e6, began.elapsed().as_secs_f64());
        let earlier = if kept > 0 { format!(" ({kept} already done)") } else { String::new() };
        let files = if all == 1 { "file" } else { "files" };
        format!("{all} {files}: {} ok{earlier}, {failed} failed; {megabytes:.1} MB in {seconds:.2} s", ok + kept)
    }
}
