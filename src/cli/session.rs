//! From the flags to a grammar, threads and sources.

use super::Stop;
use super::arguments::{Idea, Reading};
use super::preprocess::preprocess;
use crate::grammar::{Tuning, compile};
use crate::{Error, Grammar, Options, Source, Unit};
use secateur_compiler::Optimizations;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::Once;

/// Below this size nothing is done in parallel, so no thread need be started.
const SMALL_BYTES: usize = 10_000;
const MAX_THREADS: usize = 512;

/// What the files of one command share.
pub(super) struct Session<'s> {
    reading: &'s Reading,
    pub(super) grammar: ManuallyDrop<Grammar>,
    pub(super) options: Options,
}

impl<'s> Session<'s> {
    pub(super) fn new(reading: &'s Reading) -> Result<Self, Error> {
        let default = [PathBuf::from("c")];
        let modules = if reading.grammar.is_empty() { &default } else { &reading.grammar[..] };
        let with = |idea| !reading.without.contains(&idea);
        let optimizations = Optimizations {
            aliasing: with(Idea::Aliasing),
            early_cuts: with(Idea::EarlyCuts),
            lookahead: with(Idea::Lookahead),
        };
        let as_shipped = modules.len() == 1
            && !reading.interpret
            && reading.start.is_none()
            && optimizations == Optimizations::default();
        let grammar = match Grammar::shipped(&modules[0]).filter(|_| as_shipped) {
            Some(grammar) => grammar,
            None => Grammar::interpreted(compile(
                modules,
                Tuning { start: reading.start.as_deref(), optimizations, ..Tuning::default() },
            )?),
        };
        let mut options = reading.std.iter().fold(Options::new(), Options::dialect);
        options.always_general = !with(Idea::Hybrid);
        options.features(grammar.language())?;
        Ok(Self { reading, grammar: ManuallyDrop::new(grammar), options })
    }

    /// Starts the threads, of which the calling one is the first.
    pub(super) fn start_threads(&self) {
        static STARTED: Once = Once::new();
        STARTED.call_once(|| {
            let threads = self.reading.jobs.map_or(0, |jobs| jobs.get().min(MAX_THREADS));
            let start =
                |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global();
            _ = start(threads).or_else(|_| start(1));
        });
    }

    pub(super) fn read(&self, path: &Path) -> Result<Source, Stop> {
        let file = Some(path).filter(|path| *path != Path::new("-"));
        let name = file.map_or("<stdin>".to_owned(), |file| file.display().to_string());
        let ending = path.extension().and_then(|ending| ending.to_str()).unwrap_or_default();
        if self.reading.grammar.is_empty()
            && ["ii", "cc", "cpp", "cxx", "c++", "C", "H", "hh", "hpp", "hxx"].contains(&ending)
        {
            return Err(Error::Usage(format!(
                "{name} is C++ by its ending, and there is no grammar for C++; `--grammar c` reads it as C"
            ))
            .into());
        }
        let flags = &self.reading.preprocessing;
        let source = match file {
            _ if !flags.no_cpp && !["i", "ii"].contains(&ending) && self.grammar.is_preprocessed() => {
                preprocess(file, name, flags, self.reading.std.as_deref())?
            }
            Some(file) => Source::read(file)?,
            None => Source::from_reader(name, std::io::stdin().lock(), 0)?,
        };
        if source.text().len() >= SMALL_BYTES {
            self.start_threads();
        }
        Ok(source)
    }

    /// Resolves a file. The unit is never freed, since the process is about to end.
    pub(super) fn resolve_last(&self, path: &Path, options: &Options) -> Result<ManuallyDrop<Unit<'_>>, Stop> {
        Ok(ManuallyDrop::new(self.grammar.resolve(self.read(path)?, options)?))
    }
}
