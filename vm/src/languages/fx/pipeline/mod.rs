//! One pass over a stream that is known in advance, for any number of variations of a model.
//!
//! The large tables depend only on the data and on the contexts that the script gives them. So the stream
//! goes through three stages, a chunk at a time, and each stage can work on another chunk on another thread:
//!
//! 1. The *scout*, a copy of the script without components, records each `vmx` to the kinds that run ahead.
//! 2. Each *bank* takes a few of those components through the recorded chunk, and keeps their outputs.
//! 3. Each *follower* is the real model. It plays those outputs back instead of computing them.
//!
//! The scout gets 0 from every `vmx`, so it only guesses. A follower compares each `vmx` of its own with the
//! recorded one, and stops before a wrong guess can show. The caller then starts again, with that kind of
//! component left to the follower. With no kind ahead, a pass is the plain loop.

mod bank;
mod chunk;
mod playback;
mod scheduler;
mod scout;
mod slice;

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use self::bank::{Bank, BankPlan, Output};
pub use self::chunk::StreamSource;
use self::chunk::{Chunk, MAX_CHUNK_BYTES};
pub(super) use self::playback::{Delivery, Playback};
use self::scheduler::Stages;
pub(super) use self::scheduler::{Flow, Stage};
pub(super) use self::scout::Recording;
use self::scout::Scout;
use super::spec::Kind;
use super::{Component, Plan, Script};
use crate::{Limit, Options};

/// So many chunks are under way at once, so that a thread seldom has to wait.
const DEPTH: usize = 4;
/// With more outputs than this for a bit, even a few bytes would not fit in the cache.
const MAX_WIDTH: usize = 1 << 13;

/// A set of kinds of components.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Kinds(u32);

impl Kinds {
    pub(super) const NONE: Self = Self(0);

    /// Those of the model that can run ahead, unless a second copy of its arrays would pass the memory limit.
    pub(super) fn able_to_run_ahead(script: &Script, plan: &Plan, options: &Options) -> Self {
        if !plan.errors.is_empty() {
            return Self::NONE;
        }
        let able = plan.components.iter().filter(|component| bank::width(component).is_some());
        let width = able.clone().filter_map(bank::width).sum::<usize>();
        let fits = 2 * script.array_memory() + plan.memory() <= options.limits.bytes(Limit::MemoryMib);
        if fits && width <= MAX_WIDTH {
            able.map(|component| component.kind).fold(Self::NONE, Self::with)
        } else {
            Self::NONE
        }
    }

    #[inline(always)]
    pub(super) fn contains(self, kind: Kind) -> bool {
        self.0 >> kind as u32 & 1 != 0
    }

    fn with(self, kind: Kind) -> Self {
        Self(self.0 | 1 << kind as u32)
    }

    /// What to try after a pass has ended early. It is always less: nothing, if no kind is to blame.
    pub(super) fn without(self, blamed: Self) -> Self {
        if self.0 & blamed.0 == 0 { Self::NONE } else { Self(self.0 & !blamed.0) }
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn list(self) -> Vec<Kind> {
        Kind::ALL.iter().copied().filter(|&kind| self.contains(kind)).collect()
    }
}

/// How large a chunk is.
#[derive(Clone, Copy)]
pub(super) enum ChunkSize {
    Bytes(usize),
    /// As many bytes as take so much memory, with their drives and outputs.
    Memory(usize),
}

pub(super) struct Pass<'a> {
    script: &'a Script,
    plan: &'a Plan,
    ahead: Kinds,
    chunk_bytes: usize,
    banks: Vec<BankPlan<'a>>,
    /// Whether the banks find out how full their tables have got.
    pub(super) measures_fill: bool,
}

/// What the first two stages have to say after a pass.
#[derive(Default)]
pub(super) struct Ending {
    /// The kinds of the banks that have failed.
    pub(super) blamed: Kinds,
    /// The share of each table that is in use, by its component's kind and index.
    pub(super) fills: Vec<(Kind, u32, f32)>,
}

/// The chunks that are under way, and the outputs for them. The scheduler keeps any two stages off one slot.
pub(super) struct Ring {
    chunks: Vec<Slot<Chunk>>,
    /// By slot, and then by bank.
    outputs: Vec<Vec<Slot<Output>>>,
}

struct Slot<T>(Mutex<Option<Arc<T>>>);

impl<'a> Pass<'a> {
    pub(super) fn new(script: &'a Script, plan: &'a Plan, ahead: Kinds, size: ChunkSize) -> Self {
        let banks = BankPlan::all(plan, ahead);
        let chunk_bytes = match size {
            ChunkSize::Bytes(bytes) => bytes,
            ChunkSize::Memory(bytes) => {
                let components = plan.components.iter().filter(|component| ahead.contains(component.kind));
                bytes / components.map(bank::bytes_per_byte).sum::<usize>().max(1)
            }
        };
        Self { script, plan, ahead, chunk_bytes: chunk_bytes.clamp(1, MAX_CHUNK_BYTES), banks, measures_fill: false }
    }

