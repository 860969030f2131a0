//! All that a page says. `report-page/src/data.d.ts` has the same shapes.

use std::cmp::Reverse;

use analysis::languages::fx::Program;
use analysis::{Db, paths};
use serde::Serialize;
use vm::Options;

use super::blocks::Block;
use super::curve::Curve;
use super::heat::{Excerpt, Frame, Picture};
use super::model::Model;
use super::traces::Traces;
use super::{Side, WorthSection};
use crate::run::trace::{Trace, UNITS_PER_BIT};
use crate::run::{Coded, Details, Problem};
use crate::{Result, SourceRange};

/// These bound the size of a page. All streams share them.
const EXCERPT_BYTES: usize = 1 << 20;
const PICTURE_CELLS: usize = 1 << 19;
/// Of more pictures than this, the largest are kept.
const PICTURES_PER_STREAM: usize = 16;

#[derive(Serialize)]
pub(super) struct Content {
    version: &'static str,
    units_per_bit: u64,
    sample: String,
    /// The project that has given a model its stream.
    within: Option<String>,
    input_bytes: u64,
    /// The script, and its baseline if there is one.
    scripts: Vec<Script>,
    /// Says which transforms lose data.
    losses: Vec<String>,
    warnings: Vec<String>,
    /// `None` for a lone model.
    project: Option<Project>,
    streams: Vec<Stream>,
    worth: Option<WorthSection>,
}

#[derive(Serialize)]
struct Script {
    name: String,
    compressed_bytes: Option<u64>,
}

#[derive(Serialize)]
struct Project {
    blocks: Vec<Block>,
    block_count: usize,
}

#[derive(Serialize)]
struct Stream {
    number: usize,
    length: usize,
    /// The baseline's comes second, if it has seen the same bytes.
    models: Vec<Model>,
    curve: Curve,
    excerpts: Vec<Excerpt>,
    pictures: Vec<Picture>,
    picture_count: usize,
}

/// A model's work on a stream.
struct Coding<'a> {
    db: &'a dyn Db,
    stream: usize,
    program: &'a Program,
    coded: &'a Coded,
    trace: &'a Trace,
}

impl Content {
    pub(super) fn of(own: &Side, baseline: Option<&Side>, options: &Options) -> Result<Self> {
        let outcome = &own.run.outcome;
        let mut project = match &outcome.details {
            Details::Project(archived) => {
                Some(Project { blocks: Block::list(&archived.blocks), block_count: archived.blocks.list.len() })
            }
            _ => None,
        };
        let (codings, baselines) = (own.codings(), baseline.map(Side::codings).unwrap_or_default());
        let routed = outcome.routing.as_ref().map(|routing| Block::list(&routing.blocks));
        let blocks = project.as_ref().map(|project| &project.blocks).or(routed.as_ref());
        let frames = Vec::from_iter(codings.iter().map(|coding| coding.frames(blocks.map(Vec::as_slice))));
        let bytes = share(EXCERPT_BYTES, codings.iter().map(Coding::length));
        let cells = share(PICTURE_CELLS, frames.iter().map(|list| list.iter().map(|it| it.area()).sum()));
        let mut streams = Vec::new();
        for (nth, coding) in codings.iter().enumerate() {
            let baseline = coding.counterpart(&baselines)?;
            let traces = Traces { own: coding.trace, baseline: baseline.map(|it| it.trace), length: coding.length() };
            project.iter_mut().flat_map(|it| &mut it.blocks).try_for_each(|it| it.price(coding.stream, traces))?;
            let models = [coding].into_iter().chain(baseline).map(|coding| coding.model(options));
            let main_picture = frames[nth].iter().find(|it| it.area() > traces.length / 2);
            let curve = Curve::of(traces, main_picture.map(|it| it.width))?;
            streams.push(Stream {
                number: coding.stream,
                length: traces.length,
                models: models.collect::<Result<_>>()?,
                excerpts: Excerpt::choose(traces, &curve, bytes[nth])?,
                curve,
                pictures: pictures(traces, frames[nth].clone(), cells[nth])?,
                picture_count: frames[nth].len(),
            });
        }
        let sides = || [own].into_iter().chain(baseline);
        let sample = own.run.sample.as_ref().map(|sample| paths::file_name(&sample.path)).unwrap_or_default();
        Ok(Self {
            version: env!("CARGO_PKG_VERSION"),
            units_per_bit: UNITS_PER_BIT,
            sample,
            within: outcome.routing.as_ref().map(|routing| paths::file_name(&routing.project)),
            input_bytes: outcome.input_bytes,
            scripts: sides().map(Side::script).collect(),
            losses: sides().flat_map(Side::losses).collect(),
            warnings: sides().flat_map(Side::warnings).collect(),
            project,
            streams,
            worth: own.worth.clone(),
        })
    }
}

