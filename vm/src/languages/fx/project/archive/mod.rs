//! fxv's archive format, which `docs/archives.md` lays out.
//!
//! An archive holds the programs that decode it, and compiling those is the caller's job. So reading goes in steps:
//! the [`Header`] gives the boot model, the boot model gives the [`Catalog`], and so on.

mod boot;
mod error;
mod header;
mod payload;
mod read;
mod search;
mod table;
mod write;

pub use self::boot::BOOT_MODELS;
pub use self::error::{ArchiveError, Damage, Section};
pub use self::header::{Header, SIGNATURE};
pub use self::read::{Catalog, Directory, Reader, StreamHead};
pub use self::table::TableEntry;
pub use self::write::{Contents, Frame};
use crate::fx::Script;

/// No larger script is read from an archive. It is the default of `limits.source-kib`.
pub const MAX_SCRIPT_BYTES: usize = 4 << 20;
/// The longest file list that is read, which has room for about a million names.
pub const MAX_LIST_BYTES: usize = 64 << 20;
/// The most blocks that are read. A few bytes of an archive can decode to many, and each takes memory.
pub const MAX_BLOCKS: usize = 1 << 24;

/// How an archive keeps its parts and its streams.
#[derive(Clone, Copy)]
pub enum Coding<'a> {
    /// At level 0 they are the plain bytes.
    Stored,
    /// At level 1 the parts go through this boot model, and the streams through their own models.
    Compressed(&'a Script),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileEntry {
    /// It has forward slashes, and is in whichever encoding the writer used.
    pub name: Vec<u8>,
    pub size: u64,
}

/// How a reader gets a stream's model.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ModelSource {
    /// The archive holds this text.
    Inside(Vec<u8>),
    /// The archive holds only this path, as the project writes it.
    Beside(Vec<u8>),
}

/// What an archive needs to know of its project file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Outline {
    /// Each stream's model, as the project writes its path.
    pub models: Vec<Vec<u8>>,
    pub types: Vec<TypeOutline>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TypeOutline {
    /// It is below 0 for a recursive type.
    pub number: i32,
    /// It is `None` if the project names no stream that exists.
    pub stream: Option<usize>,
    /// The decoder's path as the project writes it, if there is one.
    pub decoder: Option<Vec<u8>>,
}
