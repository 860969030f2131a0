//! What fxlab says on stderr about itself: messages for every user, and the log that `FXLAB_LOG` turns on.

use std::fmt::Display;
use std::io::{self, Write};

use runner::display::escape_controls;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::time::Uptime;
use tracing_subscriber::prelude::*;

const LEVEL_VARIABLE: &str = "FXLAB_LOG";

/// Starts the log. It goes to stderr, since stdout carries results and the protocols.
pub(crate) fn init() {
    let level = match std::env::var(LEVEL_VARIABLE).as_deref().map(str::trim) {
        Ok("") | Err(_) => LevelFilter::WARN,
        Ok(name) => name.parse().unwrap_or_else(|_| {
            message(format_args!("{LEVEL_VARIABLE} is `{name}`; use off, error, warn, info, debug or trace"));
            LevelFilter::WARN
        }),
    };
    // Salsa and Cranelift log every query and pass, which would bury fxlab's own lines.
    let filter = Targets::new().with_target("fxlab", level).with_default(level.min(LevelFilter::WARN));
    let lines = tracing_subscriber::fmt::layer().with_writer(io::stderr).with_timer(Uptime::default());
    tracing_subscriber::registry().with(lines.log_internal_errors(false)).with(filter).init();
}

/// Unlike `eprintln!`, this survives a closed stderr.
pub(crate) fn message(message: impl Display) {
    _ = writeln!(io::stderr(), "fxlab: {}", escape_controls(&message.to_string()));
}
