//! The C++ grammar. To add a test, add a file under `tests/cxx` and review its snapshot with `cargo insta review`.
#![cfg(feature = "cxx")]

#[path = "support/cases.rs"]
mod cases;
mod support;

use cases::{marked_errors, on_file, reading};
use std::path::Path;
use support::{Run, run};

fn dialect(path: &Path) -> &'static str {
    match path.parent().unwrap().file_name().unwrap().to_str().unwrap() {
        "cxx98" => "gnu++98",
        "cxx20" => "gnu++20",
        "cxx23" => "gnu++23",
        _ => "gnu++17",
    }
}

fn check(text: &str) -> Run {
    run("check --no-cpp --grammar cxx --message-format short -", text)
}

#[test]
fn valid_files_are_read_as_their_snapshots_say() {
    insta::glob!("cxx/{accept,cxx98,cxx20,cxx23}/*.cc", |path| insta::assert_snapshot!(
        "reading",
        reading(&[], dialect(path), path),
        ""
    ));
}

#[test]
fn sizes_and_ranges_come_from_the_target() {
    insta::glob!("cxx/lp64/*.cc", |path| {
        insta::assert_snapshot!("lp64", reading(&["--grammar", "tests/cxx/lp64.ag"], "gnu++17", path), "");
    });
}

#[test]
fn microsofts_extensions_are_read_only_with_their_feature() {
    insta::glob!("cxx/ms/*.cc", |path| {
        insta::assert_snapshot!("ms", reading(&["--grammar", "tests/cxx/ms.ag"], "ms", path), "");
    });
    check("int __declspec, __int64, __except, __super, __uuidof, __interface, __if_exists;").output();
}

#[test]
fn a_name_that_many_namespaces_declare_is_still_found_in_the_right_one() {
    let many: String = (0..60).map(|index| format!("namespace n{index} {{ int t; }} ")).collect();
    let text = format!(
        "namespace a {{ inline namespace b {{ typedef int t; }} }} {many} namespace c {{ typedef int t; }} int x;
        void f() {{ a::t * x; }} void g() {{ n7::t * x; }} void h() {{ using namespace c; t * x; }}
        namespace a {{ namespace d {{ void i() {{ t * x; }} }} }} namespace n59 {{ void j() {{ t * x; }} }}"
    );
    let facts = run("facts --no-cpp --grammar cxx -", &text).output();
    let of_x = facts.lines().filter(|fact| fact.contains("\"name\":\"x\"")).skip(1);
    assert_eq!(of_x.map(|fact| fact.contains("declares-")).collect::<Vec<_>>(), [true, false, true, true, false]);
}

#[test]
fn deeply_nested_template_arguments_stay_under_the_limit_of_the_forest() {
    for [open, close] in [["A<", ">"], ["n::P<T, ", ">"], ["n::P<", ", T>"]] {
        let nest = format!("{}T{}", open.repeat(3000), close.repeat(3000));
        let types = "struct T; template <class> struct A {}; namespace n { template <class, class> struct P {}; }";
        check(&format!("{types} {nest} x; void f() {{ {nest} y; }}")).output();
    }
}

#[test]
fn counting_angle_brackets_drops_no_reading() {
    let mut random = fastrand::Rng::with_seed(1);
    let text: String = (0..12)
        .map(|_| {
            let mut nest = "a".to_owned();
            for _ in 0..random.usize(16..22) {
                let shapes = ["a<_>", "a<_>", "a<_>", "a<a, _>", "a<_, a>", "a<a < _>", "a<_::a>", "a<(a > a), _>"];
                nest = shapes[random.usize(..shapes.len())].replace('_', &nest);
            }
            format!("void f() {{ {nest}{}; }}\n", ["", " a", "(a)", " > a", ">> a"][random.usize(..5)])
        })
        .collect();
    let forest = |more: &str| run(&format!("parse --forest --no-cpp --grammar cxx{more} -"), &text).output();
    assert!(forest("") == forest(" --without lookahead"));
}

#[test]
fn invalid_files_have_an_error_on_each_marked_line_and_no_other() {
    insta::glob!("cxx/reject/*.cc", |path| _ = marked_errors(dialect(path), path));
}

