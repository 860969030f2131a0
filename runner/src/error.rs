//! Why a request gives no result. A fault in a run is not among these: it is part of the outcome.

use std::io;
use std::path::PathBuf;

use analysis::Db;
use analysis::diagnostics::{Finding, Severity};
use analysis::text::count;

use crate::display;
use crate::run::{Kind, Outcome, Problem};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the {} has {}, so it does not run", .0.kind.name(), count(.0.findings.len(), "error"))]
    Rejected(Rejection),
    /// Work that builds on a run, such as tuning, cannot start since that run faults.
    #[error("{}", .0.summary())]
    Faulted(Box<Outcome>),
    #[error("stopped before the first run had ended")]
    Cancelled,
    #[error("name a sample after the script, or under `[samples]` in fxlab.toml")]
    NoSample,
    /// The request cannot be met as it stands. The text is a whole message.
    #[error("{0}")]
    Invalid(String),
    /// A cluster cannot be reached, or has failed. The text is a whole message.
    #[error("{0}")]
    Cluster(String),
    #[error("cannot {action} `{}`: {reason}", display::path(.path))]
    File { action: &'static str, path: PathBuf, reason: String },
    #[error("cannot use a temporary file: {}", crate::disk::reason(.0))]
    TemporaryFile(io::Error),
}

impl Error {
    /// The message, after a line for each error of a script that does not compile.
    pub fn with_findings(&self, db: &dyn Db) -> String {
        let line = |problem: &Problem| problem.line(db, Severity::Error);
        let lines: String = match self {
            Self::Rejected(rejection) => {
                rejection.findings.iter().map(|found| line(&Problem::of_finding(found))).collect()
            }
            Self::Faulted(outcome) => outcome.transcript.error.iter().map(line).collect(),
            _ => String::new(),
        };
        format!("{lines}{self}")
    }
}

/// The errors that keep a script from running.
#[derive(Debug)]
pub struct Rejection {
    pub kind: Kind,
    pub findings: Vec<Finding>,
}

/// Makes an [`Error::Invalid`], with the arguments of `format!`.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::Error::Invalid(format!($($message)*)) };
}
pub(crate) use invalid;
