//! Building for other systems, and testing there.

mod emulator;
pub(crate) mod suites;
pub(crate) mod sysroot;

pub(crate) use self::emulator::Emulator;
