//! Why packing or extracting fails.

use std::io;

use analysis::diagnostics::Finding;
use analysis::languages::fx::Program;
use vm::{Cause, Fault};

use crate::run::{Problem, Transcript};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("it was cancelled")]
    Cancelled,
    /// A file cannot be read or written, or the request makes no sense.
    #[error(transparent)]
    Trouble(#[from] crate::Error),
    /// An archive or a script is at fault.
    #[error("{}", .0.message)]
    Failed(Box<Failure>),
}

#[derive(Debug, Default)]
pub struct Failure {
    pub message: String,
    /// The errors that keep a script from running.
    pub findings: Vec<Finding>,
    /// The fault that has stopped a script.
    pub problem: Option<Problem>,
    /// The likely causes, and what may help, each as a sentence.
    pub notes: Vec<String>,
}

impl Error {
    pub(super) fn failed(message: impl Into<String>) -> Self {
        Failure { message: message.into(), ..Failure::default() }.into()
    }

    pub(super) fn rejected(message: impl Into<String>, findings: Vec<Finding>) -> Self {
        Failure { message: message.into(), findings, ..Failure::default() }.into()
    }

    pub(super) fn stopped(message: impl Into<String>, program: &Program, fault: &Fault) -> Self {
        if fault.cause == Cause::Cancelled {
            return Self::Cancelled;
        }
        let mut transcript = Transcript::default();
        transcript.add_fault(program, fault);
        Failure { message: message.into(), problem: transcript.error, ..Failure::default() }.into()
    }

    /// Only a failure takes notes.
    pub(super) fn with_notes(mut self, notes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        if let Self::Failed(failure) = &mut self {
            failure.notes.extend(notes.into_iter().map(Into::into));
        }
        self
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Self::Failed(Box::new(failure))
    }
}

/// The errors of buffers are whole messages, and a writer may wrap an error of this type.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| Self::Trouble(crate::buffer::error(error)))
    }
}

/// Fails with `message` unless the request meets a condition.
pub(super) fn require(holds: bool, message: impl FnOnce() -> String) -> crate::Result<()> {
    if holds { Ok(()) } else { Err(crate::Error::Invalid(message())) }
}
