//! One bad file costs one file, and a few lines of errors.

use crate::{Folder, json_lines};
use serde_json::Value;

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_exhausts_the_memory_fails_alone() {
    let folder = Folder::new().with("src/m.i", ";".repeat(60 << 20));
    ["a", "b", "y", "z"].into_iter().for_each(|name| folder.write(&format!("src/{name}.i"), "int n;"));
    let run = folder.shell("ulimit -v 400000; $0 batch -j2 src --out out --emit facts");
    assert!(run.status == 2 && run.out.starts_with("5 files: 4 ok, 1 failed"), "{run:?}");
    assert_eq!(run.errors, "secateur: error: src/m.i: out of memory: the input is too large for the memory limit\n");
    let statuses = Vec::from_iter(folder.report("out").into_iter().map(|own| own["status"].clone()));
    assert_eq!(statuses, ["ok", "ok", "crashed", "ok", "ok"]);
    folder.write("src/z.i", "int = ;");
    let errors = folder.shell("ulimit -v 400000; $0 check -j2 src --message-format short").errors;
    assert!(
        errors.starts_with("secateur: error: src/m.i: out of memory") && errors.contains("\nsrc/z.i:1:"),
        "{errors}"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_whose_process_aborts_fails_alone() {
    // The compiler is asked only for a file that is to be preprocessed. This one ends its caller as a panic does.
    let folder = Folder::new()
        .with("cc", "#!/bin/sh\nkill -ABRT $PPID\n")
        .with("a.i", "int a;")
        .with("b.c", "int b;")
        .with("c.i", "int c;");
    let run = folder.shell("ulimit -c 0; chmod +x cc; CC=./cc $0 batch a.i b.c c.i");
    assert!(
        run.out.starts_with("3 files: 2 ok, 1 failed")
            && run.errors.starts_with("secateur: error: b.c: the process has crashed"),
        "{run:?}"
    );
}

#[test]
fn a_binary_file_gets_one_line() {
    let mut rng = fastrand::Rng::with_seed(1);
    let bytes = Vec::from_iter(std::iter::repeat_with(|| rng.u8(..)).take(100_000));
    for name in ["a.c", "a.i"] {
        let errors = Folder::new().with(name, &bytes).run(&format!("check {name}")).rejection();
        assert_eq!(errors, format!("{name}:1:1: error: this is a binary file, not a text\n"));
    }
}

#[test]
fn errors_stop_at_a_limit_that_a_flag_lifts() {
    let folder = Folder::new().with("a.i", "void f(void) { 1 2 3; }\n".repeat(150));
    let count = |flags: &str| {
        folder.run(&format!("check --message-format short a.i {flags}")).rejection().matches(": error: ").count()
    };
    assert_eq!([count(""), count("--error-limit 3"), count("--error-limit 0")], [100, 3, 150]);
    assert!(folder.run("check a.i").rejection().ends_with("`--error-limit 0` shows all\n"));
}

#[test]
fn three_commands_write_sarif() {
    let folder =
        Folder::new().with("a b/a.c", "int n = g(1);\n/* \u{e9} */ int m = ;\n").with("b.c", "#include \"gone.h\"");
    let results = |words: &[&str]| {
        crate::finish(folder.command("").args(words).args(["--sarif", "out.sarif", "."]));
        let log: Value = serde_json::from_str(&folder.read("out.sarif")).unwrap();
        let show = |own: &Value| {
            let at = &own["locations"][0]["physicalLocation"];
            format!(
                "{} {} {} {}",
                own["ruleId"], at["artifactLocation"]["uri"], at["region"]["startLine"], at["region"]["startColumn"]
            )
        };
        Vec::from_iter(log["runs"][0]["results"].as_array().unwrap().iter().map(show))
    };
    assert_eq!(
        [results(&["check"]), results(&["batch"])],
        [[r#""error" "a%20b/a.c" 2 17"#, r#""error" "b.c" 1 10"#]; 2]
    );
    assert_eq!(results(&["search", "g($X)"]), [r#""match" "a%20b/a.c" 1 9"#]);
    assert_eq!(json_lines(&folder.run("check b.c --sarif -").out.replace('\n', ""))[0]["version"], "2.1.0");
}

#[test]
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn the_program_is_position_independent_unless_it_was_built_not_to_be() {
    const SHARED_OBJECT: u8 = 3;
    let kind = std::fs::read(env!("CARGO_BIN_EXE_secateur")).unwrap()[16];
    assert_eq!(kind == SHARED_OBJECT, option_env!("SECATEUR_NO_PIE") != Some("1"));
}
