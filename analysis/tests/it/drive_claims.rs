//! A real run never leaves the ranges, lanes and counts that the drives claim, on generated models.

use std::collections::HashMap;

use fastrand::Rng;
use fxlab_analysis::languages::fx::{self, Claims, Program};
use vm::fx::spec::Kind;
use vm::fx::{Compressor, Model};
use vm::{Engine, Limit, Limits, Log, Options};

use crate::fixture::Fixture;

const GLOBALS: &str = "int g, h = -7, k, fixed = 3; char c; short s = 9;
int digits[8] = {3, 1, 4, 1, 5, 9, 2, 6}; int filled[4] = {}; char ring[8] = {7}; int aliased[4] = {1};
int min(int p, int q) { return p < q ? p : q; }
int poke(int *p, int v) { p[1] = v; return v; }
int down(int depth) { h++; return depth > 0 ? down(depth - 1) + 1 : g; }\n";
const COMPONENTS: &str = "for (i = 0; i < 2; i++) {
    vmi(CM, i, 1, 63, 0, 0); vmi(DS, i, 4, 9, i + 1, 0); vmi(DHS, i, 4, 4, 0, i + 2); vmi(SMC, i, 256, 0, 0, 0);
    vmi(SK, i, 0, 0, 0, 0);
} vmi(MX, 0, 0, 1, 0, 0);";
const NUMBERS: [&str; 14] =
    ["0", "1", "2", "3", "5", "7", "8", "31", "240", "255", "256", "0x7fffffff", "0x80000000", "0xffffff00"];
const OPERATORS: [&str; 22] = [
    "+", "+", "-", "-", "*", "&", "&", "&", "|", "^", "<<", ">>", ">>", "<", ">", "<=", ">=", "==", "!=", "&&", "||",
    "*",
];
const COMPARISONS: [&str; 6] = ["<", ">", "<=", ">=", "==", "!="];
const VARIABLES: [&str; 9] = ["a", "b", "n", "x", "g", "h", "k", "c", "s"];
const EXPRESSIONS: [&str; 20] = [
    "( E & 255 )",
    "( E & 3 )",
    "( - E )",
    "! E",
    "~ E",
    "( C ? E : E )",
    "( V = E )",
    "( ++ V )",
    "( V -- )",
    "( E / 3 )",
    "( E % 7 )",
    "( E % ( ( E & 7 ) + 1 ) )",
    "( E / ( ( E & 7 ) + 1 ) )",
    "min( E , E )",
    "digits[ E & 7 ]",
    "digits[ E ]",
    "filled[ E & 3 ]",
    "ring[ E & 7 ]",
    "aliased[1]",
    "down( E & 3 )",
];
const SIMPLE_STATEMENTS: [&str; 8] =
    ["V = E ;", "V = E ;", "V = N ;", "V ++ ;", "ring[ E & 7 ] = E ;", "poke(aliased, E );", "D ;", "V = D ;"];
const COMPOUND_STATEMENTS: [&str; 12] = [
    "if ( C ) { S }",
    "if ( C ) { S } else { S }",
    "{ S S S }",
    "{ S S }",
    "for (i = 0; i < fixed; i++) { x = i; S }",
    "for (i = 400; i >= 1; i--) x = x + i * E ;",
    "for (i = 0; i <= ( E & 3 ); i++) { x = i; S }",
    "for (i = 0; i < (b & 3); i++) { x = i; S }",
    "while ( ( n-- & 3 ) > 1 && C ) { S }",
    "if ( C ) { S return E ; }",
    "if ( C ) return E ;",
    "if ( E == 7 ) exit(0);",
];

struct Writer {
    random: Rng,
    helpers: usize,
    /// `main` may call neither `vmx` nor a helper that does.
    can_drive: bool,
}

