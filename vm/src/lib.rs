//! Runs lowered programs. It knows no syntax tree, no database and no file system.
//!
//! A language hands over an [`ir::Program`]. `code` flattens that once, and both engines execute
//! the same flat code, so that they agree on every result, warning and fault.

mod code;
mod console;
pub mod easylogic;
mod fault;
pub mod fixscript;
pub mod fx;
pub mod fxscript;
mod interpreter;
pub mod ir;
mod jit;
mod limits;
mod lines;
mod machine;
mod memory;
mod meter;
mod ports;
pub mod printf;
mod runtime;
mod simd;
pub mod standard_fx;
mod storage;
mod table;
mod task;

pub use crate::console::{Console, Screen};
pub use crate::fault::{Cause, Fault, Frame, Warning};
pub use crate::limits::{Cancel, Limit, Limits, Size};
pub use crate::machine::{Engine, Options};
pub use crate::runtime::Log;
pub use crate::storage::{MemoryStorage, Storage};
