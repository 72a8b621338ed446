//! The files that a folder stands for in a search.

use ignore::{DirEntry, WalkBuilder};
use secateur_preprocess::FileKind;
use std::path::{Path, PathBuf};

/// Whether a file in a folder is read as a source, by its name. In a partial reading, headers are too.
pub fn is_source(path: &Path, is_partial: bool) -> bool {
    match FileKind::of(path) {
        FileKind::Source(_) | FileKind::Preprocessed(_) => true,
        FileKind::CxxHeader => is_partial,
        FileKind::Other => is_partial && path.extension().is_some_and(|own| own == "h"),
    }
}

/// The sources under a folder by name, less hidden ones; and with `ignores`, less those that `.gitignore` and `.ignore`
/// files name. What cannot be listed is among them, and so is reported when it is read.
pub fn sources_under(folder: &Path, is_partial: bool, ignores: bool) -> Vec<PathBuf> {
    let mut walk = WalkBuilder::new(folder);
    walk.standard_filters(ignores).hidden(true).require_git(false).sort_by_file_name(Ord::cmp);
    let is_file = |own: &DirEntry| {
        own.file_type().is_some_and(|kind| kind.is_file() || kind.is_symlink() && own.path().is_file())
    };
    let paths = walk.build().filter_map(|entry| match entry {
        Ok(entry) => (is_source(entry.path(), is_partial) && is_file(&entry)).then(|| entry.into_path()),
        Err(ignore::Error::WithPath { path, err }) if err.is_io() => Some(path),
        Err(_) => None,
    });
    paths.map(|path| path.strip_prefix(".").map_or(path.clone(), Path::to_owned)).collect()
}
