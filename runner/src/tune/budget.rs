//! How the runs are shared out between the rounds of a search and the checks after it.

/// Each round builds on what the last has learnt, while a larger round keeps more cores busy. A budget of 200
/// gets at least 11 rounds, and one of 2,000 at least 14, so most of a larger budget goes into the size of a round.
const MIN_ROUNDS: f64 = 6.0;
const ROUNDS_PER_DOUBLING: f64 = 0.7;
/// A round needs room for the point that it starts from, and for a move.
const MIN_ROUND: usize = 2;
/// Beyond so many candidates for each parameter, a round learns no more.
const MAX_RUNS_PER_AXIS: usize = 8;
/// Taking some changes back calls for more checks. One run in so many may be kept for those.
const RUNS_PER_RECHECK: usize = 12;
/// Under a time limit, checks get at most one part in so many. The rest is better spent on the search.
const TIME_SHARE_OF_CHECKS: usize = 3;

pub(super) struct Budget {
    pub(super) spent: usize,
    pub(super) left: usize,
    /// It is given under a time limit. That already makes the result depend on the machine, so then a round has a
    /// candidate for each thread at least.
    pub(super) threads_if_timed: Option<usize>,
}

impl Budget {
    pub(super) fn round_size(&self, axes: usize) -> usize {
        let total = self.total().max(2) as f64;
        let size = (total / (MIN_ROUNDS + ROUNDS_PER_DOUBLING * total.log2())) as usize;
        // A power of two is most likely to divide evenly among cores and machines.
        let size = 1 << size.min(MAX_RUNS_PER_AXIS * axes).max(MIN_ROUND).ilog2();
        self.threads_if_timed.unwrap_or(1).max(size)
    }

    /// The runs that the search may still take, if its result has so many changes to check.
    pub(super) fn left_for_search(&self, changes: usize) -> usize {
        let checks = changes + changes.min(self.total() / RUNS_PER_RECHECK);
        let most = self.threads_if_timed.map_or(checks, |_| self.total() / TIME_SHARE_OF_CHECKS);
        self.left.saturating_sub(checks.min(most))
    }

    fn total(&self) -> usize {
        self.spent + self.left
    }
}
