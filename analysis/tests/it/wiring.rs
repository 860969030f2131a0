//! What comes from the model plan: diagnostics, hover, hints, signatures and completion.

use fxlab_analysis::ide::CompletionKind;
use fxlab_analysis::{TextEdit, TextRange, TextSize};
use insta::assert_snapshot;

use crate::fixture::{EXAMPLE, Fixture, model, model_with};

const LAYERS: &str = "\n    vmi(CM, 0, 512, 2 + (6 << 8), 0, 0);\n    for (i = 0; i < 2; i++) vmi(MX, i, 32 << i, 8, 0, 0);\n    \
    vmi(LMX, 0, 0 + (1 << 8), 0, 0, 0);\n    vmi(APM1, 0, 256, 7, 2, 0);\n   ";

fn driven(update: &str, components: &str) -> Fixture {
    let update = format!("int i;\nint update(int y, int c0, int bpos, int c4) {{\n    {update}\n    return 0;\n}}");
    Fixture::new(&model_with(&update, components))
}

fn hover(fixture: &Fixture) -> String {
    fixture.document().hover(fixture.cursor).unwrap().markdown
}

#[test]
fn wiring_errors() {
    let mains = [
        "vmi(ST, 1, 128, 0, -1, 0);",
        "vmi(ST, 0, 128, 0, -1, 0); vmi(ST, 0, 128, 0, -1, 0);",
        "vmi(ST, 0, 128, 0, -1, 0); vmi(APM1, 0, 1, 7, 5, 0);",
        "vmi(ST, 0, 128, 0, 2, 0); vmi(MX, 0, 0, 1, 0, 0);",
        "vmi(ST, 0, 128, 0, 0, 0); vmi(ST, 1, 128, 0, -1, 0);",
        "vmi(DS, 0, 8 + (1 << 16), 0, 1, 0);",
        "vmi(ST, 0, 300, 0, -1, 0);",
        "vmi(42, 0, 0, 0, 0, 0);",
    ];
    assert_snapshot!(mains.map(|main| Fixture::new(&model_with("", main)).drawn()).concat());
}

#[test]
fn driving_errors() {
    let updates = [
        "if (bpos == 0) { vmx(CM, 0, 1); vmx(CM, 0, 2); vmx(CM, 0, 3); }",
        "if (bpos == 0) { vmx(CM, 0, 1); vmx(CM, 0, 2); } vmx(MX, 0, 8);",
        "if (bpos == 0) { vmx(CM, 0, 1); vmx(CM, 0, 2); } vmx(MX, 2, 0);",
        "if (bpos == 0) { vmx(CM, 0, 1); vmx(CM, 0, 2); } vmx(LMX, 0, 0);",
    ];
    assert_snapshot!(updates.map(|update| driven(update, LAYERS).drawn()).concat());
}

#[test]
fn only_what_is_certain_is_reported() {
    let updates = [
        "if (bpos == 0) { vmx(CM, 0, 1); if (y) vmx(CM, 0, 2); else vmx(CM, 0, 3); }",
        "if (bpos == 0) vmx(CM, 0, 1); vmx(MX, y, c4 & 7);",
        "if (bpos == 0) vmx(CM, 0, 1); if (0) vmx(MX, 9, 0);",
    ];
    for update in updates {
        assert!(driven(update, LAYERS).diagnostics().iter().all(|it| !it.is_fatal()), "{update}");
    }
}

#[test]
fn hover_decodes_a_call() {
    assert_snapshot!(hover(&driven("", &LAYERS.replace("vmi(CM", "v$0mi(CM"))));
}

#[test]
fn hover_shows_each_component_of_a_loop() {
    assert_snapshot!(hover(&driven("", &LAYERS.replace("vmi(MX", "v$0mi(MX"))));
}

#[test]
fn hover_names_what_vmx_drives() {
    assert_snapshot!(hover(&driven("v$0mx(APM1, 0, c0);", LAYERS)));
}

#[test]
fn an_index_and_a_slot_lead_to_their_vmi() {
    let target = |fixture: Fixture| fixture.text()[fixture.document().definitions(fixture.cursor)[0].range].to_owned();
    assert_eq!(target(driven("vmx(MX, $01, 0);", LAYERS)), "vmi(MX, i, 32 << i, 8, 0, 0)");
    assert_eq!(target(driven("", &LAYERS.replace("7, 2", "7, $02"))), "vmi(LMX, 0, 0 + (1 << 8), 0, 0, 0)");
}

#[test]
fn hints_name_arguments_and_slots() {
    let fixture = driven("vmx(MX, 0, bpos);", LAYERS);
    let hints = fixture.document().inlay_hints(TextRange::up_to(TextSize::of(fixture.text())));
    let edits = Vec::from_iter(hints.into_iter().map(|it| TextEdit::insert(it.offset, format!("‹{}›", it.label))));
    assert_snapshot!(TextEdit::apply(&edits, fixture.text()));
}

