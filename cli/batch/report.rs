//! `report.jsonl`, which is also what lets a killed run go on.
//!
//! A line is added as each file is done: to the report itself, or by a shard to a file of its own.
//! At the end the run writes the report anew, with the last line for each input, in their order.
//! Only the places of the lines are kept in memory.

use crate::arguments::Shard;
use crate::jobs::Job;
use crate::output::{about, write_through};
use serde_json::Value;
use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

const NAME: &str = "report.jsonl";

/// A file of records.
struct Lines {
    file: File,
    /// The start and the length of the last line with each id.
    places: HashMap<u64, (u64, usize)>,
    /// The end of the last whole line.
    end: u64,
}

impl Lines {
    fn index(file: File) -> io::Result<Self> {
        let (mut places, mut end, mut line) = (HashMap::new(), 0, Vec::new());
        let mut reader = BufReader::new(&file);
        while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            let record: Value = serde_json::from_slice(&line).unwrap_or_default();
            let id = record["id"].as_str().and_then(|id| u64::from_str_radix(id, 16).ok());
            places.extend(id.map(|id| (id, (end, line.len()))));
            end += line.len() as u64;
            line.clear();
        }
        Ok(Self { file, places, end })
    }

    fn open(path: &Path) -> io::Result<Option<Self>> {
        match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            file => file.and_then(Self::index).map(Some).map_err(|error| about(path, error)),
        }
    }

    fn get(&mut self, id: u64) -> io::Result<Option<Vec<u8>>> {
        let Some(&(start, length)) = self.places.get(&id) else { return Ok(None) };
        let mut line = vec![0; length];
        self.file.seek(SeekFrom::Start(start))?;
        self.file.read_exact(&mut line)?;
        Ok(Some(line))
    }
}

pub(super) struct Report {
    folder: PathBuf,
    /// The file that this run adds to.
    path: PathBuf,
    own: Lines,
    /// For a shard, what finished shards have merged.
    merged: Option<Lines>,
}

impl Report {
    pub(super) fn open(folder: &Path, shard: Option<Shard>) -> io::Result<Self> {
        fs::create_dir_all(folder).map_err(|error| about(folder, error))?;
        let path = folder.join(shard.map_or(NAME.to_owned(), |shard| format!("report.{shard}.jsonl")));
        let open = || {
            let file = File::options().read(true).append(true).create(true).open(&path)?;
            // Some network file systems have no locks.
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                return Err(io::Error::other("another run is writing it"));
            }
            let own = Lines::index(file)?;
            own.file.set_len(own.end)?;
            Ok(own)
        };
        let own = open().map_err(|error| about(&path, error))?;
        let merged = if shard.is_some() { Lines::open(&folder.join(NAME))? } else { None };
        Ok(Self { folder: folder.to_owned(), path, own, merged })
    }

    fn line(&mut self, id: u64) -> io::Result<Option<Vec<u8>>> {
        match (self.own.get(id)?, &mut self.merged) {
            (None, Some(merged)) => merged.get(id),
            (line, _) => Ok(line),
        }
    }

    /// What an earlier run has written for a job.
    pub(super) fn record(&mut self, id: u64) -> io::Result<Option<Value>> {
        Ok(self.line(id)?.and_then(|line| serde_json::from_slice(&line).ok()))
    }

    pub(super) fn add(&mut self, id: u64, record: &Value) -> io::Result<()> {
        let line = format!("{record}\n");
        if let Err(error) = self.own.file.write_all(line.as_bytes()) {
            _ = self.own.file.set_len(self.own.end);
            return Err(about(&self.path, error));
        }
        self.own.places.insert(id, (self.own.end, line.len()));
        self.own.end += line.len() as u64;
        Ok(())
    }

    /// Writes the report for `jobs`, which are those of all shards.
    pub(super) fn finish(mut self, jobs: &[Job]) -> io::Result<()> {
        let report = self.folder.join(NAME);
        let draft =
            self.path.with_file_name(format!(".{}.partial", self.path.file_name().unwrap_or_default().display()));
        let is_shard = self.path != report;
        // Shards take turns, and each reads what those before it have merged.
        let _turn = if is_shard { Some(self.wait_for_turn()?) } else { None };
        if is_shard {
            self.merged = Lines::open(&report)?;
        }
        write_through(&draft, &report, |out| {
            jobs.iter().try_for_each(|job| out.write_all(&self.line(job.id)?.unwrap_or_default()))
        })?;
        if is_shard { fs::remove_file(&self.path).map_err(|error| about(&self.path, error)) } else { Ok(()) }
    }

    fn wait_for_turn(&self) -> io::Result<File> {
        let path = self.folder.join(".report.lock");
        let file = File::options().append(true).create(true).open(&path).map_err(|error| about(&path, error))?;
        _ = file.lock();
        Ok(file)
    }
}
