//! One file of a batch: its result and its record.

use super::stamps::{self, Stamps, stamp};
use crate::arguments::{Batch, Emit, Reading};
use crate::jobs::Job;
use crate::messages::Messages;
use crate::output::write_through;
use crate::session::{self, Session};
use crate::statistics::Totals;
use crate::status::Stop;
use crate::{forest, verdict};
use secateur::unstable::sources::{dependencies, has_types, is_binary_error};
use secateur::unstable::units::{Format, statistics, write_facts, write_tree};
use secateur::{Diagnostic, Error, Options, Source};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::time::Instant;
use xxhash_rust::xxh3::xxh3_64;

/// How many characters of an input's name go into that of its result.
const NAME_CHARACTERS: usize = 50;

/// A file's warnings and errors, or what has stopped the work on it.
type Errors = Result<Vec<Diagnostic>, Stop>;

pub(super) struct Worker<'w> {
    batch: &'w Batch,
    /// A hash of all that bears on every result.
    setting: u64,
    stamps: Stamps,
    messages: Messages,
}

impl<'w> Worker<'w> {
    pub(super) fn new(batch: &'w Batch, messages: Messages) -> Result<Self, Error> {
        let Batch { reading, emit, format, only, macros, .. } = batch;
        let Reading { grammar, std, start, preprocessing, has_types, .. } = reading;
        let modules = if grammar.is_empty() { 0 } else { session::grammar(reading, grammar)?.1 };
        let (version, compiler) = (env!("CARGO_PKG_VERSION"), std::env::var_os("CC"));
        let all = format!(
            "{:?}",
            (version, compiler, grammar, modules, std, start, preprocessing, emit, format, only, macros, has_types)
        );
        Ok(Self { batch, setting: xxh3_64(all.as_bytes()), stamps: Stamps::default(), messages })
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

    /// Gives the job's `record` and its `verdict`; or if its result cannot be written, the `trouble`.
    pub(super) fn work(&self, job: &Job) -> Value {
        self.conclude(job, |record, totals| self.resolve(job, record, totals))
    }

    /// The same for a job whose process has died.
    pub(super) fn crashed(&self, job: &Job, why: &str) -> Value {
        self.batch.out.iter().for_each(|folder| _ = std::fs::remove_file(folder.join(draft_name(job))));
        let mut result = self.conclude(job, |_, _| Err(verdict::crash(&job.path, why)));
        result["record"]["status"] = json!("crashed");
        result
    }

    fn conclude(&self, job: &Job, resolve: impl FnOnce(&mut Value, &mut Totals) -> Errors) -> Value {
        let (began, mut totals) = (Instant::now(), Totals::default());
        let mut record = json!({ "file": job.path.to_string_lossy(), "id": hex(job.id) });
        let errors = match resolve(&mut record, &mut totals) {
            Err(Stop::Output(error)) => return json!({ "trouble": error.to_string() }),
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
            Err(Stop::Error(Error::Preprocessor(errors))) if errors.iter().any(is_binary_error) => {
                ("errors", count(errors))
            }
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
        json!({ "record": record, "verdict": verdict::new(&job.path, errors, &totals, self.messages, self.batch.sarif.is_some()) })
    }

    fn resolve(&self, job: &Job, record: &mut Value, totals: &mut Totals) -> Errors {
        let (reading, own) = (&self.batch.reading, stamp(self.setting, &job.path));
        let session = Session::for_job(reading, job)?;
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
        let options = options.types(reading.has_types && has_types(&session.grammar));
        let options = self.batch.only.into_iter().fold(options, Options::only);
        let unit = session.resolve(&job.path, &options)?;
        describe(record, unit.source());
        let counts = statistics(&unit);
        *totals = Totals::of(&unit);
        record["tokens"] = json!(counts.tokens);
        (record["ambiguities"], record["remaining"]) = (json!(counts.ambiguities), json!(counts.remaining));
        if has_facts {
            record["facts"] = json!(unit.facts().len());
            self.write(job, record, |out| write_facts(&unit, out))?;
        } else {
            self.write(job, record, |out| write_tree(&unit, self.batch.format, self.batch.only, out))?;
        }
        Ok(self.messages.diagnostics(&unit))
    }

    fn write(
        &self,
        job: &Job,
        record: &mut Value,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let Some((name, folder)) = self.output(job).zip(self.batch.out.as_ref()) else { return Ok(()) };
        write_through(&folder.join(draft_name(job)), &folder.join(&name), write)?;
        record["output"] = json!(name);
        Ok(())
    }
}

fn draft_name(job: &Job) -> String {
    format!(".{}.partial", hex(job.id))
}

fn hex(hash: u64) -> String {
    format!("{hash:016x}")
}
