//! Runs a whole project, or one script with what its project gives it.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::sync::Arc;

use analysis::languages::fx::Program;
use analysis::languages::fx::pxv::Project;
use analysis::{Db, File};
use vm::Limit;
use vm::fx::{Buffer, RoundTrip};

use super::model::{self, Job, memory_of};
use super::outcome::{Archived, Routing, Transformed};
use super::split::SplitSample;
use super::{Coded, Details, Outcome, Problem, Settings, Transcript, trace};
use crate::disk::Replacement;
use crate::error::invalid;
use crate::threads::Pool;
use crate::{Error, Progress, Result, Sample, Samples, Stream};

/// Where a project uses a script.
#[derive(Clone)]
pub(super) struct Placement {
    /// It is `None` for the project that is made up around a lone detector.
    pub(super) file: Option<File>,
    pub(super) project: Arc<Project>,
    /// For a model, the numbers of its streams. For another script, the positions of its types.
    pub(super) positions: Vec<usize>,
}

impl Placement {
    pub(super) fn around(detector: Program) -> Self {
        Self { file: None, project: Arc::new(Project::around(detector)), positions: vec![1] }
    }

    /// The model's own streams, each cut as the settings say. After a fault there are none.
    fn streams(&self, split: &SplitSample, settings: &Settings) -> Vec<Stream> {
        let is_own = |stream: &&Stream| self.positions.contains(&stream.number) && split.transcript.error.is_none();
        let cut = |stream: &Stream| match settings.first {
            Some(portion) => stream.slice(0..portion.of(stream.length())),
            None => stream.clone(),
        };
        split.streams.iter().filter(is_own).map(cut).collect()
    }

    /// Adds to a script's own outcome what the project has done and said before.
    fn surround(&self, db: &dyn Db, mut split: SplitSample, mut outcome: Outcome) -> Outcome {
        split.transcript.append(std::mem::take(&mut outcome.transcript));
        let routing = self.file.map(|file| Routing {
            project: file.path(db).to_owned(),
            sample_bytes: split.sample_bytes(),
            blocks: split.blocks(db),
            streams: split.stream_sizes(db),
        });
        Outcome { routing, transcript: split.transcript, ..outcome }
    }
}

pub(super) fn run(
    db: &dyn Db,
    project: &Project,
    sample: &Sample,
    settings: &Settings,
    progress: &Progress,
) -> Result<Outcome> {
    let costs_file = settings.outputs.costs.as_deref().map(Replacement::start).transpose()?;
    let mut split = SplitSample::new(project, sample, settings, &mut |_, _, _| Ok(()))?;
    let mut coded = (!settings.split_only).then(Vec::new);
    if let (Some(coded), None) = (&mut coded, &split.transcript.error) {
        *coded = compress(project, &split.streams, settings, progress, &mut split.transcript)?;
        if let (Some(file), None) = (costs_file, &split.transcript.error) {
            trace::write_csv(coded, file)?;
        }
    }
    conclude(db, split, coded, settings)
}

/// Checks that the streams give the sample back. `verify` has shown each payload to decode to its stream.
fn conclude(db: &dyn Db, mut split: SplitSample, coded: Option<Vec<Coded>>, settings: &Settings) -> Result<Outcome> {
    let difference = if split.transcript.error.is_none() { split.difference_when_restored(settings)? } else { None };
    let is_verified = settings.verify.then_some(split.transcript.error.is_none() && difference.is_none());
    let archived = Archived {
        blocks: split.blocks(db),
        streams: split.stream_sizes(db),
        coded,
        difference,
        is_verified,
        archive_bytes: None,
    };
    Ok(Outcome::new(Details::Project(archived), split.sample_bytes(), split.transcript))
}

/// Takes each stream through its model.
fn compress(
    project: &Project,
    streams: &[Stream],
    settings: &Settings,
    progress: &Progress,
    transcript: &mut Transcript,
) -> Result<Vec<Coded>> {
    let mut pairs = Vec::new();
    for stream in streams {
        match &project.models[stream.number] {
            Ok(program) => pairs.push((program, stream)),
            Err(findings) => findings.iter().for_each(|finding| transcript.fail(Problem::of_finding(finding))),
        }
    }
    if transcript.error.is_some() {
        return Ok(Vec::new());
    }
    let results = side_by_side(&pairs, settings, progress, |job| job.run_and_trace(&mut |_| Ok(())));
    let (coded, transcripts): (Vec<_>, Vec<_>) = results.into_iter().collect::<Result<_>>()?;
    transcripts.into_iter().for_each(|said| transcript.append(said));
    Ok(coded)
}

