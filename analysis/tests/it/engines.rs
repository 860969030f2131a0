//! The two engines agree on generated programs and wirings.

use crate::generator::{compare_engines, model};

#[test]
fn the_engines_agree_on_results_warnings_and_faults() {
    const PROGRAMS: usize = 200;
    let mut random = fastrand::Rng::with_seed(1);
    let choices = || Vec::from_iter(std::iter::repeat_with(|| random.u8(..)).take(600));
    let runs =
        Vec::from_iter(std::iter::repeat_with(choices).take(PROGRAMS).filter_map(|it| compare_engines(&model(&it))));

    // The comparison means something only if each kind of ending is common.
    let finished = runs.iter().filter(|run| run.fault.is_none()).count();
    let warned = runs.iter().filter(|run| !run.log.warnings.is_empty()).count();
    let counts = [finished, runs.len() - finished, warned];
    assert!(counts.iter().all(|&count| count > PROGRAMS / 8), "{counts:?}");
}
