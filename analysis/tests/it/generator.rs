//! Makes a model out of any bytes, and compares what the engines do with it. A fuzz target uses this too.

use std::sync::Arc;

use fxlab_analysis::languages::fx::Program;
use fxlab_analysis::{Database, Db, MemoryFiles};
use vm::fx::{Compressor, Decompressor, Model, Script};
use vm::{Engine, Fault, Limit, Limits, Log, Options};

const SAMPLE: &[u8] = b"abab(a|b)\nabab(b|a)\n\x00\xff\x80 abab";
const GLOBALS: &str = "int g, h = -7; char c; short s = 9;\nchar bytes[8] = {1, 255, 3}; short halves[4] = {}; int words[16] = {5, 0x80000000};\n\
    char pairs[2] = {'(', ')'}; distance false pairs near; record wide; column 31 96 10 lined;\n";
const NUMBERS: [&str; 12] = ["0", "1", "2", "3", "7", "8", "31", "32", "255", "65536", "0x7fffffff", "0x80000000"];
const OPERATORS: [&str; 16] = ["+", "-", "*", "&", "|", "^", "<<", ">>", "<", ">", "<=", ">=", "==", "!=", "&&", "||"];
/// A kind, its last four arguments, and how many slots it fills. `#` is a slot that exists.
const COMPONENTS: [(&str, &str, usize); 25] = [
    ("SMC", "256, 30, 0, 0", 0),
    ("SMC", "12, 0, -1, 0", 1),
    ("APM1", "4, 5, #, 0", 1),
    ("APM2", "8, 3 + (9 << 8), #, 0", 1),
    ("DS", "4, 200, 2, 0", 2),
    ("AVG", "3 + (1 << 8), 0, # + (# << 8), 0", 1),
    ("SCM", "2, 0, 0, 0", 0),
    ("RCM", "1, 0, 0, 0", 0),
    ("CM", "1, 40, 0, 0", 0),
    ("MX", "200 + (90 << 24), 256, 0, 0", 1),
    ("ST", "9, 0, 0, 0", 0),
    ("MM", "1, #, 0, 0", 0),
    ("DHS", "3, 3, 0, 2", 0),
    ("DHS", "2, 4, -1, 1", 1),
    ("DHS", "4, 6, 0, 3", 0),
    ("SM", "3, 2, 0, 0", 0),
    ("SM", "2, 3, 0, 0", 0),
    ("SK", "0, 0, 0, 0", 0),
    ("ST", "200, 0, -1, 0", 1),
    ("MX", "30, 300, 0, 0", 1),
    ("SK", "0, 0, -1, 0", 1),
    ("ERR", "0, 0, 0, 0", 0),
    ("UAS", "4, 0, 0, 0", 1),
    ("LMX", "# + (# << 8), 999, 0, 0", 1),
    ("BYT", "5, 9, 0, 0", 0),
];

struct Writer<'a> {
    /// Once they run out, every choice is the first, which ends the recursion.
    choices: std::slice::Iter<'a, u8>,
    functions: usize,
    /// The kind and index of each component that takes a `vmx`.
    drivable: Vec<(&'static str, usize)>,
}

