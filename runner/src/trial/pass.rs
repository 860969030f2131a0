//! Runs trials on this machine's threads.

use std::ops::RangeInclusive;

use analysis::languages::fx::Program;
use vm::fx::Pace;
use vm::{Cause, Fault, Limit, Options};

use super::{Findings, Trial};
use crate::error::invalid;
use crate::run::model::{fault_of, source_of};
use crate::threads::Pool;
use crate::{Error, Progress, Result, Stream};

/// One trial on one stream.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub(super) trial: &'a Trial,
    /// The trial's source, compiled.
    pub(super) program: &'a Program,
    pub(super) stream: &'a Stream,
}

/// The fault is that of the trial's own source.
type Passed = std::result::Result<vm::fx::Findings, Box<Fault>>;

/// Gives `None` for a pass whose source faults. Passes without variations run side by side. The others each use all
/// the threads and all the memory.
pub(super) fn run_all(passes: &[Pass], options: &Options, progress: &Progress) -> Result<Vec<Option<Findings>>> {
    let is_small = |pass: &&Pass| pass.trial.variations.is_empty() && passes.len() > 1;
    let threads = options.threads / passes.iter().filter(is_small).count().max(1);
    let shared = Options { threads: threads.max(1), ..options.clone() };
    let small = passes.iter().filter(is_small).map(|pass| (*pass, *pass.memory(&shared).end()));
    let pool = Pool { threads: options.threads, memory: options.limits.bytes(Limit::MemoryMib) };
    let mut side_by_side = pool.map(small.collect(), |pass| pass.run(&shared, progress)).into_iter();
    let settle = |pass: &Pass| {
        let first_try = is_small(&pass).then(|| side_by_side.next()).flatten().transpose()?;
        // The memory that was refused may only have been taken by the other passes.
        let first_try = first_try.filter(|passed| refusal_in(passed).is_none());
        let passed = first_try.map_or_else(|| pass.run(options, progress), Ok)?;
        match refusal_in(&passed) {
            Some(cause) => Err(invalid!("{cause} for a version of the model, even with no other running")),
            None => Ok(passed.ok().map(Findings::from)),
        }
    };
    passes.iter().map(settle).collect()
}

impl Pass<'_> {
    /// The bytes that it needs at least, and that it takes at most.
    pub(super) fn memory(self, options: &Options) -> RangeInclusive<u64> {
        // If `main` faults, the run will find that out again.
        let arrays = self.program.script.array_memory();
        self.with_engine(options, &Progress::default(), |trial| trial.memory()).unwrap_or(arrays..=arrays)
    }

    fn run(self, options: &Options, progress: &Progress) -> Result<Passed> {
        match self.with_engine(options, progress, |trial| trial.run()) {
            Ok(findings) => Ok(Ok(findings)),
            Err(_) if options.cancel.is_cancelled() => Err(Error::Cancelled),
            Err(error) => fault_of(error, self.stream).map(Err),
        }
    }

    fn with_engine<T>(self, options: &Options, progress: &Progress, work: impl FnOnce(vm::fx::Trial) -> T) -> T {
        let Trial { variations, surveys, shares_nothing, .. } = self.trial;
        let has_nothing_to_share = variations.is_empty() && options.threads == 1;
        work(vm::fx::Trial {
            script: &self.program.script,
            options,
            source: &source_of(self.stream),
            variations,
            surveys: *surveys,
            pace: if *shares_nothing || has_nothing_to_share { Pace::Plain } else { Pace::Best },
            progress: &|bytes| progress.advance(bytes),
        })
    }
}

/// A refused allocation says nothing about a variation, so it must not count as a fault of that.
fn refusal_in(passed: &Passed) -> Option<&Cause> {
    let of_variations = passed.iter().flat_map(|findings| &findings.costs).filter_map(|cost| cost.as_ref().err());
    let mut causes = passed.as_ref().err().into_iter().chain(of_variations).map(|fault| &fault.cause);
    causes.find(|cause| matches!(cause, Cause::OutOfMemory(_)))
}
