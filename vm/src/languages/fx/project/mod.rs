//! What a project does around its models: it splits data into blocks, transforms them, and restores them.
//! `archive` is the file in which fxv keeps the result.

pub mod archive;
mod buffer;
mod detection;
mod difference;
mod error;
mod restore;
mod split;
mod stage;
pub(super) mod tape;
mod transform;

pub use self::buffer::{Backing, Buffer, Scratch};
pub use self::difference::Difference;
pub use self::error::ProjectError;
pub use self::restore::{Recipe, Restorer};
pub use self::split::{
    Block, DataType, MAX_STREAMS, Piece, Repair, RepairReason, Split, Splitter, Stream, TransformWatcher, Treatment,
};
pub use self::stage::{Part, PartFault};
pub use self::transform::{Job, Refusal, RoundTrip, Transform};
