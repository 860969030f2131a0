//! What is known of the cost along one move, and where to look next.

/// A factor of about 3.3, so that four steps cross the widest range of a gain.
pub(super) const MAX_STEP: f64 = 1.2;
/// A smaller step is lost in the noise of rounding.
pub(super) const MIN_STEP: f64 = 0.1;
/// A probe this close to an earlier one takes its place.
const SAME_STEP: f64 = 0.02;
/// The share of a loss that the opposite step is expected to gain. That is also about how gains fall off towards an
/// optimum.
const REVERSAL: f64 = 0.5;
/// The share of a gain that is expected again, if the search has gone another way meanwhile.
const RETRY: f64 = 0.3;
/// A gain of fewer bits does not pay for its change.
const MIN_RETRIED_GAIN: f64 = 2.0;

/// A measurement, relative to the point that the search is at.
#[derive(Debug, Clone, Copy)]
pub(super) struct Probe {
    pub(super) step: f64,
    /// How much the cost has grown, in bits.
    pub(super) change: f64,
}

/// A step to try.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Guess {
    pub(super) step: f64,
    /// The bits that it is expected to gain.
    pub(super) promise: f64,
}

#[derive(Default)]
pub(super) struct Line {
    /// The nearest comes first.
    probes: Vec<Probe>,
}

impl Line {
    pub(super) fn observe(&mut self, probe: Probe) {
        self.probes.retain(|old| (old.step - probe.step).abs() > SAME_STEP);
        self.probes.push(probe);
        self.probes.sort_by(|first, second| first.step.abs().total_cmp(&second.step.abs()));
    }

    /// The search has gone to where the probe was.
    pub(super) fn advance(&mut self, to: Probe) {
        self.probes.retain(|old| old.step != to.step);
        self.probes.iter_mut().for_each(|old| (old.step, old.change) = (old.step - to.step, old.change - to.change));
        self.observe(Probe { step: -to.step, change: -to.change });
    }

    pub(super) fn guess(&self) -> Option<Guess> {
        let lowest = self.probes.iter().min_by(|first, second| first.change.total_cmp(&second.change))?;
        if lowest.change < -MIN_RETRIED_GAIN {
            return Some(Guess { step: lowest.step, promise: -RETRY * lowest.change });
        }
        let near = self.probes[0];
        let Some(&opposite) = self.probes.iter().find(|other| other.step * near.step < 0.0) else {
            let reach = near.step.abs().min(MAX_STEP);
            let onward = Guess { step: -reach.copysign(near.step), promise: REVERSAL * near.change.abs() };
            let nearer = self.probes.get(1).and_then(|&far| vertex(near, far)).filter(|guess| guess.step.abs() < reach);
            return Some(nearer.unwrap_or(onward));
        };
        vertex(near, opposite)
    }
}

/// The lowest point of the parabola through both probes and the search's own point, if it has one.
fn vertex(first: Probe, second: Probe) -> Option<Guess> {
    let (first_slope, second_slope) = (first.change / first.step, second.change / second.step);
    let curvature = (first_slope - second_slope) / (first.step - second.step);
    let step = (curvature * first.step - first_slope) / (2.0 * curvature);
    (curvature > 0.0).then(|| Guess { step: step.abs().max(MIN_STEP).copysign(step), promise: curvature * step * step })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_turns_round_after_a_loss_and_then_aims_at_the_bottom() {
        let probe = |step: f64| Probe { step, change: 64.0 * (step - 0.375).powi(2) - 9.0 };
        let mut line = Line::default();
        assert_eq!(line.guess(), None);
        line.observe(probe(-0.5));
        assert_eq!(line.guess().unwrap().step, 0.5);
        line.observe(probe(0.5));
        line.advance(probe(0.5));
        assert_eq!(line.guess(), Some(Guess { step: -0.125, promise: 1.0 }));
    }
}
