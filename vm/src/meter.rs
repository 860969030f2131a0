//! Counts a run's steps, and notices cancellation.

use crate::{Cancel, Cause, Limit, Options};

/// Steps between two looks at the cancellation flag.
const FUEL: u64 = 1 << 14;

#[derive(Clone)]
pub(crate) struct Meter {
    /// Steps until [`Self::refuel`] must be called.
    pub(crate) fuel: i64,
    reserve: u64,
    /// What `fuel` and `reserve` were when the count began.
    full: (i64, u64),
    /// The limit that is being counted towards, and its value.
    limit: (Limit, u64),
    pub(crate) cancel: Cancel,
}

impl Meter {
    pub(crate) fn new(limit: Limit, options: &Options) -> Self {
        let mut meter = Self { fuel: 0, reserve: 0, full: (0, 0), limit: (limit, 0), cancel: options.cancel.clone() };
        meter.allow(limit, options.limits.get(limit), 0);
        meter
    }

    /// Starts counting anew, up to `value` plus `extra`.
    #[inline]
    pub(crate) fn allow(&mut self, limit: Limit, value: u64, extra: u64) {
        let steps = value.saturating_add(extra);
        let fuel = steps.min(FUEL);
        (self.full, self.limit) = ((fuel as i64, steps - fuel), (limit, value));
        self.restart();
    }

    /// Starts counting anew, up to what was last allowed.
    #[inline(always)]
    pub(crate) fn restart(&mut self) {
        (self.fuel, self.reserve) = self.full;
    }

    #[inline(always)]
    pub(crate) fn step(&mut self) -> Result<(), Cause> {
        self.spend(1)
    }

    /// For work that is worth several steps, such as copying a long list.
    #[inline(always)]
    pub(crate) fn spend(&mut self, steps: u32) -> Result<(), Cause> {
        self.fuel -= i64::from(steps);
        if self.fuel < 0 { self.refuel() } else { Ok(()) }
    }

    /// Pays for the steps that have made `fuel` negative.
    #[cold]
    pub(crate) fn refuel(&mut self) -> Result<(), Cause> {
        if self.cancel.is_cancelled() {
            return Err(Cause::Cancelled);
        }
        let (limit, value) = self.limit;
        let left = self.reserve.checked_sub(self.fuel.unsigned_abs()).ok_or(Cause::Limit(limit, value))?;
        let fuel = left.min(FUEL);
        (self.fuel, self.reserve) = (fuel as i64, left - fuel);
        Ok(())
    }
}
