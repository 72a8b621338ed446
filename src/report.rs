//! The errors of a source, at their places in the user's own files, with the macros and includes that led there.

use crate::diagnostic::{Diagnostic, Note};
use crate::lexed::Lexed;
use crate::places::location_in;
use crate::{Grammar, Location, Source};
use secateur_preprocess::{Language, Place, Problem, Reported, SourceMap};
use secateur_runtime::diagnostic::{self, Span};
use secateur_runtime::ids::TokenId;
use secateur_runtime::source::LineMap;

/// How many errors of one source are reported, unless more are asked for.
pub(crate) const MOST_ERRORS: usize = 10_000;
/// How many of the macros, and of the includes, that led to an error are shown.
const MOST_STEPS: usize = 10;

/// Whether C has words of C++ near a place.
fn looks_like_cxx(lexed: &Lexed, span: Span) -> bool {
    let (token, all) = (lexed.tokens.at(span.start).0, lexed.tokens.all());
    let near = token.saturating_sub(6).max(all.start)..(token + 6).min(all.end);
    let words: Vec<&[u8]> = near.map(|token| lexed.input().bytes(TokenId(token))).collect();
    let is_name = |word: &[u8]| word.first().is_some_and(|&first| first.is_ascii_alphabetic() || first == b'_');
    let is_telling = |pair: &[&[u8]]| match (pair[0], pair[1]) {
        (b"class" | b"namespace" | b"using" | b"virtual" | b"::", next) if is_name(next) => true,
        (b"namespace", b"{") | (b"template", b"<") | (b"public" | b"private", b":") | (b"extern", [b'"', ..]) => true,
        _ => false,
    };
    lexed.grammar.declared_language() == Some(Language::C) && words.windows(2).any(is_telling)
}

/// The first and the last few of many notes.
fn abridged(mut notes: Vec<Note>, what: &str) -> Vec<Note> {
    if notes.len() > MOST_STEPS + 1 {
        let gap = Note::plain(format!("{} more {what} are left out", notes.len() - MOST_STEPS));
        notes.splice(MOST_STEPS / 2..notes.len() - MOST_STEPS / 2, [gap]);
    }
    notes
}

/// The macros that gave a token, from the one that the file calls; and the includes that led to that file.
fn trail(map: &SourceMap, place: Place) -> Vec<Note> {
    let at = |places| Some(location_in(map, places, Span::default()));
    let expansion = |(name, inside): (&str, Option<Place>)| Note {
        location: inside.and_then(|inside| at(map.token_at(inside))),
        message: format!("this is in the expansion of `{name}`"),
    };
    let inclusion = |places| Note { location: at(places), message: "that file is included here".to_owned() };
    let macros = abridged(map.macros_of(place).into_iter().map(expansion).collect(), "macros");
    [macros, abridged(map.includes_of(map.in_file(place)).map(inclusion).collect(), "includes")].concat()
}

/// Gives each error its place, and the notes that only the user's files can give.
pub(crate) fn diagnostics(lexed: &Lexed, errors: &[diagnostic::Diagnostic], most: usize) -> Vec<Diagnostic> {
    let locate = |span: Span| match lexed.tokens.span(lexed.tokens.at(span.start)) == span {
        true => lexed.locate_token(span),
        false => lexed.locate(span),
    };
    let place = |error: &diagnostic::Diagnostic| {
        let mut placed = Diagnostic::new(error, locate);
        let offset = error.span.start.saturating_sub(u32::from(error.span.start == error.span.end));
        placed.notes.splice(..0, lexed.source.map().into_iter().flat_map(|map| trail(map, map.place(offset))));
        placed
    };
    let mut distinct = without_repeats(lexed, errors.iter().map(place));
    let mut placed: Vec<Diagnostic> = distinct.by_ref().take(most).collect();
    if errors.iter().take(20).any(|error| looks_like_cxx(lexed, error.span)) {
        placed[0].notes.push(Note::about_cxx());
    }
    if distinct.next().is_some() {
        placed[most - 1].notes.push(Note::plain("the errors after this one are left out".to_owned()));
    }
    placed
}

/// In a partial reading, gives each error once. That meets one again for each branch that its item is read for.
pub(crate) fn without_repeats(
    lexed: &Lexed,
    errors: impl Iterator<Item = Diagnostic>,
) -> impl Iterator<Item = Diagnostic> {
    let (mut seen, is_partial) = (hashbrown::HashSet::new(), lexed.grammar.is_partial());
    errors.filter(move |Diagnostic { location: at, message, .. }| {
        !is_partial || seen.insert((at.file.clone(), at.line, at.column, message.clone()))
    })
}

/// A header of C++ that C has asked for gets a hint.
fn hint(grammar: &Grammar, missing: Option<&str>) -> Option<Note> {
    let is_cxx = missing.is_some_and(|header| !header.contains('.') || header.ends_with(".hpp"));
    (is_cxx && grammar.declared_language() != Some(Language::Cxx)).then(Note::about_cxx)
}

/// A problem of the preprocessor that has a place.
pub(crate) fn of_problem(grammar: &Grammar, map: &SourceMap, problem: &Problem, place: Place) -> Diagnostic {
    let location =
        location_in(map, map.header_or_token_at(map.in_file(place), problem.missing.is_some()), Span::default());
    let own = problem.note.clone().map(Note::plain).into_iter().chain(hint(grammar, problem.missing.as_deref()));
    let notes = own.chain(trail(map, place)).collect();
    Diagnostic { location, is_error: problem.is_error, message: problem.message.clone(), notes }
}

/// A warning about a whole file.
pub(crate) fn about_file(name: &str, message: String) -> Diagnostic {
    let location = Location::new(&LineMap::new(name, &[], &[]), &[], Span::default());
    Diagnostic { location, is_error: false, message, notes: Vec::new() }
}

/// An error of the system's preprocessor, with its line if the file can be read.
pub(crate) fn of_reported(grammar: &Grammar, error: Reported) -> Diagnostic {
    let Reported { file, line, column, message, missing } = error;
    let excerpt = || {
        let source = Source::read(Some(std::path::Path::new(&file)).filter(|path| path.is_file())?).ok()?;
        let lines = LineMap::new(&file, source.text(), &[]);
        let whole = lines.line(lines.start(line)?);
        let last = whole.start + source.text()[whole.clone()].trim_ascii_end().len();
        let at = (whole.start + column.saturating_sub(1) as usize).min(last) as u32;
        Some(Location::new(&lines, source.text(), Span::new(at, at)).excerpt)
    };
    let excerpt = excerpt().unwrap_or_default();
    let location = Location { file, line, column, end_line: line, end_column: column, span: 0..0, excerpt };
    Diagnostic { location, is_error: true, message, notes: hint(grammar, missing.as_deref()).into_iter().collect() }
}
