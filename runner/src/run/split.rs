//! A sample as a project's detectors and transforms leave it: in blocks, which are sorted into streams.

use std::sync::Arc;

use analysis::languages::fx::Program;
use analysis::languages::fx::pxv::{self, Project};
use analysis::{Db, paths};
use vm::fx::{
    Block, DataType, Difference, Entry, MOST_STREAMS, Part, PartFault, Splitter, TransformWatcher, Treatment,
};

use super::outcome::{StreamSize, TypeName};
use super::{Blocks, Settings, Transcript};
use crate::{Result, Sample, Stream};

/// After a fault, it holds what had been split until then.
pub(super) struct SplitSample<'a> {
    project: &'a Project,
    sample: Arc<Vec<u8>>,
    blocks: Vec<Block>,
    stream_bytes: [Arc<Vec<u8>>; MOST_STREAMS],
    /// The streams that have got data, in the order of their numbers.
    pub(super) streams: Vec<Stream>,
    pub(super) transcript: Transcript,
}

impl<'a> SplitSample<'a> {
    pub(super) fn new(
        project: &'a Project,
        sample: &Sample,
        settings: &Settings,
        watch: TransformWatcher,
    ) -> Result<Self> {
        let mut this = Self {
            project,
            sample: Arc::new(sample.bytes()?),
            blocks: Vec::new(),
            stream_bytes: Default::default(),
            streams: Vec::new(),
            transcript: Transcript::default(),
        };
        let types = this.types();
        let Ok(mut splitter) = Splitter::load(&types, &settings.options).map_err(|fault| this.blame(fault)) else {
            return Ok(this);
        };
        splitter.run(&this.sample, watch).unwrap_or_else(|fault| this.blame(fault));
        splitter.take_logs().into_iter().for_each(|(part, log)| this.transcript.add_log(this.program(part), log));
        this.blocks = splitter.split.blocks;
        for (number, stream) in splitter.split.streams.into_iter().enumerate() {
            if !stream.bytes.is_empty() {
                this.stream_bytes[number] = Arc::new(stream.bytes);
                this.streams.push(Stream::in_memory(number, stream.pieces, this.stream_bytes[number].clone()));
            }
        }
        this.note_losses();
        Ok(this)
    }

    pub(super) fn sample_bytes(&self) -> u64 {
        self.sample.len() as u64
    }

    pub(super) fn blocks(&self, db: &dyn Db) -> Blocks {
        let name = |data_type: &pxv::DataType| TypeName {
            number: data_type.number,
            detector: data_type.detector.as_ref().map(|detector| paths::file_name(detector.file.path(db))),
        };
        Blocks { list: self.blocks.clone(), types: self.project.types.iter().map(name).collect() }
    }

    pub(super) fn stream_sizes(&self, db: &dyn Db) -> Vec<StreamSize> {
        let size = |stream: &Stream| {
            let model = paths::file_name(self.project.model_files.get(stream.number)?.path(db));
            Some(StreamSize { number: stream.number, model, bytes: stream.length() })
        };
        self.streams.iter().filter_map(size).collect()
    }

    /// Puts the sample together again, as extracting an archive would.
    pub(super) fn difference_when_restored(&mut self, settings: &Settings) -> Option<Difference> {
        let streams = self.stream_bytes.each_ref().map(|bytes| &bytes[..]);
        let restored = vm::fx::restore(&self.types(), &self.blocks, streams, &settings.options);
        let restored = restored.map_err(|fault| self.blame(fault)).ok()?;
        Difference::between(&self.sample, &restored)
    }

    fn note_losses(&mut self) {
        let mut outermost_start = 0;
        for block in &self.blocks {
            if block.depth == 0 {
                outermost_start = block.range.start;
            }
            let halves = &self.project.types[block.data_type].transform;
            if let (Treatment::Transformed { loss: Some(loss), .. }, Some(halves)) = (&block.treatment, halves) {
                // The bytes of an inner block have no place in the sample, so its outermost parent stands for it.
                let offset = outermost_start + if block.depth == 0 { loss.offset } else { 0 };
                self.transcript.add_loss(halves, loss, Some(offset as u64));
            }
        }
    }

    fn types(&self) -> Vec<DataType<'a>> {
        let borrow = |data_type: &'a pxv::DataType| DataType {
            number: data_type.number,
            detector: data_type.detector.as_ref().map(|program| &program.script),
            transform: data_type.transform.as_ref().map(|[encoder, decoder]| [&encoder.script, &decoder.script]),
            stream: data_type.stream,
        };
        self.project.types.iter().map(borrow).collect()
    }

    fn program(&self, part: Part) -> &'a Program {
        let data_type = &self.project.types[part.data_type];
        let program = match (part.entry, &data_type.transform) {
            (Entry::Encode, Some([encoder, _])) => Some(encoder),
            (Entry::Decode, Some([_, decoder])) => Some(decoder),
            _ => data_type.detector.as_ref(),
        };
        program.expect("only a script that exists can have run")
    }

    fn blame(&mut self, PartFault { part, fault }: PartFault) {
        self.transcript.add_fault(self.program(part), &fault);
    }
}
