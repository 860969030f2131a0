//! The fixed functions that components share, as tables.

use std::sync::LazyLock;

pub(super) struct Curves {
    squash: [i16; 4096],
    pub(super) stretch: [i16; 4096],
    recip: [i16; 1024],
    pub(super) ilog: [u8; 256],
}

pub(super) static CURVES: LazyLock<Curves> = LazyLock::new(|| {
    let squash = std::array::from_fn(|n| {
        let x = n as f64 - 2047.0;
        (4096.0 / (1.0 + (-x / 256.0).exp())).round().clamp(1.0, 4095.0) as i16
    });
    let mut stretch = std::array::from_fn(|p| {
        let p = p.max(1) as f64;
        (256.0 * (p / (4096.0 - p)).ln()).round().clamp(-2047.0, 2047.0) as i16
    });
    // fxv's table differs from the exact values here.
    (stretch[2046], stretch[2050], stretch[2054]) = (0, 0, 1);
    let recip = std::array::from_fn(|n| if n == 1023 { 1 } else { (4096 / (n + 2)) as i16 });
    let (mut ilog, mut sum) = ([0; 256], 14_155_776u32);
    for (k, entry) in (0..).zip(&mut ilog).skip(1) {
        sum += 774_541_002 / (2 * k + 1);
        *entry = (sum >> 24) as u8;
    }
    Curves { squash, stretch, recip, ilog }
});

impl Curves {
    /// A probability out of 4096 from its log-odds times 256.
    #[inline]
    pub(super) fn squash(&self, x: i32) -> i32 {
        self.squash[(clamp(x) + 2047) as usize].into()
    }

    /// The inverse of [`Self::squash`], for `p` in `0..4096`.
    #[inline]
    pub(super) fn stretch(&self, p: i32) -> i32 {
        self.stretch[p as usize & 4095].into()
    }

    /// The learning rate of a cell, whose low ten bits count what it has seen.
    #[inline]
    pub(super) fn recip(&self, cell: u32) -> i32 {
        self.recip[cell as usize & 1023].into()
    }
}

#[inline]
pub(super) fn clamp(x: i32) -> i32 {
    x.clamp(-2047, 2047)
}

#[test]
fn the_tables_have_the_sums_of_those_in_fxv() {
    assert_eq!((-2047..=2047).map(|x| CURVES.squash(x)).sum::<i32>(), 8_386_560);
    assert_eq!((0..4096).map(|p| CURVES.stretch(p).abs()).sum::<i32>(), 1_452_968);
    assert_eq!(CURVES.ilog.iter().map(|&entry| i32::from(entry)).sum::<i32>(), 26_821);
}
