//! Searching with a preprocessor and a grammar of the caller's choice.

pub use crate::search::{CountErrors, by_file, count_errors, is_source, lines, path_from_here, sort, sources_under};

use crate::preprocessor::{Input, Preprocessor};
use crate::{Error, Grammar, Search, Searched};

/// Searches a file. `is_open` says that nothing tells its language.
pub fn in_file(
    search: &Search,
    preprocessor: &Preprocessor,
    grammar: &Grammar,
    input: Input<'_>,
    is_open: bool,
) -> Result<Searched, Error> {
    search.in_file(preprocessor, grammar, input, is_open)
}

/// Rewrites the files of some matches, as they are on the disk.
pub fn rewrite(
    search: &Search,
    matches: &[crate::Match],
    errors: CountErrors<'_>,
) -> Result<Vec<crate::Rewrite>, Error> {
    search.rewrite_all(matches, &|path| crate::source::read_file(path, &path.display().to_string()), errors)
}

/// The files that a path stands for in a search of a project.
pub fn files(project: &crate::Project, path: &std::path::Path) -> Vec<std::path::PathBuf> {
    if path.is_dir() { sources_under(path, project.is_partial, true) } else { vec![path.to_owned()] }
}
