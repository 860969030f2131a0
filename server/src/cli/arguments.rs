//! The commands, whose flags are in their own modules. Users' scripts rely on these, so none is renamed or removed.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use super::archive::{Compress, Extract, List};
use super::check::Check;
use super::fmt::Fmt;
use super::run::Run;
use super::scripts::Scripts;
use super::trial::Trial;
use super::tune::Tune;
use super::worth::WorthArguments;

/// Checks, runs and formats FX, the language of the fxv compressor, as well as FXScript, Standard Fx,
/// EasyLogic and FixScript.
///
/// The exit status is 0 for success, 1 when a script or an archive is at fault, and 2 for bad usage or a file that
/// cannot be read.
#[derive(Parser)]
#[command(name = "fxlab", version)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
    #[command(flatten)]
    pub(super) scripts: Scripts,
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
    /// Show how many bytes each context and each component of a model earns
    Worth(WorthArguments),
    /// Run one job for a cluster's worker
    #[command(hide = true)]
    Trial(Trial),
    /// Pack files and folders into an archive that fxv can extract
    Compress(Compress),
    /// Unpack an archive that fxv or fxlab has written, or check it
    Extract(Extract),
    /// Name an archive's files, streams and scripts
    List(List),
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
    /// Start the debug adapter on stdin and stdout
    Dap,
}
