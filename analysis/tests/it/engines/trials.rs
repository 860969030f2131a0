//! A variation in a trial costs what the edited script costs on its own.

use std::sync::atomic::{AtomicU64, Ordering};

use vm::fx::{Change, Cost, Findings, Pace, Piece, StreamError, StreamSource, Trial, Variation};
use vm::{Cause, Limit, Limits, Options};

use super::pipeline::sample;
use crate::generator::compile;

const LENGTH: usize = 1500;
/// The hits of CM 0 and the errors both steer the mixer, and BYT 0 changes a context.
const MODEL: &str = "int errors;
    int byteupdate(int c4) {
        vmx(CM, 0, c4 & 255); vmx(CM, 0, c4 & 0xffff);
        if (c4 & 1) vmx(CM, 0, c4); else vmx(CM, 0, c4 >> 8);
        vmx(CM, 1, c4 >> vmx(BYT, 0, 0));
        vmx(RCM, 0, c4 & 0xffff); vmx(SCM, 0, c4); vmx(SCM, 1, c4 >> 8);
    }
    int bitupdate(int y, int c0, int bpos, int c4) {
        errors = errors << 2 | vmx(ERR, 0, 0);
        vmx(DS, 0, c0); vmx(DS, 0, c0 + (c4 << 8)); vmx(DHS, 0, c0 + (c4 << 8)); vmx(SK, 0, y * 99);
        vmx(MX, 0, vmx(CM, 0, 0) * 4 + (errors & 3));
    }
    int block(int info, int reserved) {}
    int main() {
        vmi(STA, 0, 22 + (56 << 16), 16 + (5 << 16), 1 + (18 << 16) + (30 << 24), 0);
        vmi(CM, 0, 512, 3 + (30 << 16), 0, 0); vmi(CM, 1, 16 + (1 << 24), 1, 0, 0); vmi(RCM, 0, 4, 8, 0, 0);
        vmi(SCM, 0, 8, 0, 0, 0); vmi(SCM, 1, 8, 0, 0, 0); vmi(SK, 0, 0, 0, 0, 0); vmi(DHS, 0, 1, 12, 0, 1);
        vmi(DS, 0, 16, 255, 2, 0); vmi(MM, 0, 0, 0, 0, 0); vmi(MM, 1, 0, 1, 0, 0);
        vmi(ERR, 0, 900, 0, 0, 0); vmi(BYT, 0, 4, 31, 0, 0); vmi(MX, 0, 40 + (20 << 24), 16, 0, 0);
    }";
const STA: usize = 0;
const CM: usize = 1;
const RCM: usize = 3;
const SCM: usize = 4;
const SK: usize = 6;
const DHS: usize = 7;
const DS: usize = 8;
const MM: usize = 9;
const ERR: usize = 11;
const BYT: usize = 12;
const MX: usize = 13;
const AHEAD: Pace = Pace::Ahead { chunk_bytes: 100 };

fn try_trial(text: &str, changes: &[Change], options: &Options, pace: Pace) -> Result<Findings, StreamError> {
    let (script, bytes) = (compile(text).unwrap(), sample(&mut fastrand::Rng::with_seed(1), LENGTH));
    let pieces = [Piece { length: LENGTH, info: -1, sample_offset: 0 }];
    let (source, reported) = (StreamSource::new(&pieces, || Ok(&bytes[..])), AtomicU64::new(0));
    let variations = Vec::from_iter(changes.iter().map(|change| Variation(vec![change.clone()])));
    let progress = |bytes| _ = reported.fetch_add(bytes, Ordering::Relaxed);
    let trial = Trial {
        script: &script,
        options,
        source: &source,
        variations: &variations,
        surveys: true,
        pace,
        progress: &progress,
    };
    let findings = trial.run()?;
    if findings.costs.iter().all(Result::is_ok) {
        assert_eq!(reported.into_inner() as usize, LENGTH * (1 + changes.len()));
    }
    Ok(findings)
}

fn trial(text: &str, changes: &[Change], pace: Pace) -> Findings {
    try_trial(text, changes, &Options { threads: 2, ..Options::default() }, pace).unwrap()
}

fn set(component: usize, field: &str, value: i32) -> Change {
    Change::Set { component, field: field.into(), value }
}

/// Each change, with the edit that it stands for.
fn edits() -> Vec<(Change, &'static str, &'static str)> {
    vec![
        (set(MX, "rate", 9), "(20 << 24), 16", "(9 << 24), 16"),
        (set(MX, "rate", 0), "(20 << 24), 16", "0, 16"),
        (set(ERR, "low", 300), "900", "300"),
        (set(CM, "g1", 55), "3 + (30 << 16)", "3 + (55 << 16)"),
        (set(CM, "memory", 1), "0, 512,", "0, 1,"),
        (set(STA, "b0", 3), "22 +", "3 +"),
        (set(RCM, "gain", 25), "4, 8,", "4, 25,"),
        (set(SCM + 1, "bits", 2), "SCM, 1, 8", "SCM, 1, 2"),
        (set(DHS, "table-bits", 5), "1, 12", "1, 5"),
        (set(BYT, "value", 20), "4, 31", "20, 31"),
        (Change::Mute { component: CM + 1 }, "vmx(CM, 1,", "vmx(CM + 256, 1,"),
        (Change::MuteLane { component: CM, lane: 1 }, "vmx(CM, 0, c4 & 0xffff)", "vmx(CM + 256, 0, 0)"),
        (Change::Mute { component: SK }, "y * 99", "0"),
        (
            Change::Mute { component: RCM },
            "vmi(RCM, 0, 4, 8, 0, 0);",
            "vmi(RCM, 0, 4, 8, 1, 0); vmi(ST, 0, 0, 0, 0, 0);",
        ),
    ]
}

