//! The tuner. It searches for better values, takes back those that earn nothing, and then compiles and runs the
//! source that it offers, so what is written back is exactly what was measured.

mod axis;
mod budget;
mod clock;
mod evaluator;
mod journal;
mod line;
mod moves;
mod parameters;
mod result;
mod search;
mod session;
mod state_tables;
mod take_back;

use std::path::PathBuf;
use std::time::Duration;

use analysis::Database;

use self::clock::Clock;
use self::evaluator::Evaluator;
use self::journal::{Journal, Subject};
pub use self::parameters::{Selection, left_out, parameters, source_with};
pub use self::result::{Sizes, Tuned, left_out_json};
use self::session::{Session, Setup};
use crate::cluster::Cluster;
use crate::error::invalid;
use crate::run::{Settings, Target};
use crate::trial::{Data, Digest, Lab};
use crate::{Error, Portion, Progress, Result, Samples};

pub const DEFAULT_RUNS: u32 = 200;

#[derive(Clone, Default)]
pub struct Request {
    /// The most candidates to measure, with the model as it stands and those that take changes back. Without it,
    /// they are [`DEFAULT_RUNS`], or unlimited if there is a `time`.
    pub runs: Option<u32>,
    pub time: Option<Duration>,
    /// The percentage at the end of each stream that the search does not see. It is below 100.
    pub hold_out: f64,
    pub seed: u64,
    pub selection: Selection,
    pub cluster: Option<Cluster>,
    /// The file that keeps each measurement. If it has some already, the search goes on from them.
    pub resume: Option<PathBuf>,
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
        let picked = &self.request.selection.pick(self.db, self.target.file, &tuning)?;
        let whole = &Data::new(self.target.streams(self.db, samples, &self.settings)?)?;
        let (searched, unseen) = (&self.without_held_out(whole)?, Progress::default());
        // With a time, the clock shows the progress.
        let progress = if self.request.time.is_some() { &unseen } else { progress };
        let mut lab = Lab::new(self.db, self.target, &self.settings, progress);
        let open = |path| Journal::open(path, &subject(&lab, searched), &tuning, picked);
        let journal = self.request.resume.as_deref().map(open).transpose()?.unwrap_or_default();
        let cluster = self.request.cluster.as_ref();
        clock.run_first(&self.settings.options.cancel, |cancel| lab.connect(cluster, whole, cancel))?;
        let (evaluator, whole) = (Evaluator { lab, tuning: &tuning }, (self.request.hold_out > 0.0).then_some(whole));
        let setup = Setup { tuner: self, evaluator, picked, searched, whole, journal, clock, progress };
        let tuned = Session::start(setup)?.run()?;
        Ok(Tuned { tuning, ..tuned })
    }

    /// Measures the model before and after, on samples that it was not tuned on. It gives `None` if it is cancelled.
    pub fn validate(&self, tuned: &Tuned, samples: &Samples, progress: &Progress) -> Result<Option<Sizes>> {
        let data = Data::new(self.target.streams(self.db, samples, &self.settings)?)?;
        progress.expect(2 * data.length());
        let (mut lab, cancel) =
            (Lab::new(self.db, self.target, &self.settings, progress), &self.settings.options.cancel);
        let costs = lab.connect(self.request.cluster.as_ref(), &data, cancel).and_then(|()| {
            let candidates = [tuned.tuning.values(), tuned.values.clone()];
            Evaluator { lab, tuning: &tuned.tuning }.measure_all(&candidates, &data, cancel)
        });
        match costs {
            Err(Error::Cancelled) => Ok(None),
            costs => match costs?[..] {
                [Some(before), Some(after)] => Ok(Some(Sizes { before_bytes: before.bytes, after_bytes: after.bytes })),
                _ => Err(invalid!("the model faults on the samples of `--validate`; `fxlab run` shows where")),
            },
        }
    }

    fn without_held_out(&self, whole: &Data) -> Result<Data> {
        let percent = self.request.hold_out;
        let searched = whole.first(Portion::Percent(100.0 - percent));
        match (whole.length(), searched.length()) {
            (1.., 0) => Err(invalid!("holding {percent}% out leaves no data to tune on")),
            _ => Ok(searched),
        }
    }
}

/// Git may change a model's line ends, which changes no cost.
fn subject(lab: &Lab, searched: &Data) -> Subject {
    Subject {
        model: Digest::of(lab.source().replace("\r\n", "\n").as_bytes()),
        dictionaries: lab.dictionaries().iter().map(|bytes| Digest::of(bytes)).collect(),
        data: searched.digest(),
    }
}
