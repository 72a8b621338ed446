//! Grammars and projects, and reading one file or text.

use crate::errors::exception;
use crate::pool::detached;
use crate::searches::{self, Conditions, Match, Rewrite};
use crate::units::{Origin, Unit};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::PyMapping;
use rayon::prelude::*;
use secateur::{Only, Options};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

/// A grammar that is compiled from modules. Each is a path, or the name of a shipped module such as "c".
#[pyclass(frozen, module = "secateur")]
#[derive(Clone)]
pub(crate) struct Grammar(Vec<PathBuf>, secateur::Grammar);

#[pymethods]
impl Grammar {
    #[new]
    #[pyo3(signature = (*modules))]
    fn new(py: Python<'_>, modules: Vec<PathBuf>) -> PyResult<Self> {
        detached(py, || secateur::Grammar::load(&modules)).map(|own| Self(modules, own))
    }

    fn __repr__(&self) -> String {
        format!("<Grammar {}>", Vec::from_iter(self.0.iter().map(|own| own.display().to_string())).join(" "))
    }
}

impl Grammar {
    /// It, or for a partial reading its modules with the one for that.
    fn for_reading(self, is_partial: bool) -> Result<secateur::Grammar, secateur::Error> {
        let Self(mut modules, grammar) = self;
        if !is_partial {
            return Ok(grammar);
        }
        modules.insert(0, secateur::unstable::grammars::partial_module(&modules)?.into());
        secateur::Grammar::load(&modules)
    }
}

#[derive(FromPyObject)]
pub(crate) enum Text {
    #[pyo3(annotation = "str")]
    Characters(PyBackedStr),
    #[pyo3(annotation = "bytes")]
    Bytes(PyBackedBytes),
}

impl From<Text> for Vec<u8> {
    fn from(text: Text) -> Self {
        match text {
            Text::Characters(own) => own.as_bytes().to_vec(),
            Text::Bytes(own) => own.to_vec(),
        }
    }
}

/// Files that are read alike, with a compiler's flags or those of a compilation database. Each header is worked once.
#[pyclass(frozen, module = "secateur")]
pub(crate) struct Project(Arc<Origin>);

impl Project {
    fn with(
        py: Python<'_>,
        flags: &[OsString],
        is_partial: bool,
        grammar: Option<Grammar>,
        finish: impl FnOnce(secateur::Project) -> Result<secateur::Project, secateur::Error> + Send,
    ) -> PyResult<Self> {
        detached(py, || {
            let grammar = grammar.map(|own| own.for_reading(is_partial)).transpose()?;
            let project = secateur::Project::new().flags(flags)?.partial(is_partial);
            let project = finish(grammar.iter().cloned().fold(project, secateur::Project::grammar))?;
            Ok(Self(Arc::new(Origin { project: project.into(), grammar })))
        })
    }
}

#[pymethods]
impl Project {
    #[new]
    #[pyo3(signature = (flags = Vec::new(), partial = false, *, database = None, grammar = None))]
    fn new(
        py: Python<'_>,
        flags: Vec<OsString>,
        partial: bool,
        database: Option<PathBuf>,
        grammar: Option<Grammar>,
    ) -> PyResult<Self> {
        Self::with(py, &flags, partial, grammar, |project| {
            database.iter().try_fold(project, secateur::Project::database)
        })
    }

    /// The files of the database.
    #[getter]
    fn files(&self) -> Vec<PathBuf> {
        self.0.project().files().map(Path::to_owned).collect()
    }

    /// Lets a file hold a text from now on, whether or not there is such a file.
    fn overlay(&self, py: Python<'_>, path: PathBuf, text: Text) {
        let text = Vec::from(text);
        py.detach(|| self.0.project.write().unwrap_or_else(PoisonError::into_inner).overlay(path, text));
    }

    /// Reads a file. `only` is "main" or "user"; it, `macros` and `types` bear on the facts, as the command's flags do.
    #[pyo3(signature = (path, *, only = None, macros = false, types = false))]
    fn parse(&self, py: Python<'_>, path: PathBuf, only: Option<&str>, macros: bool, types: bool) -> PyResult<Unit> {
        let has_facts = self.0.grammar.as_ref().is_none_or(secateur::unstable::grammars::has_facts);
        let options = Options::new().facts(has_facts).macros(macros).types(types);
        let options = match only {
            None => options,
            Some("main") => options.only(Only::Main),
            Some("user") => options.only(Only::User),
            Some(other) => return Err(PyValueError::new_err(format!("only is 'main' or 'user', and not {other:?}"))),
        };
        let project = &*self.0.project();
        detached(py, || project.resolve(path, &options)).map(|unit| Unit::new(unit, self.0.clone()))
    }

