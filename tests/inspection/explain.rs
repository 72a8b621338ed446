//! `explain`

use crate::Folder;
use crate::support::{run, secateur};

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    let joined = text.split_whitespace().collect::<Vec<_>>().join(" ");
    parts
        .iter()
        .fold(&*joined, |rest, part| rest.split_once(part).unwrap_or_else(|| panic!("no `{part}` in\n{text}")).1);
}

/// `FILE:LINE` for the first line of a module of the C grammar that has some text.
fn place_of(module: &str, text: &str) -> String {
    let (_, path, lines) = secateur_c::MODULES.iter().find(|each| each.0 == module).unwrap();
    format!("{path}:{}:", lines.lines().position(|line| line.contains(text)).unwrap() + 1)
}

#[test]
fn both_readings_the_rule_and_the_declaration_are_shown() {
    assert_in_order(
        &run("explain -j1 -DUNUSED samples/cells.c:7", "").output(),
        &[
            "samples/cells.c:7:5: `cell * first;` has 2 readings",
            "kept a declaration, with `cell` as a typedef name",
            "cut an expression statement, with `cell * first` as a multiplicative expression",
            "because `cell` names a type here",
            &place_of("c.expressions", "require denoted.may_be_value(name)"),
            "require denoted.may_be_value(name)",
            "samples/cells.c:3:13: `cell` is declared here as a type",
            "typedef int cell;",
        ],
    );
}

#[test]
fn a_column_picks_the_ambiguities_around_one_token() {
    let [line, token] = ["10", "10:52"].map(|place| run(&format!("explain samples/cells.c:{place}"), "").output());
    assert_in_order(&line, &["`(cell)-height` has 2", "`sizeof(cell)` has 2"]);
    assert!(token.contains("`sizeof(cell)` has 2") && !token.contains("`(cell)-height` has"), "{token}");
}

#[test]
fn columns_are_those_of_the_users_own_line() {
    let source = Folder::new();
    let source = source
        .file("a.c", "#define ONE (1 + 0)\ntypedef int T;\nint a = ONE,   /* gap */   b = (T)-1, c = sizeof(T);\n");
    let text = secateur(&["explain", &format!("{source}:3:33")], "").output();
    assert_in_order(&text, &["a.c:3:32: `(T)-1` has 2", "/* gap */ b = (T)-1, c", "| ^^^^^ kept"]);
}

#[test]
fn a_preference_is_cited() {
    let text = run("explain --no-cpp -:2", "typedef int T;\nvoid f(int (T));").output();
    let rule = place_of("c.declarators", "prefer abstract-parameter");
    assert_in_order(
        &text,
        &["kept an abstract parameter", "cut a parameter declaration", &rule, "prefer abstract-parameter"],
    );
}

#[test]
fn errors_are_explained_and_give_status_one() {
    for (source, parts) in [
        (
            "int n;\nn x;",
            &["2:1", "`n` does not name a type here", "require", "1:5: `n` is declared here as a variable"][..],
        ),
        ("int n;\nint m = ;", &["2:9", "has no reading", "expected"]),
        ("typedef int T; int n;\nint f(void) { return (T) - T; }", &["cut", "cut", "No reading is left"]),
    ] {
        let run = run("explain --no-cpp -:2", source);
        assert_in_order(&run.out, parts);
        assert_eq!(run.status, 1);
    }
    assert_in_order(
        &run("explain --no-cpp -:1", "int n;\nn x;").output(),
        &["`int n;` has one reading", "a declaration"],
    );
}

#[test]
fn a_require_with_no_note_is_traced_to_the_text_that_made_the_entry() {
    let run = run("explain --grammar grammars/examples/desk-calculator.ag -:3", "a where\n a = 6,\n a = 7");
    assert_in_order(
        &run.out,
        &["`a` is defined twice", "desk-calculator.ag:", "<stdin>:2:2: in `constants`, `a` is 6", "a = 6"],
    );
}

#[test]
fn an_entry_is_traced_from_inside_a_body_to_outside() {
    let folder = Folder::new();
    let grammar =
        "skip /\\s+/\ntoken word = /[a-z]+/\nbrackets \"{\" \"}\"\nattribute seen: {Name: Bool}, left-to-right, from {}
text = item*
item = word { require not seen.has(word) else \"again\"; out.seen = seen.insert(word, true) }
  | body:deferred block { out.seen = seen }
block = \"{\" item* \"}\"";
    let run = secateur(&["explain", "--grammar", &folder.file("once.ag", grammar), "-:3"], "a b\n{ c\nb }");
    assert_in_order(&run.out, &["3:1", "again", "<stdin>:1:3: in `seen`, `b` is true"]);
}

#[test]
fn readings_that_remain_are_open() {
    let folder = Folder::new();
    let grammar = folder.file("sums.ag", "sum = [plus] left:sum \"+\" right:sum | [one] \"x\"");
    let run = secateur(&["explain", "--grammar", &grammar, "-:1"], "x+x+x");
    assert_in_order(
        &run.out,
        &["has 2 readings", "open a plus, with `x+x` from column", "open a plus", "No rule chooses"],
    );
    assert_eq!(run.status, 1);
}

#[test]
fn lines_are_those_of_the_file_that_is_named() {
    let folder = Folder::new();
    folder.file("own.h", "\n\ntypedef int T;\n");
    let source = folder.file("a:1.c", "#include \"own.h\"\nvoid f(void) {\n  T * p;\n}\n");
    assert_in_order(&secateur(&["explain", &format!("{source}:3")], "").output(), &["`T * p;` has 2", "own.h:3:13"]);
    let saved = folder.file("saved.i", "# 40 \"gone.c\"\ntypedef int T;\nvoid f(void) { T * p; }\n");
    assert_in_order(&secateur(&["explain", &format!("{saved}:3")], "").output(), &["gone.c:41:16: `T * p;` has 2"]);
}

#[test]
fn nested_ambiguities_and_long_lists_are_no_burden() {
    let nested = format!("typedef int T; int x;\nint y = {}x;", "(T)-(x)-".repeat(12));
    assert!(run("explain --no-cpp -:2", &nested).output().contains("more ambiguities here"));
    let long = format!("typedef int T;{}\nvoid f(void) {{ T * p; }}", "int x;".repeat(20_000));
    assert!(run("explain --no-cpp -:2", &long).output().contains("1:13: `T` is declared here"));
}

#[test]
fn a_wrong_place_is_a_wrong_call() {
    for place in [
        "samples/cells.c",
        "samples/cells.c:0",
        "samples/cells.c:x",
        "samples/cells.c:4",
        "samples/cells.c:99",
        "gone.c:1",
    ] {
        let run = run(&format!("explain {place}"), "");
        assert!(run.status == 2 && run.out.is_empty() && run.errors.contains("error"), "{place}: {run:?}");
    }
}

#[test]
fn the_terminal_gets_no_control_characters() {
    let text = run("explain --no-cpp -:1", "char *s = \"\x1b[2J\"; /* \x07 */").output();
    assert!(text.contains("[2J") && !text.contains(['\x1b', '\x07']), "{text}");
}