/// Shares the threads and the memory out among streams and their models. The results are in the streams' order.
pub(crate) fn side_by_side<T: Send>(
    pairs: &[(&Program, &Stream)],
    settings: &Settings,
    progress: &Progress,
    work: impl Fn(&Job) -> T + Sync,
) -> Vec<T> {
    // A stream gets threads in proportion to its length, so that one long stream beside short ones has them all.
    let (threads, total) = (settings.options.threads, pairs.iter().map(|(_, stream)| stream.length()).sum::<u64>());
    let share = |stream: &Stream| (threads as f64 * stream.length() as f64 / total as f64).round() as usize;
    let shares = Vec::from_iter(pairs.iter().map(|(_, stream)| settings.with_threads(share(stream))));
    let helper_threads: usize = shares.iter().map(|share| share.options.threads - 1).sum();
    let mut jobs = Vec::new();
    for (&(program, stream), settings) in pairs.iter().zip(&shares) {
        jobs.push((Job { program, stream, settings, progress }, memory_of(program, settings)));
    }
    jobs.iter().for_each(|(job, _)| job.announce());
    // The longest starts first, so that the short ones fill in beside it.
    jobs.sort_by_key(|(job, _)| Reverse(job.stream.length()));
    let pool = Pool {
        threads: threads.saturating_sub(helper_threads),
        memory: settings.options.limits.bytes(Limit::MemoryMib),
    };
    let mut results = pool.map(jobs, |job| (job.stream.number, work(&job)));
    results.sort_by_key(|&(number, _)| number);
    results.into_iter().map(|(_, result)| result).collect()
}

pub(super) fn run_model(
    db: &dyn Db,
    program: &Program,
    placement: &Placement,
    sample: &Sample,
    settings: &Settings,
    progress: &Progress,
) -> Result<Outcome> {
    let split = SplitSample::new(&placement.project, sample, settings, &mut |_, _, _| Ok(()))?;
    if split.transcript.error.is_some() {
        return Ok(placement.surround(db, split, Outcome::new(Details::Model(Vec::new()), 0, Transcript::default())));
    }
    let streams = placement.streams(&split, settings);
    if settings.split_only {
        model::save_streams(&streams, settings)?;
        return conclude(db, split, None, settings);
    }
    let outcome = model::run(program, &streams, settings, progress)?;
    Ok(placement.surround(db, split, outcome))
}

/// The streams that a model gets from all the samples. It fails if that is nothing.
pub(super) fn streams(
    db: &dyn Db,
    placement: &Placement,
    samples: &Samples,
    settings: &Settings,
) -> Result<Vec<Stream>> {
    let (mut streams, mut where_it_went) = (Vec::new(), String::new());
    for sample in &samples.list {
        let split = SplitSample::new(&placement.project, sample, settings, &mut |_, _, _| Ok(()))?;
        streams.extend(placement.streams(&split, settings));
        let outcome = placement.surround(db, split, Outcome::new(Details::Model(Vec::new()), 0, Transcript::default()));
        if outcome.transcript.error.is_some() {
            return Err(Error::Faulted(Box::new(outcome)));
        }
        where_it_went = outcome.summary();
    }
    if streams.is_empty() { Err(invalid!("the model has no data: {where_it_went}")) } else { Ok(streams) }
}

pub(super) fn run_detector(
    db: &dyn Db,
    placement: &Placement,
    sample: &Sample,
    settings: &Settings,
) -> Result<Outcome> {
    let split = SplitSample::new(&placement.project, sample, settings, &mut |_, _, _| Ok(()))?;
    let blocks = split.blocks(db);
    let detected = blocks.list.iter().filter(|block| placement.positions.contains(&block.data_type)).count();
    let outcome = Outcome::new(Details::Detector { blocks, detected }, sample.length, Transcript::default());
    Ok(placement.surround(db, split, outcome))
}

pub(super) fn run_transform(
    db: &dyn Db,
    placement: &Placement,
    sample: &Sample,
    settings: &Settings,
) -> Result<Outcome> {
    let mut output = settings.outputs.result.as_deref().map(Replacement::start).transpose()?;
    let (mut transformed, mut hasher) = (Transformed::default(), crc32fast::Hasher::new());
    let mut input_bytes = 0;
    let mut watch = |data_type: usize, length: usize, trip: &RoundTrip<Buffer>| {
        if !placement.positions.contains(&data_type) {
            return Ok(());
        }
        input_bytes += length as u64;
        transformed.output_bytes += trip.encoded.len();
        if transformed.refusal.is_none() && transformed.difference.is_none() {
            (transformed.refusal, transformed.difference) = (trip.refusal.clone(), trip.difference.clone());
        }
        trip.encoded.copy_to(&mut HashingWriter { hasher: &mut hasher, file: output.as_mut() })
    };
    let split = SplitSample::new(&placement.project, sample, settings, &mut watch)?;
    output.filter(|_| split.transcript.error.is_none()).map_or(Ok(()), Replacement::finish)?;
    let details = Details::Transform(Transformed { crc32: hasher.finalize(), ..transformed });
    Ok(placement.surround(db, split, Outcome::new(details, input_bytes, Transcript::default())))
}

/// Takes the checksum of what it is given, and writes that to a file if there is one.
struct HashingWriter<'a> {
    hasher: &'a mut crc32fast::Hasher,
    file: Option<&'a mut Replacement>,
}

impl Write for HashingWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.hasher.update(bytes);
        self.file.iter_mut().try_for_each(|file| file.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
