//! The data of the heat maps: excerpts of a stream byte by byte, and its pictures.

use std::collections::BTreeSet;
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Serialize, Serializer};

use super::curve::Curve;
use super::traces::{self, Pair, Traces};
use crate::Result;

/// Excerpts are made of whole pages.
const PAGE_BYTES: usize = 4096;
/// So much of a span is quoted in its list.
const QUOTED_BYTES: usize = 64;
/// Every browser can make a canvas of this size.
const LONGEST_SIDE: usize = 4096;

/// Values with their costs.
#[derive(Serialize)]
struct Cells {
    values: Binary,
    /// A little-endian `u16` for each value: the model's, and the baseline's if there is one.
    costs: Vec<Binary>,
}

#[derive(Clone, Default)]
struct Binary(Vec<u8>);

impl Serialize for Binary {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&BASE64_STANDARD.encode(&self.0))
    }
}

impl Cells {
    fn new(traces: Traces) -> Self {
        Self { values: Binary::default(), costs: vec![Binary::default(); 1 + usize::from(traces.baseline.is_some())] }
    }

    fn push(&mut self, value: u8, costs: Pair<u16>) {
        self.values.0.push(value);
        self.costs.iter_mut().zip(costs).for_each(|(list, cost)| list.0.extend(cost.to_le_bytes()));
    }
}

#[derive(Serialize)]
pub(super) struct Excerpt {
    start: usize,
    cells: Cells,
}

impl Excerpt {
    /// The whole stream if it fits the `budget` of bytes. Else the starts of the curve's spans, and
    /// evenly spaced pages.
    pub(super) fn choose(traces: Traces, curve: &Curve, budget: usize) -> Result<Vec<Self>> {
        let count = traces.length.div_ceil(PAGE_BYTES);
        let mut pages = BTreeSet::new();
        if traces.length > budget {
            pages.extend(
                curve.spans().flat_map(|it| [it.start / PAGE_BYTES, (it.start + QUOTED_BYTES - 1) / PAGE_BYTES]),
            );
        }
        let spare = budget.div_ceil(PAGE_BYTES).saturating_sub(pages.len()).max(1);
        pages.extend((0..spare).map(|nth| nth * count / spare));
        let pages = Vec::from_iter(pages.into_iter().filter(|&page| page < count));
        let read = |run: &[usize]| {
            Self::read(traces, run[0] * PAGE_BYTES..traces.length.min((run[0] + run.len()) * PAGE_BYTES))
        };
        pages.chunk_by(|a, b| a + 1 == *b).map(read).collect()
    }

    fn read(traces: Traces, range: Range<usize>) -> Result<Self> {
        let (start, mut cells) = (range.start, Cells::new(traces));
        traces.visit(range, |_, byte, costs| cells.push(byte, costs))?;
        Ok(Self { start, cells })
    }
}

/// A part of a stream that is made of rows.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Frame {
    start: usize,
    pub(super) width: usize,
    height: usize,
}

impl Frame {
    /// By custom, the `info` of a picture's block is the bytes in a row.
    pub(super) fn of(range: Range<usize>, info: i32) -> Option<Self> {
        let width = usize::try_from(info).ok().filter(|&width| width >= 2)?;
        Some(Self { start: range.start, width, height: range.len() / width }).filter(|it| it.height >= 2)
    }

    pub(super) fn area(self) -> usize {
        self.width * self.height
    }
}

#[derive(Serialize)]
pub(super) struct Picture {
    #[serde(flatten)]
    frame: Frame,
    /// A cell is the mean of a square of bytes with this side.
    scale: usize,
    cells: Cells,
}

impl Picture {
    /// Scales the picture down until it has no more cells than the `budget`.
    pub(super) fn draw(traces: Traces, frame: Frame, budget: usize) -> Result<Self> {
        let Frame { start, width, height } = frame;
        let mut scale = width.max(height).div_ceil(LONGEST_SIDE);
        while width.div_ceil(scale) * height.div_ceil(scale) > budget.max(1) {
            scale += 1;
        }
        let mut cells = Cells::new(traces);
        for top in (0..height).step_by(scale) {
            let band = start + top * width..start + height.min(top + scale) * width;
            let mut row = vec![Mean::default(); width.div_ceil(scale)];
            traces.visit(band, |offset, byte, costs| row[(offset - start) % width / scale].add(byte, costs))?;
            row.iter().for_each(|it| cells.push(it.of(it.value) as u8, it.costs.map(|sum| it.of(sum) as u16)));
        }
        Ok(Self { frame, scale, cells })
    }
}

#[derive(Clone, Default)]
struct Mean {
    count: u64,
    value: u64,
    costs: Pair<u64>,
}

impl Mean {
    fn add(&mut self, byte: u8, costs: Pair<u16>) {
        self.count += 1;
        self.value += u64::from(byte);
        traces::add(&mut self.costs, costs);
    }

    fn of(&self, sum: u64) -> u64 {
        (sum + self.count / 2) / self.count
    }
}
