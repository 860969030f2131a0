//! A pattern search that spends its runs where they have paid.
//!
//! Each round tries the most promising [moves](Move) from one point, the *centre*. All that succeed together give the
//! next centre, which is measured along with the moves from it. So a large round loses no time over a small one.
//!
//! The state follows from the measurements alone, and proposing does not change it. That is how a search is resumed,
//! even from rounds that another budget or another method has chosen.
//!
//! The constants were settled on the models of `docs/tuning.md`. None is sharp; each comment says what it trades.

use rustc_hash::FxHashMap;
use vm::fx::spec::Kind;

use super::axis::Axis;
use super::budget::Budget;
use super::line::Probe;
use super::moves::Move;
use super::state_tables::{StateTable, StateTables};

/// What an untried move is hoped to gain, as a share of the cost. Few gain more, so each gets its turn early.
const HOPE: f64 = 0.003;
/// Moves partly make the same gain, so each after the best is expected to add this share of its own.
const SHARE_OF_FURTHER_GAINS: f64 = 0.5;
/// A sum of many moves may overshoot. One candidate in so many may be another sum than the centre.
const RUNS_PER_OTHER_SUM: usize = 6;
/// The bits that each further changed number must earn. Its check takes a run, and keeps it only for about a byte.
/// This also stops a family from moving for the sake of a few of its members.
const PRICE_OF_A_CHANGE: f64 = 6.0;

pub(super) type Point = Vec<i32>;

/// A move that has gained.
struct Success<'a> {
    id: usize,
    probe: Probe,
    point: &'a Point,
    /// In bits, less the price of its changes.
    gain: f64,
}

pub(super) struct Search {
    axes: Vec<Axis>,
    moves: Vec<Move>,
    state_tables: StateTables,
    /// The cost of each point that has been measured, in bits.
    known: FxHashMap<Point, f64>,
    best: Point,
    /// It may be still to be measured.
    centre: Point,
    /// Where other choices among the last round's successes lead.
    other_sums: Vec<Point>,
    seed: u64,
}

impl Search {
    /// `cost` is that of the axes' starting values, in bits.
    pub(super) fn new(axes: Vec<Axis>, state_tables: Vec<StateTable>, cost: f64, seed: u64) -> Self {
        let (best, moves) = (Point::from_iter(axes.iter().map(|axis| axis.start)), Move::all(&axes, HOPE * cost));
        let known = FxHashMap::from_iter([(best.clone(), cost)]);
        let state_tables = StateTables::new(state_tables, axes.len());
        Self { axes, moves, state_tables, known, centre: best.clone(), best, other_sums: Vec::new(), seed }
    }

    /// The next round. It is empty once nothing new is left to try, or the runs that are left are needed for checks.
    pub(super) fn propose(&self, budget: &Budget) -> Vec<Point> {
        let size = budget.round_size(self.axes.len());
        let (mut round, mut changes) = (Vec::new(), self.changes(&self.best));
        let mut add = |point: Point, runs_to_spare: usize| {
            let most_changes = changes.max(self.changes(&point));
            let has_room = round.len() < size && round.len() + runs_to_spare < budget.left_for_search(most_changes);
            let is_added = has_room && !self.known.contains_key(&point) && !round.contains(&point);
            if is_added {
                round.push(point);
                changes = most_changes;
            }
            is_added
        };
        let has_centre = self.known.contains_key(&self.centre) || add(self.centre.clone(), 0);
        self.other_sums.iter().take(size / RUNS_PER_OTHER_SUM).for_each(|point| _ = add(point.clone(), 0));

        let centre = if has_centre { &self.centre } else { &self.best };
        let mut random =
            fastrand::Rng::with_seed(fastrand::Rng::with_seed(self.seed).u64(..) ^ self.known.len() as u64);
        let mut guesses = Vec::new();
        for candidate in &self.moves {
            let is_new = |step| {
                let point = self.shifted(centre, candidate, step);
                point != *centre && !self.known.contains_key(&point)
            };
            let unchanged = candidate.axes.iter().filter(|&&axis| centre[axis] == self.axes[axis].start).count();
            let price = PRICE_OF_A_CHANGE * unchanged.saturating_sub(1) as f64;
            guesses.extend(candidate.guesses(price, &mut random, is_new).into_iter().map(|guess| (guess, candidate)));
        }
        guesses.sort_by(|(first, _), (second, _)| second.promise.total_cmp(&first.promise));
        // The moves of the last round are of use only if their sum can still be measured and checked.
        let runs_for_sum = size / RUNS_PER_OTHER_SUM * 2;
        guesses.into_iter().for_each(|(guess, it)| _ = add(self.shifted(centre, it, guess.step), runs_for_sum));
        round
    }

