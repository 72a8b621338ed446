//! Matches and rewrites.

use crate::places::Diagnostic;
use crate::pool::detached;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping};
use secateur::{Error, Search};
use std::path::{Path, PathBuf};

/// The keyword arguments of `search`.
pub(crate) struct Conditions {
    types: Vec<(String, String)>,
    regexes: Vec<(String, String)>,
    around: [Option<String>; 2],
    refers_to: Option<(PathBuf, u32)>,
    is_expanded: bool,
}

impl Conditions {
    /// `maps` are the types and the regular expressions, and `around` the patterns that a match is inside and not inside.
    pub(crate) fn new(
        maps: [Option<Bound<'_, PyMapping>>; 2],
        around: [Option<String>; 2],
        refers_to: Option<(PathBuf, u32)>,
        is_expanded: bool,
    ) -> PyResult<Self> {
        let [types, regexes] = maps.map(|map| map.map_or(Ok(Vec::new()), |own| own.items()?.extract()));
        Ok(Self { types: types?, regexes: regexes?, around, refers_to, is_expanded })
    }

    pub(crate) fn search(&self, grammar: Option<&secateur::Grammar>, pattern: &str) -> Result<Search, Error> {
        let mut search = grammar.map_or_else(|| Search::new(pattern), |own| Search::in_grammar(own, pattern))?;
        search = self.types.iter().try_fold(search, |search, (hole, name)| search.of_type(hole, name))?;
        search = self.regexes.iter().try_fold(search, |search, (hole, text)| search.matching(hole, text))?;
        search = self.around[0].iter().try_fold(search, |search, text| search.inside(text))?;
        search = self.around[1].iter().try_fold(search, |search, text| search.not_inside(text))?;
        self.refers_to.iter().try_fold(search.expanded(self.is_expanded), |search, (path, line)| {
            search.refers_to(None, path, *line, None)
        })
    }
}

/// Code that a pattern matches.
#[pyclass(frozen, module = "secateur")]
#[derive(Clone)]
pub(crate) struct Match {
    inner: secateur::Match,
    pattern: std::sync::Arc<str>,
}

pub(crate) fn matches(all: Vec<secateur::Match>, pattern: &str) -> Vec<Match> {
    let pattern: std::sync::Arc<str> = pattern.into();
    all.into_iter().map(|inner| Match { inner, pattern: pattern.clone() }).collect()
}

/// Rewrites some matches of one pattern.
pub(crate) fn rewrite(
    project: &secateur::Project,
    grammar: Option<&secateur::Grammar>,
    all: Vec<Match>,
    template: &str,
) -> Result<Vec<Rewrite>, Error> {
    let Some(pattern) = all.first().map(|own| own.pattern.clone()) else { return Ok(Vec::new()) };
    if all.iter().any(|own| own.pattern != pattern) {
        return Err(Error::Usage("the matches that are rewritten together must be of one pattern".to_owned()));
    }
    let search =
        grammar.map_or_else(|| Search::new(&pattern), |own| Search::in_grammar(own, &pattern))?.rewrite(template)?;
    Ok(project
        .rewrite(&search, &Vec::from_iter(all.into_iter().map(|own| own.inner)))?
        .into_iter()
        .map(Rewrite)
        .collect())
}

#[pymethods]
impl Match {
    #[getter]
    fn file(&self) -> String {
        self.inner.path().display().to_string()
    }

    #[getter]
    fn line(&self) -> u32 {
        self.inner.location().line
    }

    #[getter]
    fn column(&self) -> u32 {
        self.inner.location().column
    }

    #[getter]
    fn end_line(&self) -> u32 {
        self.inner.location().end_line
    }

    #[getter]
    fn end_column(&self) -> u32 {
        self.inner.location().end_column
    }

    #[getter]
    fn text(&self) -> String {
        self.inner.text().into_owned()
    }

    /// The text of each hole, by its name with no `$`.
    #[getter]
    fn captures<'p>(&self, py: Python<'p>) -> PyResult<Bound<'p, PyDict>> {
        let all = PyDict::new(py);
        self.inner.captures().try_for_each(|(name, text)| all.set_item(name, text)).map(|()| all)
    }

    /// Whether its reading is assumed, for lack of a declaration.
    #[getter]
    fn assumed(&self) -> bool {
        self.inner.is_assumed()
    }

    /// Whether a part of it is in a macro's body, so that it cannot be rewritten.
    #[getter]
    fn in_macro(&self) -> bool {
        self.inner.is_in_macro()
    }

    fn __repr__(&self) -> String {
        format!("<Match {:?}>", self.inner)
    }
}

/// A file with its matches rewritten. Nothing is written until `write`.
#[pyclass(frozen, module = "secateur")]
pub(crate) struct Rewrite(secateur::Rewrite);

#[pymethods]
impl Rewrite {
    #[getter]
    fn path(&self) -> &Path {
        self.0.path()
    }

    /// How many matches are rewritten.
    #[getter]
    fn count(&self) -> usize {
        self.0.count()
    }

    /// What the file is to hold.
    #[getter]
    fn bytes(&self) -> &[u8] {
        self.0.bytes()
    }

    /// The same, read as UTF-8.
    #[getter]
    fn text(&self) -> String {
        String::from_utf8_lossy(self.0.bytes()).into_owned()
    }

    /// The change as a unified diff.
    #[getter]
    fn diff(&self) -> String {
        String::from_utf8_lossy(&self.0.diff()).into_owned()
    }

    /// A warning for each match that is left as it is, and an error if the whole file is.
    #[getter]
    fn diagnostics(&self) -> Vec<Diagnostic> {
        self.0.diagnostics().iter().cloned().map(Diagnostic).collect()
    }

    /// Replaces the file, whole or not at all. It fails if the file has changed meanwhile, or would no longer parse.
    fn write(&self, py: Python<'_>) -> PyResult<()> {
        let refusal = self.0.diagnostics().iter().find(|own| own.is_error);
        detached(py, || refusal.map_or_else(|| self.0.write(), |own| Err(Error::Usage(own.to_string()))))
    }

    fn __repr__(&self) -> String {
        format!("<Rewrite of {} matches in {}>", self.0.count(), self.0.path().display())
    }
}
