//! Why splitting or restoring stops.

use std::io;

use super::stage::PartFault;

#[derive(Debug)]
pub enum ProjectError {
    Script(PartFault),
    /// A [`Backing`](super::Backing) or the caller's writer has failed.
    Io(io::Error),
}

impl From<PartFault> for ProjectError {
    fn from(fault: PartFault) -> Self {
        Self::Script(fault)
    }
}

impl From<io::Error> for ProjectError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
