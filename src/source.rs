//! A text to resolve.

use crate::reuse::Stores;
use crate::{Diagnostic, Error, Grammar, Options};
use secateur_preprocess::{Dependencies, Flags, LazyMap, Profile, SourceMap, read_up_to, respell};
use secateur_runtime::append_only::Prefix;
use secateur_runtime::language::{Features, Language};
use secateur_runtime::lexer::{self, Settings, Tokens};
use secateur_runtime::saved::SavedForests;
use secateur_runtime::source::{MAX_SOURCE_BYTES, decode};
use std::borrow::Cow;
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, OnceLock};

/// A text with its name. For C and C++ it is the text after expansion: [`Source::preprocess`] and
/// [`Project`](crate::Project) make one from a file as its author wrote it.
///
/// The text can be UTF-8, UTF-16, UTF-32, or a code page that extends ASCII, with any line ends.
#[derive(Debug)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) text: Prefix<u8>,
    /// Where lines begin that a backslash has joined to the line before.
    pub(crate) joins: Vec<u32>,
    /// Where its tokens are written, if the preprocessor has made it.
    pub(crate) map: Option<Box<LazyMap>>,
    pub(crate) dependencies: Dependencies,
    /// Where the work on its headers is shared, until it is resolved.
    pub(crate) stores: Option<Arc<Stores>>,
    /// How many tokens the preprocessor took from there.
    pub(crate) reused_tokens: usize,
    pub(crate) warnings: Vec<Diagnostic>,
    /// The errors that the preprocessor has gone on after, as it does in a partial reading.
    pub(crate) errors: Vec<Diagnostic>,
    pub(crate) missing_headers: Vec<String>,
    /// How long it took to preprocess.
    pub(crate) preprocessing: std::time::Duration,
    pub(crate) configuration: Configuration,
    /// Its tokens, if it came with them, until they are asked for; and the grammar and features that found them.
    pub(crate) tokens: Option<(Tokens, Grammar, Features)>,
    /// For a saved forest, the forests over those tokens.
    pub(crate) saved_forests: Option<SavedForests>,
}

/// What the flags of a source say about reading it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Configuration {
    pub(crate) dialect: Option<String>,
    /// The features that are on beside the dialect's, if the grammar has them.
    pub(crate) features: Vec<String>,
    /// The target's numbers, such as the size of a `long`.
    pub(crate) settings: Option<Settings>,
    /// The folder from which the paths of its headers start.
    pub(crate) directory: std::path::PathBuf,
}

impl Configuration {
    pub(crate) fn new(flags: &Flags, dialect: Option<&str>, settings: Option<Settings>) -> Self {
        let features = flags.is_microsoft().then(|| "ms".to_owned()).into_iter().collect();
        Self { dialect: dialect.map(str::to_owned), features, settings, directory: flags.directory.clone() }
    }

    /// For a text that is not preprocessed, no compiler is asked.
    pub(crate) fn as_it_is(flags: &Flags, dialect: Option<&str>) -> Self {
        let settings = (*flags != Flags::default())
            .then(|| Profile::builtin(flags, "gnu17").map(|own| own.numbers).unwrap_or_default());
        Self::new(flags, dialect, settings)
    }

    /// A dialect in `options` overrides that of the flags.
    pub(crate) fn features(&self, language: &Language, options: &Options) -> Result<Features, Error> {
        let lexicon = &language.lexicon;
        let dialect = match options.dialect.as_ref().or(self.dialect.as_ref()) {
            Some(name) => crate::options::dialect(language, name)?,
            None => lexicon.default_features,
        };
        Ok(self.features.iter().filter_map(|name| lexicon.feature(name)).fold(dialect, |all, one| all | one))
    }

    /// A text of C or C++ that names no target is for this machine.
    pub(crate) fn settings(&self, grammar: &Grammar) -> Option<Settings> {
        static HOST: OnceLock<Option<Settings>> = OnceLock::new();
        let host = || Profile::builtin(&Flags::default(), "gnu17").ok().map(|profile| profile.numbers);
        self.settings.clone().or_else(|| grammar.is_preprocessed().then(|| HOST.get_or_init(host).clone())?)
    }
}

fn too_long(name: &str) -> Error {
    Error::Limit(secateur_runtime::source::too_long(name))
}

impl Source {
    /// A text from memory, which needs no preprocessing. `name` is what positions show, until a line marker says
    /// otherwise.
    pub fn new(name: impl Into<String>, text: impl Into<Vec<u8>>) -> Result<Self, Error> {
        let (name, mut text) = (name.into(), text.into());
        match decode(&text) {
            Cow::Borrowed(same) if same.len() == text.len() => {}
            other => text = other.into_owned(),
        }
        Self::decoded(name, text.into())
    }

