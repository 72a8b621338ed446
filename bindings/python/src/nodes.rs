//! The nodes of a tree, and the facts about them.

use crate::places::Location;
use crate::pool::detached;
use pyo3::prelude::*;
use pyo3::types::PyString;
use secateur::unstable::nodes;
use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// A unit, and what its Python objects share.
pub(crate) struct Tree {
    pub(crate) unit: secateur::Unit<'static>,
    /// The string for each kind, by the address of its text.
    kinds: Mutex<HashMap<(usize, usize), Py<PyString>>>,
    has_types: AtomicBool,
}

impl Tree {
    pub(crate) fn new(unit: secateur::Unit<'static>) -> Arc<Self> {
        Arc::new(Self { unit, kinds: Mutex::default(), has_types: AtomicBool::new(false) })
    }

    /// The first call resolves the unit again, so it runs on the pool.
    pub(crate) fn prepare_types(&self, py: Python<'_>) -> PyResult<()> {
        if !self.has_types.load(Ordering::Relaxed) {
            detached(py, || Ok(nodes::has_types(&self.unit)))?;
            self.has_types.store(true, Ordering::Relaxed);
        }
        Ok(())
    }
}

/// A node or a token of a tree. `str` shows all that is under it.
#[pyclass(frozen, eq, hash, module = "secateur")]
pub(crate) struct Node {
    tree: Arc<Tree>,
    number: u32,
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number && Arc::ptr_eq(&self.tree, &other.tree)
    }
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.number.hash(state);
    }
}

impl Node {
    pub(crate) fn new(tree: &Arc<Tree>, node: secateur::Node<'_>) -> Self {
        Self { tree: tree.clone(), number: nodes::number(node) }
    }

    fn inner(&self) -> secateur::Node<'_> {
        nodes::numbered(&self.tree.unit, self.number).expect("the number is that of a node of this tree")
    }

    fn other(&self, node: secateur::Node<'_>) -> Self {
        Self::new(&self.tree, node)
    }
}

#[pymethods]
impl Node {
    /// The name of its production. For a token, that of its terminal, or a keyword's or a punctuator's own text.
    #[getter]
    fn kind(&self, py: Python<'_>) -> Py<PyString> {
        let (kind, mut known) = (self.inner().kind(), self.tree.kinds.lock().unwrap_or_else(PoisonError::into_inner));
        known
            .entry((kind.as_ptr().addr(), kind.len()))
            .or_insert_with(|| PyString::intern(py, kind).unbind())
            .clone_ref(py)
    }

    /// Its label in the production of its parent.
    #[getter]
    fn label(&self) -> Option<&str> {
        self.inner().label()
    }

    #[getter]
    fn is_token(&self) -> bool {
        self.inner().is_token()
    }

    /// Its text as it is written, with comments and with the calls of macros.
    #[getter]
    fn text(&self) -> String {
        let own = self.inner();
        if own.is_token() {
            own.text().into_owned()
        } else {
            own.written().map(|own| own.text.into_owned()).unwrap_or_default()
        }
    }

    /// Its text after macros are replaced.
    #[getter]
    fn expanded_text(&self) -> String {
        self.inner().text().into_owned()
    }

    /// Tokens too. A list has its items, and not its separators.
    #[getter]
    fn children(&self) -> Vec<Self> {
        self.inner().children().map(|own| self.other(own)).collect()
    }

    #[getter]
    fn parent(&self) -> Option<Self> {
        self.inner().parent().map(|own| self.other(own))
    }

    /// Where it is written, unless it is empty.
    #[getter]
    fn location(&self) -> Option<Location> {
        self.inner().location().map(Location::from)
    }

    #[getter]
    fn file(&self) -> Option<String> {
        self.location().map(|own| own.file)
    }

    #[getter]
    fn line(&self) -> Option<u32> {
        self.location().map(|own| own.line)
    }

    #[getter]
    fn column(&self) -> Option<u32> {
        self.location().map(|own| own.column)
    }

