//! Files that are written whole or not at all.

use secateur::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Fails if writing `output` would destroy `input`.
pub(super) fn keep_input(input: &Path, output: &Path) -> Result<(), Error> {
    if input.canonicalize().is_ok_and(|input| output.canonicalize().is_ok_and(|output| output == input)) {
        return Err(Error::Usage(format!("the output would replace the input, {}", input.display())));
    }
    Ok(())
}

/// Writes a file under another name, and then renames it. `-` is standard output.
pub(super) fn write_whole(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    if path == Path::new("-") {
        return fill(io::stdout(), write);
    }
    // A device or a pipe cannot be replaced, and a link should still lead to the file.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return File::create(path).and_then(|file| fill(file, write)).map_err(|error| about(path, error));
    }
    let path = path.canonicalize().unwrap_or(path.to_owned());
    write_through(&path.with_file_name(format!(".secateur-{}.partial", std::process::id())), &path, write)
}

/// Writes `draft` and renames it to `path`. A draft that a killed run has left is replaced.
pub(super) fn write_through(
    draft: &Path,
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let file = File::create_new(draft)
        .or_else(|error| fs::remove_file(draft).or(Err(error)).and_then(|()| File::create_new(draft)));
    file.and_then(|file| fill(file, write)).and_then(|()| fs::rename(draft, path)).map_err(|error| {
        _ = fs::remove_file(draft);
        about(path, error)
    })
}

fn fill(file: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    write(&mut out)?;
    out.flush()
}

/// Adds the file's name to an error.
pub(super) fn about(path: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}
