use super::{expanded, without_compiler};
use crate::{Folder, json_lines};

/// A folder in which each `NAME/h.h` gives its folder's name, and then includes the next `h.h`.
fn chain(names: &[&str], main: &str) -> Folder {
    let header = |name| format!("{name};\n#if __has_include_next(<h.h>)\n#include_next <h.h>\n#endif\n");
    names.iter().fold(Folder::new().with("a.c", main), |folder, name| folder.with(&format!("{name}/h.h"), header(name)))
}

#[test]
fn folders_are_searched_in_the_order_of_their_groups() {
    let folder = chain(&["after", "system", "angled", "quoted"], "#include \"h.h\"\n");
    let flags = "-idirafter after -isystem system -I angled -iquote quoted";
    assert_eq!(expanded(&folder, flags), "quoted;angled;system;after;");
    assert_eq!(expanded(&folder, "-I system -I angled -I angled -isystem system"), "angled;system;");
    folder.write("a.c", "#define NAME <h.h>\n#include NAME\n");
    assert_eq!(expanded(&folder, flags), "angled;system;after;");
}

#[test]
fn every_flag_for_the_search_path_takes_effect() {
    let folder = chain(&["root/one", "root/two", "plain"], "#include <h.h>\n");
    for (flags, expected) in [
        ("--sysroot=root -I=/one -I$SYSROOT/two", "root/one;root/two;"),
        ("-isysroot root -iwithsysroot /two", "root/two;"),
        ("-iprefix root/ -iwithprefix one -iwithprefixbefore two", "root/two;root/one;"),
        ("-imsvc root/one -I plain", "plain;root/one;"),
        ("-I root/one -I- -I plain", "plain;"),
    ] {
        assert_eq!(expanded(&folder, flags), expected, "{flags}");
    }
    let folder = Folder::new().with("a.c", "#include <Kit/h.h>\n").with("all/Kit.framework/Headers/h.h", "kit");
    assert_eq!(expanded(&folder, "-F all"), "kit");
}

#[test]
fn a_header_is_read_again_unless_it_says_otherwise() {
    let folder = Folder::new()
        .with("once.h", "#pragma once\nonce\n")
        .with("guarded.h", "#ifndef G\n#define G\nguarded\n#endif\n")
        .with("tail.h", "#ifndef T\n#define T\n#endif\ntail\n")
        .with("sub/near.h", "#include \"../once.h\"\n");
    let all = "#include \"once.h\"\n#include \"guarded.h\"\n#include \"tail.h\"\n";
    folder.write("a.c", format!("{all}{all}#include \"sub/near.h\"\n#undef G\n{all}"));
    assert_eq!(expanded(&folder, ""), "onceguardedtailtailguardedtail");
}

#[test]
fn forced_headers_come_first() {
    let folder =
        Folder::new().with("a.c", "A B").with("a.h", "#define A 1\nshown\n").with("b.h", "#define B 2\nhidden\n");
    assert_eq!(expanded(&folder, "-include a.h -imacros b.h"), "shown12");
}

#[test]
fn a_missing_header_names_the_folders_searched() {
    let folder = chain(&["first", "second"], "#include <stddef.h>\n");
    let errors = without_compiler(&folder, "check -nostdinc -I first -isystem second a.c").rejection();
    assert!(errors.contains("cannot find the header `stddef.h`") && errors.contains("in first, second"), "{errors}");
}

#[test]
fn only_leaves_headers_out() {
    let folder = Folder::new()
        .with("a.c", "#include <system.h>\n#include \"user.h\"\nWHOLE in_main;\n")
        .with("system/system.h", "#define WHOLE int\n#pragma in_system\nint in_system;\n")
        .with("user.h", "int in_user;\n");
    without_compiler(&folder, "preprocess -isystem system a.c -o a.i").output();
    for file in ["a.c", "a.i"] {
        let run = |line: &str| without_compiler(&folder, &format!("{line} -isystem system {file}")).output();
        assert_eq!(run("print --only main"), "int in_main;\n");
        assert_eq!(run("print --only user"), "int in_user;\nint in_main;\n");
        let names: Vec<_> = json_lines(&run("facts --only user")).iter().map(|fact| fact["name"].clone()).collect();
        assert_eq!(names, ["in_user", "in_main"]);
        assert_eq!((run("parse --only main").matches("in_").count(), run("parse").matches("in_").count()), (1, 4));
        run("batch --only main --emit facts --out out");
        assert_eq!(folder.report("out")[0]["facts"], 1);
    }
    folder.write("user.h", "int before;\n#pragma GCC system_header\nint after;\n");
    let text = without_compiler(&folder, "print --only user -isystem system a.c").output();
    assert_eq!(text, "int before;\nint in_main;\n");
}

#[test]
fn check_takes_folders_and_a_compilers_usual_flags() {
    let folder = Folder::new().with("src/a.c", "int a;").with("src/deep/b.c", "#ifndef __OPTIMIZE__\nb b;\n#endif\n");
    folder.write("src/c.h", "no unit");
    folder.run("check -Wall -Wextra -O2 -g -c -pipe -fno-common -pthread -MD -MF x.d src").output();
    assert!(folder.run("check src").rejection().starts_with("src/deep/b.c:2:1"));
}
