//! The tuner. It searches for better values, takes back those that earn nothing, and then compiles and runs the
//! source that it offers, so what is written back is exactly what was measured.

mod axis;
mod clock;
mod evaluator;
mod parameters;
mod result;
mod search;
mod session;
mod take_back;

use std::time::Duration;

use analysis::Database;
use vm::Cancel;

use self::clock::Clock;
use self::evaluator::Evaluator;
pub use self::parameters::{Selection, left_out, parameters, source_with};
pub use self::result::{Sizes, Tuned, left_out_json};
use self::session::Session;
use crate::error::invalid;
use crate::run::{Settings, Target};
use crate::trial::Lab;
use crate::{Portion, Progress, Result, Samples, Stream};

pub const DEFAULT_RUNS: u32 = 200;

#[derive(Debug, Clone, Default)]
pub struct Request {
    /// The most candidates to measure, with the first run and the final one. Without it, they are
    /// [`DEFAULT_RUNS`], or unlimited if there is a `time`.
    pub runs: Option<u32>,
    pub time: Option<Duration>,
    /// The percentage at the end of each stream that the search does not see. It is below 100.
    pub hold_out: f64,
    pub seed: u64,
    pub selection: Selection,
}

pub struct Tuner<'a> {
    pub db: &'a Database,
    pub target: &'a Target,
    pub settings: Settings,
    pub request: &'a Request,
    /// Is told of the best so far, whenever that changes.
    pub on_gain: &'a dyn Fn(Sizes),
}

impl Tuner<'_> {
    /// Cancelling the settings ends the search, and keeps the best so far.
    pub fn tune(&self, samples: &Samples, progress: &Progress) -> Result<Tuned> {
        let clock = Clock::start(self.request.time, progress);
        let tuning = parameters(self.db, self.target)?;
        let picked = self.request.selection.pick(self.db, self.target.file, &tuning)?;
        let whole = self.target.streams(self.db, samples, &self.settings)?;
        let (searched, unseen) = (self.without_held_out(&whole)?, Progress::default());
        // With a time, the clock shows the progress.
        let progress = if self.request.time.is_some() { &unseen } else { progress };
        let evaluator = Evaluator { lab: Lab::new(self.db, self.target, &self.settings, progress), tuning: &tuning };
        let whole = (self.request.hold_out > 0.0).then_some(&whole[..]);
        let tuned = Session::start(self, evaluator, &searched, whole, clock, progress)?.run(&picked)?;
        Ok(Tuned { tuning, ..tuned })
    }

    /// Measures the model before and after, on samples that it was not tuned on.
    pub fn validate(&self, tuned: &Tuned, samples: &Samples, progress: &Progress) -> Result<Sizes> {
        let streams = self.target.streams(self.db, samples, &self.settings)?;
        progress.expect(2 * length(&streams));
        let lab = Lab::new(self.db, self.target, &self.settings, progress);
        let mut evaluator = Evaluator { lab, tuning: &tuned.tuning };
        let mut size = |values: &[i32]| {
            let cost = evaluator.measure(values, &streams, &Cancel::default())?;
            let faults = || invalid!("the model faults on the samples of `--validate`; `fxlab run` shows where");
            cost.map(|cost| cost.bytes).ok_or_else(faults)
        };
        Ok(Sizes { before_bytes: size(&tuned.tuning.values())?, after_bytes: size(&tuned.values)? })
    }

    fn without_held_out(&self, whole: &[Stream]) -> Result<Vec<Stream>> {
        let percent = self.request.hold_out;
        let kept = |stream: &Stream| stream.slice(0..Portion::Percent(100.0 - percent).of(stream.length()));
        let searched = Vec::from_iter(whole.iter().map(kept));
        match (length(whole), length(&searched)) {
            (1.., 0) => Err(invalid!("holding {percent}% out leaves no data to tune on")),
            _ => Ok(searched),
        }
    }
}

fn length(streams: &[Stream]) -> u64 {
    streams.iter().map(Stream::length).sum()
}
