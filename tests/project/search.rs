//! `search`: patterns, conditions and output.

use crate::{Folder, Run, finish, json_lines};

impl Folder {
    pub(crate) fn search(&self, words: &[&str]) -> Run {
        finish(self.command("search").args(words))
    }

    /// The text of each match, which must be the same with no flags and with some.
    #[track_caller]
    fn texts(&self, words: &[&str]) -> Vec<String> {
        let [partial, exact] = [&[][..], &["-I."]].map(|flags| {
            let run = self.search(&[words, flags, &["--json"]].concat());
            assert_eq!((run.status, &*run.errors), (i32::from(run.out.is_empty()), ""));
            Vec::from_iter(json_lines(&run.out).iter().map(|own| own["text"].as_str().unwrap().to_owned()))
        });
        assert_eq!(partial, exact);
        exact
    }
}

fn in_function(declarations: &str, body: &str) -> Folder {
    Folder::new().with("a.c", format!("{declarations}\nint f(int a, int b, char *s) {{\n{body}\n}}\n"))
}

#[test]
fn spacing_comments_and_redundant_parentheses_do_not_matter() {
    let folder = in_function(
        "void *copy(void *, void *, int);",
        "copy(s, &a, sizeof(s)); copy( (s),&b,/**/sizeof s); copy(s, s, sizeof(a));",
    );
    assert_eq!(folder.texts(&["copy($D, $_, sizeof($D))"]), ["copy(s, &a, sizeof(s))", "copy( (s),&b,/**/sizeof s)"]);
    let folder = in_function("", "a = a * (b + 1); b = (a * b) + 1;");
    assert_eq!(folder.texts(&["$A * $B + $C"]), ["(a * b) + 1"]);
}

#[test]
fn each_reading_of_a_pattern_is_tried() {
    let folder = in_function("#include \"t.h\"", "a = (T) - b; a = (v) - b; a = v - b; a = (T) -v;")
        .with("t.h", "typedef int T; extern int v;");
    assert_eq!(folder.texts(&["($T) - $X"]), ["(T) - b", "(v) - b", "(T) -v"]);
    assert_eq!(folder.texts(&["($T)$X"]), ["(T) - b", "(T) -v"]);
    assert_eq!(folder.texts(&["$A - $B"]), ["(v) - b", "v - b"]);
}

#[test]
fn holes_stand_for_statements_members_parameters_and_runs() {
    let folder =
        in_function("struct s { int x; char y; }; int g();", "if (a) g(); else { g(1); g(1, 2, 3); return a; }");
    assert_eq!(folder.texts(&["g($$$)"]), ["g()", "g(1)", "g(1, 2, 3)"]);
    assert_eq!(folder.texts(&["g($X)"]), ["g(1)"]);
    assert_eq!(folder.texts(&["g($$$, 3)"]), ["g(1, 2, 3)"]);
    assert_eq!(folder.texts(&["if ($C) $S else { $$$ return $C; }"]).len(), 1);
    assert_eq!(folder.texts(&["struct $S { $$$ char $M; }"]), ["struct s { int x; char y; }"]);
    assert_eq!(folder.texts(&["g($$$); return $X;"]), ["g(1, 2, 3); return a;"]);
    assert_eq!(folder.texts(&["return $X"]), ["return a;"]);
    assert_eq!([folder.texts(&["$T $F($P) { $$$ }"]).len(), folder.texts(&["$T $F($$$) { $$$ }"]).len()], [0, 1]);
}

#[test]
fn statements_are_found_in_a_row_even_if_they_could_be_a_whole_file() {
    let folder = in_function("void drop(char *);", "drop(s); s = 0; a++; drop(s); b = 0; int c; int d;");
    assert_eq!(folder.texts(&["drop($P); $P = 0;"]), ["drop(s); s = 0;"]);
    assert_eq!(folder.texts(&["int $A; int $B;"]), ["int c; int d;"]);
}

#[test]
fn a_declaration_with_no_semicolon_finds_variables_members_and_parameters() {
    let folder = in_function("struct t { char *name; }; char *title;", "");
    assert_eq!(folder.texts(&["char *$N"]), ["char *name;", "char *title;", "char *s"]);
    assert_eq!(folder.texts(&["char *$N;"]), ["char *name;", "char *title;"]);
}

