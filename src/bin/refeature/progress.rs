//! Progress on standard error, for work that outlasts a second.

use std::io::{IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(1);

/// How far recognition has come. Zero until it has found a feature.
#[derive(Clone, Default)]
pub struct Progress(Arc<AtomicU8>);

impl Progress {
    pub fn listener(&self) -> impl Fn(f64) + Send + Sync + 'static {
        let percent = self.0.clone();
        move |share| percent.store((100.0 * share) as u8, Ordering::Relaxed)
    }

    /// Does some work. A thread of its own keeps the time, since one step of the work may take seconds.
    pub fn during<T>(&self, subject: &str, work: impl FnOnce() -> T) -> T {
        self.0.store(0, Ordering::Relaxed);
        std::thread::scope(|scope| {
            let (working, done) = mpsc::channel();
            // Where no thread can be had, the work goes on unreported.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || self.show(subject, &done));
            let result = work();
            drop(working);
            result
        })
    }

    /// A terminal gets one line that is redrawn and then wiped; a log gets a new line now and then.
    fn show(&self, subject: &str, done: &Receiver<()>) {
        let (start, mut out) = (Instant::now(), std::io::stderr());
        let (terminal, mut wait, mut width) = (out.is_terminal(), PATIENCE, 0);
        while done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            let state = match self.0.load(Ordering::Relaxed) {
                0 => "working".to_owned(),
                percent => format!("{percent}% of faces explained"),
            };
            let seconds = start.elapsed().as_secs();
            if terminal {
                // Without the file's name, so that it never wraps.
                let line = format!("refeature: {state} ({seconds} s)");
                width = line.len().max(width);
                let _ = write!(out, "\r{line:width$}");
            } else {
                crate::output::note(&format!("{subject}: {state} ({seconds} s)"));
            }
            wait = if terminal { PATIENCE / 5 } else { PATIENCE * 5 };
        }
        if width > 0 {
            let _ = write!(out, "\r{:width$}\r", "");
        }
    }
}
