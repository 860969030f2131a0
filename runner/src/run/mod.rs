//! Runs a script on samples. The command line and the language server share all of this, so they
//! cannot disagree.

mod folder;
mod json;
pub(crate) mod model;
mod outcome;
mod program;
pub(crate) mod project;
mod runs;
mod settings;
pub(crate) mod split;
mod target;
mod text;
pub(crate) mod trace;
mod transform;

pub use self::json::rejection_json;
pub(crate) use self::outcome::{Blocks, Coded, Details};
pub use self::outcome::{Outcome, Problem, Transcript};
pub use self::runs::{Run, Runs};
pub use self::settings::{Outputs, Settings};
pub use self::target::{Kind, Target};
pub(crate) use self::text::treatment;
