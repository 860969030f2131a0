//! The second stage: a few components of one kind, which go through a whole chunk before anything reads them.

use std::ops::Range;

use super::chunk::{Chunk, Drive, Routes};
use super::{Ending, Flow, Kinds, Ring, Stage};
use crate::engine::ports::Ports;
use crate::languages::fx::components::{Bit, Cell, Dhs, GivenContext, InputSet, LANE_INPUTS, Rcm, Trees};
use crate::languages::fx::parts::Parts;
use crate::languages::fx::simd::Kernels;
use crate::languages::fx::spec::Kind;
use crate::languages::fx::{Component, Plan};

/// CMs share a bank up to so many lanes. More would leave too few banks to share out, and fewer make more copies.
const LANES_PER_BANK: u32 = 32;
/// Prefetches go out so many at a time, since a lone one that misses the TLB holds up the work behind it.
const WINDOW: usize = 32;

/// How many outputs a component gives for each bit, if it can run ahead.
pub(super) fn width(component: &Component) -> Option<usize> {
    match component.kind {
        Kind::Cm => Some(LANE_INPUTS * component.lanes() as usize),
        Kind::Dhs => Some(component.lanes() as usize),
        Kind::Scm | Kind::Sm => Some(2),
        Kind::Rcm => Some(1),
        _ => None,
    }
}

/// The memory that each byte of a chunk takes for a component: its outputs, and two copies of its usual drives.
pub(super) fn bytes_per_byte(component: &Component) -> usize {
    let drives = component.lanes() as usize * if matches!(component.kind, Kind::Dhs | Kind::Sm) { 8 } else { 1 };
    width(component).map_or(0, |width| 8 * width * size_of::<i16>() + 2 * drives * size_of::<Drive>())
}

/// What a bank has made of a chunk.
pub(in crate::languages::fx) struct Output {
    /// A row for each step.
    rows: InputSet,
    width: usize,
    /// What each `vmx` on a DHS has returned.
    pub(super) results: Vec<u8>,
}

impl Output {
    /// The cells from the step's row on.
    #[inline(always)]
    pub(super) fn row(&self, step: u16) -> &[i16] {
        &self.rows.cells()[self.start_of(step)..]
    }

    #[inline(always)]
    pub(super) fn start_of(&self, step: u16) -> usize {
        usize::from(step) * self.width
    }
}

pub(super) struct BankPlan<'a> {
    plan: &'a Plan,
    /// They are of one kind, with indexes in a row.
    members: Vec<&'a Component>,
    /// The bank of the base plan that the scout sorts their drives to, and whether this is that one.
    feed: usize,
    is_base: bool,
}

impl<'a> BankPlan<'a> {
    /// For a variation of a component that `banks` have.
    pub(super) fn varied(plan: &'a Plan, component: &'a Component, banks: &[Self]) -> Self {
        let has_it =
            |bank: &Self| bank.kind() == component.kind && bank.indexes().contains(&(component.index as usize));
        let feed = banks.iter().position(has_it).expect("a variation has the components of its base");
        Self { plan, members: vec![component], feed, is_base: false }
    }

    pub(super) fn all(plan: &'a Plan, kinds: Kinds) -> Vec<Self> {
        let mut banks = Vec::<Self>::new();
        for component in plan.components.iter().filter(|component| kinds.contains(component.kind)) {
            match banks.iter_mut().rfind(|bank| bank.kind() == component.kind) {
                Some(bank) if bank.has_room_for(component) => bank.members.push(component),
                _ => banks.push(Self { plan, members: vec![component], feed: banks.len(), is_base: true }),
            }
        }
        banks
    }

    pub(super) fn routes(banks: &[Self]) -> Routes {
        let base = banks.iter().filter(|bank| bank.is_base);
        Routes::new(base.map(|bank| (bank.kind(), bank.indexes())))
    }

    fn has_room_for(&self, component: &Component) -> bool {
        match component.kind {
            Kind::Cm => self.members.iter().chain([&component]).map(|it| it.lanes()).sum::<u32>() <= LANES_PER_BANK,
            Kind::Dhs => false,
            _ => true,
        }
    }

    fn kind(&self) -> Kind {
        self.members[0].kind
    }

    fn indexes(&self) -> Range<usize> {
        let first = self.members[0].index as usize;
        first..first + self.members.len()
    }

    fn width(&self) -> usize {
        self.members.iter().copied().filter_map(width).sum()
    }

    /// Where the outputs of a component of `plan` are in a row, if a member is bound to behave as it does.
    pub(super) fn column_of(&self, plan: &Plan, component: &Component) -> Option<usize> {
        let position = self.members.iter().position(|member| {
            (member.kind, member.index, member.arguments) == (component.kind, component.index, component.arguments)
                && self.plan.bounds_of(member) == plan.bounds_of(component)
        })?;
        Some(self.members[..position].iter().copied().filter_map(width).sum())
    }
}

