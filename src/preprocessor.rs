//! Preprocessing a file for a grammar: to a source, to a unit, or to text for another program.

use crate::binary::refuse_binary;
use crate::reuse::{Reuse, Stores};
use crate::source::{Configuration, read_file};
use crate::unit::Plan;
use crate::{Diagnostic, Error, Grammar, Options, Source, Unit, report};
use secateur_preprocess::{
    Chunk, Compiler, Dependencies, Files, Flags, Job, Language, Layout, Outcome, Profile, SystemError, preprocess,
    run_system_preprocessor,
};
use secateur_runtime::language::Features;
use secateur_runtime::lexer::{PieceLexer, Snapshot};
use secateur_runtime::threads::is_worth_sharing;
use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The room that is set aside for the text after expansion, unless the file itself is longer.
const EXPECTED_BYTES: usize = 6 << 20;

/// A file with more text of its own than this gains more from several threads than from a store.
const MOST_BYTES_WITH_STORE: usize = 512 << 10;

/// A file to preprocess.
#[derive(Debug)]
pub struct Input<'i> {
    /// The name that places in it have.
    pub name: String,
    /// Its path from the directory of the flags. Standard input has none.
    pub path: Option<PathBuf>,
    /// Its bytes.
    pub bytes: Vec<u8>,
    /// Its flags.
    pub flags: &'i Flags,
    /// The dialect, unless it is the default.
    pub dialect: Option<&'i str>,
}

type ProfileKey = (Option<Compiler>, Vec<OsString>);

/// What the files of one run have in common.
#[derive(Debug, Default)]
pub struct Preprocessor {
    /// Where headers come from.
    pub(crate) files: Files,
    /// The patterns for the compilers that a database may name.
    pub(crate) allowed_drivers: Vec<String>,
    /// Whether to run `$CC -E`.
    uses_system: bool,
    /// Whether the uses of macros stay as they are written.
    keeps_calls: bool,
    pub(crate) reuse: Option<Reuse>,
    own_compiler: OnceLock<Option<Compiler>>,
    profiles: Mutex<Vec<(ProfileKey, Arc<Profile>)>>,
}

/// An input with its compiler and its profile.
struct Prepared<'p> {
    input: Input<'p>,
    dialect: &'p str,
    compiler: Option<Compiler>,
    profile: Arc<Profile>,
    /// The profile's warnings, if this is the first input with it.
    warnings: Vec<Diagnostic>,
    stores: Option<Arc<Stores>>,
    is_partial: bool,
}

impl Source {
    /// Preprocesses a file as the language of `grammar`, as `$CC` or `cc` would. Of the compiler's `flags` it takes
    /// those that bear on that, such as `-I`, `-D` and `-std=`. The source remembers the dialect.
    pub fn preprocess(path: impl AsRef<Path>, grammar: &Grammar, flags: &[impl AsRef<OsStr>]) -> Result<Self, Error> {
        let (path, flags) = (path.as_ref(), Flags::parse(flags).map_err(Error::Usage)?);
        let name = path.display().to_string();
        let dialect = flags.dialect(Some(language_for(grammar, Some(path), None)));
        let input = Input { bytes: read_file(path, &name)?, name, path: Some(path.to_owned()), flags: &flags, dialect };
        Preprocessor::default().source(grammar, input)
    }
}

/// The language of a file: by its flags, by its name, or by the dialect.
pub fn language_of(path: &Path, flags: &Flags, dialect: Option<&str>) -> Option<Language> {
    flags
        .language()
        .or(secateur_preprocess::FileKind::of(path).language())
        .or(dialect.or(flags.dialect(None)).map(Language::of_dialect))
}

/// The language that a grammar declares; or for one that does not, that of the dialect or of the file's name.
fn language_for(grammar: &Grammar, path: Option<&Path>, dialect: Option<&str>) -> Language {
    let by_name = || secateur_preprocess::FileKind::of(path?).language();
    grammar.declared_language().or(dialect.map(Language::of_dialect)).or_else(by_name).unwrap_or_default()
}

