//! Sources as they are written. `tools/sources.py` and `tools/macros.py` hold the preprocessor to gcc and clang.

mod headers;
mod language;
mod limits;
mod places;
mod profiles;

use crate::support::Run;
use crate::{Folder, finish};

/// Runs the command on a machine with no compiler, so that the result is the same anywhere.
fn without_compiler(folder: &Folder, line: &str) -> Run {
    finish(folder.command(line).env("PATH", "").env_remove("CC").env("SOURCE_DATE_EPOCH", "86400"))
}

/// What `a.c` expands to, with no white space.
#[track_caller]
fn expanded(folder: &Folder, flags: &str) -> String {
    squeezed(&without_compiler(folder, &format!("preprocess -P {flags} a.c")).output())
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}