impl Writer {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }

    /// Fills in each `E`xpression, `C`ondition, `S`tatement, `D`rive, `V`ariable and `N`umber.
    fn fill(&mut self, template: &str, depth: u32) -> String {
        let word = |word: &str| match word {
            "E" => self.expression(depth),
            "C" => self.condition(depth),
            "S" => self.statement(depth),
            "D" => self.drive(),
            "V" => self.pick(&VARIABLES).to_owned(),
            "N" => self.pick(&NUMBERS).to_owned(),
            _ => word.to_owned(),
        };
        Vec::from_iter(template.split(' ').map(word)).join(" ")
    }

    fn expression(&mut self, depth: u32) -> String {
        let template = match self.random.u8(..if depth == 0 { 3 } else { 10 }) {
            0 => "N".to_owned(),
            1 | 2 => "V".to_owned(),
            3..=6 => format!("( E {} E )", self.pick(&OPERATORS)),
            _ => self.pick(&EXPRESSIONS).to_owned(),
        };
        self.fill(&template, depth.saturating_sub(1))
    }

    fn condition(&mut self, depth: u32) -> String {
        let template =
            self.pick(&["V @ N", "V @ N", "V @ V", "++ V @ N", "V", "E", "( C && C )", "( C || C )", "!( C )"]);
        let template = if depth == 0 { "V @ N" } else { template }.replace('@', self.pick(&COMPARISONS));
        self.fill(&template, depth.saturating_sub(1))
    }

    fn drive(&mut self) -> String {
        if !self.can_drive {
            return self.fill("( filled[ N & 3 ] = E )", 1);
        }
        let template = if self.helpers > 0 && self.random.u8(..4) == 0 {
            format!("helper{}( E , E )", self.random.usize(..self.helpers))
        } else {
            let kind = self.pick(&["CM", "CM", "CM + 256 * (a & 1)", "DS", "DHS", "SMC", "SK", "SK"]);
            format!("vmx({kind}, {} , E )", self.pick(&["0", "0", "1", "x & 1", "digits[1]", "E & 1"]))
        };
        self.fill(&template, 2)
    }

    fn statement(&mut self, depth: u32) -> String {
        let is_compound = depth > 0 && self.random.bool();
        let template = self.pick(if is_compound { &COMPOUND_STATEMENTS } else { &SIMPLE_STATEMENTS });
        self.fill(template, if is_compound { depth - 1 } else { 2 })
    }

    /// `start` holds its locals and its first statements.
    fn function(&mut self, head: &str, start: &str) -> String {
        format!("int {head} {{ {start}\n{}\n}}\n", self.fill("S \n S \n D ; \n S \n D ; return E ;", 2))
    }

    /// Each `/*…*/` holds a statement that only the model that is run has.
    fn model(&mut self) -> String {
        let main = self.function("main()", &format!("int i, a, b, n, x; {COMPONENTS}"));
        let mut text = GLOBALS.to_owned();
        self.can_drive = true;
        for number in 0..self.random.usize(..3) {
            text += &self.function(&format!("helper{number}(int a, char b)"), "int i, x; short n;");
            self.helpers += 1;
        }
        let is_split = self.random.bool();
        if is_split {
            text += &self.function("byteupdate(int a)", "int i, b, n, x; /*printf(\"byte\\n\");*/");
        }
        let head = format!("{}(int n, int a, int b, int x)", if is_split { "bitupdate" } else { "update" });
        text += &self.function(&head, "int i; /*printf(\"bit %d\\n\", b);*/");
        self.can_drive = self.random.u8(..4) == 0;
        let block = if self.can_drive { "S D ;" } else { "k = a; if ( C ) V = N ;" };
        let block = self.fill(block, 1);
        text + &format!("int block(int a, int b) {{ int i, n, x; /*printf(\"block\\n\");*/ {block} return 0; }}\n")
            + &main
    }
}

