//! Running the tail of `main` on its own changes no plan and no fault.

use std::sync::Arc;

use fastrand::Rng;
use fxlab_analysis::languages::fx::Program;
use fxlab_analysis::{Database, Db, MemoryFiles};
use vm::fx::{Script, Tail};
use vm::ir::Initial;
use vm::{Engine, Limit, Limits, Options};

/// The checker compiles only a `main` that works, so this one does nothing until it is armed.
const MODEL: &str = "int armed, g, h = 3; char t[4] = {1, 2}; int u[4] = {0, 5}; char format[4] = {'%', 'd'};
    distance false t brackets; column 9 255 10 lines;
    int get() { return g; } int set(int n) { h = n; return 0; } int poke(char *p) { return p[1]++; }
    int update(int y, int c0, int bpos, int c4) { return vmx(SMC, 0, c0); }
    int block(int info, int reserved) { return 0; }
    int main() { int i, x, y; vmi(SMC, 0, 256, 0, -1, 0); if (!armed) return 0;
    HEAD HEAD vmi(ST, 0, VALUE , VALUE , 0, 0); PLAIN for (i = 0; i < BOUND ; i++) { PLAIN PLAIN } END }";

/// Each word in capitals, and what it may become.
const RULES: [(&str, &[&str]); 6] = [
    ("PLACE", &["x", "x", "y", "y", "i", "g", "h", "t[1]", "t[ VALUE & 7 ]", "u[i & 3]", "format[0]"]),
    (
        "VALUE",
        &["1", "2", "-1", "PLACE", "PLACE", "( PLACE + VALUE )", "( 6 / ( PLACE - 2 ) )", "( PLACE && PLACE ++ )"],
    ),
    ("BOUND", &["3", "3", "6", "12", "VALUE"]),
    ("PLAIN", &[";", ";", "PLACE = VALUE ;", "PLACE = VALUE ;", "PLACE ++ ;", "if ( VALUE ) { PLAIN }"]),
    ("END", &["", "", "return 0;", "return VALUE ;", "x = (int)t; return x - (int)u;", "if ( VALUE ) return -1;"]),
    (
        "HEAD",
        &[
            "PLAIN",
            "PLAIN",
            "for (i = 0; i < BOUND ; i++) { HEAD }",
            "if ( VALUE ) { HEAD }",
            "if ( PLACE == 1) return VALUE ;",
            "if ( PLACE == 2) exit( VALUE );",
            "if ( PLACE ++ == 0) main();",
            "vmi(SK, 0, get(), 0, 0, 0);",
            "vmi(UAS, 0, poke(t), 0, 0, 0);",
            "set( VALUE );",
            "brackets = brackets + 2; vmi(SK, 0, brackets, 0, 0, 0);",
            "if ( PLACE ) printf(format);",
            "printf(\"\");",
        ],
    ),
];

fn expand(template: &str, random: &mut Rng) -> String {
    let words = template.split(' ').map(|word| match RULES.iter().find(|rule| rule.0 == word) {
        Some((_, choices)) => expand(choices[random.usize(..choices.len())], random),
        None => word.to_owned(),
    });
    Vec::from_iter(words).join(" ")
}

fn armed(text: &str) -> Option<Script> {
    let files = MemoryFiles::default();
    files.write("/a.cfg", text);
    let db = Database::new(fxlab_analysis::languages::ALL, Arc::new(files));
    let mut script = Program::compile(&db, db.file("/a.cfg".as_ref())).ok()?.script;
    script.program.globals.iter_mut().find(|it| it.name == "armed")?.initial = Initial::Number(1);
    Some(script)
}

#[test]
fn a_harmless_tail_can_be_left_out() {
    const PROGRAMS: usize = 4000;
    let mut random = Rng::with_seed(1);
    let [mut entangled, mut harmful, mut planned, mut faulted] = [0; 4];
    for _ in 0..PROGRAMS {
        let text = expand(MODEL, &mut random);
        let Some(script) = armed(&text) else { continue };
        let limits = Limits::default().with(Limit::MainSteps, random.u64(4..40));
        let options = Options { engine: Engine::Interpreter, limits, ..Options::default() };
        match Tail::of(&script, limits) {
            None => entangled += 1,
            Some(tail) if !tail.is_harmless() => harmful += 1,
            Some(tail) => {
                let whole = script.plan(&options);
                assert_eq!(script.plan_without(&tail, &options), whole, "{text}");
                *if whole.is_ok() { &mut planned } else { &mut faulted } += 1;
            }
        }
    }
    // The comparison means something only if each case is common.
    let counts = [entangled, harmful, planned, faulted];
    assert!(counts.iter().all(|&count| count > PROGRAMS / 200), "{counts:?}");
}

#[test]
fn a_feed_holds_a_tail_back_only_through_its_own_arrays() {
    let has_tail = |head: &str, array: &str| {
        let start = MODEL.split("HEAD").next().unwrap();
        let script = armed(&format!("{start} {head} for (i = 0; i < 4; i++) {array}[i] = i; }}")).unwrap();
        Tail::of(&script, Limits::default()).is_some()
    };
    assert!(has_tail("lines = lines + 10;", "u") && has_tail("", "t"));
    assert!(!has_tail("brackets = brackets + 1;", "t"));
}
