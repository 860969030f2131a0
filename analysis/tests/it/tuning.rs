//! Tracing fields to literals, and writing values back.

use fxlab_analysis::languages::fx::tuning::{Parameter, Tuning, TuningError};
use insta::assert_snapshot;

use crate::fixture::{Fixture, model};

/// The lines that change, once the rewritten model is seen to have just these values.
fn set(globals: &str, body: &str, assignments: &[(&str, i32)]) -> String {
    let mut fixture = Fixture::new(&model(&format!("{globals}\nint main() {{\nint i;\n{body}\nreturn 0;\n}}")));
    let (before, tuning) = (fixture.text().to_owned(), Tuning::of(&fixture.db, fixture.file).unwrap());
    let mut values = tuning.values();
    for (name, value) in assignments {
        values[tuning.parameters.iter().position(|parameter| parameter.name == *name).unwrap()] = *value;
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
fn a_field_without_a_literal_gets_one() {
    let mixer = "vmi(MX, 0, 0, 1, 0, 0);";
    let rewrites = [
        set(
            "enum {LANES = 2};",
            &format!("vmi(CM, 0, 4*4096, LANES, 0, 0); {mixer}"),
            &[("CM0.g1", 9), ("CM0.memory", 64)],
        ),
        set("", "i = 5; vmi(MX, 0, i * i ^ 1, 1, 0, 0);", &[("MX0.scale", 20), ("MX0.dead-zone", 7)]),
        set(
            "enum {BOTH = 1};",
            "vmi(ST, 0, 0, 0, -1, 0); vmi(ST, 1, 0, 0, -1, 0);\nvmi(APM1, 0, 1, BOTH, BOTH, 0);",
            &[("APM1_0.rate", 6)],
        ),
    ];
    assert_snapshot!(rewrites.join("\n"));
}

#[test]
fn a_marked_constant_is_a_parameter() {
    let globals = "enum {A, MASK = 0xff}; // fxlab: tune 0..0xfff\nint low = -3, t[1] = {}; /* fxlab: tune -9..9 */\n\
        // int gone; // fxlab: tune 1..2\nchar none; // fxlab: tune 0..255, a threshold";
    let values = [("A", 2), ("MASK", 0x3f0), ("low", 4), ("none", 200)];
    assert_snapshot!(set(globals, "vmi(ST, 0, 0, 0, -1, 0);", &values));

    let error = |line: &str| {
        let fixture = Fixture::new(&model(&format!("{line}\nint main() {{ vmi(ST, 0, 0, 0, -1, 0); return 0; }}")));
        let Err(TuningError::BadMark(_, message)) = Tuning::of(&fixture.db, fixture.file) else { panic!("{line}") };
        message
    };
    let lines = [
        "int a; // fxlab: tune 3",
        "enum {A}; // fxlab: tune -1..1",
        "char c; // fxlab: tune 0..256",
        "// fxlab: tune 0..1",
    ];
    assert_snapshot!(lines.map(error).join("\n"));
}

#[test]
fn only_a_change_that_the_script_cannot_see_is_one_of_fields() {
    let text = "enum {SEEN = 9, UNSEEN = 5};\nint block(int a, int b) { return 0; }\n\
        int update(int y, int c0, int bpos, int c4) { vmx(MX, 0, c0 % SEEN); return 0; }\n\
        int main() { vmi(MX, 0, SEEN + (UNSEEN << 24), 99, 0, 0); return 0; }";
    let fixture = Fixture::new(text);
    let tuning = Tuning::of(&fixture.db, fixture.file).unwrap();
    let changes = |to: [i32; 3]| tuning.field_changes(&tuning.values(), &to);
    let fields = changes([9, 0, 6]).unwrap();
    assert_eq!(Vec::from_iter(fields.iter().map(|(of, value)| format!("{of}={value}"))), ["MX0.rate=6"]);
    assert!(changes([10, 0, 5]).is_none());
}

fn listing(text: &str) -> String {
    let fixture = Fixture::new(text);
    let tuning = Tuning::of(&fixture.db, fixture.file).unwrap();
    let describe = |Parameter { name, fields, value, range, .. }: &Parameter| {
        let sharers = String::from_iter(fields.iter().skip(1).map(|of| format!(" {of}")));
        format!("{name}{sharers} = {value} in {range:?}\n")
    };
    let usual =
        tuning.parameters.iter().filter(|parameter| parameter.useless_because.is_none() && !parameter.is_on_request());
    let obstacles = tuning.obstacles().filter(|(of, _)| !of.is_on_request());
    usual.map(describe).chain(obstacles.map(|(of, reason)| format!("{of}: {reason}\n"))).collect()
}

#[test]
fn shared_and_fixed_fields() {
    let text = "enum {LANES = 2, BOTH = 1};\nint main() {\nint i;\nvmi(CM, 0, 1, LANES, 0, 0);\n\
        for (i = 0; i < 2; i++) vmi(MX, i, 32 << i | 9 << 24, 1, 0, 0);\nvmi(APM1, 0, 1, BOTH, BOTH, 0);\nvmi(BYT, 0, 3, 7, 0, 0);\nreturn 0;\n}";
    assert_snapshot!(listing(&model(text)));
}

#[test]
fn what_cannot_change_the_output_is_left_out() {
    let text = "enum {RATE = 7}; // fxlab: tune 4..9
        int block(int a, int b) { return 0; }
        int update(int y, int c0, int bpos, int c4) { vmx(ST, 1, c0); vmx(ERR, 1, 0); vmx(MX, 0, vmx(ERR, 0, 0)); return 0; }
        int main() {
            vmi(ERR, 0, 0, 0, 0, 0); vmi(ERR, 1, 0, 0, 0, 0);
            vmi(ST, 0, 0, 0, 0, 0); vmi(ST, 1, 0, 0, 0, 0); vmi(ST, 2, 0, 0, 1, 0);
            vmi(MX, 0, 0, 4, 0, 0); vmi(MX, 1, 0, 1, 1, 0);
            vmi(APM1, 0, 1, RATE, 0, 0);
            return 0;
        }";
    assert_snapshot!(listing(text));
}
