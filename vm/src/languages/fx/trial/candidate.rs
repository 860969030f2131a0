//! One variation in a pass: a follower that adds up what its bits cost.

use super::variation::Varied;
use super::{Cost, LaneSite, Survey, Trial};
use crate::languages::fx::model::Unbuilt;
use crate::languages::fx::network::Setup;
use crate::languages::fx::pipeline::{Flow, Kinds, Playback, Ring, Stage};
use crate::languages::fx::spec::Kind;
use crate::languages::fx::{Compressor, Model, Observer, Plan, Prices, Script, prices};
use crate::{Fault, Log, Options};

/// What lasts from one pass to the next.
pub(super) struct Entry {
    /// `None` for the model as it is.
    pub(super) variation: Option<usize>,
    pub(super) varied: Varied,
    pub(super) reported_bytes: u64,
}

pub(super) struct Candidate<'a> {
    script: &'a Script,
    options: &'a Options,
    progress: &'a (dyn Fn(u64) + Sync),
    entry: &'a Entry,
    stream_bytes: u64,
    playback: Option<Playback>,
    model: Option<Model>,
    compressor: Compressor,
    payload: Vec<u8>,
    pricer: Pricer,
    compressed_bytes: u64,
    is_exact: bool,
    bytes: u64,
    pub(super) result: Attempt,
}

/// How far a candidate has got in one pass.
#[derive(Default)]
pub(super) struct Attempt {
    /// `None` if the stages before it have ended the pass, or it has got out of step with them.
    pub(super) cost: Option<Result<Cost, Box<Fault>>>,
    pub(super) out_of_step: Kinds,
    pub(super) survey: Option<Survey>,
    pub(super) reported_bytes: u64,
}

struct Pricer {
    prices: &'static Prices,
    units: u64,
}

impl Observer for Pricer {
    fn observe(&mut self, y: i32, prediction: i32, _: &[i32]) {
        self.units += self.prices.of(y, prediction);
    }
}

impl<'a> Candidate<'a> {
    pub(super) fn new(trial: &Trial<'a, '_>, entry: &'a Entry, playback: Playback) -> Self {
        let survey = (trial.surveys && entry.variation.is_none()).then(Survey::default);
        Self {
            script: trial.script,
            options: trial.options,
            progress: trial.progress,
            entry,
            stream_bytes: trial.source.len(),
            is_exact: !(playback.kinds().contains(Kind::Cm) && entry.varied.thins_out_a_map()),
            playback: Some(playback),
            model: None,
            compressor: Compressor::default(),
            payload: Vec::new(),
            pricer: Pricer { prices: prices(), units: 0 },
            compressed_bytes: 0,
            bytes: 0,
            result: Attempt { survey, reported_bytes: entry.reported_bytes, ..Attempt::default() },
        }
    }

    fn build(&mut self) -> Result<(), Box<Fault>> {
        let (Varied { plan, mutes }, log) = (&self.entry.varied, &mut Log::default());
        let (mut unbuilt, _) = Unbuilt::new(self.script, self.options, self.stream_bytes, log)?;
        if self.result.survey.is_some() {
            unbuilt.note_lane_sites();
        }
        let setup = Setup { playback: self.playback.take().unwrap_or_default(), mutes: mutes.clone() };
        self.model = Some(unbuilt.build(plan, setup, self.options, log)?);
        Ok(())
    }

    fn flow(&mut self, outcome: Result<(), Box<Fault>>) -> Flow {
        let Err(fault) = outcome else { return Flow::Continue };
        let blamed = self.model.take().map_or(Kinds::NONE, |mut model| model.network().circuit.playback.blamed());
        (self.result.cost, self.result.out_of_step) = ((blamed == Kinds::NONE).then_some(Err(fault)), blamed);
        // What stops the model as it is would stop its variations too.
        if self.entry.variation.is_none() { Flow::EndBefore } else { Flow::Leave }
    }
}

impl Stage for Candidate<'_> {
    fn start(&mut self) -> Flow {
        let built = self.build();
        self.flow(built)
    }

    fn work(&mut self, ring: &Ring, chunk: usize) -> Flow {
        let model = self.model.as_mut().expect("a stage works only once it has started");
        let outcome = model.follow(ring.deliver(chunk), |model, bytes| {
            self.bytes += bytes.len() as u64;
            self.compressor.compress(model, bytes, &mut self.payload, &mut self.pricer)
        });
        self.compressed_bytes += self.payload.drain(..).len() as u64;
        if self.bytes > self.result.reported_bytes {
            (self.progress)(self.bytes - std::mem::replace(&mut self.result.reported_bytes, self.bytes));
        }
        self.flow(outcome)
    }

    fn finish(&mut self) {
        std::mem::take(&mut self.compressor).finish(&mut self.payload);
        let compressed_bytes = self.compressed_bytes + self.payload.len() as u64;
        self.result.cost = Some(Ok(Cost { units: self.pricer.units, compressed_bytes, is_exact: self.is_exact }));
        if let (Some(mut model), Some(survey)) = (self.model.take(), &mut self.result.survey) {
            *survey = survey_of(&mut model, &self.entry.varied.plan);
        }
    }
}

/// It lacks the fills of the components that have run ahead.
fn survey_of(model: &mut Model, plan: &Plan) -> Survey {
    let sites = model.host().lane_sites.take().unwrap_or_default();
    let lane_site = |(kind, index, lane, site)| Some(LaneSite { component: plan.position(kind, index)?, lane, site });
    let mut lanes = Vec::from_iter(sites.into_iter().filter_map(lane_site));
    lanes.sort_unstable();
    let parts = &mut model.network().circuit.parts;
    let fills = plan.components.iter().map(|component| parts.fill(component.kind, component.index as usize));
    Survey { lanes, fills: fills.collect() }
}
