//! `fxlab run` on a program, whose output is shown as it comes.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};

use analysis::diagnostics::Severity;
use analysis::{Database, File, config};
use anyhow::{Result, bail};
use runner::display;
use runner::run::{Sample, Settings, language_of, program};
use vm::{Cancel, Screen};

use super::arguments::Run;
use super::run::{reject, warn_of_settings};
use super::{Status, draw, terminal};

pub(super) fn run(db: &Database, file: File, arguments: &Run) -> Result<Status> {
    language_of(db, file)?;
    check_flags(arguments)?;
    let sample = arguments.samples.first().cloned().or_else(|| config::of(db, file).sample(file.path(db)));
    let sample = sample.map(|path| Sample::open(&path)).transpose()?;
    warn_of_settings(db, file);
    let options = Settings::new(db, file, arguments.engine, Cancel::default()).options;
    let ran = if arguments.json {
        program::run_and_keep(db, file, sample.as_ref(), &options, arguments.trace)?
    } else {
        let mut screen = Streams::new(arguments.trace);
        let ran = program::run(db, file, sample.as_ref(), &options, &mut screen)?;
        screen.finish()?;
        ran
    };
    let outcome = match ran {
        Ok(outcome) => outcome,
        Err(rejection) => return reject(db, &rejection, sample.as_slice(), arguments.json),
    };
    if arguments.json {
        terminal::print_json(&outcome.json(db))?;
    } else if let Some(error) = &outcome.transcript.error {
        terminal::warn_styled(&draw::problem(db, Severity::Error, error));
    }
    Ok(Status::fault_if(!outcome.is_success()))
}

fn check_flags(arguments: &Run) -> Result<()> {
    let for_fx = [
        ("--info", arguments.info.is_some()),
        ("--output", arguments.output.is_some()),
        ("--report", arguments.report.is_some()),
        ("--set", !arguments.set.is_empty()),
        ("--verify", arguments.verify),
    ];
    match for_fx.into_iter().find(|it| it.1) {
        Some((flag, _)) => bail!("`{flag}` is for FX"),
        None if arguments.samples.len() > 1 => bail!("a program takes one sample at most"),
        None => Ok(()),
    }
}

/// Stdout for what is printed, and stderr for the trace.
struct Streams {
    out: BufWriter<Stdout>,
    /// A terminal gets each piece at once, and made harmless. A pipe gets the very bytes.
    is_terminal: bool,
    is_tracing: bool,
    written: io::Result<()>,
}

impl Streams {
    fn new(is_tracing: bool) -> Self {
        Self { out: BufWriter::new(io::stdout()), is_terminal: io::stdout().is_terminal(), is_tracing, written: Ok(()) }
    }

    fn finish(mut self) -> Result<()> {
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

impl Screen for Streams {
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
