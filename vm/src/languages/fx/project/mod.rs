//! What a project does around its models: it splits data into blocks, transforms them, and restores them.

mod detection;
mod restore;
mod split;
mod stage;
pub(super) mod tape;
mod transform;

pub use self::restore::restore;
pub use self::split::{Block, DataType, MOST_STREAMS, Piece, Split, Splitter, Stream, TransformWatcher, Treatment};
pub use self::stage::{Part, PartFault};
pub use self::transform::{Difference, Job, Refusal, RoundTrip, Transform};