#[test]
fn a_hole_stands_for_a_type_of_several_words_and_for_its_stars() {
    let folder = Folder::new()
        .with("a.c", "static const char **all(void) { return 0; } static unsigned long count; int *one();");
    let types = |pattern| {
        let found = json_lines(&folder.search(&[pattern, "--json"]).output());
        Vec::from_iter(found.iter().map(|own| own["captures"]["T"].as_str().unwrap().to_owned()))
    };
    assert_eq!(types("static $T $F($$$) { $$$ }"), ["const char **"]);
    assert_eq!(types("$T $F($$$) { $$$ }"), ["static const char **"]);
    assert_eq!(types("$T $F();"), ["int *"]);
    assert_eq!(types("static $T $X;"), ["unsigned long"]);
    assert_eq!(folder.texts(&["unsigned long"]), ["unsigned long"]);
}

#[test]
fn the_first_clause_of_a_loop_can_be_a_declaration() {
    let text = "void f(int a) { for (a = 0; a; a++) ; for (int i = 0, j; i; i++) ; for (; a; a++) ; }";
    for name in ["a.c"].into_iter().chain(cfg!(feature = "cxx").then_some("a.cc")) {
        let found = json_lines(&Folder::new().with(name, text).search(&["for ($I; $C; $S) $B", "--json"]).output());
        assert_eq!(Vec::from_iter(found.iter().map(|own| &own["captures"]["I"])), ["a = 0", "int i = 0, j"]);
    }
}

#[test]
fn a_pattern_can_be_an_item_of_an_initializer() {
    let folder = Folder::new().with("a.c", "struct s { int a, b; } x = { .a = 1, .b = 2 }, y = {0};");
    assert_eq!(folder.texts(&[".b = $X"]), [".b = 2"]);
    assert_eq!(folder.texts(&["{0}"]), ["{0}"]);
}

#[test]
#[cfg(feature = "cxx")]
fn a_name_of_cxx_is_found_as_a_type_and_as_a_value() {
    let text = "namespace n { struct t {}; template <class> struct box { box(t *); }; }
        void f(n::box<int> &b) { try { n::box<n::t>(new n::t()); } catch (int e) {} }";
    let folder = Folder::new().with("a.cc", text);
    assert_eq!(folder.texts(&["n::box<$T>"]), ["n::box<int>", "n::box<n::t>"]);
    assert_eq!(folder.texts(&["n::box<$T>(new $T($$$))"]), ["n::box<n::t>(new n::t())"]);
    assert_eq!(folder.texts(&["catch ($E) { $$$ }"]), ["catch (int e) {}"]);
}

#[test]
fn macros_are_found_as_they_are_written() {
    let macros = "#define MIN(x, y) ((x) < (y) ? (x) : (y))\n#define DROP(x)\n#define NIL ((void *)0)\n#define OWNER(p, T) ((T *)p)";
    let folder = in_function(macros, "a = MIN(g(a), b); DROP(g(b)); if (s == NIL) OWNER(s, struct o); return a < b;");
    assert_eq!(folder.texts(&["MIN($A, $B)"]), ["MIN(g(a), b)"]);
    assert_eq!(folder.texts(&["g($X)"]), ["g(a)", "g(b)"]);
    assert_eq!(folder.texts(&["$P == NIL"]), ["s == NIL"]);
    assert_eq!(folder.texts(&["OWNER($P, $T)"]), ["OWNER(s, struct o)"]);
    assert_eq!(folder.texts(&["$A < $B"]), ["a < b"]);
    assert_eq!(folder.texts(&["$A < $B", "--expanded"]), ["MIN(g(a), b)", "a < b"]);
}