    /// The bytes that the scout and the banks need, whoever follows.
    pub(super) fn shared_memory(&self) -> u64 {
        let components = self.plan.components.iter().filter(|component| self.ahead.contains(component.kind));
        let arrays = if self.ahead == Kinds::NONE { 0 } else { self.script.array_memory() };
        arrays + components.map(|component| self.memory_ahead(component)).sum::<u64>()
    }

    /// The bytes that a follower with this plan adds to [`Self::shared_memory`].
    pub(super) fn follower_memory(&self, plan: &Plan) -> u64 {
        let own = plan.components.iter().map(|component| match self.ahead.contains(component.kind) {
            true if self.bank_of(plan, component).is_some() => 0,
            true => self.memory_ahead(component),
            false => component.memory,
        });
        self.script.array_memory() + own.sum::<u64>()
    }

    fn memory_ahead(&self, component: &Component) -> u64 {
        component.memory + (DEPTH * self.chunk_bytes * bank::bytes_per_byte(component)) as u64
    }

    /// The bank that runs a component with these parameters, and where its outputs are in the bank's rows.
    fn bank_of(&self, plan: &Plan, component: &Component) -> Option<(usize, usize)> {
        self.banks.iter().enumerate().find_map(|(bank, it)| Some((bank, it.column_of(plan, component)?)))
    }

    /// Connects a follower to the banks. A component that differs from the base plan's gets a bank of its own.
    pub(super) fn connect(&mut self, plan: &'a Plan) -> Playback {
        Playback::new(plan, self.ahead, |component| {
            self.bank_of(plan, component).unwrap_or_else(|| {
                self.banks.push(BankPlan::varied(plan, component, &self.banks));
                (self.banks.len() - 1, 0)
            })
        })
    }

    /// `own` stays on the calling thread, while the `others` go to any. It is for them to tell how far they got.
    pub(super) fn run(
        self,
        source: &StreamSource,
        options: &Options,
        own: Option<&mut dyn Stage>,
        others: Vec<&mut (dyn Stage + Send)>,
    ) -> io::Result<Ending> {
        let threads = if self.banks.is_empty() { options.threads.min(others.len()) } else { options.threads };
        let depth = if threads > 1 { DEPTH } else { 1 };
        let ring = Ring {
            chunks: (0..depth).map(|_| Slot::empty()).collect(),
            outputs: (0..depth).map(|_| self.banks.iter().map(|_| Slot::empty()).collect()).collect(),
        };
        let (reader, bytes) = (source.reader(self.chunk_bytes)?, source.len());
        let chunks = source.chunks(self.chunk_bytes);
        let mut scout =
            Scout::new(reader, BankPlan::routes(&self.banks), self.script, self.plan, self.ahead, options, bytes);
        let bank = |(number, plan)| Bank::new(number, plan, bytes, self.chunk_bytes, self.measures_fill);
        let mut banks = Vec::from_iter(self.banks.into_iter().enumerate().map(bank));
        let stages = Stages {
            scout: &mut scout,
            banks: banks.iter_mut().map(|bank| bank as &mut (dyn Stage + Send)).collect(),
            own,
            followers: others,
        };
        stages.run(&ring, chunks, depth, threads);
        scout.into_result()?;
        let mut ending = Ending::default();
        banks.into_iter().for_each(|bank| bank.report(&mut ending));
        Ok(ending)
    }
}

impl Ring {
    fn chunk(&self, number: usize) -> &Slot<Chunk> {
        &self.chunks[number % self.chunks.len()]
    }

    fn outputs(&self, number: usize) -> &[Slot<Output>] {
        &self.outputs[number % self.outputs.len()]
    }

    /// All that a follower needs for a chunk.
    pub(super) fn deliver(&self, number: usize) -> Delivery {
        Delivery { chunk: self.chunk(number).get(), outputs: self.outputs(number).iter().map(Slot::get).collect() }
    }
}

impl<T> Slot<T> {
    fn empty() -> Self {
        Self(Mutex::new(None))
    }

    fn lock(&self) -> MutexGuard<'_, Option<Arc<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the old value out, to use its memory again.
    fn recycle(&self) -> Option<T> {
        self.lock().take().and_then(Arc::into_inner)
    }

    fn put(&self, value: T) {
        *self.lock() = Some(Arc::new(value));
    }

    fn get(&self) -> Arc<T> {
        self.lock().clone().expect("a stage runs only after those that it reads from")
    }
}
