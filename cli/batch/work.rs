//! One file of a batch: its result and its record.

use super::inputs::Job;
use super::stamps::{self, Stamps, stamp};
use crate::arguments::{Batch, Emit, Reading};
use crate::choice::Choice;
use crate::forest;
use crate::messages::all_diagnostics;
use crate::output::write_through;
use crate::session::{self, Session};
use crate::statistics::Totals;
use crate::status::Stop;
use secateur::unstable::sources::{Language, dependencies, language_of};
use secateur::unstable::units::{Format, statistics, write_facts, write_tree};
use secateur::{Diagnostic, Error, Options, Source};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;
use xxhash_rust::xxh3::xxh3_64;

/// How many characters of an input's name go into that of its result.
const NAME_CHARACTERS: usize = 50;

/// A file's warnings and errors, or what has stopped the work on it.
pub(super) type Errors = Result<Vec<Diagnostic>, Stop>;

pub(super) struct Worker<'w> {
    batch: &'w Batch,
    /// A hash of all that bears on every result.
    setting: u64,
    stamps: Stamps,
    totals: Mutex<Totals>,
}

impl<'w> Worker<'w> {
    pub(super) fn new(batch: &'w Batch) -> Result<Self, Error> {
        let Batch { reading, emit, format, only, macros, .. } = batch;
        let Reading { grammar, std, start, preprocessing, .. } = reading;
        let modules = if grammar.is_empty() { 0 } else { session::grammar(reading, grammar)?.1 };
        let (version, compiler) = (env!("CARGO_PKG_VERSION"), std::env::var_os("CC"));
        let all = format!(
            "{:?}",
            (version, compiler, grammar, modules, std, start, preprocessing, emit, format, only, macros)
        );
        Ok(Self { batch, setting: xxh3_64(all.as_bytes()), stamps: Stamps::default(), totals: Mutex::default() })
    }

    /// The counts and times of the files that it has resolved.
    pub(super) fn totals(&self) -> MutexGuard<'_, Totals> {
        self.totals.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether a record is that of a success with the files and the flags as they are now.
    pub(super) fn is_current(&self, job: &Job, record: &Value) -> bool {
        let stamp = self.stamps.of_record(stamp(self.setting, &job.path), record);
        let output = self.output(job).zip(self.batch.out.as_ref()).map(|(name, folder)| folder.join(name));
        record["status"] == "ok" && record["stamp"] == hex(stamp) && output.is_none_or(|output| output.is_file())
    }

    /// The name of a job's result.
    fn output(&self, job: &Job) -> Option<String> {
        let ending = match (self.batch.emit?, self.batch.format) {
            (Emit::Facts, _) => "facts.jsonl",
            (Emit::Forest, _) => "forest",
            (Emit::Tree, Format::Tree) => "tree",
            (Emit::Tree, Format::Json) => "tree.json",
            (Emit::Tree, Format::Dot) => "dot",
        };
        let base = job.path.file_name().unwrap_or_default().to_string_lossy();
        let plain = |each: char| if each.is_alphanumeric() || "._+-".contains(each) { each } else { '_' };
        let base: String = base.trim_start_matches(['.', '-']).chars().take(NAME_CHARACTERS).map(plain).collect();
        Some(format!("{base}.{}.{ending}", hex(job.id)))
    }