/// What the model prints when each `vmx` reports its number and its arguments.
fn trace(model: &str, random: &mut Rng) -> Option<String> {
    // The checker cannot know the result of `printf`, so it lets the calls that fail be run.
    let spy = "int spy(int call, int kind, int index, int value) {
        printf(\"vmx %d %d %d %d\\n\", call, kind, index, value); return vmx(kind, index + printf(\"\"), value); }\n";
    let model = model.replace("/*", "").replace("*/", "");
    let mut parts = model.split("vmx(");
    let start = format!("{spy}{}", parts.next()?);
    let fixture =
        Fixture::new(&parts.enumerate().fold(start, |text, (call, rest)| format!("{text}spy({call}, {rest}")));
    let script = Program::compile(&fixture.db, fixture.file).ok()?.script;
    let limits = Limits::default().with(Limit::CallSteps, 20_000);
    let options = Options { engine: Engine::Interpreter, limits, ..Options::default() };
    let mut model = Model::load(&script, &options, 0, &mut Log::default()).ok()?;
    let mut compressor = Compressor::default();
    // A fault only cuts the trace short.
    _ = [5, 0, 6].into_iter().try_for_each(|length| {
        let byte = || if random.bool() { random.u8(..) } else { [0, 3, 255][random.usize(..3)] };
        let bytes = Vec::from_iter(std::iter::repeat_with(byte).take(length));
        model.start_block(random.i32(-1..300), 0)?;
        compressor.compress(&mut model, &bytes, &mut Vec::new(), &mut ())
    });
    Some(String::from_utf8(model.take_log().printed).unwrap())
}

/// How many claims of each sort were sharp enough that a run could have broken them.
#[derive(Debug, Default)]
struct Checked {
    values: usize,
    lanes: usize,
    counts: usize,
}

/// `offsets` are those of the calls, by their number.
fn check(claims: &Claims, offsets: &[usize], trace: &str, is_split: bool, checked: &mut Checked) -> Result<(), String> {
    let (mut in_bit, mut cursors) = (HashMap::<(Kind, u32), i32>::new(), HashMap::<(Kind, u32), u32>::new());
    // `open` is the `bpos` to which calls are being counted.
    let (mut bpos, mut open, mut is_query, mut is_first_byte) = (None, 1, false, true);
    for line in trace.lines() {
        let (event, numbers) = line.split_once(' ').unwrap_or((line, ""));
        let numbers = Vec::from_iter(numbers.split_whitespace().map(|number| number.parse::<i32>().unwrap()));
        if let [call, selector, index, value] = numbers[..] {
            let (kind, index) = (Kind::driven_by(selector).unwrap().0, index as u32);
            let lanes = if kind == Kind::Ds { index + 1 } else { index + 2 };
            let (count, cursor) = (in_bit.entry((kind, index)).or_default(), cursors.entry((kind, index)).or_default());
            let lane = if kind == Kind::Cm { *count as u32 } else { *cursor };
            *cursor = (*cursor + 1) % lanes;
            *count += i32::from(!(is_query && kind == Kind::Cm));
            let mut fitting = claims.calls.iter().filter(|claim| {
                (usize::from(claim.range.start()), claim.bpos) == (offsets[call as usize], bpos)
                    && claim.kind.is_none_or(|claimed| claimed == kind)
                    && claim.indexes.contains(&(index as i32))
                    && claim.values.contains(&value)
                    && claim.lanes.as_ref().is_none_or(|lanes| lanes.contains(&lane))
            });
            let claim = fitting.next().ok_or_else(|| format!("no claim fits `{line}`, lane {lane}, at {bpos:?}"))?;
            checked.values += usize::from(claim.values.end().abs_diff(*claim.values.start()) < 1 << 16);
            checked.lanes += usize::from(claim.lanes.is_some());
            continue;
        }
        (bpos, is_query) = match event {
            "block" => (None, false),
            "byte" => (Some(0), false),
            _ => (Some(numbers[0] as u8), is_split),
        };
        let next = bpos.unwrap_or(1);
        if next != open {
            for claim in claims.counts.iter().filter(|_| !is_first_byte) {
                let (calls, made) = (&claim.calls[usize::from(open)], in_bit.get(&(claim.kind, claim.index)));
                if !calls.contains(made.unwrap_or(&0)) {
                    return Err(format!("{claim:?}, but {made:?} calls at {open}"));
                }
                checked.counts += usize::from(made.is_some() && *calls.end() < i32::MAX);
            }
            in_bit.retain(|&(kind, _), _| kind == Kind::Cm && next != 0);
            (open, is_first_byte) = (next, is_first_byte && next != 0);
        }
    }
    Ok(())
}

#[test]
fn a_run_stays_within_what_the_drives_claim() {
    // Set the variable for a longer search after a change to the analysis.
    let models = std::env::var("FXLAB_TEST_MODELS").map_or(150, |count| count.parse().unwrap());
    let mut checked = Checked::default();
    for seed in 0..models {
        let mut writer = Writer { random: Rng::with_seed(seed), helpers: 0, can_drive: false };
        let model = writer.model();
        let plain = String::from_iter(model.split("/*").map(|part| part.rsplit("*/").next().unwrap()));
        let fixture = Fixture::new(&plain);
        let Some((claims, trace)) = fx::claims(&fixture.db, fixture.file).zip(trace(&model, &mut writer.random)) else {
            continue;
        };
        let offsets = Vec::from_iter(plain.match_indices("vmx(").map(|(offset, _)| offset));
        if let Err(problem) = check(&claims, &offsets, &trace, plain.contains("bitupdate"), &mut checked) {
            panic!("seed {seed}: {problem}\n{plain}");
        }
    }
    assert!([checked.values, checked.lanes, checked.counts].iter().all(|&count| count > 1000), "{checked:?}");
}
