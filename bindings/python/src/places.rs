//! Places and diagnostics.

use pyo3::prelude::*;

/// A place in a file. Lines count from 1, and so do columns, which are in bytes.
#[pyclass(frozen, eq, hash, get_all, module = "secateur")]
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Location {
    pub(crate) file: String,
    pub(crate) line: u32,
    pub(crate) column: u32,
    end_line: u32,
    end_column: u32,
}

impl From<secateur::Location> for Location {
    fn from(secateur::Location { file, line, column, end_line, end_column, .. }: secateur::Location) -> Self {
        Self { file, line, column, end_line, end_column }
    }
}

#[pymethods]
impl Location {
    fn __str__(&self) -> String {
        format!("{}:{}:{}", self.file, self.line, self.column)
    }

    fn __repr__(&self) -> String {
        format!("<Location {}>", self.__str__())
    }
}

/// An error or a warning. As a string it is what the command prints.
#[pyclass(frozen, module = "secateur")]
pub(crate) struct Diagnostic(pub(crate) secateur::Diagnostic);

#[pymethods]
impl Diagnostic {
    #[getter]
    fn file(&self) -> &str {
        &self.0.location.file
    }

    #[getter]
    fn line(&self) -> u32 {
        self.0.location.line
    }

    #[getter]
    fn column(&self) -> u32 {
        self.0.location.column
    }

    #[getter]
    fn location(&self) -> Location {
        self.0.location.clone().into()
    }

    /// "error" or "warning"
    #[getter]
    fn severity(&self) -> &str {
        if self.0.is_error { "error" } else { "warning" }
    }

    #[getter]
    fn message(&self) -> &str {
        &self.0.message
    }

    /// Related places and advice.
    #[getter]
    fn notes(&self) -> Vec<(Option<Location>, String)> {
        self.0.notes.iter().map(|own| (own.location.clone().map(Location::from), own.message.clone())).collect()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<Diagnostic {}>", self.0)
    }
}