impl Preprocessor {
    /// One that reads the disk.
    pub fn new(allowed_drivers: Vec<String>, uses_system: bool) -> Self {
        Self { allowed_drivers, uses_system, ..Self::default() }
    }

    /// The same for one pass over many files, which share their headers in stores of at most `limit` bytes. Each
    /// path is looked at once.
    pub fn for_many(self, limit: usize) -> Self {
        Self { files: self.files.frozen(), reuse: Some(Reuse::new(limit, false)), ..self }
    }

    /// Lets each of some folders count as the root of a source tree, where no repository has one.
    pub fn with_roots<'p>(mut self, folders: impl Iterator<Item = &'p PathBuf>) -> Self {
        folders.for_each(|folder| self.files.add_root(folder));
        self
    }

    /// How many bytes its stores take.
    pub fn stored_bytes(&self) -> usize {
        self.reuse.as_ref().map_or(0, Reuse::bytes)
    }

    /// One that runs no compiler, and sees no file but those that are laid over the disk.
    pub(crate) fn isolated() -> Self {
        Self { files: Files::isolated(), own_compiler: None.into(), ..Self::default() }
    }

    /// One for reading a text as it is written: it sees no header, and replaces no macro.
    pub(crate) fn for_own_text() -> Self {
        Self { keeps_calls: true, ..Self::isolated() }
    }

    /// The compiler to imitate for some flags.
    pub fn compiler(&self, flags: &Flags) -> Option<Compiler> {
        let named = flags.driver.as_ref().filter(|_| !self.allowed_drivers.is_empty());
        let named = named.and_then(|driver| Compiler::allowed(driver, &flags.directory, &self.allowed_drivers));
        named.or_else(|| self.own_compiler.get_or_init(Compiler::of_user).clone())
    }

    fn prepare<'p>(&self, grammar: &Grammar, input: Input<'p>) -> Result<Prepared<'p>, Error> {
        refuse_binary(&input.name, &input.bytes)?;
        let language = language_for(grammar, input.path.as_deref(), input.dialect);
        // The compiler's own default may be another, and the system's headers depend on it.
        let (dialect, compiler) = (input.dialect.unwrap_or(language.default_dialect()), self.compiler(input.flags));
        if self.uses_system && compiler.is_none() {
            return Err(Error::Usage("there is no compiler for `--cpp system`; set CC, or pass --no-cpp".to_owned()));
        }
        let is_partial = grammar.is_partial();
        if self.uses_system && is_partial {
            return Err(Error::Usage(
                "a partial reading needs the built-in preprocessor; leave out `--cpp system`".to_owned(),
            ));
        }
        let key = (compiler.clone(), Profile::key(input.flags, dialect));
        let mut profiles = self.profiles.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, profile)) = profiles.iter().find(|known| known.0 == key) {
            return Ok(Prepared {
                input,
                dialect,
                compiler,
                profile: profile.clone(),
                warnings: Vec::new(),
                stores: None,
                is_partial,
            });
        }
        let profile = Arc::new(Profile::new(compiler.as_ref(), input.flags, dialect).map_err(Error::Usage)?);
        profiles.push((key, profile.clone()));
        let warnings =
            profile.warnings.iter().map(|message| report::about_file(&input.name, message.clone())).collect();
        Ok(Prepared { input, dialect, compiler, profile, warnings, stores: None, is_partial })
    }

    /// The text after expansion, with its tokens.
    pub fn source(&self, grammar: &Grammar, input: Input<'_>) -> Result<Source, Error> {
        let mut prepared = self.prepare(grammar, input)?;
        if self.uses_system {
            let (text, headers) = self.run_system(grammar, &mut prepared, Layout::default())?;
            let source = Source::decoded(prepared.input.name.clone(), text.into())?;
            return Ok(Source {
                dependencies: Dependencies::of_headers(headers),
                configuration: prepared.configuration(grammar),
                warnings: prepared.warnings,
                ..source
            });
        }
        let features = prepared.configuration(grammar).features(grammar.language(), &Options::new())?;
        let reuse = self.reuse_for(grammar, &prepared.input);
        prepared.stores = reuse.and_then(|own| own.stores(grammar, features, &prepared.profile, prepared.input.flags));
        let (outcome, whole) = self.expand(grammar, features, &mut prepared, |_, _| {});
        prepared.into_source(grammar, features, outcome, whole.shrunk())
    }

    fn reuse_for(&self, grammar: &Grammar, input: &Input<'_>) -> Option<&Reuse> {
        self.reuse.as_ref().filter(|own| own.serves(grammar) && input.bytes.len() <= MOST_BYTES_WITH_STORE)
    }

    /// The unit of a file. If there is no store and the pool has another thread, that resolves the text while this one is still making it.
    pub fn resolve(&self, grammar: &Grammar, input: Input<'_>, options: &Options) -> Result<Unit<'static>, Error> {
        if self.uses_system || self.reuse_for(grammar, &input).is_some() || rayon::current_num_threads() == 1 {
            return grammar.resolve(self.source(grammar, input)?, options);
        }
        let mut prepared = self.prepare(grammar, input)?;
        let plan = Plan::new(grammar, &prepared.configuration(grammar), options)?;
        let (outcome, whole, early) = plan.resolve_while(|feeder, start_reader| {
            let (outcome, whole) = self.expand(grammar, plan.features, &mut prepared, |lexer, text_is_long| {
                if text_is_long {
                    feeder.expect_to_write(lexer.upcoming_pages());
                    feeder.publish(lexer.so_far());
                    start_reader();
                }
            });
            if !prepared.has_failed(&outcome) {
                feeder.complete(whole);
            }
            outcome
        });
        let whole =
            whole.unwrap_or_else(|| PieceLexer::new(&grammar.language().lexicon, plan.features, None, 0).finish());
        Ok(plan.finish(prepared.into_source(grammar, plan.features, outcome, whole)?, early))
    }

    /// Writes what `cc -E` would; or with `definitions`, the macros. Gives the warnings.
    pub fn print(
        &self,
        grammar: &Grammar,
        input: Input<'_>,
        is_plain: bool,
        definitions: bool,
        out: &mut dyn Write,
    ) -> Result<io::Result<Vec<Diagnostic>>, Error> {
        let (mut prepared, layout) = (
            self.prepare(grammar, input)?,
            Layout { is_plain, is_final: true, lists_macros: definitions, keeps_calls: false },
        );
        if self.uses_system {
            let (text, _) = self.run_system(grammar, &mut prepared, layout)?;
            return Ok(out.write_all(&text).map(|()| prepared.warnings));
        }
        let mut written = Ok(());
        let outcome = preprocess(prepared.job(&self.files, layout), &mut |chunk| {
            if written.is_ok() && !definitions {
                written = out.write_all(chunk.text);
            }
        });
        let warnings = prepared.check(grammar, &outcome)?;
        Ok(written.and_then(|()| out.write_all(&outcome.definitions)).map(|()| warnings))
    }

    /// Runs the preprocessor. After each chunk, `progress` sees the tokens, and whether the text is worth sharing.
    fn expand(
        &self,
        grammar: &Grammar,
        features: Features,
        prepared: &mut Prepared<'_>,
        mut progress: impl FnMut(&mut PieceLexer<'_>, bool),
    ) -> (Outcome, Snapshot) {
        let (settings, capacity) =
            (Some(prepared.profile.numbers.clone()), EXPECTED_BYTES.max(prepared.input.bytes.len()));
        let stores = prepared.stores.clone();
        let vocabulary = stores.as_ref().map(|own| &own.stretches.vocabulary);
        let mut lexer = PieceLexer::sharing(&grammar.language().lexicon, features, settings, capacity, vocabulary);
        let layout = Layout { keeps_calls: self.keeps_calls, ..Layout::default() };
        let outcome = preprocess(prepared.job(&self.files, layout), &mut |Chunk { text, pieces, lexed, respelled }| {
            match lexed {
                Some(shared) if respelled.is_empty() => lexer.add_shared(text, pieces, shared),
                Some(shared) => lexer.add_respelled(text, pieces, respelled, shared),
                None => lexer.add(text, pieces),
            }
            let is_long = is_worth_sharing(lexer.text());
            progress(&mut lexer, is_long);
        });
        self.reuse.iter().for_each(|own| own.count(outcome.dependencies.has_file()));
        (outcome, lexer.finish())
    }

    fn run_system(
        &self,
        grammar: &Grammar,
        prepared: &mut Prepared<'_>,
        layout: Layout,
    ) -> Result<(Vec<u8>, Vec<PathBuf>), Error> {
        let (compiler, dialect) =
            (prepared.compiler.clone().expect("there is one for the system's preprocessor"), prepared.dialect);
        run_system_preprocessor(&prepared.job(&self.files, layout), &compiler, dialect).map_err(|error| match error {
            SystemError::Source(errors) => {
                Error::Preprocessor(errors.into_iter().map(|own| report::of_reported(grammar, own)).collect())
            }
            SystemError::Limit(message) => Error::Limit(message),
            SystemError::Failure(message) => Error::Usage(message),
        })
    }
}

impl Prepared<'_> {
    /// The job takes the bytes.
    fn job<'j>(&'j mut self, files: &'j Files, layout: Layout) -> Job<'j> {
        let Input { name, path, bytes, flags, .. } = &mut self.input;
        Job {
            name: name.clone(),
            path: path.clone(),
            bytes: std::mem::take(bytes),
            flags,
            profile: &self.profile,
            files,
            layout,
            is_partial: self.is_partial,
            store: self.stores.as_ref().map(|own| &own.runs),
        }
    }

    /// A dialect that only the compiler knows still decides the macros, and the grammar reads its own default.
    fn configuration(&self, grammar: &Grammar) -> Configuration {
        let dialect = self.input.dialect.filter(|name| grammar.language().lexicon.dialect(name).is_some());
        Configuration::new(self.input.flags, dialect, Some(self.profile.numbers.clone()))
    }

    fn has_failed(&self, outcome: &Outcome) -> bool {
        outcome.has_stopped || !self.is_partial && outcome.problems.iter().any(|problem| problem.is_error)
    }

    /// The warnings and the errors, unless one of those leaves no text. One that a flag has caused is an error of the call.
    fn check(&mut self, grammar: &Grammar, outcome: &Outcome) -> Result<Vec<Diagnostic>, Error> {
        let mut all = std::mem::take(&mut self.warnings);
        for problem in &outcome.problems {
            match (problem.place, &problem.note) {
                (Some(place), _) => all.push(report::of_problem(grammar, &outcome.map, problem, place)),
                (None, Some(note)) => return Err(Error::Usage(format!("{} ({note})", problem.message))),
                (None, None) => return Err(Error::Usage(format!("in the flags: {}", problem.message))),
            }
        }
        if self.has_failed(outcome) {
            // The errors come first, as a caller that shows only one expects.
            all.sort_by_key(|own| !own.is_error);
            return Err(Error::Preprocessor(all));
        }
        Ok(all)
    }

    fn into_source(
        mut self,
        grammar: &Grammar,
        features: Features,
        outcome: Outcome,
        whole: Snapshot,
    ) -> Result<Source, Error> {
        let (errors, warnings) = self.check(grammar, &outcome)?.into_iter().partition(|own| own.is_error);
        let configuration = self.configuration(grammar);
        let (map, tokens) = (Some(Box::new(outcome.map)), Some((whole.tokens, grammar.clone(), features)));
        let source = Source::decoded(self.input.name, whole.text)?;
        // With no header, nothing is shared after preprocessing.
        let stores = self.stores.filter(|_| outcome.dependencies.has_file());
        Ok(Source {
            map,
            dependencies: outcome.dependencies,
            stores,
            reused_tokens: outcome.reused_tokens,
            warnings,
            errors,
            missing_headers: outcome.missing,
            configuration,
            tokens,
            preprocessing: outcome.time,
            ..source
        })
    }
}
