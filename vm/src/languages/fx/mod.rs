//! The runtime of FX: context variables, the 19 components, the coder, and what fxv does with
//! models, detectors and transforms.

mod coder;
mod component_tasks;
mod components;
mod compression;
mod contexts;
mod curves;
mod hash_table;
mod host;
pub mod inspection;
mod model;
mod network;
mod parts;
mod pipeline;
mod plan;
mod price;
mod project;
mod schedule;
mod script;
mod simd;
pub mod spec;
mod states;
mod task;
mod trial;

pub use self::compression::{Compressed, Compression, Pace, StreamError};
pub use self::contexts::{Context, ContextView, Dictionary, DictionaryError};
pub use self::host::MAX_PRINTED_VALUES;
pub use self::model::{Compressor, Decompressor, Model, Observer};
pub use self::pipeline::StreamSource;
pub use self::plan::{Component, Plan, Tail, WiringError};
pub use self::price::{Prices, UNITS_PER_BIT, prices};
pub use self::project::*;
pub use self::script::{Builtin, Entry, Script};
pub use self::states::{Bounds, state_count};
pub use self::trial::{Change, Cost, Findings, LaneSite, Survey, Trial, Variation};
