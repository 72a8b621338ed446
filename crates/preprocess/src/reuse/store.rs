//! The spellings, the headers and the recorded runs that translation units share.

use super::run::Run;
use crate::file::{File, Found};
use crate::spellings::{SharedSpellings, Spellings};
use hashbrown::HashMap;
use secateur_runtime::reuse::Budget;
use secateur_runtime::threads::lock;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError, RwLock};

/// How many recordings are tried for one run. A new one takes the place of the oldest.
const MOST_VARIANTS: usize = 32;

/// One text of a header.
pub(crate) struct SharedFile {
    pub(crate) file: Arc<File>,
    /// The indexes of its runs, by the byte at which they begin.
    runs: RwLock<HashMap<usize, Vec<usize>>>,
}

/// What translation units have in common whose [`Flags::reuse_key`](crate::Flags::reuse_key) and profile are the
/// same. It only grows, and threads can share it.
pub struct RunStore {
    budget: Arc<Budget>,
    spellings: Arc<SharedSpellings>,
    /// Copies of those with no macro defined. Each translation unit takes one, and puts it back.
    idle: Mutex<Vec<Spellings>>,
    files: boxcar::Vec<SharedFile>,
    /// By the working directory and the path as the compiler spells it: what was last found there, and its index.
    paths: RwLock<HashMap<(OsString, OsString), (Found, usize)>>,
    runs: boxcar::Vec<Run>,
}

impl std::fmt::Debug for RunStore {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "RunStore({} files, {} runs)", self.files.count(), self.runs.count())
    }
}

/// A key of `RunStore::paths` that takes no allocation.
#[derive(Hash)]
struct PathKey<'k>(&'k OsStr, &'k OsStr);

impl hashbrown::Equivalent<(OsString, OsString)> for PathKey<'_> {
    fn equivalent(&self, key: &(OsString, OsString)) -> bool {
        self.0 == key.0 && self.1 == key.1
    }
}

impl RunStore {
    /// An empty store.
    pub fn new(budget: Arc<Budget>) -> Self {
        let (idle, files, paths, runs) = Default::default();
        Self { spellings: Arc::new(SharedSpellings::new(budget.clone())), budget, idle, files, paths, runs }
    }

    pub(crate) fn has_room(&self) -> bool {
        self.budget.has_room()
    }

    pub(crate) fn take_spellings(&self) -> Spellings {
        lock(&self.idle).pop().unwrap_or_else(|| Spellings::copy_of(self.spellings.clone()))
    }

    pub(crate) fn return_spellings(&self, spellings: Spellings) {
        lock(&self.idle).push(spellings);
    }

    /// The header that has been `found` at a path. It is `read` unless it is known not to have changed.
    pub(crate) fn file<E>(
        &self,
        directory: &Path,
        path: &Path,
        found: &Found,
        read: impl FnOnce() -> Result<File, E>,
    ) -> Result<&SharedFile, E> {
        let key = PathKey(directory.as_os_str(), path.as_os_str());
        let paths = self.paths.read().unwrap_or_else(PoisonError::into_inner);
        let known = paths.get(&key).map(|(was, index)| (found.is_unchanged_since(was), *index));
        drop(paths);
        if let Some((true, index)) = known {
            return Ok(&self.files[index]);
        }
        let file = read()?;
        let paths = &mut *self.paths.write().unwrap_or_else(PoisonError::into_inner);
        let known = paths.get(&key).map(|known| known.1);
        let is_same =
            |&index: &usize| (&self.files[index].file.name, self.files[index].file.text()) == (&file.name, file.text());
        let index = known.filter(is_same).unwrap_or_else(|| {
            self.budget.spend(file.padded.capacity() + 512);
            self.files.push(SharedFile { file: Arc::new(file), runs: RwLock::default() })
        });
        paths.insert((directory.into(), path.into()), (found.clone(), index));
        Ok(&self.files[index])
    }

    /// The recordings of the run that begins at a byte of a file, the newest first.
    pub(crate) fn runs<'s>(&'s self, file: &SharedFile, at: usize, into: &mut Vec<&'s Run>) {
        let runs = file.runs.read().unwrap_or_else(PoisonError::into_inner);
        into.clear();
        into.extend(runs.get(&at).into_iter().flatten().rev().map(|&index| &self.runs[index]));
    }

    pub(crate) fn add_run(&self, file: &SharedFile, run: Run) {
        self.budget.spend(run.bytes());
        let (at, index) = (run.start.position.at, self.runs.push(run));
        let mut runs = file.runs.write().unwrap_or_else(PoisonError::into_inner);
        let variants = runs.entry(at).or_default();
        variants.drain(..variants.len().saturating_sub(MOST_VARIANTS - 1));
        variants.push(index);
    }
}
