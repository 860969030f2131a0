//! How large a job should be for the workers at hand.

use serde::Deserialize;

/// The share of the workers' threads that slots must cover. The rest may be given up for fewer, larger jobs.
const MIN_COVERAGE: f64 = 0.85;
/// The threads that the hash tables of a pass can use, beside one for each version of the model.
const THREADS_FOR_TABLES: usize = 3;

#[derive(Debug, Clone, Copy, Deserialize)]
pub(super) struct Worker {
    pub(super) threads: usize,
    /// In bytes.
    pub(super) memory: u64,
}

/// Equal places for jobs. Each job works through the hash tables for itself, so the fewer there are, the better.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Slots {
    pub(super) count: usize,
    pub(super) threads: usize,
    /// That of the smallest worker that has a slot.
    pub(super) memory: u64,
}

impl Slots {
    pub(super) fn of(workers: &[Worker]) -> Self {
        let with_threads = |threads: usize| {
            let memories = workers.iter().filter(|worker| worker.threads >= threads).map(|worker| worker.memory);
            let count = workers.iter().map(|worker| worker.threads / threads).sum();
            Self { count, threads, memory: memories.min().unwrap_or(0) }
        };
        let (smallest, most) = (with_threads(1), workers.iter().map(|worker| worker.threads).max().unwrap_or(1));
        let covers = |slots: &Self| slots.total_threads() as f64 >= MIN_COVERAGE * smallest.count as f64;
        (1..=most).rev().map(with_threads).find(covers).unwrap_or(smallest)
    }

    pub(super) fn total_threads(self) -> usize {
        self.count * self.threads
    }

    /// The threads for a job with so many versions of the model, which is `share` of the work that starts with it.
    pub(super) fn threads_for(self, versions: usize, share: f64) -> usize {
        // A job that is a little smaller than its slot leaves no room for another anyway.
        let deserved =
            if share * self.count as f64 > 0.5 { self.threads } else { (share * self.total_threads() as f64) as usize };
        deserved.min(versions + THREADS_FOR_TABLES).max(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn slots(threads: &[usize]) -> Slots {
        Slots::of(&Vec::from_iter(threads.iter().map(|&threads| Worker { threads, memory: threads as u64 })))
    }

    #[test]
    fn slots_are_as_large_as_leaves_few_threads_idle() {
        assert_eq!(slots(&[8, 8]), Slots { count: 2, threads: 8, memory: 8 });
        assert_eq!(slots(&[16, 4]), Slots { count: 5, threads: 4, memory: 4 });
        assert_eq!(slots(&[6, 4]), Slots { count: 3, threads: 3, memory: 4 });
        assert_eq!(slots(&[16, 1]), Slots { count: 1, threads: 16, memory: 16 });
    }

    #[test]
    fn a_job_gets_its_share_of_threads_but_no_more_than_it_can_use() {
        let threads = |versions, share| slots(&[8, 8]).threads_for(versions, share);
        assert_eq!([threads(20, 1.0), threads(6, 0.45), threads(1, 1.0)], [8, 8, 4]);
        assert_eq!([threads(1, 0.125), threads(1, 0.01)], [2, 1]);
    }
}
