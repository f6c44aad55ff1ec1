//! A thread for each part, which does what is asked of it in turn. So a slow part holds up no other.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use refeature::Options;
use tokio::sync::{Notify, oneshot};

use super::folder::Place;
use super::part::Part;
use super::problem::Problem;

/// A part that nobody asks about for so long gives its memory back.
const IDLE: Duration = Duration::from_secs(600);
/// As much as a command's own thread has.
const STACK: usize = 8 << 20;

type Job = Box<dyn FnOnce(&mut Part) + Send>;

pub struct Workers {
    options: Options,
    queues: Mutex<HashMap<Place, mpsc::Sender<Job>>>,
    /// Wakes those who wait for a new revision.
    pub edited: Notify,
}

impl Workers {
    pub fn new(options: Options) -> Self {
        Self { options, queues: Mutex::default(), edited: Notify::new() }
    }

    /// The work is done even if nobody waits for it any more.
    pub async fn ask<T: Send + 'static>(
        &self,
        place: &Place,
        work: impl FnOnce(&mut Part) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let (reply, answer) = oneshot::channel();
        let job: Job = Box::new(|part| drop(reply.send(work(part).map_err(|problem| part.without_folders(problem)))));
        let failed =
            || Problem::internal(format!("{}: refeature failed on it; the server's output says where", place.name()));
        self.queue(place).map_err(Problem::internal)?.send(job).map_err(|_| failed())?;
        answer.await.map_err(|_| failed())?
    }

    fn queue(&self, place: &Place) -> std::io::Result<mpsc::Sender<Job>> {
        let mut queues = self.queues.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(queue) = queues.get(place) {
            return Ok(queue.clone());
        }
        let ((queue, jobs), own, options) = (mpsc::channel::<Job>(), place.clone(), self.options.clone());
        std::thread::Builder::new().stack_size(STACK).spawn(move || {
            let mut part = Part::new(own, options);
            loop {
                match jobs.recv_timeout(IDLE).map(|job| catch_unwind(AssertUnwindSafe(|| job(&mut part)))) {
                    Ok(Ok(())) => {}
                    Ok(Err(_)) | Err(RecvTimeoutError::Timeout) => part.close(),
                    Err(RecvTimeoutError::Disconnected) => break,
                }
            }
        })?;
        Ok(queues.entry(place.clone()).or_insert(queue).clone())
    }
}
