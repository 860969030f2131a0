//! Compiles and runs candidates.

use analysis::languages::fx::Program;
use analysis::languages::fx::tuning::Tuning;
use analysis::{Database, Db, File, TextEdit};
use anyhow::Result;
use vm::Limit;

use super::cost::{Cost, Meter};
use super::{Obstacle, Tuner};
use crate::run::{Progress, Rejection, Sample, Settings};
use crate::threads::Pool;

pub(super) struct Bench<'a> {
    db: Database,
    file: File,
    original: (&'a Database, File),
    tuning: &'a Tuning,
    samples: &'a [Sample],
    pub(super) settings: Settings,
    pool: Pool,
    progress: &'a Progress,
}

impl<'a> Bench<'a> {
    pub(super) fn new(tuner: &Tuner<'a>, tuning: &'a Tuning, samples: &'a [Sample], progress: &'a Progress) -> Self {
        let (db, settings) = (tuner.db.fork(), tuner.settings.clone());
        let pool = Pool { threads: tuner.jobs, memory: settings.options.limits.bytes(Limit::MemoryMib) };
        let (file, original) = (db.file(tuner.file.path(tuner.db)), (tuner.db, tuner.file));
        Self { db, file, original, tuning, samples, settings, pool, progress }
    }

    /// The model as it stands comes from the caller's database, where its faults will be looked up.
    fn compile(&mut self, values: &[i32]) -> Result<Program, Obstacle> {
        let (edits, (db, file)) = (self.tuning.edits(values), self.original);
        let program = if edits.is_empty() {
            Program::compile(db, file)
        } else {
            self.db.edit(self.file, &TextEdit::apply(&edits, file.text(db)));
            Program::compile(&self.db, self.file)
        };
        program.map_err(|findings| Obstacle::Rejected(Rejection { kind: "model", findings }))
    }

    pub(super) fn measure(&mut self, candidates: &[Vec<i32>]) -> Result<Vec<Result<Cost, Obstacle>>> {
        let programs: Vec<_> = candidates.iter().map(|values| self.compile(values)).collect();
        let (samples, settings, progress) = (self.samples, &self.settings, self.progress);
        let jobs = programs.iter().flatten().flat_map(|program| {
            let memory = crate::run::memory_of(program, settings);
            samples.iter().map(move |sample| ((program, sample), memory))
        });
        let results =
            self.pool.map(jobs.collect(), |(program, sample)| Meter::run(program, sample, settings, progress));
        let mut results = results.into_iter().collect::<Result<Vec<_>>>()?.into_iter();
        let total = |program: Result<Program, Obstacle>| {
            program?;
            let costs: Vec<_> = results.by_ref().take(samples.len()).collect();
            costs.into_iter().sum::<Result<Cost, _>>().map_err(Obstacle::Faulted)
        };
        Ok(programs.into_iter().map(total).collect())
    }
}