#[test]
fn a_variation_costs_what_the_edited_script_costs() {
    let changes = Vec::from_iter(edits().into_iter().map(|(change, ..)| change));
    let (shared, plain) = (trial(MODEL, &changes, AHEAD), trial(MODEL, &changes, Pace::Plain));
    assert_eq!(shared.base, plain.base);
    for (number, (change, old, new)) in edits().into_iter().enumerate() {
        assert_eq!(MODEL.matches(old).count(), 1, "{old}");
        let edited = trial(&MODEL.replace(old, new), &[], Pace::Plain).base;
        assert_ne!(edited.units, plain.base.units, "{change:?}");
        assert_eq!(plain.costs[number], Ok(edited), "{change:?}");
        // The table is so roomy that the muted lane has been in no other's way.
        let is_exact = !matches!(change, Change::MuteLane { .. });
        assert_eq!(shared.costs[number], Ok(Cost { is_exact, ..edited }), "{change:?}");
    }
}

#[test]
fn muting_silences_just_the_outputs_that_it_names() {
    let changes = [
        Change::MuteLane { component: DS, lane: 0 },
        Change::MuteLane { component: DS, lane: 1 },
        Change::Mute { component: MM },
        Change::Mute { component: MM + 1 },
        Change::Mute { component: SCM },
        Change::Mute { component: SCM + 1 },
        Change::Mute { component: DHS },
    ];
    let findings = trial(MODEL, &changes, AHEAD);
    assert_eq!(findings.costs, trial(MODEL, &changes, Pace::Plain).costs);
    let mut units = Vec::from_iter(findings.costs.iter().map(|cost| cost.as_ref().unwrap().units));
    // Each MM passes one lane of the DS on.
    assert_eq!(units[..2], units[2..4]);
    units.push(findings.base.units);
    units.sort_unstable();
    units.dedup();
    assert_eq!(units.len(), 6);
}

#[test]
fn neither_threads_nor_more_passes_change_a_finding() {
    let changes = Vec::from_iter(edits().into_iter().map(|(change, ..)| change));
    let expected = trial(MODEL, &changes, AHEAD);
    // The model takes 2.4 MiB, so the smaller limit leaves room for few variations at once.
    for (threads, mib) in [(1, 4096), (5, 4096), (3, 3)] {
        let options = Options { threads, limits: Limits::default().with(Limit::MemoryMib, mib), ..Options::default() };
        assert_eq!(try_trial(MODEL, &changes, &options, AHEAD).unwrap(), expected, "{threads} {mib}");
    }
}

#[test]
fn a_model_whose_contexts_depend_on_feedback_is_still_measured_exactly() {
    let text = MODEL.replace("vmx(CM, 0, c4 & 255)", "vmx(CM, 0, errors & 255)");
    let changes = [set(MX, "rate", 9), Change::MuteLane { component: CM, lane: 0 }];
    assert_eq!(trial(&text, &changes, AHEAD), trial(&text, &changes, Pace::Plain));
}

#[test]
fn a_bad_variation_fails_alone_and_a_bad_model_fails_the_trial() {
    let changes = [
        set(MX, "contexts", 2),
        set(MX, "scale", 256),
        set(MX, "colour", 1),
        set(CM, "lanes", 64),
        set(CM, "lanes", 2),
        set(99, "rate", 1),
        Change::Mute { component: MX },
        Change::MuteLane { component: CM, lane: 3 },
        set(MX, "rate", 9),
    ];
    let costs = trial(MODEL, &changes, AHEAD).costs;
    let lines = costs.iter().map(|cost| cost.as_ref().map_or_else(|fault| fault.cause.to_string(), |_| "fine".into()));
    insta::assert_snapshot!(Vec::from_iter(lines).join("\n"), @r"
    context 5 is outside MX 0, which has 0 to 1
    MX 0 has no room for 256 in `scale`
    MX 0 has no field `colour`
    CM 0 has `lanes` 64, which must be from 0 to 63
    CM 0 has 2 lanes, and each has its context for this byte
    a variation names component 99, of 14
    MX 0 cannot be muted
    CM 0 has no lane 3
    fine
    ");

    let failed = try_trial(&MODEL.replace("y * 99", "1 / y"), &changes, &Options::default(), AHEAD);
    assert!(matches!(failed, Err(StreamError::Fault(fault)) if fault.cause == Cause::Error("division by zero".into())));
}

#[test]
fn a_survey_gives_each_lane_its_calls_and_each_table_its_fill() {
    let survey = trial(MODEL, &[set(CM, "memory", 1)], AHEAD).survey.unwrap();
    assert_eq!(Some(&survey), trial(MODEL, &[], Pace::Plain).survey.as_ref());
    let lanes = Vec::from_iter(survey.lanes.iter().map(|lane| (lane.component, lane.lane)));
    assert_eq!(lanes, [(CM, 0), (CM, 1), (CM, 2), (CM, 2), (CM + 1, 0), (DHS, 0), (DS, 0), (DS, 1)]);
    assert!(survey.lanes.is_sorted_by(|a, b| a.site < b.site || a.component > CM + 1 || b.component > CM + 1));

    let fill = |component: usize| survey.fills[component].unwrap();
    assert!(0.0 < fill(CM) && fill(CM) < 0.02 && fill(CM) < fill(CM + 1), "{:?}", survey.fills);
    assert!([RCM, DHS, DS].into_iter().all(|component| 0.0 < fill(component) && fill(component) < 1.0));
    assert_eq!(survey.fills[MX], None);
}
