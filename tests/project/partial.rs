//! `--partial`: texts with no headers, source trees with no flags, and every branch of an `#if`.

use crate::{Folder, assert_refused, json_lines};
use serde_json::Value;

/// The facts of a file with no header, each as `kind name`, with `?` if it is assumed.
fn facts_of(name: &str, text: &str) -> Vec<String> {
    let run = Folder::new().with(name, text).run(&format!("facts --partial -nostdinc {name}"));
    assert_eq!(run.status, 0, "{}", run.errors);
    json_lines(&run.out).iter().map(show).collect()
}

fn show(fact: &Value) -> String {
    let name = fact["name"].as_str().map(|name| format!(" {name}")).unwrap_or_default();
    format!("{}{name}{}", fact["kind"].as_str().unwrap(), if fact["assumed"] == true { "?" } else { "" })
}

#[track_caller]
fn assert_has(name: &str, text: &str, wanted: &[&str]) {
    let facts = facts_of(name, text);
    assert!(wanted.iter().all(|own| facts.iter().any(|fact| fact == own)), "{text}\n{facts:#?}");
}

#[test]
fn other_uses_settle_a_name_wherever_they_are() {
    assert_has("a.c", "void f(int n) { cell * p; n = (cell) - n; } cell later;", &["declares-variable p", "cast"]);
    assert_has("a.c", "int f(int n) { limit * n; n = (limit) -n; return limit++; }", &["uses-value n", "group"]);
    assert_has("a.c", "void f(void) { size_t * p; }", &["uses-type size_t", "declares-variable p"]);
}

#[test]
fn what_is_still_open_is_assumed_until_a_flag_or_a_declaration_settles_it() {
    let text = "void f(int b) { { a * b; } }";
    assert_has("a.c", text, &["uses-type a?", "declares-variable b?"]);
    assert_has("a.c", &format!("int a; {text}"), &["uses-value a", "uses-value b"]);
    let folder = Folder::new().with("a.c", text);
    assert!(!folder.run("facts --partial -Da=int a.c").output().contains("assumed"));
    assert!(folder.run("parse --partial --format json a.c").output().contains("\"assumed\":true"));
    assert!(folder.run("explain --partial a.c:1").output().contains("`a` is not declared. No other use settles"));
}

#[test]
fn an_error_in_an_item_that_branches_split_is_reported_once() {
    let text = "int f(\n#ifdef WIDE\nlong a\n#else\nint a\n#endif\n) { a = = 1; }\n";
    let run = Folder::new().with("a.c", text).run("check --partial -nostdinc --message-format short a.c");
    assert_eq!(run.errors, "a.c:7:9: error: expected expression, found `=`\n");
    // It counts once against the limit.
    let folder = Folder::new().with("a.c", text.to_owned() + "int b = = 2;\nint c = = 3;\n");
    let run = folder.run("check --partial -nostdinc --error-limit 2 a.c");
    assert!(run.errors.contains("a.c:8:9") && !run.errors.contains("a.c:9:9"), "{run:?}");
    assert!(run.errors.contains("has more errors than these 2"), "{run:?}");
}

#[test]
fn macros_of_c_are_guessed_in_each_shape() {
    let cases = [
        ("API int CALL start(int flags UNUSED) NONNULL(1);", "declares-function start"),
        ("static DEFINE_LOCK(lock); int after;", "declares-variable after"),
        ("STACK_OF(item) *items;", "declares-variable items"),
        ("struct s { HEAD int n; BITS(map, 8); } __packed;", "declares-member n"),
        ("enum { LIST(X) LAST DEPRECATED = 2 };", "declares-enumerator LAST?"),
        ("int f OF((int a));", "declares-variable a"),
        ("int (CALL *f)(void);", "declares-variable f"),
        ("static void (CALL flush)(int n) { n++; }", "declares-function flush?"),
        ("static const char names[] = FIRST\n SECOND\n THIRD FOURTH \"\" LAST;", "declares-variable names"),
        ("int OWN(start)(int n) { return n; } int OWN(stop)(void (*each)(OWN(item), int));", "declares-function stop?"),
        ("void f(int n) { __asm { mov eax, n } n++; }", "uses-value n"),
        ("void f(int n) { for_each(it, all) n++; }", "uses-value n"),
        ("void f(int n) { do { n++; } while_each(it); }", "uses-value n"),
        ("void f(int n) { BEGIN_THREADS\n n = 16 KB; END_THREADS }", "uses-value n"),
        ("void f(int n) { log(\"%\" PRIu64, CAST(struct s *, n), <=, 10baseT); }", "uses-value n?"),
        ("void f(int n) { ANY(a b ; c); n++; }", "uses-value n"),
        ("TEST(table, grows) { int count; }", "declares-variable count"),
        ("DRIVER(x) { .name = 1 }; int after;", "declares-variable after"),
        ("if (ready) start(); total += 1;", "uses-value total"),
    ];
    cases.into_iter().for_each(|(text, fact)| assert_has("a.c", text, &[fact]));
}

#[test]
#[cfg(feature = "cxx")]
fn macros_and_names_of_cxx_are_guessed() {
    let cases = [
        (
            "BEGIN_NS\nclass API Window : public gui::Widget<Window> { OBJECT\npublic: int n; };\nEND_NS",
            "declares-member n",
        ),
        ("API Window::Window(int width) NOEXCEPT : size_(width) {}", "uses-value width"),
        ("void Window::draw() { std::vector<Item> items; }", "declares-variable items"),
        ("bool f(int a, int b) { return get<0>(all) < a && b > (a); }", "uses-value b"),
        ("void f() { Point p; draw(Point(1, 2)); }", "uses-type Point"),
        ("template <std::integral T> T twice(T n) { T m = n; return m; }", "declares-variable m"),
        ("void f(int n) { CALLBACKS\n\n destroy(n); }", "uses-value destroy?"),
        ("TEST(table, grows) { EXPECT_THROW({ int n; }, Error); }", "declares-variable n?"),
    ];
    cases.into_iter().for_each(|(text, fact)| assert_has("a.cc", text, &[fact]));
    assert_has("a.h", "namespace n { class Shape { int sides; }; }", &["declares-member sides"]);
}

