//! A text to resolve.

use crate::Error;
use secateur_runtime::source::MAX_SOURCE_BYTES;
use std::io::Read;
use std::path::Path;

/// A text with its name. C must be preprocessed already.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: Vec<u8>,
}

impl Source {
    /// A text from memory. `name` is what positions show, until a line marker says otherwise.
    pub fn new(name: impl Into<String>, text: impl Into<Vec<u8>>) -> Result<Self, Error> {
        let (name, mut text) = (name.into(), text.into());
        if text.len() > MAX_SOURCE_BYTES {
            return Err(Error::Usage(format!("{name} is longer than the limit of {} MiB", MAX_SOURCE_BYTES >> 20)));
        }
        if text.starts_with(b"\xef\xbb\xbf") {
            text.drain(..3);
        }
        Ok(Self { name, text })
    }

    /// Reads a file as it is.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        match std::fs::File::open(path).and_then(|file| Ok((file.metadata()?.len(), file))) {
            Ok((length, file)) => Self::from_reader(name, file, length as usize),
            Err(error) => Err(Error::Read(name, error)),
        }
    }

    pub(crate) fn from_reader(name: String, reader: impl Read, expected: usize) -> Result<Self, Error> {
        let mut text = Vec::with_capacity(expected.min(MAX_SOURCE_BYTES) + 1);
        match reader.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut text) {
            Ok(_) => Self::new(name, text),
            Err(error) => Err(Error::Read(name, error)),
        }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text that is parsed, which offsets refer to.
    pub fn text(&self) -> &[u8] {
        &self.text
    }
}
