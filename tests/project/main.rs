//! Files and projects as people have them: input, errors, limits, saved forests, batches, the library.

mod batch;
mod database;
mod errors;
mod forests;
mod fuzzing;
mod input;
mod library;
mod limits;
mod partial;
mod preprocessor;
mod reuse;
mod rewrite;
mod robustness;
mod search;
#[path = "../support/mod.rs"]
mod support;

use serde_json::Value;
use std::path::PathBuf;
use std::process::Command;
use support::Run;

/// A temporary folder to run the command in.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        self.write(name, contents);
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The command with the words of `line` as its arguments.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_secateur"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    fn run(&self, line: &str) -> Run {
        finish(&mut self.command(line))
    }

    /// Runs a line of `sh`, in which `$0` is the command.
    fn shell(&self, line: &str) -> Run {
        finish(&mut self.shell_command(line))
    }

    fn shell_command(&self, line: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", line, env!("CARGO_BIN_EXE_secateur")]).current_dir(self.0.path());
        command
    }

    /// The records of a batch's report.
    fn report(&self, out: &str) -> Vec<Value> {
        json_lines(&self.read(&format!("{out}/report.jsonl")))
    }
}

fn finish(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Run { status: output.status.code().unwrap_or_else(|| panic!("killed: {errors}")), out, errors }
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// Asserts that a run could not do its job, and says so with these words.
#[track_caller]
fn assert_refused(run: Run, words: &str) {
    assert!(run.status == 2 && run.errors.contains(words), "{run:?}");
}
