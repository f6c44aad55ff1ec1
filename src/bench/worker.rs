//! Running each job in a process of its own, which can be timed, measured and stopped.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use super::row::{Job, Row};

/// A command that calls [`work`].
pub struct Worker {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    /// How long one job may take.
    pub limit: Duration,
}

/// Runs the job on standard input, and prints its row.
pub fn work() -> serde_json::Result<()> {
    let job: Job = serde_json::from_reader(std::io::stdin().lock())?;
    let mut out = std::io::stdout().lock();
    serde_json::to_writer(&mut out, &job.run())?;
    out.flush().map_err(serde_json::Error::io)
}

impl Worker {
    pub fn run(&self, job: &Job) -> Row {
        self.in_a_process(job).unwrap_or_else(|error| job.failed(format!("it cannot be run: {error}")))
    }

    fn in_a_process(&self, job: &Job) -> std::io::Result<Row> {
        let (mut command, limit) = (Command::new(&self.program), self.limit);
        command.args(&self.arguments).current_dir(&job.directory);
        let given = serde_json::to_vec(job)?;
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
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
    pub fn run_all<E>(&self, jobs: &[Job], at_once: usize, keep: impl FnMut(Row) -> Result<(), E>) -> Result<(), E> {
        let (waiting, (sender, rows)) = (Mutex::new(jobs.iter()), mpsc::channel());
        std::thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, at_once.min(jobs.len())) {
                let next = || waiting.lock().ok()?.next();
                scope.spawn(move || std::iter::from_fn(next).all(|job| sender.send(self.run(job)).is_ok()));
            }
            rows.into_iter().try_for_each(keep)
        })
    }
}
