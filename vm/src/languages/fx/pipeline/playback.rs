//! What stands in for the components that run ahead, within a follower.

use std::ops::Range;
use std::sync::Arc;

use super::Kinds;
use super::bank::{self, Output};
use super::chunk::{Chunk, Drive};
use crate::languages::fx::components::{InputSet, LANE_INPUTS, UNSEEN, has_seen};
use crate::languages::fx::spec::Kind;
use crate::languages::fx::{Component, Plan, simd};

/// A row comes from another core's cache or from memory, so it is asked for so many steps early.
const STEPS_AHEAD: u16 = 2;
const CELLS_PER_LINE: usize = 32;

/// A chunk with the output of every bank for it.
#[derive(Clone, Default)]
pub(in crate::languages::fx) struct Delivery {
    pub(in crate::languages::fx) chunk: Arc<Chunk>,
    pub(super) outputs: Vec<Arc<Output>>,
}

#[derive(Default)]
pub(in crate::languages::fx) struct Playback {
    kinds: Kinds,
    /// By kind, and then by index.
    taps: [Vec<Tap>; Kind::ALL.len()],
    delivery: Delivery,
    step: u16,
    /// The drive that the script should make next.
    next: usize,
    /// The kinds whose drives have differed from the scout's.
    blamed: Kinds,
}

/// Where one component's outputs come from.
struct Tap {
    bank: usize,
    cells: Range<usize>,
    lanes: usize,
    /// For a CM, its drives since the last byte. For a DHS, those since the chunk began.
    drives: usize,
    /// For a DHS, its drives before the chunk began.
    earlier_drives: usize,
    /// For a CM: how many lanes have a context for this byte, and a bit for each that is muted.
    live: usize,
    muted: u64,
    /// For the first of a batch: what the whole batch copies. It is empty until that is known.
    segments: Vec<Segment>,
}

struct Segment {
    /// `None` for a muted lane of a CM.
    bank: Option<usize>,
    cells: Range<usize>,
}

impl Playback {
    /// `locate` gives a component's bank, and its first column there.
    pub(super) fn new<'a>(
        plan: &'a Plan,
        kinds: Kinds,
        mut locate: impl FnMut(&'a Component) -> (usize, usize),
    ) -> Self {
        let mut playback = Self { kinds, ..Self::default() };
        for component in plan.components.iter().filter(|component| kinds.contains(component.kind)) {
            let ((bank, column), lanes) = (locate(component), component.lanes() as usize);
            let cells = column..column + bank::width(component).unwrap_or(0);
            let (drives, earlier_drives, live, muted, segments) = Default::default();
            let tap = Tap { bank, cells, lanes, drives, earlier_drives, live, muted, segments };
            playback.taps[component.kind as usize].push(tap);
        }
        playback
    }

    pub(in crate::languages::fx) fn kinds(&self) -> Kinds {
        self.kinds
    }

    /// The kinds that have got out of step. If there are none, a fault of the follower is the model's own.
    pub(in crate::languages::fx) fn blamed(&self) -> Kinds {
        self.blamed
    }

    /// Makes lanes of a CM give what skipped ones give. They keep their place in its table, though.
    pub(in crate::languages::fx) fn mute(&mut self, map: usize, lanes: u64) {
        self.taps[Kind::Cm as usize][map].muted |= lanes;
    }

    /// Goes on to another chunk. With an empty one, it lets go of the banks' memory and expects no drive.
    pub(in crate::languages::fx) fn load(&mut self, delivery: Delivery) {
        (self.delivery, self.step, self.next) = (delivery, 0, 0);
        for tap in &mut self.taps[Kind::Dhs as usize] {
            tap.earlier_drives += std::mem::take(&mut tap.drives);
        }
    }

    /// The lane that the next `vmx` on a CM or a DHS goes to.
    pub(in crate::languages::fx) fn next_lane(&self, kind: Kind, index: usize) -> Option<usize> {
        let tap = self.taps[kind as usize].get(index)?;
        (tap.earlier_drives + tap.drives).checked_rem(tap.lanes)
    }

    /// `vmx`. `None` if the scout has not made just this call here, and then nothing but the blame has changed.
    #[inline(always)]
    pub(in crate::languages::fx) fn check(
        &mut self,
        kind: Kind,
        is_second: bool,
        index: i32,
        value: i32,
    ) -> Option<i32> {
        let drive = Drive::new(self.step, kind, is_second, index as u8, value);
        let is_expected = self.delivery.chunk.drives.get(self.next) == Some(&drive);
        let Some(tap) = self.taps[kind as usize].get_mut(index as u32 as usize).filter(|_| is_expected) else {
            return self.blame(kind);
        };
        self.next += 1;
        match kind {
            Kind::Cm => tap.drives += 1,
            Kind::Dhs => {
                tap.drives += 1;
                return Some(self.delivery.outputs[tap.bank].results[tap.drives - 1].into());
            }
            _ => {}
        }
        Some(0)
    }

