//! A thread for each part, which does what is asked of it in turn. So a slow part holds up no other.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indexmap::IndexMap;
use refeature::Options;
use tokio::sync::{Notify, oneshot};

use super::folder::Place;
use super::part::Part;
use super::problem::Problem;

/// A part that nobody asks about for so long gives its memory back.
const IDLE: Duration = Duration::from_secs(600);
/// Beyond so many parts, those that were asked about longest ago lose their threads too.
const KEPT: usize = 8;
/// As much as a command's own thread has.
const STACK: usize = 8 << 20;

type Job = Box<dyn FnOnce(&mut Part) + Send>;

pub struct Workers {
    options: Options,
    /// The latest last. A job holds on to its queue until it is done.
    queues: Mutex<IndexMap<Place, Arc<mpsc::Sender<Job>>>>,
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
        let queue = self.queue(place).map_err(Problem::internal)?;
        let held = queue.clone();
        let job: Job = Box::new(|part| {
            drop(reply.send(work(part).map_err(|problem| part.without_folders(problem))));
            drop(held);
        });
        let failed =
            || Problem::internal(format!("{}: refeature failed on it; the server's output says where", place.name()));
        queue.send(job).map_err(|_| failed())?;
        answer.await.map_err(|_| failed())?
    }

    fn queue(&self, place: &Place) -> std::io::Result<Arc<mpsc::Sender<Job>>> {
        let mut queues = self.queues.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(queue) = queues.shift_remove(place) {
            return Ok(queues.entry(place.clone()).or_insert(queue).clone());
        }
        let mut surplus = 0..(queues.len() + 1).saturating_sub(KEPT);
        queues.retain(|_, queue| Arc::strong_count(queue) > 1 || surplus.next().is_none());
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
        Ok(queues.entry(place.clone()).or_insert(queue.into()).clone())
    }
}
