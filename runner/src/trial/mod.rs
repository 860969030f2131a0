//! Trials: versions of a model go in, and their costs come out. Tuning and `worth` do no more than make trials
//! and read costs.

mod findings;

use analysis::languages::fx::Program;
use analysis::{Database, Db, File};
use serde::{Deserialize, Serialize};
use vm::fx::{Pace, Variation};
use vm::{Cancel, Cause, Fault, Limit, Options};

pub(crate) use self::findings::{Cost, Findings};
use crate::error::invalid;
use crate::run::model::{Job, fault_of, memory_of, source_of};
use crate::run::{Details, Outcome, Settings, Target};
use crate::threads::Pool;
use crate::{Error, Progress, Result, Stream};

/// A model's source, with variations that share one pass over its hash tables. It is plain data, tied to no
/// database.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Trial {
    pub(crate) source: String,
    pub(crate) variations: Vec<Variation>,
    /// Whether to note which `vmx` feeds each lane, and how full each table gets.
    pub(crate) surveys: bool,
    /// Whether each variation gets a run of its own, which leaves nothing estimated.
    pub(crate) shares_nothing: bool,
}

/// Runs trials on this machine, with the dictionaries and the project of one model.
pub(crate) struct Lab<'a> {
    db: &'a Database,
    target: &'a Target,
    settings: &'a Settings,
    progress: &'a Progress,
    /// Trials are compiled here, so that the caller's text stays as it is.
    scratch: Database,
}

/// One trial on one stream.
#[derive(Clone, Copy)]
struct Pass<'a> {
    trial: &'a Trial,
    program: &'a Program,
    stream: &'a Stream,
}

/// The fault is that of the trial's own source.
type Passed = std::result::Result<vm::fx::Findings, Box<Fault>>;

impl<'a> Lab<'a> {
    /// The target must be a model.
    pub(crate) fn new(db: &'a Database, target: &'a Target, settings: &'a Settings, progress: &'a Progress) -> Self {
        Self { db, target, settings, progress, scratch: db.fork() }
    }

    /// The model as it stands.
    pub(crate) fn program(&self) -> &'a Program {
        self.target.model(0).expect("a lab's target is a model")
    }

    pub(crate) fn source(&self) -> &'a str {
        self.target.file.text(self.db)
    }

    /// Runs a trial of the model as it stands. If that faults, the error is [`Error::Faulted`].
    pub(crate) fn run_original(&mut self, trial: Trial, streams: &[Stream], cancel: &Cancel) -> Result<Findings> {
        if let Some(findings) = self.run(&[trial], streams, cancel)?.remove(0) {
            return Ok(findings);
        }
        // A plain run shows the fault as `fxlab run` would, with what the script has printed.
        for stream in streams {
            let job = Job { program: self.program(), stream, settings: self.settings, progress: &Progress::default() };
            let (coded, transcript) = job.run(&mut |_| Ok(()), &mut ())?;
            if transcript.error.is_some() {
                let outcome = Outcome::new(Details::Model(vec![coded]), stream.length(), transcript);
                return Err(Error::Faulted(Box::new(outcome)));
            }
        }
        Err(invalid!("the model faults in a trial, but not in a run of its own; this is a bug in fxlab"))
    }

    /// Gives each trial's findings for all the streams together, or `None` if its source has an error or faults.
    /// They depend neither on the number of threads nor on the free memory.
    pub(crate) fn run(
        &mut self,
        trials: &[Trial],
        streams: &[Stream],
        cancel: &Cancel,
    ) -> Result<Vec<Option<Findings>>> {
        let programs = Vec::from_iter(trials.iter().map(|trial| self.compile(&trial.source)));
        let compiled = trials.iter().zip(&programs).filter_map(|(trial, program)| Some((trial, program.as_ref()?)));
        let passes =
            compiled.flat_map(|(trial, program)| streams.iter().map(move |stream| Pass { trial, program, stream }));
        let options = Options { cancel: cancel.clone(), ..self.settings.options.clone() };
        let mut results = self.run_passes(&Vec::from_iter(passes), &options)?.into_iter();
        let total = |(trial, program): (&Trial, &Option<Program>)| {
            program.as_ref()?;
            let results = Vec::from_iter(results.by_ref().take(streams.len()));
            let parts = Option::<Vec<_>>::from_iter(results.into_iter().map(Passed::ok))?;
            Some(Findings::sum(trial.variations.len(), parts))
        };
        Ok(trials.iter().zip(&programs).map(total).collect())
    }

    fn compile(&mut self, source: &str) -> Option<Program> {
        if source == self.source() {
            return Some(self.program().clone());
        }
        let copy = |file: File| self.scratch.file(file.path(self.db));
        let (file, project) = (copy(self.target.file), self.target.project().map(copy));
        self.scratch.edit(file, source);
        Program::compile_model(&self.scratch, file, project).ok()
    }

    /// Passes without variations run side by side. The others each use all the threads and all the memory.
    fn run_passes(&self, passes: &[Pass], options: &Options) -> Result<Vec<Passed>> {
        let is_small = |pass: &&Pass| pass.trial.variations.is_empty() && passes.len() > 1;
        let small = passes.iter().filter(is_small).map(|pass| (*pass, memory_of(pass.program, self.settings)));
        let (small, progress) = (Vec::from_iter(small), self.progress);
        let shared = Options { threads: (options.threads / small.len().max(1)).max(1), ..options.clone() };
        let pool = Pool { threads: options.threads, memory: options.limits.bytes(Limit::MemoryMib) };
        let mut side_by_side = pool.map(small, |pass| pass.run(&shared, progress)).into_iter();
        let settle = |pass: &Pass| {
            let first_try = is_small(&pass).then(|| side_by_side.next()).flatten().transpose()?;
            // The memory that was refused may only have been taken by the other passes.
            let first_try = first_try.filter(|passed| refusal_in(passed).is_none());
            let passed = first_try.map_or_else(|| pass.run(options, progress), Ok)?;
            match refusal_in(&passed) {
                Some(cause) => Err(invalid!("{cause} for a version of the model, even with no other running")),
                None => Ok(passed),
            }
        };
        passes.iter().map(settle).collect()
    }
}

impl Pass<'_> {
    fn run(self, options: &Options, progress: &Progress) -> Result<Passed> {
        let Trial { variations, surveys, shares_nothing, .. } = self.trial;
        let has_nothing_to_share = variations.is_empty() && options.threads == 1;
        let trial = vm::fx::Trial {
            script: &self.program.script,
            options,
            source: &source_of(self.stream),
            variations,
            surveys: *surveys,
            pace: if *shares_nothing || has_nothing_to_share { Pace::Plain } else { Pace::Best },
            progress: &|bytes| progress.advance(bytes),
        };
        match trial.run() {
            Ok(findings) => Ok(Ok(findings)),
            Err(_) if options.cancel.is_cancelled() => Err(Error::Cancelled),
            Err(error) => fault_of(error, self.stream).map(Err),
        }
    }
}

/// A refused allocation says nothing about a variation, so it must not count as a fault of that.
fn refusal_in(passed: &Passed) -> Option<&Cause> {
    let of_variations = passed.iter().flat_map(|findings| &findings.costs).filter_map(|cost| cost.as_ref().err());
    let mut causes = passed.as_ref().err().into_iter().chain(of_variations).map(|fault| &fault.cause);
    causes.find(|cause| matches!(cause, Cause::OutOfMemory(_)))
}