impl<'a> Side<'a> {
    fn codings(&self) -> Vec<Coding<'a>> {
        let coding = |coded: &'a Coded| {
            let (stream, trace) = (coded.stream.number, coded.trace.as_ref()?);
            Some(Coding { db: self.db, stream, program: self.target.model(stream)?, coded, trace })
        };
        self.run.outcome.coded().iter().filter_map(coding).collect()
    }

    fn script(&self) -> Script {
        Script { name: self.name.clone(), compressed_bytes: self.run.outcome.size() }
    }

    fn losses(&self) -> Vec<String> {
        let outcome = &self.run.outcome;
        let whole = (!outcome.is_success()).then(|| format!("{} {}.", self.name, outcome.summary()));
        whole.into_iter().chain(outcome.transcript.losses.iter().map(|loss| self.describe(loss))).collect()
    }

    fn warnings(&self) -> Vec<String> {
        let outcome = &self.run.outcome;
        let idle = outcome.is_idle().then(|| outcome.summary());
        idle.into_iter().chain(outcome.transcript.warnings.iter().map(|warning| self.describe(warning))).collect()
    }

    fn describe(&self, problem: &Problem) -> String {
        let name = paths::file_name(problem.location.file.path(self.db));
        format!("{name}:{}: {}", SourceRange::of(self.db, problem.location).line, problem.sentence())
    }
}

impl Coding<'_> {
    fn length(&self) -> usize {
        self.coded.stream.length() as usize
    }

    fn model(&self, options: &Options) -> Result<Model> {
        Model::of(self.db, self.program, self.coded, self.trace, options)
    }

    /// Finds the pictures. In a project that takes the `blocks`, since a transformed piece has its
    /// offset for an `info` where the detector gave none.
    fn frames(&self, blocks: Option<&[Block]>) -> Vec<Frame> {
        match blocks {
            Some(blocks) => blocks.iter().filter_map(|block| block.frame_in(self.stream, self.length())).collect(),
            None => {
                self.coded.stream.pieces.iter().filter_map(|piece| Frame::of(0..piece.length, piece.info)).collect()
            }
        }
    }

    /// Two projects may split a sample differently, and only costs of the same bytes can be compared.
    fn counterpart<'a, 'b>(&self, baselines: &'a [Coding<'b>]) -> Result<Option<&'a Coding<'b>>> {
        for baseline in baselines {
            if baseline.length() == self.length() && baseline.trace.has_bytes_of(self.trace, self.length())? {
                return Ok(Some(baseline));
            }
        }
        Ok(None)
    }
}

fn pictures(traces: Traces, mut frames: Vec<Frame>, budget: usize) -> Result<Vec<Picture>> {
    frames.sort_by_key(|it| Reverse(it.area()));
    frames.truncate(PICTURES_PER_STREAM);
    let budgets = share(budget, frames.iter().map(|it| it.area()));
    frames.into_iter().zip(budgets).map(|(frame, budget)| Picture::draw(traces, frame, budget)).collect()
}

/// Divides a budget. Small requests are met in full, and the large ones get equal parts of the rest.
fn share(mut budget: usize, requests: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut shares = Vec::from_iter(requests);
    let mut waiting = Vec::from_iter(&mut shares);
    waiting.sort_by_key(|request| Reverse(**request));
    while let Some(request) = waiting.pop() {
        *request = (budget / (waiting.len() + 1)).min(*request);
        budget -= *request;
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::share;

    #[test]
    fn what_small_requests_leave_goes_to_the_large() {
        assert_eq!(share(100, [500, 10, 70].into_iter()), [45, 10, 45]);
        assert_eq!(share(100, [80, 10].into_iter()), [80, 10]);
    }
}
