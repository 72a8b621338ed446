//! `search --rewrite`

use crate::{Folder, utf16};
use secateur::{Project, Search};

/// What some statements become.
#[track_caller]
fn rewritten(pattern: &str, template: &str, body: &str) -> String {
    let (head, tail) = ("int twice(int); int f(int a, int b, int *p) { ", " }\n");
    let [partial, exact] = [&[][..], &["-I."]].map(|flags| {
        let folder = Folder::new().with("a.c", format!("{head}{body}{tail}"));
        let run = folder.search(&[&[pattern, "--write", &format!("--rewrite={template}")], flags].concat());
        assert_eq!(run.status, 0, "{}", run.errors);
        folder.read("a.c").strip_prefix(head).unwrap().strip_suffix(tail).unwrap().to_owned()
    });
    assert_eq!(partial, exact);
    exact
}

#[test]
fn parentheses_are_added_where_precedence_needs_them_and_only_there() {
    for (old, new) in [
        ("a = twice(a + b);", "a = (a + b) * 2;"),
        ("a = ~twice(a);", "a = ~(a * 2);"),
        ("a = ~twice(a + b);", "a = ~((a + b) * 2);"),
        ("a = 1 + twice(a * b) + twice(-a);", "a = 1 + a * b * 2 + -a * 2;"),
        ("a = twice(a) / twice(b);", "a = a * 2 / (b * 2);"),
        ("a = twice(twice(a + 1) + 2);", "a = ((a + 1) * 2 + 2) * 2;"),
        ("a = b/twice(*p);", "a = b/(*p * 2);"),
    ] {
        assert_eq!(rewritten("twice($X)", "$X * 2", old), new);
    }
    assert_eq!(rewritten("twice($X)", "$X + 1", "a = ~twice(a * b);"), "a = ~(a * b + 1);");
    assert_eq!(rewritten("twice($X)", "-$X", "a = -twice(-b);"), "a = - - -b;");
    assert_eq!(rewritten("twice($X)", "$X", "return-twice(a) * twice(a + b);"), "return-a * (a + b);");
}

#[test]
fn a_semicolon_that_the_pattern_leaves_out_stays() {
    assert_eq!(rewritten("return $X", "return -$X", "if (a) return b; return a;"), "if (a) return -b; return -a;");
    assert_eq!(rewritten("char $X", "long $X", "char c; int g(char d);"), "long c; int g(long d);");
    assert_eq!(rewritten("goto $L", "break;", "while (a) goto out; out: ;"), "while (a) break; out: ;");
}

#[test]
fn a_template_can_begin_with_a_dash() {
    let folder = Folder::new().with("a.c", "int n = negated(1);");
    assert!(folder.search(&["negated($X)", "--rewrite", "-$X"]).output().contains("+int n = -1;"));
    assert_eq!(folder.search(&["negated($X)", "--rewrite", "--write"]).status, 2);
}

#[test]
fn braces_are_added_where_an_else_would_move() {
    let guarded = |body| rewritten("twice($X);", "if ($X) g();", body);
    assert_eq!(guarded("if (a) twice(b); else twice(a);"), "if (a) { if (b) g(); } else if (a) g();");
    assert_eq!(
        rewritten("twice($X);", "g($X); h();", "twice(a); while (a) twice(b);"),
        "g(a); h(); while (a) { g(b); h(); }"
    );
    assert_eq!(rewritten("twice($X);", "", "twice(a); if (a) twice(b); b++;"), " if (a) {  } b++;");
    let swapped = rewritten("if ($C) $A else $B", "if (!$C) $B else $A", "if (a < b) a++; else if (b) b++;");
    assert_eq!(swapped, "if (!(a < b)) { if (b) b++; } else a++;");
}

#[test]
fn comments_stay_and_an_empty_run_takes_its_comma() {
    assert_eq!(rewritten("twice($X)", "g($X)", "twice(/* one */ a /* two */ + b);"), "/* one */ g(a /* two */ + b);");
    assert_eq!(rewritten("h($$$A)", "g(0, $$$A)", "h(); h(a, b);"), "g(0); g(0, a, b);");
    assert_eq!(rewritten("h($$$A)", "g($$$A, 0)", "h();"), "g(0);");
}

