//! A pattern search that spends its runs where they have paid.
//!
//! A *move* multiplies one parameter, or all the parameters for one field of one kind. Each round
//! tries the most promising moves from the best point, side by side, together with the sums of the
//! moves that have just succeeded. Nothing here depends on the number of cores.
//!
//! The constants were settled on the models of `docs/tuning.md`. None is sharp; each comment says what it trades.

use rustc_hash::FxHashMap;

use super::axis::Axis;

/// A factor of about 1.7, which is how far off a plain guess at a gain or a rate tends to be.
const FIRST_STEP: f64 = 0.55;
/// A factor of about 3.3, so that four steps cross the widest range of a gain.
const MAX_STEP: f64 = 1.2;
/// A step of 4% is lost in the noise of rounding, so a move that has come down to it starts afresh.
const MIN_STEP: f64 = 0.04;
/// A parabola through rugged costs is a rough guide, so a step shrinks to no less than this share at once.
const MAX_SHRINKING: f64 = 0.35;
/// What an untried move is hoped to gain, as a share of the cost. Few gain more, so each gets its turn early.
const HOPE: f64 = 0.003;
/// One member of a family of `n` is hoped to gain `1 / n²` of the family's move, but no less than one in so many.
const MAX_FAMILY_DISCOUNT: usize = 16;
/// Gains fall off towards an optimum, so a repeated success is expected to give this share of the last.
const REPEATED_GAIN: f64 = 0.6;
/// The share of a loss that the opposite step is expected to gain. At first the direction was a coin toss, while
/// later a loss mostly means that the optimum is near.
const FIRST_REVERSAL: f64 = 0.3;
const LATER_REVERSAL: f64 = 0.05;
/// The bits of promise that a move regains with each run of others, since they shift its optimum.
const RECOVERY: f64 = 0.01;
/// Promises are scaled at random by up to this share, so that seeds differ and no move starves.
const JITTER: f64 = 0.3;
/// The share of [`HOPE`] that a state table's bound gets when another has made room for it.
const REOPENED_HOPE: f64 = 0.01;
/// A move that finds only known points this often has been exhausted for the round.
const MAX_KNOWN_POINTS: usize = 6;
/// Over this many good rounds the zigzag of single moves cancels out, which leaves a valley's direction.
const VALLEY_ROUNDS: usize = 4;
/// The bits that each further changed number must earn, so that few changes are left to take back. A tuned model
/// such as fxv's `text.cfg` gains only about four bits for each, so a higher price would stall the search.
const PRICE_OF_A_CHANGE: f64 = 1.0;

/// A budget is spread over this many rounds, since each round builds on what the last has learnt.
const ROUNDS: usize = 24;
/// Many axes leave more moves untried than small rounds get to. A round may then have a run for every so many
/// axes, which also shares its pass more widely, as long as [`MIN_ROUNDS`] are left.
const AXES_PER_RUN: usize = 16;
const MIN_ROUNDS: usize = 8;
/// A round needs room for a sum and a move. Larger ones than the upper end share no further passes.
const ROUND_SIZES: (usize, usize) = (2, 64);

pub(super) type Point = Vec<i32>;
/// For some axes, how far to go.
type Offsets = Vec<(usize, f64)>;

struct Move {
    axes: Vec<usize>,
    step: f64,
    /// The gain that is expected of it.
    promise: f64,
    /// The size of the change in cost when it was last tried.
    effect: f64,
    /// The number of that run.
    tried_at: u32,
    /// The loss from a step in the other direction, if that is known.
    other_side: Option<f64>,
    is_untried: bool,
}

impl Move {
    fn new(axes: Vec<usize>, promise: f64, random: &mut fastrand::Rng) -> Self {
        let step = if random.bool() { FIRST_STEP } else { -FIRST_STEP };
        Self { axes, step, promise, effect: 0.0, tried_at: 0, other_side: None, is_untried: true }
    }

    fn offsets(&self) -> Offsets {
        self.axes.iter().map(|&axis| (axis, self.step)).collect()
    }

