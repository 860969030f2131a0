//! fxv's binary arithmetic coder.

#[derive(Clone, Copy)]
pub(super) struct Interval {
    low: u32,
    high: u32,
}

impl Default for Interval {
    fn default() -> Self {
        Self { low: 0, high: u32::MAX }
    }
}

impl Interval {
    /// The last value that stands for a 1 bit, which has probability `p` out of 4096.
    #[inline]
    pub(super) fn middle(&self, p: i32) -> u32 {
        self.low + ((u64::from(self.high - self.low) * u64::from(p.max(1) as u32)) >> 12) as u32
    }

    /// Keeps the part that stands for `y`, and hands over each leading byte that is then settled.
    #[inline]
    pub(super) fn narrow(&mut self, middle: u32, y: i32, mut settle: impl FnMut(u8)) {
        let is_one = y != 0;
        self.high = std::hint::select_unpredictable(is_one, middle, self.high);
        self.low = std::hint::select_unpredictable(is_one, self.low, middle.wrapping_add(1));
        while (self.low ^ self.high) >> 24 == 0 {
            settle((self.low >> 24) as u8);
            self.low <<= 8;
            self.high = self.high << 8 | 0xff;
        }
    }

    pub(super) fn last_bytes(&self) -> [u8; 4] {
        self.low.to_be_bytes()
    }
}
