//! `fxlab trial`, which a cluster's worker starts for each job. It is no part of the public interface.
//!
//! The job is the first line of the input. The output is `progress BYTES` again and again, and then `findings JSON`.

use std::io;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use runner::Progress;
use runner::cluster::Job;

use super::{Status, terminal};

/// The worker checks after each line whether the job is still wanted.
const TICK: Duration = Duration::from_millis(250);

#[derive(Args)]
pub(super) struct Trial {
    /// The folder that holds each file under its hash
    store: PathBuf,
    #[arg(long, value_name = "N")]
    jobs: NonZeroUsize,
}

pub(super) fn trial(arguments: &Trial) -> Result<Status> {
    let line = io::stdin().lines().next().transpose()?.unwrap_or_default();
    let job: Job = serde_json::from_str(&line).context("the input is not a job")?;
    std::thread::spawn(|| {
        // The input ends when the worker has died, or wants no more.
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(Status::Interrupted as i32);
    });
    let (progress, (working, ended)) = (&Progress::default(), mpsc::channel::<()>());
    let findings = std::thread::scope(move |scope| {
        let _working = working;
        scope.spawn(move || {
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                _ = terminal::print(&format!("progress {}\n", progress.read().0));
            }
        });
        job.run(&arguments.store, arguments.jobs.get(), progress)
    })?;
    terminal::print(&format!("findings {findings}\n"))?;
    Ok(Status::Success)
}
