//! What preprocessing is given, and what it leaves besides the text.

use super::output::Layout;
use crate::dependencies::Dependencies;
use crate::file::Files;
use crate::flags::Flags;
use crate::places::LazyMap;
use crate::profile::Profile;
use crate::reuse::RunStore;
use crate::token::Place;
use std::path::PathBuf;
use std::time::Duration;

/// An error or a warning of the preprocessor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The token that it is about. One that a flag causes has none.
    pub place: Option<Place>,
    /// Whether it is an error.
    pub is_error: bool,
    /// What is wrong.
    pub message: String,
    /// More about it.
    pub note: Option<String>,
    /// The header, if one is missing.
    pub missing: Option<String>,
}

/// A translation unit to preprocess.
#[derive(Debug)]
pub struct Job<'j> {
    /// The name of the main file in places.
    pub name: String,
    /// Its path as the compiler would be given it, from the directory of the flags. Standard input has none.
    pub path: Option<PathBuf>,
    /// Its bytes.
    pub bytes: Vec<u8>,
    /// The flags.
    pub flags: &'j Flags,
    /// The compiler to imitate.
    pub profile: &'j Profile,
    /// Where headers come from.
    pub files: &'j Files,
    /// How to lay the text out.
    pub layout: Layout,
    /// Whether the reading is *partial*: headers may be missing, and every live group of the main file is read.
    pub is_partial: bool,
    /// Where the work on headers is shared. That takes the default layout.
    pub store: Option<&'j RunStore>,
}

/// What preprocessing leaves besides the text.
#[derive(Debug)]
pub struct Outcome {
    /// Where each token is written.
    pub map: LazyMap,
    /// The errors and warnings, in the order in which they were met.
    pub problems: Vec<Problem>,
    /// Whether an error has ended the work. Only such an error counts in a partial reading.
    pub has_stopped: bool,
    /// In a partial reading, the names of the headers that the user's files include and that were not found, in order.
    pub missing: Vec<String>,
    /// The paths that were looked at.
    pub dependencies: Dependencies,
    /// How many tokens came from the store.
    pub reused_tokens: usize,
    /// Under [`Layout::lists_macros`], a `#define` line for each macro that is defined at the end.
    pub definitions: Vec<u8>,
    /// How long it took, with the time of the sink.
    pub time: Duration,
}
