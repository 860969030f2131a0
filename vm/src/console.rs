//! Where a program's output goes while it runs.

use crate::{Cause, Limit, Limits};

/// The far end of a [`Console`]: a terminal, or whatever collects the text.
pub trait Screen {
    fn print(&mut self, bytes: &[u8]);

    /// Whether it wants to be told what the program does to its surroundings.
    fn is_tracing(&self) -> bool {
        false
    }

    fn trace(&mut self, _line: &str) {}
}

impl Screen for Vec<u8> {
    fn print(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }
}

/// A screen behind the limit on printed text.
pub struct Console<'a> {
    screen: &'a mut dyn Screen,
    room: u64,
    limits: Limits,
}

impl<'a> Console<'a> {
    pub fn new(screen: &'a mut dyn Screen, limits: Limits) -> Self {
        Self { screen, room: limits.bytes(Limit::PrintedKib), limits }
    }

    /// Prints all of it, or nothing.
    pub fn print(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        let too_much = || Cause::past(Limit::PrintedKib, &self.limits);
        self.room = self.room.checked_sub(bytes.len() as u64).ok_or_else(too_much)?;
        self.screen.print(bytes);
        Ok(())
    }

    pub fn trace(&mut self, line: impl FnOnce() -> String) {
        if self.screen.is_tracing() {
            self.screen.trace(&line());
        }
    }
}
