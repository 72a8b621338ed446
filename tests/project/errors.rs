use crate::support::run;
use crate::{Folder, json_lines};

fn short(text: &str) -> String {
    run("check --no-cpp --message-format short -", text).rejection().replace("<stdin>:", "").replace(" error:", "")
}

#[test]
fn an_error_shows_the_users_own_line_and_a_note() {
    let text = "#define NOTHING\nint    amount;\nvoid f(void) {\n    NOTHING /* c */  amount   total;\n}\n";
    let expected = "\
a.c:4:22: error: `amount` does not name a type here
  |
4 |     NOTHING /* c */  amount   total;
  |                      ^^^^^^
a.c:2:8: note: `amount` is declared here as a variable
  |
2 | int    amount;
  |        ^^^^^^

";
    assert_eq!(Folder::new().with("a.c", text).run("check a.c").rejection(), expected);
}

#[test]
fn an_error_in_a_macro_points_at_its_name() {
    let folder = Folder::new().with("a.c", "#define SUM(a) (a + * / 2)\nint   n =   SUM(1);\n");
    let error = &json_lines(&folder.run("check --message-format json a.c").rejection())[0];
    assert_eq!([&error["line"], &error["column"]], [2, 13]);
    assert_eq!(error["notes"][0]["message"], "this is in the expansion of `SUM`");
    folder.write("a.c", "#define ID(a) a\nint n = ID(1;\nint m;\n");
    assert!(folder.run("check a.c").rejection().starts_with("a.c:2:9: error: unterminated"));
}

#[test]
fn a_message_says_in_a_few_words_what_was_expected() {
    for (text, message) in [
        ("int a = 1\nint b;", "1:10: expected `;` at the end of this line"),
        ("enum e { A\n B };", "1:11: expected `,` at the end of this line"),
        ("int a = (1 + 2;", "1:15: expected `)`, found `;`"),
        ("int a = 1 + ;", "1:13: expected expression, found `;`"),
        ("int a[] = { 1 2 };", "1:15: expected `,` or `}`, found `2`"),
        ("void f(int a) { if a) f(1); }", "1:20: expected `(`, found `a`"),
        ("int a;\n}\n", "2:1: this `}` closes nothing"),
        (
            "typedef int T;\nvoid f(T n) {\n  while (n)\n    T *p = &n;\n    n--;\n  }\n}\n",
            "4:5: expected `{` before this",
        ),
        ("void f(void) {\n  f();\n", "2:7: expected `}`, found the end of the input"),
    ] {
        assert_eq!(short(text).trim_end(), message);
    }
}

/// Each file under `files/errors` marks the lines that must have an error, and ends with a function `last`.
#[test]
fn each_fault_gives_one_error_and_the_rest_has_its_facts() {
    insta::glob!("files/errors/*", |path| {
        let text = std::fs::read_to_string(path).unwrap();
        let marked = (1u64..).zip(text.lines()).filter(|(_, line)| line.contains("/* error */")).map(|line| line.0);
        let run = crate::support::secateur(&["facts", "--no-cpp", "--message-format=json", path.to_str().unwrap()], "");
        let lines: Vec<_> = json_lines(&run.errors).iter().map(|error| error["line"].as_u64().unwrap()).collect();
        assert_eq!((run.status, lines), (1, marked.collect()), "{}", run.errors);
        let is_last = |fact: &serde_json::Value| fact["name"] == "last" && fact["kind"] == "declares-function";
        assert!(json_lines(&run.out).iter().any(is_last), "{}", run.out);
    });
}

#[test]
fn a_missing_token_costs_no_declaration() {
    let facts = run("facts --no-cpp -", "typedef int cell\nint f(cell a cell b) { return (cell)a; }").out;
    assert_eq!(facts.matches("uses-type").count(), 3, "{facts}");
    let tree = run("parse --no-cpp -", "int f(void) { return 1; }\n= 2;\n").out;
    assert!(tree.contains("return-statement") && tree.contains("error \"= 2;\""), "{tree}");
}

#[test]
fn a_type_that_is_missing_everywhere_is_one_error() {
    let text: String = (0..20).map(|index| format!("lost_t n{index};\n")).collect();
    assert_eq!(short(&text), "1:1: `lost_t` does not name a type here\n");
    assert_eq!(short("lost_t a;\nlost_t b;").lines().count(), 2);
}

#[test]
fn every_deletion_from_the_sample_ends_well_and_few_cascade() {
    let (grammar, text) = (secateur::Grammar::c(), include_str!("files/list.c"));
    let resolve =
        |text: String| grammar.resolve(secateur::Source::new("a", text).unwrap(), &Default::default()).unwrap();
    let whole = resolve(text.to_owned());
    let tokens = whole.root().descendants().filter(|node| node.is_token()).map(|token| token.span().unwrap());
    let counts: Vec<usize> =
        tokens.map(|at| resolve(format!("{} {}", &text[..at.start], &text[at.end..])).diagnostics().len()).collect();
    let [one, more] = [1..2, 2..usize::MAX].map(|range| counts.iter().filter(|count| range.contains(count)).count());
    assert!(whole.diagnostics().is_empty() && one > 100 && more * 20 <= one, "{one} with one error, {more} with more");
}

#[test]
fn a_terminal_gets_no_control_characters_from_the_text() {
    let errors = run("check --no-cpp -", "# 1 \"\x1b[2J\"\nint \x1b[31m n;").rejection();
    assert!(!errors.contains('\x1b'), "{errors:?}");
}
