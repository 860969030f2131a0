//! Trials: versions of a model go in, and their costs come out. Tuning and `worth` do no more than make trials
//! and read costs. A trial gives the same findings on this machine as on a cluster.

pub mod cluster;
mod data;
mod findings;
mod pass;

use analysis::languages::fx::Program;
use analysis::{Database, Db, File, TextEdit};
use serde::{Deserialize, Serialize};
use vm::fx::{Component, Variation};
use vm::{Cancel, Options};

use self::cluster::{Client, Cluster, Errand};
pub(crate) use self::data::{Data, Digest};
pub(crate) use self::findings::{Cost, Findings};
use self::pass::Pass;
use crate::error::invalid;
use crate::run::model::Job;
use crate::run::{Details, Outcome, Settings, Target};
use crate::{Error, Progress, Result};

/// A model's source, with variations that share one pass over its hash tables. It is plain data, tied to no
/// database.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Trial {
    /// A job holds the source as bytes instead.
    #[serde(skip)]
    pub(crate) source: String,
    pub(crate) variations: Vec<Variation>,
    /// Whether to note which `vmx` feeds each lane, and how full each table gets.
    pub(crate) surveys: bool,
    /// Whether each variation gets a run of its own, which leaves nothing estimated.
    pub(crate) shares_nothing: bool,
}

/// Runs trials, with the dictionaries and the project of one model.
pub(crate) struct Lab<'a> {
    db: &'a Database,
    target: &'a Target,
    settings: &'a Settings,
    progress: &'a Progress,
    /// Trials are compiled here, so that the caller's text stays as it is.
    scratch: Database,
    /// Without it, trials run on this machine.
    client: Option<Client>,
}

/// A trial's source, compiled.
struct Version {
    program: Program,
    /// On a cluster, the source as a worker gets it.
    portable: Vec<u8>,
}

impl<'a> Lab<'a> {
    /// The target must be a model.
    pub(crate) fn new(db: &'a Database, target: &'a Target, settings: &'a Settings, progress: &'a Progress) -> Self {
        Self { db, target, settings, progress, scratch: db.fork(), client: None }
    }

    /// Runs all further trials on the cluster, if there is one. They must be on `data`, or on its start.
    pub(crate) fn connect(&mut self, cluster: Option<&Cluster>, data: &Data, cancel: &Cancel) -> Result<()> {
        let connect = |cluster| Client::connect(cluster, data, &self.dictionaries(), cancel);
        self.client = cluster.map(connect).transpose()?;
        Ok(())
    }

    /// Stops all that runs on the cluster. Further trials run on this machine.
    pub(crate) fn disconnect(&mut self) {
        self.client = None;
    }

    pub(crate) fn is_connected(&self) -> bool {
        self.client.is_some()
    }

