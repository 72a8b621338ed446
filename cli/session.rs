//! From a file's name to its grammar, threads, source and unit.

use crate::arguments::{Idea, Reading};
use crate::choice::{Choice, database, is_named_as_forest};
use crate::jobs::Job;
use crate::missing;
use crate::status::Stop;
use crate::threads::read_file;
use secateur::unstable::forests::{self, Header};
use secateur::unstable::grammars::{self, Optimizations, ParserOptions, Tuning, compile};
use secateur::unstable::sources::{
    self, FileKind, Input, Language, Lexed, Preprocessor, is_worth_sharing, language_of, read_all,
};
use secateur::{Error, Grammar, Options, Source, Unit};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

/// What the reading of a file needs.
pub(super) struct Session<'s> {
    reading: &'s Reading,
    pub(super) choice: Choice,
    pub(super) grammar: Grammar,
    pub(super) options: Options,
}

/// A file that has been read.
enum Opened<'o> {
    Ready(Box<Source>),
    /// It is still to be preprocessed.
    Raw(Input<'o>),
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

static PREPROCESSOR: OnceLock<Preprocessor> = OnceLock::new();

fn new_preprocessor(Reading { preprocessing: given, .. }: &Reading) -> Preprocessor {
    Preprocessor::new(given.allowed_drivers.clone(), given.uses_system)
}

/// The one preprocessor of the process.
pub(super) fn preprocessor(reading: &Reading) -> &'static Preprocessor {
    PREPROCESSOR.get_or_init(|| new_preprocessor(reading))
}

/// How many bytes the stores of this process take.
pub(super) fn stored_bytes() -> usize {
    PREPROCESSOR.get().map_or(0, Preprocessor::stored_bytes)
}

/// Gets ready for the `count` files of some inputs, before any is read.
pub(super) fn prepare_for_many(reading: &Reading, inputs: &[PathBuf], count: usize) {
    crate::heap::prepare_for_many(count);
    crate::threads::start(reading);
    let is_shared = count > 1 && !reading.without.contains(&Idea::Reuse);
    let limit = if is_shared { reading.reuse_limit.unwrap_or(sources::DEFAULT_REUSE_LIMIT) } else { 0 };
    PREPROCESSOR
        .get_or_init(|| new_preprocessor(reading).with_roots(inputs.iter().filter(|own| own.is_dir())).for_many(limit));
}

/// Reports what is wrong with `--grammar`, `--std` and `-p` once, and not for each of many files.
pub(super) fn check_flags(reading: &Reading) -> Result<(), Error> {
    database(reading)?;
    Session::chosen(reading, Choice::with(reading, Path::new(""), None, reading.std.as_deref())?).map(drop)
}

impl<'s> Session<'s> {
    pub(super) fn new(reading: &'s Reading, path: &Path) -> Result<Self, Error> {
        Self::chosen(reading, Choice::new(reading, path)?)
    }

    /// One for a file of many. In a project with both languages, `--std` is for the files of its own.
    pub(super) fn for_job(reading: &'s Reading, job: &Job) -> Result<Self, Error> {
        let flags = job.entry.as_ref().and_then(|entry| entry.flags.as_deref().ok());
        let language = language_of(&job.path, flags.unwrap_or(&reading.preprocessing.flags), None);
        let is_own =
            |std: &&str| !reading.grammar.is_empty() || language.is_none_or(|own| own == Language::of_dialect(std));
        Self::chosen(
            reading,
            Choice::with(reading, &job.path, job.entry.as_ref(), reading.std.as_deref().filter(is_own))?,
        )
    }

