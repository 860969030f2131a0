//! The engine for languages with 32-bit cells and flat memory.
//!
//! A language hands over an [`ir::Program`]. `code` flattens that once, and the interpreter and the JIT
//! both execute the same flat code, so that they agree on every result, warning and fault.

pub(crate) mod code;
pub mod debug;
mod interpreter;
pub mod ir;
pub(crate) mod jit;
pub(crate) mod machine;
pub(crate) mod memory;
pub(crate) mod ports;
pub mod printf;
pub(crate) mod runtime;
pub(crate) mod zeroed;