pub(super) struct Bank<'a> {
    number: usize,
    plan: BankPlan<'a>,
    stream_bytes: u64,
    chunk_bytes: usize,
    measures_fill: bool,
    parts: Parts,
    ports: Box<Ports>,
    bit: Bit,
    /// For a variation's bank, its share of the current chunk's.
    drives: Vec<Drive>,
    has_failed: bool,
    fills: Vec<(Kind, u32, f32)>,
}

impl<'a> Bank<'a> {
    pub(super) fn new(
        number: usize,
        plan: BankPlan<'a>,
        stream_bytes: u64,
        chunk_bytes: usize,
        measures_fill: bool,
    ) -> Self {
        let (parts, ports, bit, drives, has_failed, fills) = Default::default();
        Self { number, plan, stream_bytes, chunk_bytes, measures_fill, parts, ports, bit, drives, has_failed, fills }
    }

    pub(super) fn report(self, ending: &mut Ending) {
        if self.has_failed {
            ending.blamed = ending.blamed.with(self.plan.kind());
        }
        ending.fills.extend(self.fills);
    }

    fn flow(&mut self, outcome: Option<()>) -> Flow {
        self.has_failed = outcome.is_none();
        if self.has_failed { Flow::EndBefore } else { Flow::Continue }
    }

    fn new_output(&self) -> Option<Output> {
        let width = self.plan.width();
        Some(Output {
            rows: InputSet::new(0, (8 * self.chunk_bytes * width).try_into().ok()?).ok()?,
            width,
            results: Vec::new(),
        })
    }

    /// `None` for a drive that the plain loop must deal with, be it a fault or just unusual.
    #[inline(always)]
    fn run(&mut self, chunk: &Chunk, output: &mut Output) -> Option<()> {
        let (kind, indexes) = (self.plan.kind(), self.plan.indexes());
        let mut drives = &chunk.sorted[self.plan.feed][..];
        if !self.plan.is_base {
            self.drives.clear();
            self.drives.extend(drives.iter().filter(|drive| indexes.contains(&drive.index())));
            drives = &self.drives;
        }
        output.rows.cursor = 0;
        output.results.clear();
        let (parts, ports, bit) = (&mut self.parts, &mut *self.ports, &mut self.bit);
        let bytes = &chunk.bytes[..];
        match kind {
            Kind::Cm => {
                // The rare script that gives a context within a byte has no use for whole bytes.
                if drives.iter().any(|drive| drive.step() % 8 != 7) {
                    return None;
                }
                let contexts = drives.iter().map(|drive| GivenContext {
                    byte: drive.step() / 8,
                    map: drive.index() - indexes.start,
                    context: (!drive.is_second()).then_some(drive.value),
                });
                parts.cm.as_mut()?.run_chunk(contexts, bytes, output.rows.append(8 * bytes.len() * output.width))
            }
            Kind::Dhs => {
                let fills_slots = self.plan.members[0].fed_set.is_none();
                run_bits(DhsAhead { dhs: &mut parts.dhs[0], fills_slots }, drives, bytes, bit, output)
            }
            Kind::Scm => run_bits(TreesAhead { all: &mut parts.scm, ports, indexes }, drives, bytes, bit, output),
            Kind::Sm => run_bits(TreesAhead { all: &mut parts.sm, ports, indexes }, drives, bytes, bit, output),
            Kind::Rcm => run_bits(RcmAhead { maps: &mut parts.rcm, first: indexes.start }, drives, bytes, bit, output),
            _ => unreachable!("only kinds with a width run ahead"),
        }
    }
}

impl Stage for Bank<'_> {
    fn start(&mut self) -> Flow {
        (0..self.plan.indexes().end).for_each(|_| self.ports.open(0, u32::MAX));
        let built = Parts::new(self.plan.plan, &self.plan.members, self.stream_bytes).map(|parts| self.parts = parts);
        self.flow(built.ok())
    }

    fn work(&mut self, ring: &Ring, number: usize) -> Flow {
        let (chunk, slot) = (ring.chunk(number).get(), &ring.outputs(number)[self.number]);
        let outcome = slot.recycle().or_else(|| self.new_output()).and_then(|mut output| {
            Kernels::best().apply(
                #[inline(always)]
                || self.run(&chunk, &mut output),
            )?;
            slot.put(output);
            Some(())
        });
        self.flow(outcome)
    }

    fn finish(&mut self) {
        let mut parts = std::mem::take(&mut self.parts);
        for (position, member) in self.plan.members.iter().enumerate().filter(|_| self.measures_fill) {
            self.fills.extend(parts.fill(member.kind, position).map(|fill| (member.kind, member.index, fill)));
        }
    }
}

