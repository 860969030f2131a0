//! A pattern search that spends its runs where they have paid.
//!
//! A *move* multiplies one parameter, or all the parameters for one field of one kind. Each round
//! tries the most promising moves from the best point, side by side, together with the sums of the
//! moves that have just succeeded. The size of a round depends on the budget alone, so the result is
//! the same on any number of cores.

use std::ops::RangeInclusive;

use analysis::languages::fx::tuning::Parameter;
use rustc_hash::FxHashMap;
use vm::fx::spec::Kind;

/// Steps are logarithms of factors.
const FIRST_STEP: f64 = 0.55;
const LARGEST_STEP: f64 = 1.2;
/// What an untried move is hoped to gain at most, as a share of the cost.
const HOPE: f64 = 0.003;
/// How fast a move regains promise while others are tried, since they shift its optimum.
const RECOVERY: f64 = 0.01;

type Point = Vec<i32>;
/// For some axes, how far to go.
type Offsets = Vec<(usize, f64)>;

pub(super) struct Axis {
    start: i32,
    range: RangeInclusive<i32>,
    family: (Kind, &'static str),
    index: u32,
}

impl Axis {
    pub(super) fn new(parameter: &Parameter) -> Self {
        let of = parameter.fields[0];
        Self {
            start: parameter.value,
            range: parameter.range.clone(),
            family: (of.kind, of.field.name),
            index: of.index,
        }
    }

    /// Goes at least to the next whole number, unless the range ends.
    fn shifted(&self, value: i32, step: f64) -> i32 {
        let exact = (f64::from(value.max(0)) + 1.0) * step.exp() - 1.0;
        let moved = if step > 0.0 {
            exact.round().max(f64::from(value) + 1.0)
        } else {
            exact.round().min(f64::from(value) - 1.0)
        };
        (moved as i32).clamp(*self.range.start(), *self.range.end())
    }

    /// A mixer acts on every bit and every input, a map's gains on some inputs, and a state table
    /// on rare histories.
    fn hope(&self) -> f64 {
        match self.family.0 {
            Kind::Mx => 1.0,
            Kind::Cm | Kind::Byt => 0.6,
            Kind::Sta => 0.1,
            _ => 0.3,
        }
    }
}

struct Move {
    axes: Vec<usize>,
    step: f64,
    /// The gain that is expected of it.
    promise: f64,
    /// The size of the change in cost when it was last tried, and the number of that run.
    effect: f64,
    tried_at: u32,
    /// The loss from a step in the other direction, if that is known.
    other_side: Option<f64>,
    is_untried: bool,
}

impl Move {
    fn offsets(&self) -> Offsets {
        self.axes.iter().map(|&axis| (axis, self.step)).collect()
    }

    fn learn(&mut self, change: f64, run: u32, random: &mut fastrand::Rng) {
        (self.effect, self.tried_at) = (change.abs(), run);
        let haste = if std::mem::take(&mut self.is_untried) { 0.3 } else { 0.05 };
        match self.other_side.take() {
            _ if change < 0.0 => self.promise = -0.6 * change,
            // A plateau may end in a slope, so cross it quickly.
            _ if change == 0.0 => (self.step, self.promise) = (LARGEST_STEP.copysign(self.step), self.promise / 2.0),
            None => (self.step, self.promise, self.other_side) = (-self.step, haste * change, Some(change)),
            // The lowest point of the parabola through both sides.
            Some(other) => {
                let vertex = (other - change) / (2.0 * (other + change) + f64::EPSILON);
                self.promise = vertex * vertex * (other + change) / 2.0;
                self.step *= vertex.signum() * vertex.abs().max(0.35);
                // Costs are rugged, so a step that has become tiny starts afresh.
                if self.step.abs() < 0.04 {
                    self.step = self.step.signum() * LARGEST_STEP * (0.1 + 0.9 * random.f64());
                }
            }
        }
    }
}

struct Trial {
    point: Point,
    offsets: Offsets,
    /// `None` for a sum of moves.
    mover: Option<usize>,
}

pub(super) struct Search {
    axes: Vec<Axis>,
    moves: Vec<Move>,
    best: Point,
    best_cost: f64,
    /// The best point of each round that has found one.
    path: Vec<Point>,
    known: FxHashMap<Point, f64>,
    /// Sums of moves, to be tried first.
    sums: Vec<Offsets>,
    trials: Vec<Trial>,
    round_size: usize,
    runs: u32,
    budget: u32,
    random: fastrand::Rng,
}

impl Search {
    pub(super) fn new(axes: Vec<Axis>, cost: f64, budget: u32, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut moves = Vec::new();
        for (first, axis) in axes.iter().enumerate() {
            let family = Vec::from_iter((0..axes.len()).filter(|&other| axes[other].family == axis.family));
            let mut add = |axes, hope: f64| {
                let step = FIRST_STEP * if random.bool() { 1.0 } else { -1.0 };
                moves.push(Move {
                    axes,
                    step,
                    promise: HOPE * cost * hope,
                    effect: 0.0,
                    tried_at: 0,
                    other_side: None,
                    is_untried: true,
                });
            };
            add(vec![first], axis.hope() / (family.len() * family.len()).min(16) as f64);
            if family.len() > 1 && family[0] == first {
                add(family, axis.hope());
            }
        }
        let best: Point = axes.iter().map(|axis| axis.start).collect();
        let (known, path) = (FxHashMap::from_iter([(best.clone(), cost)]), vec![best.clone()]);
        let round_size = (budget as usize / 24).clamp(2, 64);
        Self {
            axes,
            moves,
            best,
            best_cost: cost,
            path,
            known,
            sums: Vec::new(),
            trials: Vec::new(),
            round_size,
            runs: 0,
            budget,
            random,
        }
    }