#[test]
fn lenses_suit_the_role() {
    let titles = |text: &str| Vec::from_iter(Fixture::new(text).document().lenses().into_iter().map(|it| it.title));
    assert_eq!(
        titles(EXAMPLE),
        ["Run model on sample", "Debug", "Report", "Worth", "Tune", "19 components, 80 inputs, 9 slots, 22.1 MiB"]
    );
    assert_eq!(titles("//- a.det\n"), ["Run detector on sample", "Debug"]);
    assert_eq!(titles("//- a.dec\n"), ["Round-trip sample", "Debug"]);
    assert_eq!(titles("//- a.pxv\n"), ["Run project on sample", "Report"]);
}

#[test]
fn signatures_follow_the_kind_in_half_typed_code() {
    let signature = |text: &str| {
        let fixture = Fixture::new(&format!(
            "enum {{ALIAS = 8}};\nint add(int a, char *b) {{ return a; }}\nint main() {{\n    {text}\n"
        ));
        let it = fixture.document().signature(fixture.cursor).unwrap();
        let mark = |(at, (name, _)): (usize, &(String, String))| {
            if at == it.active { format!("‹{name}›") } else { name.clone() }
        };
        format!("{}({})\n", it.name, Vec::from_iter(it.parameters.iter().enumerate().map(mark)).join(", "))
    };
    let calls = [
        "vmi(SMC, 0, $0",
        "vmi(CM, 0, add(1, 2), (3 + $0",
        "vmi(ALIAS, 0, 0, 1, $0)",
        "vmx(CM + 256, 0, $0",
        "vmi($0",
        "add(1, $0",
    ];
    assert_snapshot!(calls.map(signature).concat());
}

#[test]
fn completion_follows_the_argument() {
    let offered = |fixture: Fixture| {
        let items = fixture.document().completions(fixture.cursor, true).1;
        Vec::from_iter(items.iter().take(4).map(|it| format!("{} ({})", it.label, it.detail))).join("; ") + "\n"
    };
    let in_main = |call| offered(driven("", &format!("{LAYERS} {call}\n")));
    let in_update = |call| offered(driven(call, LAYERS));
    let lists = [
        in_main("vmi($0"),
        in_main("vmi(MX, $0"),
        in_main("vmi(APM2, 0, 1, 24, $0"),
        in_main("vmi(SMC, 0, 1, 0, $0"),
        in_update("vmx($0"),
        in_update("vmx(MX, $0"),
    ];
    assert_snapshot!(lists.concat());
}

#[test]
fn completion_knows_the_scope_and_the_role() {
    let labels = |text: &str| {
        let fixture = Fixture::new(text);
        Vec::from_iter(
            fixture.document().completions(fixture.cursor, false).1.into_iter().map(|it| (it.label, it.kind)),
        )
    };
    let has = |text: &str, label: &str| labels(text).iter().any(|it| it.0 == label);
    let body = model("int early;\nint other(int theirs) { return 0; }\nint f(int mine) { mi$0 }\nint late;");
    assert_eq!(
        ["early", "mine", "vmx", "while", "theirs", "late", "read"].map(|it| has(&body, it)),
        [true, true, true, true, false, false, false]
    );
    assert!(has("//- a.enc\nint encode(int info, int len) { $0", "read"));
    assert_eq!(labels("// a comm$0ent"), []);
    assert_eq!(labels("int $0"), []);

    let snippets =
        |text| Vec::from_iter(labels(text).into_iter().filter(|it| it.1 == CompletionKind::Snippet).map(|it| it.0));
    assert_eq!(snippets("int main() { return 0; }\n$0"), ["block", "update"]);
    assert_eq!(snippets("//- a.det\nde$0"), ["main", "detect"]);
}

#[test]
fn completing_a_call_inserts_its_arguments() {
    let snippet = |body: &str, label: &str| {
        let fixture = Fixture::new(&model(&format!("int mix(int a, char *b) {{ return a; }}\nint f() {{ {body} }}")));
        let items = fixture.document().completions(fixture.cursor, false).1;
        let [item] = &Vec::from_iter(items.into_iter().filter(|item| item.label == label))[..] else {
            panic!("{label}")
        };
        item.snippet.clone()
    };
    assert_eq!(snippet("mi$0", "mix").unwrap(), "mix(${1:a}, ${2:b})$0");
    assert_eq!(snippet("vm$0", "vmx").unwrap(), "vmx(${1:kind}, ${2:index}, ${3:value})$0");
    assert_eq!(snippet("m$0i(1, 2);", "mix"), None);
    assert_eq!(snippet("int mix; mi$0", "mix"), None);
}