    fn learn(&mut self, change: f64, run: u32, random: &mut fastrand::Rng) {
        (self.effect, self.tried_at) = (change.abs(), run);
        let reversal = if std::mem::take(&mut self.is_untried) { FIRST_REVERSAL } else { LATER_REVERSAL };
        match self.other_side.take() {
            _ if change < 0.0 => self.promise = -REPEATED_GAIN * change,
            // A plateau may end in a slope, so cross it quickly.
            _ if change == 0.0 => (self.step, self.promise) = (MAX_STEP.copysign(self.step), self.promise / 2.0),
            None => (self.step, self.promise, self.other_side) = (-self.step, reversal * change, Some(change)),
            // Go to the lowest point of the parabola through both sides.
            Some(other) => {
                let vertex = (other - change) / (2.0 * (other + change) + f64::EPSILON);
                self.promise = vertex * vertex * (other + change) / 2.0;
                self.step *= vertex.signum() * vertex.abs().max(MAX_SHRINKING);
                if self.step.abs() < MIN_STEP {
                    // The new step is between a tenth of the largest and all of it.
                    self.step = self.step.signum() * MAX_STEP * (0.1 + 0.9 * random.f64());
                }
            }
        }
    }
}

/// A point that has been proposed, and whose cost is still to come.
struct Proposal {
    point: Point,
    offsets: Offsets,
    /// The move that leads there, or `None` for a sum of moves.
    origin: Option<usize>,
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
    proposals: Vec<Proposal>,
    runs: u32,
    random: fastrand::Rng,
}

impl Search {
    /// `cost` is that of the axes' starting values, in bits.
    pub(super) fn new(axes: Vec<Axis>, cost: f64, seed: u64) -> Self {
        let (mut random, mut moves) = (fastrand::Rng::with_seed(seed), Vec::new());
        for (own, axis) in axes.iter().enumerate() {
            let is_related =
                |&other: &usize| other == own || (axis.family.is_some() && axes[other].family == axis.family);
            let (family, promise) = (Vec::from_iter((0..axes.len()).filter(is_related)), HOPE * cost * axis.hope());
            let discount = family.len().pow(2).min(MAX_FAMILY_DISCOUNT);
            moves.push(Move::new(vec![own], promise / discount as f64, &mut random));
            if family.len() > 1 && family[0] == own {
                moves.push(Move::new(family, promise, &mut random));
            }
        }
        let best = Point::from_iter(axes.iter().map(|axis| axis.start));
        let (known, path) = (FxHashMap::from_iter([(best.clone(), cost)]), vec![best.clone()]);
        Self {
            axes,
            moves,
            best,
            best_cost: cost,
            path,
            known,
            sums: Vec::new(),
            proposals: Vec::new(),
            runs: 0,
            random,
        }
    }

    /// How many points a round should have, if there are to be `budget` in all.
    pub(super) fn round_size(&self, budget: usize) -> usize {
        let for_many_axes = (self.axes.len() / AXES_PER_RUN).min(budget / MIN_ROUNDS);
        (budget / ROUNDS).max(for_many_axes).clamp(ROUND_SIZES.0, ROUND_SIZES.1)
    }

    /// The next round, of at most `size` points. It is empty once nothing new is left to try.
    pub(super) fn propose(&mut self, size: usize) -> Vec<Point> {
        self.proposals.clear();
        for offsets in std::mem::take(&mut self.sums).into_iter().take(size.div_ceil(2)) {
            self.try_out(offsets, None);
        }
        let mut order = Vec::from_iter(self.moves.iter().enumerate().map(|(id, candidate)| {
            let recovered = RECOVERY * f64::from(self.runs - candidate.tried_at) * (candidate.effect.sqrt() + 1.0);
            ((candidate.promise + recovered) * (1.0 - JITTER + 2.0 * JITTER * self.random.f64()), id)
        }));
        order.sort_by(|(first, _), (second, _)| second.total_cmp(first));
        for (_, id) in order {
            if self.proposals.len() >= size {
                break;
            }
            self.try_move(id);
        }
        self.proposals.iter().map(|proposal| proposal.point.clone()).collect()
    }

