//! The native module of the Python package. Documents cross as JSON text, and all work is done without the GIL.

mod bench;
mod product;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(_native, Failure, PyException, "Its arguments are a message, and violations as JSON.");

/// An error that can be made without the GIL.
struct Failed(String, String);

type Outcome<T> = Result<T, Failed>;

impl From<String> for Failed {
    fn from(message: String) -> Self {
        Self(message, "[]".to_owned())
    }
}

impl From<serde_json::Error> for Failed {
    fn from(error: serde_json::Error) -> Self {
        error.to_string().into()
    }
}

impl From<refeature::Error> for Failed {
    fn from(error: refeature::Error) -> Self {
        json(&error.violations()).map_or_else(|failed| failed, |violations| Self(error.to_string(), violations))
    }
}

impl From<Failed> for PyErr {
    fn from(Failed(message, violations): Failed) -> Self {
        Failure::new_err((message, violations))
    }
}

fn json(value: &impl serde::Serialize) -> Outcome<String> {
    Ok(serde_json::to_string(value)?)
}

/// Works on what a Python object holds. The lock is waited for without the GIL, or two threads could deadlock.
fn locked<T: Send, R: Send>(
    py: Python<'_>,
    held: &std::sync::Mutex<T>,
    work: impl FnOnce(&mut T) -> Outcome<R> + Send,
) -> Outcome<R> {
    py.detach(|| work(&mut *held.lock().map_err(|_| "an earlier call on this has failed midway".to_owned())?))
}

#[pyfunction]
fn is_product(path: std::path::PathBuf) -> bool {
    refeature::is_product_file(&path)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::Failure;
    #[pymodule_export]
    use super::bench::{Run, run_job, score, work};
    #[pymodule_export]
    use super::is_product;
    #[pymodule_export]
    use super::product::{Choices, Product, Shopfloor, parts, solid_named};
}