    /// Takes a round's costs, with `None` for a point that has failed to run. If one of its points is now the best,
    /// this gives its position.
    pub(super) fn learn(&mut self, round: &[(Point, Option<f64>)]) -> Option<usize> {
        let failure = self.known[&self.best] * (1.0 + HOPE) + 1.0;
        self.known.extend(round.iter().map(|(point, cost)| (point.clone(), cost.unwrap_or(failure))));
        if !self.known.contains_key(&self.centre) {
            self.centre.clone_from(&self.best);
        }
        let scores = round.iter().enumerate().filter(|(_, (_, cost))| cost.is_some());
        let scores = scores.map(|(position, (point, _))| (position, self.score(point)));
        let lowest = scores.min_by(|(_, first), (_, second)| first.total_cmp(second));
        let winner = lowest.filter(|&(_, score)| score <= self.score(&self.best)).map(|(position, _)| position);
        winner.iter().for_each(|&position| self.best.clone_from(&round[position].0));

        self.moves.iter_mut().for_each(|it| it.recover(round.len()));
        let mut successes = Vec::new();
        for (point, cost) in round {
            let Some((id, step)) = self.move_to(point) else { continue };
            let probe = Probe { step, change: self.known[point] - self.known[&self.centre] };
            self.moves[id].observe(probe);
            if let [axis] = self.moves[id].axes[..] {
                self.state_tables.observe(axis, &self.centre, point, probe.change);
            }
            let family = self.axes[self.moves[id].axes[0]].family;
            let relatives =
                self.moves.iter_mut().filter(|it| family.is_some() && self.axes[it.axes[0]].family == family);
            relatives.for_each(|it| it.hear_of(probe));
            let gain = self.score(&self.centre) - self.score(point);
            successes.extend((cost.is_some() && gain > 0.0).then_some(Success { id, probe, point, gain }));
        }
        self.advance(&self.compatible(successes), round.len());
        winner
    }

    /// The move that leads from the centre to a point, if any, with its step.
    fn move_to(&self, point: &Point) -> Option<(usize, f64)> {
        let changed = (0..point.len()).filter(|&axis| point[axis] != self.centre[axis]);
        let changed =
            Vec::from_iter(changed.filter(|&axis| !self.state_tables.has_given_way(axis, &self.centre, point)));
        let distance =
            |&axis: &usize| self.axes[axis].position(point[axis]) - self.axes[axis].position(self.centre[axis]);
        let step = changed.iter().map(distance).sum::<f64>() / changed.len() as f64;
        // A member at the end of its range stays behind when its family moves.
        let fits = |it: &Move| it.axes.len() < 2 * changed.len() && changed.iter().all(|axis| it.axes.contains(axis));
        Some((self.moves.iter().position(fits)?, step)).filter(|_| step != 0.0)
    }

