//! The `fxlab` binary: the command line, the language server and the debug adapter.
//!
//! Each front end parses a request, calls `analysis` or `runner`, and shows the answer.

mod cli;
mod dap;
mod framing;
mod log;
mod lsp;

use std::process::ExitCode;

/// As rustc's and cargo's.
const PANIC_STATUS: u8 = 101;

fn main() -> ExitCode {
    let default_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        default_hook(panic);
        log::message(format_args!(
            "this is a bug in fxlab {}. Please report it to the project, with the lines above and the file in use.",
            env!("CARGO_PKG_VERSION")
        ));
    }));
    log::init();
    runner::threads::spawn(cli::main).join().unwrap_or(ExitCode::from(PANIC_STATUS))
}
