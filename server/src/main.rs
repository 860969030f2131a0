//! The `fxlab` binary: the command line and the language server. All I/O lives in this crate.

mod cli;
mod disk;
mod lsp;
mod report;
mod run;
mod threads;
mod tune;
mod walk;
mod words;

use std::process::ExitCode;

/// As rustc's and cargo's.
const PANIC_STATUS: u8 = 101;

fn main() -> ExitCode {
    let default_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        default_hook(panic);
        words::log(format_args!(
            "this is a bug in fxlab {}. Please report it to the project, with the lines above and the file in use.",
            env!("CARGO_PKG_VERSION")
        ));
    }));
    threads::spawn(cli::main).join().unwrap_or(ExitCode::from(PANIC_STATUS))
}
