//! Development tasks, run as `cargo xtask TASK`.

mod docs;
mod shell;

use anyhow::Result;
use clap::Parser;

use crate::shell::{cargo, run};

#[derive(Parser)]
#[command(name = "cargo xtask", about = "Development tasks for fxlab")]
enum Task {
    /// Run the formatter's check, the linters and all tests
    Test,
    /// Rewrite the generated parts of the docs
    Docs {
        /// Change nothing, and fail if a page is stale
        #[arg(long)]
        check: bool,
    },
}

fn main() -> Result<()> {
    std::env::set_current_dir(shell::root())?;
    match Task::parse() {
        Task::Test => test(),
        Task::Docs { check } => docs::generate(check),
    }
}

fn test() -> Result<()> {
    run(cargo().args(["fmt", "--all", "--check"]))?;
    run(cargo().args(["clippy", "--workspace", "--all-targets", "--locked", "--", "--deny", "warnings"]))?;
    docs::generate(true)?;
    run(cargo().args(["test", "--workspace", "--locked"]))
}
