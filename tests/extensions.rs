//! The extensions in `grammars/c/ext`.

mod support;

use std::process::Command;
use support::{Run, run};

const ALL: [&str; 3] = ["unless", "foreach", "defer"];

fn with(names: [&str; 3], command: &str, input: &str) -> Run {
    let grammars = names.map(|name| format!("--grammar grammars/c/ext/{name}.ag")).join(" ");
    run(&format!("{command} {grammars} --no-cpp --check-invariants --message-format short -"), input)
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn compile_and_run(compiler: &str, extended: &str) -> String {
    let (folder, plain) = (tempfile::tempdir().unwrap(), with(ALL, "print --lower", extended).output());
    run("check --no-cpp -", &plain).output();
    std::fs::write(folder.path().join("plain.c"), plain).unwrap();
    output_of(Command::new(compiler).args(["plain.c", "-o", "plain"]).current_dir(&folder));
    output_of(&mut Command::new(folder.path().join("plain")))
}

#[test]
fn lowered_loops_run_right() {
    assert_eq!(compile_and_run("cc", include_str!("extensions/loops.c")), "101 102 103 1 3 3 9 5 97 98 0 else 2\n");
}

#[test]
#[ignore = "needs gcc, for nested functions"]
fn deferred_statements_run_when_their_block_is_left() {
    let expected = "first last 2 before 7 before 8 first last 2 ";
    assert_eq!(compile_and_run("gcc", include_str!("extensions/defer.c")), expected);
}

#[test]
fn the_order_of_the_modules_does_not_matter() {
    let lowered = |names| with(names, "print --lower", include_str!("extensions/defer.c")).output();
    assert_eq!(lowered(ALL), lowered(["defer", "foreach", "unless"]));
    assert_eq!(lowered(ALL), lowered(["foreach", "unless", "defer"]));
}

#[test]
fn without_lowering_the_extensions_are_printed() {
    let text = "void f(int n) {\n    int a[2];\n    foreach (int x in a) unless (x) f(n);\n    defer f(1);\n}\n";
    assert_eq!(with(ALL, "print", text).output(), text);
}

#[test]
fn the_new_words_are_still_ordinary_names() {
    let text = "int unless(int), in, defer(int); typedef int foreach;
        void f(int *p) { unless (in); unless (in) * *p; unless (in) - 1; foreach (x); foreach in; defer (in); }
        void g(void) { typedef int unless; unless (y); unless (*z)(int); foreach: in: return; }";
    for command in ["parse", "facts"] {
        assert_eq!(with(ALL, command, text).output(), run(&format!("{command} --no-cpp -"), text).output());
    }
    assert!(!with(ALL, "parse", "void f(void) { unless (1); }").output().contains("unless-statement"));
    assert!(with(ALL, "parse", "void f(int unless) { unless (unless) f(1); }").output().contains("unless-statement"));
}

#[test]
fn facts_are_about_the_text_alone() {
    let text = "typedef int T; void f(void) { T a[2]; foreach (T x in a) unless ((T)-x) f(); }";
    let fact = |line: &str| {
        let fact: serde_json::Value = serde_json::from_str(line).unwrap();
        let target = fact["target"].as_u64().map_or(String::new(), |target| format!("^{target}"));
        format!("{}@{}{target}", fact["kind"].as_str().unwrap(), fact["offset"])
    };
    let facts: Vec<String> = with(ALL, "facts", text).output().lines().skip(4).map(fact).collect();
    let expected = "uses-type@47^12 declares-variable@49 uses-value@54^32 cast@65 uses-type@66^12 uses-value@69^49 uses-value@72^20";
    assert_eq!(facts.join(" "), expected);
}

#[test]
fn foreach_has_an_error_of_its_own() {
    for operand in ["p", "n", "parameter", "(p)", "a + 1", "f(a)", "3", "&a"] {
        let text = format!("void f(int parameter[]) {{ int a[2], *p, n;\nforeach (int x in {operand}) n = x; }}");
        let errors = with(ALL, "check", &text).rejection();
        assert!(errors.starts_with("<stdin>:2:19: error: `foreach` needs an array"), "{operand}: {errors}");
    }
}

#[test]
fn an_error_in_the_body_is_reported_once_where_it_stands() {
    let errors =
        with(ALL, "print --lower", "typedef int T; void f(void) { int a[2];\nforeach (int x in a)\n  x = T;\n}");
    let errors = errors.rejection();
    assert!(
        errors.starts_with("<stdin>:3:7: error: `T` names a type") && errors.matches("error").count() == 1,
        "{errors}"
    );
}

#[test]
fn nested_loops_take_work_in_proportion() {
    let tree_bytes = |text: String| {
        let counts = with(ALL, "check --stats=json", &format!("void f(void) {{ int a[2][2]; {text} }}")).output();
        serde_json::from_str::<serde_json::Value>(&counts).unwrap()["tree_bytes"].as_u64().unwrap()
    };
    let in_bodies = |depth| "foreach (int *x in a) unless (x) ".repeat(depth) + "f();";
    let in_operands = |depth| "foreach (int x in a[({ ".repeat(depth) + &"0; })]) f(); ".repeat(depth);
    assert!(tree_bytes(in_bodies(200)) <= 200 * tree_bytes(in_bodies(1)));
    assert!(tree_bytes(in_operands(200)) <= 200 * tree_bytes(in_operands(1)));
}

#[test]
fn the_dialects_of_microcontrollers_are_read_by_their_modules_alone() {
    for name in ["iar", "keil", "sdcc"] {
        let on_file = |command: &str| run(&format!("{command} --no-cpp tests/extensions/{name}.c"), "");
        let with_module = |command: &str| on_file(&format!("{command} --grammar grammars/c/ext/{name}.ag")).output();
        insta::assert_snapshot!(name, with_module("print --explicit"), "");
        assert!(with_module("facts").contains("\"cast\""), "{name}");
        on_file("check").rejection();
    }
}

#[test]
fn an_extension_keeps_a_word_that_an_optional_module_has_too() {
    let own = "import c\nbasic-type |= \"__int64\"\nunlabeled-statement |= [leave-statement] \"__leave\" \"!\"\n";
    let text = "void f(void) { __int64 n; __leave! }";
    for flags in ["", "-fms-extensions"] {
        support::with_grammar(own, &format!("check --no-cpp --grammar G {flags} -"), text).output();
    }
    let (unrelated, text) = ("import c\nbasic-type |= \"cell\"\n", "__declspec(thread) cell n;");
    support::with_grammar(unrelated, "check --no-cpp --grammar G -fms-extensions -", text).output();
    let building = "import c c.ms\nbasic-type |= [wide] \"__int64\" \"!\"\n";
    support::with_grammar(building, "check --no-cpp --grammar G -fms-extensions -", "__declspec(a) __int64! n;")
        .output();
}

#[test]
#[cfg(feature = "cxx")]
fn an_extension_of_cxx_keeps_the_words_of_later_standards() {
    let own = "import cxx\njump-statement |= \"co_return\" \";\" | \"__leave\" \";\"\n";
    support::with_grammar(own, "check --no-cpp --grammar G -", "void f() { co_return; __leave; }").output();
}

#[test]
#[cfg(feature = "cxx")]
fn a_users_functions_and_types_hide_the_shipped_ones_in_their_own_modules() {
    let module = "import cxx\nenum Verdict = Yes | Never\nfn any(a: Int) -> Int = a + 1\nfn closer(a: Verdict) -> Int = 40\n\
        attribute mine: Int, bottom-up with +, from 0\nextend lambda-expression { out.mine = any(closer(Yes)) }\n";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("own.ag"), module).unwrap();
    let line = format!("eval --attribute mine --grammar {}/own.ag --no-cpp -", folder.path().display());
    assert_eq!(run(&line, "auto f = [] { struct s { int n; }; };").output(), "41\n");
}
