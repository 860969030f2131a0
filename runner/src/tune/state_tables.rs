//! The bounds of a state table share its 256 states. Raising one beyond them spoils the table, so others must give way.

use analysis::languages::fx::tuning::Parameter;
use vm::fx::spec::Kind;
use vm::fx::{Bounds, Component, state_count};

use super::search::Point;

const MAX_STATES: usize = 256;

pub(super) struct StateTable {
    /// As the model has them.
    bounds: Bounds,
    /// For each bound, the axis that sets it, if it is searched.
    axes: [Option<usize>; 7],
}

pub(super) struct StateTables {
    tables: Vec<StateTable>,
    /// By axis, the bits that each state has been seen to be worth. One that is untried may as well give way.
    worths: Vec<f64>,
}

impl StateTable {
    /// There is a parameter for each axis.
    pub(super) fn all(parameters: &[&Parameter], components: &[Component]) -> Vec<Self> {
        let table = |(position, component): (usize, &Component)| {
            let sets = |parameter: &Parameter, bound: usize| {
                let name = component.fields()[bound].name;
                parameter.fields.iter().any(|of| of.component == position && of.field.name == name)
            };
            let axes = std::array::from_fn(|bound| parameters.iter().position(|parameter| sets(parameter, bound)));
            Self { bounds: component.bounds(), axes }
        };
        components.iter().enumerate().filter(|(_, component)| component.kind == Kind::Sta).map(table).collect()
    }

    fn states(&self, point: &Point) -> usize {
        state_count(std::array::from_fn(|bound| self.axes[bound].map_or(self.bounds[bound], |axis| point[axis])))
    }

    fn axes(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.axes.into_iter().flatten()
    }
}

impl StateTables {
    pub(super) fn new(tables: Vec<StateTable>, axes: usize) -> Self {
        Self { tables, worths: vec![0.0; axes] }
    }

    /// Lowers the bounds whose states are worth least until each table fits, but none that is higher than in `from`.
    pub(super) fn make_room(&self, from: &Point, point: &mut Point) {
        for table in &self.tables {
            if table.axes().all(|axis| point[axis] <= from[axis]) {
                continue;
            }
            let mut donors = Vec::from_iter(table.axes().rev().filter(|&axis| point[axis] <= from[axis]));
            donors.sort_by(|&first, &second| self.worths[first].total_cmp(&self.worths[second]));
            let limit = MAX_STATES.max(table.states(from));
            for donor in donors {
                let (mut lowered, mut states) = (point.clone(), table.states(point));
                while states > limit && lowered[donor] > 0 {
                    lowered[donor] -= 1;
                    if table.states(&lowered) < states {
                        (point[donor], states) = (lowered[donor], table.states(&lowered));
                    }
                }
            }
        }
    }

    /// Whether an axis was lowered only to make room.
    pub(super) fn has_given_way(&self, axis: usize, from: &Point, to: &Point) -> bool {
        let mut own = self.tables.iter().filter(|table| table.axes.contains(&Some(axis)));
        to[axis] < from[axis] && own.any(|table| table.axes().any(|other| to[other] > from[other]))
    }

    /// A move of this axis has changed the cost by so many bits.
    pub(super) fn observe(&mut self, axis: usize, from: &Point, to: &Point, change: f64) {
        let mut alone = from.clone();
        alone[axis] = to[axis];
        let added =
            self.tables.iter().map(|table| table.states(&alone) as f64 - table.states(from) as f64).sum::<f64>();
        if added != 0.0 {
            self.worths[axis] = (-change / added).max(0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_whose_states_are_worth_least_gives_way() {
        let table = StateTable { bounds: [22, 56, 16, 5, 1, 18, 30], axes: [0, 1, 2, 3, 4, 5, 6].map(Some) };
        let (from, mut tables) = (table.bounds.to_vec(), StateTables::new(vec![table], 7));
        for (axis, loss) in [(0, 90.0), (1, 1.0), (2, 90.0), (5, 90.0)] {
            let mut to = from.clone();
            to[axis] -= 4;
            tables.observe(axis, &from, &to, loss);
        }
        let mut point = vec![22, 56, 16, 9, 1, 18, 30];
        tables.make_room(&from, &mut point);
        assert_eq!(point, [22, 54, 16, 9, 1, 18, 30]);
        assert!(tables.has_given_way(1, &from, &point) && !tables.has_given_way(3, &from, &point));
    }
}
