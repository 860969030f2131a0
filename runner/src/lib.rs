//! Runs scripts on samples, and tunes and reports on them. It knows no terminal and no protocol.
//!
//! There is one way to run, whatever the language: [`run::Target::compile`] takes a script, and
//! [`run::Target::run`] gives an outcome for each sample. Whatever fails on the way is an [`Error`].

pub mod archive;
pub mod buffer;
pub mod debug;
pub mod disk;
pub mod display;
mod error;
pub mod git;
mod languages;
mod progress;
pub mod report;
pub mod run;
mod sample;
mod source_range;
mod stream;
pub mod threads;
mod trial;
pub mod tune;
pub mod walk;
#[cfg(windows)]
mod windows;
pub mod worth;

pub use crate::error::{Error, Rejection, Result};
pub use crate::languages::language_of;
pub use crate::progress::Progress;
pub use crate::sample::{Portion, Sample, Samples};
pub use crate::source_range::SourceRange;
pub use crate::stream::Stream;
pub use crate::trial::cluster;