    /// In C, the type of an expression, a declarator or a declared name, with no typedef left.
    #[getter]
    fn r#type(&self, py: Python<'_>) -> PyResult<Option<&str>> {
        self.tree.prepare_types(py).map(|()| self.inner().type_name())
    }

    /// For a use of a name, that name in its declaration.
    #[getter]
    fn declaration(&self, py: Python<'_>) -> PyResult<Option<Self>> {
        if self.inner().fact().is_none() {
            self.tree.prepare_types(py)?;
        }
        Ok(nodes::declaration(self.inner()).map(|own| self.other(own)))
    }

    /// The fact about a token, or about the only token of a node.
    #[getter]
    fn fact(&self) -> Option<Fact> {
        self.inner().fact().map(|_| Fact { tree: self.tree.clone(), subject: Subject::Node(self.number) })
    }

    /// The comments right before it.
    #[getter]
    fn comments(&self) -> Vec<String> {
        self.inner().comments().into_iter().map(|own| own.text.into_owned()).collect()
    }

    /// The macro whose one call has made all of it.
    #[getter]
    fn r#macro(&self) -> Option<&str> {
        self.inner().macro_name()
    }

    /// Whether a partial reading has assumed it.
    #[getter]
    fn assumed(&self) -> bool {
        self.inner().is_assumed()
    }

    /// In a partial reading, the condition of the `#if`s around it.
    #[getter]
    fn condition(&self) -> Option<String> {
        self.inner().condition()
    }

    /// The child with a label.
    fn child(&self, label: &str) -> Option<Self> {
        self.inner().child(label).map(|own| self.other(own))
    }

    /// The node and all that is under it, in the order of the text; or only those of a kind.
    #[pyo3(signature = (kind = None))]
    fn walk(&self, kind: Option<String>) -> Walk {
        Walk { tree: self.tree.clone(), next: self.number.into(), end: nodes::end(self.inner()), kind }
    }

    /// Its parent, that node's parent, and so on.
    fn ancestors(&self) -> Vec<Self> {
        self.inner().ancestors().map(|own| self.other(own)).collect()
    }

    fn __repr__(&self) -> String {
        format!("<Node {}>", crate::outline::line(self.inner()))
    }

    fn __str__(&self) -> String {
        crate::outline::text(self.inner())
    }

    fn _repr_html_(&self) -> String {
        crate::outline::html(self.inner())
    }
}

#[pyclass(frozen, module = "secateur")]
struct Walk {
    tree: Arc<Tree>,
    next: AtomicU32,
    end: u32,
    kind: Option<String>,
}

#[pymethods]
impl Walk {
    fn __iter__(own: PyRef<'_, Self>) -> PyRef<'_, Self> {
        own
    }

    fn __next__(&self) -> Option<Node> {
        let is_wanted = |&number: &u32| {
            self.kind
                .as_ref()
                .is_none_or(|kind| nodes::numbered(&self.tree.unit, number).is_some_and(|own| own.kind() == kind))
        };
        let number = (self.next.load(Ordering::Relaxed)..self.end).find(is_wanted);
        self.next.store(number.map_or(self.end, |own| own + 1), Ordering::Relaxed);
        number.map(|number| Node { tree: self.tree.clone(), number })
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Subject {
    /// The index among the unit's facts.
    Index(usize),
    /// The number of the node that it is about.
    Node(u32),
}

/// What a name or a parenthesis was decided to be. It has the fields of `secateur facts`.
#[pyclass(frozen, module = "secateur")]
pub(crate) struct Fact {
    pub(crate) tree: Arc<Tree>,
    pub(crate) subject: Subject,
}

impl Fact {
    fn inner(&self) -> secateur::Fact<'_> {
        let fact = match self.subject {
            Subject::Index(index) => nodes::fact(&self.tree.unit, index),
            Subject::Node(number) => nodes::numbered(&self.tree.unit, number).and_then(secateur::Node::fact),
        };
        fact.expect("the subject has a fact")
    }
}

#[pymethods]
impl Fact {
    #[getter]
    fn kind(&self) -> &str {
        self.inner().kind()
    }

    #[getter]
    fn name(&self) -> Option<&str> {
        self.inner().name()
    }

    #[getter]
    fn file(&self) -> String {
        self.inner().location().file
    }

    #[getter]
    fn line(&self) -> u32 {
        self.inner().location().line
    }

    #[getter]
    fn column(&self) -> u32 {
        self.inner().location().column
    }

    /// The macro from whose body it comes.
    #[getter]
    fn r#macro(&self) -> Option<&str> {
        self.inner().macro_name()
    }

    /// For a use, where the name is declared.
    #[getter]
    fn declared(&self) -> Option<Location> {
        self.inner().declared().map(Location::from)
    }

    #[getter]
    fn offset(&self) -> usize {
        self.inner().offset()
    }

    /// For a use, the `offset` of its declaration.
    #[getter]
    fn target(&self) -> Option<usize> {
        self.inner().target()
    }

    #[getter]
    fn assumed(&self) -> bool {
        self.inner().is_assumed()
    }

    #[getter]
    fn r#type(&self, py: Python<'_>) -> PyResult<Option<&str>> {
        if self.inner().type_name().is_none() {
            self.tree.prepare_types(py)?;
        }
        Ok(nodes::type_of(&self.tree.unit, self.inner()))
    }

    /// The token that it is about. A macro's name is none.
    #[getter]
    fn node(&self) -> Option<Node> {
        let node = (!self.kind().ends_with("-macro")).then(|| self.tree.unit.node_at_offset(self.offset()))??;
        Some(Node::new(&self.tree, node))
    }

    fn __repr__(&self) -> String {
        let own = self.inner();
        format!(
            "<Fact {}{} at {}>",
            own.kind(),
            own.name().map(|name| format!(" {name}")).unwrap_or_default(),
            own.location()
        )
    }
}
