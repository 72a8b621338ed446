//! Secateur for Python. Each class holds a share of what it was taken from, so a node keeps its tree alive.

#[allow(dead_code, reason = "its `main` is for the program")]
#[path = "../../../cli/main.rs"]
mod program;
// The program's modules name each other from the root of their crate.
use program::*;

mod errors;
mod nodes;
mod outline;
mod places;
mod pool;
mod projects;
mod searches;
mod units;

use pyo3::prelude::*;
use std::ffi::OsString;

/// Runs the `secateur` command, and gives its exit status.
#[pyfunction]
fn run_command(words: Vec<OsString>) -> u8 {
    program::run(words.into_iter())
}

/// Panics where parsing would, so that tests can see what becomes of that.
#[pyfunction]
fn _panic(py: Python<'_>) -> PyResult<()> {
    pool::detached(py, || panic!("this panic was asked for"))
}

#[pymodule]
fn _secateur(module: &Bound<'_, PyModule>) -> PyResult<()> {
    errors::add_to(module)?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<places::Location>()?;
    module.add_class::<places::Diagnostic>()?;
    module.add_class::<nodes::Fact>()?;
    module.add_class::<nodes::Node>()?;
    module.add_class::<units::Unit>()?;
    module.add_class::<searches::Match>()?;
    module.add_class::<searches::Rewrite>()?;
    module.add_class::<projects::Grammar>()?;
    module.add_class::<projects::Project>()?;
    module.add_function(wrap_pyfunction!(projects::parse, module)?)?;
    module.add_function(wrap_pyfunction!(projects::parse_text, module)?)?;
    module.setattr("_panic", wrap_pyfunction!(_panic, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
