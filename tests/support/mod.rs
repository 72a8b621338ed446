//! Running the command as a user does.
#![allow(dead_code, reason = "each test program uses a part of it")]

pub mod transcript;

use std::io::Write;
use std::process::{Command, Stdio};

/// What a run gave.
#[derive(Debug, PartialEq)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub errors: String,
}

impl Run {
    /// The output of a run that must succeed in silence.
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!((self.status, self.errors.as_str()), (0, ""));
        self.out
    }

    /// The messages of a run that must reject its input.
    #[track_caller]
    pub fn rejection(self) -> String {
        assert_eq!(self.status, 1, "{}", self.errors);
        self.errors
    }
}

/// Runs `secateur` in the root of the checkout, with `input` on its standard input.
pub fn secateur(arguments: &[&str], input: &str) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_secateur"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The command may end before it has read its input.
        scope.spawn(move || _ = stdin.write_all(input.as_bytes()));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let errors = text(output.stderr);
    Run { status: output.status.code().unwrap_or_else(|| panic!("killed: {errors}")), out: text(output.stdout), errors }
}

/// Runs `secateur` with the words of `line` as its arguments.
pub fn run(line: &str, input: &str) -> Run {
    secateur(&line.split_whitespace().collect::<Vec<_>>(), input)
}

/// Runs `secateur` with a grammar that is given as text, in the place of the word `G` in `line`.
pub fn with_grammar(grammar: &str, line: &str, input: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.ag");
    std::fs::write(&path, grammar).unwrap();
    let path = path.to_str().unwrap();
    let words: Vec<&str> = line.split_whitespace().map(|word| if word == "G" { path } else { word }).collect();
    let run = secateur(&words, input);
    Run { errors: run.errors.replace(path, "test.ag"), ..run }
}
