//! A resolved source.

use crate::nodes::{Fact, Node, Subject, Tree};
use crate::places::Diagnostic;
use crate::pool::detached;
use crate::searches::{self, Conditions, Match, Rewrite};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PyMapping};
use std::path::PathBuf;
use std::sync::{Arc, PoisonError, RwLock};

/// A project, and its grammar if it has one of its own.
pub(crate) struct Origin {
    pub(crate) project: RwLock<secateur::Project>,
    pub(crate) grammar: Option<secateur::Grammar>,
}

impl Origin {
    /// Invariant: this is taken outside the pool, whose threads must not wait for a writer. A writer waits with the
    /// interpreter's lock released.
    pub(crate) fn project(&self) -> std::sync::RwLockReadGuard<'_, secateur::Project> {
        self.project.read().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A resolved source: its one tree, or its errors and the tree of the rest.
#[pyclass(frozen, module = "secateur")]
pub(crate) struct Unit {
    tree: Arc<Tree>,
    origin: Arc<Origin>,
    facts: PyOnceLock<Py<PyList>>,
}

impl Unit {
    pub(crate) fn new(unit: secateur::Unit<'static>, origin: Arc<Origin>) -> Self {
        Self { tree: Tree::new(unit), origin, facts: PyOnceLock::new() }
    }
}

#[pymethods]
impl Unit {
    /// The root of the tree. Text with an error is a node of the kind "error".
    #[getter]
    fn root(&self, py: Python<'_>) -> PyResult<Node> {
        detached(py, || Ok(Node::new(&self.tree, self.tree.unit.root())))
    }

    /// What each name and each parenthesis was decided to be, in the order of the text.
    #[getter]
    fn facts(&self, py: Python<'_>) -> PyResult<Py<PyList>> {
        let all = (0..self.tree.unit.facts().len())
            .map(|index| Fact { tree: self.tree.clone(), subject: Subject::Index(index) });
        Ok(self.facts.get_or_try_init(py, || PyList::new(py, all).map(Bound::unbind))?.clone_ref(py))
    }

    /// The preprocessor's warnings, and then the errors.
    #[getter]
    fn diagnostics(&self) -> Vec<Diagnostic> {
        let unit = &self.tree.unit;
        unit.source().warnings().iter().cloned().chain(unit.diagnostics()).map(Diagnostic).collect()
    }

    /// In a partial reading, the headers that were not found.
    #[getter]
    fn missing_headers(&self) -> Vec<String> {
        self.tree.unit.source().missing_headers().to_vec()
    }

    /// The smallest node at a place of the main file, or of another.
    #[pyo3(signature = (line, column, file = None))]
    fn node_at(&self, line: u32, column: u32, file: Option<PathBuf>) -> Option<Node> {
        let unit = &self.tree.unit;
        unit.node_at(file.unwrap_or_else(|| unit.source().name().into()), line, column)
            .map(|own| Node::new(&self.tree, own))
    }

    /// The matches of a pattern. `types` and `regexes` are by the names of holes, and `refers_to` is a file and a line.
    #[pyo3(signature = (pattern, *, types = None, regexes = None, inside = None, not_inside = None, refers_to = None, expanded = false))]
    #[allow(clippy::too_many_arguments, reason = "they are keyword arguments")]
    fn search(
        &self,
        py: Python<'_>,
        pattern: &str,
        types: Option<Bound<'_, PyMapping>>,
        regexes: Option<Bound<'_, PyMapping>>,
        inside: Option<String>,
        not_inside: Option<String>,
        refers_to: Option<(PathBuf, u32)>,
        expanded: bool,
    ) -> PyResult<Vec<Match>> {
        let conditions = Conditions::new([types, regexes], [inside, not_inside], refers_to, expanded)?;
        let found = detached(py, || self.tree.unit.search(&conditions.search(self.origin.grammar.as_ref(), pattern)?))?;
        Ok(searches::matches(found.matches, pattern))
    }

    /// What the files of some matches become, with a template for each match.
    fn rewrite(&self, py: Python<'_>, matches: Vec<Match>, template: &str) -> PyResult<Vec<Rewrite>> {
        let project = &*self.origin.project();
        detached(py, || searches::rewrite(project, self.origin.grammar.as_ref(), matches, template))
    }

    fn __repr__(&self) -> String {
        let (unit, count) = (&self.tree.unit, self.tree.unit.diagnostics().len());
        format!(
            "<Unit {}: {} facts, {count} error{}>",
            unit.source().name(),
            unit.facts().len(),
            if count == 1 { "" } else { "s" }
        )
    }

    fn __str__(&self) -> String {
        crate::outline::text(self.tree.unit.root())
    }

    fn _repr_html_(&self) -> String {
        crate::outline::html(self.tree.unit.root())
    }
}
