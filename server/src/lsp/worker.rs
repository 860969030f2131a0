//! The thread that owns the server's state. It takes jobs in order, and does its chores when it has
//! none, so a burst of edits is checked once and nothing waits for a timer.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use runner::threads;
use tokio::sync::oneshot;
use tower_lsp_server::jsonrpc::{Error, Result};

const SHORTEST_REST: Duration = Duration::from_secs(1);

pub(super) trait State: Send + 'static {
    /// Does one short piece of pending work, and says whether there was any.
    fn do_chore(&mut self) -> bool;
    /// Called now and then while there is nothing to do.
    fn look_around(&mut self);
}

type Job<S> = Box<dyn FnOnce(&mut S) + Send>;

pub(super) struct Worker<S>(mpsc::Sender<Job<S>>);

impl<S> Clone for Worker<S> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<S: State> Worker<S> {
    /// The state is given the worker, so that threads which it starts can report back.
    pub(super) fn start(state: impl FnOnce(Self) -> S) -> Self {
        let (sender, jobs) = mpsc::channel::<Job<S>>();
        let mut state = state(Self(sender.clone()));
        threads::spawn(move || {
            let (mut wait, mut rest) = (Duration::ZERO, SHORTEST_REST);
            loop {
                let is_busy = match jobs.recv_timeout(wait) {
                    Ok(job) => {
                        contain(|| job(&mut state));
                        true
                    }
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) if wait.is_zero() => contain(|| state.do_chore()).unwrap_or(true),
                    Err(RecvTimeoutError::Timeout) => {
                        let start = Instant::now();
                        contain(|| state.look_around());
                        // In a huge workspace, looking still takes a hundredth of the time at most.
                        rest = SHORTEST_REST.max(100 * start.elapsed());
                        true
                    }
                };
                wait = if is_busy { Duration::ZERO } else { rest };
            }
        });
        Self(sender)
    }

    pub(super) fn tell(&self, job: impl FnOnce(&mut S) + Send + 'static) {
        _ = self.0.send(Box::new(job));
    }

    /// The job is queued at once, and not only when the answer is awaited.
    pub(super) fn ask<T, F>(&self, job: F) -> impl Future<Output = Result<T>> + use<S, T, F>
    where
        T: Send + 'static,
        F: FnOnce(&mut S) -> T + Send + 'static,
    {
        let (sender, answer) = oneshot::channel();
        self.tell(|state| {
            if !sender.is_closed() {
                _ = sender.send(job(state));
            }
        });
        async { answer.await.map_err(|_| bug()) }
    }
}

/// A panic costs its job alone. The panic hook has logged it.
pub(super) fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

pub(super) fn bug() -> Error {
    Error { message: "fxlab has met a bug of its own; its log says how to report it".into(), ..Error::internal_error() }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl State for Vec<u32> {
        fn do_chore(&mut self) -> bool {
            false
        }

        fn look_around(&mut self) {}
    }

    #[tokio::test]
    async fn a_panic_costs_one_request() {
        let worker = Worker::start(|_| vec![1]);
        let (broken, next) = (worker.ask(|list| list[5]), worker.ask(|list| list[0]));
        assert_eq!((broken.await, next.await), (Err(bug()), Ok(1)));
    }
}
