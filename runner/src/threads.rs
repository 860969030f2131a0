//! Threads with room for the deepest tree, and work that is shared out within a memory limit.

use std::sync::{Condvar, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

/// Enough for every recursive walk down to [`analysis::MAX_DEPTH`].
const STACK_BYTES: usize = 64 << 20;
const NO_THREAD: &str = "the system has no thread to spare";

fn builder() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}

pub fn spawn<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> JoinHandle<T> {
    builder().spawn(work).expect(NO_THREAD)
}

pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

#[derive(Clone, Copy)]
pub struct Pool {
    pub threads: usize,
    /// In bytes, for all jobs that run at once. A job that needs more runs alone.
    pub memory: u64,
}

impl Pool {
    /// Starts the jobs in order, each with the memory that it needs, and keeps that order.
    pub fn map<J: Send, R: Send>(self, jobs: Vec<(J, u64)>, work: impl Fn(J) -> R + Sync) -> Vec<R> {
        let threads = self.threads.clamp(1, jobs.len().max(1));
        let (queue, budget) = (Mutex::new(jobs.into_iter().enumerate()), Budget::new(self.usable_memory()));
        let next = || {
            let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
            queue.next().map(|(position, (job, memory))| (position, job, budget.take(memory)))
        };
        let worker = || Vec::from_iter(std::iter::from_fn(next).map(|(position, job, _share)| (position, work(job))));
        let mut results = thread::scope(|scope| {
            let others = Vec::from_iter((1..threads).map(|_| builder().spawn_scoped(scope, worker).expect(NO_THREAD)));
            let mut results = worker();
            results.extend(
                others.into_iter().flat_map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
            );
            results
        });
        results.sort_by_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }

    /// Windows refuses memory that it could not supply, so jobs that would not fit there take turns instead.
    fn usable_memory(self) -> u64 {
        #[cfg(windows)]
        if let Some(free) = crate::windows::free_commit() {
            return self.memory.min(free);
        }
        self.memory
    }
}

struct Budget {
    limit: u64,
    taken: Mutex<u64>,
    returned: Condvar,
}

/// Goes back to its budget when it is dropped.
struct Share<'a>(&'a Budget, u64);

impl Budget {
    fn new(limit: u64) -> Self {
        Self { limit, taken: Mutex::new(0), returned: Condvar::new() }
    }

    fn take(&self, amount: u64) -> Share<'_> {
        let amount = amount.min(self.limit);
        let taken = self.taken.lock().unwrap_or_else(PoisonError::into_inner);
        let taken = self.returned.wait_while(taken, |taken| amount > self.limit - *taken);
        *taken.unwrap_or_else(PoisonError::into_inner) += amount;
        Share(self, amount)
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        *self.0.taken.lock().unwrap_or_else(PoisonError::into_inner) -= self.1;
        self.0.returned.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use super::*;

    #[test]
    fn jobs_keep_their_order_and_stay_within_the_memory() {
        let (in_use, peak) = (AtomicU64::new(0), AtomicU64::new(0));
        let sizes = [6, 5, 4, 6, 3, 7, 2, 9];
        let results = Pool { threads: 4, memory: 10 }.map(sizes.map(|size| (size, size)).into(), |size| {
            peak.fetch_max(in_use.fetch_add(size, SeqCst) + size, SeqCst);
            thread::sleep(std::time::Duration::from_millis(2));
            in_use.fetch_sub(size, SeqCst);
            size
        });
        assert_eq!(results, sizes);
        assert!(peak.into_inner() <= 10);
    }

    #[test]
    fn a_job_beyond_the_memory_still_runs() {
        assert_eq!(Pool { threads: 2, memory: 1 }.map(vec![('a', 5), ('b', 5)], |job| job), ['a', 'b']);
    }
}
