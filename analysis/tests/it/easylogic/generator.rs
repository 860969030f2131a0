//! Random programs that pass the checker and come to an end, for the engines to agree on.

use fastrand::Rng;

const OPERATORS: [&str; 11] = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", ">>>"];
const TESTS: [&str; 8] = ["==", "!=", "<", "<=", ">", ">=", "&&", "||"];
const NUMBERS: [&str; 10] = ["1", "2", "3", "7", "16", "255", "-1", "-5", "cellmin", "cellmax"];

struct Generator {
    random: Rng,
    /// How many of `f0`, `f1` and so on can be called.
    functions: usize,
}

pub(super) fn program(seed: u64) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), functions: 0 };
    let mut text = "new g = 5, cells[4] = [1, 2, ...], bytes{8}, grid[2][4], r[.a, .b[4]]\n".to_owned();
    for n in 0..3 {
        let (body, result) = (generator.statement(2), generator.expression(2));
        text += &format!("f{n}(x, &y, list[]) {{\nnew z = x;\n{body}\nreturn {result};\n}}\n");
        generator.functions += 1;
    }
    let body = String::from_iter((0..6).map(|_| generator.statement(2)));
    text + &format!("main() {{\nnew x = 3, y = -9, z, list[4];\n{body}\n}}")
}

impl Generator {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.random.usize(..choices.len())]
    }

    fn place(&mut self, depth: u32) -> String {
        if depth == 0 || self.random.bool() {
            return self.pick(&["x", "y", "z", "g", "r.a"]).into();
        }
        let mask = if self.random.u32(..60) == 0 { 7 } else { 3 };
        let index = format!("({}) + z & {mask}", self.expression(depth - 1));
        match self.pick(&["cells", "list", "grid[x & 1]", "r.b", "bytes"]) {
            "bytes" => format!("bytes{{{index}}}"),
            array => format!("{array}[{index}]"),
        }
    }

    fn expression(&mut self, depth: u32) -> String {
        let Some(less) = depth.checked_sub(1) else {
            return if self.random.bool() { self.place(0) } else { self.pick(&NUMBERS).into() };
        };
        let [a, b] = [self.expression(less), self.expression(less)];
        match self.random.u32(..9) {
            0 => self.place(depth),
            1 => format!("({a} {} {b})", self.pick(&TESTS)),
            2 => format!("(x < {a} <= {b})"),
            3 => format!("({a} ? ({b}) : {}({a}))", self.pick(&["!", "~", "-"])),
            4 => format!("({} {}= {b})", self.place(less), self.pick(&["", "+", "^", ">>"])),
            5 => format!("{}{}", self.place(less), self.pick(&["++", "--"])),
            6 if self.functions > 0 => {
                format!("f{}({a}, {}, cells)", self.random.usize(..self.functions), self.place(0))
            }
            _ => match self.pick(&OPERATORS) {
                divide @ ("/" | "%") => format!("({a} {divide} ({b} | {}))", self.pick(&["1", "4", "-8", "1", "x"])),
                operator => format!("({a} {operator} {b})"),
            },
        }
    }

    fn statement(&mut self, depth: u32) -> String {
        let [a, b] = [self.expression(2), self.expression(2)];
        let Some(less) = depth.checked_sub(1) else {
            return format!("{} = {a}; Diagnostics(\"%d %d %d\", {b}, y, g);\n", self.place(1));
        };
        let [one, other] = [self.statement(less), self.statement(less)];
        match self.random.u32(..4) {
            0 => format!("if ({a}) {{ {one} }} else {{ {other} }}\n"),
            1 => format!("for (new i{less}; i{less} < 3; i{less}++) {{ if ({a}) continue; {one} if ({b}) break; }}\n"),
            2 => format!("switch ({a} & 7) {{ case 0, 2 .. 4: {{ {one} }} default: {{ {other} }} }}\n"),
            _ => one + &other,
        }
    }
}
