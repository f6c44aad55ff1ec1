//! Doing the same to many things on all cores.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// Work that is done this soon is not worth a thread.
const PATIENCE: Duration = Duration::from_millis(2);

/// The results, in order. Threads are started only once the work has proved slow, and end with it, so nothing is left
/// to go wrong in a process that forks. Where none can be had, the caller does it all.
pub fn map_in_parallel<'a, T: Sync, R: Send>(items: &'a [T], work: impl Fn(&'a T) -> R + Sync) -> Vec<R> {
    // A browser gives neither threads nor a clock.
    if cfg!(target_family = "wasm") {
        return items.iter().map(work).collect();
    }
    let (start, mut results) = (Instant::now(), Vec::with_capacity(items.len()));
    while let Some(item) = items.get(results.len()).filter(|_| start.elapsed() < PATIENCE) {
        results.push(work(item));
    }
    let (left, next) = (items.len() - results.len(), AtomicUsize::new(results.len()));
    if left == 0 {
        return results;
    }
    let share = || {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        places.map_while(|place| Some((place, work(items.get(place)?)))).collect::<Vec<_>>()
    };
    let mut rest = std::thread::scope(|scope| {
        let count = std::thread::available_parallelism().map_or(1, NonZero::get).min(left);
        let threads: Vec<_> =
            (1..count).filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, share).ok()).collect();
        let mut rest = share();
        for thread in threads {
            rest.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        rest
    });
    rest.sort_unstable_by_key(|&(place, _)| place);
    results.extend(rest.into_iter().map(|(_, result)| result));
    results
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_work_comes_back_in_order() {
        let items: Vec<u64> = (0..40).collect();
        let slow = |&item: &u64| {
            std::thread::sleep(PATIENCE * (item % 3) as u32 / 2);
            item * item
        };
        assert!(map_in_parallel(&items, slow).into_iter().eq(items.iter().map(|item| item * item)));
    }
}
