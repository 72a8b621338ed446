//! The flags that are spelled as a compiler spells them. They follow no convention that `lexopt` knows, and their
//! order can matter, so they are kept as one list of words.

use super::table::COMPILER;
use lexopt::RawArgs;
use secateur::Error;
use secateur::unstable::sources::Flag;
use secateur::unstable::sources::flags::os_string;
use std::ffi::{OsStr, OsString};

/// Gets the first look at each word. If the next of `words` is a compiler's flag, this moves it and its value to
/// `taken`, as two words that a compiler would accept, and says so.
pub(super) fn take(words: &mut RawArgs<'_>, taken: &mut Vec<OsString>) -> Result<bool, String> {
    for flag in COMPILER {
        if let Some(value) = flag.names.iter().find_map(|name| take_value(words, name)) {
            taken.extend([flag.name().into(), value?]);
            return Ok(true);
        }
    }
    Ok(false)
}

/// If the next word is the flag `name`, takes it and gives its value: the rest of the word, or else the word after it.
/// After a flag with one dash, no `=` is needed.
pub(super) fn take_value(words: &mut RawArgs<'_>, name: &str) -> Option<Result<OsString, String>> {
    let joined = match words.peek()?.as_encoded_bytes().strip_prefix(name.as_bytes())? {
        [] => None,
        [b'=', value @ ..] => Some(os_string(value.to_vec())),
        _ if name.starts_with("--") => return None,
        value => Some(os_string(value.to_vec())),
    };
    words.next();
    Some(joined.or_else(|| words.next_if(|word| !is_flag(word))).ok_or_else(|| format!("`{name}` needs a value")))
}

/// Whether a word is a flag, and so cannot be the value of the one before it.
pub(super) fn is_flag(word: &OsStr) -> bool {
    matches!(word.as_encoded_bytes(), [b'-', _, ..])
}

/// What the words that [`take`] has kept ask of the preprocessor. Each `-U` comes after all `-D`.
pub(super) fn flags(words: &[OsString]) -> Result<Vec<Flag>, Error> {
    let values = |flag| words.as_chunks().0.iter().filter(move |[name, _]| name == flag).map(|[_, value]| value);
    let mut flags = Vec::new();
    for flag in ["-I", "-isystem", "-include"] {
        flags.extend(values(flag).map(|path| Flag::Path(flag, path.into())));
    }
    for flag in ["-D", "-U"] {
        for value in values(flag) {
            let refusal = || Error::Usage(format!("{flag} needs the name of a macro, not `{}`", value.display()));
            flags.push(Flag::for_macro(flag, value).ok_or_else(refusal)?);
        }
    }
    Ok(flags)
}
