//! One run: its jobs, and the rows that they have given so far.

use std::collections::HashMap;
use std::fs::File;
use std::io::Write;
use std::path::Path;

use super::row::{FORMAT, Job, Row};
use super::summary::Summary;
use super::{jobs, page};
use crate::Input;

pub struct Run {
    title: String,
    strategies: Vec<String>,
    jobs: Vec<Job>,
    rows: HashMap<[String; 3], Row>,
    file: Option<File>,
}

fn key(job: &Job) -> [String; 3] {
    [&job.part, &job.strategy, &job.made_from].map(String::clone)
}

fn keyed(row: Row) -> ([String; 3], Row) {
    ([&row.part, &row.strategy, &row.made_from].map(String::clone), row)
}

/// The rows that a file has, and the file, to add to. A last row that was cut off is dropped.
fn resume(path: &Path) -> Result<(Vec<Row>, File), String> {
    let cannot = |error: std::io::Error| format!("{}: it cannot be used: {}", path.display(), error.kind());
    let file = std::fs::OpenOptions::new().read(true).append(true).create(true).open(path).map_err(cannot)?;
    let (mut text, mut rows) = (std::io::read_to_string(&file).map_err(cannot)?, Vec::new());
    let last = text.rfind('\n').map_or(0, |end| end + 1);
    if text[last..].bytes().zip(br#"{"format":1,"part":"#).all(|(a, b)| a == *b) {
        text.truncate(last);
    }
    for (number, line) in (1..).zip(text.lines()) {
        let row = serde_json::from_str::<Row>(line).ok().filter(|row| row.format == FORMAT);
        let wrong =
            || format!("{}, line {number}: it is not a row of format {FORMAT}; write to another file", path.display());
        rows.push(row.ok_or_else(wrong)?);
    }
    file.set_len(text.len() as u64).map_err(cannot)?;
    Ok((rows, file))
}

impl Run {
    /// Rows are added to `output` as they come, and those that it has already are not run again.
    pub fn new(
        folder: &Path,
        strategies: &[String],
        library: Option<&Path>,
        output: Option<&Path>,
        rotate: Option<u64>,
    ) -> Result<Self, String> {
        let strategies = Vec::from_iter(indexmap::IndexSet::<String>::from_iter(strategies.iter().cloned()));
        let (jobs, title) = (jobs::jobs(folder, &strategies, library, rotate)?, folder.display().to_string());
        if jobs.is_empty() {
            return Err(format!("{title}: it has no STEP files"));
        }
        // A mistake in a strategy ends the run at once, instead of failing every part.
        for job in &jobs[..strategies.len()] {
            Input::from_bytes("a block", b"[features.base]\nclass = 'block'\nlength = 3\nwidth = 2\nheight = 1")
                .and_then(|block| block.product(None)?.open("manufacturing", &job.options()).map(drop))
                .map_err(|error| error.to_string())?;
        }
        let (known, file) = output.map(resume).transpose()?.unzip();
        Ok(Self { title, strategies, jobs, rows: known.into_iter().flatten().map(keyed).collect(), file })
    }

    pub fn job_count(&self) -> usize {
        self.jobs.len()
    }

    /// The jobs that have no row yet.
    pub fn waiting(&self) -> Vec<Job> {
        self.jobs.iter().filter(|job| !self.rows.contains_key(&key(job))).cloned().collect()
    }

    pub fn keep(&mut self, row: Row) -> Result<(), String> {
        let line = serde_json::to_string(&row).map_err(|error| error.to_string())? + "\n";
        let written = self.file.iter_mut().try_for_each(|file| file.write_all(line.as_bytes()));
        self.rows.extend([keyed(row)]);
        written.map_err(|error| format!("the rows cannot be written: {}", error.kind()))
    }

    fn done(&self) -> impl Iterator<Item = (&Job, &Row)> {
        self.jobs.iter().filter_map(|job| Some((job, self.rows.get(&key(job))?)))
    }

    /// In the order of the jobs.
    pub fn rows(&self) -> Vec<Row> {
        self.done().map(|done| done.1.clone()).collect()
    }

    pub fn summaries(&self) -> Vec<Summary> {
        let rows = self.rows();
        self.strategies.iter().map(|strategy| Summary::of(strategy, &rows)).collect()
    }

    /// As one self-contained page.
    pub fn page(&self) -> String {
        page::page(&self.title, &self.summaries(), &self.done().collect::<Vec<_>>())
    }
}