    /// The next round, or `None` once the budget is spent or nothing new is left to try.
    pub(super) fn propose(&mut self) -> Option<Vec<Point>> {
        let size = self.round_size.min((self.budget - self.runs) as usize);
        self.trials.clear();
        for offsets in std::mem::take(&mut self.sums).into_iter().take(size.div_ceil(2)) {
            self.try_out(offsets, None);
        }
        let mut order: Vec<_> = self
            .moves
            .iter()
            .enumerate()
            .map(|(id, it)| {
                let recovered = RECOVERY * f64::from(self.runs - it.tried_at) * (it.effect.sqrt() + 1.0);
                ((it.promise + recovered) * (0.7 + 0.6 * self.random.f64()), id)
            })
            .collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, id) in order {
            if self.trials.len() >= size {
                break;
            }
            self.try_move(id);
        }
        (!self.trials.is_empty()).then(|| self.trials.iter().map(|trial| trial.point.clone()).collect())
    }

    /// A point whose cost is known teaches the move for free, which then tries elsewhere.
    fn try_move(&mut self, id: usize) {
        for _ in 0..6 {
            let Some(point) = self.try_out(self.moves[id].offsets(), Some(id)) else { return };
            let Some(cost) = self.known.get(&point) else { return };
            let (promise, effect) = (self.moves[id].promise, self.moves[id].effect);
            self.moves[id].learn((cost - self.best_cost).min(effect).max(f64::EPSILON), self.runs, &mut self.random);
            (self.moves[id].promise, self.moves[id].effect) = (promise, effect);
        }
    }

    /// Adds a trial, or gives its point back if that is not new.
    fn try_out(&mut self, offsets: Offsets, mover: Option<usize>) -> Option<Point> {
        let mut point = self.best.clone();
        offsets.iter().for_each(|&(axis, step)| point[axis] = self.axes[axis].shifted(point[axis], step));
        if self.known.contains_key(&point) || self.trials.iter().any(|trial| trial.point == point) {
            return Some(point);
        }
        self.trials.push(Trial { point, offsets, mover });
        None
    }

    /// Takes the costs of the last round, with `None` for a point that has failed to run.
    pub(super) fn learn(&mut self, costs: impl Iterator<Item = Option<f64>>) {
        let failure = self.best_cost * (1.0 + HOPE);
        let mut results: Vec<_> =
            costs.map(|cost| cost.unwrap_or(failure)).zip(std::mem::take(&mut self.trials)).collect();
        self.runs += results.len() as u32;
        for (cost, trial) in &results {
            self.known.insert(trial.point.clone(), *cost);
            trial.mover.iter().for_each(|&id| self.moves[id].learn(cost - self.best_cost, self.runs, &mut self.random));
        }
        results.retain(|result| result.0 <= self.best_cost);
        results.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some(((cost, winner), others)) = results.split_first() else { return };
        self.reopen_bounds(&winner.point);
        (self.best, self.best_cost) = (winner.point.clone(), *cost);
        self.path.push(self.best.clone());

        let others: Vec<_> = others.iter().map(|it| &it.1).filter(|it| it.mover.is_some()).collect();
        let sum = |count: usize| others[..count].iter().flat_map(|trial| trial.offsets.iter().copied()).collect();
        let counts = std::iter::successors(Some(others.len()), |count| Some(count / 2)).take_while(|&count| count > 0);
        self.sums = counts.map(sum).collect();
        self.sums.extend(self.onwards());
    }

    /// The bounds of a state table share its 256 states, so lowering one makes room for the others.
    fn reopen_bounds(&mut self, next: &Point) {
        let is_lowered = |axis: &usize| self.axes[*axis].family.0 == Kind::Sta && next[*axis] < self.best[*axis];
        let tables = Vec::from_iter((0..self.axes.len()).filter(is_lowered).map(|axis| self.axes[axis].index));
        for it in &mut self.moves {
            let [axis] = it.axes[..] else { continue };
            let Axis { family: (kind, _), index, .. } = self.axes[axis];
            if kind == Kind::Sta && tables.contains(&index) && next[axis] == self.best[axis] {
                (it.step, it.other_side) = (FIRST_STEP, None);
                it.promise = it.promise.max(0.01 * HOPE * self.best_cost);
            }
        }
    }

    /// Further along the way of the last rounds, which follows a valley that no one move does.
    fn onwards(&self) -> Option<Offsets> {
        const ROUNDS: usize = 4;
        let earlier =
            self.path.get(self.path.len().checked_sub(ROUNDS + 1)?).filter(|_| self.path.len().is_multiple_of(2))?;
        let changed = (0..self.axes.len()).filter(|&axis| earlier[axis] != self.best[axis]);
        let size = |value: i32| (f64::from(value.max(0)) + 1.0).ln();
        Some(changed.map(|axis| (axis, (size(self.best[axis]) - size(earlier[axis])) / 2.0)).collect())
    }
}
