//! FixScript's interpreter: register code over a collected heap.
//!
//! Scripts are added to a [`Machine`] one by one, because token processors run on it while later
//! scripts are still being compiled. It reaches the compiler through a [`Host`].

mod builtins;
mod compile;
mod execute;
mod heap;
mod intrinsics;
pub mod ir;
mod machine;
mod numbers;
mod op;
mod processing;
mod run;
mod serial;
mod text;
mod trace;
mod value;

pub use self::builtins::{BUILTINS, Builtin};
pub use self::intrinsics::{INTRINSICS, Intrinsic, Results};
pub use self::machine::{Call, Ending, Failure, Machine};
pub use self::processing::{Host, Original, Refusal, Stream, Summary, Token};
pub use self::trace::LineMap;
