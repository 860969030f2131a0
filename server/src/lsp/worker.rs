//! The thread that owns the server's state. It takes jobs in order, and does idle work when it has
//! none, so a burst of edits is checked once and nothing waits for a timer.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use runner::threads;
use tokio::sync::oneshot;
use tower_lsp_server::jsonrpc::{Error, Result};

const MIN_POLL_INTERVAL: Duration = Duration::from_secs(1);
/// The pause after a poll is this many times as long as the poll, so that a huge workspace still costs little.
pub(super) const POLL_COST_RATIO: u32 = 100;

pub(super) trait State: Send + 'static {
    /// Does one short piece of pending work, and says whether there was any.
    fn do_idle_work(&mut self) -> bool;
    /// Called now and then while there is nothing to do.
    fn poll(&mut self);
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
            let (mut wait, mut poll_interval) = (Duration::ZERO, MIN_POLL_INTERVAL);
            loop {
                let is_busy = match jobs.recv_timeout(wait) {
                    Ok(job) => {
                        catch_panic(|| job(&mut state));
                        true
                    }
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) if wait.is_zero() => {
                        catch_panic(|| state.do_idle_work()).unwrap_or(true)
                    }
                    Err(RecvTimeoutError::Timeout) => {
                        let start = Instant::now();
                        catch_panic(|| state.poll());
                        poll_interval = MIN_POLL_INTERVAL.max(POLL_COST_RATIO * start.elapsed());
                        true
                    }
                };
                wait = if is_busy { Duration::ZERO } else { poll_interval };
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

/// Gives `None` after a panic, which the panic hook has logged, so that it costs one job alone.
pub(super) fn catch_panic<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

pub(super) fn bug() -> Error {
    Error { message: "fxlab has met a bug of its own; its log says how to report it".into(), ..Error::internal_error() }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl State for Vec<u32> {
        fn do_idle_work(&mut self) -> bool {
            false
        }

        fn poll(&mut self) {}
    }

    #[tokio::test]
    async fn a_panic_costs_one_request() {
        let worker = Worker::start(|_| vec![1]);
        let (broken, next) = (worker.ask(|list| list[5]), worker.ask(|list| list[0]));
        assert_eq!((broken.await, next.await), (Err(bug()), Ok(1)));
    }
}
