//! Editor features.

use fxlab_analysis::ide::OutlineItem;
use fxlab_analysis::{TextRange, TextSize};
use insta::assert_snapshot;

use super::fixture;
use crate::fixture::Fixture;

const LIBRARY: &str = r#"//- lib/tank.h
//! @file
//! @brief Tanks.

//! @defgroup sizes Sizes
//! @{
#define NAME_BYTES (4 + 6) //!< with *its* terminator
//! @}
#define TANK [\
    .level,\            // in litres
    .name{NAME_BYTES},\
    bool:.state,\
]

//! @brief Adds fuel.
//! @param[inout] tank the tank
//! @param[in] litres how much,
//!     at most
//! @return the new level
forward stock fill(tank[TANK], litres = 10);
//- lib/tank.cpp
#include "tank.h"
stock fill(tank[TANK], litres = 10)
    return tank.level += litres
"#;

/// `body` stands in `main`, which has a `tank`.
fn program(body: &str) -> Fixture {
    let top = "#include \"lib\\tank.cpp\"\n#define TWICE(%1) (2 * (%1))\nconst LIMIT = 0x100 /*! The most. */";
    fixture(&format!("//- a.cpp\n{top}\nmain()\n{{\n    new tank[TANK]\n    {body}\n}}\n{LIBRARY}"))
}

#[test]
fn hover_reads_doxygen_and_knows_the_device() {
    let bodies = [
        "fi$0ll(tank)",
        "fill(tank, .lit$0res = 1)",
        "tank.le$0vel++",
        "tank.na$0me{0} = 0",
        "Delay(NAME_$0BYTES)",
        "Delay(LIM$0IT)",
        "Delay(size$0of tank)",
        "ta$0nk.level = 0",
        "Port$0Read(0, tank.level, 5)",
        "GetVar(USER_$0TAG2)",
        "GetVar(gOw$0n)",
    ];
    let hover = |body| {
        let fixture = program(body);
        fixture.document().hover(fixture.cursor).unwrap().markdown
    };
    assert_snapshot!(bodies.map(hover).join("\n---\n"));
}

#[test]
fn every_function_of_the_device_is_described_and_runs() {
    for row in fxlab_analysis::languages::easylogic::manual::functions() {
        let (name, rest) = row[1..].trim_start_matches("bool:").split_once('(').unwrap();
        assert!(["| Simulated", "| Inert", "| From `<"].iter().any(|note| row.contains(note)), "{row}");
        let argument = |parameter: &str| match parameter.split_once('[') {
            Some((_, "CANMSG]")) => "can",
            Some((_, "BTMSG]")) => "advert",
            _ if parameter.contains(['[', '{']) => "text",
            _ if parameter == "arg" => "0",
            _ => "n",
        };
        let parameters = rest.split_once(")`").unwrap().0.split(", ").filter(|it| !it.is_empty());
        let arguments = Vec::from_iter(parameters.map(argument)).join(", ");
        let fixture = fixture(&format!(
            "#include <core>\n#include <string>\nnew n = 1, text{{8}} = \"%d\", can[CANMSG], advert[BTMSG]\n\
            main() call(text)\ncall(...) {name}($0{arguments})"
        ));
        assert!(!fixture.document().signature(fixture.cursor).unwrap().documentation.is_empty(), "{name}");
        assert!(!fixture.run().contains("error: "), "{name}: {}", fixture.run());
    }
}

#[test]
fn signature_help_follows_the_argument() {
    let signature = |body| {
        let fixture = program(body);
        let it = fixture.document().signature(fixture.cursor)?;
        Some(format!("{}: {:?}", it.name, it.parameters[it.active]))
    };
    let bodies = [
        "fill(tank, $0",
        "fill(.litres = min(1, 2) + $0)",
        "PortWrite(0, {1, 2$0}",
        "Diagnostics(\"\", 1, $0)",
        "TWICE($0)",
    ];
    assert_snapshot!(bodies.map(|body| signature(body).unwrap()).join("\n"));
    assert_eq!(signature("fill(tank)\n    $0"), None);
}

#[test]
fn completion_fits_the_place() {
    let first = |body| {
        let fixture = program(body);
        let (_, items) = fixture.document().completions(fixture.cursor, false);
        format!("{body:?}: {}", Vec::from_iter(items.into_iter().take(4).map(|it| it.label)).join(" "))
    };
    let bodies = [
        "tank.$0\n    Delay(1)",
        "Delay(TWICE(tank.le$0))",
        "new all[2][TANK]\n    all[1].$0",
        "fill(tank, .$0)",
        "SetVar(gOwn, 1)\n    GetVar($0)",
        "#inc$0",
        "#include \"lib\\$0",
        "new ta$0",
    ];
    assert_snapshot!(bodies.map(first).join("\n"));
    let fixture = program("$0\n    new later");
    let labels = Vec::from_iter(fixture.document().completions(fixture.cursor, false).1.into_iter().map(|it| it.label));
    let offers = |name: &str| labels.iter().any(|it| it == name);
    assert_eq!(["tank", "fill", "TANK", "PortRead", "while"].map(offers), [true; 5]);
    assert_eq!(["later", "litres", "level", "strlen"].map(offers), [false; 4]);
}

