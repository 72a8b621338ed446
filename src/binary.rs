//! Telling a binary file from a text.

use crate::{Error, report};
use secateur_runtime::source::decode;

/// How many bytes are looked at.
const SAMPLE: usize = 4096;

const MESSAGE: &str = "this is a binary file, not a text";

/// Whether a file is no text. Compilers take a stray control character, so it takes many to show that.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    let text = decode(&bytes[..bytes.len().min(SAMPLE)]);
    let controls = text.iter().filter(|byte| matches!(byte, 0..=8 | 0x0e..=0x19 | 0x1c..=0x1f)).count();
    controls >= 16.max(text.len() / 20)
}

/// Fails with one error if a file is no text.
pub(crate) fn refuse_binary(name: &str, bytes: &[u8]) -> Result<(), Error> {
    let error = || crate::Diagnostic { is_error: true, ..report::about_file(name, MESSAGE.to_owned()) };
    if is_binary(bytes) { Err(Error::Preprocessor(vec![error()])) } else { Ok(()) }
}

/// Whether an error is that of a binary file.
pub fn is_binary_error(error: &crate::Diagnostic) -> bool {
    error.message == MESSAGE
}
