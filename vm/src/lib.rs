//! Runs lowered programs. It knows no syntax tree, no database and no file system.
//!
//! The root holds what every run shares: limits, faults and the console. `engine` executes the shared IR,
//! and `languages` has what each language adds to that.

mod console;
mod engine;
mod fault;
mod languages;
mod limits;
mod meter;
mod storage;

pub use crate::console::{Console, Screen};
pub use crate::engine::machine::{Engine, Options};
pub use crate::engine::runtime::Log;
pub use crate::engine::{debug, ir, printf};
pub use crate::fault::{Cause, Fault, Frame, Warning};
pub use crate::languages::*;
pub use crate::limits::{Cancel, Limit, Limits, Size};
pub use crate::storage::{MemoryStorage, OverlayStorage, Storage};
