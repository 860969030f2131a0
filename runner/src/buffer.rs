//! Files as the backing of `vm`'s buffers, so that memory does not grow with the data.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use vm::fx::{Backing, Buffer, Scratch};

use crate::{Error, disk, display};

/// Makes temporary files. They have no name, so nothing is left of them however the process ends.
pub const SCRATCH: Option<Scratch> = Some(|| {
    let name = format!("a temporary file in `{}`", std::env::temp_dir().display());
    match tempfile::tempfile() {
        Ok(file) => Ok(Box::new(NamedFile { file: Mutex::new(file), name })),
        Err(error) => Err(describe("write", &name, &error)),
    }
});

/// An empty buffer that moves to a temporary file when it grows.
pub fn temporary() -> Buffer {
    Buffer::new(SCRATCH)
}

/// A buffer that reads the first `length` bytes of a file. Its errors are whole messages that name `path`.
pub fn over(file: File, length: u64, path: &Path) -> Buffer {
    Buffer::over(Box::new(NamedFile { file: Mutex::new(file), name: format!("`{}`", display::path(path)) }), length)
}

/// A buffer that reads an ordinary file.
pub fn open(path: &Path) -> crate::Result<Buffer> {
    let opened = disk::ordinary_length(path).and_then(|length| Ok(over(File::open(path)?, length, path)));
    opened.map_err(|error| disk::cannot("read", path, &error))
}

/// A buffer's error as the runner's.
pub(crate) fn error(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(|error| Error::Invalid(error.to_string()))
}

struct NamedFile {
    file: Mutex<File>,
    /// What a message calls it.
    name: String,
}

impl NamedFile {
    fn at(&self, offset: u64, action: &str, work: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let result = file.seek(SeekFrom::Start(offset)).and_then(|_| work(&mut file));
        result.map_err(|error| describe(action, &self.name, &error))
    }
}

impl Backing for NamedFile {
    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        self.at(offset, "read", |file| file.read_exact(bytes))
    }

    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.at(offset, "write", |file| file.write_all(bytes))
    }
}

fn describe(action: &str, name: &str, error: &io::Error) -> io::Error {
    let reason = match error.kind() {
        ErrorKind::UnexpectedEof => "it has become shorter meanwhile".to_owned(),
        _ => disk::reason(error),
    };
    io::Error::other(format!("cannot {action} {name}: {reason}"))
}
