//! The command line: spellings, mistakes, help and completions.

mod support;

use support::{run, secateur};

const COMMANDS: [&str; 18] = [
    "",
    "check",
    "parse",
    "facts",
    "print",
    "preprocess",
    "eval",
    "forest",
    "batch",
    "explain",
    "view",
    "debug",
    "grammar",
    "grammar check",
    "grammar stats",
    "grammar expand",
    "grammar build",
    "completions",
];

#[test]
fn every_spelling_of_a_flag_means_the_same() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("own.h"), "typedef int cell;\n").unwrap();
    let accepts = |flags: &str, text| {
        let flags = flags.replace("DIR", folder.path().to_str().unwrap());
        assert_eq!(run(&format!("check {flags} -"), text).output(), "", "{flags}");
        assert_eq!(run("check -", text).status, 1, "{text}");
    };
    for flags in ["-I DIR", "-IDIR", "-I=DIR", "-isystem DIR", "-isystemDIR", "--isystem DIR", "--isystem=DIR"] {
        accepts(flags, "#include <own.h>\ncell x;");
    }
    for flags in ["-include DIR/own.h", "-includeDIR/own.h", "--include DIR/own.h", "--include=DIR/own.h"] {
        accepts(flags, "cell x;");
    }
    for flags in ["-Dcell=int", "-D cell=int -j1", "-Dcell=int -j 1", "-Dcell=int -j=1", "-Dcell=int --jobs=1"] {
        accepts(flags, "cell x;");
    }
    for flags in ["-std=c23", "-std c23", "--std=c23", "--std c23"] {
        accepts(&format!("--no-cpp {flags}"), "bool b;");
    }
}

#[test]
fn flags_can_stand_anywhere_before_two_dashes() {
    let error = "<stdin>:1:1: error: `n` does not name a type here\n";
    assert_eq!(run("--message-format short check - --no-cpp", "n x;").rejection(), error);
    let errors = run("check -- -I --help", "").errors;
    assert!(errors.contains("cannot read -I:") && errors.contains("cannot read --help:"), "{errors}");
}

#[test]
fn a_mistake_is_named_and_a_misspelt_word_gets_a_suggestion() {
    let mistakes = [
        ("chekc a.c", "`secateur` has no command `chekc`; did you mean `check`?"),
        ("grammar stat c", "`grammar` has no command `stat`; did you mean `stats`?"),
        ("check --gramar c a.c", "`check` has no flag `--gramar`; did you mean `--grammar`?"),
        ("check -grammar c a.c", "`check` has no flag `-grammar`; did you mean `--grammar`?"),
        ("parse -format json a.c", "`parse` has no flag `-format`; did you mean `--format`?"),
        ("check -o out a.c", "`check` has no flag `-o`"),
        ("check --xyz a.c", "`check` has no flag `--xyz`"),
        ("grammar check -I x c", "`check` has no flag `-I`"),
        ("parse --format jsno a.c", "`--format` is one of tree, json, dot, and not `jsno`; did you mean `json`?"),
        ("completions csh", "SHELL is one of bash, elvish, fish, powershell, zsh, and not `csh`; did you mean `zsh`?"),
        ("check", "`check` needs FILE"),
        ("parse a.c b.c", "`parse` takes one FILE, and `b.c` is a second"),
        ("eval a.c", "`eval` needs `--attribute A`"),
        ("check a.c --start", "`--start` needs a value, as in `--start SYMBOL`"),
        ("check --start --no-cpp a.c", "`--start` needs a value, as in `--start SYMBOL`"),
        ("check a.c -I", "`-I` needs a value"),
        ("check --no-cpp=yes a.c", "unexpected argument for option '--no-cpp': \"yes\""),
        ("check -j1 --jobs=2 a.c", "`--jobs` can be given only once"),
        ("check -j0 a.c", "`--jobs` cannot be `0`: it must be a number from 1 up"),
        ("check --grammar= a.c", "`--grammar` cannot be an empty path"),
        ("batch --emit facts src", "`--emit` needs `--out DIR`"),
        ("parse --forest --keep shape a.c", "`--keep` cannot be given with `--forest`"),
        ("explain a.c", "`a.c` is no place: it needs a line, as in main.c:12"),
    ];
    for (call, message) in mistakes {
        let run = run(call, "");
        assert_eq!((run.status, &*run.out), (2, ""), "{call}");
        assert_eq!(run.errors.lines().next().unwrap(), format!("secateur: error: {message}"));
    }
}

#[test]
fn each_command_has_help_with_examples() {
    for command in COMMANDS {
        let help = run(&format!("{command} --help"), "").output();
        assert!(help.contains(&format!("Usage: secateur {command}")) && help.contains("Examples:\n"), "{help}");
        assert_eq!(run(&format!("help {command}"), "").output(), help);
        assert!(run(&format!("{command} -h"), "").output().len() < help.len(), "{command}");
    }
    let bare = secateur(&[], "");
    assert_eq!((bare.status, bare.errors), (2, run("-h", "").output()));
    assert_eq!(run("--version", "").output(), format!("secateur {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn each_shell_has_completions() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = run(&format!("completions {shell}"), "").output();
        assert!(script.contains("--no-cpp") && script.contains("secateur grammar build"), "{shell}");
    }
}

#[test]
#[cfg(unix)]
fn bash_completes_commands_flags_and_choices() {
    let script = run("completions bash", "").output();
    let complete = |words: &str| {
        let call = format!(
            "{script} COMP_WORDS=(secateur {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _secateur; echo -n \"${{COMPREPLY[*]}}\""
        );
        String::from_utf8(std::process::Command::new("bash").args(["-c", &call]).output().unwrap().stdout).unwrap()
    };
    assert_eq!(complete("p"), "parse print preprocess");
    assert_eq!(complete("--message-format json grammar s"), "stats");
    assert_eq!(complete("parse a.c --for"), "--format --forest");
    assert_eq!(complete("view --format ''"), "html dot");
    assert_eq!(complete("parse --format = j"), "json");
    assert_eq!(complete("parse ''"), "");
}
