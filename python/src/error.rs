//! Errors and panics as Python exceptions.

use std::panic::{self, AssertUnwindSafe};

use acadmm_engine::console::describe;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(acadmm, Error, PyValueError, "Settings, data or files that cannot be used.");

/// Runs `task`. Its error becomes an [`Error`] unless it is an exception already, and a panic a `RuntimeError`.
pub fn guarded<T>(task: impl FnOnce() -> anyhow::Result<T>) -> PyResult<T> {
    match panic::catch_unwind(AssertUnwindSafe(task)) {
        Ok(outcome) => {
            outcome.map_err(|error| error.downcast().unwrap_or_else(|error| Error::new_err(describe(&error))))
        }
        Err(panic) => {
            let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(PyRuntimeError::new_err(format!("internal error in acadmm: {}", cause.unwrap_or("a panic"))))
        }
    }
}
