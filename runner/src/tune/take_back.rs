//! Takes back the changes that earn nothing. A search moves many numbers at once, and most only ride along.

use std::collections::VecDeque;

use crate::Result;

/// So many changes at least are tried before any is taken back. That fills a shared pass, and an early stop loses little.
const MIN_BATCH: usize = 32;

/// Values for all the parameters, and what they cost.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Measured<C> {
    pub(super) values: Vec<i32>,
    pub(super) cost: C,
}

/// Gives `best` its `original` values back, until undoing any one further change would make it larger. It never
/// grows on the way, so it is still of use if `measure` fails.
///
/// `measure` leaves out the last costs once the runs are used up. The result is whether each change that is left has
/// been checked, though perhaps before another went.
pub(super) fn take_back<C: Copy + Ord>(
    original: &[i32],
    best: &mut Measured<C>,
    batch: usize,
    size_of: impl Fn(C) -> u64,
    mut measure: impl FnMut(&[Vec<i32>]) -> Result<Vec<Option<C>>>,
) -> Result<bool> {
    let mut unchecked = VecDeque::from_iter((0..original.len()).filter(|&at| best.values[at] != original[at]));
    // A change that was needed may not be any longer once others have gone. It is checked again after the rest.
    let (mut needed, mut once_needed) = (Vec::new(), VecDeque::new());
    while !unchecked.is_empty() || !once_needed.is_empty() {
        let queue = if unchecked.is_empty() { &mut once_needed } else { &mut unchecked };
        let without = |positions: &[usize]| {
            let mut values = best.values.clone();
            positions.iter().for_each(|&at| values[at] = original[at]);
            values
        };
        let no_larger = |cost: Option<C>| cost.filter(|&cost| size_of(cost) <= size_of(best.cost));

        let costs = measure(&Vec::from_iter(queue.iter().take(batch.max(MIN_BATCH)).map(|&at| without(&[at]))))?;
        if costs.is_empty() {
            break;
        }
        let mut idle = Vec::new();
        for (at, cost) in queue.drain(..costs.len()).zip(costs) {
            match no_larger(cost) {
                Some(cost) => idle.push((cost, at)),
                None => needed.push(at),
            }
        }
        idle.sort_unstable();
        let Some(&(least_cost, _)) = idle.first() else { continue };

        // Changes that each earn nothing may earn something together, so try all, then half, and so on.
        let idle = Vec::from_iter(idle.into_iter().map(|(_, at)| at));
        let counts = std::iter::successors(Some(idle.len()), |count| Some(count / 2)).take_while(|&count| count > 1);
        let counts = Vec::from_iter(counts);
        let costs = measure(&Vec::from_iter(counts.iter().map(|&count| without(&idle[..count]))))?;
        let most = counts.into_iter().zip(costs).find_map(|(count, cost)| Some((count, no_larger(cost)?)));
        let (count, cost) = most.unwrap_or((1, least_cost));
        *best = Measured { values: without(&idle[..count]), cost };
        unchecked.extend(&idle[count..]);
        once_needed.extend(needed.drain(..));
    }
    Ok(unchecked.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is left of the changes to `N` zeros, which all became ones.
    fn kept<const N: usize>(size: impl Fn(&[i32]) -> Option<u64>) -> Vec<i32> {
        let mut best = Measured { values: vec![1; N], cost: size(&[1; N]).unwrap() };
        let measure = |candidates: &[Vec<i32>]| Ok(candidates.iter().map(|values| size(values)).collect());
        assert!(take_back(&[0; N], &mut best, 0, |size| size, measure).unwrap());
        assert_eq!(Some(best.cost), size(&best.values));
        best.values
    }

    #[test]
    fn idle_and_harmful_changes_go() {
        assert_eq!(kept::<4>(|x| Some((100 - 5 * x[0] + 2 * x[1] - x[3]) as u64)), [1, 0, 0, 1]);
    }

    #[test]
    fn it_says_when_the_runs_were_too_few() {
        let (mut best, mut runs) = (Measured { values: vec![1; 4], cost: 9 }, 0..3);
        let measure = |candidates: &[Vec<i32>]| Ok(candidates.iter().zip(&mut runs).map(|_| Some(9)).collect());
        assert!(!take_back(&[0; 4], &mut best, 0, |size| size, measure).unwrap());
        assert_eq!(best.values, [0, 1, 1, 1]);
    }

    #[test]
    fn of_changes_that_stand_in_for_each_other_one_stays() {
        assert_eq!(kept::<70>(|x| Some(if x.contains(&1) { 90 } else { 100 })).iter().sum::<i32>(), 1);
    }

    #[test]
    fn a_change_that_only_made_up_for_an_idle_one_goes_too() {
        // The first alone would fault, so the second is needed for as long as the first is there.
        assert_eq!(kept::<3>(|x| (x[..2] != [1, 0]).then_some(100 - x[2] as u64)), [0, 0, 1]);
    }
}
