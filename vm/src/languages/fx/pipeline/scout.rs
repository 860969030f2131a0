//! The first stage: it reads the stream, and runs a copy of the script to learn the contexts early.

use std::io;

use super::chunk::{Chunk, ChunkReader, Drive, Routes};
use super::{Flow, Kinds, Ring, Stage, slice};
use crate::languages::fx::spec::Kind;
use crate::languages::fx::{Model, Plan, Script};
use crate::{Limit, Limits, Options};

/// Bounds the memory of a chunk, for a script that calls `vmx` without end.
const MAX_DRIVES: usize = 1 << 21;

/// What stands in for the components of the scout's script.
pub(in crate::languages::fx) struct Recording {
    kinds: Kinds,
    drives: Vec<Drive>,
    step: u16,
    /// What each BYT returns.
    numbers: Vec<i32>,
}

impl Recording {
    fn new(plan: &Plan, kinds: Kinds) -> Self {
        let numbers = plan.components.iter().filter(|component| component.kind == Kind::Byt);
        Self { kinds, drives: Vec::new(), step: 0, numbers: numbers.map(|byt| byt.get("value")).collect() }
    }

    /// Whether `vmx` on this kind does nothing, and returns 0.
    pub(in crate::languages::fx) fn ignores(&self, kind: Kind) -> bool {
        !self.kinds.contains(kind) && kind != Kind::Byt
    }

    /// Makes room for another drive, unless there are too many.
    pub(in crate::languages::fx) fn make_room(&mut self) {
        if self.drives.len() < MAX_DRIVES {
            self.drives.reserve(1);
        }
    }

    /// `vmx`. `None` if there is no room, which keeps allocation out of the usual call, or no such component.
    #[inline(always)]
    pub(in crate::languages::fx) fn record(
        &mut self,
        kind: Kind,
        is_second: bool,
        index: i32,
        value: i32,
    ) -> Option<i32> {
        let index = u8::try_from(index).ok()?;
        if kind == Kind::Byt {
            return self.numbers.get(usize::from(index)).copied();
        }
        if self.kinds.contains(kind) {
            if self.drives.len() == self.drives.capacity() {
                return None;
            }
            self.drives.push(Drive::new(self.step, kind, is_second, index, value));
        }
        Some(0)
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn end_step(&mut self) {
        self.step += 1;
    }
}

pub(super) struct Scout<'a> {
    reader: ChunkReader<'a>,
    routes: Routes,
    read_error: Option<io::Error>,
    script: &'a Script,
    /// Until the model has it. `None` if no kind runs ahead.
    recording: Option<Recording>,
    model: Option<Model>,
    options: Options,
    bytes: u64,
}

impl<'a> Scout<'a> {
    pub(super) fn new(
        reader: ChunkReader<'a>,
        routes: Routes,
        script: &'a Script,
        plan: &Plan,
        ahead: Kinds,
        options: &Options,
        bytes: u64,
    ) -> Self {
        // A wrong guess can send the scout into a loop that the script never enters, so it keeps a limit.
        let steps = options.limits.get(Limit::CallSteps).min(Limits::default().get(Limit::CallSteps));
        let options = Options { limits: options.limits.with(Limit::CallSteps, steps), ..options.clone() };
        let recording = (ahead != Kinds::NONE).then(|| Recording::new(plan, ahead));
        Self { reader, routes, read_error: None, script, recording, model: None, options, bytes }
    }

    pub(super) fn into_result(self) -> io::Result<()> {
        self.read_error.map_or(Ok(()), Err)
    }
}

impl Stage for Scout<'_> {
    fn start(&mut self) -> Flow {
        let Some(recording) = self.recording.take() else { return Flow::Continue };
        let script = slice::for_contexts(self.script, recording.kinds);
        self.model = Model::scout(&script, &self.options, self.bytes, recording).ok();
        if self.model.is_some() { Flow::Continue } else { Flow::EndBefore }
    }

    fn work(&mut self, ring: &Ring, number: usize) -> Flow {
        let mut chunk = ring.chunk(number).recycle().unwrap_or_default();
        if let Err(error) = self.reader.read(&mut chunk) {
            self.read_error = Some(error);
            return Flow::EndBefore;
        }
        // After a fault, the drives up to it still take the followers there, and they report it if it is real.
        let is_whole = self.model.as_mut().is_none_or(|model| record(model, &mut chunk));
        self.routes.sort(&mut chunk);
        ring.chunk(number).put(chunk);
        if is_whole { Flow::Continue } else { Flow::EndAfter }
    }

    fn finish(&mut self) {
        self.model = None;
    }
}

/// Fills in the chunk's drives, and says whether it has got to the end.
fn record(model: &mut Model, chunk: &mut Chunk) -> bool {
    fn recording(model: &mut Model) -> &mut Recording {
        model.network().circuit.recording.as_mut().expect("a scout's model has a recording")
    }
    // A drive in `block` belongs to no step, so a bank could not place it.
    if let Some(piece) = &chunk.starts
        && (model.start_block(piece.info, piece.sample_offset).is_err() || !recording(model).drives.is_empty())
    {
        return false;
    }
    recording(model).step = 0;
    std::mem::swap(&mut recording(model).drives, &mut chunk.drives);
    let is_whole = model.skip(&chunk.bytes).is_ok();
    std::mem::swap(&mut recording(model).drives, &mut chunk.drives);
    is_whole
}
