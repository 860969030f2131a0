//! Where a host call that only hands over a value leaves it. Compiled code does that without a call.

/// No index reaches this. Hot code says so with `% PORTS` or `.min(PORTS)`, to be spared a bounds check.
pub(crate) const PORTS: usize = 256;

#[repr(C, align(64))]
pub(crate) struct Ports {
    pub(crate) values: [i32; PORTS],
    /// Set with each value, for the host to clear.
    pub(crate) is_fresh: [bool; PORTS],
    /// The largest value that each takes, read as unsigned.
    pub(crate) max: [u32; PORTS],
    count: usize,
}

impl Default for Ports {
    fn default() -> Self {
        Self { values: [0; PORTS], is_fresh: [false; PORTS], max: [0; PORTS], count: 0 }
    }
}

pub(crate) enum Refusal {
    NoSuchPort,
    /// The port takes no more than this.
    Above(u32),
}

impl Ports {
    pub(crate) fn open(&mut self, first_value: i32, max: u32) {
        (self.values[self.count], self.max[self.count]) = (first_value, max);
        self.count += 1;
    }

    /// `max` of those that are open.
    pub(crate) fn bounds(&self) -> &[u32] {
        &self.max[..self.count]
    }

    #[inline(always)]
    pub(crate) fn value(&self, index: usize) -> i32 {
        self.values[index % PORTS]
    }

    #[inline(always)]
    pub(crate) fn has_fresh(&self) -> bool {
        self.is_fresh.iter().fold(false, |any, &is_fresh| any | is_fresh)
    }

    #[inline]
    pub(crate) fn put(&mut self, index: usize, value: i32) -> Result<(), Refusal> {
        let max = *self.bounds().get(index).ok_or(Refusal::NoSuchPort)?;
        if value as u32 > max {
            return Err(Refusal::Above(max));
        }
        (self.values[index], self.is_fresh[index]) = (value, true);
        Ok(())
    }
}
