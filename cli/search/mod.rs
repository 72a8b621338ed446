//! `search`: the matches of a pattern in many files, shown or rewritten.

mod listing;

use crate::arguments::{Listing, Query};
use crate::jobs::{self, Job};
use crate::messages::{Messages, conclude};
use crate::output::keep_input;
use crate::sarif::{self, Sarif, Texts};
use crate::session::{self, Session, check_flags, prepare_for_many, preprocessor};
use crate::status::{Outcome, Status, Stop};
use rayon::prelude::*;
use secateur::unstable::forests::MAGIC;
use secateur::unstable::searches;
use secateur::unstable::sources::Input;
use secateur::{Diagnostic, Error, Match, Search, Searched};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::Write;
use std::path::{Path, PathBuf};

/// How many files each thread searches before their matches are shown.
const FILES_AT_ONCE: usize = 256;

fn search(query: &Query) -> Result<Search, Error> {
    let mut search = match &query.reading.grammar[..] {
        [] => Search::new(&query.pattern)?,
        modules => Search::in_grammar(&session::grammar(&query.reading, modules)?.0, &query.pattern)?,
    };
    search = query.types.iter().try_fold(search, |search, (hole, name)| search.of_type(hole, name))?;
    search = query.expressions.iter().try_fold(search, |search, (hole, text)| search.matching(hole, text))?;
    search = query.inside.iter().try_fold(search, |search, text| search.inside(text))?;
    search = query.not_inside.iter().try_fold(search, |search, text| search.not_inside(text))?;
    for (hole, path, (line, column)) in &query.declarations {
        search = search.refers_to(hole.as_deref(), path, *line, *column)?;
    }
    query.template.iter().try_fold(search.expanded(query.is_expanded), |search, text| search.rewrite(text))
}

/// With `-p`, a folder stands only for the files that the database lists.
fn under(query: &Query, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let database = crate::choice::database(&query.reading)?;
    let mut all = searches::sources_under(folder, query.reading.preprocessing.is_partial, !query.ignores_nothing);
    all.retain(|path| database.as_ref().is_none_or(|own| own.entry(path).is_ok()));
    Ok(all)
}

fn in_file(query: &Query, search: &Search, job: &Job) -> Result<Searched, Stop> {
    let session = Session::for_job(&query.reading, job)?;
    let input = session.input(&job.path)?;
    if input.bytes.starts_with(MAGIC) {
        return Ok(session.resolve(&job.path, &session.options.clone().facts(true))?.search(search)?);
    }
    Ok(searches::in_file(search, preprocessor(&query.reading), &session.grammar, input, session.choice.is_open)?)
}

/// What has been found so far.
struct Findings<'f> {
    query: &'f Query,
    messages: Messages,
    status: Status,
    /// The matches that wait to be shown, by the real paths of their files.
    waiting: BTreeMap<PathBuf, Vec<Match>>,
    /// The files that have been shown.
    shown: HashSet<PathBuf>,
    /// In a partial reading, the first error of each file in which one may hide a match.
    unparsed: Vec<Diagnostic>,
    sarif: Sarif,
}

pub(super) fn run(query: &Query, messages: Messages, out: &mut dyn Write) -> Outcome {
    let (reading, search) = (&query.reading, search(query)?);
    check_flags(reading)?;
    let jobs = jobs::collect(reading, &query.inputs, |folder| under(query, folder))?;
    query.sarif.iter().try_for_each(|sarif| jobs.iter().try_for_each(|job| keep_input(&job.path, sarif)))?;
    prepare_for_many(reading, &query.inputs, jobs.len());
    let (waiting, shown, unparsed, sarif) = Default::default();
    let mut findings = Findings { query, messages, status: Status::Success, waiting, shown, unparsed, sarif };
    let mut printer = listing::Printer::new(query, out);
    for some in jobs.chunks(FILES_AT_ONCE * rayon::current_num_threads()) {
        let results: Vec<_> = some.par_iter().with_max_len(1).map(|job| in_file(query, &search, job)).collect();
        some.iter().zip(results).for_each(|(job, result)| findings.add(&job.path, result));
        // A header's matches come from all the files that include it, and no file changes while another is read.
        if reading.preprocessing.is_partial && query.template.is_none() {
            findings.show(&mut printer)?;
        }
    }
    if query.template.is_some() {
        findings.rewrite(&search, &jobs, &mut printer)?;
    }
    findings.show(&mut printer)?;
    findings.finish()
}

