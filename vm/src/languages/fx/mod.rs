//! The runtime of FX: context variables, the 19 components, the coder, and what fxv does with
//! models, detectors and transforms.

mod coder;
mod component_tasks;
mod components;
mod contexts;
mod curves;
mod detection;
mod hash_table;
mod host;
mod model;
mod network;
mod plan;
mod project;
mod restore;
mod schedule;
mod script;
mod simd;
pub mod spec;
mod stage;
mod states;
mod tape;
mod task;
mod transform;

pub use self::contexts::{Context, Dictionary, DictionaryError};
pub use self::host::MOST_PRINTED_VALUES;
pub use self::model::{Compressor, Decompressor, Model, Observer};
pub use self::plan::{Component, Plan, Tail, WiringError};
pub use self::project::{Block, DataType, MOST_STREAMS, Piece, Split, Splitter, Stream, Treatment};
pub use self::restore::restore;
pub use self::script::{Builtin, Entry, Script};
pub use self::stage::{Part, PartFault};
pub use self::transform::{Difference, Job, Refusal, RoundTrip, Transform};
