//! What the tests of a language do with their files.

use crate::support::{Run, secateur};
use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;

/// Runs a command on a file as it is, with no preprocessor.
pub fn on_file(command: &[&str], dialect: &str, path: &Path) -> Run {
    secateur(&[command, &["--no-cpp", "--check-invariants", "--std", dialect, path.to_str().unwrap()]].concat(), "")
}

/// The text with every decision made visible, and then the facts of each line.
pub fn reading(flags: &[&str], dialect: &str, path: &Path) -> String {
    let mut text = on_file(&[&["print", "--explicit"], flags].concat(), dialect, path).output();
    let (source, mut last) = (std::fs::read_to_string(path).unwrap(), 0);
    for fact in on_file(&[&["facts"], flags].concat(), dialect, path).output().lines() {
        let fact: serde_json::Value = serde_json::from_str(fact).unwrap();
        let line = fact["line"].as_u64().unwrap();
        if std::mem::replace(&mut last, line) != line {
            write!(text, "\n{line}:").unwrap();
        }
        write!(text, " {}", fact["kind"].as_str().unwrap()).unwrap();
        if let Some(name) = fact["name"].as_str() {
            write!(text, "({name})").unwrap();
        }
        if let Some(target) = fact["target"].as_u64() {
            write!(text, "^{}", source[..target as usize].matches('\n').count() + 1).unwrap();
        }
    }
    text
}

/// Asserts that the lines marked `/* error */` have errors and no other has. Gives them, as JSON Lines.
pub fn marked_errors(dialect: &str, path: &Path) -> String {
    let source = std::fs::read_to_string(path).unwrap();
    let marked = (1..).zip(source.lines()).filter(|(_, line)| line.contains("/* error */"));
    let errors = on_file(&["check", "--message-format=json"], dialect, path).rejection();
    let line = |error: &str| serde_json::from_str::<serde_json::Value>(error).unwrap()["line"].as_u64().unwrap();
    assert_eq!(errors.lines().map(line).collect::<BTreeSet<_>>(), marked.map(|(number, _)| number).collect());
    errors
}