#[test]
#[cfg(feature = "cxx")]
fn cxx_is_searched_too() {
    let text = "template <class T> T get(int); struct V { void push(int); };\nbool f(V v, int a) { v.push(get<int>(a)); return a < 1 and a > (0); }";
    let folder = Folder::new().with("a.cc", text).with("b.c", "int n;");
    assert_eq!(folder.texts(&["get<$T>($X)"]), ["get<int>(a)"]);
    assert_eq!(folder.texts(&["$V.push($_)"]), ["v.push(get<int>(a))"]);
    assert_eq!(folder.texts(&["$A < $B && $C"]), ["a < 1 and a > (0)"]);
}

#[test]
fn a_match_in_a_header_is_reported_once() {
    let folder = Folder::new()
        .with("h.h", "static int h(void) { return g(0); }")
        .with("a.c", "#include \"h.h\"")
        .with("b.c", "#include \"./h.h\"");
    assert_eq!(folder.texts(&["g($X)"]), ["g(0)"]);
}

#[test]
fn a_compound_literal_is_no_cast_even_if_a_macro_has_its_braces() {
    let folder = in_function("#define BRACED(x) { x }\n#define SAME(x) x", "a = (int)BRACED(1); b = (int)SAME(2);");
    let found = json_lines(&folder.search(&["($T)$X", "--json", "-I."]).output());
    assert_eq!(Vec::from_iter(found.iter().map(|own| &own["text"])), ["(int)SAME(2)"]);
    let found = json_lines(&folder.search(&["$F($N)", "--inside", "($T)$X", "--json", "-I."]).output());
    assert_eq!(Vec::from_iter(found.iter().map(|own| &own["text"])), ["SAME(2)"]);
}

#[test]
fn the_type_of_a_capture_is_that_of_all_that_its_macros_give() {
    let macros = "#define WIDE(x) ((long)(x) + (x))\n#define SUM a + b\nvoid put(long);";
    let folder = in_function(macros, "put(WIDE(WIDE(a))); put(SUM); put(WIDE(*s + 1));");
    assert_eq!(folder.texts(&["put($X)", "--type", "X=long"]), ["put(WIDE(WIDE(a)))", "put(WIDE(*s + 1))"]);
    assert_eq!(folder.texts(&["put($X)", "--type", "X=int"]), ["put(SUM)"]);
    assert_eq!(folder.texts(&["$X + 1", "--type", "X=char"]), ["*s + 1"]);
}

#[test]
fn conditions_choose_among_matches() {
    let declarations =
        "struct file { int n; }; typedef struct file *handle; struct file *const k; handle h; void put(void *);";
    let folder = in_function(declarations, "put(h); put(s); while (a) { put(k); put(&h->n); }");
    assert_eq!(folder.texts(&["put($P)", "--type", "P=struct file *"]), ["put(h)", "put(k)"]);
    assert_eq!(folder.texts(&["put($P)", "--type", "P=handle"]), ["put(h)", "put(k)"]);
    assert_eq!(folder.texts(&["put($P)", "--type", "P=signed*"]), ["put(&h->n)"]);
    assert_eq!(folder.texts(&["put($P)", "--regex", "P=^[hs]$"]), ["put(h)", "put(s)"]);
    assert_eq!(folder.texts(&["put($P)", "--inside", "while ($C) $S"]), ["put(k)", "put(&h->n)"]);
    assert_eq!(folder.texts(&["put($P)", "--not-inside", "while ($C) $S"]), ["put(h)", "put(s)"]);
}

#[test]
fn references_are_found_across_files_and_for_members() {
    let folder = Folder::new().with("s.h", "struct s {\nint n;\n};\nstruct t { int n; };\nint size(struct s *);\n");
    folder.write("a.c", "#include \"s.h\"\nint size(struct s *s) { return s->n; }\n");
    folder.write("b.c", "#include \"s.h\"\nint f(struct t t) { struct s s = { .n = t.n }; return size(&s); }\nint g(int size) { return size; }");
    let places = |place| {
        [&[][..], &["-I."]].map(|flags| {
            let out = folder.search(&[&["$X", "--refers-to", place], flags].concat()).output();
            Vec::from_iter(out.lines().map(|line| line.splitn(4, ':').take(3).collect::<Vec<_>>().join(":")))
        })
    };
    assert_eq!(places("s.h:2"), [["a.c:2:35", "b.c:2:37"]; 2]);
    assert_eq!([places("s.h:5"), places("a.c:2")], [[["b.c:2:55"]; 2]; 2]);
    assert_eq!(folder.texts(&["$P->$M", "--refers-to", "M=s.h:2"]), ["s->n"]);
    crate::assert_refused(folder.search(&["$X", "--refers-to", "s.h:3"]), "nothing is declared at s.h:3");
}

