//! What a compiler says of itself, in the form in which it is cached.

use hashbrown::HashMap;
use std::path::PathBuf;

/// A profile as it is kept.
#[derive(Debug, Default)]
pub(super) struct Description {
    pub(super) definitions: Vec<u8>,
    pub(super) folders: Vec<(PathBuf, bool)>,
    /// Folders that the compiler would search if they were there.
    pub(super) absent_folders: Vec<PathBuf>,
    pub(super) implicit_headers: Vec<PathBuf>,
    pub(super) operators: Vec<String>,
    /// The flags that the compiler does not take.
    pub(super) refused: Vec<String>,
    pub(super) answers: HashMap<String, String>,
}