impl Findings<'_> {
    fn add(&mut self, path: &Path, result: Result<Searched, Stop>) {
        let errors = result.map(|Searched { matches, mut errors, .. }| {
            for (path, own) in searches::by_file(matches).into_iter().filter(|own| !self.shown.contains(&own.0)) {
                let all = self.waiting.entry(path).or_default();
                all.extend(own);
                searches::sort(all);
            }
            if self.query.reading.preprocessing.is_partial {
                self.unparsed.extend(errors.drain(..).next());
            }
            errors
        });
        if self.query.sarif.is_some() {
            self.sarif.add(sarif::of_file(path, &errors, self.messages.limit));
        }
        self.fail_unless(conclude(errors.map(|errors| self.messages.show(&errors)), self.messages) == Status::Success);
    }

    /// As in grep, the status 1 says only that nothing matches.
    fn fail_unless(&mut self, is_well: bool) {
        self.status = if is_well { self.status } else { Status::Trouble };
    }

    fn show(&mut self, printer: &mut listing::Printer<'_>) -> Result<(), Stop> {
        for (path, matches) in std::mem::take(&mut self.waiting) {
            self.shown.insert(path);
            if self.query.sarif.is_some() {
                let mut texts = Texts::default();
                self.sarif.add(matches.iter().map(|own| texts.of_match(own, &self.query.pattern)));
            }
            let is_plain = self.query.listing == Listing::Lines;
            if !(is_plain && (self.query.template.is_some() || self.query.sarif.as_deref() == Some(Path::new("-")))) {
                printer.file(&matches)?;
            }
        }
        Ok(printer.flush()?)
    }

    fn rewrite(&mut self, search: &Search, jobs: &[Job], printer: &mut listing::Printer<'_>) -> Result<(), Stop> {
        let (mut changes, mut files) = (0, 0);
        let (query, jobs) = (self.query, HashMap::<&Path, &Job>::from_iter(jobs.iter().map(|job| (&*job.path, job))));
        let errors = |path: &Path, bytes| {
            let session = Session::for_job(&query.reading, jobs.get(path)?).ok()?;
            let input = Input { bytes, ..session.input(path).ok()? };
            Some(searches::count_errors(preprocessor(&query.reading), &session.grammar, input))
        };
        let all: Vec<_> = self
            .waiting
            .values()
            .collect::<Vec<_>>()
            .par_iter()
            .map(|own| searches::rewrite(search, own, &errors))
            .collect();
        for result in all {
            let outcome = result.map_err(Stop::from).and_then(|rewrites| {
                let mut status = Status::Success;
                for own in rewrites {
                    status = status.max(self.messages.show(own.diagnostics()));
                    if self.query.writes {
                        own.write()?;
                        (changes, files) = (changes + own.count(), files + usize::from(own.count() > 0));
                    } else if self.query.listing == Listing::Lines {
                        printer.diff(&own.diff())?;
                    }
                }
                Ok(status)
            });
            match outcome {
                Err(Stop::Output(error)) => return Err(error.into()),
                other => self.fail_unless(conclude(other, self.messages) == Status::Success),
            }
        }
        if self.query.writes {
            let counted =
                |count: usize, one: &str, many: &str| format!("{count} {}", if count == 1 { one } else { many });
            self.messages.note(&format!(
                "rewrote {} in {}",
                counted(changes, "match", "matches"),
                counted(files, "file", "files")
            ));
        }
        Ok(())
    }

    fn finish(self) -> Outcome {
        if let Some(first) = self.unparsed.first() {
            let files = if self.unparsed.len() == 1 {
                "1 file has".to_owned()
            } else {
                format!("{} files have", self.unparsed.len())
            };
            self.messages.note(&format!(
                "{files} text that could not be parsed and may hide a match; the first is at {}",
                first.location
            ));
        }
        self.sarif.write(self.query.sarif.as_deref())?;
        Ok(self.status.max(if self.shown.is_empty() { Status::Rejected } else { Status::Success }))
    }
}
