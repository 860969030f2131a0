//! Resolves, checks and lowers programs, and answers an editor's questions as plain data.
//!
//! It does no I/O: files come through the [`FileSystem`] that the caller supplies. The root holds
//! what is written once for all languages, and [`language`] is the seam that each one plugs into.

mod call_stack;
pub mod config;
mod db;
pub mod debug;
pub mod diagnostics;
mod edit;
mod enclosing_call;
mod format;
mod graph;
pub mod ide;
mod index;
pub mod language;
pub mod languages;
pub mod paths;
pub mod program;
mod site_map;
mod suggest;
pub mod text;

pub use syntax::{MAX_DEPTH, TextEdit, TextRange, TextSize};

pub use crate::db::{Database, Db, DirEntry, File, FileSystem, MemoryFiles};
pub use crate::edit::{FileEdits, Rename};
pub use crate::index::{Access, SymbolKind};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: File,
    pub range: TextRange,
}
