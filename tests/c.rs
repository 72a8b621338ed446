//! The C grammar. To add a test, add a file under `tests/c` and review its snapshot with `cargo insta review`.

#[path = "support/cases.rs"]
mod cases;
mod support;

use cases::{marked_errors, reading};
use support::run;

#[test]
fn valid_files_are_read_as_their_snapshots_say() {
    insta::glob!("c/{accept,c23}/*.c", |path| {
        let dialect = if path.parent().unwrap().ends_with("c23") { "gnu23" } else { "gnu17" };
        insta::assert_snapshot!("reading", reading(&[], dialect, path), "");
    });
}

#[test]
fn microsofts_extensions_are_read_only_with_their_feature() {
    insta::glob!("c/ms/*.c", |path| {
        insta::assert_snapshot!("ms", reading(&["--grammar", "tests/c/ms.ag"], "ms", path), "");
    });
    run("check --no-cpp -", "int __declspec, __int64, __try, __leave, _inline;").output();
}

#[test]
fn invalid_files_have_an_error_on_each_marked_line_and_no_other() {
    insta::glob!("c/reject/*.c", |path| drop(marked_errors("gnu17", path)));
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

#[test]
fn early_cuts_keep_a_name_after_a_type_from_being_tried_as_one() {
    let ambiguities = |flags: &str| {
        let counts =
            run(&format!("check --stats=json --no-cpp {flags} -"), "void f(int n); struct s { long m; };").output();
        serde_json::from_str::<serde_json::Value>(&counts).unwrap()["ambiguities"].as_u64().unwrap()
    };
    assert_eq!([ambiguities(""), ambiguities("--without early-cuts")], [0, 2]);
}

#[test]
fn unicode_spaces_are_white_space_and_their_neighbours_are_letters() {
    let text = "int\u{a0}a\u{aa}\u{3000}=\u{2003}1,\u{3042}\u{202f};";
    assert_eq!(run("print --no-cpp -", text).output(), "int a\u{aa} = 1, \u{3042};\n");
}
