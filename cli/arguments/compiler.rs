//! The flags that are spelled as a compiler spells them. They follow no convention that `lexopt` knows, and their
//! order matters, so they are kept as one list of words.

use super::schema::Command;
use lexopt::RawArgs;
use secateur::unstable::sources::{path_from, takes_value};
use std::ffi::{OsStr, OsString};

/// Gets the first look at each word. If the next of `words` is a compiler's flag and none of the command's own, this
/// moves it and its value to `taken`, and says so.
pub(super) fn take(command: &Command, words: &mut RawArgs<'_>, taken: &mut Vec<OsString>) -> Result<bool, String> {
    // These may have `=` before their value, as every flag of the program may.
    for name in ["-D", "-U", "-include"] {
        if let Some(word) = words.next_if(|word| word.as_encoded_bytes().starts_with(format!("{name}=").as_bytes())) {
            taken.extend([name.into(), path_from(&word.as_encoded_bytes()[name.len() + 1..]).into()]);
            return Ok(true);
        }
    }
    let Some(needs_value) = words.peek().filter(|word| !is_own(command, word)).and_then(takes_value) else {
        return Ok(false);
    };
    let flag = words.next().unwrap_or_default();
    let passes_on = flag.as_encoded_bytes().starts_with(b"-X");
    let value = needs_value.then(|| words.next_if(|word| passes_on || !is_flag(word)));
    let value = value.map(|value| value.ok_or_else(|| format!("`{}` needs a value", flag.display()))).transpose()?;
    // A compiler would take `@name` for a response file, even as a value.
    let value = value.map(|value| match value.as_encoded_bytes().starts_with(b"@") && flag != "-D" && flag != "-U" {
        true => [OsStr::new("./"), &value].join(OsStr::new("")),
        false => value,
    });
    taken.extend([flag].into_iter().chain(value));
    Ok(true)
}

/// Whether a word is for the program itself. `-format` is a slip for `--format`, though a compiler has many flags that
/// begin with `-f`; and to pass over `-o` would leave its file unwritten.
fn is_own(command: &Command, word: &OsStr) -> bool {
    let word = word.to_string_lossy();
    let name = word.split('=').next().unwrap_or_default();
    let own = command.flags().filter(|flag| !super::table::COMPILER.contains(flag)).flat_map(|flag| flag.names);
    name == "-o" || { own }.any(|own| *own == name || own.strip_prefix('-') == Some(name))
}

/// If the next word is the flag `name`, takes it and gives its value: the rest of the word, or else the word after it.
/// No `=` is needed.
pub(super) fn take_value(words: &mut RawArgs<'_>, name: &str) -> Option<Result<OsString, String>> {
    let joined = match words.peek()?.as_encoded_bytes().strip_prefix(name.as_bytes())? {
        [] => None,
        [b'=', value @ ..] | value => Some(path_from(value).into()),
    };
    words.next();
    Some(joined.or_else(|| words.next_if(|word| !is_flag(word))).ok_or_else(|| format!("`{name}` needs a value")))
}

/// Whether a word is a flag, and so cannot be the value of the one before it.
pub(super) fn is_flag(word: &OsStr) -> bool {
    matches!(word.as_encoded_bytes(), [b'-', _, ..])
}