    /// Fails only if a result cannot be written.
    pub(super) fn work(&self, job: &Job) -> io::Result<(Value, Errors)> {
        let began = Instant::now();
        let mut record = json!({ "file": job.path.to_string_lossy(), "id": hex(job.id) });
        let errors = match self.resolve(job, &mut record) {
            Err(Stop::Output(error)) => return Err(error),
            errors => errors,
        };
        let count = |all: &[Diagnostic]| {
            let errors = || all.iter().filter(|own| own.is_error);
            (errors().count(), errors().next().map(Diagnostic::to_string))
        };
        let (status, (count, message)) = match &errors {
            Ok(errors) if count(errors).0 == 0 => ("ok", (0, None)),
            Ok(errors) if record["remaining"] == count(errors).0 => ("ambiguous", count(errors)),
            Ok(errors) => ("errors", count(errors)),
            Err(Stop::Error(Error::Preprocessor(errors))) => ("preprocessor", count(errors)),
            Err(Stop::Error(error @ (Error::Read(..) | Error::Forest(_)))) => {
                ("unreadable", (1, Some(error.to_string())))
            }
            Err(Stop::Error(error)) => ("refused", (1, Some(error.to_string()))),
            Err(Stop::Output(_)) => unreachable!("that has ended the work"),
        };
        if let Some((name, folder)) = self.output(job).zip(self.batch.out.as_ref()).filter(|_| errors.is_err()) {
            // The result of an earlier run is no longer true.
            _ = std::fs::remove_file(folder.join(name));
        }
        (record["status"], record["errors"]) = (json!(status), json!(count));
        message.into_iter().for_each(|message| record["message"] = json!(message));
        record["time_ms"] = json!(began.elapsed().as_micros() as f64 / 1000.0);
        Ok((record, errors))
    }

    fn resolve(&self, job: &Job, record: &mut Value) -> Errors {
        let (reading, own) = (&self.batch.reading, stamp(self.setting, &job.path));
        // In a project with both languages, `--std` is for the files of its own.
        let flags = job.entry.as_ref().and_then(|entry| entry.flags.as_deref().ok());
        let language = language_of(&job.path, flags.unwrap_or(&reading.preprocessing.flags), None);
        let is_own =
            |std: &&str| !reading.grammar.is_empty() || language.is_none_or(|own| own == Language::of_dialect(std));
        let std = reading.std.as_deref().filter(is_own);
        let session = Session::chosen(reading, Choice::with(reading, &job.path, job.entry.as_ref(), std)?)?;
        let describe = |record: &mut Value, source: &Source| {
            if self.batch.out.is_some() {
                stamps::list(dependencies(source), record);
                record["stamp"] = json!(hex(self.stamps.of_record(own, record)));
            }
            record["bytes"] = json!(source.text().len());
        };
        if self.batch.emit == Some(Emit::Forest) {
            let source = session.read(&job.path)?;
            describe(record, &source);
            let (warnings, saved) = (source.warnings().to_vec(), forest::of(&session, source)?);
            record["tokens"] = json!(saved.tokens);
            self.write(job, record, |out| out.write_all(&saved.bytes))?;
            return Ok([warnings, saved.errors].concat());
        }
        let has_facts = self.batch.emit == Some(Emit::Facts);
        let options = session.options.clone().facts(has_facts).macros(self.batch.macros);
        let options = self.batch.only.into_iter().fold(options, Options::only);
        let unit = session.resolve(&job.path, &options)?;
        describe(record, unit.source());
        let counts = statistics(&unit);
        self.totals().add(&Totals::of(&unit));
        record["tokens"] = json!(counts.tokens);
        (record["ambiguities"], record["remaining"]) = (json!(counts.ambiguities), json!(counts.remaining));
        if has_facts {
            record["facts"] = json!(unit.facts().len());
            self.write(job, record, |out| write_facts(&unit, out))?;
        } else {
            self.write(job, record, |out| write_tree(&unit, self.batch.format, self.batch.only, out))?;
        }
        Ok(all_diagnostics(&unit))
    }

    fn write(
        &self,
        job: &Job,
        record: &mut Value,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let Some((name, folder)) = self.output(job).zip(self.batch.out.as_ref()) else { return Ok(()) };
        write_through(&folder.join(format!(".{}.partial", hex(job.id))), &folder.join(&name), write)?;
        record["output"] = json!(name);
        Ok(())
    }
}

fn hex(hash: u64) -> String {
    format!("{hash:016x}")
}
