//! The bench, in pieces that Python can spread over threads or a cluster.

use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Duration;

use pyo3::prelude::*;
use refeature::bench::{self, Row, Summary, Worker};

use crate::{Outcome, json, locked};

#[pyclass(frozen)]
pub struct Run(Mutex<bench::Run>);

#[pymethods]
impl Run {
    #[new]
    fn new(
        py: Python<'_>,
        folder: PathBuf,
        strategies: Vec<String>,
        library: Option<PathBuf>,
        output: Option<PathBuf>,
        rotate: Option<u64>,
    ) -> Outcome<Self> {
        py.detach(|| {
            Ok(Self(Mutex::new(bench::Run::new(&folder, &strategies, library.as_deref(), output.as_deref(), rotate)?)))
        })
    }

    fn waiting(&self, py: Python<'_>) -> Outcome<Vec<String>> {
        locked(py, &self.0, |run| run.waiting().iter().map(json).collect())
    }

    fn keep(&self, py: Python<'_>, row: &str) -> Outcome<()> {
        locked(py, &self.0, |run| Ok(run.keep(serde_json::from_str(row)?)?))
    }

    fn results(&self, py: Python<'_>) -> Outcome<String> {
        locked(py, &self.0, |run| json(&(run.summaries(), run.rows())))
    }

    fn page(&self, py: Python<'_>) -> Outcome<String> {
        locked(py, &self.0, |run| Ok(run.page()))
    }
}

#[pyfunction]
pub fn run_job(py: Python<'_>, job: &str, program: PathBuf, arguments: Vec<String>, seconds: f64) -> Outcome<String> {
    let limit = Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string())?;
    py.detach(|| json(&Worker { program, arguments, limit }.run(&serde_json::from_str(job)?)))
}

#[pyfunction]
pub fn work(py: Python<'_>) -> Outcome<()> {
    Ok(py.detach(bench::work)?)
}

/// A view's figures, beside the labels that are given, or else those of the part's file.
#[pyfunction]
pub fn score(py: Python<'_>, view: &str, labels: Option<&str>, part: PathBuf) -> Outcome<String> {
    py.detach(|| {
        let labels = match labels {
            Some(given) => serde_json::from_str(given)?,
            None => bench::labels_of(&part)?,
        };
        if labels.is_empty() {
            return Err(format!("{}: it has no labels", part.display()).into());
        }
        json(&Summary::of("", &[Row::of(Some(&serde_json::from_str(view)?), &labels)]))
    })
}
