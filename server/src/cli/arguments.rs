//! The commands and their flags. Users' scripts rely on these, so none is renamed or removed.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use analysis::language::Language;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use vm::Engine;

/// Checks, runs and formats FX, the language of the fxv compressor, as well as FXScript, Standard Fx,
/// EasyLogic and FixScript.
///
/// The exit status is 0 for success, 1 when a script is at fault, and 2 for bad usage or a file that
/// cannot be read.
#[derive(Parser)]
#[command(name = "fxlab", version)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
    #[command(flatten)]
    pub(super) scripts: Scripts,
}

#[derive(Args)]
#[command(next_help_heading = "Reading scripts")]
pub(super) struct Scripts {
    /// Take the named files to be in this language, whatever their extension
    #[arg(long, global = true, value_parser = language())]
    pub(super) language: Option<Language>,
    /// Let scripts read dictionaries and imports in this folder too
    #[arg(long, global = true, value_name = "FOLDER")]
    pub(super) allow_read: Vec<PathBuf>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Show every mistake in files or folders
    Check(Check),
    /// Run a model, a detector, a transform or a project on samples, or run a program
    Run(Run),
    /// Format files or folders in place
    Fmt(Fmt),
    /// Search for better parameters of a model, and write them back into its source
    Tune(Tune),
    /// Print a FixScript file as its token processors leave it
    Expand { file: PathBuf },
    /// Show a diagnostic's documentation, or list all codes
    Explain { code: Option<String> },
    /// Print a file's language, or `none` if its content does not show it to be one of fxlab's
    Identify { file: PathBuf },
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Start the language server on stdin and stdout
    Lsp {
        /// Changes nothing; some editors always pass it
        #[arg(long)]
        stdio: bool,
    },
}

#[derive(Args)]
pub(super) struct Check {
    /// A project is checked with its scripts
    #[arg(default_value = ".", value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    pub(super) deny_warnings: bool,
    /// Print the diagnostics as one JSON list
    #[arg(long)]
    pub(super) json: bool,
}

#[derive(Args)]
pub(super) struct Fmt {
    #[arg(required = true, value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,
    /// Change nothing, and fail if a file is not formatted
    #[arg(long)]
    pub(super) check: bool,
}

#[derive(Args)]
pub(super) struct Run {
    /// A .cfg, .det, .enc, .dec or .pxv file, or a program in another language
    pub(super) file: PathBuf,
    /// Files or folders [default: the sample that fxlab.toml names]
    #[arg(value_name = "SAMPLE")]
    pub(super) samples: Vec<PathBuf>,
    /// Print the result as one JSON value
    #[arg(long)]
    pub(super) json: bool,
    /// Both give the same result
    #[arg(long, default_value = "jit", value_parser = engine())]
    pub(super) engine: Engine,
    /// What a lone model's `block` gets [default: -1], or a lone transform [default: 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub(super) info: Option<i32>,
    /// Write a model's payload, or a transform's output
    #[arg(long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// Write a page that shows where the bits go
    #[arg(long, value_name = "FILE.html")]
    pub(super) report: Option<PathBuf>,
    /// Show in the report where this model, or project, does better and worse
    #[arg(long, value_name = "OTHER", requires = "report")]
    pub(super) compare: Option<PathBuf>,
    /// Give a model's parameter another value for this run; `tune --list` names them
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = assignment)]
    pub(super) set: Vec<(String, i32)>,
    /// Decompress again, and compare with the sample
    #[arg(long)]
    pub(super) verify: bool,
    /// Show what a program does to its simulated device
    #[arg(long)]
    pub(super) trace: bool,
    /// Fail if the run warns, as of an access outside an array
    #[arg(long)]
    pub(super) deny_warnings: bool,
}

#[derive(Args)]
pub(super) struct Tune {
    pub(super) model: PathBuf,
    /// Files or folders [default: the sample that fxlab.toml names]
    #[arg(value_name = "SAMPLE")]
    pub(super) samples: Vec<PathBuf>,
    /// How many passes over the samples to make, at most
    #[arg(long, value_name = "N", default_value_t = runner::tune::DEFAULT_RUNS, value_parser = clap::value_parser!(u32).range(1..))]
    pub(super) runs: u32,
    /// The same seed gives the same result, whatever --jobs is
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(super) seed: u64,
    /// How many runs to make at once [default: one for each core]
    #[arg(long, value_name = "N")]
    pub(super) jobs: Option<NonZeroUsize>,
    /// Search only these: a kind (MX), a component (MX0), a field (rate), or both (MX.rate)
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub(super) only: Vec<String>,
    /// Also report the gain on this sample, without tuning on it
    #[arg(long, value_name = "SAMPLE")]
    pub(super) validate: Vec<PathBuf>,
    /// What the model's `block` gets [default: -1]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub(super) info: Option<i32>,
    /// Change the model's file, instead of printing a diff
    #[arg(long)]
    pub(super) write: bool,
    /// Only list the parameters and their ranges
    #[arg(long, conflicts_with = "write")]
    pub(super) list: bool,
    /// Print the result as one JSON value
    #[arg(long)]
    pub(super) json: bool,
}

fn assignment(text: &str) -> Result<(String, i32), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE")?;
    Ok((name.trim().into(), value.trim().parse().map_err(|_| "the value must be a whole number")?))
}

fn language() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(analysis::languages::ALL.iter().map(Language::id))
        .try_map(|id| analysis::languages::ALL.by_id(&id).ok_or("unknown language"))
}

fn engine() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(["interpreter", "jit"])
        .map(|name| if name == "jit" { Engine::Jit } else { Engine::Interpreter })
}
