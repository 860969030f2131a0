//! Compresses a whole stream, in the quickest way that gives what the plain loop gives.

use std::io;
use std::ops::RangeInclusive;

use super::model::Unbuilt;
use super::network::Setup;
use super::pipeline::{ChunkSize, Flow, Kinds, Pass, Ring, Stage};
use super::spec::Kind;
use super::{Component, Compressor, Model, Observer, Plan, Script, StreamSource};
use crate::{Cause, Engine, Fault, Log, Options};

/// The payload is written in blocks of this size, so that a fault leaves as much of it at any pace.
const PAYLOAD_BLOCK: usize = 1 << 16;
/// The memory for one chunk. Less makes threads wait too often, and more does not stay in the cache.
const CHUNK_MEMORY: RangeInclusive<u64> = 128 << 10..=2 << 20;

/// Whether a run uses the pipeline. No result depends on it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Pace {
    /// The pipeline, where the model and the stream are large enough for it to pay.
    #[default]
    Best,
    /// The bit-by-bit loop, which defines the result.
    Plain,
    /// The pipeline wherever it can work, in chunks of at most so many bytes.
    Ahead { chunk_bytes: usize },
}

#[derive(Debug)]
pub enum StreamError {
    Fault(Box<Fault>),
    /// The stream's source has failed.
    Read(io::Error),
    /// The payload's sink has failed.
    Write(io::Error),
}

impl From<Box<Fault>> for StreamError {
    fn from(fault: Box<Fault>) -> Self {
        Self::Fault(fault)
    }
}

#[derive(Clone, Copy)]
pub struct Compression<'a, 'source> {
    pub script: &'a Script,
    pub options: &'a Options,
    pub source: &'a StreamSource<'source>,
    pub pace: Pace,
}

#[derive(Debug)]
pub struct Compressed {
    pub ending: Result<(), StreamError>,
    pub log: Log,
    /// The bytes of the model's arrays and tables, or 0 if it could not be built.
    pub memory: u64,
    pub engine: Engine,
    /// The kinds of components that have run ahead of the script. In the plain loop, none do.
    pub ahead: Vec<Kind>,
}

impl Compression<'_, '_> {
    /// The three are called only on this thread. `progress` gets each further number of bytes that is done.
    pub fn run(
        self,
        payload: &mut dyn FnMut(&[u8]) -> io::Result<()>,
        observer: &mut dyn Observer,
        progress: &mut dyn FnMut(u64),
    ) -> Compressed {
        let (compressor, unwritten, reported_bytes) = Default::default();
        let mut coder = Coder { compressor, unwritten, payload, observer, progress, reported_bytes };
        let mut compressed =
            Compressed { ending: Ok(()), log: Log::default(), memory: 0, engine: Engine::default(), ahead: Vec::new() };
        let ending = self.code(&mut coder, &mut compressed).and_then(|()| coder.finish().map_err(StreamError::Write));
        Compressed { ending, ..compressed }
    }

    /// Makes passes until one gets to the end or to a real fault. Each has fewer kinds ahead than the last.
    fn code(self, coder: &mut Coder, compressed: &mut Compressed) -> Result<(), StreamError> {
        let (Self { script, options, source, pace }, mut left) = (self, None);
        loop {
            let (unbuilt, plan) = Unbuilt::new(script, options, source.len(), &mut compressed.log)?;
            let ahead = left.unwrap_or_else(|| self.worth_running_ahead(&plan));
            let mut pass = Pass::new(script, &plan, ahead, pace.chunk_size(self.chunk_memory(&plan)));
            let unbuilt = Some((unbuilt, Setup { playback: pass.connect(&plan), mutes: Vec::new() }));
            let (log, model, ending) = Default::default();
            let mut follower = Follower { unbuilt, plan: &plan, options, coder, model, log, ending, bytes: 0 };
            let ending = pass.run(source, options, Some(&mut follower), Vec::new()).map_err(StreamError::Read)?;

            let Follower { mut model, mut log, ending: outcome, .. } = follower;
            let out_of_step = model.as_mut().map_or(Kinds::NONE, |model| model.network().circuit.playback.blamed());
            let is_crowded_out = ahead != Kinds::NONE
                && matches!(&outcome, Some(Err(StreamError::Fault(fault))) if matches!(fault.cause, Cause::OutOfMemory(_)));
            let cancelled = || options.cancel.is_cancelled().then(|| Err(Fault::unplaced(Cause::Cancelled).into()));
            if let Some(outcome) = outcome.filter(|_| out_of_step == Kinds::NONE && !is_crowded_out).or_else(cancelled)
            {
                if let Some(model) = &mut model {
                    (compressed.memory, compressed.engine, log) = (model.memory(), model.engine(), model.take_log());
                }
                (compressed.log, compressed.ahead) = (log, ahead.list());
                return outcome;
            }
            let fewer = ahead.without(out_of_step.union(ending.blamed));
            tracing::info!(
                "{:?} cannot all run ahead of this script; starting over with {:?}",
                ahead.list(),
                fewer.list()
            );
            left = Some(fewer);
            coder.compressor.start_over();
        }
    }

