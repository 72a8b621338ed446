//! From folders, files and databases to one list of jobs, which is the same on every machine.

use super::database;
use secateur::Error;
use secateur::unstable::sources::{Ending, Flag, Settings};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use walkdir::WalkDir;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// A file, and how it is compiled.
pub(super) struct Job {
    pub(super) path: PathBuf,
    pub(super) settings: Arc<Settings>,
    /// A hash of the other two, which names its result.
    pub(super) id: u64,
}

#[derive(Default)]
struct Jobs {
    list: Vec<Job>,
    ids: HashSet<u64>,
    /// Most files of a project have the same.
    settings: HashSet<Arc<Settings>>,
}

impl Jobs {
    fn add(&mut self, path: PathBuf, settings: Settings) {
        let flags = settings.flags.iter().flat_map(|flag| match flag {
            Flag::Path(flag, path) => [flag.as_ref(), path.as_os_str()],
            Flag::Macro(flag) => [flag.as_os_str(), "".as_ref()],
            Flag::Tuning(flag) => [flag.as_ref(), "".as_ref()],
        });
        let words =
            [path.as_os_str(), settings.dialect.as_deref().unwrap_or_default().as_ref()].into_iter().chain(flags);
        let seed = settings.family.map_or(0, |family| family as u64 + 1);
        let id = words.fold(seed, |seed, word| xxh3_64_with_seed(word.as_encoded_bytes(), seed));
        if self.ids.insert(id) {
            let settings = self.settings.get(&settings).cloned().unwrap_or_else(|| Arc::new(settings));
            self.settings.insert(settings.clone());
            self.list.push(Job { path, settings, id });
        }
    }

    /// Adds the translation units and saved forests under a folder, by name.
    fn walk(&mut self, folder: &Path, out: Option<&Path>) {
        let is_skipped = |entry: &walkdir::DirEntry| {
            let is_out = || out.is_some_and(|out| entry.path().canonicalize().is_ok_and(|path| path == out));
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            entry.depth() > 0 && (is_hidden || entry.file_type().is_dir() && is_out())
        };
        for entry in WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(|entry| !is_skipped(entry)) {
            // What cannot be listed becomes a job that cannot be read, and so stands in the report.
            let path = match entry {
                Ok(entry) => Some(entry.into_path()).filter(|path| is_input(path, out)),
                Err(error) => error.path().map(Path::to_owned),
            };
            path.into_iter().for_each(|path| self.add(path, Settings::default()));
        }
    }
}

fn is_input(path: &Path, out: Option<&Path>) -> bool {
    let is_result = || path.canonicalize().is_ok_and(|path| out.is_some() && path.parent() == out);
    let is_wanted = match Ending::of(path) {
        Ending::Source(_) | Ending::Preprocessed(_) => true,
        Ending::Forest => !is_result(),
        Ending::CxxHeader | Ending::Open => false,
    };
    is_wanted && path.metadata().map_or(true, |metadata| metadata.is_file())
}

/// The jobs of the inputs, in their order and each once. Nothing in the folder `out` is an input.
pub(super) fn collect(inputs: &[PathBuf], out: Option<&Path>) -> Result<Vec<Job>, Error> {
    let (mut jobs, out) = (Jobs::default(), out.and_then(|out| out.canonicalize().ok()));
    for input in inputs {
        if input.is_dir() {
            jobs.walk(input, out.as_deref());
        } else if input.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json")) {
            database::read(input, &mut |path, settings| jobs.add(path, settings))?;
        } else {
            jobs.add(input.clone(), Settings::default());
        }
    }
    if jobs.list.is_empty() {
        return Err(Error::Usage("the inputs hold no C or C++ file and no saved forest".to_owned()));
    }
    Ok(jobs.list)
}
