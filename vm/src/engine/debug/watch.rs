//! Evaluates a user's expression in a stopped run, and lets it change nothing.

use std::borrow::Cow;

use super::evaluate::{self as walker, Environment};
use super::listing::Listing;
use crate::engine::ir::{ArrayId, Cell, Expr, FunctionId, Global, Guard, Initial, Native, Program, Site, Variable};
use crate::engine::memory::Memory;

/// The user waits for the answer, and a hover must not hang on an endless loop.
const MAX_STEPS: u32 = 1_000_000;
const MAX_DEPTH: u32 = 200;

/// An expression over the locals of a frame, and the globals and arrays of its program.
#[derive(Debug)]
pub struct Expression {
    value: Expr,
    functions: Vec<Listing>,
    globals: Vec<Global>,
}

impl Expression {
    /// For one that calls no function.
    pub fn plain(value: Expr) -> Self {
        Self { value, functions: Vec::new(), globals: Vec::new() }
    }

    /// The functions come from `program`, whose globals and arrays must start with those of the program that runs.
    /// A further global has its initial value, unless its name starts with `$`. That is a value of the host.
    pub fn new(value: Expr, program: Program) -> Self {
        Self { value, functions: program.functions.iter().map(Listing::of).collect(), globals: program.globals }
    }
}

/// What an expression can read besides locals.
pub(super) struct Values<'a> {
    pub(super) globals: &'a [i32],
    pub(super) memory: &'a Memory,
    /// Gives the value of a name such as `$offset`.
    pub(super) host: &'a dyn Fn(&str) -> Option<i32>,
}

pub(super) fn evaluate(expression: &Expression, locals: &[i32], values: &Values) -> Result<i32, String> {
    let mut reader = Reader { values, expression, locals: locals.into(), steps: 0, depth: 0 };
    walker::evaluate(&mut reader, &expression.value)
}

struct Reader<'a> {
    values: &'a Values<'a>,
    expression: &'a Expression,
    /// They are copied if the expression uses them for its own intermediate values.
    locals: Cow<'a, [i32]>,
    steps: u32,
    depth: u32,
}

fn side_effect(what: &str) -> String {
    format!("this would {what}, and the debugger changes nothing")
}

impl Environment for Reader<'_> {
    type Error = String;

    fn address(&mut self, array: ArrayId) -> Result<i32, String> {
        let extent = self.values.memory.try_extent(array).ok_or("a string is not part of the running program")?;
        Ok(extent.address)
    }

    fn get(&mut self, variable: Variable) -> Result<i32, String> {
        let global = match variable {
            Variable::Local(local) => return Ok(self.locals.get(local as usize).copied().unwrap_or(0)),
            Variable::Global(global) => global as usize,
        };
        if let Some(&value) = self.values.globals.get(global) {
            return Ok(value);
        }
        match &self.expression.globals[global] {
            Global { name, .. } if name.starts_with('$') => {
                (self.values.host)(name).ok_or_else(|| format!("`{name}` has no value here"))
            }
            Global { initial: Initial::Number(value), .. } => Ok(*value),
            Global { initial: Initial::Address(array), .. } => self.address(*array),
        }
    }

    fn set(&mut self, variable: Variable, value: i32) -> Result<(), String> {
        let Variable::Local(local) = variable else { return Err(side_effect("change a global")) };
        let locals = self.locals.to_mut();
        locals.resize(locals.len().max(local as usize + 1), 0);
        locals[local as usize] = value;
        Ok(())
    }

    fn load(&mut self, cell: &Cell, pointer: i32, index: i32) -> Result<i32, String> {
        let memory = self.values.memory;
        memory.peek(pointer, index, cell.width).ok_or_else(|| match memory.array_at(pointer) {
            Some((name, _)) => format!("index {index} is outside `{name}`"),
            None => format!("{pointer} is used as a pointer, but is not in any array"),
        })
    }

    fn store(&mut self, _: &Cell, _: i32, _: i32, _: i32) -> Result<(), String> {
        Err(side_effect("write to an array"))
    }

    fn call(&mut self, function: FunctionId, site: Site, args: &[i32]) -> Result<i32, String> {
        self.step(site)?;
        if self.depth == MAX_DEPTH {
            return Err(format!("this needs calls more than {MAX_DEPTH} deep"));
        }
        let callers_locals = std::mem::replace(&mut self.locals, args.to_vec().into());
        self.depth += 1;
        let result = walker::execute(self, &self.expression.functions[function.0 as usize]);
        (self.locals, self.depth) = (callers_locals, self.depth - 1);
        result
    }

    fn native(&mut self, _: Native, _: Site, _: &[i32]) -> Result<i32, String> {
        Err(side_effect("call a built-in function"))
    }

    fn reach(&mut self, _: Site) -> Result<(), String> {
        Ok(())
    }

    fn step(&mut self, _: Site) -> Result<(), String> {
        self.steps += 1;
        if self.steps > MAX_STEPS { Err(format!("this needs more than {MAX_STEPS} steps")) } else { Ok(()) }
    }

    fn exit(&mut self, _: i32) -> String {
        side_effect("end the call")
    }

    fn fail_division(&mut self, divisor: i32, _: Site) -> String {
        if divisor == 0 { "division by zero" } else { "the division overflows" }.to_owned()
    }

    fn fail_guard(&mut self, guard: &Guard, value: i32) -> String {
        format!("{value} is out of range; it must be below {}", guard.limit)
    }
}
