//! The steps and the memory that a run may use.

use std::cell::Cell;
use std::rc::Rc;

use crate::meter::Meter;
use crate::{Cause, Limit, Limits, Options};

/// Filling or reading so much memory counts as one step.
const BYTES_PER_STEP: usize = 64;

pub(super) struct Budget {
    pub(super) meter: Meter,
    pub(super) limits: Limits,
    max_bytes: u64,
    in_use: Rc<Cell<u64>>,
}

/// Memory in use. It goes back to the budget when this is dropped.
pub(super) struct Charge {
    bytes: u64,
    in_use: Rc<Cell<u64>>,
}

impl Budget {
    pub(super) fn new(options: &Options) -> Self {
        let (meter, limits) = (Meter::new(Limit::ProgramSteps, options), options.limits);
        Self { meter, limits, max_bytes: limits.bytes(Limit::MemoryMib), in_use: Rc::default() }
    }

    pub(super) fn work(&mut self, bytes: usize) -> Result<(), Cause> {
        self.meter.spend(u32::try_from(bytes / BYTES_PER_STEP).unwrap_or(u32::MAX))
    }

    pub(super) fn has_room_for(&self, bytes: usize) -> Result<(), Cause> {
        let fits = self.in_use.get().saturating_add(bytes as u64) <= self.max_bytes;
        if fits { Ok(()) } else { Err(self.out_of_memory()) }
    }

    pub(super) fn out_of_memory(&self) -> Cause {
        Cause::past(Limit::MemoryMib, &self.limits)
    }

    pub(super) fn charge(&mut self, bytes: usize) -> Result<Charge, Cause> {
        let mut charge = Charge { bytes: 0, in_use: self.in_use.clone() };
        self.raise(&mut charge, bytes)?;
        Ok(charge)
    }

    pub(super) fn raise(&mut self, charge: &mut Charge, bytes: usize) -> Result<(), Cause> {
        self.has_room_for(bytes)?;
        self.work(bytes)?;
        charge.bytes += bytes as u64;
        self.in_use.update(|in_use| in_use + bytes as u64);
        Ok(())
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.in_use.update(|in_use| in_use - self.bytes);
    }
}
