//! Cost along a stream, and the spans that stand out from it.

use serde::Serialize;

use super::traces::{Pair, Traces};
use crate::Result;

/// Enough for a point on each pixel of a wide window.
const MAX_POINTS: usize = 4096;
/// A shorter span would be a rare word rather than a passage.
const SHORTEST_SPAN: usize = 32;
const SPANS_PER_LIST: usize = 8;
/// Listed spans lie a stream's length over this apart, or all would be where the model is still learning.
const NEIGHBOURHOODS: usize = 32;

#[derive(Serialize)]
pub(super) struct Curve {
    /// The bytes of each point, but for the last.
    step: usize,
    /// The cost of each point, in bits.
    points: Vec<Pair<f64>>,
    costliest: Vec<Span>,
    /// Where the model gains most on its baseline.
    wins: Vec<Span>,
    losses: Vec<Span>,
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct Span {
    pub(super) start: usize,
    length: usize,
    bits: Pair<f64>,
}

impl Curve {
    /// In a picture a point is made of whole rows, as it would otherwise swing between middle and edge.
    pub(super) fn of(traces: Traces, row_width: Option<usize>) -> Result<Self> {
        let least = traces.length.div_ceil(MAX_POINTS);
        let step = row_width.map_or(least.next_power_of_two(), |width| least.next_multiple_of(width));
        let distance = traces.length / NEIGHBOURHOODS;
        let point = |start: usize| traces.cost_of(start..traces.length.min(start + step));
        let points = (0..traces.length).step_by(step).map(point).collect::<Result<Vec<_>>>()?;
        let width = SHORTEST_SPAN.div_ceil(step).min(points.len()).max(1);
        let spans = Vec::from_iter(points.windows(width).enumerate().map(|(first, window)| Span {
            start: first * step,
            length: (width * step).min(traces.length - first * step),
            bits: [0, 1].map(|side| window.iter().map(|point| point[side]).sum()),
        }));
        let contested = if traces.baseline.is_some() { &spans[..] } else { &[] };
        Ok(Self {
            costliest: highest(&spans, distance, |[own, _]| own),
            wins: highest(contested, distance, |[own, baseline]| baseline - own),
            losses: highest(contested, distance, |[own, baseline]| own - baseline),
            step,
            points,
        })
    }

    pub(super) fn spans(&self) -> impl Iterator<Item = &Span> {
        [&self.costliest, &self.wins, &self.losses].into_iter().flatten()
    }
}

/// Picks the spans with the highest scores above 0, of which no two overlap or start within `distance`.
fn highest(spans: &[Span], distance: usize, score: impl Fn(Pair<f64>) -> f64) -> Vec<Span> {
    let mut ranked = Vec::from_iter(spans.iter().filter(|it| score(it.bits) > 0.0));
    ranked.sort_by(|a, b| score(b.bits).total_cmp(&score(a.bits)));
    let mut chosen = Vec::<Span>::new();
    for &span in ranked {
        let is_apart = |it: &Span| it.start.abs_diff(span.start) >= distance.max(it.length).max(span.length);
        if chosen.len() < SPANS_PER_LIST && chosen.iter().all(is_apart) {
            chosen.push(span);
        }
    }
    chosen
}
