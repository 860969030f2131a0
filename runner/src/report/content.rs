//! All that a page says. `report-page/src/data.d.ts` has the same shapes.

use std::cmp::Reverse;

use analysis::languages::fx::Program;
use analysis::{Db, File, paths};
use anyhow::Result;
use serde::Serialize;
use vm::Options;

use super::blocks::Block;
use super::curve::Curve;
use super::heat::{Excerpt, Frame, Picture};
use super::model::Model;
use super::trace::{Trace, Traces, UNITS_PER_BIT};
use crate::run::{Coded, Details, Outcome, Place, Sample, Settings, Target};

/// These bound the size of a page. All streams share them.
const EXCERPT_BYTES: usize = 1 << 20;
const PICTURE_CELLS: usize = 1 << 19;
/// The largest are kept.
const PICTURES_PER_STREAM: usize = 16;

/// A run that has got to its end, with traces.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    pub(super) file: File,
    pub(super) target: &'a Target,
    pub(super) outcome: &'a Outcome,
}

#[derive(Serialize)]
pub(super) struct Content {
    version: &'static str,
    units_per_bit: u64,
    sample: String,
    input_bytes: u64,
    /// The script, and its rival if there is one.
    scripts: Vec<Script>,
    warnings: Vec<String>,
    /// `None` for a lone model.
    project: Option<Project>,
    streams: Vec<Stream>,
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
    /// The rival's comes second, if it has seen the same bytes.
    models: Vec<Model>,
    curve: Curve,
    excerpts: Vec<Excerpt>,
    pictures: Vec<Picture>,
    picture_count: usize,
}

/// A model's work on a stream.
struct Coding<'a> {
    stream: usize,
    program: &'a Program,
    coded: &'a Coded,
    trace: &'a Trace,
}

impl Content {
    pub(super) fn of(
        db: &dyn Db,
        own: Side,
        rival: Option<Side>,
        sample: &Sample,
        settings: &Settings,
    ) -> Result<Self> {
        let mut project = match &own.outcome.details {
            Details::Project(it) => {
                Some(Project { blocks: Block::list(&it.blocks), block_count: it.blocks.list.len() })
            }
            _ => None,
        };
        let (codings, rivals) = (own.codings(), rival.map(Side::codings).unwrap_or_default());
        let frames = Vec::from_iter(codings.iter().map(|it| match &project {
            Some(project) => Vec::from_iter(project.blocks.iter().filter_map(|block| block.frame_in(it.stream))),
            None => Vec::from_iter(settings.info.and_then(|info| Frame::of(0..it.length(), info))),
        }));
        let bytes = share(EXCERPT_BYTES, codings.iter().map(Coding::length));
        let cells = share(PICTURE_CELLS, frames.iter().map(|list| list.iter().map(|it| it.area()).sum()));
        let mut streams = Vec::new();
        for (nth, coding) in codings.iter().enumerate() {
            let rival = coding.counterpart(&rivals)?;
            let traces = Traces { own: coding.trace, rival: rival.map(|it| it.trace), length: coding.length() };
            project.iter_mut().flat_map(|it| &mut it.blocks).try_for_each(|it| it.price(coding.stream, traces))?;
            let models = [coding].into_iter().chain(rival).map(|it| it.model(db, &settings.options));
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
        let sides = || [own].into_iter().chain(rival);
        Ok(Self {
            version: env!("CARGO_PKG_VERSION"),
            units_per_bit: UNITS_PER_BIT,
            sample: paths::file_name(&sample.path),
            input_bytes: sample.length,
            scripts: sides().map(|it| it.script(db)).collect(),
            warnings: sides().flat_map(|it| it.warnings(db)).collect(),
            project,
            streams,
        })
    }
}

impl<'a> Side<'a> {
    fn codings(self) -> Vec<Coding<'a>> {
        let coding =
            |stream, program, coded: &'a Coded| Some(Coding { stream, program, coded, trace: coded.trace.as_ref()? });
        match (self.target, &self.outcome.details) {
            (Target::Model(program), Details::Model(coded)) => Vec::from_iter(coding(0, program, coded)),
            (Target::Project(project), Details::Project(archived)) => {
                let streams = archived.streams.iter();
                streams
                    .filter_map(|it| coding(it.number, project.models[it.number].as_ref().ok()?, &it.coded))
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    fn script(self, db: &dyn Db) -> Script {
        Script { name: paths::file_name(self.file.path(db)), compressed_bytes: self.outcome.size() }
    }

    fn warnings(self, db: &dyn Db) -> Vec<String> {
        let warnings = self.outcome.transcript.warnings.iter().map(|it| {
            let name = paths::file_name(it.location.file.path(db));
            format!("{name}:{}: {}", Place::of(db, it.location).line, it.sentence())
        });
        let loss = (!self.outcome.is_success()).then(|| format!("{} {}", self.script(db).name, self.outcome.summary()));
        loss.into_iter().chain(warnings).collect()
    }
}

impl Coding<'_> {
    fn length(&self) -> usize {
        self.coded.input_bytes as usize
    }

    fn model(&self, db: &dyn Db, options: &Options) -> Result<Model> {
        Model::of(db, self.program, self.coded, self.trace, options)
    }

    /// Two projects may split a sample differently, and only costs of the same bytes can be compared.
    fn counterpart<'a>(&self, rivals: &'a [Self]) -> Result<Option<&'a Self>> {
        for rival in rivals {
            if rival.length() == self.length() && rival.trace.has_bytes_of(self.trace, self.length())? {
                return Ok(Some(rival));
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

/// Small wishes are met in full, and the large ones get equal parts of the rest.
fn share(mut budget: usize, wishes: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut shares = Vec::from_iter(wishes);
    let mut waiting = Vec::from_iter(&mut shares);
    waiting.sort_by_key(|wish| Reverse(**wish));
    while let Some(wish) = waiting.pop() {
        *wish = (budget / (waiting.len() + 1)).min(*wish);
        budget -= *wish;
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::share;

    #[test]
    fn what_small_wishes_leave_goes_to_the_large() {
        assert_eq!(share(100, [500, 10, 70].into_iter()), [45, 10, 45]);
        assert_eq!(share(100, [80, 10].into_iter()), [80, 10]);
    }
}
