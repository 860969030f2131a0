//! Packs files into fxv's archives, and extracts them. The format itself is in `vm::fx::archive`.

mod decode;
mod destination;
mod error;
mod extract;
mod inputs;
mod names;
mod open;
mod pack;
mod portability;
mod sandbox;
mod sources;
mod split;

use std::io::{self, Write};

use vm::Cancel;

pub use self::destination::Destination;
pub use self::error::{Error, Failure};
pub use self::inputs::{Input, gather};
pub use self::open::{Archive, Script, StreamSummary};
pub use self::pack::{Packed, PackedStream, Packer, add_size};
pub use self::sandbox::Sandbox;
pub use self::sources::{Method, Sources};
use crate::Progress;

pub type Result<T> = std::result::Result<T, Error>;

/// Something that the user should know about an archive that was written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    pub message: String,
    /// The place in a script that it is about, if there is one.
    pub location: Option<analysis::Location>,
}

impl Warning {
    fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), location: None }
    }

    fn at(location: analysis::Location, message: impl Into<String>) -> Self {
        Self { message: message.into(), location: Some(location) }
    }
}

/// A writer that shows progress, and fails once the work is cancelled.
struct Watched<'a, W> {
    inner: W,
    progress: &'a Progress,
    cancel: &'a Cancel,
}

impl<W: Write> Write for Watched<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.cancel.is_cancelled() {
            return Err(io::Error::other(Error::Cancelled));
        }
        self.inner.write_all(bytes)?;
        self.progress.advance(bytes.len() as u64);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
