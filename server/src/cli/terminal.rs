//! Results go to stdout, and progress and complaints to stderr.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Result, anyhow};
use indicatif::{ProgressBar, ProgressStyle};
use runner::Progress;
use runner::{disk, display};

use super::Status;

/// The counts of a bar that shows bytes.
pub(super) const BYTE_COUNTS: &str = "{bytes} of {total_bytes}";
/// A quicker run ends before its bar appears.
const TICK: Duration = Duration::from_millis(250);

pub(super) fn print(text: &str) -> Result<()> {
    print_styled(&display::escape_controls(text))
}

/// The text's escape sequences must be fxlab's own. They reach only a terminal.
pub(super) fn print_styled(text: &str) -> Result<()> {
    let mut out = anstream::stdout().lock();
    settle(out.write_all(text.as_bytes()).and_then(|()| out.flush()))
}

/// A pipe or a file gets the very bytes.
pub(super) fn print_bytes(bytes: &[u8]) -> Result<()> {
    let mut out = io::stdout().lock();
    if out.is_terminal() {
        return print(&String::from_utf8_lossy(bytes));
    }
    settle(out.write_all(bytes).and_then(|()| out.flush()))
}

pub(super) fn print_json(value: &serde_json::Value) -> Result<()> {
    // JSON may hold these as they are, but a terminal would act on them.
    let escape =
        |it: char| if it >= '\x7f' && it.is_control() { format!("\\u{:04x}", u32::from(it)) } else { it.into() };
    let mut text = format!("{value:#}\n");
    if text.contains(|it| ('\x7f'..='\u{9f}').contains(&it)) {
        text = text.chars().map(escape).collect();
    }
    settle(io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()))
}

/// A reader that has gone wants no more, which is no error. The exit status stays the result's.
pub(super) fn settle(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(anyhow!("cannot write the result: {}", disk::reason(&error)))
        }
        _ => Ok(()),
    }
}

pub(super) fn warn_styled(text: &str) {
    _ = anstream::stderr().write_all(text.as_bytes());
}

/// Says something while a bar may be shown. The bar is drawn again below it.
pub(super) fn notice(text: &str) {
    if io::stderr().is_terminal() {
        warn_styled("\r\x1b[2K");
    }
    crate::log::message(text);
}

pub(super) fn complain(error: &anyhow::Error) -> Status {
    warn_styled(&format!("\x1b[1;91merror\x1b[0m: {}\n", display::escape_controls(&format!("{error:#}"))));
    Status::Trouble
}

/// Shows a bar while `work` goes on, if stderr is a terminal. `counts` is an indicatif template.
pub(super) fn with_progress<T>(counts: &str, work: impl FnOnce(&Progress) -> T) -> T {
    let style = ProgressStyle::with_template(&format!("{{wide_bar}} {counts}, {{eta}} left"));
    let bar = ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let progress = &Progress::default();
    if bar.is_hidden() {
        return work(progress);
    }
    let (_working, ended) = mpsc::channel::<()>();
    std::thread::scope(move |scope| {
        let _working = _working;
        scope.spawn(move || {
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let (done, total) = progress.read();
                bar.update(|state| {
                    state.set_len(total.max(1));
                    state.set_pos(done);
                });
            }
            bar.finish_and_clear();
        });
        work(progress)
    })
}
