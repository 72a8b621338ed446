use super::without_compiler;
use crate::{Folder, finish};

/// A folder with `./own-cc`, which counts its calls and defines `OWN`.
fn with_compiler(text: &str) -> Folder {
    let script = "#!/bin/sh\necho >> \"$(dirname \"$0\")/calls\"\nexec cc -DOWN=1 \"$@\"\n";
    let folder = Folder::new().with("a.c", text).with("own-cc", script).with("calls", "");
    folder.shell("chmod +x own-cc").output();
    folder
}

/// The output of a run with that compiler, and whether it was called.
fn run(folder: &Folder, line: &str) -> (String, bool) {
    let before = folder.read("calls");
    let output =
        finish(folder.command(line).env("CC", "./own-cc").env("XDG_CACHE_HOME", folder.path("cache"))).output();
    (super::squeezed(&output), folder.read("calls") != before)
}

#[test]
fn a_second_run_starts_no_process() {
    let folder = with_compiler("#include <stddef.h>\n#if __has_builtin(__builtin_expect)\nsize_t n = OWN;\n#endif\n");
    let (line, expected) = ("print --only main a.c", "size_tn=1;".to_owned());
    assert_eq!([run(&folder, line), run(&folder, line)], [(expected.clone(), true), (expected, false)]);
    assert!(!run(&folder, "check -DX -I. -Wall a.c").1);
    assert!(run(&folder, "check -O2 a.c").1);
    folder.write("own-cc", folder.read("own-cc").replace("OWN=1", "OWN=22"));
    assert_eq!(run(&folder, line), ("size_tn=22;".to_owned(), true));
}

#[test]
fn a_damaged_cache_is_made_again() {
    let folder = with_compiler("OWN");
    run(&folder, "preprocess -P a.c");
    folder.shell("find cache -type f -exec truncate -s 100 {} +").output();
    assert_eq!(run(&folder, "preprocess -P a.c"), ("1".to_owned(), true));
}

#[test]
fn the_systems_preprocessor_can_be_asked_for() {
    let folder = with_compiler("#include \"own.h\"\nint n = OWN;\n").with("own.h", "int m;\n");
    for _ in 0..2 {
        assert_eq!(run(&folder, "print --cpp system a.c"), ("intm;intn=1;".to_owned(), true));
    }
}

#[test]
fn with_no_compiler_the_standard_headers_are_still_read() {
    let folder = Folder::new().with("a.c", "#include <stdint.h>\n#include <stdarg.h>\nuint32_t n; va_list rest;\n");
    without_compiler(&folder, "check --sysroot=nowhere a.c").output();
    if cfg!(target_os = "linux") {
        folder.write("a.c", "#include <stdio.h>\nint main(void) { FILE *out = stdout; return fputs(\"\", out); }\n");
        without_compiler(&folder, "check a.c").output();
    }
}

#[test]
fn a_databases_compiler_is_asked_only_if_it_is_allowed() {
    let folder = with_compiler("OWN");
    let entry = serde_json::json!([{ "directory": folder.path(""), "file": "a.c", "command": "./own-cc -c a.c" }]);
    folder.write("compile_commands.json", entry.to_string());
    let expanded = |flags: &str| {
        let mut command = folder.command(&format!("preprocess -P -p . {flags} a.c"));
        super::squeezed(&finish(command.env("XDG_CACHE_HOME", folder.path("cache"))).output())
    };
    assert_eq!([expanded(""), expanded("--query-driver=/elsewhere/*"), folder.read("calls")], ["OWN", "OWN", ""]);
    assert_eq!(expanded(&format!("--query-driver={}", folder.path("*-cc").display())), "1");
}

#[test]
fn a_refused_flag_costs_no_other() {
    let text = "#if __OPTIMIZE__ && !__has_include(<stddef.h>)\nkept\n#endif\n";
    let run = Folder::new().with("a.c", text).run("preprocess -P -mno-such-thing -O2 -nostdinc a.c");
    assert_eq!((run.status, run.out.trim()), (0, "kept"));
    assert!(run.errors.contains("does not take the flag `-mno-such-thing`"), "{run:?}");
}

#[test]
fn the_target_decides_the_sizes() {
    let folder = Folder::new().with("a.c", "__SIZEOF_LONG__ __SIZEOF_POINTER__");
    for (flags, sizes) in [("--target=i686-linux-gnu", "44"), ("-target x86_64-pc-windows-msvc", "48")] {
        assert_eq!(super::expanded(&folder, flags), sizes);
    }
    without_compiler(&folder.with("a.c", "unsigned __int64 n;"), "check -fms-extensions a.c").output();
}
