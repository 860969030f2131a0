//! A whole project: detection and transforms, and then each stream through its model.

use std::cmp::Reverse;
use std::sync::Arc;

use analysis::languages::fx::Program;
use analysis::languages::fx::pxv::Project;
use anyhow::Result;
use vm::Limit;
use vm::fx::{DataType, Difference, Entry, Part, PartFault, Split, Splitter};

use super::model::{Job, memory_of};
use super::outcome::{Archived, Blocks, Details, Outcome, Problem, Stream, Transcript};
use super::{Progress, Sample, Settings};
use crate::threads::{self, Pool};

pub(super) fn detect(project: &Project, sample: &Sample, settings: &Settings) -> Result<Outcome> {
    let mut run = Run { project, settings, transcript: Transcript::default() };
    let split = run.split(&Arc::new(sample.bytes()?));
    Ok(Outcome::new(Details::Detector(run.blocks(split)), sample.length, run.transcript))
}

pub(super) fn run(project: &Project, sample: &Sample, settings: &Settings, progress: &Progress) -> Result<Outcome> {
    let mut run = Run { project, settings, transcript: Transcript::default() };
    let bytes = Arc::new(sample.bytes()?);
    let split = run.split(&bytes);
    let (mut streams, mut difference) = (Vec::new(), None);
    if run.transcript.error.is_none() {
        streams = run.compress(&split, progress)?;
        // `verify` has shown each stream to decode to these very bytes.
        difference = run.restore(&split).and_then(|restored| Difference::between(&bytes, &restored));
    }
    let is_verified = settings.verify.then_some(run.transcript.error.is_none() && difference.is_none());
    let archived = Archived { blocks: run.blocks(split), streams, difference, is_verified };
    Ok(Outcome::new(Details::Project(archived), sample.length, run.transcript))
}

struct Run<'a> {
    project: &'a Project,
    settings: &'a Settings,
    transcript: Transcript,
}

impl<'a> Run<'a> {
    fn types(&self) -> Vec<DataType<'a>> {
        let borrow = |it: &'a analysis::languages::fx::pxv::DataType| DataType {
            number: it.number,
            detector: it.detector.as_ref().map(|program| &program.script),
            transform: it.transform.as_ref().map(|[encoder, decoder]| [&encoder.script, &decoder.script]),
            stream: it.stream,
        };
        self.project.types.iter().map(borrow).collect()
    }

    fn program(&self, part: Part) -> &'a Program {
        let data_type = &self.project.types[part.data_type];
        let half = |index: usize| data_type.transform.as_ref().map(|halves| &halves[index]);
        let program = match part.entry {
            Entry::Encode => half(0),
            Entry::Decode => half(1),
            _ => data_type.detector.as_ref(),
        };
        program.expect("only a script that exists can have run")
    }

    fn blame(&mut self, PartFault { part, fault }: PartFault) {
        self.transcript.add_fault(self.program(part), &fault);
    }

    fn blocks(&self, split: Split) -> Blocks {
        Blocks { list: split.blocks, type_numbers: self.project.types.iter().map(|it| it.number).collect() }
    }

    fn split(&mut self, sample: &Arc<Vec<u8>>) -> Split {
        let types = self.types();
        let Ok(mut splitter) = Splitter::load(&types, &self.settings.options).map_err(|fault| self.blame(fault)) else {
            return Split::default();
        };
        splitter.run(sample).unwrap_or_else(|fault| self.blame(fault));
        splitter.take_logs().into_iter().for_each(|(part, log)| self.transcript.add_log(self.program(part), log));
        splitter.split
    }

    fn compress(&mut self, split: &Split, progress: &Progress) -> Result<Vec<Stream>> {
        let (settings, mut jobs) = (self.settings, Vec::new());
        for (number, (stream, model)) in split.streams.iter().zip(&self.project.models).enumerate() {
            match model {
                _ if stream.bytes.is_empty() => {}
                Ok(program) => {
                    let job = Job { program, pieces: &stream.pieces, settings, progress };
                    job.announce();
                    jobs.push(((number, &stream.bytes[..], job), memory_of(program, settings)));
                }
                Err(findings) => findings.iter().for_each(|it| self.transcript.fail(Problem::of_finding(it))),
            }
        }
        if self.transcript.error.is_some() {
            return Ok(Vec::new());
        }
        // The longest starts first, so that the short ones fill in beside it.
        jobs.sort_by_key(|((_, bytes, _), _)| Reverse(bytes.len()));
        let pool = Pool { threads: threads::cores(), memory: settings.options.limits.bytes(Limit::MemoryMib) };
        let results = pool.map(jobs, |(number, bytes, job)| {
            let (coded, transcript) = job.run(|| Ok(bytes), None, &mut ())?;
            Ok((Stream { number, model: job.program.file, coded }, transcript))
        });
        let mut results = results.into_iter().collect::<Result<Vec<_>>>()?;
        results.sort_by_key(|(stream, _)| stream.number);
        let (streams, transcripts): (Vec<_>, Vec<_>) = results.into_iter().unzip();
        transcripts.into_iter().for_each(|transcript| self.transcript.append(transcript));
        Ok(streams)
    }

    fn restore(&mut self, split: &Split) -> Option<Vec<u8>> {
        let streams = split.streams.each_ref().map(|stream| &stream.bytes[..]);
        vm::fx::restore(&self.types(), &split.blocks, streams, &self.settings.options).map_err(|it| self.blame(it)).ok()
    }
}