    /// The best first. Of those that change the same axis, only the best is kept.
    fn compatible<'a>(&self, mut successes: Vec<Success<'a>>) -> Vec<Success<'a>> {
        successes.sort_by(|first, second| second.gain.total_cmp(&first.gain));
        let mut taken = Vec::new();
        successes.retain(|success| {
            let is_free = !self.moves[success.id].overlaps(&taken);
            taken.extend(self.moves[success.id].axes.iter().filter(|_| is_free));
            is_free
        });
        successes
    }

    /// Makes all these moves, unless the centre has turned out too poor for them to beat the best point.
    fn advance(&mut self, successes: &[Success], round_size: usize) {
        let further = successes.iter().skip(1).map(|success| success.gain).sum::<f64>();
        let first = successes.first().map_or(&self.centre, |success| success.point);
        if self.score(first) - SHARE_OF_FURTHER_GAINS * further > self.score(&self.best) {
            (self.centre, self.other_sums) = (self.best.clone(), Vec::new());
            return;
        }
        // A small round has no room to try both ways, and little to lose.
        let mut safe = Vec::<&Success>::new();
        for success in successes {
            if round_size < RUNS_PER_OTHER_SUM || !safe.iter().any(|better| self.may_overshoot(better, success)) {
                safe.push(success);
            }
        }
        let counts =
            std::iter::successors(Some(safe.len() / 2), |count| Some(count / 2)).take_while(|&count| count > 1);
        let whole = (safe.len() < successes.len()).then(|| self.sum(successes));
        self.other_sums =
            whole.into_iter().chain(counts.map(|count| self.sum(safe[..count].iter().copied()))).collect();
        self.centre = self.sum(safe.iter().copied());
        for success in safe {
            let moved = self.moves[success.id].axes.clone();
            for (id, it) in self.moves.iter_mut().enumerate() {
                if id == success.id { it.advance(success.probe) } else { it.follow(&moved, success.gain, &self.axes) }
            }
        }
    }

    /// A mixer's scale and its rate both make it learn faster, so either may make the whole gain alone.
    fn may_overshoot(&self, first: &Success, second: &Success) -> bool {
        let (first_move, second_move) = (&self.moves[first.id], &self.moves[second.id]);
        let is_mixer = matches!(self.axes[first_move.axes[0]].family, Some((Kind::Mx, _)));
        is_mixer && first.probe.step * second.probe.step > 0.0 && first_move.is_near(&second_move.axes, &self.axes)
    }

    fn sum<'a>(&self, successes: impl IntoIterator<Item = &'a Success<'a>>) -> Point {
        let mut point = self.centre.clone();
        for success in successes {
            self.moves[success.id].axes.iter().for_each(|&axis| point[axis] = success.point[axis]);
        }
        self.state_tables.make_room(&self.centre, &mut point);
        point
    }

    fn shifted(&self, from: &Point, by: &Move, step: f64) -> Point {
        let mut point = from.clone();
        by.axes.iter().for_each(|&axis| point[axis] = self.axes[axis].shifted(point[axis], step));
        self.state_tables.make_room(from, &mut point);
        point
    }

    /// The cost of a known point, with the price of its changes.
    fn score(&self, point: &Point) -> f64 {
        let changes = self.axes.iter().zip(point).map(|(axis, &value)| axis.changes(value));
        self.known[point] + PRICE_OF_A_CHANGE * changes.sum::<f64>()
    }

    fn changes(&self, point: &Point) -> usize {
        self.axes.iter().zip(point).filter(|(axis, value)| axis.start != **value).count()
    }
}

#[cfg(test)]
mod tests {
    use super::super::axis::Scale;
    use super::*;

    fn axis(start: i32, max: i32, family: Option<(Kind, &'static str)>) -> Axis {
        Axis { start, range: 1..=max, scale: Scale::From(-1.0), family, index: 0, lanes: 1 }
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
        let (mut search, mut tried) = (Search::new(axes, Vec::new(), cost(&start).unwrap(), seed), Vec::new());
        loop {
            let points =
                search.propose(&Budget { spent: tried.len(), left: budget - tried.len(), threads_if_timed: None });
            if points.is_empty() {
                return (search.best, tried);
            }
            search.learn(&Vec::from_iter(points.iter().map(|point| (point.clone(), cost(point)))));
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
    fn a_family_moves_together_if_runs_are_left_to_check_each_member() {
        let search = |budget| {
            let axes = Vec::from_iter((0..40).map(|_| axis(20, 255, Some((Kind::Mx, "rate")))));
            minimize(axes, budget, 0, |point| Some(bowl(point, &[60; 40])))
        };
        let (best, tried) = search(60);
        assert!(best.iter().all(|&value| value > 30) && tried.len() <= 20, "{best:?}");
        let (best, tried) = search(30);
        assert!(best.iter().filter(|&&value| value != 20).count() + tried.len() <= 30, "{best:?}");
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
