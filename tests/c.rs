//! The C grammar. To add a test, add a file under `tests/c` and review its snapshot with `cargo insta review`.

mod support;

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;
use support::{Run, run, secateur};

fn on_file(command: &[&str], path: &Path) -> Run {
    let dialect = if path.parent().unwrap().ends_with("c23") { "--std=gnu23" } else { "--std=gnu17" };
    secateur(&[command, &["--no-cpp", "--check-invariants", dialect, path.to_str().unwrap()]].concat(), "")
}

/// The text with every decision made visible, and then the facts of each line.
fn reading(path: &Path) -> String {
    let mut text = on_file(&["print", "--explicit"], path).output();
    let (source, mut last) = (std::fs::read_to_string(path).unwrap(), 0);
    for fact in on_file(&["facts"], path).output().lines() {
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

#[test]
fn valid_files_are_read_as_their_snapshots_say() {
    insta::glob!("c/{accept,c23}/*.c", |path| insta::assert_snapshot!("reading", reading(path), ""));
}

#[test]
fn invalid_files_have_an_error_on_each_marked_line_and_no_other() {
    insta::glob!("c/reject/*.c", |path| {
        let source = std::fs::read_to_string(path).unwrap();
        let marked = (1..).zip(source.lines()).filter(|(_, line)| line.contains("/* error */"));
        let errors = on_file(&["check", "--message-format=json"], path).rejection();
        let line = |error: &str| serde_json::from_str::<serde_json::Value>(error).unwrap()["line"].as_u64().unwrap();
        assert_eq!(errors.lines().map(line).collect::<BTreeSet<_>>(), marked.map(|(number, _)| number).collect());
    });
}

#[test]
fn the_dialect_decides_which_words_are_keywords() {
    let accepts = |dialect: &str, text: &str| run(&format!("check --no-cpp --std={dialect} -"), text).status == 0;
    for (text, old, new) in [
        ("int inline = 1;", "c89", "c99"),
        ("int restrict = 1;", "gnu89", "gnu99"),
        ("int typeof = 1, asm = 2;", "c17", "gnu17"),
        ("int bool = 1, nullptr = 2;", "c17", "c23"),
        ("twice(n) { return 2 * n; }", "c17", "c23"),
    ] {
        assert_eq!((accepts(old, text), accepts(new, text)), (true, false), "{text}");
    }
}

#[test]
fn a_selection_statement_is_a_block_only_since_c99() {
    let text = "typedef int T; int f(void) { if (sizeof(enum { T })) ; return (T)-1; }";
    let has_cast = |dialect| run(&format!("facts --no-cpp --std={dialect} -"), text).output().contains("\"cast\"");
    assert_eq!((has_cast("c89"), has_cast("c99")), (false, true));
}

#[test]
fn pragmas_survive_into_the_tree_and_the_text() {
    let text = "#pragma pack(1)\nvoid f(void) {\n#pragma omp parallel\n    f();\n}\n";
    assert_eq!(run("print --no-cpp -", text).output(), text);
    assert!(run("parse --no-cpp -", text).output().contains("pragma \"#pragma omp parallel\""));
}

#[test]
fn the_propagator_writes_most_of_a_short_grammar() {
    let counts: serde_json::Value = serde_json::from_str(&run("grammar stats c --json", "").output()).unwrap();
    let [lines, written, generated] = ["lines", "written", "generated"].map(|name| counts[name].as_u64().unwrap());
    assert!(lines < 2000 && generated * 100 >= (written + generated) * 85, "{counts}");
}