    /// One that only preprocesses, so that the grammar need not know the dialect.
    pub(super) fn for_preprocessing(reading: &'s Reading, path: &Path) -> Result<Self, Error> {
        let choice = Choice::new(reading, path)?;
        Ok(Self { reading, grammar: grammar(reading, &choice.modules)?.0, choice, options: Options::new() })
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

    /// The bytes of a file, with all that the preprocessor needs.
    pub(super) fn input(&self, path: &Path) -> Result<Input<'_>, Error> {
        let Choice { flags, dialect, spelled, .. } = &self.choice;
        let file = Some(path).filter(|path| *path != Path::new("-"));
        let name = file.map_or("<stdin>".to_owned(), |file| file.display().to_string());
        let bytes = match (file, spelled) {
            (Some(file), Some(spelled)) if !file.exists() => {
                read_file(self.reading, &flags.directory.join(spelled), &name)?
            }
            (Some(file), _) => read_file(self.reading, file, &name)?,
            (None, _) => read_all(std::io::stdin().lock(), &name, 0)?,
        };
        let path = file.map(|file| spelled.clone().unwrap_or(file.to_owned()));
        Ok(Input { name, path, bytes, flags, dialect: dialect.as_deref() })
    }

    fn open(&self, path: &Path, grammar: &Grammar) -> Result<Opened<'_>, Error> {
        let input = self.input(path)?;
        let is_preprocessed =
            self.reading.preprocessing.no_cpp || matches!(FileKind::of(path), FileKind::Preprocessed(_));
        let source = if is_named_as_forest(path) || input.bytes.starts_with(forests::MAGIC) {
            let is_own = |header: &Header| {
                let is_shipped = matches!((&header.modules[..], &self.choice.modules[..]),
                    ([saved], [module]) if Path::new(saved) == module && grammars::shipped(module).is_some());
                is_shipped && header.dialect == self.choice.dialect
            };
            forests::load(&input.name, &input.bytes, grammar, &self.options, is_own)?
        } else if is_preprocessed || !sources::is_preprocessed(grammar) {
            sources::as_it_is(grammar, input.name, input.bytes, input.flags)?
        } else {
            // Its headers can make even a short file long.
            crate::threads::start_for_one(self.reading);
            return Ok(Opened::Raw(input));
        };
        if is_worth_sharing(source.text()) {
            crate::threads::start_for_one(self.reading);
        }
        Ok(Opened::Ready(Box::new(source)))
    }

    fn read_with(&self, path: &Path, grammar: &Grammar) -> Result<Source, Error> {
        match self.open(path, grammar)? {
            Opened::Ready(source) => Ok(*source),
            Opened::Raw(input) => preprocessor(self.reading).source(grammar, input),
        }
    }

    pub(super) fn read(&self, path: &Path) -> Result<Source, Stop> {
        Ok(self.read_with(path, &self.grammar).inspect(missing::add)?)
    }

    pub(super) fn lex(&self, source: Source) -> Result<Lexed, Error> {
        sources::lex(&self.grammar, &self.options, source)
    }

    /// The tokens as the rules get them.
    pub(super) fn lex_for_rules(&self, source: Source) -> Result<Lexed, Error> {
        sources::lex_for_rules(&self.grammar, &self.options, source)
    }

    fn resolve_by(
        &self,
        path: &Path,
        resolve: impl Fn(&Grammar) -> Result<Unit<'static>, Error>,
    ) -> Result<Unit<'static>, Stop> {
        let unit = sources::in_either_language(&self.grammar, path, self.choice.is_open, resolve)?;
        missing::add(unit.source());
        Ok(unit)
    }

    /// Resolves one of many files. The other threads have files of their own, so none reads this text while it is
    /// being made.
    pub(super) fn resolve(&self, path: &Path, options: &Options) -> Result<Unit<'static>, Stop> {
        self.resolve_by(path, |grammar| grammar.resolve(self.read_with(path, grammar)?, options))
    }

    /// Resolves a file. The unit is never freed, since the process is about to end.
    pub(super) fn resolve_last(&self, path: &Path, options: &Options) -> Result<ManuallyDrop<Unit<'static>>, Stop> {
        crate::heap::prepare();
        let resolve = |grammar: &Grammar| match self.open(path, grammar)? {
            Opened::Ready(source) => grammar.resolve(*source, options),
            Opened::Raw(input) => preprocessor(self.reading).resolve(grammar, input, options),
        };
        self.resolve_by(path, resolve).map(ManuallyDrop::new)
    }
}
