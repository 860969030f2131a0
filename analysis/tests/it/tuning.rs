//! Tracing fields to literals, and writing values back.

use fxlab_analysis::languages::fx::tuning::Tuning;
use insta::assert_snapshot;

use crate::fixture::{Fixture, model};

/// The lines that change, once the rewritten model is seen to have just these values.
fn set(globals: &str, body: &str, assignments: &[(&str, i32)]) -> String {
    let mut fixture = Fixture::new(&model(&format!("{globals}\nint main() {{\nint i;\n{body}\nreturn 0;\n}}")));
    let (before, tuning) = (fixture.text().to_owned(), Tuning::of(&fixture.db, fixture.file).unwrap());
    let mut values = tuning.values();
    for (name, value) in assignments {
        values[tuning.parameters.iter().position(|it| it.name() == *name).unwrap()] = *value;
    }
    fixture.apply(&tuning.edits(&values));
    assert_eq!(Tuning::of(&fixture.db, fixture.file).unwrap().values(), values);
    let changed = before.lines().zip(fixture.text().lines()).filter(|(old, new)| old != new);
    changed.map(|(old, new)| format!("- {old}\n+ {new}\n")).collect()
}

#[test]
fn a_value_goes_back_into_its_literal() {
    let rate = [("MX0.rate", 40)];
    let rewrites = [
        set("", "vmi(MX, 0, 64 + 28 * 0x1000000, 1, 0, 0);", &rate),
        set("", "vmi(MX, 0, 0, 1, 0, 0);", &rate),
        set("", "vmi(MX, 0, 0x1c000340, 1, 0, 0);", &[("MX0.scale", 50)]),
        set("", "vmi(MX, 0, 3 * 256, 1, 0, 0);", &rate),
        set("enum {RATE = 28};", "vmi(MX, 0, 64 | RATE << 24, 1, 0, 0);", &rate),
        set("enum {PACKED = 0x1c000040};", "vmi(MX, 0, PACKED, 1, 0, 0);", &rate),
        set(
            "int rates[2] = {20, 0};",
            "for (i = 0; i < 2; i++) vmi(MX, i, rates[i] << 24, 1, 0, 0);",
            &[("MX1.rate", 9)],
        ),
        set("int all[1] = {0x1c000040};", "vmi(MX, 0, all[0], 1, 0, 0);", &rate),
        set("int mixer(int r) { return vmi(MX, 0, 64 + (r << 24), 1, 0, 0); }", "i = 12;\nmixer(i);", &rate),
        set("", "vmi(STA, 0, 0, 0, 0, 0);\nvmi(ST, 0, 0, 0, -1, 0);", &[("STA0.b2", 9)]),
    ];
    assert_snapshot!(rewrites.join("\n"));
}

#[test]
fn shared_and_fixed_fields() {
    let text = "enum {LANES = 2, BOTH = 1};\nint main() {\nint i;\nvmi(CM, 0, 1, LANES, 0, 0);\n\
        for (i = 0; i < 2; i++) vmi(MX, i, 32 << i | 9 << 24, 1, 0, 0);\nvmi(APM1, 0, 1, BOTH, BOTH, 0);\nvmi(BYT, 0, 3, 7, 0, 0);\nreturn 0;\n}";
    let fixture = Fixture::new(&model(text));
    let tuning = Tuning::of(&fixture.db, fixture.file).unwrap();
    let names = |it: &fxlab_analysis::languages::fx::tuning::Parameter| {
        Vec::from_iter(it.fields.iter().map(ToString::to_string)).join(" ")
    };
    let parameters = tuning.parameters.iter().map(|it| format!("{} = {} in {:?}\n", names(it), it.value, it.range));
    assert_snapshot!(
        parameters.chain(tuning.fixed.iter().map(|(of, reason)| format!("{of}: {reason}\n"))).collect::<String>()
    );
}
