//! Running the commands of a page of Markdown.

use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

/// Stands in for `cargo run -q --example NAME --`. `cargo test` has built the examples, unless it was given one test.
const CARGO: &str = r#"cargo() {
    example=$4; shift 5
    if [ -x "$PROGRAMS/examples/$example" ]; then "$PROGRAMS/examples/$example" "$@"
    else command cargo run -q --manifest-path "$CHECKOUT/Cargo.toml" --example "$example" -- "$@"; fi
}"#;

/// A temporary folder that has one folder of the checkout, under the same path.
pub fn copy_of(path: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for entry in walkdir::WalkDir::new(Path::new(CHECKOUT).join(path)).into_iter().map(Result::unwrap) {
        let copy = folder.path().join(entry.path().strip_prefix(CHECKOUT).unwrap());
        if entry.file_type().is_dir() {
            std::fs::create_dir_all(copy).unwrap();
        } else {
            std::fs::copy(entry.path(), copy).unwrap();
        }
    }
    folder
}

/// Runs a page's commands in a folder, asserts that each prints what the page says, and counts them.
///
/// In a block of `sh`, each line that begins with `$` is a command, and is followed by all that it prints. A block
/// whose first line is a comment with a file's name is that file.
pub fn replay(page: &str, folder: &Path) -> usize {
    replay_with(page, folder, |found, expected| found == expected)
}

/// [`replay`], where `fits` says whether a line that was printed will do for the one on the page.
pub fn replay_with(page: &str, folder: &Path, fits: fn(&str, &str) -> bool) -> usize {
    let mut commands = 0;
    for block in page.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        if let Some(name) = text.lines().next().and_then(|line| line.strip_prefix("// ")) {
            std::fs::write(folder.join(name), text).unwrap();
        }
        for step in format!("\n{text}").split("\n$ ").skip(1).filter(|_| language == "sh") {
            let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
            let output = output(command, folder);
            let (found, expected) = (without_times(&output), without_times(expected));
            let is_same = found.len() == expected.len() && found.iter().zip(&expected).all(|(a, b)| fits(a, b));
            assert!(is_same, "{command}\nfound: {found:#?}\nexpected: {expected:#?}");
            commands += 1;
        }
    }
    commands
}

fn output(command: &str, folder: &Path) -> String {
    let programs = Path::new(env!("CARGO_BIN_EXE_secateur")).parent().unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {CARGO}; {command}")]).current_dir(folder);
    shell.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
    String::from_utf8(shell.env("PROGRAMS", programs).env("CHECKOUT", CHECKOUT).output().unwrap().stdout).unwrap()
}

/// Takes the time off the summary of a batch, since it differs from run to run.
fn without_times(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(|line| line.split_once(" MB in ").map_or(line, |(counts, _)| counts)).collect()
}
