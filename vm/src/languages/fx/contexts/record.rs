//! `record`: guesses a fixed record length from the gaps between equal bytes.

use super::ContextView;

/// Not a power of two less one, so positions alias in an odd way. fxv has it so.
const HISTORY_MASK: i32 = 0x6ffff;

pub(in crate::languages::fx) struct Record {
    position: i32,
    /// By byte value, its last four positions, latest first.
    seen_at: [[i32; 4]; 256],
    length: i32,
    candidates: [i32; 2],
    votes: [i32; 2],
    history: Vec<u8>,
}

impl Record {
    pub(super) fn new() -> Self {
        let history = vec![0; HISTORY_MASK as usize + 1];
        Self { position: 0, seen_at: [[0; 4]; 256], length: 2, candidates: [0; 2], votes: [0; 2], history }
    }

    /// fxv forgets the positions of byte 0 only.
    pub(super) fn reset(&mut self) {
        *self = Self { seen_at: self.seen_at, ..Self::new() };
        self.seen_at[0] = [0; 4];
    }

    pub(super) fn view(&self) -> ContextView {
        ContextView::Record {
            length: self.length,
            candidates: [0, 1].map(|nth| (self.candidates[nth], self.votes[nth])),
        }
    }

    pub(super) fn feed(&mut self, byte: u8) -> i32 {
        self.history[(self.position & HISTORY_MASK) as usize] = byte;
        self.position = self.position.wrapping_add(1);
        let [p1, p2, p3, p4] = self.seen_at[usize::from(byte)];
        let since = self.position.wrapping_sub(p1);
        let gap = since.min(65535);
        let recurs =
            |times: i32| self.history[(self.position.wrapping_sub(times * gap + 1) & HISTORY_MASK) as usize] == byte;
        let is_sighting = gap > 1
            && gap == p1.wrapping_sub(p2)
            && gap == p2.wrapping_sub(p3)
            && (gap > 32 || gap == p3.wrapping_sub(p4))
            && (gap > 10 || (recurs(5) && recurs(6)));
        if is_sighting {
            self.vote(gap);
        }
        self.count_votes(0);
        self.count_votes(1);
        self.seen_at[usize::from(byte)] = [self.position, p1, p2, p3];
        self.length.min(65535).wrapping_add(since.min(255).wrapping_mul(65536))
    }

    fn vote(&mut self, gap: i32) {
        if let Some(known) = self.candidates.iter().position(|&length| length == gap) {
            self.votes[known] += 1;
        } else {
            let weaker = usize::from(self.votes[0] > self.votes[1]);
            (self.candidates[weaker], self.votes[weaker]) = (gap, 1);
        }
    }

    fn count_votes(&mut self, which: usize) {
        let candidate = self.candidates[which];
        if self.votes[which] <= (12 - candidate.checked_ilog2().unwrap_or(0) as i32).max(0) {
            return;
        }
        if candidate == 2 * self.length && self.length > 32 {
            self.votes = self.votes.map(|votes| votes / 2);
            return;
        }
        self.votes[which] = if candidate == self.length { self.votes[which] >> 2 } else { 0 };
        self.length = candidate;
        if 16 * candidate > self.candidates[1 - which] {
            self.votes[1 - which] = 0;
        }
    }
}
