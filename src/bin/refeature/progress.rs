//! Progress on standard error, for work that outlasts a second.

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError, Weak};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(200);
const SMALL_FILE: u64 = 300_000;

#[derive(Clone)]
pub struct Progress(Arc<Shared>);

struct Shared {
    /// How far recognition has come. Zero until it has found a feature.
    percent: AtomicU8,
    work: Mutex<Option<Work>>,
    clock: Once,
    /// Whether the clock starts only once features have been coming for some time.
    is_quick: bool,
}

struct Work {
    subject: String,
    start: Instant,
    /// When it is next shown.
    due: Duration,
    /// Of what stands on the terminal.
    width: usize,
}

impl Default for Progress {
    fn default() -> Self {
        Self::new(false)
    }
}

impl Progress {
    fn new(is_quick: bool) -> Self {
        Self(Arc::new(Shared { percent: AtomicU8::new(0), work: Mutex::new(None), clock: Once::new(), is_quick }))
    }

    /// For opening one file. A small STEP part is done so soon that a thread would add a tenth to its time.
    pub fn of_opening(input: &Path) -> Self {
        let is_step =
            input.extension().is_some_and(|it| it.eq_ignore_ascii_case("step") || it.eq_ignore_ascii_case("stp"));
        Self::new(is_step && input.metadata().is_ok_and(|file| file.is_file() && file.len() < SMALL_FILE))
    }

    pub fn listener(&self) -> impl Fn(f64) + Send + Sync + 'static {
        let shared = self.0.clone();
        move |share| {
            shared.percent.store((100.0 * share) as u8, Ordering::Relaxed);
            if shared.work().as_ref().is_some_and(|work| work.start.elapsed() > TICK / 10) {
                shared.start_clock();
            }
        }
    }

    /// Does some work. A thread of its own keeps the time, since one step of the work may take seconds.
    pub fn during<T>(&self, subject: &str, work: impl FnOnce() -> T) -> T {
        self.0.percent.store(0, Ordering::Relaxed);
        *self.0.work() = Some(Work { subject: subject.to_owned(), start: Instant::now(), due: PATIENCE, width: 0 });
        if !self.0.is_quick {
            self.0.start_clock();
        }
        let result = work();
        if let Some(Work { width: width @ 1.., .. }) = self.0.work().take() {
            let _ = write!(std::io::stderr(), "\r{:width$}\r", "");
        }
        result
    }
}

fn keep_time(shared: &Weak<Shared>) {
    while shared.upgrade().map(|shared| shared.show()).is_some() {
        std::thread::sleep(TICK);
    }
}

impl Shared {
    fn start_clock(self: &Arc<Self>) {
        let shared = Arc::downgrade(self);
        // Where no thread can be had, the work goes on unreported.
        self.clock.call_once(|| drop(std::thread::Builder::new().spawn(move || keep_time(&shared))));
    }

    fn work(&self) -> MutexGuard<'_, Option<Work>> {
        self.work.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A terminal gets one line that is redrawn and then wiped; a log gets a new line now and then.
    fn show(&self) {
        let mut work = self.work();
        let Some(Work { subject, start, due, width }) = work.as_mut().filter(|it| it.start.elapsed() >= it.due) else {
            return;
        };
        let state = match self.percent.load(Ordering::Relaxed) {
            0 => "working".to_owned(),
            percent => format!("{percent}% of faces explained"),
        };
        let (seconds, mut out) = (start.elapsed().as_secs(), std::io::stderr());
        if out.is_terminal() {
            // Without the file's name, so that it never wraps.
            let line = format!("refeature: {state} ({seconds} s)");
            *width = line.len().max(*width);
            let _ = write!(out, "\r{line:0$}", *width);
        } else {
            crate::output::note(&format!("{subject}: {state} ({seconds} s)"));
            *due += PATIENCE * 5;
        }
    }
}
