//! Noticing that a result is out of date: by the sizes and times of all files that bear on it, absent ones too.

use secateur::unstable::sources::{Dependencies, Dependency};
use serde_json::{Map, Value, json};
use std::collections::HashMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// The size and the time of each path that this run has looked at.
#[derive(Default)]
pub(super) struct Stamps(Mutex<HashMap<String, [u64; 2]>>);

/// Adds the size and the time of a file to a hash.
pub(super) fn stamp(seed: u64, file: &Path) -> u64 {
    add(seed, size_and_time(file))
}

fn add(seed: u64, words: [u64; 2]) -> u64 {
    xxh3_64_with_seed(words.map(u64::to_le_bytes).as_flattened(), seed)
}

fn size_and_time(file: &Path) -> [u64; 2] {
    let metadata = file.metadata().ok().filter(|metadata| !metadata.is_dir());
    let time =
        metadata.as_ref().and_then(|metadata| metadata.modified().ok()?.duration_since(std::time::UNIX_EPOCH).ok());
    [metadata.map_or(0, |metadata| metadata.len() + 1), time.map_or(0, |time| time.as_nanos() as u64)]
}

/// Puts the paths that a source depends on into its record. The absent ones are many, so they are listed by folder.
pub(super) fn list(dependencies: &Dependencies, record: &mut Value) {
    let mut absent = Map::new();
    for path in dependencies.paths(Dependency::Absent) {
        let (folder, name) = path.split_at(path.rfind(std::path::is_separator).map_or(0, |last| last + 1));
        if let Value::Array(names) = absent.entry(folder).or_insert(json!([])) {
            names.push(name.into());
        }
    }
    record["headers"] = dependencies.paths(Dependency::User).into();
    record["system_headers"] = dependencies.paths(Dependency::Other).into();
    record["absent"] = absent.into();
}

impl Stamps {
    /// Adds all paths that a record lists to a hash.
    pub(super) fn of_record(&self, seed: u64, record: &Value) -> u64 {
        fn texts(list: &Value) -> impl Iterator<Item = &str> {
            list.as_array().into_iter().flatten().filter_map(Value::as_str)
        }
        let present = texts(&record["headers"]).chain(texts(&record["system_headers"])).map(str::to_owned);
        let folders = record["absent"].as_object().into_iter().flatten();
        let absent = folders.flat_map(|(folder, names)| texts(names).map(move |name| [folder, name].concat()));
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut look_up = |path| *known.entry(path).or_insert_with_key(|path| size_and_time(Path::new(path)));
        present.chain(absent).fold(seed, |seed, path| add(seed, look_up(path)))
    }
}
