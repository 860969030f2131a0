//! The two engines agree on generated programs and wirings, and how a model is laid out does not show.

mod debugger;
mod pipeline;
mod trials;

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

fn payload(update: &str, main: &str) -> Vec<u8> {
    let text = format!(
        "int update(int y, int c0, int bpos, int c4) {{ {update} return 0; }}
        int block(int info, int reserved) {{ return 0; }}
        int main() {{ {main} return 0; }}"
    );
    let run = compare_engines(&text).unwrap();
    assert_eq!(run.fault, None);
    run.payload
}

#[test]
fn trees_too_large_to_share_a_table_predict_as_small_ones_do() {
    let with_bits = |bits| {
        payload(
            "if (!bpos) { vmx(SCM, 0, c4 & 255); vmx(SCM, 1, c4 >> 8 & 255); vmx(SCM, 2, c4 & 3); }",
            &format!(
                "vmi(SCM, 0, {bits}, 0, 0, 0); vmi(SCM, 1, 20, 0, 0, 0); vmi(SCM, 2, 2, 0, 0, 0);
                vmi(MX, 0, 255 + (127 << 24), 1, 0, 0);"
            ),
        )
    };
    assert_eq!(with_bits(22), with_bits(8));
    assert_ne!(with_bits(8), with_bits(0));
}

#[test]
fn curves_that_are_packed_predict_as_flat_ones_do() {
    let with_contexts = |contexts: u32| {
        payload(
            "vmx(SMC, 0, c0); vmx(APM1, 0, c4 + 9 & 63); vmx(APM2, 0, c4 * c0 & 63);",
            &format!(
                "vmi(SMC, 0, 512, 0, -1, 0); vmi(APM1, 0, {contexts}, 2, 0, 0); vmi(APM2, 0, {contexts}, 0, 1, 0);"
            ),
        )
    };
    assert_eq!(with_contexts(1 << 18), with_contexts(64));
    assert_ne!(with_contexts(64), with_contexts(1));
}

#[test]
fn mixers_of_a_long_set_predict_as_those_of_a_short_one_do() {
    // The added inputs are 0. They make the mixers go in groups.
    let with_padding = |padding: u32| {
        payload(
            "int i; vmx(SMC, 0, c0); vmx(SCM, 0, c4); for (i = 0; i < 7; i++) vmx(MX, i, c0 % (i + 1));",
            &format!(
                "int i; vmi(SMC, 0, 512, 0, 0, 0); vmi(ST, 0, 200, 0, 0, 0); vmi(SCM, 0, 2, 0, 0, 0);
                for (i = 0; i < {padding}; i++) {{ vmi(SK, i, 0, 0, 0, 0); vmi(ST, i + 1, 128, 0, 0, 0); }}
                for (i = 0; i < 7; i++) vmi(MX, i, 255 - 9 * i + (i * 2500 << 8), 7, 0, 0);
                for (i = 0; i < 7; i++) vmi(MM, i, 0, i, 1, 0);
                vmi(MX, 7, 255 + (127 << 24), 1, 1, 0);"
            ),
        )
    };
    assert_eq!(with_padding(150), with_padding(0));
}

#[test]
fn batching_mixers_keeps_what_each_one_sees() {
    // An LMX between the mixers keeps them out of one batch.
    let wired = |source: u32, set: u32, is_parted: bool| {
        let (part, second) = if is_parted { ("vmi(LMX, 0, 0, 0, 0, 0);", 2) } else { ("", 1) };
        let source = source * second;
        payload(
            "vmx(SMC, 0, c0); vmx(MX, 1, bpos);",
            &format!(
                "vmi(SMC, 0, 512, 0, 0, 0); vmi(ST, 0, 200, 0, 0, 0); vmi(ST, 1, 60, 0, 1, 0);
                vmi(MX, 0, 255, 1, 0, 0); vmi(MM, 0, 0, {source}, {set}, 0); {part} vmi(MX, 1, 255, 8, 0, 0);
                vmi(MM, 1, 0, {second}, 1, 0); vmi(MX, 2, 255, 1, 1, 0);"
            ),
        )
    };
    // The MM is apart from the second mixer, feeds its set, and reads its slot.
    for (source, set) in [(0, 1), (0, 0), (1, 1)] {
        assert_eq!(wired(source, set, false), wired(source, set, true), "{source} {set}");
    }
}
