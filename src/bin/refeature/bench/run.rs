//! Finding a data set's parts, and running each in a process of its own, which can be timed, measured and stopped.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use refeature_store::fingerprint;

use super::labels;
use super::row::{Job, Row};

/// The hidden subcommand that reads a job and prints its row.
pub const WORKER: &str = "bench-part";

/// The STEP files in a folder and under it, in order of name. Links to folders are not followed, since they may loop.
fn parts(folder: &Path, found: &mut Vec<PathBuf>) -> Result<(), String> {
    let entries = std::fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.map_err(|error| format!("{}: it cannot be read: {}", folder.display(), error.kind()))?;
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            parts(&entry.path(), found)?;
        } else if [".step", ".stp"].iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending)) {
            found.push(entry.path());
        }
    }
    Ok(())
}

/// The content of a file, or of those in a folder.
fn content(path: &Path) -> Vec<u8> {
    let mut files: Vec<PathBuf> = std::fs::read_dir(path).into_iter().flatten().flatten().map(|it| it.path()).collect();
    files.sort();
    files.iter().map(PathBuf::as_path).chain([path]).flat_map(std::fs::read).flatten().collect()
}

/// Each part with each strategy.
pub fn jobs(folder: &Path, strategies: &[String], library: Option<&Path>) -> Result<Vec<Job>, String> {
    let (mut paths, mut jobs, mut tables) = (Vec::new(), Vec::new(), BTreeMap::new());
    parts(folder, &mut paths)?;
    let classes = library.map(content).unwrap_or_default();
    let release =
        |strategy: &String| fingerprint([env!("CARGO_PKG_VERSION").as_bytes(), &content(strategy.as_ref()), &classes]);
    let releases: Vec<String> = strategies.iter().map(release).collect();
    for path in paths {
        let table = path.with_file_name("labels.tsv");
        if !tables.contains_key(&table) {
            tables.insert(table.clone(), if table.is_file() { labels::table(&table)? } else { BTreeMap::new() });
        }
        let labels = tables[&table].get(&*path.file_name().unwrap_or_default().to_string_lossy());
        let own = fingerprint([&content(&path)[..], &serde_json::to_vec(&labels).unwrap_or_default()]);
        jobs.extend(strategies.iter().zip(&releases).map(|(strategy, release)| Job {
            part: path.strip_prefix(folder).unwrap_or(&path).to_string_lossy().replace('\\', "/"),
            path: path.clone(),
            strategy: strategy.clone(),
            library: library.map(Path::to_owned),
            made_from: fingerprint([own.as_bytes(), release.as_bytes()]),
            labels: labels.cloned(),
        }));
    }
    Ok(jobs)
}

fn in_a_process(job: &Job, limit: Duration) -> std::io::Result<Row> {
    let mut command = Command::new(std::env::current_exe()?);
    let given = serde_json::to_vec(job)?;
    let mut child = command.arg(WORKER).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let (pipes, (sender, printed)) = (child.stdin.take().zip(child.stdout.take()), mpsc::channel());
    std::thread::spawn(move || {
        let (mut input, mut output) = pipes?;
        let mut bytes = Vec::new();
        input.write_all(&given).ok()?;
        drop(input);
        output.read_to_end(&mut bytes).ok().and_then(|_| sender.send(bytes).ok())
    });
    let printed = printed.recv_timeout(limit);
    let is_late = printed == Err(mpsc::RecvTimeoutError::Timeout);
    if is_late {
        child.kill()?;
    }
    let status = child.wait()?;
    let cause =
        if is_late { format!("no answer in {} s", limit.as_secs_f64()) } else { format!("it ended with {status}") };
    Ok(printed.ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_else(|| job.failed(cause)))
}

/// Runs jobs, so many at once. `keep` gets each row as it comes, and its failure ends the run.
pub fn all<E>(jobs: &[&Job], at_once: usize, limit: Duration, keep: impl FnMut(Row) -> Result<(), E>) -> Result<(), E> {
    let (waiting, (sender, rows)) = (Mutex::new(jobs.iter()), mpsc::channel());
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, at_once.min(jobs.len())) {
            let next = || waiting.lock().ok()?.next();
            let row = move |job| {
                in_a_process(job, limit).unwrap_or_else(|error| job.failed(format!("it cannot be run: {error}")))
            };
            scope.spawn(move || std::iter::from_fn(next).all(|job| sender.send(row(job)).is_ok()));
        }
        rows.into_iter().try_for_each(keep)
    })
}
