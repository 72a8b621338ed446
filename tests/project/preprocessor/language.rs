use super::{expanded, squeezed, without_compiler};
use crate::Folder;

#[track_caller]
fn assert_expands(cases: &[(&str, &str, &str)]) {
    for (flags, text, expected) in cases {
        assert_eq!(expanded(&Folder::new().with("a.c", text), flags), squeezed(expected), "{text}");
    }
}

#[test]
fn macros_are_replaced_as_the_standard_says() {
    assert_expands(&[
        ("", "#define A B A\n#define B A B\nA", "A B A"),
        ("", "#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)", "2*9*g"),
        ("", "#define f(a) [a]\nf f\n(1) f(f)(2) f((1,2))", "f [1] [f](2) [(1,2)]"),
        ("", "#define N 1\n#define C(a,b) a##b\n#define D(a,b) C(a,b)\nC(N,2) D(N,2) C(,) C(<,<=)", "N2 12 <<="),
        ("", "#define S(a) #a\nS(\"x\\n\" '\"')", r#""\"x\\n\" '\"'""#),
        ("", "#define F(a,...) a __VA_OPT__(, __VA_ARGS__)\n#define E\nF(1) F(2,E) F(3,4,5)", "1 2 3,4,5"),
        ("", "#define F(a,...) f(a,##__VA_ARGS__)\nF(1) F(1,2)", "f(1) f(1,2)"),
        ("", "#define F(rest...) [rest]\nF() F(1,2)", "[] [1,2]"),
        ("", "#define F(a) a\nF(1\n#ifdef NO\n2\n#endif\n3)", "1 3"),
        ("-DA -DB=2 -UA -UB -DB=3 -DF(x)=-x", "A B F(4)", "A 3 -4"),
    ]);
}

#[test]
fn white_space_keeps_tokens_apart_and_strings_exact() {
    let text = "#define E\n#define P +\n#define S(a) #a\n+P -E- S(  a   b/**/c\nd )\n\
        #define T(a) S(a)\n#define F(...) 1 __VA_OPT__(2)\nT((F()))\n";
    let output = without_compiler(&Folder::new().with("a.c", text), "preprocess -P a.c").output();
    assert_eq!(output.split_whitespace().collect::<Vec<_>>().join(" "), "+ + - - \"a b c d\" \"(1 )\"");
}

#[test]
fn conditions_choose_their_branches() {
    assert_expands(&[
        ("", "#if -1 < 0u || 0 && 1 / 0\nno\n#elif 'a' == 97 && (1 ? 2 : 1 / 0) << 62\nyes\n#endif", "yes"),
        ("", "#define A\n#ifdef B\n#elifndef A\nno\n#elifdef A\nyes\n#else\nno\n#endif", "yes"),
        ("", "#if 0\n#bad don't\n/*\n#endif\n*/\n#if 1\n#endif\n#else\nyes\n#endif", "yes"),
        ("-std=c23", "#if true && 1'000 == 0b1111101000\nyes\n#endif", "yes"),
        ("", "#if __has_include(\"a.c\") && !__has_include(<gone.h>)\nyes\n#endif", "yes"),
        ("", "#if __has_builtin(__builtin_nothing) || __has_attribute(nothing)\nno\n#endif", ""),
    ]);
}

#[test]
fn built_in_macros_and_pragmas_work() {
    assert_expands(&[
        ("", "__COUNTER__ __COUNTER__ __INCLUDE_LEVEL__", "0 1 0"),
        ("", "__FILE__ __LINE__\n#line 70 \"b.c\"\n__FILE__ __LINE__", "\"a.c\" 1 \"b.c\" 70"),
        ("", "__DATE__ __TIME__", "\"Jan 2 1970\" \"00:00:00\""),
        ("-std=c99", "__STDC_VERSION__", "199901L"),
        ("", "#define A 1\n#pragma push_macro(\"A\")\n#undef A\nA _Pragma(\"pop_macro(\\\"A\\\")\") A", "A 1"),
        ("", "#define P(a) _Pragma(#a)\nP(pack(1)) x", "#pragma pack(1) x"),
    ]);
}

#[test]
fn the_dialect_decides_what_is_a_token() {
    assert_expands(&[
        ("-std=c99", "??=define A ??( ??/\n??)\nA", "[]"),
        ("-std=gnu99", "??(", "??("),
        ("-trigraphs", "??(", "["),
        ("", "#de\\\nfine A\\\nB 1\nA\\\r\nB", "1"),
        ("", "%:define C(a,b) a %:%: b\nC(1,2)", "12"),
        ("-std=gnu11", "#define A 1\nR\"x(\" A)x\" A", "R\"x(\" A)x\" 1"),
        ("-std=c11", "#define A 1\nR\"(\" A \")\"", "R\"(\" 1 \")\""),
    ]);
}

#[test]
fn embed_gives_the_bytes_of_a_file() {
    let text = "#embed \"data\" limit(2) prefix(<) suffix(>)\n#embed \"none\" prefix(no) if_empty(empty)\n\
        #if __has_embed(\"none\") == __STDC_EMBED_EMPTY__ && !__has_embed(\"gone\")\nyes\n#endif\n";
    let folder = Folder::new().with("a.c", text).with("data", [0, 255, 7]).with("none", "");
    assert_eq!(expanded(&folder, "-std=c23"), "<0,255>emptyyes");
}

#[test]
fn a_warning_is_shown_and_changes_no_status() {
    let folder = Folder::new().with("a.c", "#warning take care\nint n;\n");
    for command in ["check", "preprocess", "batch", "forest -o a.forest"] {
        let run = without_compiler(&folder, &format!("{command} --message-format short a.c"));
        assert_eq!((run.status, &*run.errors), (0, "a.c:1:2: warning: #warning take care\n"), "{command}");
    }
}

#[test]
fn the_output_has_markers_and_reads_back_with_the_same_lines() {
    let folder = Folder::new().with("a.c", "#include \"own.h\"\n\n\ncell n;\n").with("own.h", "\ntypedef int cell;\n");
    without_compiler(&folder, "preprocess a.c -o a.i").output();
    let places = |file| {
        let facts = crate::json_lines(&without_compiler(&folder, &format!("facts {file}")).output());
        facts.iter().map(|fact| format!("{}:{}", fact["file"], fact["line"])).collect::<Vec<_>>()
    };
    assert_eq!(places("a.i"), ["\"own.h\":2", "\"a.c\":4", "\"a.c\":4"]);
    assert_eq!(places("a.i"), places("a.c"));
    folder.write("a.c", "int first;\n#error stop\n");
    let before = folder.read("a.i");
    without_compiler(&folder, "preprocess a.c -o a.i").rejection();
    assert_eq!(folder.read("a.i"), before);
}

#[test]
fn the_macros_can_be_listed() {
    let folder = Folder::new().with("a.c", "#define F(a, ...)   a  +  1\n#define GONE\n#undef GONE\nint n;\n");
    let list = without_compiler(&folder, "preprocess -dM a.c").output();
    assert!(list.contains("#define F(a,...) a + 1\n") && list.contains("#define __STDC__ 1\n"), "{list}");
    assert!(!list.contains("GONE") && !list.contains("int n"), "{list}");
}
