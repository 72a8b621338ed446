//! A program and a grammar that were written against version 0.1.0, and the results that it gave.
//!
//! If a test here fails, a promise to users is broken. Mend the product, and leave the files of this folder alone.

mod program;
#[path = "../support/mod.rs"]
mod support;

use serde_json::Value;

#[test]
fn the_program_gives_the_same_results() {
    let (report, expected) = (program::report().unwrap(), include_str!("program.out"));
    report.lines().zip(expected.lines()).for_each(|(line, expected)| assert_eq!(line, expected));
    assert_eq!(report.lines().count(), expected.lines().count());
    #[cfg(feature = "cxx")]
    assert_eq!(
        program::cxx_facts().unwrap(),
        ["declares-variable@4", "declares-variable@12", "uses-value@16", "less@18"]
    );
}

#[test]
fn the_commands_give_the_same_results() {
    let folder = support::transcript::copy_of("tests/released");
    let fits = |found: &str, old: &str| match (serde_json::from_str(found), serde_json::from_str(old)) {
        (Ok(found), Ok(old)) => has_all_of(&found, &old),
        _ => found == old,
    };
    assert_eq!(
        support::transcript::replay_with(include_str!("commands.md"), &folder.path().join("tests/released"), fits),
        12
    );
}

/// An object may gain fields, and nothing else may change.
fn has_all_of(found: &Value, old: &Value) -> bool {
    match (found, old) {
        (Value::Object(found), Value::Object(old)) => {
            old.iter().all(|(name, old)| found.get(name).is_some_and(|found| has_all_of(found, old)))
        }
        (Value::Array(found), Value::Array(old)) => {
            found.len() == old.len() && found.iter().zip(old).all(|(found, old)| has_all_of(found, old))
        }
        _ => found == old,
    }
}
