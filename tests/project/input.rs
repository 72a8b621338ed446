use crate::support::run;
use crate::{Folder, assert_refused, finish, json_lines, utf16};

const CLEAN: &str =
    "/* a cell */\ntypedef int cell; // a type\nchar *s = \"text\";\nvoid f(void) {\n  cell * first;\n}\n";

/// The kind, the name and the line of each fact.
fn facts(folder: &Folder, line: &str) -> Vec<String> {
    let facts = json_lines(&folder.run(&format!("facts {line}")).output());
    facts.iter().map(|fact| format!("{} {} {}", fact["kind"], fact["name"], fact["line"])).collect()
}

/// The clean text with other bytes at the end of its comments and of its string.
fn with_bytes(bytes: &[u8]) -> Vec<u8> {
    let marked = CLEAN.replace("cell */", "@*/").replace("type\n", "@\n").replace("text", "@");
    marked.split('@').map(str::as_bytes).collect::<Vec<_>>().join(bytes)
}

fn forms() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("a byte-order mark", format!("\u{feff}{CLEAN}").into()),
        ("UTF-16 with CRLF", utf16(&CLEAN.replace('\n', "\r\n"))),
        ("big-endian UTF-16", format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        ("form feeds", CLEAN.replace("void f", "\x0cvoid\x0cf").into()),
        ("no final newline", CLEAN.trim_end().into()),
        ("Ctrl-Z", format!("{CLEAN}\x1a").into()),
        ("Latin-1", with_bytes(b"caf\xe9")),
        ("Latin-1 before an escape", [CLEAN.as_bytes(), b"_Static_assert(1, \"\xe9\\\"\");\n"].concat()),
        ("Shift-JIS", with_bytes(b"\x93\xfa\x96\x7b")),
        ("Shift-JIS that ends in a backslash", with_bytes(b"\x82\xa0\x95\x5c")),
    ]
}

#[test]
fn every_form_of_a_file_gives_the_facts_of_the_clean_one() {
    let folder = Folder::new().with("a.c", CLEAN).with("outer.c", "#include \"sub/outer.h\"\n");
    folder.write("sub/outer.h", utf16("#include \"../a.c\"\n"));
    let clean = facts(&folder, "a.c");
    assert_eq!(clean[3], "\"uses-type\" \"cell\" 5");
    for (form, bytes) in forms() {
        folder.write("a.c", &bytes);
        for line in ["a.c", "--no-cpp a.c", "outer.c"] {
            assert_eq!(facts(&folder, line), clean, "{form}: {line}");
        }
        assert_eq!(std::fs::read(folder.path("a.c")).unwrap(), bytes);
    }
}

#[test]
fn a_recoded_file_keeps_its_name() {
    let folder = Folder::new().with("inc/a.h", utf16("int n;\n")).with("a.c", utf16("#include <a.h>\nint m;\n"));
    let (include, file) = (folder.path("inc"), folder.path("a.c"));
    let facts = json_lines(&finish(folder.command("facts -I").args([&include, &file])).output());
    assert_eq!([&facts[0]["file"], &facts[1]["file"]], [include.join("a.h").to_str().unwrap(), file.to_str().unwrap()]);
}

#[test]
fn a_backslash_joins_lines_anywhere() {
    let clean = run("print --no-cpp -", CLEAN).output();
    for splice in ["\\\n", "\\\r\n", "\\ \n"] {
        let everywhere: String = CLEAN.chars().map(|each| format!("{splice}{each}")).collect();
        assert_eq!(run("print --no-cpp -", &everywhere).output(), clean);
        assert_eq!(run("print -", &everywhere).output(), clean);
    }
    assert_eq!(run("print --no-cpp -", "// gone \\\nint a;\nint b;").output(), "int b;\n");
}

#[test]
fn joining_lines_moves_no_token() {
    let text = "in\\\nt na\\\nme, \\\n  other;\nint last;";
    for (fact, (name, line, column)) in json_lines(&run("facts --no-cpp -", text).output()).iter().zip([
        ("na\\", 2, 3),
        ("other", 4, 3),
        ("last", 5, 5),
    ]) {
        assert_eq!([&fact["offset"], &fact["line"], &fact["column"]], [text.find(name).unwrap(), line, column]);
    }
}

#[test]
fn a_universal_character_name_is_its_letter() {
    for flag in ["", "--no-cpp"] {
        let text = "typedef int caf\\u00e9; void f(void) { café * a; caf\\U000000E9 * b; }";
        let facts = json_lines(&run(&format!("facts {flag} -"), text).output());
        let uses = facts.iter().filter(|fact| fact["kind"] == "uses-type" && fact["name"] == "café");
        assert_eq!(uses.count(), 2);
    }
}