    pub(crate) fn decoded(name: String, text: Prefix<u8>) -> Result<Self, Error> {
        if text.len() > MAX_SOURCE_BYTES {
            return Err(too_long(&name));
        }
        let (joins, dependencies, warnings, preprocessing, configuration) = Default::default();
        Ok(Self {
            name,
            text,
            joins,
            map: None,
            dependencies,
            stores: None,
            reused_tokens: 0,
            warnings,
            errors: Vec::new(),
            missing_headers: Vec::new(),
            preprocessing,
            configuration,
            tokens: None,
            saved_forests: None,
        })
    }

    /// Reads a file, with no preprocessor.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let bytes = read_file(path.as_ref(), &name)?;
        Self::new(name, bytes)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text that is parsed, which offsets refer to.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// What the preprocessor warns of: each `#warning`, and a flag that the compiler does not take.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// In a partial reading, the headers that were not found, as they are named after `#include`.
    pub fn missing_headers(&self) -> &[String] {
        &self.missing_headers
    }

    /// Where its tokens are written, if the preprocessor has made it.
    pub(crate) fn map(&self) -> Option<&SourceMap> {
        self.map.as_deref().map(|map| &**map)
    }

    /// The tokens. In C and C++ this may respell the text, which moves no token.
    pub(crate) fn lex(&mut self, grammar: &Grammar, features: Features) -> Tokens {
        let language = grammar.language();
        let fits = |(_, own, with): &(Tokens, Grammar, Features)| own.is(grammar) && *with == features;
        let lex = |text: &[u8]| lexer::lex(&language.lexicon, features, text);
        let mut tokens = match self.tokens.take().filter(fits) {
            Some((tokens, ..)) => tokens,
            None if grammar.is_preprocessed()
                && self.map.is_none()
                && !secateur_preprocess::is_plainly_spelled(&self.text) =>
            {
                let mut text = std::mem::replace(&mut self.text, Vec::new().into()).into_vec();
                let tokens = respell(&mut text, &mut self.joins, &lex);
                self.text = text.into();
                tokens
            }
            None => lex(&self.text),
        };
        tokens.settings = self.configuration.settings(grammar);
        tokens
    }
}

/// The bytes of a file that is within the limit.
pub fn read_file(path: &Path, name: &str) -> Result<Vec<u8>, Error> {
    match std::fs::File::open(path).and_then(|file| Ok((file.metadata()?.len(), file))) {
        Ok((length, _)) if length > MAX_SOURCE_BYTES as u64 => Err(too_long(name)),
        Ok((length, file)) => {
            read_in_parallel(&file, length as usize).map_or_else(|| read_all(file, name, length as usize), Ok)
        }
        Err(error) => Err(Error::Read(name.to_owned(), error)),
    }
}

/// Whether a file is long enough to be read by several threads. Most of that time goes into mapping fresh pages.
pub fn is_read_in_parallel(length: u64) -> bool {
    cfg!(unix) && length >= 2 << 20
}

/// The bytes of a long file, unless the pool has one thread or the file turns out to have another length.
#[cfg(unix)]
fn read_in_parallel(file: &std::fs::File, length: usize) -> Option<Vec<u8>> {
    use rayon::prelude::*;
    use std::os::unix::fs::FileExt;
    const PART: usize = 1 << 18;
    (is_read_in_parallel(length as u64) && rayon::current_num_threads() > 1).then_some(())?;
    let mut bytes = vec![0; length + secateur_preprocess::PADDING];
    bytes.truncate(length);
    let read = |(index, part): (usize, &mut [u8])| {
        secateur_runtime::pages::Pages::of(part).prefault();
        file.read_exact_at(part, (index * PART) as u64).ok()
    };
    bytes.par_chunks_mut(PART).enumerate().try_for_each(read)?;
    (file.read_at(&mut [0], length as u64).ok()? == 0).then_some(bytes)
}

#[cfg(not(unix))]
fn read_in_parallel(_: &std::fs::File, _: usize) -> Option<Vec<u8>> {
    None
}

/// The bytes of a stream that ends within the limit.
pub fn read_all(reader: impl Read, name: &str, expected: usize) -> Result<Vec<u8>, Error> {
    let bytes =
        read_up_to(reader, MAX_SOURCE_BYTES + 1, expected).map_err(|error| Error::Read(name.to_owned(), error))?;
    if bytes.len() > MAX_SOURCE_BYTES { Err(too_long(name)) } else { Ok(bytes) }
}
