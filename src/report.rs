//! Diagnostics with their places worked out, so that they need neither the text nor the grammar.

use crate::origin::Origins;
use crate::source::token_at;
use crate::unit::Lexed;
use secateur_compiler::modules::Files;
use secateur_runtime::diagnostic::{self, Severity, Span};
use secateur_runtime::ids::TokenId;
use secateur_runtime::source::LineMap;
use std::fmt;
use std::ops::Range;

/// How much of a long line is kept on each side of a place.
const CONTEXT_BYTES: usize = 120;
/// How many errors of one source are reported.
const MOST_ERRORS: usize = 10_000;

/// A place in the user's own file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file, after line markers.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
    /// The column in bytes, from 1.
    pub column: u32,
    /// The bytes of the text that was parsed.
    pub span: Range<usize>,
    /// The line, or a part of it, and where the place is in that.
    pub(crate) excerpt: (String, Range<usize>),
}

/// More about a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The place that it is about, if any.
    pub location: Option<Location>,
    /// What it says.
    pub message: String,
}

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Where it is.
    pub location: Location,
    /// Whether it is an error.
    pub is_error: bool,
    /// What is wrong.
    pub message: String,
    /// Related places and advice.
    pub notes: Vec<Note>,
}

impl Location {
    pub(crate) fn new(lines: &LineMap, text: &[u8], span: Span) -> Self {
        let (position, line, start) = (lines.position(span.start), lines.line(span.start), span.start as usize);
        let line_end = (line.start + text[line.clone()].trim_ascii_end().len()).max(start);
        let end = (span.end as usize).min(line_end).min(start + CONTEXT_BYTES);
        let from = line.start.max(start.saturating_sub(CONTEXT_BYTES));
        let [before, marked, after] = [from..start, start..end, end..line_end.min(end + CONTEXT_BYTES)]
            .map(|part| String::from_utf8_lossy(&text[part]));
        let excerpt = (format!("{before}{marked}{after}"), before.len()..before.len() + marked.len());
        Self {
            file: position.file.to_owned(),
            line: position.line,
            column: position.column,
            span: span.range(),
            excerpt,
        }
    }

    /// A place that another program has named, with its line if the file can be read.
    pub(crate) fn in_file(file: &str, line: u32, column: u32) -> Self {
        let excerpt = || {
            let source = crate::Source::read(Some(std::path::Path::new(file)).filter(|path| path.is_file())?).ok()?;
            let lines = LineMap::new(file, source.text(), &[]);
            let whole = lines.line(lines.start(line)?);
            let last = whole.start + source.text()[whole.clone()].trim_ascii_end().len();
            let at = (whole.start + column.saturating_sub(1) as usize).min(last) as u32;
            Some(Self::new(&lines, source.text(), Span::new(at, at)).excerpt)
        };
        Self { file: file.to_owned(), line, column, span: 0..0, excerpt: excerpt().unwrap_or_default() }
    }
}

impl Note {
    fn plain(message: String) -> Self {
        Self { location: None, message }
    }

    pub(crate) fn about_cxx() -> Self {
        Self::plain("this looks like C++; `--grammar cxx` reads it as that".to_owned())
    }
}

/// Whether C has words of C++ near a place.
fn looks_like_cxx(lexed: &Lexed<'_>, span: Span) -> bool {
    let lexicon = &lexed.language.lexicon;
    let (token, all) = (token_at(&lexed.tokens, span.start).0, lexed.tokens.all());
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

impl Diagnostic {
    /// The errors of a source, at their places in the user's own files.
    pub(crate) fn in_source(lexed: &Lexed<'_>, errors: &[diagnostic::Diagnostic]) -> Vec<Self> {
        let mut origins = Origins::new(lexed);
        let place = |error: &diagnostic::Diagnostic| {
            let mut placed = Self::new(error, |span| origins.locate(span).0);
            let expansion = origins.locate(error.span).1;
            placed.notes.extend(expansion.map(|name| Note::plain(format!("this is in the expansion of `{name}`"))));
            placed
        };
        let mut placed: Vec<Self> = errors.iter().take(MOST_ERRORS).map(place).collect();
        if errors.iter().take(20).any(|error| looks_like_cxx(lexed, error.span)) {
            placed[0].notes.push(Note::about_cxx());
        }
        if errors.len() > MOST_ERRORS {
            placed[MOST_ERRORS - 1].notes.push(Note::plain("the errors after this one are left out".to_owned()));
        }
        placed
    }

    fn new(diagnostic: &diagnostic::Diagnostic, mut locate: impl FnMut(Span) -> Location) -> Self {
        let location = locate(diagnostic.span);
        let note =
            |note: &diagnostic::Note| Note { location: note.span.map(&mut locate), message: note.message.clone() };
        Self {
            location,
            is_error: diagnostic.severity == Severity::Error,
            message: diagnostic.message.clone(),
            notes: diagnostic.notes.iter().map(note).collect(),
        }
    }

    pub(crate) fn in_grammar(files: &Files, diagnostics: &[diagnostic::Diagnostic]) -> Vec<Self> {
        let lines: Vec<LineMap> =
            files.0.iter().map(|file| LineMap::new(&file.name, file.text.as_bytes(), &[])).collect();
        let locate = |span: Span| Location::new(&lines[span.file], files.0[span.file].text.as_bytes(), span);
        diagnostics.iter().map(|diagnostic| Self::new(diagnostic, locate)).collect()
    }

    pub(crate) fn severity(&self) -> &'static str {
        if self.is_error { "error" } else { "warning" }
    }
}

/// Shows text on one line, with no character that a terminal would act on.
pub(crate) struct Harmless<'t>(pub(crate) &'t str);

impl fmt::Display for Harmless<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|each| {
            if each.is_control() { write!(out, "{}", each.escape_default()) } else { write!(out, "{each}") }
        })
    }
}

/// `FILE:LINE:COLUMN`
impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", Harmless(&self.file), self.line, self.column)
    }
}

/// `FILE:LINE:COLUMN: error: TEXT`
impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}: {}", self.location, self.severity(), Harmless(&self.message))
    }
}
