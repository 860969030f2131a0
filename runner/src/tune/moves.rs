//! The directions in which the search can go, and how much each promises.

use super::axis::Axis;
use super::line::{Guess, Line, MAX_STEP, MIN_STEP, Probe};

/// A factor of about 1.7, which is how far off a plain guess at a gain or a rate tends to be.
const FIRST_STEP: f64 = 0.55;
/// A move that has been tried before starts afresh with a step of up to this length.
const MAX_FRESH_STEP: f64 = 0.8;
/// A family's move comes first, so each member is hoped to gain only this much of its share.
const MEMBER_DISCOUNT: f64 = 0.7;
/// Promises are scaled at random by up to this share, so that seeds differ and no move starves.
const JITTER: f64 = 0.3;
/// A large round has room for these multiples of a move's step too.
const MULTIPLES: [f64; 10] = [1.0, -1.0, 2.0, 0.5, -2.0, -0.5, 3.0, 0.25, -3.0, -0.25];
/// The share of its promise that each further step of a move keeps, since only one of them can be taken.
const FURTHER_STEP: f64 = 0.15;
/// The bits of hope that a move regains with each run of others.
const RECOVERY: f64 = 0.01;
/// The hope that another move's gain gives, as a share. That shifts the optimum most within its own component.
const NEAR_COUPLING: f64 = 0.2;
const FAR_COUPLING: f64 = 0.02;
/// A gain raises hopes as if no move had more than so many times its effect.
const MAX_LEVERAGE: f64 = 4.0;
/// Once its hope has grown to this share of its effect, what a move has measured is out of date.
const STALE_HOPE: f64 = 0.1;

/// Multiplies one parameter, or all the parameters for one field of one kind, which are a family.
pub(super) struct Move {
    pub(super) axes: Vec<usize>,
    line: Line,
    /// The bits that a step at random is expected to gain. It grows while other moves change the surroundings.
    hope: f64,
    /// By how many bits its recent steps have changed the cost. It is `None` until one has been tried.
    effect: Option<f64>,
    /// Its sign is the direction that has done better in its family, which the first step takes.
    lean: f64,
}

impl Move {
    /// `hope` is what an untried move of a mixer is hoped to gain.
    pub(super) fn all(axes: &[Axis], hope: f64) -> Vec<Self> {
        let (mut moves, new) =
            (Vec::new(), |axes, hope| Self { axes, line: Line::default(), hope, effect: None, lean: 0.0 });
        for (own, axis) in axes.iter().enumerate() {
            let is_related =
                |&other: &usize| other == own || (axis.family.is_some() && axes[other].family == axis.family);
            let (family, hope) = (Vec::from_iter((0..axes.len()).filter(is_related)), hope * axis.hope());
            let share = f64::from(axis.lanes) / family.iter().map(|&member| f64::from(axes[member].lanes)).sum::<f64>();
            moves.push(new(vec![own], hope * share * share.max(MEMBER_DISCOUNT)));
            if family.len() > 1 && family[0] == own {
                moves.push(new(family, hope));
            }
        }
        moves
    }

    /// The steps to try, the best first. `is_new` says whether one leads to a point that has not been measured.
    ///
    /// `price` is that of the changes that a family would add. Its first step is worth trying anyway, since that shows
    /// its members the way.
    pub(super) fn guesses(&self, price: f64, random: &mut fastrand::Rng, is_new: impl Fn(f64) -> bool) -> Vec<Guess> {
        let fresh = MIN_STEP * (MAX_FRESH_STEP / MIN_STEP).powf(random.f64());
        // A plateau may end in a slope, so it is crossed quickly.
        let length = self.effect.map_or(FIRST_STEP, |effect| if effect == 0.0 { MAX_STEP } else { fresh });
        let is_upward = if self.effect.is_none() && self.lean != 0.0 { self.lean > 0.0 } else { random.bool() };
        let (informed, mut multiples) = (self.informed_guess(), MULTIPLES);
        let first = informed.unwrap_or(Guess { step: if is_upward { length } else { -length }, promise: self.hope });
        if informed.is_some() {
            // The direction is known, so the length is what is in doubt.
            multiples.swap(1, 2);
        }
        let gain = if self.effect.is_some() { (first.promise - price).max(0.0) } else { first.promise };
        let (mut promise, mut guesses) = (gain * (1.0 - JITTER + 2.0 * JITTER * random.f64()), Vec::new());
        for step in multiples.map(|multiple| (multiple * first.step).clamp(-2.0 * MAX_STEP, 2.0 * MAX_STEP)) {
            if is_new(step) {
                guesses.push(Guess { step, promise });
                promise *= FURTHER_STEP;
            } else {
                promise = promise.min(self.hope);
            }
        }
        guesses
    }

    fn informed_guess(&self) -> Option<Guess> {
        self.line.guess().filter(|guess| guess.promise >= self.hope)
    }

    pub(super) fn observe(&mut self, probe: Probe) {
        if self.informed_guess().is_none() && self.hope > STALE_HOPE * self.effect() {
            self.line = Line::default();
        }
        self.line.observe(probe);
        self.hope = if probe.change == 0.0 { self.hope / 2.0 } else { 0.0 };
        self.effect = Some(probe.change.abs().max(self.effect() / 2.0));
    }

    /// A move of its family has been tried. The root keeps a single cliff from deciding.
    pub(super) fn hear_of(&mut self, probe: Probe) {
        self.lean -= probe.change.abs().sqrt().copysign(probe.change * probe.step);
    }

    pub(super) fn advance(&mut self, to: Probe) {
        self.line.advance(to);
    }

    /// So many runs have been made.
    pub(super) fn recover(&mut self, runs: usize) {
        self.hope += RECOVERY * runs as f64 * (self.effect().sqrt() + 1.0);
    }

    /// Another move has changed the `moved` axes, and gained so many bits.
    pub(super) fn follow(&mut self, moved: &[usize], gain: f64, axes: &[Axis]) {
        if self.overlaps(moved) && self.axes.len() <= 2 * moved.len() {
            (self.line, self.hope) = (Line::default(), self.hope.max(STALE_HOPE * self.effect()));
        }
        let coupling = if self.is_near(moved, axes) { NEAR_COUPLING } else { FAR_COUPLING };
        self.hope += coupling * (gain * self.effect().min(MAX_LEVERAGE * gain)).sqrt();
    }

    /// Whether it changes a component that one of the `others` among the axes belongs to.
    pub(super) fn is_near(&self, others: &[usize], axes: &[Axis]) -> bool {
        self.axes.iter().any(|&own| others.iter().any(|&other| axes[own].shares_component_with(&axes[other])))
    }

    pub(super) fn overlaps(&self, axes: &[usize]) -> bool {
        self.axes.iter().any(|axis| axes.contains(axis))
    }

    fn effect(&self) -> f64 {
        self.effect.unwrap_or(0.0)
    }
}
