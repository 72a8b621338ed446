//! `batch`: many files on one pool of threads, with a result for each and a report.

mod progress;
mod report;
mod stamps;
mod work;

use crate::arguments::Batch;
use crate::isolation::{self, Work};
use crate::jobs::{self, Job};
use crate::messages::Messages;
use crate::output::keep_input;
use crate::session::{check_flags, prepare_for_many};
use crate::status::{Outcome, Status};
use crate::verdict::Verdicts;
use progress::ProgressBar;
use report::Report;
use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;
use work::Worker;

/// How many files have come to each end.
#[derive(Default)]
struct Tally {
    ok: usize,
    failed: usize,
    /// Those that an earlier run has done.
    kept: usize,
    bytes: u64,
}

pub(super) fn run(batch: &Batch, messages: Messages, out: &mut dyn Write) -> Outcome {
    let (began, reading) = (Instant::now(), &batch.reading);
    check_flags(reading)?;
    let results = batch.out.as_ref().and_then(|out| out.canonicalize().ok());
    let all =
        jobs::collect(reading, &batch.inputs, |folder| crate::folders::under(reading, folder, results.as_deref()))?;
    let inputs = || batch.inputs.iter().chain(all.iter().map(|job| &job.path));
    batch.sarif.iter().try_for_each(|sarif| inputs().try_for_each(|input| keep_input(input, sarif)))?;
    let mut report = batch.out.as_deref().map(|folder| Report::open(folder, batch.shard)).transpose()?;
    let (worker, mut tally, mut verdicts) = (Worker::new(batch, messages)?, Tally::default(), Verdicts::new());
    let mut wanted = Vec::new();
    for (index, job) in all.iter().enumerate().filter(|own| batch.shard.is_none_or(|shard| shard.has(own.0))) {
        if is_done(job, &worker, report.as_mut())? { tally.kept += 1 } else { wanted.push(index) }
    }
    let (report, bar) = (RefCell::new(report), ProgressBar::new(wanted.len()));
    let prepare = |count| {
        // A child must not keep the report locked after its parent is killed.
        drop(cfg!(unix).then(|| report.take()));
        prepare_for_many(reading, &batch.inputs, count);
    };
    let done = isolation::run(
        wanted,
        &Work { prepare: &prepare, run: &|index| worker.work(&all[index]) },
        &mut |index, result| {
            let result = result.unwrap_or_else(|why| worker.crashed(&all[index], &why));
            result["trouble"].as_str().map_or(Ok(()), |why| Err(io::Error::other(why)))?;
            let is_silent = result["verdict"]["text"] == "";
            let mut add = || verdicts.add(&result["verdict"]);
            let status = if is_silent { add() } else { bar.suspend(add) };
            *(if status == Status::Success { &mut tally.ok } else { &mut tally.failed }) += 1;
            tally.bytes += result["record"]["bytes"].as_u64().unwrap_or(0);
            bar.advance();
            report.borrow_mut().as_mut().map_or(Ok(()), |report| report.add(all[index].id, &result["record"]))
        },
    );
    bar.finish();
    done?;
    report.take().map_or(Ok(()), |report| report.finish(&all))?;
    verdicts.sarif.write(batch.sarif.as_deref())?;
    match batch.stats {
        Some(format) => verdicts.totals.write(format, began.elapsed(), out)?,
        None if batch.sarif.as_deref() == Some(Path::new("-")) => {}
        None => writeln!(out, "{}", tally.summary(began))?,
    }
    Ok(verdicts.status)
}

/// Whether a job's result is there already.
fn is_done(job: &Job, worker: &Worker<'_>, report: Option<&mut Report>) -> io::Result<bool> {
    let earlier = report.map(|report| report.record(job.id)).transpose()?.flatten();
    Ok(earlier.is_some_and(|record| worker.is_current(job, &record)))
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
