//! Seeded projects whose headers mean different things in different files.

use crate::Folder;
use fastrand::Rng;

/// Headers for both languages. `@` stands for the header's number.
const HEADERS: &[&str] = &[
    "#ifdef A\ntypedef int t@;\n#else\nextern int t@;\n#endif\nstatic int f@(void) { int p; { t@ * p; } return 0; }",
    "static int g@(void) { int p = 0; { N * p; } return (N) - p; }",
    "#define CAT2(a, b) a##b\n#define CAT(a, b) CAT2(a, b)\nextern int CAT(c, __COUNTER__), CAT(c, __COUNTER__);",
    "#if __COUNTER__ % 2\ntypedef int odd@;\n#else\nextern int odd@;\n#endif",
    "enum { l@ = __LINE__ + __INCLUDE_LEVEL__ + __COUNTER__ };\nstatic const char *n@ = __FILE__ __BASE_FILE__;",
    "#define X(n) extern int n;\n#include \"list.def\"\n#undef X\n#define X(n) n##_@,\nenum {\n#include \"list.def\"\n};\n#undef X",
    "#include \"open.h\"\n after@;",
    "#include <twice.h>\nstatic int h@(void) { int p; { either * p; } return 0; }",
    "#undef A\n#define B @",
    "#define A\n#pragma push_macro(\"B\")\n#undef B\nextern int B;\n#pragma pop_macro(\"B\")",
    "#if defined B && B > 3\nint wrong@ = ;\n#endif",
    "extern int a@, b@;\nextern int c@(int, long);\n#ifdef B\nstruct s@ { int m.n; int o; };\nint d@ int e@;\n#endif\nextern int z@;",
    "extern int x@(void), y@(void);\n#ifndef A\nint v@(int)) ; } ] int u@ = (1;\n#endif",
    "#ifdef A\n#warning with A\nstatic void e@(void) { N N N; }\n#endif",
    "#if __has_include(<late.h>)\n#include <late.h>\n#endif\nextern int i@[sizeof(N)];",
    "#define CALL@(x) ((x) + sizeof(N))\nstatic int k@(int q) { return CALL@(q); }",
    "#line 40 \"other@\"\nextern int r@[__LINE__];",
    "#ifdef B\n#define W@ long\n#else\n#define W@\n#endif\nextern W@ int w@;",
];

const CXX_HEADERS: &[&str] = &[
    "#include \"space.h\"\nint in@ = sizeof(N);\n}",
    "template <> struct S<char[@ + 1]> { typedef int m; };",
    "inline void s@() { int p = 0; { S<char[3]>::m * p; } }",
    "using namespace inner;",
    "namespace near@ { inline void u() { int p = 0; { hidden * p; } } }",
    "template <class T> struct F;\nstruct G;\nnamespace both { inline namespace deep { struct H; } }\nG *g@;",
    "#ifndef FG\n#define FG\ntemplate <class T = int> struct F { typedef T m; F(); F *f; };\nstruct G { G(); static G *m; };\n#endif\n\
     inline void d@() { int p = 0; { F<>::m * p; } { G::m * p; } }",
    "struct G *mentioned@;\nnamespace both { using ::G; namespace deep { struct H *h@; } }",
    "struct G;\nnamespace both { typedef int same; }\ninline int r@() { return G + both::same; }",
    "#ifndef P1\n#define P1\nconstexpr int pick(long) { return 1; }\nconstexpr int pick(char) { return 2; }\n#endif\n\
     constexpr int picked@ = pick(0L);\ninline void o@() { int p = 0; { S<char[picked@]>::m * p; } }",
    "#ifndef P2\n#define P2\nconstexpr int pick(int) { return 3; }\n#endif\nnamespace using@ { using ::pick; }\n\
     template <> struct S<char[using@::pick(0) + 100 * @]> { typedef int m; };",
    "struct M@ { int same(); template <class> int same(int); };\ninline int m@(M@ m) { return m.same<int>(1); }",
    "struct T@ { typedef int same; };\ntemplate <class> struct D@ : T@ {};\ninline void t@() { int p = 0; { D@<int>::same * p; } }",
    "#ifdef A\nextern int shift@;\n#endif\ntypedef struct { typedef int m; } U@;\nstatic union { int v@; };\n\
     inline void n@() { int p = v@; { U@::m * p; } }",
    "inline auto local@() { struct L { typedef int same; int own; }; return L(); }",
];

/// Writes a project, and gives the names of its sources.
pub(super) fn write(folder: &Folder, rng: &mut Rng, is_cxx: bool) -> Vec<String> {
    folder.write("list.def", "X(first)\nX(second)\n");
    folder.write("open.h", "extern int before,\n");
    folder.write("space.h", "namespace left_open {\nint early();\n");
    folder.write("one/twice.h", "#pragma once\ntypedef int either;\n");
    folder.write("two/twice.h", "#pragma once\nextern int either;\n");
    folder.write("two/late.h", "extern int late;\n");
    folder.write(
        "base.h",
        "template <class T> struct S { static const int m = 1; };\nnamespace inner { typedef int hidden; }\n",
    );
    let texts = [HEADERS, if is_cxx { CXX_HEADERS } else { &[] }].concat();
    const COUNT: usize = 14;
    for number in 0..COUNT {
        let mut text = String::new();
        for part in 0..rng.usize(1..3) {
            if number > 0 && rng.bool() {
                text += &format!("#include \"{}.h\"\n", rng.usize(..number));
            }
            text += &(texts[rng.usize(..texts.len())].replace('@', &(2 * number + part).to_string()) + "\n");
        }
        let guarded = format!("#ifndef G{number}\n#define G{number}\n{text}#endif\n");
        folder.write(&format!("{number}.h"), if rng.u8(..5) == 0 { text } else { guarded });
    }
    let (mut names, mut entries, mut previous) = (Vec::new(), Vec::new(), Vec::<&str>::new());
    let includes: Vec<String> = (0..COUNT).map(|number| format!("#include \"{number}.h\"")).collect();
    for number in 0..16 {
        // Some files begin as the one before does.
        let mut lines = previous[..rng.usize(..=previous.len())].to_vec();
        if lines.is_empty() {
            lines.extend(is_cxx.then_some("#include \"base.h\""));
        }
        if lines.len() <= usize::from(is_cxx) {
            lines.push(["typedef int N;", "extern int N;"][rng.usize(..2)]);
        }
        for _ in 0..rng.usize(2..8) {
            let others = ["#define A", "#undef A", "#undef B", "extern int own[__COUNTER__ + 1];"];
            lines.push(if rng.u8(..4) == 0 { others[rng.usize(..4)] } else { &includes[rng.usize(..COUNT)] });
        }
        let name = format!("{number}.{}", if is_cxx { "cc" } else { "c" });
        // Only a long text is read a stretch at a time.
        let padding = format!("int padding[] = {{ {} }};", "0,".repeat(1100));
        folder.write(&name, lines.join("\n") + "\nint main(void) { int p; { N * p; } }\n" + &padding);
        let paths = [["-Ione", "-Itwo"], ["-Itwo", "-Ione"], ["-Ione", "-DA"]][rng.usize(..3)];
        let arguments = ["cc", paths[0], paths[1], &name];
        entries.push(serde_json::json!({ "directory": folder.path(""), "file": name, "arguments": arguments }));
        names.push(name);
        previous = lines;
    }
    folder.write("compile_commands.json", serde_json::Value::Array(entries).to_string());
    names
}
