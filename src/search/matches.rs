//! What a search finds.

use crate::{Diagnostic, Location};
use secateur_preprocess::{File, Language, absolute};
use secateur_runtime::diagnostic::Span;
use secateur_search::Wrap;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file that is searched.
#[derive(Debug)]
pub(super) struct Text {
    /// From the current folder.
    pub(super) path: PathBuf,
    pub(super) file: Arc<File>,
    pub(super) language: Language,
    pub(super) dialect: Option<String>,
}

#[derive(Clone, Debug)]
pub(super) struct Capture {
    pub(super) name: String,
    pub(super) bytes: Range<usize>,
    pub(super) wrap: Option<Wrap>,
}

/// Code that a pattern matches.
#[derive(Clone)]
pub struct Match {
    pub(super) text: Arc<Text>,
    pub(super) bytes: Range<usize>,
    /// One for each time that a name stands in the pattern.
    pub(super) captures: Vec<Capture>,
    pub(super) wrap: Option<Wrap>,
    pub(super) is_assumed: bool,
    pub(super) is_in_macro: bool,
    /// Whether it is a macro's argument, and the macro's body has an operator right beside it.
    pub(super) is_exposed: bool,
}

/// What a search has found in a file and its headers.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Searched {
    /// The matches of each file in the order of its text, an outer one before those in it.
    pub matches: Vec<Match>,
    /// The errors in text that might have had more matches.
    pub errors: Vec<Diagnostic>,
}

/// A path from the current folder if it is under that, and else from the root.
pub fn path_from_here(path: &Path) -> PathBuf {
    let path = absolute(path);
    std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok().map(Path::to_owned)).unwrap_or(path)
}

/// A line of the file of a match, counted from 1 and with no line end, if there is one.
pub fn lines(found: &Match, line: u32) -> Option<&[u8]> {
    let (lines, text) = (found.text.file.lines(), found.text.file.text());
    let own = &text[lines.line(lines.start(line).filter(|&start| (start as usize) < text.len())?)];
    let own = own.strip_suffix(b"\n").unwrap_or(own);
    Some(own.strip_suffix(b"\r").unwrap_or(own))
}

/// A path with no link in it.
pub(super) fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| absolute(path))
}

/// Some matches by the real paths of their files, each file's [sorted](sort).
pub fn by_file(matches: Vec<Match>) -> BTreeMap<PathBuf, Vec<Match>> {
    let mut files: BTreeMap<PathBuf, Vec<Match>> = BTreeMap::new();
    for run in matches.chunk_by(|one, other| one.path() == other.path()) {
        files.entry(real_path(run[0].path())).or_default().extend_from_slice(run);
    }
    files.values_mut().for_each(sort);
    files
}

/// Puts the matches of one file in order, each once. Where several units have given one, the most cautious stays.
pub fn sort(matches: &mut Vec<Match>) {
    matches.sort_by_key(|own| (own.order(), !own.is_in_macro, !own.is_exposed, !own.is_assumed));
    matches.dedup_by_key(|own| own.order());
}

impl Match {
    /// Its file. For a header, that is from the current folder.
    pub fn path(&self) -> &Path {
        &self.text.path
    }

    /// Where it is, with no regard to `#line`. Here `span` counts the bytes of the file's own text.
    pub fn location(&self) -> Location {
        let (file, span) = (&self.text.file, Span::new(self.bytes.start as u32, self.bytes.end as u32));
        Location { file: self.path().display().to_string(), ..Location::new(file.lines(), file.text(), span) }
    }

    /// Its text as it is written, with anything that is not UTF-8 replaced.
    pub fn text(&self) -> Cow<'_, str> {
        self.text_of(&self.bytes)
    }

    fn text_of(&self, bytes: &Range<usize>) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.text.file.text()[bytes.clone()])
    }

    /// The text of the hole with a name, which is given with no `$`.
    pub fn capture(&self, name: &str) -> Option<Cow<'_, str>> {
        self.captured(name).map(|own| self.text_of(&own.bytes))
    }

    /// The name and the text of each hole that has a name.
    pub fn captures(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        let firsts =
            self.captures.iter().filter(|own| self.captured(&own.name).is_some_and(|first| std::ptr::eq(first, *own)));
        firsts.map(|own| (own.name.as_str(), self.text_of(&own.bytes)))
    }

    /// Whether a part of it is in a macro's body, so that it cannot be rewritten.
    pub fn is_in_macro(&self) -> bool {
        self.is_in_macro
    }

    /// Whether its reading is assumed, for lack of a declaration.
    pub fn is_assumed(&self) -> bool {
        self.is_assumed
    }

    pub(super) fn captured(&self, name: &str) -> Option<&Capture> {
        self.captures.iter().find(|own| own.name == name)
    }

    /// Its place in the order of one file's matches.
    pub(super) fn order(&self) -> (usize, std::cmp::Reverse<usize>) {
        (self.bytes.start, std::cmp::Reverse(self.bytes.end))
    }
}

impl std::fmt::Debug for Match {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}: {:?}", self.location(), self.text())
    }
}

/// Whether some bytes hold others.
pub(super) fn holds(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
