//! Compiles and runs candidates.

use analysis::languages::fx::Program;
use analysis::languages::fx::tuning::Tuning;
use analysis::{Database, Db, File, TextEdit};
use vm::Limit;

use super::Tuner;
use super::cost::Cost;
use crate::run::model::{Job, memory_of};
use crate::run::{Kind, Settings};
use crate::threads::Pool;
use crate::{Error, Progress, Result, Stream};

pub(super) struct Evaluator<'a> {
    tuner: &'a Tuner<'a>,
    /// Candidates are compiled here, so that the caller's text stays as it is.
    scratch: Database,
    tuning: &'a Tuning,
    streams: &'a [Stream],
    pub(super) settings: Settings,
    /// No parameter changes the size of a table, so this holds for every candidate.
    memory: u64,
    progress: &'a Progress,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(tuner: &'a Tuner, tuning: &'a Tuning, streams: &'a [Stream], progress: &'a Progress) -> Self {
        let settings = tuner.settings.clone();
        let memory = tuner.target.model(0).map_or(0, |program| memory_of(program, &settings));
        Self { tuner, scratch: tuner.db.fork(), tuning, streams, settings, memory, progress }
    }

    /// The model as it stands comes from the caller's database, where its faults will be looked up.
    fn compile(&mut self, values: &[i32]) -> Result<Program> {
        let (edits, Tuner { db, target, .. }) = (self.tuning.edits(values), self.tuner);
        let program = if edits.is_empty() {
            Program::compile_model(*db, target.file, target.project())
        } else {
            let copy = |file: File| self.scratch.file(file.path(*db));
            let (file, project) = (copy(target.file), target.project().map(copy));
            self.scratch.edit(file, &TextEdit::apply(&edits, target.file.text(*db)));
            Program::compile_model(&self.scratch, file, project)
        };
        program.map_err(|findings| Kind::Model.rejected(findings))
    }

    /// Gives each candidate's cost, or `None` for one that does not compile or that faults.
    pub(super) fn measure_all(&mut self, candidates: &[Vec<i32>]) -> Result<Vec<Option<Cost>>> {
        let tolerate = |result| match result {
            Err(Error::Rejected(_) | Error::Faulted(_)) => Ok(None),
            result => result.map(Some),
        };
        self.run(candidates).into_iter().map(tolerate).collect()
    }

    pub(super) fn measure(&mut self, values: &[i32]) -> Result<Cost> {
        self.run(&[values.to_vec()]).remove(0)
    }

    fn run(&mut self, candidates: &[Vec<i32>]) -> Vec<Result<Cost>> {
        let programs = Vec::from_iter(candidates.iter().map(|values| self.compile(values)));
        let (streams, progress, memory, threads) =
            (self.streams, self.progress, self.memory, self.settings.options.threads);
        let settings = &self.settings.with_threads(threads / (programs.len() * streams.len()).max(1));
        let jobs = programs.iter().flatten().flat_map(|program| {
            streams.iter().map(move |stream| (Job { program, stream, settings, progress }, memory))
        });
        let pool = Pool { threads, memory: settings.options.limits.bytes(Limit::MemoryMib) };
        let mut costs = pool.map(jobs.collect(), |job| Cost::of(&job)).into_iter();
        let total = |program: Result<Program>| {
            program?;
            Vec::from_iter(costs.by_ref().take(streams.len())).into_iter().sum()
        };
        programs.into_iter().map(total).collect()
    }
}
