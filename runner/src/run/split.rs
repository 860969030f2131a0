//! A sample as a project's detectors and transforms leave it: in blocks, which are sorted into streams.

use std::sync::Arc;

use analysis::languages::fx::Program;
use analysis::languages::fx::pxv::{self, Project};
use analysis::{Db, paths};
use vm::fx::archive::TableEntry;
use vm::fx::{
    Block, Buffer, DataType, Difference, Entry, MAX_STREAMS, Part, PartFault, ProjectError, Recipe, Restorer, Splitter,
    TransformWatcher, Treatment,
};

use super::outcome::{StreamSize, TypeName};
use super::{Blocks, Settings, Transcript};
use crate::{Result, Sample, Stream, buffer};

/// After a fault, it holds what had been split until then.
pub(super) struct SplitSample<'a> {
    project: &'a Project,
    sample: Buffer,
    blocks: Vec<Block>,
    stream_bytes: [Arc<Buffer>; MAX_STREAMS],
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
            sample: buffer::over(sample.reader()?, sample.length, &sample.path),
            blocks: Vec::new(),
            stream_bytes: Default::default(),
            streams: Vec::new(),
            transcript: Transcript::default(),
        };
        let types = data_types(project);
        let Ok(mut splitter) =
            Splitter::load(&types, &settings.options, buffer::SCRATCH).map_err(|fault| this.blame(fault))
        else {
            return Ok(this);
        };
        let result = splitter.run(&mut this.sample, watch, &|_| {});
        this.settle(result)?;
        splitter
            .take_logs()
            .into_iter()
            .for_each(|(part, log)| this.transcript.add_log(program_of(project, part), log));
        this.blocks = splitter.split.blocks;
        for (number, stream) in splitter.split.streams.into_iter().enumerate() {
            if !stream.bytes.is_empty() {
                this.stream_bytes[number] = Arc::new(stream.bytes);
                this.streams.push(Stream::of_buffer(number, stream.pieces, this.stream_bytes[number].clone()));
            }
        }
        this.note_losses();
        Ok(this)
    }

    pub(super) fn sample_bytes(&self) -> u64 {
        self.sample.len()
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
    pub(super) fn difference_when_restored(&mut self, settings: &Settings) -> Result<Option<Difference>> {
        let types = data_types(self.project);
        let (recipes, table) = (Recipe::list(&types, &self.blocks), TableEntry::list(&self.blocks, &types));
        let (streams, mut restored) = (self.stream_bytes.each_ref().map(|bytes| &**bytes), buffer::temporary());
        let result = Restorer::new(&recipes, &table, streams, &settings.options, buffer::SCRATCH)
            .restore_file(self.sample.len(), &mut restored);
        match self.settle(result)? {
            Some(_) => Difference::between(&self.sample, &restored).map_err(buffer::error),
            None => Ok(None),
        }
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

    /// A script's fault goes into the transcript, and leaves no value.
    fn settle<T>(&mut self, result: Result<T, ProjectError>) -> Result<Option<T>> {
        match result {
            Ok(value) => return Ok(Some(value)),
            Err(ProjectError::Io(error)) => return Err(buffer::error(error)),
            Err(ProjectError::Script(fault)) => self.blame(fault),
        }
        Ok(None)
    }

    fn blame(&mut self, PartFault { part, fault }: PartFault) {
        self.transcript.add_fault(program_of(self.project, part), &fault);
    }
}

/// A project's types, as `vm` takes them.
pub(crate) fn data_types(project: &Project) -> Vec<DataType<'_>> {
    let types = project.types.iter().map(|data_type| DataType {
        number: data_type.number,
        detector: data_type.detector.as_ref().map(|program| &program.script),
        transform: data_type.transform.as_ref().map(|[encoder, decoder]| [&encoder.script, &decoder.script]),
        stream: data_type.stream,
    });
    types.collect()
}

pub(crate) fn program_of(project: &Project, part: Part) -> &Program {
    let data_type = &project.types[part.data_type];
    let program = match (part.entry, &data_type.transform) {
        (Entry::Encode, Some([encoder, _])) => Some(encoder),
        (Entry::Decode, Some([_, decoder])) => Some(decoder),
        _ => data_type.detector.as_ref(),
    };
    program.expect("only a script that exists can have run")
}