#[test]
fn definitions_and_references_cross_files_and_macros() {
    let places = |body| {
        let fixture = program(body);
        let (document, at) = (fixture.document(), fixture.cursor);
        let definitions = document.definitions(at).into_iter().map(|it| format!("-> {}\n", fixture.place(it)));
        let references =
            document.references(at).into_iter().map(|(it, how)| format!("{how:?} {}\n", fixture.place(it)));
        String::from_iter(definitions.chain(references))
    };
    let bodies = [
        "fi$0ll(tank)",
        "Delay(TWICE(tank.le$0vel))",
        "fill(tank, .lit$0res = 1)",
        "Delay(NAME_$0BYTES)",
        "#define BUMP tank.level++\n    BUMP\n    ta$0nk.level = 0",
        "#if 0\n    Delay(LIMIT)\n#endif\n    Delay(LIM$0IT)",
        "#include \"lib/ta$0nk.h\"",
    ];
    assert_snapshot!(bodies.map(places).join("\n"));
}

#[test]
fn rename_keeps_the_program_or_refuses() {
    let rename = |(body, name): (&str, &str)| {
        let mut fixture = program(&format!("{body}\n    Diagnostics(\"%d\", fill(tank, .litres = 3) + GetVar(gOwn))"));
        let outcome = fixture.rename(name);
        assert_eq!(fixture.run(), "3\n");
        outcome.err().unwrap_or_else(|| format!("renamed to {name}"))
    };
    let requests = [
        ("tank.le$0vel = 0", "volume"),
        ("fill(tank, .lit$0res = 0)", "amount"),
        ("fi$0ll(tank, 0)", "top_up"),
        ("tank.le$0vel = 0", "name"),
        ("tank.le$0vel = 0", "TWICE"),
        ("Delay(NAME_$0BYTES)", "level"),
        ("Delay(LIM$0IT)", "gOwn"),
        ("Delay(LIM$0IT)", "Delay"),
        ("Delay(LIM$0IT)", "new"),
        ("Del$0ay(0)", "Wait"),
    ];
    assert_snapshot!(requests.map(rename).join("\n"));
}

#[test]
fn a_header_outlines_its_records_and_prototypes() {
    fn line(item: OutlineItem) -> String {
        format!("{:?} {} [{}]", item.kind, item.name, Vec::from_iter(item.members.into_iter().map(line)).join(", "))
    }
    let fixture = fixture(LIBRARY);
    assert_snapshot!(Vec::from_iter(fixture.document().outline().into_iter().map(line)).join("\n"));
}

#[test]
fn hints_name_bare_numbers() {
    let fixture = program("PortInit(2, LIMIT, 64); Delay(1); fill(tank, TWICE(1))");
    let hints = fixture.document().inlay_hints(TextRange::up_to(TextSize::of(fixture.text())));
    assert_eq!(Vec::from_iter(hints.into_iter().map(|it| it.label)), ["port:", "bufSize:"]);
}

#[test]
fn the_tree_has_the_program_s_nodes_around_macros() {
    let fixture = program("if (TWICE(LIM$0IT) > 1)\n#if 0\n(\n#endif\n Delay(1)");
    let ranges = fixture.document().selections(fixture.cursor);
    assert_snapshot!(
        Vec::from_iter(ranges[..4].iter().map(|&range| format!("{:?}", &fixture.text()[range]))).join("\n")
    );
    assert_eq!(&fixture.text()[ranges[ranges.len() - 1]], fixture.text());
}

#[test]
fn formatting_lays_out_statements_and_leaves_the_preprocessor_alone() {
    let script = r#"#define  SUM(%1,%2)  ((%1)+ \
                      (%2))
new const TABLE[]=[1,  2,
                   3]
forward bool:stock f( &a,const b{} ="" ) ;
stock bool:f(&a,const b{}="")
{
new r[.x,bool:.y{4}],c{2}={1,2}
switch(a){
case 1,4..6 :
a=a>0?- -a:b{ 0 }
default:
{
goto end
}
}
  #if 0
   left   alone
  #endif
do
a-=SUM(1,  r.x)
while(a++<sizeof(r))
if(a)return true
else if(!c{0})
PortInit(2,9600,
64,.parity=_:r[.x])
end:
for(;;){}
}"#;
    let mut fixture = fixture(script);
    fixture.apply(&fixture.document().format(None).unwrap());
    assert_snapshot!(fixture.text());
    assert_eq!(self::fixture("main() {").document().format(None), None);
}

#[test]
fn inactive_code_and_plain_words_have_hovers() {
    let hover = |text: &str| {
        let fixture = fixture(text);
        fixture.document().hover(fixture.cursor).unwrap().markdown + "\n---\n"
    };
    let texts = [
        "f(count, tank[.level])\n{\n#if 0\n    Delay($0count)\n#endif\n}",
        "f(count, tank[.level])\n{\n#if 0\n    Delay(tank.$0level)\n#endif\n}",
        "new $0bool:ok",
        "#if defined $0DEBUG\n#endif",
        "#if defined $0later\n#endif\nlater() {}",
        "#define TANK[\n    .id,\n    .$0level\n]",
    ];
    assert_snapshot!(String::from_iter(texts.map(hover)));
}
