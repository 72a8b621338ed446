//! What is read from a trace against what a run with no observer gives.

use crate::random::{Grammar, compile, inputs};
use crate::{c_files, c_with, planned, subject};
use fastrand::Rng;
use secateur_compiler::modules::File;
use secateur_compiler::{Optimizations, Options};
use secateur_inspect::Interpreter;
use secateur_inspect::trace::{Arena, Trace};

/// Gives the number of errors.
#[track_caller]
pub fn assert_agreement(interpreter: &Interpreter, dialect: &str, text: &[u8], context: &str) -> usize {
    let (subject, arena) = (subject(interpreter, dialect, text), Arena::default());
    let expected = planned(interpreter, dialect, text);
    for mut trace in [Trace::new(&subject, &arena), Trace::new(&subject, &arena).with_shortcuts()] {
        let mut found = (trace.error_offsets(), trace.results());
        if dialect.is_empty() && found.0.len() == expected.0.len() {
            // Where an ambiguity with no text is reported is not defined.
            found.0.clone_from(&expected.0);
        }
        assert_eq!(found, expected, "for `{}` in {context}", String::from_utf8_lossy(text));
    }
    expected.0.len()
}

#[test]
fn the_trace_has_the_errors_and_values_of_each_c_file() {
    for optimizations in [Optimizations::default(), Optimizations { aliasing: false, early_cuts: false }] {
        let interpreter = Interpreter::new(c_with(Vec::new(), optimizations).unwrap());
        let check =
            |(path, dialect): (_, _)| assert_agreement(&interpreter, dialect, &std::fs::read(path).unwrap(), "C");
        assert!(c_files().into_iter().map(check).sum::<usize>() > 5);
    }
}

#[test]
fn the_trace_has_the_errors_and_values_of_each_cxx_file() {
    let options = Options { shipped: secateur_c::MODULES, ..Options::default() };
    let root = File::read("grammars/cxx/cxx.ag".as_ref()).unwrap();
    let interpreter = Interpreter::new(secateur_compiler::compile(vec![root], options).unwrap());
    let files = ["accept", "reject", "undecided"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(format!("tests/cxx/{folder}")).unwrap());
    let check = |file: std::io::Result<std::fs::DirEntry>| {
        assert_agreement(&interpreter, "gnu++17", &std::fs::read(file.unwrap().path()).unwrap(), "C++")
    };
    assert!(files.map(check).sum::<usize>() > 5);
}

/// Threads a number through the tree, refuses some values of it, and prefers some productions.
fn random_grammar(rng: &mut Rng) -> String {
    let grammar = Grammar::new(rng);
    let mut header = "attribute state: Int, left-to-right, from 1\n".to_owned();
    for winner in
        (1..grammar.0.len()).filter(|&index| grammar.0[index - 1].left == grammar.0[index].left && rng.u8(..3) == 0)
    {
        header += &format!("prefer p{winner} over p{}\n", winner - 1);
    }
    grammar.text(&header, |index| {
        let last = grammar.0[index].places().last().map_or("state".to_owned(), |place| format!("c{place}.state"));
        let test = format!(
            "require {}({last} != {}) else \"refused\";",
            ["", "unproven"][usize::from(rng.u8(..4) == 0)],
            rng.u8(..4)
        );
        format!("{} out.state = ({last} * 2 + {}) % 4", if rng.bool() { &test } else { "" }, rng.u8(..4))
    })
}

#[test]
fn the_trace_chooses_as_the_runtime_does_in_random_grammars() {
    let mut accepted = 0;
    for text in (0..200).map(|seed| random_grammar(&mut Rng::with_seed(seed))) {
        let Ok(interpreter) = compile(&text, Optimizations::default()).map(Interpreter::new) else { continue };
        accepted += inputs(4).filter(|input| assert_agreement(&interpreter, "", input.as_bytes(), &text) == 0).count();
    }
    assert!(accepted > 100, "{accepted}");
}

/// `size` has no result for `z`, which fails the visit even where no `require` reads it.
#[test]
fn the_trace_fails_where_the_runtime_does_at_a_value_that_nothing_reads() {
    let text = "attribute size: Int, bottom-up, from 0
top = [checked] item \"!\" { require item.size > 0 else \"small\" } | [unchecked] item \"?\"
item = [one] \"a\" { out.size = 1 } | [none] \"z\" { let zero = 0; out.size = 1 / zero }";
    let interpreter = Interpreter::new(compile(text, Optimizations::default()).ok().unwrap());
    let errors = ["a!", "a?", "z!", "z?"].map(|input| assert_agreement(&interpreter, "", input.as_bytes(), text));
    assert_eq!(errors, [0, 0, 1, 1]);
}
