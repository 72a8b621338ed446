//! The errors of a stage, and those that many stages have in common.

use crate::syntax::ast::Word;
use secateur_runtime::diagnostic::{Diagnostic, Span};

/// What a stage finds wrong.
pub type Errors = Vec<Diagnostic>;

/// `value`, if there are no errors.
pub(crate) fn unless_any<T>(errors: Errors, value: T) -> Result<T, Errors> {
    if errors.is_empty() { Ok(value) } else { Err(errors) }
}

/// What follows "takes" in the error for a call with the wrong number of arguments.
pub(crate) fn wrong_count(expected: usize, given: usize) -> String {
    format!("{expected} argument{}, not {given}", if expected == 1 { "" } else { "s" })
}

/// The error for a name that is not declared, with the one that may have been meant.
pub(crate) fn unknown<'k>(what: &str, name: &Word, known: impl IntoIterator<Item = &'k str>) -> Diagnostic {
    let error = Diagnostic::error(name.span, format!("there is no {what} `{}`", name.text));
    let near = known.into_iter().map(|other| (strsim::damerau_levenshtein(other, &name.text), other));
    match near.filter(|&(distance, _)| distance <= name.text.len().div_ceil(4)).min() {
        Some((_, other)) => error.note(format!("did you mean `{other}`?")),
        None => error,
    }
}

/// The error for a name that is declared again.
pub(crate) fn twice(what: &str, name: &Word, first: Span) -> Diagnostic {
    Diagnostic::error(name.span, format!("the {what} `{}` is declared twice", name.text))
        .note_at(first, "it is also declared here")
}
