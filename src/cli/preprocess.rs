//! Running the system's preprocessor.

use super::Stop;
use super::arguments::Preprocessing;
use crate::{Error, Source};
use std::path::Path;
use std::process::{Command, Stdio};

/// The output of `$CC -E` for a file, or for standard input if there is none. The preprocessor's
/// own messages go to standard error.
pub(super) fn preprocess(
    file: Option<&Path>,
    name: String,
    flags: &Preprocessing,
    dialect: Option<&str>,
) -> Result<Source, Stop> {
    let compiler =
        std::env::var("CC").ok().filter(|compiler| !compiler.trim().is_empty()).unwrap_or_else(|| "cc".to_owned());
    // As in make, `CC` can hold flags too; but a path with spaces is still a path.
    let words: Vec<&str> =
        if Path::new(&compiler).is_file() { vec![&compiler] } else { compiler.split_whitespace().collect() };
    let mut command = Command::new(words[0]);
    command.args(&words[1..]).args(["-E", "-x", "c"]);
    command.args(dialect.map(|dialect| format!("-std={}", older_spelling(dialect))));
    let Preprocessing { folders, isystem, define, undefine, include, .. } = flags;
    for (flag, values) in [("-I", folders), ("-isystem", isystem), ("-include", include)] {
        values.iter().for_each(|value| _ = command.arg(flag).arg(as_operand(Path::new(value))));
    }
    for (flag, values) in [("-D", define), ("-U", undefine)] {
        values.iter().for_each(|value| _ = command.arg([flag.as_ref(), value.as_os_str()].join("".as_ref())));
    }
    match file {
        Some(file) => {
            check_readable(file).map_err(|error| Error::Read(name.clone(), error))?;
            command.arg(as_operand(file)).stdin(Stdio::null())
        }
        None => command.arg("-"),
    };
    let cannot_run =
        |error| Error::Usage(format!("cannot run the preprocessor `{compiler}`: {error}; set CC, or pass --no-cpp"));
    let mut child = command.stdout(Stdio::piped()).spawn().map_err(cannot_run)?;
    let source = child.stdout.take().map(|output| Source::from_reader(name, output, 1 << 16));
    match (child.wait().map_err(cannot_run)?.success(), source) {
        (true, Some(source)) | (false, Some(source @ Err(_))) => Ok(source?),
        _ => Err(Stop::Preprocessor),
    }
}

fn check_readable(file: &Path) -> std::io::Result<()> {
    let metadata = file.metadata()?;
    match (metadata.is_dir(), metadata.is_file()) {
        (true, _) => Err(std::io::ErrorKind::IsADirectory.into()),
        (_, true) => std::fs::File::open(file).map(drop),
        _ => Ok(()),
    }
}

/// A path that a compiler cannot take for a flag or a response file.
fn as_operand(path: &Path) -> std::path::PathBuf {
    let is_special = matches!(path.as_os_str().as_encoded_bytes().first(), Some(b'-' | b'@'));
    if is_special { Path::new(".").join(path) } else { path.to_owned() }
}

/// The name of a dialect that compilers from before its standard know too.
fn older_spelling(dialect: &str) -> &str {
    match dialect {
        "c23" | "iso9899:2024" => "c2x",
        "gnu23" => "gnu2x",
        other => other,
    }
}
