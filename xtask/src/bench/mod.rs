//! Benchmarks. Each measures its rivals in turns within one run, and reports ratios.

mod archives;
mod client;
mod cluster;
mod connection;
mod debugging;
mod editing;
mod measure;
mod models;
mod programs;
mod scaling;
mod tuning;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use crate::tools;

#[derive(Args)]
pub(crate) struct Bench {
    /// Which parts to run [default: all]
    parts: Vec<Part>,
    /// A checkout of fxv, for its models. FXV_REFERENCE starts fxv, and FXLAB_BASELINE an earlier fxlab
    #[arg(long, value_name = "FOLDER")]
    upstream: Option<PathBuf>,
    /// A folder with plrabn12.txt and fireworks.jpeg, from the test data of google/snappy
    #[arg(long, value_name = "FOLDER")]
    samples: Option<PathBuf>,
    /// A program in EasyLogic, to edit beside the first of the models
    #[arg(long, value_name = "FILE")]
    easylogic: Option<PathBuf>,
    /// A file in FixScript that uses token processors, to edit while they run
    #[arg(long, value_name = "FILE")]
    fixscript: Option<PathBuf>,
    /// How often each command runs at least. The median counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Measure this binary, instead of building one
    #[arg(long, value_name = "FILE")]
    fxlab: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Part {
    /// The JIT on two threads and on one, beside `fxv -j` and the baseline, or else beside zpaq
    Models,
    /// The interpreter beside fxv's and the baseline's
    Interpreter,
    /// Packing and extracting beside `fxv -j`
    Archives,
    /// The other languages beside their own implementations (FXSCRIPT_REFERENCE, EASYLOGIC_REFERENCE, FIXSCRIPT_REFERENCE)
    Programs,
    /// From an edit to its diagnostics, beside clangd (CLANGD, or on the path)
    Editing,
    /// Reaching an offset and testing a condition, beside a run on one thread
    Debugging,
    /// Time and memory at ten times the size
    Scaling,
    /// `tune` and `worth` beside an earlier fxlab (FXLAB_BASELINE), on alice29.txt from the samples
    Tuning,
    /// The sizes that `tune` reaches on a plain model, over several seeds. It needs no idle machine
    Search,
    /// Two Dask workers on this machine beside `--jobs 2`
    Cluster,
    /// An estimate of the speed-up on many cores, from the rounds of real searches
    Replay,
}

impl Bench {
    pub(crate) fn run(self) -> Result<()> {
        let fxlab = std::path::absolute(self.fxlab.clone().map_or_else(tools::release_fxlab, Ok)?)?;
        for part in if self.parts.is_empty() { Part::value_variants() } else { &self.parts } {
            match part {
                Part::Models => models::jit(&self, &fxlab),
                Part::Interpreter => models::interpreter(&self, &fxlab),
                Part::Archives => archives::beside_fxv(&self, &fxlab),
                Part::Programs => programs::beside_references(&self, &fxlab),
                Part::Editing => editing::all(&self, &fxlab),
                Part::Debugging => debugging::beside_a_run(&self, &fxlab),
                Part::Scaling => scaling::tenfold(&self, &fxlab),
                Part::Tuning => tuning::beside_earlier_build(&self, &fxlab),
                Part::Search => tuning::sizes(&self, &fxlab),
                Part::Cluster => cluster::beside_two_threads(&self, &fxlab),
                Part::Replay => cluster::estimate(&self, &fxlab),
            }?;
        }
        Ok(())
    }
}

/// Starts a table in Markdown.
fn heading(title: &str, columns: &str) {
    println!("\n## {title}\n\n| {columns} |\n{}|", "|---".repeat(columns.split('|').count()));
}
