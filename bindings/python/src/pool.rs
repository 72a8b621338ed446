//! Long work, which runs with the interpreter's lock released.

use crate::errors::{InternalError, exception};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

/// The threads of this process. A forked one, as in `multiprocessing`, lacks those of its parent, and starts its own.
///
/// Invariant: the caller holds the interpreter's lock, so no `fork` of Python's copies this one while it is taken.
fn pool(_: Python<'_>) -> PyResult<&'static ThreadPool> {
    static KNOWN: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = known.filter(|own| own.0 == std::process::id()) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new()
        .stack_size(8 << 20)
        .build()
        .map_err(|error| InternalError::new_err(error.to_string()))?;
    Ok(known.insert((std::process::id(), Box::leak(Box::new(pool)))).1)
}

/// Runs some work on the pool. Its error and its panic become exceptions.
pub(crate) fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, secateur::Error> + Send,
) -> PyResult<T> {
    let pool = pool(py)?;
    match py.detach(|| catch_unwind(AssertUnwindSafe(|| pool.install(work)))) {
        Ok(result) => result.map_err(|error| exception(py, error)),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(InternalError::new_err(text.unwrap_or("a panic").to_owned()))
        }
    }
}