    /// The model as it stands.
    pub(crate) fn program(&self) -> &'a Program {
        self.target.model(0).expect("a lab's target is a model")
    }

    /// What its `main` builds. If that faults, a trial will say so.
    pub(crate) fn components(&self) -> Vec<Component> {
        self.program().script.plan(&self.settings.options).map(|plan| plan.components).unwrap_or_default()
    }

    pub(crate) fn source(&self) -> &'a str {
        self.target.file.text(self.db)
    }

    /// The bytes of each dictionary that the model reads.
    pub(crate) fn dictionaries(&self) -> Vec<Vec<u8>> {
        let files = Program::dictionary_files(self.db, self.target.file, self.target.project());
        files.into_iter().map(|(_, file)| file.source(self.db).encode(file.text(self.db))).collect()
    }

    /// How many threads work on trials at present.
    pub(crate) fn threads(&self) -> usize {
        self.client.as_ref().map_or(self.settings.options.threads, Client::threads)
    }

    /// How many of so many versions of the model a trial should hold at most, so that no worker is left idle.
    pub(crate) fn versions_per_trial(&self, versions: usize, data: &Data) -> usize {
        self.client.as_ref().map_or(versions, |client| client.versions_per_job(versions, data))
    }

    /// Runs a trial of the model as it stands. If that faults, the error is [`Error::Faulted`].
    pub(crate) fn run_original(&mut self, trial: Trial, data: &Data, cancel: &Cancel) -> Result<Findings> {
        let size = self.versions_per_trial(trial.variations.len(), data).max(1);
        let part =
            |variations: &[Variation]| Trial { variations: variations.to_vec(), surveys: false, ..trial.clone() };
        let (first, others) = trial.variations.split_at(size.min(trial.variations.len()));
        let mut parts = vec![Trial { surveys: trial.surveys, ..part(first) }];
        parts.extend(others.chunks(size).map(part));
        let joined = |mut whole: Findings, part: Findings| {
            whole.costs.extend(part.costs);
            whole
        };
        let findings = Option::<Vec<_>>::from_iter(self.run(&parts, data, cancel)?);
        findings.and_then(|parts| parts.into_iter().reduce(joined)).ok_or_else(|| self.fault_of_original(data))
    }

    /// A plain run shows the fault as `fxlab run` would, with what the script has printed.
    fn fault_of_original(&self, data: &Data) -> Error {
        for stream in data.streams() {
            let job = Job { program: self.program(), stream, settings: self.settings, progress: &Progress::default() };
            match job.run(&mut |_| Ok(()), &mut ()) {
                Ok((_, transcript)) if transcript.error.is_none() => {}
                Ok((coded, transcript)) => {
                    let outcome = Outcome::new(Details::Model(vec![coded]), stream.length(), transcript);
                    return Error::Faulted(Box::new(outcome));
                }
                Err(error) => return error,
            }
        }
        invalid!("the model faults in a trial, but not in a run of its own; this is a bug in fxlab")
    }

    /// Gives each trial's findings for all the streams together, or `None` if its source has an error or faults.
    /// They depend neither on the number of threads nor on the free memory.
    pub(crate) fn run(&mut self, trials: &[Trial], data: &Data, cancel: &Cancel) -> Result<Vec<Option<Findings>>> {
        let versions = Vec::from_iter(trials.iter().map(|trial| self.compile(&trial.source)));
        let compiled = trials.iter().zip(&versions).filter_map(|(trial, version)| Some((trial, version.as_ref()?)));
        let errands = Vec::from_iter(compiled.flat_map(|(trial, Version { program, portable })| {
            data.inputs.iter().map(move |input| Errand {
                pass: Pass { trial, program, stream: &input.stream },
                source: portable,
                input,
            })
        }));
        let options = Options { cancel: cancel.clone(), ..self.settings.options.clone() };
        let results = match &mut self.client {
            Some(client) => client.run(&errands, &options, self.progress),
            None => pass::run_all(&Vec::from_iter(errands.iter().map(|errand| errand.pass)), &options, self.progress),
        };
        let mut results = results?.into_iter();
        let total = |(trial, version): (&Trial, &Option<Version>)| {
            version.as_ref()?;
            let results = Vec::from_iter(results.by_ref().take(data.inputs.len()));
            Some(Findings::sum(trial.variations.len(), Option::from_iter(results)?))
        };
        Ok(trials.iter().zip(&versions).map(total).collect())
    }

    /// Whether a version of the model has no error.
    pub(crate) fn accepts(&mut self, source: &str) -> bool {
        self.compile(source).is_some()
    }

    fn compile(&mut self, source: &str) -> Option<Version> {
        let copy = |file: File| self.scratch.file(file.path(self.db));
        let (file, project) = (copy(self.target.file), self.target.project().map(copy));
        self.scratch.edit(file, source);
        let db = &self.scratch;
        let program = if source == self.source() {
            self.program().clone()
        } else {
            Program::compile_model(db, file, project).ok()?
        };
        let Some(client) = &self.client else { return Some(Version { program, portable: Vec::new() }) };
        // A path means nothing on another machine, so each dictionary is named by its hash.
        let names = Program::dictionary_files(db, file, project).into_iter().zip(client.dictionaries());
        let edits = Vec::from_iter(names.map(|((range, _), digest)| TextEdit::replace(range, format!("\"{digest}\""))));
        Some(Version { program, portable: file.source(db).encode(&TextEdit::apply(&edits, source)) })
    }
}