    /// The matches of a pattern in some files and folders, or else in the files of the database.
    #[pyo3(signature = (pattern, paths = None, *, types = None, regexes = None, inside = None, not_inside = None, refers_to = None, expanded = false))]
    #[allow(clippy::too_many_arguments, reason = "they are keyword arguments")]
    fn search(
        &self,
        py: Python<'_>,
        pattern: &str,
        paths: Option<Vec<PathBuf>>,
        types: Option<Bound<'_, PyMapping>>,
        regexes: Option<Bound<'_, PyMapping>>,
        inside: Option<String>,
        not_inside: Option<String>,
        refers_to: Option<(PathBuf, u32)>,
        expanded: bool,
    ) -> PyResult<Vec<Match>> {
        let conditions = Conditions::new([types, regexes], [inside, not_inside], refers_to, expanded)?;
        let (paths, project) = (paths.unwrap_or_else(|| self.files()), &*self.0.project());
        if paths.is_empty() {
            return Err(exception(
                py,
                secateur::Error::Usage("give the paths to search, or the project a database".to_owned()),
            ));
        }
        let found = detached(py, || {
            let search = conditions.search(self.0.grammar.as_ref(), pattern)?;
            let files =
                Vec::from_iter(paths.iter().flat_map(|path| secateur::unstable::searches::files(project, path)));
            let all = files
                .par_iter()
                .map(|path| Ok(project.search(path, &search)?.matches))
                .collect::<Result<Vec<_>, _>>()?;
            Ok(secateur::unstable::searches::by_file(all.concat()).into_values().flatten().collect())
        })?;
        Ok(searches::matches(found, pattern))
    }

    /// What the files of some matches become, with a template for each match.
    fn rewrite(&self, py: Python<'_>, matches: Vec<Match>, template: &str) -> PyResult<Vec<Rewrite>> {
        let project = &*self.0.project();
        detached(py, || searches::rewrite(project, self.0.grammar.as_ref(), matches, template))
    }
}

/// Reads a file of C or C++ with a compiler's flags. With `partial`, headers may be missing.
#[pyfunction]
#[pyo3(signature = (path, flags = Vec::new(), partial = false, *, grammar = None, only = None, macros = false, types = false))]
#[allow(clippy::too_many_arguments, reason = "they are keyword arguments")]
pub(crate) fn parse(
    py: Python<'_>,
    path: PathBuf,
    flags: Vec<OsString>,
    partial: bool,
    grammar: Option<Grammar>,
    only: Option<&str>,
    macros: bool,
    types: bool,
) -> PyResult<Unit> {
    Project::with(py, &flags, partial, grammar, |project| Ok(project.reuse_limit(0)))?
        .parse(py, path, only, macros, types)
}

/// The same for a text in the language "c" or "c++". Its places are in the file "<text>.c" or "<text>.cpp".
#[pyfunction]
#[pyo3(signature = (text, language = "c", flags = Vec::new(), partial = false, *, grammar = None, only = None, macros = false, types = false))]
#[allow(clippy::too_many_arguments, reason = "they are keyword arguments")]
pub(crate) fn parse_text(
    py: Python<'_>,
    text: Text,
    language: &str,
    flags: Vec<OsString>,
    partial: bool,
    grammar: Option<Grammar>,
    only: Option<&str>,
    macros: bool,
    types: bool,
) -> PyResult<Unit> {
    let path = match &*language.to_lowercase() {
        "c" => "<text>.c",
        "c++" | "cxx" | "cpp" => "<text>.cpp",
        _ => return Err(PyValueError::new_err(format!("the language is 'c' or 'c++', and not {language:?}"))),
    };
    let project = Project::with(py, &flags, partial, grammar, |project| Ok(project.reuse_limit(0)))?;
    project.overlay(py, path.into(), text);
    project.parse(py, path.into(), only, macros, types)
}
