//! Every way of running the C grammar gives the same output.

use crate::support::run;
use std::sync::LazyLock;

/// All the test files, and then enough random functions for several threads. Some have errors.
static SOURCE: LazyLock<String> = LazyLock::new(|| {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/c/accept")).unwrap();
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let mut text: String = files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect();
    let mut rng = fastrand::Rng::with_seed(1);
    let statements =
        ["@ * @;", "@(@);", "(@)-(@)*(@)(@);", "typedef int @;", "int @;", "sizeof(@)-@;", "{ enum { @ }; @(@), @; }"];
    for index in 0..1000 {
        let mut function = format!("{} int @; void f{index}(int (@)) {{\n", ["typedef", "extern"][rng.usize(..2)]);
        (0..8).for_each(|_| function += &format!("    {}\n", statements[rng.usize(..statements.len())]));
        text.extend(function.chars().map(|each| if each == '@' { rng.char('p'..='s') } else { each }));
        text += "}\n";
    }
    assert!(secateur_runtime::threads::is_worth_sharing(text.as_bytes()));
    text
});

fn agrees(flags: &str) {
    for command in ["parse --keep shape", "facts", "print --explicit"] {
        let [usual, other] =
            ["-j1", flags].map(|flags| run(&format!("{command} --message-format short --no-cpp {flags} -"), &SOURCE));
        assert!(usual.out.len() > 50_000 && usual.status == 1);
        assert!(usual.out == other.out, "the output of `{command}` differs with {flags}");
        assert_eq!(usual.errors.lines().zip(other.errors.lines()).find(|(a, b)| a != b), None, "{flags}");
    }
}

#[test]
fn the_interpreter_agrees_with_generated_code() {
    agrees("--interpret");
}

/// Checking invariants asks for every attribute.
#[test]
fn asking_for_some_attributes_agrees_with_asking_for_all() {
    agrees("--check-invariants");
}

#[test]
fn many_threads_agree_with_one() {
    agrees("-j5");
}

#[test]
fn aliasing_changes_nothing() {
    agrees("--without aliasing");
}

#[test]
fn plain_glr_agrees_with_the_hybrid() {
    agrees("--without hybrid");
}

#[test]
fn streaming_changes_nothing() {
    agrees("--without streaming");
}

#[test]
fn looking_ahead_changes_nothing() {
    agrees("--without lookahead");
}
