//! From folders, files and databases to one list of jobs, which is the same on every machine.

use crate::arguments::{Reading, is_named_as_database};
use crate::choice::{database, is_named_as_forest};
use crate::folders::nothing_to_read;
use secateur::Error;
use secateur::unstable::sources::{Database, Entry};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// A file, and how it is compiled.
pub(super) struct Job {
    pub(super) path: PathBuf,
    pub(super) entry: Option<Entry>,
    /// A hash of the path and of the flags that bear on the result, which names that.
    pub(super) id: u64,
}

impl Job {
    fn new(path: PathBuf, entry: Option<Entry>) -> Self {
        let flags = entry.as_ref().and_then(|entry| entry.flags.as_ref().ok());
        let (seed, flags) =
            flags.map_or((0, Vec::new()), |flags| (flags.language().map_or(0, |own| own as u64 + 1), flags.identity()));
        let dialect = entry.as_ref().and_then(|entry| entry.flags.as_ref().ok()?.dialect(None)).unwrap_or_default();
        // Entries with no flags differ by what is wrong with them.
        let dialect = entry.as_ref().and_then(|entry| entry.flags.as_ref().err()).map_or(dialect, |fault| fault);
        let words = [path.as_os_str(), dialect.as_ref()].into_iter().chain(flags.iter().map(|word| word.as_os_str()));
        Self { id: words.fold(seed, |seed, word| xxh3_64_with_seed(word.as_encoded_bytes(), seed)), path, entry }
    }
}

/// The jobs of the inputs, in their order and each once. `under` gives the files of a folder.
pub(super) fn collect(
    reading: &Reading,
    inputs: &[PathBuf],
    under: impl Fn(&Path) -> Result<Vec<PathBuf>, Error>,
) -> Result<Vec<Job>, Error> {
    let (mut jobs, given) = (Vec::new(), database(reading)?);
    let job = |path: PathBuf| {
        let given = given.as_ref().filter(|_| !is_named_as_forest(&path));
        let entry = given.map(|given| match given.entry(&path) {
            Ok(entry) => entry.clone(),
            Err(error) => Entry { path: path.clone(), spelled: path.clone(), flags: Err(error.to_string()) },
        });
        Job::new(path, entry)
    };
    for input in inputs {
        if input.is_dir() {
            jobs.extend(under(input)?.into_iter().map(job));
        } else if is_named_as_database(input) {
            jobs.extend(
                Database::read(input)?.entries.into_iter().map(|entry| Job::new(entry.path.clone(), Some(entry))),
            );
        } else {
            jobs.push(job(input.clone()));
        }
    }
    let mut ids = HashSet::new();
    jobs.retain(|job| ids.insert(job.id));
    if jobs.is_empty() { Err(nothing_to_read()) } else { Ok(jobs) }
}