/// Components that go a bit at a time even when they run ahead.
trait BitFeeder {
    /// Starts loading what [`Self::prefetch`] reads.
    fn prefetch_early(&mut self, _: Drive) {}

    fn prefetch(&mut self, drive: Drive);

    fn drive(&mut self, drive: Drive, bit: &Bit, results: &mut Vec<u8>) -> Option<()>;

    fn feed(&mut self, row: &mut InputSet, bit: &Bit);
}

#[inline(always)]
fn run_bits(
    mut feeder: impl BitFeeder,
    drives: &[Drive],
    bytes: &[u8],
    bit: &mut Bit,
    output: &mut Output,
) -> Option<()> {
    let mut next = 0;
    for step in 0..8 * bytes.len() {
        let (y, bpos) = (i32::from(bytes[step / 8] >> (7 - step % 8) & 1), (step as u32 + 1) % 8);
        if bpos == 0 {
            bit.end_byte(y);
        } else {
            bit.go_on(y, bpos);
        }
        while let Some(&drive) = drives.get(next).filter(|drive| drive.step() == step) {
            if next % WINDOW == 0 {
                let window = |ahead: usize| drives.iter().skip(next + ahead * WINDOW).take(WINDOW);
                window(2).for_each(|&drive| feeder.prefetch_early(drive));
                window(1).for_each(|&drive| feeder.prefetch(drive));
            }
            feeder.drive(drive, bit, &mut output.results)?;
            next += 1;
        }
        feeder.feed(&mut output.rows, bit);
    }
    Some(())
}

struct DhsAhead<'a> {
    dhs: &'a mut Dhs,
    fills_slots: bool,
}

impl BitFeeder for DhsAhead<'_> {
    #[inline(always)]
    fn prefetch_early(&mut self, drive: Drive) {
        if !drive.is_second() {
            self.dhs.prefetch_entry(drive.value);
        }
    }

    #[inline(always)]
    fn prefetch(&mut self, drive: Drive) {
        if !drive.is_second() {
            self.dhs.prefetch_bucket(drive.value);
        }
    }

    #[inline(always)]
    fn drive(&mut self, drive: Drive, bit: &Bit, results: &mut Vec<u8>) -> Option<()> {
        let result =
            if drive.is_second() { self.dhs.advance(drive.value, bit)? } else { self.dhs.find(drive.value, bit) };
        results.push(result as u8);
        Some(())
    }

    #[inline(always)]
    fn feed(&mut self, row: &mut InputSet, bit: &Bit) {
        let lanes = self.dhs.settled();
        if self.fills_slots {
            lanes.in_slot_order().into_iter().for_each(|part| row.extend(part.iter().copied()));
        } else {
            row.extend(lanes.probabilities().map(|p| bit.curves.stretch(p)));
        }
    }
}

struct TreesAhead<'a, C> {
    all: &'a mut [Trees<C>],
    ports: &'a mut Ports,
    indexes: Range<usize>,
}

impl<C: Cell> BitFeeder for TreesAhead<'_, C> {
    // Only huge trees need more than the first forest, and they go without prefetching.
    #[inline(always)]
    fn prefetch_early(&mut self, drive: Drive) {
        self.all[0].prefetch_entry(drive.index(), drive.value);
    }

    #[inline(always)]
    fn prefetch(&mut self, drive: Drive) {
        self.all[0].prefetch_root(drive.index(), drive.value);
    }

    #[inline(always)]
    fn drive(&mut self, drive: Drive, _: &Bit, _: &mut Vec<u8>) -> Option<()> {
        self.ports.put(drive.index(), drive.value).ok()
    }

    #[inline(always)]
    fn feed(&mut self, row: &mut InputSet, bit: &Bit) {
        for trees in &mut *self.all {
            trees.advance(self.ports, bit.y);
            trees.feed(self.indexes.clone(), row, bit);
        }
    }
}

struct RcmAhead<'a> {
    maps: &'a mut [Rcm],
    first: usize,
}

impl BitFeeder for RcmAhead<'_> {
    #[inline(always)]
    fn prefetch(&mut self, drive: Drive) {
        self.maps[drive.index() - self.first].prefetch(drive.value);
    }

    #[inline(always)]
    fn drive(&mut self, drive: Drive, bit: &Bit, _: &mut Vec<u8>) -> Option<()> {
        self.maps[drive.index() - self.first].drive(drive.value, bit);
        Some(())
    }

    #[inline(always)]
    fn feed(&mut self, row: &mut InputSet, bit: &Bit) {
        row.extend(self.maps.iter_mut().map(|map| map.input(bit)));
    }
}