#[test]
fn what_the_rules_cannot_tell_is_reported_with_its_readings() {
    insta::glob!("cxx/undecided/*.cc", |path| {
        let errors = marked_errors(dialect(path), path);
        assert!(errors.lines().all(|error| error.contains("2 readings")), "{errors}");
    });
}

#[test]
fn the_interpreter_agrees_with_the_generated_code() {
    let files =
        ["specializations", "constants", "objects", "complete-class", "members-outside", "modern", "calls-and-traits"];
    let folder = tempfile::tempdir().unwrap();
    let joined = folder.path().join("all.cc");
    let in_namespace = |(index, name)| {
        let text = std::fs::read_to_string(format!("{}/tests/cxx/accept/{name}.cc", env!("CARGO_MANIFEST_DIR")));
        format!("namespace n{index} {{\n{}}}\n", text.unwrap())
    };
    std::fs::write(&joined, files.iter().enumerate().map(in_namespace).collect::<String>()).unwrap();
    let facts = |command: &[&str]| on_file(command, "gnu++17", &joined).output();
    assert_eq!(facts(&["facts", "--interpret"]), facts(&["facts"]));
}

#[test]
fn the_ending_or_the_dialect_chooses_the_language() {
    let text = "class c { };";
    let folder = tempfile::tempdir().unwrap();
    for (name, status) in [("a.ii", 0), ("a.i", 1)] {
        let path = folder.path().join(name);
        std::fs::write(&path, format!("{text} c *new_c = new c;")).unwrap();
        assert_eq!(support::secateur(&["check", path.to_str().unwrap()], "").status, status, "{name}");
    }
    run("check --no-cpp --std=c++11 -", text).output();
}

#[test]
fn the_dialect_decides_the_keywords_and_the_tokens() {
    let accepts = |dialect: &str, text: &str| run(&format!("check --no-cpp --std={dialect} -"), text).status == 0;
    for (text, accepting, rejecting) in [
        ("int constexpr = 1;", "c++98", "c++11"),
        ("int typeof = 1;", "c++17", "gnu++17"),
        ("template <class> struct a { }; a<a<int>> b;", "c++11", "c++03"),
        ("template <int> struct a { }; a<8 >> 1> b;", "c++03", "c++11"),
        ("auto a = 1;", "c++11", "c++98"),
        ("int concept, requires, co_await, co_yield, co_return, char8_t, consteval, constinit;", "c++17", "c++20"),
        ("template <class> concept c = true;", "c++2a", "c++17"),
        ("struct a { int operator<=(a); }; template <auto> struct b; b<&a::operator<=> *c;", "c++17", "c++20"),
        ("void f(); bool b = f < f;", "gnu++17", "gnu++20"),
        ("export int a;", "c++20", "c++17"),
        ("struct a { int operator[](); } b; int c = b[];", "gnu++2b", "gnu++20"),
    ] {
        assert_eq!((accepts(accepting, text), accepts(rejecting, text)), (true, false), "{text}");
    }
}

#[test]
fn modules_are_parsed_and_an_import_says_that_its_names_are_not_known() {
    let check = |text: &str| run("check --no-cpp --std=c++20 --message-format short -", text);
    check("module; export module a.b:c; export int f(); export { int module, import; } module :private;").output();
    check("module a; int f(); int g() { return f(); }").output();
    for text in ["import a.b;", "export import :c;", "import <sys/types.h>;", "import \"a.h\";"] {
        assert!(check(text).rejection().contains("the names that this `import` brings are not known"), "{text}");
    }
    assert!(check("module a; void f(int x) { g(x); }").rejection().contains("the interface of this module"));
}

#[test]
fn a_template_argument_is_a_type_a_value_or_a_template() {
    let prelude = "template <class> struct t; struct c; const int v = 0; template <class> void f();";
    for (argument, kind) in
        [("c", "type-id"), ("c()", "type-id"), ("v", "identifier-expression"), ("t", "template-name")]
    {
        let tree = run("parse --no-cpp --grammar cxx -", &format!("{prelude} int a = f<{argument}>();")).output();
        let first = tree.split_once("template-argument-item+").unwrap().1.lines().nth(1).unwrap();
        assert_eq!(first.trim(), kind, "{argument}");
    }
}

