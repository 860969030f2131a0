//! Keeps tuning within its time.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use vm::Cancel;

use crate::error::invalid;
use crate::{Error, Progress, Result};

/// How late a stop can be noticed.
const TICK: Duration = Duration::from_millis(20);

pub(super) struct Clock<'a> {
    start: Instant,
    limit: Option<Duration>,
    /// With a limit, this counts milliseconds.
    progress: &'a Progress,
}

impl<'a> Clock<'a> {
    pub(super) fn start(limit: Option<Duration>, progress: &'a Progress) -> Self {
        limit.iter().for_each(|limit| progress.expect(limit.as_millis() as u64));
        Self { start: Instant::now(), limit, progress }
    }

    pub(super) fn left(&self) -> Duration {
        self.limit.map_or(Duration::MAX, |limit| limit.saturating_sub(self.start.elapsed()))
    }

    /// Does work without which there is no result at all.
    pub(super) fn run_first<T>(&self, interrupt: &Cancel, work: impl FnOnce(&Cancel) -> Result<T>) -> Result<T> {
        match self.run(Duration::ZERO, interrupt, work) {
            Err(Error::Cancelled) if !interrupt.is_cancelled() => {
                Err(invalid!("the time was up before the first run had ended; `--first` makes runs shorter"))
            }
            result => result,
        }
    }

    /// Does the work, and cancels it as soon as `interrupt` is set or no more than `reserve` is left.
    pub(super) fn run<T>(&self, reserve: Duration, interrupt: &Cancel, work: impl FnOnce(&Cancel) -> T) -> T {
        if self.limit.is_none() {
            return work(interrupt);
        }
        let (cancel, (working, ended)) = (&Cancel::default(), mpsc::channel::<()>());
        std::thread::scope(move |scope| {
            let _working = working;
            scope.spawn(move || {
                loop {
                    let (shown, _) = self.progress.read();
                    self.progress.advance((self.start.elapsed().as_millis() as u64).saturating_sub(shown));
                    if interrupt.is_cancelled() || self.left() <= reserve {
                        cancel.cancel();
                    }
                    if ended.recv_timeout(TICK) != Err(RecvTimeoutError::Timeout) {
                        break;
                    }
                }
            });
            work(cancel)
        })
    }
}
