//! What each byte of a stream has cost. It is kept on disk, so memory does not grow with the sample.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use vm::fx::{Observer, Prices, UNITS_PER_BIT as PRICE_UNITS_PER_BIT};

use super::Coded;
use crate::disk::Replacement;
use crate::{Error, Result};

/// A byte costs 96 bits at most, so its cost in these units fits a `u16`.
pub(crate) const UNITS_PER_BIT: u64 = 512;
/// Prices are finer, as a sure bit costs less than one of those units.
const PRICE_UNITS_PER_UNIT: u64 = PRICE_UNITS_PER_BIT / UNITS_PER_BIT;
/// On disk, a record is the byte and then its cost, low byte first.
const RECORD_BYTES: usize = 3;
const RECORDS_PER_BATCH: usize = 1 << 14;

pub(crate) struct Record {
    pub(crate) byte: u8,
    pub(crate) cost: u16,
}

pub(super) struct Recorder {
    prices: &'static Prices,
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

impl Recorder {
    pub(super) fn new() -> Result<Self> {
        let file = tempfile::tempfile().map_err(Error::TemporaryFile)?;
        let file = BufWriter::with_capacity(RECORDS_PER_BATCH * RECORD_BYTES, file);
        Ok(Self { prices: vm::fx::prices(), partial: 1, unwritten: 0, slots: Vec::new(), file, written: Ok(()) })
    }

    pub(super) fn finish(self) -> Result<Trace> {
        let file = self.written.and_then(|()| Ok(self.file.into_inner()?)).map_err(Error::TemporaryFile)?;
        let bits = |cost: &SlotCost| (!cost.is_no_prediction).then(|| cost.sum as f64 / PRICE_UNITS_PER_BIT as f64);
        Ok(Trace { file, slot_bits: self.slots.iter().map(bits).collect() })
    }

    fn end_byte(&mut self) {
        let [low, high] = ((self.unwritten / PRICE_UNITS_PER_UNIT) as u16).to_le_bytes();
        if self.written.is_ok() {
            self.written = self.file.write_all(&[self.partial as u8, low, high]);
        }
        (self.partial, self.unwritten) = (1, self.unwritten % PRICE_UNITS_PER_UNIT);
    }
}

impl Observer for Recorder {
    #[inline]
    fn observe(&mut self, y: i32, prediction: i32, slots: &[i32]) {
        self.slots.resize(slots.len(), SlotCost::default());
        for (cost, &value) in self.slots.iter_mut().zip(slots) {
            cost.sum += self.prices.of(y, value);
            cost.is_no_prediction |= !(0..4096).contains(&value);
        }
        self.unwritten += self.prices.of(y, prediction);
        self.partial = self.partial << 1 | y as u32;
        if self.partial >= 256 {
            self.end_byte();
        }
    }
}

#[derive(Debug)]
pub(crate) struct Trace {
    file: File,
    /// What the stream would cost with each slot as the output. `None` if a value was no prediction.
    pub(crate) slot_bits: Vec<Option<f64>>,
}

impl Trace {
    pub(crate) fn read(&self, range: Range<usize>) -> Result<Vec<Record>> {
        let (mut file, mut records) = (&self.file, vec![[0; RECORD_BYTES]; range.len()]);
        file.seek(SeekFrom::Start(range.start as u64 * RECORD_BYTES as u64))
            .and_then(|_| file.read_exact(records.as_flattened_mut()))
            .map_err(Error::TemporaryFile)?;
        Ok(records.into_iter().map(|[byte, cost @ ..]| Record { byte, cost: u16::from_le_bytes(cost) }).collect())
    }

    /// Both must be `length` bytes long.
    pub(crate) fn has_bytes_of(&self, other: &Self, length: usize) -> Result<bool> {
        for range in batches(0..length) {
            if self.read(range.clone())?.iter().zip(other.read(range)?).any(|(own, theirs)| own.byte != theirs.byte) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Cuts a range into parts that are small enough to read at once.
pub(crate) fn batches(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(RECORDS_PER_BATCH).map(move |start| start..range.end.min(start + RECORDS_PER_BATCH))
}

/// Writes a row for each byte of each stream.
pub(super) fn write_csv(streams: &[Coded], mut file: Replacement) -> Result<()> {
    file.write(b"stream,offset,byte,bits\n")?;
    for Coded { stream, trace, .. } in streams {
        let Some(trace) = trace else { continue };
        for range in batches(0..stream.length() as usize) {
            let mut rows = String::new();
            for (offset, Record { byte, cost }) in range.clone().zip(trace.read(range)?) {
                _ = writeln!(rows, "{},{offset},{byte},{:.3}", stream.number, f64::from(cost) / UNITS_PER_BIT as f64);
            }
            file.write(rows.as_bytes())?;
        }
    }
    file.finish()
}
