//! Shows a program's output as it comes.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};

use anyhow::Result;
use runner::display;
use vm::Screen;

use super::terminal;

/// What is printed goes to stdout, and the trace to stderr.
pub(super) struct StandardStreams {
    out: BufWriter<Stdout>,
    /// A terminal gets each piece at once, with its controls escaped. A pipe gets the very bytes.
    is_terminal: bool,
    is_tracing: bool,
    written: io::Result<()>,
}

impl StandardStreams {
    pub(super) fn new(is_tracing: bool) -> Self {
        Self { out: BufWriter::new(io::stdout()), is_terminal: io::stdout().is_terminal(), is_tracing, written: Ok(()) }
    }

    pub(super) fn finish(mut self) -> Result<()> {
        terminal::settle(self.written.and_then(|()| self.out.flush()))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self.is_terminal {
            true => self.out.write_all(display::escape_controls(&String::from_utf8_lossy(bytes)).as_bytes())?,
            false => self.out.write_all(bytes)?,
        }
        if self.is_terminal || self.is_tracing { self.out.flush() } else { Ok(()) }
    }
}

impl Screen for StandardStreams {
    fn print(&mut self, bytes: &[u8]) {
        if self.written.is_ok() {
            self.written = self.write(bytes);
        }
    }

    fn is_tracing(&self) -> bool {
        self.is_tracing
    }

    fn trace(&mut self, line: &str) {
        terminal::warn_styled(&format!("{}\n", display::escape_controls(line)));
    }
}