    /// `vmx` on a CM within `bitupdate`.
    #[inline(always)]
    pub(in crate::languages::fx) fn hits(&mut self, index: i32) -> Option<i32> {
        let Some(tap) = self.taps[Kind::Cm as usize].get(index as u32 as usize) else { return self.blame(Kind::Cm) };
        let lanes = self.delivery.outputs[tap.bank].row(self.step)[tap.cells.clone()].as_chunks::<LANE_INPUTS>().0;
        let is_hit = |(lane, inputs): (usize, _)| i32::from(has_seen(inputs) & (tap.muted >> lane & 1 == 0));
        Some(lanes[..tap.live].iter().enumerate().map(is_hit).sum())
    }

    #[cold]
    fn blame<T>(&mut self, kind: Kind) -> Option<T> {
        self.blamed = self.blamed.with(kind);
        None
    }

    /// The scout's drives for this step that the script has not made.
    fn missing(&self) -> impl Iterator<Item = &Drive> {
        self.delivery.chunk.drives[self.next..].iter().take_while(|drive| drive.step() == usize::from(self.step))
    }

    /// `None` if the script has left out a drive.
    #[inline(always)]
    pub(in crate::languages::fx) fn end_step(&mut self) -> Option<()> {
        let missing = self.missing().next().copied();
        if let Some(drive) = missing {
            return self.blame(*Kind::ALL.iter().find(|&&kind| drive.is_of(kind))?);
        }
        self.step += 1;
        Some(())
    }

    /// Appends what a batch of components has given for this step.
    #[inline(always)]
    pub(in crate::languages::fx) fn feed(&mut self, kind: Kind, batch: Range<usize>, set: &mut InputSet) {
        let taps = &mut self.taps[kind as usize];
        if taps[batch.start].segments.is_empty() {
            taps[batch.start].segments = segments(kind, &taps[batch.clone()]);
        }
        for segment in &taps[batch.start].segments {
            let Some(bank) = segment.bank else {
                set.append(LANE_INPUTS).copy_from_slice(&UNSEEN);
                continue;
            };
            let output = &self.delivery.outputs[bank];
            set.append(segment.cells.len()).copy_from_slice(&output.row(self.step)[segment.cells.clone()]);
            let (later, mut cell) = (output.start_of(self.step + STEPS_AHEAD), segment.cells.start);
            while cell < segment.cells.end {
                simd::prefetch(output.row(0), later + cell);
                cell += CELLS_PER_LINE;
            }
        }
    }

    /// Fills the slots of a batch of DHSs.
    #[inline(always)]
    pub(in crate::languages::fx) fn fill(&self, batch: Range<usize>, mut slots: &mut [i32]) {
        for tap in &self.taps[Kind::Dhs as usize][batch] {
            let row = &self.delivery.outputs[tap.bank].row(self.step)[tap.cells.clone()];
            slots.iter_mut().zip(row).for_each(|(slot, &p)| *slot = p.into());
            slots = &mut slots[row.len()..];
        }
    }

    /// The lanes of a CM that have got a context are live for the next byte, and the others give no inputs.
    /// `None` if the script has left out a drive.
    pub(in crate::languages::fx) fn start_byte(&mut self) -> Option<()> {
        if self.missing().any(|drive| drive.is_of(Kind::Cm)) {
            return self.blame(Kind::Cm);
        }
        let (taps, mut has_changed) = (&mut self.taps[Kind::Cm as usize], false);
        for tap in &mut *taps {
            has_changed |= tap.live != tap.drives;
            tap.live = std::mem::take(&mut tap.drives);
        }
        if has_changed {
            taps.iter_mut().for_each(|tap| tap.segments.clear());
        }
        Some(())
    }
}

/// Joins neighbours, so that a bank usually takes one copy.
#[inline(never)]
fn segments(kind: Kind, taps: &[Tap]) -> Vec<Segment> {
    let mut segments = Vec::<Segment>::new();
    let mut add = |bank: Option<usize>, cells: Range<usize>| match segments.last_mut() {
        Some(last) if bank.is_some() && (last.bank, last.cells.end) == (bank, cells.start) => {
            last.cells.end = cells.end
        }
        _ => segments.push(Segment { bank, cells }),
    };
    for tap in taps {
        if kind != Kind::Cm {
            add(Some(tap.bank), tap.cells.clone());
        }
        for (lane, first) in tap.cells.clone().step_by(LANE_INPUTS).take(tap.live).enumerate() {
            add((tap.muted >> lane & 1 == 0).then_some(tap.bank), first..first + LANE_INPUTS);
        }
    }
    segments
}
