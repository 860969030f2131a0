//! A CM's bucket: seven 16-bit checks, the two most recent rows in one byte, and seven rows of seven bytes.

use crate::languages::fx::hash_table::Line;
use crate::languages::fx::simd;

pub(super) const ROWS: usize = 7;
const RECENT: usize = 2 * ROWS;
pub(super) const FIRST_ROW: usize = RECENT + 1;

/// The share of its rows that have seen a bit.
pub(super) fn fill(bucket: &Line) -> f32 {
    bucket[FIRST_ROW..].iter().step_by(ROWS).filter(|&&state| state != 0).count() as f32 / ROWS as f32
}

/// A bit for each row that has the check.
#[inline(always)]
fn rows_with(bucket: &Line, check: u16) -> u32 {
    simd::matches(bucket.as_chunks().0[0], check) & ((1 << ROWS) - 1)
}

/// The offset of the first row with this check, or else of the last row.
#[inline(always)]
pub(super) fn likely_row(bucket: &Line, check: u16) -> usize {
    FIRST_ROW + ROWS * (rows_with(bucket, check) | 1 << (ROWS - 1)).trailing_zeros() as usize
}

/// The offset of the row with this check, which takes the place of the least used if it is new.
#[inline(always)]
pub(super) fn row(bucket: &mut Line, check: u16) -> usize {
    let recent = bucket[RECENT];
    let (last, before_last) = (usize::from(recent & 15), usize::from(recent >> 4));
    if bucket.as_chunks().0[last] == check.to_le_bytes() {
        return FIRST_ROW + ROWS * last;
    }
    let matches = rows_with(bucket, check);
    let row = if matches != 0 {
        bucket[RECENT] = recent << 4 | matches.trailing_zeros() as u8;
        matches.trailing_zeros() as usize
    } else {
        let is_protected = |row: usize| (1 << last | 1 << before_last) >> row & 1;
        let rank = |row: usize| is_protected(row) << 11 | usize::from(bucket[FIRST_ROW + ROWS * row]) << 3 | row;
        let row = (1..ROWS).map(rank).fold(rank(0), usize::min) & 7;
        bucket[FIRST_ROW + ROWS * row..][..ROWS].fill(0);
        bucket[2 * row..][..2].copy_from_slice(&check.to_le_bytes());
        bucket[RECENT] = 0xf0 | row as u8;
        row
    };
    FIRST_ROW + ROWS * row
}
