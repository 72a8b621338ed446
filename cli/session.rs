//! From the flags and a file's name to a grammar, threads and a source.

use crate::arguments::{Idea, Reading};
use crate::status::Stop;
use secateur::unstable::forests::{self, Header};
use secateur::unstable::grammars::{self, Optimizations, ParserOptions, Tuning, compile};
use secateur::unstable::sources::{
    self, Ending, Family, Flag, Lexed, Preprocessor, Settings, is_worth_sharing, read_all, read_file,
};
use secateur::{Error, Grammar, Options, Source, Unit};
use std::io::Read;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The modules and the dialect that a file is read with.
#[derive(Debug)]
pub(super) struct Choice {
    pub(super) modules: Vec<PathBuf>,
    pub(super) dialect: Option<String>,
}

impl Choice {
    pub(super) fn new(reading: &Reading, path: &Path) -> Result<Self, Error> {
        Self::with(reading, path, &Settings::default(), reading.std.as_deref())
    }

    pub(super) fn with(reading: &Reading, path: &Path, settings: &Settings, std: Option<&str>) -> Result<Self, Error> {
        let (ending, given) = (Ending::of(path), Some(reading.grammar.clone()).filter(|given| !given.is_empty()));
        let dialect = std.map(str::to_owned).or_else(|| settings.dialect.clone());
        if let Some(Header { modules, dialect: saved, .. }) = saved_header(path, ending)? {
            let modules: Vec<PathBuf> = modules.iter().map(PathBuf::from).collect();
            if given.is_none() && !matches!(&modules[..], [only] if grammars::shipped(only).is_some()) {
                let flags: String = modules.iter().map(|module| format!(" --grammar {}", module.display())).collect();
                return Err(Error::Usage(format!("{} was saved with{flags}; give that again", path.display())));
            }
            return Ok(Self { modules: given.unwrap_or(modules), dialect: dialect.or(saved) });
        }
        let family = settings.family.or(ending.family()).or(dialect.as_deref().map(Family::of_dialect));
        let shipped = PathBuf::from(if family == Some(Family::Cxx) { "cxx" } else { "c" });
        if given.is_none() && grammars::shipped(&shipped).is_none() {
            let name = path.display();
            return Err(Error::Usage(format!(
                "{name} is C++, which this build cannot read; `--grammar c` reads it as C"
            )));
        }
        Ok(Self { modules: given.unwrap_or(vec![shipped]), dialect })
    }
}

/// The header of a file that is a saved forest, by its ending or by its first bytes.
fn saved_header(path: &Path, ending: Ending) -> Result<Option<Header>, Error> {
    if !(ending == Ending::Forest || ending == Ending::Open && begins_like_a_forest(path)) || !path.is_file() {
        return Ok(None);
    }
    let name = path.display().to_string();
    Ok(Some(forests::header(&name, &read_file(path, &name)?)?))
}

fn begins_like_a_forest(path: &Path) -> bool {
    let mut start = [0; forests::MAGIC.len()];
    path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == *forests::MAGIC
}

/// What the reading of a file needs.
pub(super) struct Session<'s> {
    reading: &'s Reading,
    pub(super) choice: Choice,
    pub(super) grammar: Grammar,
    pub(super) options: Options,
}

/// A grammar, and a hash of the texts that it was compiled from.
type Loaded = (Grammar, u64);

/// The grammar of some modules. It is compiled once, and lasts as long as the process.
pub(super) fn grammar(reading: &Reading, modules: &[PathBuf]) -> Result<Loaded, Error> {
    static KNOWN: Mutex<Vec<(Vec<PathBuf>, Loaded)>> = Mutex::new(Vec::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, loaded)) = known.iter().find(|known| known.0 == modules) {
        return Ok(loaded.clone());
    }
    let with = |idea| !reading.without.contains(&idea);
    let optimizations = Optimizations { aliasing: with(Idea::Aliasing), early_cuts: with(Idea::EarlyCuts) };
    let as_shipped = modules.len() == 1
        && !reading.interpret
        && reading.start.is_none()
        && optimizations == Optimizations::default();
    let (grammar, hash) = match grammars::shipped(&modules[0]).filter(|_| as_shipped) {
        Some(grammar) => (grammar, 0),
        None => {
            let compiled =
                compile(modules, Tuning { start: reading.start.as_deref(), optimizations, ..Tuning::default() })?;
            let texts = compiled.files.0.iter().map(|file| file.text.as_bytes());
            let hash = texts.fold(0, |seed, text| xxhash_rust::xxh3::xxh3_64_with_seed(text, seed));
            (grammars::interpreted(compiled), hash)
        }
    };
    known.push((modules.to_vec(), (grammar.clone(), hash)));
    Ok((grammar, hash))
}

