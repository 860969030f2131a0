//! The options of a run, and which of them apply to what.

use std::path::PathBuf;

use analysis::{Db, File, config};
use vm::{Cancel, Options};

use super::{Kind, Target};
use crate::error::invalid;
use crate::{Portion, Result, Samples, threads};

#[derive(Clone)]
pub struct Settings {
    pub options: Options,
    /// What a lone model's `block` gets, or a lone transform. It overrides a sample's own.
    pub info: Option<i32>,
    /// How much of each sample to use, or for a model in its project, of each stream.
    pub first: Option<Portion>,
    /// Whether to decode each payload again.
    pub verify: bool,
    /// Whether to stop once a project has split the sample into streams.
    pub split_only: bool,
    /// Whether to keep what a report needs.
    pub report: bool,
    /// Whether a program says what it does to its simulated device.
    pub trace: bool,
    pub outputs: Outputs,
}

/// The files that a run writes.
#[derive(Clone, Default)]
pub struct Outputs {
    /// Gets a model's payload, or a transform's output.
    pub result: Option<PathBuf>,
    /// Gets the bytes that a model is given.
    pub stream: Option<PathBuf>,
    /// Gets the cost of each byte, as CSV.
    pub costs: Option<PathBuf>,
}

impl Outputs {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.result, &self.stream, &self.costs].into_iter().flatten()
    }
}

impl Settings {
    /// A plain run, within the limits that `fxlab.toml` sets for the script.
    pub fn new(db: &dyn Db, script: File, cancel: Cancel) -> Self {
        Self {
            options: Options {
                limits: config::of(db, script).limits,
                cancel,
                threads: threads::cores(),
                ..Options::default()
            },
            info: None,
            first: None,
            verify: false,
            split_only: false,
            report: false,
            trace: false,
            outputs: Outputs::default(),
        }
    }

    /// The same run for a script that is only compared with, and so writes nothing.
    pub fn for_baseline(&self) -> Self {
        Self { verify: false, outputs: Outputs::default(), ..self.clone() }
    }

    /// The same run, as one of several that share the threads.
    pub(crate) fn with_threads(&self, threads: usize) -> Self {
        Self { options: Options { threads: threads.max(1), ..self.options.clone() }, ..self.clone() }
    }

    pub(super) fn keeps_costs(&self) -> bool {
        self.report || self.outputs.costs.is_some()
    }

    /// Refuses an option that would have no effect, since ignoring it would mislead.
    pub(crate) fn check(&self, target: &Target, samples: &Samples) -> Result<()> {
        let (kind, outputs) = (target.kind(), &self.outputs);
        let is_program = kind == Kind::Program;
        let has_result = matches!(kind, Kind::Model | Kind::Transform);
        let compresses = matches!(kind, Kind::Model | Kind::Project);
        let has_project = kind == Kind::Project || target.project().is_some();
        // -1 is what no `info` means, so callers pass it along with any FX file.
        let has_info = self.info.is_some_and(|info| info != -1 || is_program);
        let options = [
            ("info", has_info, has_result && !has_project, "a model or a transform on its own"),
            ("output", outputs.result.is_some(), has_result, "a model or a transform"),
            ("stream", outputs.stream.is_some(), kind == Kind::Model, "a model; add `--project` to name its project"),
            ("costs", outputs.costs.is_some(), compresses, "a model or a project"),
            ("report", self.report, compresses, "a model or a project"),
            ("split", self.split_only, compresses && has_project, "a project, or a model with `--project`"),
            ("verify", self.verify, !is_program, "FX"),
            ("trace", self.trace, kind.has_trace(), "a program; `--report` shows what a model does"),
        ];
        if let Some((name, .., subject)) = options.into_iter().find(|&(_, is_given, applies, _)| is_given && !applies) {
            return Err(invalid!("`--{name}` is for {subject}"));
        }
        if self.split_only && (self.keeps_costs() || self.verify || outputs.result.is_some()) {
            return Err(invalid!("`--split` compresses nothing, so there is no payload, and there are no costs"));
        }
        if is_program && samples.list.len() > 1 {
            return Err(invalid!("a program takes one sample at most"));
        }
        let for_one_sample = [
            ("`--output` takes the result of one sample", outputs.result.is_some()),
            ("`--stream` takes the stream of one sample", outputs.stream.is_some()),
            ("`--costs` takes the costs of one sample", outputs.costs.is_some()),
            ("`--report` shows one sample", self.report),
        ];
        if let Some((message, _)) = for_one_sample.into_iter().find(|&(_, is_given)| is_given && samples.is_table) {
            return Err(invalid!("{message}"));
        }
        Ok(())
    }
}
