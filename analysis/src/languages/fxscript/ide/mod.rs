//! What FXScript adds to the shared editor features.

mod calls;
mod completion;
mod describe;
mod index;
mod rename;

pub(super) use self::calls::{inlay_hints, signature};
pub(super) use self::completion::completions;
pub(super) use self::describe::{describe, hover};
pub(super) use self::index::{Names, names};
pub(super) use self::rename::refuses_name;
