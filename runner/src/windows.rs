//! What Windows does differently with open files and with memory.

use std::fs::File;
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use std::time::Duration;

use tempfile::{PathPersistError, TempPath};
use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_LOCK_VIOLATION, ERROR_SHARING_VIOLATION, ERROR_USER_MAPPED_FILE,
};
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};

/// Virus scanners and indexers open a file for a moment after it has changed.
const RETRY_DELAYS_MS: [u64; 4] = [10, 30, 100, 300];

/// Whether an operation has failed because another program has the file open.
pub(crate) fn is_in_use(error: &io::Error) -> bool {
    matches!(code(error), Some(ERROR_SHARING_VIOLATION | ERROR_LOCK_VIOLATION | ERROR_USER_MAPPED_FILE))
}

fn code(error: &io::Error) -> Option<u32> {
    error.raw_os_error().map(i32::cast_unsigned)
}

/// Windows does not rename over a file that is open. This waits a little for it to be closed.
pub(crate) fn rename_over(mut new: TempPath, old: &Path) -> Result<(), PathPersistError> {
    for delay in RETRY_DELAYS_MS {
        match new.persist(old) {
            Err(failure) if is_in_use(&failure.error) || code(&failure.error) == Some(ERROR_ACCESS_DENIED) => {
                new = failure.path;
                std::thread::sleep(Duration::from_millis(delay));
            }
            result => return result,
        }
    }
    new.persist(old).map_err(|PathPersistError { error, path }| {
        // The rename says only that access is denied. Asking for sole access tells whether the file is open.
        let is_open = File::options().read(true).share_mode(0).open(old).err().filter(is_in_use);
        PathPersistError { error: is_open.unwrap_or(error), path }
    })
}

/// How many more bytes Windows would promise now. It counts a table's whole size from the start, touched or not.
#[allow(unsafe_code)]
pub(crate) fn free_commit() -> Option<u64> {
    let mut status = MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: the pointer is to a whole structure, which states its own size as the function requires.
    (unsafe { GlobalMemoryStatusEx(&raw mut status) } != 0).then_some(status.ullAvailPageFile)
}
