//! A text to resolve.

use crate::{Error, spelling};
use secateur_runtime::language::{Features, Language, Role};
use secateur_runtime::lexer::{self, Tokens};
use secateur_runtime::pages::Pages;
use secateur_runtime::saved::SavedForests;
use secateur_runtime::source::{MAX_SOURCE_BYTES, decode};
use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

/// A text with its name. C and C++ must be preprocessed already, or need no preprocessing.
///
/// The text can be UTF-8, UTF-16, UTF-32, or a code page that extends ASCII, with any line ends.
#[derive(Debug)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) text: Vec<u8>,
    /// Where lines begin that a backslash has joined to the line before.
    pub(crate) joins: Vec<u32>,
    /// Whether a preprocessor has just made it from the files that it names.
    pub(crate) is_output: bool,
    /// For a saved forest, its tokens, until they are asked for.
    pub(crate) saved_tokens: Option<Tokens>,
    /// For a saved forest, the forests over those tokens.
    pub(crate) saved_forests: Option<SavedForests>,
}

fn too_long(name: &str) -> Error {
    Error::Limit(secateur_runtime::source::too_long(name))
}

impl Source {
    /// A text from memory. `name` is what positions show, until a line marker says otherwise.
    pub fn new(name: impl Into<String>, text: impl Into<Vec<u8>>) -> Result<Self, Error> {
        let (name, mut text) = (name.into(), text.into());
        match decode(&text) {
            Cow::Borrowed(same) if same.len() == text.len() => {}
            other => text = other.into_owned(),
        }
        Self::decoded(name, text)
    }

    pub(crate) fn decoded(name: String, text: Vec<u8>) -> Result<Self, Error> {
        if text.len() > MAX_SOURCE_BYTES {
            return Err(too_long(&name));
        }
        Ok(Self { name, text, joins: Vec::new(), is_output: false, saved_tokens: None, saved_forests: None })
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

    /// The tokens. In C and C++ this may respell the text, which moves no token.
    pub(crate) fn lex(&mut self, language: &Language, features: Features) -> Tokens {
        if let Some(tokens) = self.saved_tokens.take() {
            return tokens;
        }
        let lex = |text: &[u8]| lexer::lex(&language.lexicon, features, text);
        if is_preprocessed(language) {
            spelling::respell(&mut self.text, &mut self.joins, &lex)
        } else {
            lex(&self.text)
        }
    }
}

/// Whether a language's sources come from a preprocessor, which it says by having line markers.
pub(crate) fn is_preprocessed(language: &Language) -> bool {
    language.lexicon.patterns.iter().any(|pattern| pattern.role == Role::Marker)
}

/// The bytes of a file that is within the limit.
pub fn read_file(path: &Path, name: &str) -> Result<Vec<u8>, Error> {
    match std::fs::File::open(path).and_then(|file| Ok((file.metadata()?.len(), file))) {
        Ok((length, _)) if length > MAX_SOURCE_BYTES as u64 => Err(too_long(name)),
        Ok((length, file)) => read_all(file, name, length as usize),
        Err(error) => Err(Error::Read(name.to_owned(), error)),
    }
}

/// The bytes of a stream that ends within the limit.
pub fn read_all(reader: impl Read, name: &str, expected: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::with_capacity(expected + 1);
    Pages::after(&bytes, expected).prefault();
    match reader.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes) {
        Ok(length) if length > MAX_SOURCE_BYTES => Err(too_long(name)),
        Ok(_) => Ok(bytes),
        Err(error) => Err(Error::Read(name.to_owned(), error)),
    }
}