#[test]
fn an_empty_file_is_valid() {
    for text in ["", "\u{feff}", "\x1a", "\n"] {
        assert_eq!(run("facts -", text).output() + &run("print --no-cpp -", text).output(), "");
    }
}

#[test]
fn any_name_is_a_file() {
    let folder = Folder::new().with("a.c", "-DLOADED").with("own.h", "#ifndef LOADED\nint n;\n#endif\n");
    for name in ["two words.c", "dé jà/vu.c", "-dash.c", "@a.c", "quote\".c"] {
        folder.write(name, "#include <own.h>\nint m;");
        let facts = json_lines(&finish(folder.command("facts -I . --").arg(name)).output());
        assert!(facts.len() == 2 && facts[1]["file"].as_str().unwrap().ends_with(name), "{facts:?}");
    }
}

#[test]
fn markers_of_every_style_name_the_place() {
    for (marker, file) in [
        ("# 7 \"a.h\" 1 3\r\n", "a.h"),
        ("#line 7 \"a b.h\"\r", "a b.h"),
        ("  #line 7 \"c:\\\\src\\\\new.h\"\r\n", "c:\\src\\new.h"),
        ("#line 7\n", "<stdin>"),
    ] {
        for flag in ["", "--no-cpp"] {
            let fact = &json_lines(&run(&format!("facts {flag} -"), &format!("{marker}int n;")).output())[0];
            assert_eq!((&fact["file"], &fact["line"]), (&file.into(), &7.into()), "{marker}");
        }
    }
}

#[test]
fn a_module_can_be_saved_in_any_form() {
    let text = include_str!("../../grammars/examples/binary-fraction.ag");
    let folder = Folder::new().with("number", ".011");
    for bytes in [utf16(&text.replace('\n', "\r\n")), format!("\u{feff}{}\x1a", text.replace('\n', "\r")).into()] {
        folder.write("a.ag", bytes);
        assert_eq!(folder.run("eval --grammar a.ag --attribute value number").output(), "0.375\n");
    }
}

#[test]
fn a_header_that_is_cxx_gets_a_hint() {
    for text in ["class shape { public: int n; };", "#include <vector>\n", "template <typename T> T f(T);"] {
        let errors = Folder::new().with("a.h", text).run("check a.h").rejection();
        assert!(errors.contains("--grammar cxx"), "{errors}");
    }
    assert!(!run("check -", "int class = ;").rejection().contains("C++"));
}

#[test]
fn what_is_missing_is_named_with_the_flag_that_helps() {
    let folder = Folder::new().with("a.c", "\n#include \"gone.h\"\ngone_t n;\n");
    let errors = folder.run("check --message-format short a.c").rejection();
    assert_eq!(
        errors,
        "a.c:2:10: error: cannot find the header `gone.h`; give its folder with -I, or do without it under --partial\n"
    );
    let errors = folder.run("check --message-format short --no-cpp a.c").rejection();
    assert!(errors.starts_with("a.c:2:1: ") && errors.contains("--no-cpp") && errors.lines().count() == 1, "{errors}");
    assert_refused(
        finish(folder.command("check --cpp system a.c").env("CC", "/no/compiler")),
        "set CC, or pass --no-cpp",
    );
    assert!(finish(folder.command("check a.c").env("CC", "/no/compiler")).rejection().contains("built-in profile"));
    assert_refused(finish(folder.command("check a.c").env("CC", "false")), "set CC, or pass --no-cpp");
    assert_refused(folder.run("check -include lost.h a.c"), "`lost.h`");
}

#[test]
#[cfg(feature = "cxx")]
fn the_ending_or_the_dialect_chooses_cxx() {
    let (folder, text) = (Folder::new(), "#ifdef __cplusplus\nclass shape { int sides; };\n#endif\n");
    for line in ["a.C", "a.H", "a.cxx", "a.hpp", "a.cc", "a.h --std=c++11", "a.c --grammar cxx"] {
        folder.write(line.split(' ').next().unwrap(), text);
        assert_eq!(facts(&folder, line), ["\"declares-member\" \"sides\" 2"], "{line}");
    }
    assert!(folder.run("batch a.c a.cc --std=c++14").output().starts_with("2 files: 2 ok"));
}

#[test]
#[cfg(feature = "cxx")]
fn a_raw_string_keeps_its_backslashes() {
    let text = "auto s = R\"(a\\\nb)\\\n\" \\u00e9)\";\n";
    for flag in ["", "--no-cpp"] {
        assert_eq!(run(&format!("print --grammar cxx {flag} -"), &format!("\\\n{text}")).output(), text);
    }
}
