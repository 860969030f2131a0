//! How far some work has got, for another thread to show.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Default)]
pub struct Progress {
    done: AtomicU64,
    total: AtomicU64,
}

impl Progress {
    pub fn expect(&self, amount: u64) {
        self.total.fetch_add(amount, Relaxed);
    }

    pub fn advance(&self, amount: u64) {
        self.done.fetch_add(amount, Relaxed);
    }

    /// Keeps room for work that will announce itself only after `first`, so that a bar does not jump back.
    pub fn with_more_to_come<T>(&self, amount: u64, first: impl FnOnce() -> T) -> T {
        self.expect(amount);
        let result = first();
        self.total.fetch_sub(amount, Relaxed);
        result
    }

    /// Returns the amount that is done, and the total.
    pub fn read(&self) -> (u64, u64) {
        (self.done.load(Relaxed), self.total.load(Relaxed))
    }
}
