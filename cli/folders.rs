//! The files that a folder stands for.

use crate::arguments::Reading;
use crate::choice::{database, is_named_as_forest};
use secateur::Error;
use secateur::unstable::searches::is_source;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// The inputs, with each folder replaced by its files.
pub(super) fn files(reading: &Reading, inputs: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for input in inputs {
        files.extend(if input.is_dir() { under(reading, input, None)? } else { vec![input.clone()] });
    }
    if files.is_empty() { Err(nothing_to_read()) } else { Ok(files) }
}

pub(super) fn nothing_to_read() -> Error {
    Error::Usage("the inputs hold no C or C++ file and no saved forest".to_owned())
}

/// The translation units and saved forests under a folder, by name; under `--partial`, the headers too. With `-p`,
/// they are those that the database lists. Nothing in the folder `out` is among them.
pub(super) fn under(reading: &Reading, folder: &Path, out: Option<&Path>) -> Result<Vec<PathBuf>, Error> {
    let database = database(reading)?;
    let is_skipped = |entry: &walkdir::DirEntry| {
        let is_out = || out.is_some_and(|out| entry.path().canonicalize().is_ok_and(|path| path == out));
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        entry.depth() > 0 && (is_hidden || entry.file_type().is_dir() && is_out())
    };
    let is_wanted =
        |path: &PathBuf| is_input(path, out, reading) && database.as_ref().is_none_or(|own| own.entry(path).is_ok());
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(|entry| !is_skipped(entry));
    // What cannot be listed becomes a file that cannot be read, and so is reported.
    let paths = entries.filter_map(|entry| match entry {
        Ok(entry) => Some(entry.into_path()).filter(is_wanted),
        Err(error) => error.path().map(Path::to_owned),
    });
    Ok(paths.collect())
}

fn is_input(path: &Path, out: Option<&Path>, reading: &Reading) -> bool {
    let is_result = || path.canonicalize().is_ok_and(|path| out.is_some() && path.parent() == out);
    let is_wanted = is_source(path, reading.preprocessing.is_partial) || is_named_as_forest(path) && !is_result();
    is_wanted && path.metadata().map_or(true, |metadata| metadata.is_file())
}
