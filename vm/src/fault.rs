//! What goes wrong in a run, and where.

use std::fmt;

use crate::engine::ir::Site;
use crate::{Limit, Limits, Size};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Cause {
    Cancelled,
    /// The limit, and the value that it had.
    Limit(Limit, u64),
    /// The program's `main` has said that it cannot start.
    MainFailed,
    /// The system has refused so many bytes. That says nothing about the script, which may run well alone.
    OutOfMemory(u64),
    Error(String),
}

impl Cause {
    #[cold]
    pub(crate) fn error(message: impl Into<String>) -> Self {
        Self::Error(message.into())
    }

    #[cold]
    pub(crate) fn past(limit: Limit, limits: &Limits) -> Self {
        Self::Limit(limit, limits.get(limit))
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cancelled => f.write_str("the run was cancelled"),
            Self::MainFailed => f.write_str("`main` yields -1, which makes fxv stop without a word"),
            Self::OutOfMemory(bytes) if cfg!(windows) => write!(
                f,
                "Windows refuses to allocate {}; it needs room for whole tables in memory or in the paging file",
                Size(*bytes)
            ),
            Self::OutOfMemory(bytes) => write!(f, "the system refuses to allocate {}", Size(*bytes)),
            Self::Error(message) => f.write_str(message),
            Self::Limit(limit, value) => write!(
                f,
                "this needs more than {value} {}; `limits.{}` in fxlab.toml raises the limit",
                limit.meaning(),
                limit.key()
            ),
        }
    }
}

/// Something that ended a run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    pub cause: Cause,
    /// The place of the fault, and then the calls that led there. Long ones are cut short.
    pub stack: Vec<Frame>,
    pub sample_offset: Option<u64>,
    /// Another site that helps to understand the fault, with a label for it.
    pub related: Option<(Site, String)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frame {
    /// `None` for a declaration.
    pub function: Option<String>,
    pub site: Site,
}

impl Fault {
    /// A fault that no running function is to blame for.
    #[cold]
    pub(crate) fn at(site: Site, cause: Cause, sample_offset: Option<u64>) -> Box<Self> {
        Box::new(Self { cause, stack: vec![Frame { function: None, site }], sample_offset, related: None })
    }

    #[cold]
    pub(crate) fn unplaced(cause: Cause) -> Box<Self> {
        Box::new(Self { cause, stack: Vec::new(), sample_offset: None, related: None })
    }
}

/// Something that went wrong without ending the run. Each site warns once.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    pub site: Site,
    pub message: String,
    pub sample_offset: Option<u64>,
}