#[test]
fn an_error_costs_one_statement_and_keeps_its_text() {
    let folder = Folder::new().with("a.c", "void f(void) { int before; x = = 3 +; int after; }\nint last;");
    let run = folder.run("facts --partial a.c");
    let facts: Vec<String> = json_lines(&run.out).iter().map(show).collect();
    assert!(
        run.status == 1
            && ["before", "after", "last"].iter().all(|own| facts.contains(&format!("declares-variable {own}")))
    );
    assert!(folder.run("parse --partial a.c").out.contains("x = = 3 +;"));
}

#[test]
fn headers_are_found_by_the_end_of_their_paths_nearest_first() {
    let folder = Folder::new().with("tree/.git/HEAD", "").with("tree/far/include/lib/n.h", "int N;");
    folder.write("tree/app/vendor/lib/n.h", "typedef int N;");
    folder.write("outside.h", "int outside;");
    folder.write(
        "tree/app/src/a.c",
        "#include <lib/n.h>\n#include <outside.h>\n#include <gone.h>\nvoid f(int p) { { N * p; } }",
    );
    let run = folder.run("facts --partial --only main tree/app/src/a.c");
    assert_eq!(run.errors, "secateur: note: 2 headers were not found: gone.h, outside.h\n");
    let used = json_lines(&run.out).into_iter().find(|own| own["name"] == "N").unwrap();
    assert_eq!((show(&used), &used["declared"]["file"]), ("uses-type N".to_owned(), &"tree/app/vendor/lib/n.h".into()));
}

#[test]
fn each_branch_has_its_facts_and_its_condition() {
    let text = "#ifdef WIDE\nlong wide(long a,\n#else\nint narrow(int a,\n#endif\nint mode) { return mode; }\n#if 0\nint dead;\n#endif";
    let facts = facts_of("a.c", text);
    assert!(["declares-function wide", "declares-function narrow"].iter().all(|own| facts.contains(&own.to_string())));
    assert_eq!(facts.iter().filter(|own| own.contains("mode") || own.contains("dead")).count(), 2);
    let folder = Folder::new().with("a.c", text);
    assert!(folder.run("parse --partial --format json a.c").output().contains("\"condition\":\"!defined(WIDE)\""));
    assert!(!folder.run("facts --partial -DWIDE a.c").output().contains("narrow"));
}

#[test]
fn a_branch_does_not_see_a_macro_that_it_rules_out() {
    assert_has(
        "a.c",
        "#define R long\n#ifdef R\nR a;\n#else\ntypedef struct R { int n; } R;\n#endif",
        &["declares-type R"],
    );
    assert_has("a.c", "#define init() 0\n#ifdef X\nvoid init(void) { int n; }\n#endif", &["declares-function init"]);
}

#[test]
fn forty_conditionals_in_one_function_take_few_readings() {
    let split = |n| format!("#if A{n}\nif (a{n}) {{\n#else\nif (b{n}) {{\n#endif\nn++; }}\n");
    let folder = Folder::new().with("a.c", format!("void f(int n) {{\n{}}}", String::from_iter((0..40).map(split))));
    let facts = folder.run("facts --partial a.c").output();
    assert!((0..40).all(|n| facts.contains(&format!("\"a{n}\"")) && facts.contains(&format!("\"b{n}\""))));
    let counts: Value = serde_json::from_str(&folder.run("check --partial --stats=json a.c").output()).unwrap();
    assert!(counts["tokens"].as_u64().unwrap() < 40 * 40 * 10);
}

#[test]
fn every_command_takes_it() {
    let folder = Folder::new().with("a.c", "API cell f(cell n) { return n; }");
    for line in ["check", "parse", "parse --forest", "print", "preprocess", "view", "batch", "forest -o a.forest"] {
        folder.run(&format!("{line} --partial a.c")).output();
    }
    assert_eq!(folder.run("facts a.forest").output(), folder.run("facts --partial a.c").output());
    assert_refused(folder.run("check --partial --cpp system a.c"), "built-in preprocessor");
}

#[test]
fn without_it_a_name_that_changes_a_reading_must_be_declared() {
    for statement in ["size_t * p;", "n = (size_t) - n;", "n = sizeof(size_t);"] {
        let folder = Folder::new().with("a.c", format!("void f(int n, int p) {{ {{ {statement} }} }}"));
        assert!(folder.run("check a.c").rejection().contains("`size_t` is not declared"), "{statement}");
    }
    Folder::new().with("a.c", "int f(void) { return sizeof(__func__) + undeclared(1); }").run("check a.c").output();
}

#[test]
fn files_that_are_cut_or_spliced_always_give_a_tree() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/c/accept");
    let mut texts: Vec<Vec<u8>> =
        std::fs::read_dir(folder).unwrap().map(|own| std::fs::read(own.unwrap().path()).unwrap()).collect();
    texts.sort();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..150 {
        let mut piece = || {
            let text = &texts[rng.usize(..texts.len())];
            let start = rng.usize(..text.len());
            text[start..rng.usize(start..=text.len())].to_vec()
        };
        secateur::unstable::fuzzing::partial(&[piece(), piece()].concat());
    }
}
