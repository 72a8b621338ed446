//! The library's errors as exceptions.

use crate::places::Diagnostic;
use pyo3::exceptions::{PyException, PyOSError};
use pyo3::prelude::*;
use pyo3::{create_exception, types::PyList};

create_exception!(
    secateur,
    Error,
    PyException,
    "Something cannot be done. If it has a place, `file`, `line` and `column` give it."
);
create_exception!(secateur, PreprocessorError, Error, "A source cannot be preprocessed, as when a header is missing.");
create_exception!(secateur, GrammarError, Error, "A grammar has errors.");
create_exception!(
    secateur,
    PatternError,
    Error,
    "A pattern, a template, a type or a regular expression cannot be parsed."
);
create_exception!(secateur, InternalError, Error, "A fault of Secateur. Other units are not harmed.");

pub(crate) fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let (py, base) = (module.py(), module.py().get_type::<Error>());
    ["file", "line", "column"].into_iter().try_for_each(|name| base.setattr(name, py.None()))?;
    base.setattr("diagnostics", PyList::empty(py))?;
    module.add("Error", base)?;
    module.add("PreprocessorError", py.get_type::<PreprocessorError>())?;
    module.add("GrammarError", py.get_type::<GrammarError>())?;
    module.add("PatternError", py.get_type::<PatternError>())?;
    module.add("InternalError", py.get_type::<InternalError>())
}

/// An error of the operating system is the `OSError` that Python would raise.
pub(crate) fn exception(py: Python<'_>, error: secateur::Error) -> PyErr {
    let message = error.to_string();
    let (exception, diagnostics) = match error {
        secateur::Error::Read(name, error) | secateur::Error::Write(name, error) if error.raw_os_error().is_some() => {
            let text = error.to_string();
            return PyOSError::new_err((
                error.raw_os_error(),
                text.split(" (os error").next().map(str::to_owned),
                name,
            ));
        }
        secateur::Error::Preprocessor(all) => (PreprocessorError::new_err(message), all),
        secateur::Error::Grammar(all) => (GrammarError::new_err(message), all),
        secateur::Error::Pattern(only) => (PatternError::new_err(message), vec![*only]),
        _ => (Error::new_err(message), Vec::new()),
    };
    let place = || {
        let value = exception.value(py);
        if let Some(first) = diagnostics.iter().find(|own| own.is_error).map(|own| &own.location) {
            value.setattr("file", &first.file)?;
            value.setattr("line", first.line)?;
            value.setattr("column", first.column)?;
        }
        value.setattr("diagnostics", Vec::from_iter(diagnostics.iter().cloned().map(Diagnostic)))
    };
    place().err().unwrap_or(exception)
}