/// Reports what is wrong with `--grammar` and `--std` once, and not for each of many files.
pub(super) fn check_flags(reading: &Reading) -> Result<(), Error> {
    Session::new(reading, Path::new("")).map(drop)
}

impl<'s> Session<'s> {
    pub(super) fn new(reading: &'s Reading, path: &Path) -> Result<Self, Error> {
        Self::chosen(reading, Choice::new(reading, path)?)
    }

    pub(super) fn chosen(reading: &'s Reading, choice: Choice) -> Result<Self, Error> {
        let (grammar, _) = grammar(reading, &choice.modules)?;
        Self::with_grammar(reading, choice, grammar)
    }

    pub(super) fn with_grammar(reading: &'s Reading, choice: Choice, grammar: Grammar) -> Result<Self, Error> {
        let with = |idea| !reading.without.contains(&idea);
        let mut parser_options = ParserOptions {
            lr_fast_path: with(Idea::Hybrid),
            conflict_lookahead: with(Idea::Lookahead),
            ..ParserOptions::default()
        };
        if !with(Idea::Streaming) {
            parser_options.chunk_tokens = usize::MAX;
        }
        let options = choice.dialect.iter().fold(Options::new(), Options::dialect);
        let options = grammars::tuned(options, parser_options, reading.check_invariants);
        grammars::check_dialect(&grammar, &options)?;
        Ok(Self { reading, choice, grammar, options })
    }

    pub(super) fn read(&self, path: &Path) -> Result<Source, Stop> {
        Ok(self.read_with(path, &[])?.0)
    }

    /// The source, and the user's headers that went into it.
    pub(super) fn read_with(&self, path: &Path, flags: &[Flag]) -> Result<(Source, Vec<PathBuf>), Stop> {
        let file = Some(path).filter(|path| *path != Path::new("-"));
        let (name, ending) = (file.map_or("<stdin>".to_owned(), |file| file.display().to_string()), Ending::of(path));
        let bytes = match file {
            Some(file) => read_file(file, &name)?,
            None => read_all(std::io::stdin().lock(), &name, 0)?,
        };
        let (grammar, given) = (&self.grammar, &self.reading.preprocessing);
        let (source, headers) = if ending == Ending::Forest || bytes.starts_with(forests::MAGIC) {
            let is_own = |header: &Header| {
                let is_shipped = matches!((&header.modules[..], &self.choice.modules[..]),
                    ([saved], [module]) if Path::new(saved) == module && grammars::shipped(module).is_some());
                is_shipped && header.dialect == self.choice.dialect
            };
            (forests::load(&name, &bytes, grammar, &self.options, is_own)?, Vec::new())
        } else if given.no_cpp || matches!(ending, Ending::Preprocessed(_)) || !sources::is_preprocessed(grammar) {
            (Source::new(name, bytes)?, Vec::new())
        } else {
            let flags = [flags, &given.flags()?].concat();
            Preprocessor::new(grammar, self.choice.dialect.as_deref(), flags).preprocess(file, name, &bytes)?
        };
        if is_worth_sharing(source.text()) {
            crate::threads::start_for_one(self.reading);
        }
        Ok((source, headers))
    }

    pub(super) fn lex(&self, source: Source) -> Result<Lexed, Error> {
        sources::lex(&self.grammar, &self.options, source)
    }

    /// Resolves a file. The unit is never freed, since the process is about to end.
    pub(super) fn resolve_last(&self, path: &Path, options: &Options) -> Result<ManuallyDrop<Unit<'static>>, Stop> {
        crate::heap::prepare();
        Ok(ManuallyDrop::new(self.grammar.resolve(self.read(path)?, options)?))
    }
}
