//! Reports in SARIF 2.1.0, which code scanning services read.

use crate::output::write_whole;
use crate::status::Stop;
use secateur::unstable::searches::path_from_here;
use secateur::{Diagnostic, Error, Location, Match, Source};
use serde_json::{Value, json};
use std::collections::{HashMap, HashSet};
use std::io;
use std::path::Path;

const RULES: [(&str, &str); 4] = [
    ("error", "The text has an error, or more than one reading."),
    ("warning", "The preprocessor warns of something."),
    ("unread", "The file could not be read to its end."),
    ("match", "The code matches the pattern of a search."),
];

/// The results of a run, each once.
#[derive(Default)]
pub(super) struct Sarif {
    results: Vec<Value>,
    seen: HashSet<String>,
}

/// The lines of the files that results are in. SARIF counts columns in characters, and a [`Location`] in bytes.
#[derive(Default)]
pub(super) struct Texts(HashMap<String, Vec<Vec<u8>>>);

/// A relative path stays relative.
fn uri(path: &Path) -> String {
    let path = path_from_here(path);
    let escape = |&byte: &u8| match byte {
        b'\\' if cfg!(windows) => "/".to_owned(),
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let text: String = path.as_os_str().as_encoded_bytes().iter().map(escape).collect();
    if path.is_absolute() { format!("file:///{}", text.trim_start_matches('/')) } else { text }
}

/// In a message, brackets would begin a link, and braces a placeholder.
fn message(text: &str) -> Value {
    let text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

impl Texts {
    fn column(&mut self, file: &str, line: u32, column: u32) -> usize {
        let read = || Source::read(Some(Path::new(file)).filter(|own| own.is_file())?).ok();
        let lines = || {
            read().map(|own| own.text().split(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect()).unwrap_or_default()
        };
        let line = self.0.entry(file.to_owned()).or_insert_with(lines).get((line as usize).wrapping_sub(1));
        let before = line.and_then(|own| str::from_utf8(own.get(..(column as usize).saturating_sub(1))?).ok());
        before.map_or(column.max(1) as usize, |own| own.chars().count() + 1)
    }

    fn location(&mut self, at: &Location) -> Value {
        let mut region =
            json!({ "startLine": at.line.max(1), "startColumn": self.column(&at.file, at.line, at.column) });
        if (at.end_line, at.end_column) > (at.line, at.column) {
            (region["endLine"], region["endColumn"]) =
                (json!(at.end_line.max(1)), json!(self.column(&at.file, at.end_line, at.end_column)));
        }
        json!({ "physicalLocation": { "artifactLocation": { "uri": uri(at.file.as_ref()) }, "region": region } })
    }

    pub(super) fn of_diagnostic(&mut self, own: &Diagnostic) -> Value {
        let level = if own.is_error { "error" } else { "warning" };
        let note = |(id, note): (usize, &secateur::Note)| {
            let mut related = note.location.as_ref().map_or(json!({}), |at| self.location(at));
            (related["id"], related["message"]) = (json!(id), message(&note.message));
            related
        };
        let related: Vec<Value> = own.notes.iter().enumerate().map(note).collect();
        let locations = [self.location(&own.location)];
        json!({ "ruleId": level, "level": level, "message": message(&own.message), "locations": locations, "relatedLocations": related })
    }

    pub(super) fn of_match(&mut self, found: &Match, pattern: &str) -> Value {
        let mut location = self.location(&found.location());
        location["physicalLocation"]["region"]["snippet"] = json!({ "text": found.text() });
        json!({ "ruleId": "match", "level": "warning", "message": message(&format!("this matches `{pattern}`")), "locations": [location] })
    }
}

/// The results for the first `limit` diagnostics of a file, or for what has stopped the work on it.
pub(super) fn of_file(path: &Path, errors: &Result<Vec<Diagnostic>, Stop>, limit: usize) -> Vec<Value> {
    let why = match errors {
        Ok(all) | Err(Stop::Error(Error::Grammar(all) | Error::Preprocessor(all))) => {
            let mut texts = Texts::default();
            return all.iter().take(limit).map(|own| texts.of_diagnostic(own)).collect();
        }
        Err(Stop::Error(error)) => error.to_string(),
        Err(Stop::Output(error)) => error.to_string(),
    };
    let location = json!({ "physicalLocation": { "artifactLocation": { "uri": uri(path) } } });
    vec![json!({ "ruleId": "unread", "level": "error", "message": message(&why), "locations": [location] })]
}

impl Sarif {
    pub(super) fn add(&mut self, results: impl IntoIterator<Item = Value>) {
        self.results.extend(results.into_iter().filter(|own| self.seen.insert(own.to_string())));
    }

    /// Writes the report, if there is a path for it.
    pub(super) fn write(mut self, path: Option<&Path>) -> io::Result<()> {
        let Some(path) = path else { return Ok(()) };
        self.results.sort_by_cached_key(|own| {
            let at = &own["locations"][0]["physicalLocation"];
            (
                at["artifactLocation"]["uri"].to_string(),
                at["region"]["startLine"].as_u64(),
                at["region"]["startColumn"].as_u64(),
            )
        });
        let rules = RULES.map(|(id, text)| json!({ "id": id, "shortDescription": { "text": text } }));
        let driver = json!({ "name": "secateur", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
        let run = json!({ "tool": { "driver": driver }, "columnKind": "unicodeCodePoints", "results": self.results });
        let log =
            json!({ "$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run] });
        write_whole(path, |out| writeln!(out, "{log:#}"))
    }
}
