//! Splits the files to pack, and proves that the result restores them.

use std::io::{self, BufReader, Read, Write};

use analysis::text::count;
use vm::Options;
use vm::fx::archive::TableEntry;
use vm::fx::{Entry, Part, ProjectError, Recipe, Repair, RepairReason, Restorer, Split, Splitter};

use super::{Error, Input, Result, Sources, Warning, Watched};
use crate::Progress;
use crate::error::invalid;
use crate::run::Transcript;
use crate::{buffer, display};

pub(super) struct Splitting<'a> {
    pub(super) sources: &'a Sources<'a>,
    pub(super) inputs: &'a [Input],
    pub(super) options: &'a Options,
}

pub(super) struct SplitFiles {
    pub(super) split: Split,
    /// What the detectors and transforms had to say.
    pub(super) transcript: Transcript,
    /// Where blocks were stored plainly.
    pub(super) warnings: Vec<Warning>,
}

impl Splitting<'_> {
    /// A decoder can pass each round trip and still fail on its own, since it keeps state from block to block. Its type
    /// then does without its transform, and the files are split again.
    pub(super) fn run(&self, progress: &Progress) -> Result<SplitFiles> {
        let mut distrusted = Vec::new();
        loop {
            progress.expect(self.inputs.iter().map(|input| input.size).sum());
            let files = self.split(&distrusted, progress)?;
            let Some(culprit) = self.find_bad_decoder(&files.split)? else { return Ok(files) };
            tracing::info!(culprit, "a decoder does not restore its blocks, so the files are split again without it");
            distrusted.push(culprit);
        }
    }

    fn split(&self, distrusted: &[usize], progress: &Progress) -> Result<SplitFiles> {
        let (sources, types) = (self.sources, self.sources.types());
        let stopped = |message: String, error| match error {
            ProjectError::Io(error) => Error::from(error),
            ProjectError::Script(fault) => Error::stopped(message, sources.program(fault.part), &fault.fault),
        };
        let splitter = Splitter::load(&types, self.options, buffer::SCRATCH);
        let mut splitter =
            splitter.map_err(|fault| stopped("a script cannot start".into(), fault.into()))?.lossless(distrusted);
        // The repairs of one type and reason are told of once: the first, its file, and how many there are.
        let mut repairs: Vec<(Repair, &Input, usize)> = Vec::new();
        for input in self.inputs {
            if self.options.cancel.is_cancelled() {
                return Err(Error::Cancelled);
            }
            let result = splitter.run(&mut open(input)?, &mut |_, _, _| Ok(()), &|bytes| progress.advance(bytes));
            result.map_err(|error| stopped(format!("a script stops on `{}`", display::path(&input.path)), error))?;
            for repair in splitter.split.repairs.drain(..) {
                let kind = |repair: &Repair| (repair.data_type, repair.reason);
                match repairs.iter_mut().find(|(first, ..)| kind(first) == kind(&repair)) {
                    Some((.., blocks)) => *blocks += 1,
                    None => repairs.push((repair, input, 1)),
                }
            }
        }
        let mut transcript = Transcript::default();
        splitter.take_logs().into_iter().for_each(|(part, log)| transcript.add_log(sources.program(part), log));
        let warnings = repairs.into_iter().map(|(first, input, blocks)| self.warning(first, input, blocks)).collect();
        Ok(SplitFiles { split: splitter.split, transcript, warnings })
    }

    /// Restores the files as a reader would. If one comes out wrong, it gives the position of the type at fault.
    fn find_bad_decoder(&self, split: &Split) -> Result<Option<usize>> {
        let types = self.sources.types();
        let (recipes, table) = (Recipe::list(&types, &split.blocks), TableEntry::list(&split.blocks, &types));
        let streams = split.streams.each_ref().map(|stream| &stream.bytes);
        let mut restorer = Restorer::new(&recipes, &table, streams, self.options, buffer::SCRATCH);
        for input in self.inputs {
            let original = open(input)?;
            let comparison = Comparison { expected: BufReader::new(original.reader(0..input.size)), differs: false };
            let mut out = Watched { inner: comparison, progress: &Progress::default(), cancel: &self.options.cancel };
            let culprit = match restorer.restore_file(input.size, &mut out) {
                Ok(true) => continue,
                Err(ProjectError::Io(error)) if !out.inner.differs => return Err(error.into()),
                _ if self.options.cancel.is_cancelled() => return Err(Error::Cancelled),
                Err(ProjectError::Script(fault)) => Some(fault.part.data_type),
                _ => restorer.last_decoded(),
            };
            // Where no decoder has run, the bytes can differ only because the file has changed.
            return culprit.map(Some).ok_or_else(|| changed(input));
        }
        Ok(None)
    }

    fn warning(&self, first: Repair, input: &Input, blocks: usize) -> Warning {
        let (entry, cause) = match first.reason {
            RepairReason::LossyTransform => (Entry::Decode, "its transform loses data in a way that fxv overlooks"),
            RepairReason::DistrustedTransform => {
                (Entry::Decode, "its decoder does not restore the data when it runs on its own, as in extracting")
            }
            RepairReason::RecursiveInfo => {
                (Entry::Detect, "an `info` above 0 in a recursive type corrupts fxv's streams")
            }
            RepairReason::Overlap => (
                Entry::Detect,
                "its detector starts a block within the one before, on which fxv loses data or never ends",
            ),
            RepairReason::EndlessSplit => (Entry::Detect, "its detector gives empty blocks over and over"),
        };
        let (data_type, db) = (first.data_type, self.sources.db);
        let script = display::path(self.sources.program(Part { data_type, entry }).file.path(db));
        let (number, offset) = (self.sources.project.types[data_type].number, display::grouped(first.sample_offset));
        Warning::new(format!(
            "type {number} (`{script}`) has {} stored plainly, from byte {offset} of `{}` on: {cause}",
            count(blocks, "block"),
            input.name
        ))
    }
}

fn open(input: &Input) -> Result<vm::fx::Buffer> {
    Some(buffer::open(&input.path)?).filter(|bytes| bytes.len() == input.size).ok_or_else(|| changed(input))
}

fn changed(input: &Input) -> Error {
    invalid!("`{}` has changed while it was being packed", display::path(&input.path)).into()
}

/// A writer that fails at the first bytes that are not the expected ones.
struct Comparison<R> {
    expected: R,
    differs: bool,
}

impl<R: io::BufRead> Write for Comparison<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut expected = Vec::with_capacity(bytes.len());
        self.expected.by_ref().take(bytes.len() as u64).read_to_end(&mut expected)?;
        self.differs |= expected != bytes;
        if self.differs { Err(io::ErrorKind::InvalidData.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