    /// A point whose cost is known teaches the move for free, which then tries elsewhere.
    fn try_move(&mut self, id: usize) {
        for _ in 0..MAX_KNOWN_POINTS {
            let Some(point) = self.try_out(self.moves[id].offsets(), Some(id)) else { return };
            let Some(cost) = self.known.get(&point) else { return };
            let (promise, effect) = (self.moves[id].promise, self.moves[id].effect);
            self.moves[id].learn((cost - self.best_cost).min(effect).max(f64::EPSILON), self.runs, &mut self.random);
            (self.moves[id].promise, self.moves[id].effect) = (promise, effect);
        }
    }

    /// Proposes a point, or gives it back if it is not new.
    fn try_out(&mut self, offsets: Offsets, origin: Option<usize>) -> Option<Point> {
        let mut point = self.best.clone();
        offsets.iter().for_each(|&(axis, step)| point[axis] = self.axes[axis].shifted(point[axis], step));
        if self.known.contains_key(&point) || self.proposals.iter().any(|proposal| proposal.point == point) {
            return Some(point);
        }
        self.proposals.push(Proposal { point, offsets, origin });
        None
    }

    /// Takes the costs of the last round, with `None` for a point that has failed to run. If the search goes on
    /// from one of the points, this gives its position in the round.
    pub(super) fn learn(&mut self, costs: &[Option<f64>]) -> Option<usize> {
        let failure = self.best_cost * (1.0 + HOPE) + 1.0;
        let proposals = std::mem::take(&mut self.proposals);
        self.runs += proposals.len() as u32;
        let (mut successes, to_beat) = (Vec::new(), self.best_cost + self.price_of(&self.best));
        for (position, (proposal, cost)) in proposals.iter().zip(costs).enumerate() {
            let measured = cost.unwrap_or(failure);
            self.known.insert(proposal.point.clone(), measured);
            if let Some(id) = proposal.origin {
                self.moves[id].learn(measured - self.best_cost, self.runs, &mut self.random);
            }
            let priced = cost.map(|cost| cost + self.price_of(&proposal.point));
            successes.extend(priced.filter(|&priced| priced <= to_beat).map(|priced| (priced, position)));
        }
        successes.sort_by(|(first, _), (second, _)| first.total_cmp(second));
        let (&(_, winner), others) = successes.split_first()?;
        self.reopen_bounds(&proposals[winner].point);
        self.best = proposals[winner].point.clone();
        self.best_cost = self.known[&self.best];
        self.path.push(self.best.clone());

        let others = others.iter().map(|&(_, position)| &proposals[position]);
        let others = Vec::from_iter(others.filter(|proposal| proposal.origin.is_some()));
        let sum = |count: usize| others[..count].iter().flat_map(|other| other.offsets.iter().copied()).collect();
        let counts = std::iter::successors(Some(others.len()), |count| Some(count / 2)).take_while(|&count| count > 0);
        self.sums = counts.map(sum).collect();
        self.sums.extend(self.along_valley());
        Some(winner)
    }

    fn price_of(&self, point: &Point) -> f64 {
        PRICE_OF_A_CHANGE * self.axes.iter().zip(point).map(|(axis, &value)| axis.changes(value)).sum::<f64>()
    }

    /// The bounds of a state table share its 256 states, so lowering one makes room for the others.
    fn reopen_bounds(&mut self, next: &Point) {
        let is_lowered = |axis: &usize| self.axes[*axis].is_state_bound() && next[*axis] < self.best[*axis];
        let tables = Vec::from_iter((0..self.axes.len()).filter(is_lowered).map(|axis| self.axes[axis].index));
        for single in &mut self.moves {
            let [axis] = single.axes[..] else { continue };
            let is_in_table = self.axes[axis].is_state_bound() && tables.contains(&self.axes[axis].index);
            if is_in_table && next[axis] == self.best[axis] {
                (single.step, single.other_side) = (FIRST_STEP, None);
                single.promise = single.promise.max(REOPENED_HOPE * HOPE * self.best_cost);
            }
        }
    }

