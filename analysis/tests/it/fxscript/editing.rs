//! Editor features.

use fxlab_analysis::{TextRange, TextSize};
use insta::assert_snapshot;

use super::fixture;

const HOST: &str = "//- fxlab.toml\n[fxscript]\nidentifiers.hp = 1\ncommands.spawn = ['kind:string', 'scale:float?']\n\
    defs.'item:rope' = 'ROPE 3 * 4'\n";

fn with_host(text: &str) -> crate::fixture::Fixture {
    fixture(&format!("//- a.fx\n{text}\n{HOST}//- lib/b.fx\n"))
}

#[test]
fn hover_gives_values_addresses_and_expansions() {
    let scripts = [
        "def A2 3\n# Twice that.\ndef B A2 * 2\neval B$0",
        "var a\nvar b[2] # pair\neval b$0[1]",
        "nop\nfight:\n%_end: goto %_e$0nd",
        "macro add $n\n    set A, A + $n\nendmacro\nmacro both $n\n%l: add $n\n    add -1\nendmacro\nbo$0th hp * 2",
        "spa$0wn \"bat\"",
        "@def item:rope\neval RO$0PE",
        "jump$0If hp, 0",
    ];
    let hover = |script| {
        let fixture = with_host(script);
        fixture.document().hover(fixture.cursor).unwrap().markdown
    };
    assert_snapshot!(scripts.map(hover).join("\n---\n"));
}

#[test]
fn definitions_and_references_cross_files_and_macros() {
    let places = |text: &str| {
        let fixture = fixture(text);
        let (document, at) = (fixture.document(), fixture.cursor);
        let definitions = document.definitions(at).into_iter().map(|it| format!("-> {}\n", fixture.place(it)));
        let references =
            document.references(at).into_iter().map(|(it, how)| format!("{how:?} {}\n", fixture.place(it)));
        String::from_iter(definitions.chain(references))
    };
    let fixtures = [
        "//- a.fx\nvar gold\n@include b.fx\nearn\n//- b.fx\nmacro earn\n    set go$0ld, gold + 1\nendmacro\n",
        "macro counter $name\n    var $name\n    set $name, 1\nendmacro\ncounter visits\neval vis$0its",
        "macro never $n\n%l: jumpIf $n$0, %l\nendmacro",
        "macro never\n%l: goto %l$0\nendmacro\nother:\n%l:",
        "fight:\n%_end: ret\nmain: call fight_e$0nd",
        "//- a.fx\n@include b$0.fx\n//- b.fx\n",
        "//- a.fx\neval h$0p\n//- commands.json\n{\"commands\": [{\"name\": \"hp\"}],\n\"identifiers\": [\"hp\"]}",
    ];
    assert_snapshot!(fixtures.map(places).join("\n"));
}

#[test]
fn rename_keeps_the_program_or_refuses() {
    let rename = |(text, name): (&str, &str)| {
        let mut fixture = with_host(text);
        fixture.rename(name).map_or_else(|refusal| refusal + "\n", |()| fixture.text().to_owned())
    };
    let attempts = [
        ("macro make $n\n    var $n\nendmacro\nmake gold\neval go$0ld", "hit-points"),
        ("a:\n%l$0: goto %l\nb:\n%m: goto %m", "m"),
        ("fig$0ht:\n%_end: ret\nmain: call fight_end", "duel"),
        ("fight:\n%_e$0nd: ret\nmain: call fight_end", "_over"),
        ("macro m\n    eval x\nendmacro\ndef x$0 1\nm\ndef x 2\nm", "y"),
        ("var a$0\nvar b", "b"),
        ("var a$0", "def"),
        ("eval h$0p", "life"),
    ];
    assert_snapshot!(attempts.map(rename).join("\n"));
}

#[test]
fn completion_fits_the_place() {
    let labels = |text| {
        let fixture = with_host(text);
        let (range, items) = fixture.document().completions(fixture.cursor, false);
        format!(
            "{text:?}\n  {:?}: {}\n",
            &fixture.text()[range],
            Vec::from_iter(items.into_iter().map(|it| it.label)).join(" ")
        )
    };
    let scripts = [
        "macro m\nendmacro\n$0",
        "var hit-points\nl: eval -hit-p$0\nvar later",
        "var v\n_hook:\nl: goto $0",
        "a:\n%x:\nb:\n%y: jumpIf A, %$0",
        "l:\n%y: eval A %$0",
        "macro m $one, $two\n    eval $$0\nendmacro",
        "@$0",
        "@include l$0",
        "@def item$0",
        "var $0",
        "eval \"a$0\"",
    ];
    assert_snapshot!(String::from_iter(scripts.map(labels)));
}

#[test]
fn signature_help_follows_the_argument() {
    let active = |text| {
        let fixture = with_host(text);
        fixture.document().signature(fixture.cursor).map(|it| it.parameters[it.active].0.clone())
    };
    assert_eq!(active("spawn $0").unwrap(), "kind:string");
    assert_eq!(active("spawn \"bat\", $0").unwrap(), "scale:float?");
    assert_eq!(active("set A (1 + $0").unwrap(), "value:int");
    assert_eq!(active("macro m $a, $b\nendmacro\nm 1 2$0, 3").unwrap(), "$a");
    assert_eq!(active("set A, 1\n$0"), None);
}

#[test]
fn hints_name_arguments_and_give_values() {
    let fixture = with_host(
        "@def item:rope\ndef ONE 1\ndef TWO ONE + 1\nmacro m $hp $n\nendmacro\nm hp, 2\nspawn \"bat\"\nset A, 1",
    );
    let hints = fixture.document().inlay_hints(TextRange::up_to(TextSize::of(fixture.text())));
    assert_snapshot!(fixture.annotate(hints.into_iter().map(|it| (TextRange::empty(it.offset), it.label))));
}

#[test]
fn labels_and_macros_are_outlined_and_folded() {
    let fixture = fixture("var v\nmacro m $a\n%l:\nendmacro\nfirst:\n%x:\n    call second\n\nsecond:\n    ret");
    let outline = Vec::from_iter(fixture.document().outline().into_iter().map(|it| it.detail));
    assert_eq!(outline, ["var v", "macro m $a", "first:", "second:"]);
    let folds = Vec::from_iter(fixture.document().folds().into_iter().map(|it| (it.first_line, it.last_line)));
    assert_eq!(folds, [(1, 3), (4, 6), (8, 9)]);
    let callers = fixture.document().incoming_calls(TextSize::new(fixture.text().rfind("second").unwrap() as u32));
    assert_eq!(callers[0].0.name, "first");
}

#[test]
fn formatting_lays_out_statements_and_hides_no_oddity() {
    let mut fixture = fixture(
        "//- a.fxt\n  var a [ 2 ]\ndef  B   1+1\n @foo  x\nmacro m $ a,$b\n  % l :\n # note\neval - $a*( $b+1 ) , * A\n endmacro\n  \
        top: set a[ 0 ]  ,1+\\\n2   # sum\n\n\n\n\neval 10 -4, A&&A, A&&&&A, 1 < -1\n--- EXPECT ---\n  1\n\n",
    );
    fixture.apply(&fixture.document().format(None).unwrap());
    assert_snapshot!(fixture.text());
    assert_eq!(super::fixture("eval  (1").document().format(None), None);
}