#[test]
fn macros_are_respected() {
    let head = "#define SUM a + b\n#define NOT(x) ~x\n#define SAFE(x) ~(x)\nint twice(int); int f(int a, int b) { ";
    let folder = Folder::new().with("a.c", format!("{head}return NOT(twice(a)) + SAFE(twice(b)); }}"));
    folder.search(&["twice($X)", "--rewrite", "$X + 2", "--write"]);
    assert_eq!(folder.read("a.c"), format!("{head}return NOT((a + 2)) + SAFE(b + 2); }}"));
    let text = format!("{head}return SUM * 3; }}");
    folder.write("a.c", &text);
    let run = folder.search(&["$A * $B", "--rewrite", "times($A, $B)", "--write"]);
    assert!(run.errors.contains("partly in a macro's body") && folder.read("a.c") == text, "{run:?}");
}

#[test]
fn every_other_byte_stays() {
    let forms: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.replace('\n', "\r\n").into_bytes(),
        |text| text.replace('\n', "\r").into_bytes(),
        |text| format!("\u{feff}{text}\n\x1a").into_bytes(),
        |text| text.chars().map(|own| own as u8).collect(),
        utf16,
    ];
    for form in forms {
        let folder = Folder::new().with("a.c", form("/* caf\u{e9} */\nvoid f(int n) {\n\tg( n );\n}"));
        assert_eq!(folder.search(&["g($X);", "--rewrite", "h($X);\nk();", "--write"]).status, 0);
        assert_eq!(
            std::fs::read(folder.path("a.c")).unwrap(),
            form("/* caf\u{e9} */\nvoid f(int n) {\n\th(n);\n\tk();\n}")
        );
    }
}

#[test]
#[cfg(unix)]
fn the_mode_and_a_link_stay() {
    let folder = Folder::new().with("real/a.c", "int n = g(1);\n");
    folder.shell("chmod 751 real/a.c; ln -s real/a.c link.c").output();
    folder.search(&["g($X)", "--rewrite", "h($X)", "--write", "link.c", "real"]);
    assert_eq!(
        folder.shell("cat link.c; readlink link.c; ls -A real; ls -l real/a.c | cut -c1-10").output(),
        "int n = h(1);\nreal/a.c\na.c\n-rwxr-x--x\n"
    );
}

#[test]
fn the_diff_is_one_that_git_takes() {
    let folder = Folder::new().with("a b/\u{e9}.c", "int a;\r\nint n = g(1);");
    let diff = "--- \"a/a b/\\303\\251.c\"\n+++ \"b/a b/\\303\\251.c\"\n@@ -1,2 +1,2 @@\n int a;\r\n-int n = g(1);\n\
        \\ No newline at end of file\n+int n = h(1);\n\\ No newline at end of file\n";
    assert_eq!(folder.search(&["g($X)", "--rewrite", "h($X)"]).output(), diff);
}

#[test]
fn a_file_that_has_changed_or_would_not_parse_is_not_written() {
    let folder = Folder::new().with("a.c", "int n = g(1);\n");
    let run = folder.search(&["g($X)", "--rewrite", "return $X;", "--write"]);
    assert!(
        run.status == 2 && run.errors.contains("would no longer parse") && folder.read("a.c") == "int n = g(1);\n",
        "{run:?}"
    );
    let (project, search) = (Project::new(), Search::new("g($X)").unwrap().rewrite("h($X)").unwrap());
    let matches = project.search(folder.path("a.c"), &search).unwrap().matches;
    let early = project.rewrite(&search, &matches).unwrap();
    folder.write("a.c", "int m = g(1);\n");
    assert!(early[0].write().unwrap_err().to_string().contains("has changed"));
    assert!(project.rewrite(&search, &matches).unwrap()[0].diagnostics()[0].is_error);
    assert_eq!(folder.read("a.c"), "int m = g(1);\n");
}

#[test]
fn a_file_that_a_macros_body_would_break_is_not_written() {
    let text = "#include \"a.h\"\nvoid f(int n) { if (n) STEP(n); }\n";
    let folder = Folder::new().with("a.h", "#define STEP(n) { n++; }\n").with("a.c", text);
    for flags in ["--partial", "-I."] {
        let run = folder.search(&["if ($C) $S", "--rewrite", "if ($C) $S else {}", "--write", flags, "a.c"]);
        assert!(
            run.status == 2 && run.errors.contains("would no longer parse") && folder.read("a.c") == text,
            "{run:?}"
        );
    }
}
