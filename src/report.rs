//! The errors of a source, at their places in the user's own files.

use crate::diagnostic::{Diagnostic, Note};
use crate::lexed::Lexed;
use crate::origin::Origins;
use secateur_runtime::diagnostic::{self, Span};
use secateur_runtime::ids::TokenId;

/// How many errors of one source are reported.
const MOST_ERRORS: usize = 10_000;

/// Whether C has words of C++ near a place.
fn looks_like_cxx(lexed: &Lexed, span: Span) -> bool {
    let lexicon = &lexed.language().lexicon;
    let (token, all) = (lexed.tokens.at(span.start).0, lexed.tokens.all());
    let near = token.saturating_sub(6).max(all.start)..(token + 6).min(all.end);
    let words: Vec<&[u8]> = near.map(|token| lexed.input().bytes(TokenId(token))).collect();
    let is_name = |word: &[u8]| word.first().is_some_and(|&first| first.is_ascii_alphabetic() || first == b'_');
    let is_telling = |pair: &[&[u8]]| match (pair[0], pair[1]) {
        (b"class" | b"namespace" | b"using" | b"virtual" | b"::", next) if is_name(next) => true,
        (b"namespace", b"{") | (b"template", b"<") | (b"public" | b"private", b":") | (b"extern", [b'"', ..]) => true,
        _ => false,
    };
    lexicon.dialect("c17").is_some() && lexicon.dialect("c++17").is_none() && words.windows(2).any(is_telling)
}

/// Gives each error its place, and the notes that only the user's files can give.
pub(crate) fn diagnostics(lexed: &Lexed, errors: &[diagnostic::Diagnostic]) -> Vec<Diagnostic> {
    let mut origins = Origins::new(lexed);
    let place = |error: &diagnostic::Diagnostic| {
        let mut placed = Diagnostic::new(error, |span| origins.locate(span).0);
        let expansion = origins.locate(error.span).1;
        placed.notes.extend(expansion.map(|name| Note::plain(format!("this is in the expansion of `{name}`"))));
        placed
    };
    let mut placed: Vec<Diagnostic> = errors.iter().take(MOST_ERRORS).map(place).collect();
    if errors.iter().take(20).any(|error| looks_like_cxx(lexed, error.span)) {
        placed[0].notes.push(Note::about_cxx());
    }
    if errors.len() > MOST_ERRORS {
        placed[MOST_ERRORS - 1].notes.push(Note::plain("the errors after this one are left out".to_owned()));
    }
    placed
}
