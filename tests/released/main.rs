//! A program and a grammar that were written against version 0.1.0, and the results that it gave.
//!
//! If a test here fails, a promise to users is broken. Mend the product, and leave the files of this folder alone.

mod program;
#[path = "../support/mod.rs"]
mod support;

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
    assert_eq!(support::transcript::replay(include_str!("commands.md"), &folder.path().join("tests/released")), 12);
}