    /// Half as far again as the last rounds have gone, which follows a valley that no one move does. It is tried
    /// after every other success, so that the way back has changed in between.
    fn along_valley(&self) -> Option<Offsets> {
        let earlier = &self.path[self.path.len().checked_sub(VALLEY_ROUNDS + 1)?];
        let changed = (0..self.axes.len()).filter(|&axis| earlier[axis] != self.best[axis]);
        let distance =
            |axis: usize| self.axes[axis].position(self.best[axis]) - self.axes[axis].position(earlier[axis]);
        self.path.len().is_multiple_of(2).then(|| changed.map(|axis| (axis, distance(axis) / 2.0)).collect())
    }
}

#[cfg(test)]
mod tests {
    use vm::fx::spec::Kind;

    use super::super::axis::Scale;
    use super::*;

    fn axis(start: i32, max: i32, family: Option<(Kind, &'static str)>) -> Axis {
        Axis { start, range: 1..=max, scale: Scale::From(-1.0), family, index: 0 }
    }

    /// A bowl around `optimum`, on the logarithmic scale.
    fn bowl(point: &[i32], optimum: &[i32]) -> f64 {
        let distance = |(&value, &best): (&i32, &i32)| (f64::from(value) / f64::from(best)).ln().powi(2);
        100_000.0 + 1000.0 * point.iter().zip(optimum).map(distance).sum::<f64>()
    }

    /// The best point, and all that were tried.
    fn minimize(
        axes: Vec<Axis>,
        budget: usize,
        seed: u64,
        cost: impl Fn(&[i32]) -> Option<f64>,
    ) -> (Point, Vec<Point>) {
        let start = Point::from_iter(axes.iter().map(|axis| axis.start));
        let (mut search, mut tried) = (Search::new(axes, cost(&start).unwrap(), seed), Vec::new());
        loop {
            let points = search.propose(search.round_size(budget).min(budget - tried.len()));
            if points.is_empty() {
                return (search.best, tried);
            }
            search.learn(&Vec::from_iter(points.iter().map(|point| cost(point))));
            tried.extend(points);
        }
    }

    #[test]
    fn it_finds_the_bottom_of_a_bowl_and_tries_no_point_twice() {
        let optimum = [9, 200, 40, 3];
        for seed in 0..10 {
            let axes = Vec::from_iter((0..4).map(|_| axis(30, 255, None)));
            let (best, mut tried) = minimize(axes, 120, seed, |point| Some(bowl(point, &optimum)));
            assert!(bowl(&best, &optimum) < 100_030.0, "seed {seed}: {best:?}");
            assert!(tried.iter().flatten().all(|value| (1..=255).contains(value)));
            let count = tried.len();
            tried.sort();
            tried.dedup();
            assert!(tried.len() == count && count <= 120);
        }
    }

    #[test]
    fn a_family_moves_together_in_fewer_runs_than_it_has_members() {
        let axes = Vec::from_iter((0..40).map(|_| axis(20, 255, Some((Kind::Mx, "rate")))));
        let (best, _) = minimize(axes, 16, 0, |point| Some(bowl(point, &[60; 40])));
        assert!(best.iter().all(|&value| value > 30), "{best:?}");
    }

    #[test]
    fn a_gain_below_the_price_of_a_change_is_left() {
        let cost = |point: &[i32]| Some(bowl(&point[..1], &[90]) - f64::from(point[1]) / 1000.0);
        let (best, _) = minimize(vec![axis(30, 255, None), axis(30, 255, None)], 100, 0, cost);
        assert!((80..100).contains(&best[0]) && best[1] == 30, "{best:?}");
    }

    #[test]
    fn it_keeps_clear_of_faults_and_ends_when_nothing_is_left() {
        let (best, tried) =
            minimize(vec![axis(2, 8, None)], 1000, 0, |point| (point[0] <= 5).then(|| bowl(point, &[8])));
        assert_eq!(best, [5]);
        assert!(tried.len() < 8);
    }

    #[test]
    fn the_seed_alone_decides_the_course() {
        let course = |seed| {
            let axes = Vec::from_iter((0..6).map(|_| axis(30, 255, None)));
            minimize(axes, 30, seed, |point| Some(bowl(point, &[50; 6]))).1
        };
        assert_eq!(course(1), course(1));
        assert_ne!(course(1), course(2));
    }
}
