//! `--stats`

use crate::arguments::StatisticsFormat;
use secateur::Unit;
use secateur::unstable::units::{Statistics, statistics};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::time::Duration;

const COUNTS: [&str; 11] = [
    "files",
    "bytes",
    "tokens",
    "deferred",
    "ambiguities",
    "remaining",
    "errors",
    "tree_bytes",
    "reused_preprocess",
    "reused_parse",
    "reused_prune",
];
const TIMES: [&str; 4] = ["preprocess_ms", "lex_ms", "parse_ms", "evaluate_ms"];

/// Counts and times, summed over files.
#[derive(Debug, Default)]
pub(super) struct Totals {
    counts: [usize; COUNTS.len()],
    times: [Duration; TIMES.len()],
    /// The most that the stores have held after a file.
    stored: usize,
}

impl Totals {
    pub(super) fn of(unit: &Unit<'_>) -> Self {
        let Statistics {
            tokens,
            deferred,
            ambiguities,
            remaining,
            errors,
            tree_bytes,
            reused: [preprocessed, parsed, pruned],
            preprocess,
            lex,
            parse,
            evaluate,
        } = statistics(unit);
        let bytes = unit.source().text().len();
        Self {
            counts: [
                1,
                bytes,
                tokens,
                deferred,
                ambiguities,
                remaining,
                errors,
                tree_bytes,
                preprocessed,
                parsed,
                pruned,
            ],
            times: [preprocess, lex, parse, evaluate],
            stored: crate::session::stored_bytes(),
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.counts.iter_mut().zip(other.counts).for_each(|(sum, count)| *sum += count);
        self.times.iter_mut().zip(other.times).for_each(|(sum, time)| *sum += time);
        self.stored = self.stored.max(other.stored);
    }

    pub(super) fn to_json(&self) -> Value {
        json!([self.counts, self.times.map(|time| time.as_nanos() as u64), self.stored])
    }

    pub(super) fn from_json(value: &Value) -> Self {
        let (counts, times, stored): (_, [u64; TIMES.len()], _) =
            serde_json::from_value(value.clone()).unwrap_or_default();
        Self { counts, times: times.map(Duration::from_nanos), stored }
    }

    pub(super) fn write(&self, format: StatisticsFormat, total: Duration, out: &mut dyn Write) -> io::Result<()> {
        let counts = COUNTS.into_iter().zip(self.counts.map(|count| json!(count)));
        let times = TIMES
            .into_iter()
            .zip(self.times)
            .chain([("total_ms", total)])
            .map(|(name, time)| (name, json!(time.as_micros() as f64 / 1000.0)));
        let stored = ("store_bytes", json!(self.stored));
        write_figures(counts.chain([stored]).chain(times), matches!(format, StatisticsFormat::Json), out)
    }
}

/// Writes named numbers as one JSON object, or as a table.
pub(super) fn write_figures(
    figures: impl Iterator<Item = (&'static str, Value)>,
    as_json: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    if as_json {
        return writeln!(out, "{}", Value::Object(figures.map(|(name, value)| (name.to_owned(), value)).collect()));
    }
    figures
        .into_iter()
        .try_for_each(|(name, value)| writeln!(out, "{name} {:>1$}", value.to_string(), 27 - name.len().min(27)))
}