#[test]
fn the_output_is_like_that_of_grep() {
    let folder = Folder::new()
        .with("src/a.c", "int a;\nint b = g(1);\nint c;\nint d;\nint e;\nint f = g(2) + g(3); // \x1b[2J\n");
    folder.write("src/made.c", "int n = g(4);");
    folder.write(".gitignore", "made.c\n");
    let out = |words: &[&str]| folder.search(&[&["g($X)"], words].concat()).output();
    assert_eq!(
        out(&[]).lines().take(2).collect::<Vec<_>>(),
        ["src/a.c:2:9:int b = g(1);", "src/a.c:6:9:int f = g(2) + g(3); // \\u{1b}[2J"]
    );
    assert!(out(&["-C", "1"]).starts_with(
        "src/a.c-1-int a;\nsrc/a.c:2:9:int b = g(1);\nsrc/a.c-3-int c;\n--\nsrc/a.c-5-int e;\nsrc/a.c:6:9:"
    ));
    assert_eq!([out(&["-c"]), out(&["-l", "--no-ignore"])], ["src/a.c:3\n", "src/a.c\nsrc/made.c\n"]);
    assert!(out(&["--color", "always"]).contains("int b = \x1b[1;31mg(1)\x1b[0m;"));
    let first =
        r#"{"captures":{"X":"1"},"column":9,"end_column":13,"end_line":2,"file":"src/a.c","line":2,"text":"g(1)"}"#;
    assert_eq!(json_lines(&out(&["--json"]))[0], json_lines(first)[0]);
    assert_eq!([folder.search(&["h($X)"]).status, folder.search(&["g($X)", "gone.c"]).status], [1, 2]);
}

#[test]
fn a_wrong_pattern_has_its_error_under_it() {
    let folder = in_function("", "");
    let run = folder.search(&["a + * / b"]);
    assert!(run.status == 2 && run.errors.contains("1 | a + * / b\n  |       ^"), "{}", run.errors);
    for (words, message) in [
        (&["g($X)", "--type", "Y=int"][..], "no hole `$Y`"),
        (&["g($X)", "--type", "X=1 + 2"], "no type"),
        (&["g($X)", "--regex", "X=("], "unclosed group"),
        (&["g($X)", "--rewrite", "h($Y)"], "captures nothing"),
        (&["g($X)", "--rewrite", "h($X"], "template cannot be parsed"),
    ] {
        crate::assert_refused(folder.search(words), message);
    }
}

#[test]
fn a_header_settles_only_what_the_pattern_depends_on() {
    let text = "#include \"a.h\"\nint f(int n) { if (n) return (a) - n; return (b_t) - n; }\n";
    let folder = Folder::new().with("a.h", "typedef int a;\nextern int b_t;\n").with("a.c", text);
    assert_eq!(folder.search(&["-c", "($T)$X", "a.c"]).output(), "a.c:1\n");
    assert!(folder.search(&["--json", "($T)$X", "a.c"]).output().contains("\"T\":\"a\""));
    assert_eq!(folder.search(&["-c", "if ($C) return ($T)$X", "a.c"]).output(), "a.c:1\n");
    assert_eq!(folder.search(&["-c", "return $X;", "--inside", "if ($_) return ($T)$Y;", "a.c"]).output(), "a.c:1\n");
}

#[test]
fn a_body_with_no_name_of_the_pattern_can_still_settle_a_match() {
    let text = "void f(int n) { put((size) - n); put(sizeof(cell)); }\nvoid g(void) { size other; }\n";
    let folder = Folder::new().with("a.c", text);
    assert_eq!(folder.search(&["-c", "put(($T)$X)", "a.c"]).output(), "a.c:1\n");
    assert!(!folder.search(&["--json", "put(sizeof($X))", "a.c"]).output().contains("assumed"));
}