    /// A hundredth of what the tables may come to use, at a cache line for each lane and byte.
    fn chunk_memory(self, plan: &Plan) -> usize {
        let bytes = self.source.len();
        let used =
            |component: &Component| component.memory.min(bytes.saturating_mul(64 * u64::from(component.lanes())));
        (plan.components.iter().map(used).sum::<u64>() / 100).clamp(*CHUNK_MEMORY.start(), *CHUNK_MEMORY.end()) as usize
    }

    fn worth_running_ahead(self, plan: &Plan) -> Kinds {
        // A second script takes time to compile and to run. These are from timing upstream's models on either side.
        const MIN_LANES: u64 = 4;
        const MIN_LANE_BYTES: u64 = 200_000;
        const MIN_LANES_ON_ONE_THREAD: u64 = 16;
        const MIN_LANE_BYTES_ON_ONE_THREAD: u64 = 2_000_000;

        let lanes_of =
            |kind| plan.components.iter().filter(|it| it.kind == kind).map(|it| u64::from(it.lanes())).sum::<u64>();
        let (lanes, min_lanes, min_lane_bytes) = match (self.options.threads, self.options.engine) {
            (2.., _) => (lanes_of(Kind::Cm) + lanes_of(Kind::Dhs) + lanes_of(Kind::Sm) / 4, MIN_LANES, MIN_LANE_BYTES),
            (_, Engine::Jit) => (lanes_of(Kind::Cm), MIN_LANES_ON_ONE_THREAD, MIN_LANE_BYTES_ON_ONE_THREAD),
            (_, Engine::Interpreter) => (0, 1, 1),
        };
        let pays = match self.pace {
            // A debugger steps through the plain loop, and would mistake the scout for the model.
            _ if self.options.debugger.is_some() => false,
            Pace::Best => lanes >= min_lanes && lanes.saturating_mul(self.source.len()) >= min_lane_bytes,
            Pace::Plain => false,
            Pace::Ahead { .. } => true,
        };
        if pays { Kinds::able_to_run_ahead(self.script, plan, self.options) } else { Kinds::NONE }
    }
}

impl Pace {
    pub(super) fn chunk_size(self, memory: usize) -> ChunkSize {
        match self {
            Self::Ahead { chunk_bytes } => ChunkSize::Bytes(chunk_bytes),
            Self::Best | Self::Plain => ChunkSize::Memory(memory),
        }
    }
}

/// What lasts from one pass to the next.
struct Coder<'a> {
    compressor: Compressor,
    unwritten: Vec<u8>,
    payload: &'a mut dyn FnMut(&[u8]) -> io::Result<()>,
    observer: &'a mut dyn Observer,
    progress: &'a mut dyn FnMut(u64),
    reported_bytes: u64,
}

impl Coder<'_> {
    fn write_blocks(&mut self) -> io::Result<()> {
        let length = self.unwritten.len() - self.unwritten.len() % PAYLOAD_BLOCK;
        if length == 0 { Ok(()) } else { (self.payload)(self.unwritten.drain(..length).as_slice()) }
    }

    fn report(&mut self, bytes: u64) {
        if bytes > self.reported_bytes {
            (self.progress)(bytes - std::mem::replace(&mut self.reported_bytes, bytes));
        }
    }

    fn finish(&mut self) -> io::Result<()> {
        std::mem::take(&mut self.compressor).finish(&mut self.unwritten);
        (self.payload)(&self.unwritten)
    }
}

struct Follower<'a, 'coder> {
    unbuilt: Option<(Unbuilt, Setup)>,
    plan: &'a Plan,
    options: &'a Options,
    coder: &'a mut Coder<'coder>,
    model: Option<Model>,
    /// What a model that could not be built had to say.
    log: Log,
    /// `None` if the stages before it have ended the pass.
    ending: Option<Result<(), StreamError>>,
    bytes: u64,
}

impl Follower<'_, '_> {
    fn flow(&mut self, outcome: Result<(), StreamError>) -> Flow {
        self.ending = outcome.err().map(Err);
        if self.ending.is_some() { Flow::Leave } else { Flow::Continue }
    }
}

impl Stage for Follower<'_, '_> {
    fn start(&mut self) -> Flow {
        let (unbuilt, setup) = self.unbuilt.take().expect("a stage starts once");
        let built = unbuilt.build(self.plan, setup, self.options, &mut self.log).map(|model| self.model = Some(model));
        self.flow(built.map_err(StreamError::Fault))
    }

    fn work(&mut self, ring: &Ring, chunk: usize) -> Flow {
        let (model, coder) = (self.model.as_mut().expect("a stage works only once it has started"), &mut *self.coder);
        let coded = model.follow(ring.deliver(chunk), |model, bytes| {
            self.bytes += bytes.len() as u64;
            coder.compressor.compress(model, bytes, &mut coder.unwritten, coder.observer)
        });
        let outcome = coder.write_blocks().map_err(StreamError::Write).and(coded.map_err(StreamError::Fault));
        if outcome.is_ok() {
            coder.report(self.bytes);
        }
        self.flow(outcome)
    }

    fn finish(&mut self) {
        self.ending = Some(Ok(()));
    }
}
