//! What each byte of a stream has cost. It is kept on disk, so memory does not grow with the sample.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use anyhow::{Context, Result};
use vm::fx::Observer;

/// A byte costs 96 bits at most, so its cost in these units fits a `u16`.
pub(super) const UNITS_PER_BIT: u64 = 512;
/// Costs are added up in units this much finer, as a sure bit costs less than one unit.
const FINE: u64 = 1 << 15;
/// A prediction is the chance of a 1 bit, out of this.
const CERTAIN: usize = 4096;
/// A byte, and its cost in two more.
type Record = [u8; 3];
const RECORDS_AT_ONCE: usize = 1 << 14;
const NO_SCRATCH_FILE: &str = "cannot keep the report's costs in a temporary file";

pub struct Recorder {
    prices: Prices,
    /// The bits of the byte so far, after a leading 1.
    partial: u32,
    /// Rounding carries over to the next byte, so that the sum over any span is right.
    unwritten: u64,
    slots: Vec<SlotCost>,
    file: BufWriter<File>,
    /// An observer cannot fail, so an error waits here.
    written: io::Result<()>,
}

#[derive(Clone, Copy, Default)]
struct SlotCost {
    sum: u64,
    is_no_prediction: bool,
}

/// By the chance that was given to the bit that came.
struct Prices(Box<[u32; CERTAIN]>);

impl Prices {
    fn new() -> Self {
        let bits = |chance: usize| (CERTAIN as f64 / chance.max(1) as f64).log2();
        Self(Box::new(std::array::from_fn(|chance| (bits(chance) * (UNITS_PER_BIT * FINE) as f64).round() as u32)))
    }

    fn of(&self, y: i32, prediction: i32) -> u64 {
        // The coder takes a prediction of 0 for 1.
        let of_one = prediction.clamp(1, CERTAIN as i32 - 1) as usize;
        self.0[if y == 0 { CERTAIN - of_one } else { of_one }].into()
    }
}

impl Recorder {
    pub fn new() -> Result<Self> {
        let file = tempfile::tempfile().context(NO_SCRATCH_FILE)?;
        let file = BufWriter::with_capacity(RECORDS_AT_ONCE * size_of::<Record>(), file);
        Ok(Self { prices: Prices::new(), partial: 1, unwritten: 0, slots: Vec::new(), file, written: Ok(()) })
    }

    pub fn finish(self) -> Result<Trace> {
        let file = self.written.and_then(|()| Ok(self.file.into_inner()?)).context(NO_SCRATCH_FILE)?;
        let bits = |it: &SlotCost| (!it.is_no_prediction).then(|| it.sum as f64 / (UNITS_PER_BIT * FINE) as f64);
        Ok(Trace { file, slot_bits: self.slots.iter().map(bits).collect() })
    }

    fn end_byte(&mut self) {
        let [low, high] = ((self.unwritten / FINE) as u16).to_le_bytes();
        if self.written.is_ok() {
            self.written = self.file.write_all(&[self.partial as u8, low, high]);
        }
        (self.partial, self.unwritten) = (1, self.unwritten % FINE);
    }
}

impl Observer for Recorder {
    #[inline]
    fn observe(&mut self, y: i32, prediction: i32, slots: &[i32]) {
        self.slots.resize(slots.len(), SlotCost::default());
        for (cost, &value) in self.slots.iter_mut().zip(slots) {
            cost.sum += self.prices.of(y, value);
            cost.is_no_prediction |= !(0..CERTAIN as i32).contains(&value);
        }
        self.unwritten += self.prices.of(y, prediction);
        self.partial = self.partial << 1 | y as u32;
        if self.partial >= 256 {
            self.end_byte();
        }
    }
}

pub struct Trace {
    file: File,
    /// What the stream would cost with each slot as the output. `None` if a value was no prediction.
    pub(super) slot_bits: Vec<Option<f64>>,
}

impl Trace {
    fn read(&self, range: Range<usize>) -> Result<Vec<Record>> {
        let (mut file, mut records) = (&self.file, vec![Record::default(); range.len()]);
        file.seek(SeekFrom::Start(range.start as u64 * size_of::<Record>() as u64))
            .and_then(|_| file.read_exact(records.as_flattened_mut()))
            .context(NO_SCRATCH_FILE)?;
        Ok(records)
    }

    /// Both must be `length` bytes long.
    pub(super) fn has_bytes_of(&self, other: &Self, length: usize) -> Result<bool> {
        for range in batches(0..length) {
            if self.read(range.clone())?.iter().zip(other.read(range)?).any(|(a, b)| a[0] != b[0]) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Something of the model's and of its rival's. With no rival, the second is 0.
pub(super) type Pair<T> = [T; 2];

/// The traces of one stream.
#[derive(Clone, Copy)]
pub(super) struct Traces<'a> {
    pub(super) own: &'a Trace,
    pub(super) rival: Option<&'a Trace>,
    pub(super) length: usize,
}

impl Traces<'_> {
    /// Gives each byte's offset, value and costs.
    pub(super) fn visit(self, range: Range<usize>, mut visit: impl FnMut(usize, u8, Pair<u16>)) -> Result<()> {
        let cost = |&[_, low, high]: &Record| u16::from_le_bytes([low, high]);
        for range in batches(range) {
            let rival = self.rival.map_or(Ok(Vec::new()), |trace| trace.read(range.clone()))?;
            for (at, own) in self.own.read(range.clone())?.iter().enumerate() {
                visit(range.start + at, own[0], [cost(own), rival.get(at).map_or(0, cost)]);
            }
        }
        Ok(())
    }

    /// In bits.
    pub(super) fn cost_of(self, range: Range<usize>) -> Result<Pair<f64>> {
        let mut sums = [0; 2];
        self.visit(range, |_, _, costs| add(&mut sums, costs))?;
        Ok(sums.map(|sum| sum as f64 / UNITS_PER_BIT as f64))
    }
}

pub(super) fn add(sums: &mut Pair<u64>, [own, rival]: Pair<u16>) {
    *sums = [sums[0] + u64::from(own), sums[1] + u64::from(rival)];
}

fn batches(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(RECORDS_AT_ONCE).map(move |start| start..range.end.min(start + RECORDS_AT_ONCE))
}