/// Each would take longer than anyone can wait if its readings were gone through one by one.
#[test]
fn nested_ambiguities_do_not_multiply() {
    let prelude = "template <class...> struct A { }; template <int> int g(int); struct T { T(...); }; int a, b;";
    for (before, opening, middle, closing, after) in [
        ("", "A<", "T", ">", " x;"),
        ("", "A<T(T(p), ", "T", ")>", " x;"),
        ("bool x = a", " < b", "", " > b", ";"),
        ("bool x = a", " < b > (a)", "", "", ";"),
        ("int x = ", "g<1>(", "a", ")", ";"),
        ("void f() { T x(", "T(a), T(", "1", ")", "); }"),
    ] {
        check(&format!("{prelude}{before}{}{middle}{}{after}", opening.repeat(60), closing.repeat(60))).output();
    }
}

#[test]
fn template_can_stand_before_a_call_with_no_template_arguments_as_in_gcc() {
    check("template <class T> void f(T t) { T::template g(1); t.template h(2); }").output();
    check("template <class T> int f(T t) { return t.template h; }").rejection();
}

#[test]
fn complex_stands_alone_or_beside_the_name_of_a_floating_type() {
    check("_Complex a; double _Complex b; _Complex _Float16 c; _Float16 _Complex d;").output();
}

#[test]
fn a_raw_string_that_is_never_closed_is_an_error_at_its_start() {
    assert!(check("int a;\nauto s = R\"x(text)\";\n").rejection().starts_with("<stdin>:2:10: error"));
}

#[test]
fn the_propagator_writes_most_of_a_short_grammar() {
    let counts: serde_json::Value = serde_json::from_str(&run("grammar stats cxx --json", "").output()).unwrap();
    let [lines, written, generated] = ["lines", "written", "generated"].map(|name| counts[name].as_u64().unwrap());
    assert!(lines < 6500 && generated * 100 >= (written + generated) * 78, "{counts}");
}

/// The parts of the grammar language that only C++ uses, in a grammar of their own.
mod features {
    use super::{Run, run};

    fn on(command: &str, text: &str) -> Run {
        run(&format!("{command} --grammar tests/cxx/features.ag --message-format short -"), text)
    }

    fn found(text: &str) -> String {
        on("eval --attribute found", text).output().trim().to_owned()
    }

    #[test]
    fn a_deferred_child_with_no_brackets_sees_what_comes_later_and_fails_alone() {
        on("check", "use a + b; let a; let b;").output();
        let errors = on("check", "use a + c;\nlet a;\nuse d; use a;").rejection();
        assert_eq!(errors, "<stdin>:1:9: error: `c` is never defined\n<stdin>:3:5: error: `d` is never defined\n");
    }

    #[test]
    fn a_fenced_token_ends_only_at_its_own_delimiter() {
        assert_eq!(found("quote <<A: x :>> :B>> :A>>; quote <<::>>;"), r#"["<<A: x :>> :B>> :A>>", "<<::>>"]"#);
        assert!(on("check", "quote <<A: x :B>>;").rejection().starts_with("<stdin>:1:7: error"));
    }

    #[test]
    fn rules_can_look_at_the_next_token() {
        assert_eq!(found("probe a+b; probe a + a;"), r#"["2:1010", "7:1001"]"#);
    }

    #[test]
    fn a_function_can_limit_its_own_work() {
        assert_eq!(found("count; count;"), r#"["5", "5"]"#);
    }

    #[test]
    fn an_unproven_reading_wins_by_no_preference() {
        assert!(on("parse", "let a; choose a;").output().contains("favourite"));
        assert!(on("check", "choose a;").rejection().contains("2 readings"));
    }

    #[test]
    fn tight_tokens_stay_together_only_if_they_touched() {
        let printed =
            |text| run("print --no-cpp --grammar cxx -", &format!("template <class> struct a; {text}")).output();
        assert!(printed("a<a<int>> *b; int c = 4>>1;").ends_with("a<a<int>> *b;\nint c = 4 >> 1;\n"));
        assert!(printed("a<a<int> > *b;").ends_with("a<a<int> > *b;\n"));
    }
}
