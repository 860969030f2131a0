//! Runs trials on the workers of a Dask scheduler.
//!
//! This side cuts the work into [jobs](Job). The *bridge*, a Python process, hands them to Dask, which places them,
//! and runs those of a lost worker again. On a worker, `fxlab trial` runs each.

mod bridge;
mod job;
mod slots;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use vm::{Cancel, Limit, Options, Size};

use self::bridge::{Bridge, Event, Request};
pub use self::job::Job;
use self::slots::{Slots, Worker};
use super::data::Input;
use super::pass::Pass;
use super::{Data, Digest, Findings};
use crate::{Error, Progress, Result, Stream};

/// What a job takes beside its tables: the compiler, its code and the threads' stacks.
const PROCESS_BYTES: u64 = 64 << 20;

#[derive(Clone)]
pub struct Cluster {
    /// The scheduler's address, as Dask writes it.
    pub address: String,
    /// The Python that has fxlab's wheel. Without it, one is sought beside this program and on the `PATH`.
    pub python: Option<PathBuf>,
    /// Is told what the user should know meanwhile, such as that a worker is refused.
    pub on_notice: Arc<dyn Fn(&str) + Send + Sync>,
}

/// A pass, with what it takes to make it on another machine.
pub(super) struct Errand<'a> {
    pub(super) pass: Pass<'a>,
    pub(super) source: &'a [u8],
    pub(super) input: &'a Input,
}

/// A connection. Dropping it stops its jobs.
pub(super) struct Client {
    cluster: Cluster,
    bridge: Bridge,
    dictionaries: Vec<Digest>,
    /// Those that have the files. It is never emptied, so that work is cut to size for the next to come.
    workers: Vec<Worker>,
    next_id: u64,
}

impl Client {
    /// Returns once a worker is ready.
    pub(super) fn connect(cluster: &Cluster, data: &Data, dictionaries: &[Vec<u8>], cancel: &Cancel) -> Result<Self> {
        let digests = Vec::from_iter(dictionaries.iter().map(|bytes| Digest::of(bytes)));
        let streams = Vec::from_iter(dictionaries.iter().map(|bytes| Stream::of_bytes(bytes.clone())));
        let mut files = BTreeMap::from_iter(data.inputs.iter().map(|input| (&input.digest, &input.stream)));
        files.extend(digests.iter().zip(&streams));
        let mut bridge = Bridge::start(cluster, cancel)?;
        for (digest, stream) in files {
            bridge.send_file(digest, stream)?;
        }
        bridge.send(&Request::Connect { address: &cluster.address })?;
        let mut client = Self { cluster: cluster.clone(), bridge, dictionaries: digests, workers: vec![], next_id: 0 };
        while client.workers.is_empty() {
            client.next_event(cancel)?;
        }
        Ok(client)
    }

    pub(super) fn dictionaries(&self) -> &[Digest] {
        &self.dictionaries
    }

    pub(super) fn threads(&self) -> usize {
        Slots::of(&self.workers).total_threads()
    }

    /// A job works on one stream, so the longest one decides.
    pub(super) fn versions_per_job(&self, versions: usize, data: &Data) -> usize {
        let longest = data.streams().map(Stream::length).max().unwrap_or(0);
        let jobs = Slots::of(&self.workers).count as u64 * longest / data.length().max(1);
        versions.div_ceil(jobs.max(1) as usize)
    }

    /// Gives `None` for an errand whose source faults.
    pub(super) fn run(
        &mut self,
        errands: &[Errand],
        options: &Options,
        progress: &Progress,
    ) -> Result<Vec<Option<Findings>>> {
        let versions = |errand: &Errand| errand.pass.trial.variations.len() + 1;
        let work = |errand: &Errand| versions(errand) as u64 * errand.pass.stream.length();
        let (slots, first_id) = (Slots::of(&self.workers), self.next_id);
        let all_work = errands.iter().map(work).sum::<u64>().max(1);
        for errand in errands {
            let threads = slots.threads_for(versions(errand), work(errand) as f64 / all_work as f64);
            self.submit(errand, &Options { threads, ..options.clone() }, slots)?;
        }
        let (mut results, mut shown) = (BTreeMap::new(), vec![0; errands.len()]);
        let mut advance = |position: usize, bytes: u64| {
            progress.advance(bytes.saturating_sub(shown[position]));
            shown[position] = bytes.max(shown[position]);
        };
        while results.len() < errands.len() {
            // A job that has been cancelled may still be heard of.
            match self.next_event(&options.cancel)? {
                Event::Progress { id, bytes } if id >= first_id => advance((id - first_id) as usize, bytes),
                Event::Done { id, findings } if id >= first_id => {
                    let position = (id - first_id) as usize;
                    advance(position, work(&errands[position]));
                    results.insert(position, findings);
                }
                _ => {}
            }
        }
        Ok(results.into_values().collect())
    }

    /// With less memory than it could use, a job makes more passes. Its limit holds it to what it declares.
    fn submit(&mut self, errand: &Errand, options: &Options, slots: Slots) -> Result<()> {
        let (least, most) = errand.pass.memory(options).into_inner();
        let tables = slots.memory.saturating_sub(PROCESS_BYTES).clamp(least, most);
        let limits = options.limits.with(Limit::MemoryMib, tables.div_ceil(1 << 20).max(1));
        let (id, threads, memory) = (self.next_id, options.threads, tables + PROCESS_BYTES);
        if self.workers.iter().all(|worker| worker.memory < memory) {
            (self.cluster.on_notice)(&format!("waiting for a worker with {} of memory", Size(memory)));
        }
        let versions = errand.pass.trial.variations.len() + 1;
        tracing::debug!(id, versions, threads, memory, "submitting a job");
        self.next_id += 1;
        self.bridge.send(&Request::Submit { id, threads, memory, job: &Job::new(errand, &self.dictionaries, limits) })
    }

    /// Deals with those that are not about a job.
    fn next_event(&mut self, cancel: &Cancel) -> Result<Event> {
        let event = self.bridge.receive(cancel);
        match &event {
            Ok(Event::Workers(workers)) if workers.is_empty() => {
                (self.cluster.on_notice)(&format!("waiting for a worker to join {}", self.cluster.address));
            }
            Ok(Event::Workers(workers)) => {
                self.workers.clone_from(workers);
                let (count, threads) = (analysis::text::count(workers.len(), "worker"), self.threads());
                (self.cluster.on_notice)(&format!(
                    "measuring on {count}, with {}",
                    analysis::text::count(threads, "thread")
                ));
            }
            Ok(Event::Notice(text)) => (self.cluster.on_notice)(text),
            Err(Error::Cancelled) => _ = self.bridge.send(&Request::Cancel),
            _ => {}
        }
        event
    }
}
