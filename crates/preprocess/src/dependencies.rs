//! The paths that a translation unit has looked at. Their names are worked out only when they are asked for.

use crate::file::{path_from, shown};
use std::path::PathBuf;

/// What there was at a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dependency {
    /// A header of the user's, or an embedded file.
    User,
    /// Any other file: a header of the system's, or one that was only asked for.
    Other,
    /// No file. One there would be read in place of a later one, or would change a `__has_include`.
    Absent,
}

/// All that preprocessing has asked of the file system, but for the main file.
#[derive(Debug, Default)]
pub struct Dependencies {
    /// The working directory of the flags.
    pub(crate) directory: PathBuf,
    /// Each as the compiler spells it.
    pub(crate) paths: Vec<(Vec<u8>, Dependency)>,
}

impl Dependencies {
    /// Only some headers of the user's, by their paths from the process's own directory.
    pub fn of_headers(headers: Vec<PathBuf>) -> Self {
        let paths = headers.into_iter().map(|path| (path.into_os_string().into_encoded_bytes(), Dependency::User));
        Self { directory: PathBuf::new(), paths: paths.collect() }
    }

    /// Whether there was a file at any path.
    pub fn has_file(&self) -> bool {
        self.paths.iter().any(|own| own.1 != Dependency::Absent)
    }

    /// The paths of one kind from the process's own directory, in order.
    pub fn paths(&self, kind: Dependency) -> Vec<String> {
        let own = self.paths.iter().filter(|own| own.1 == kind);
        let mut paths: Vec<String> = own.map(|own| shown(&self.directory, &path_from(&own.0))).collect();
        paths.sort();
        paths.dedup();
        paths
    }
}
