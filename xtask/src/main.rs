//! Development tasks, run as `cargo xtask TASK`.

mod bench;
mod cluster;
mod cross;
mod dist;
mod docs;
mod editors;
mod fetch;
mod hygiene;
#[cfg(test)]
mod layers;
mod shell;
mod suites;
mod target;
mod tools;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask", about = "Development tasks for fxlab")]
enum Task {
    /// Run the formatters' checks, the linters and the tests
    Test {
        /// The suites to run; by default, all but `windows`, `arm` and `install`
        #[arg(value_parser = suites::names())]
        suites: Vec<String>,
    },
    /// Rewrite the generated parts of the docs
    Docs {
        /// Change nothing, and fail if a page is stale
        #[arg(long)]
        check: bool,
    },
    /// Measure speed and memory, beside other tools
    Bench(bench::Bench),
    /// Build the packages into target/dist, and try each
    Dist(dist::Dist),
    /// Retake the pictures of both editors in docs/images
    Screenshots,
}

fn main() -> Result<()> {
    std::env::set_current_dir(shell::root())?;
    match Task::parse() {
        Task::Test { suites } => suites::test(&suites),
        Task::Docs { check } => docs::generate(check),
        Task::Bench(bench) => bench.run(),
        Task::Dist(dist) => dist.run(),
        Task::Screenshots => editors::take_screenshots(),
    }
}