impl Writer<'_> {
    fn below(&mut self, count: usize) -> usize {
        self.choices.next().map_or(0, |&choice| usize::from(choice) % count)
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    /// Fills each `E` with an expression, each `S` with a statement and each `P` with a place.
    fn fill(&mut self, template: &str, depth: u32) -> String {
        let word = |word: &str| match word {
            "E" => self.expression(depth),
            "S" => self.statement(depth),
            "P" => self.place(depth),
            _ => word.to_owned(),
        };
        Vec::from_iter(template.split(' ').map(word)).join(" ")
    }

    fn place(&mut self, depth: u32) -> String {
        let cells =
            ["bytes[ E & 7 ]", "words[ E & 15 ]", "halves[ a + E & 7 ]", "words[ b + E ]", "((char *)words)[ a ^ E ]"];
        let template = if depth > 0 && self.below(3) == 1 {
            self.pick(&cells)
        } else {
            self.pick(&["a", "b", "x", "n", "g", "h", "c", "s"])
        };
        self.fill(template, depth.saturating_sub(1))
    }

    fn expression(&mut self, depth: u32) -> String {
        let template = match self.below(if depth == 0 { 2 } else { 16 }) {
            0 => return self.pick(&NUMBERS).into(),
            1 | 2 => return self.place(depth),
            3..=8 => format!("( E {} E )", self.pick(&OPERATORS)),
            9 => self.pick(&["( - E )", "! E", "~ E", "( E ? E : E )", "(int)near", "(int)wide", "(int)lined"]).into(),
            10 => self.pick(&["( P = E )", "( ++ P )", "( P -- )"]).into(),
            11 => self.pick(&["( E / 8 )", "( E % 7 )", "( E / ( E | 1 | a ) )", "( E % ( g + E ) )"]).into(),
            12 => self
                .pick(&["peek( bytes , E & 7 )", "peek( words + 2 , E )", "peek( \"text\" , E & 3 )", "down( E & 63 )"])
                .into(),
            13 if self.functions > 0 => {
                format!("f{}( {} )", self.below(self.functions), self.pick(&["E , E", "E , E", "E , E , E", "E"]))
            }
            _ => self.drive(),
        };
        self.fill(&template, depth - 1)
    }

    fn drive(&mut self) -> String {
        let choice = self.below(self.drivable.len());
        match (self.drivable[choice], self.below(16)) {
            ((kind @ ("CM" | "DHS"), index), 1..=4) => format!("vmx({kind} + 256, {index}, E & 3 )"),
            ((kind, index), 5) => format!("vmx({kind}, {index} + (g & 1), E )"),
            ((kind, index), _) => format!("vmx({kind}, {index}, E & 255 )"),
        }
    }

    fn statement(&mut self, depth: u32) -> String {
        let simple =
            ["P = E ;", "E ;", "printf(\"%d,\", E );", "near = near + E ;", "wide = wide + E ;", "lined = lined + E ;"];
        let compound = [
            "if ( E ) { S }",
            "if ( E ) { S } else { S }",
            "{ S S S }",
            "for ( x = 0; x < ( E & 3 ); x++ ) { S }",
            "while ( ( E & n-- & 3 ) > 1 ) { S }",
            "if ( E == 3 ) return E ;",
            "if ( E == 7 ) exit( E );",
        ];
        let template = if depth > 0 && self.below(2) == 1 { self.pick(&compound) } else { self.pick(&simple) };
        self.fill(template, depth.saturating_sub(1))
    }

    fn main(&mut self) -> String {
        let (mut made, mut slots) = (vec!["SMC"], 0);
        let mut calls = "vmi(SMC, 0, 512, 0, 0, 0);\n".to_owned();
        let wanted = Vec::from_iter((0..self.below(8)).map(|_| self.pick(&COMPONENTS)));
        for (kind, arguments, filled) in [COMPONENTS[9]].into_iter().chain(wanted) {
            let arguments = String::from_iter(
                arguments.chars().map(|it| if it == '#' { self.below(slots).to_string() } else { it.into() }),
            );
            let index = made.iter().filter(|it| **it == kind).count();
            calls += &format!("vmi({kind}, {index}, {arguments});\n");
            self.drivable.extend((kind != "MM" && kind != "LMX").then_some((kind, index)));
            made.push(kind);
            slots += filled;
        }
        format!("int main() {{\n{calls}return 0;\n}}\n")
    }

    fn function(&mut self, head: &str, start: &str) -> String {
        format!("{head} {{\n{start}\n{}\n}}\n", self.fill("S \n S \n S \n return E ;", 4))
    }
}

pub(crate) fn model(choices: &[u8]) -> String {
    let mut writer = Writer { choices: choices.iter(), functions: 0, drivable: vec![("SMC", 0)] };
    let main = writer.main();
    let mut text = format!(
        "{GLOBALS}int peek(char *p, int i) {{ return p[i]; }}\nint down(int n) {{ return n > 0 ? down(n - 1) + n : g; }}\n"
    );
    for _ in 0..writer.below(4) {
        text += &writer.function(&format!("int f{}(int a, char b)", writer.functions), "int x; short n;");
        writer.functions += 1;
    }
    let is_split = writer.below(4) == 1;
    if is_split {
        text += &writer.function("int byteupdate(int a)", "int b, x, n;");
    }
    let name = if is_split { "bitupdate" } else { "update" };
    text += &writer.function(&format!("int {name}(int n, int a, int b, int x)"), "");
    text + "int block(int info, int reserved) { return 0; }\n" + &main
}

#[derive(Debug, PartialEq)]
pub(crate) struct Run {
    pub(crate) payload: Vec<u8>,
    pub(crate) log: Log,
    pub(crate) fault: Option<Box<Fault>>,
}

pub(crate) fn compile(text: &str) -> Option<Script> {
    let files = MemoryFiles::default();
    files.write("/a.cfg", text);
    let db = Database::new(fxlab_analysis::languages::ALL, Arc::new(files));
    Some(Program::compile(&db, db.file("/a.cfg".as_ref())).ok()?.script)
}

/// Asserts that both engines do the same, and that decoding undoes it. `None` if it does not compile.
pub(crate) fn compare_engines(text: &str) -> Option<Run> {
    let script = compile(text)?;
    let limits = Limits::default().with(Limit::CallSteps, 3000).with(Limit::StackKib, 1);
    let load = |engine| {
        // The expected length decides whether hash tables are packed, which must not show either.
        let (options, bytes) =
            (Options { engine, limits, ..Options::default() }, 1000 * u64::from(engine == Engine::Jit));
        let mut model = Model::load(&script, &options, bytes, &mut Log::default()).unwrap();
        assert_eq!(model.engine(), engine);
        model.start_block(-1, 0).unwrap();
        model
    };
    let [interpreted, compiled] = [Engine::Interpreter, Engine::Jit].map(|engine| {
        let (mut model, mut compressor, mut payload) = (load(engine), Compressor::default(), Vec::new());
        let fault = compressor.compress(&mut model, SAMPLE, &mut payload, &mut ()).err();
        compressor.finish(&mut payload);
        Run { payload, log: model.take_log(), fault }
    });
    assert_eq!(interpreted, compiled, "{text}");
    if compiled.fault.is_none() {
        let mut decoded = [0; SAMPLE.len()];
        Decompressor::new(compiled.payload.iter().copied())
            .decompress(&mut load(Engine::Interpreter), &mut decoded)
            .unwrap();
        assert_eq!(decoded, SAMPLE, "{text}");
    }
    Some(compiled)
}
