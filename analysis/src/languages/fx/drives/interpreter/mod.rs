//! Runs a script on [`Value`]s instead of numbers.
//!
//! It follows calls and unrolls short loops. At an undecided condition it runs both branches and joins
//! their states. Its work is counted in steps, one for each expression, so the result does not depend
//! on the machine.

mod arrays;
mod components;
mod control;
mod expressions;
mod loops;
mod schedule;

use vm::fx::Component;
use vm::ir::Width;

use self::arrays::Table;
use self::components::Components;
pub(super) use self::schedule::run;
use super::effects::Effects;
use super::store::{Changes, Key, Mark, Store};
use super::value::Value;
use super::{Drives, Time};
use crate::index::SymbolId;
use crate::languages::fx::hir::{Def, ExprId, FunctionId, Module};

/// After this many steps the interpreter gives up. Upstream's largest model takes less than a tenth of it.
const MAX_STEPS: u32 = 500_000;

struct Interpreter<'a> {
    module: &'a Module,
    effects: &'a Effects,
    /// A variable's key is the number of its symbol. A local needs only one, as recursion is not followed.
    store: Store,
    /// By symbol, for the arrays whose contents are followed.
    tables: Vec<Option<Table<'a>>>,
    /// By symbol, the bounds of all that has been written to it.
    written: Vec<Option<Value>>,
    components: Components<'a>,
    frames: Vec<Frame>,
    phase: Phase,
    /// How many undecided conditions the current place depends on.
    doubt: u32,
    /// Whether the entry point may have been left by `exit`.
    may_have_exited: bool,
    /// How many loops around the current place are run once for all their turns.
    open_loops: u32,
    /// The counters of those loops that surely take each value, with the `doubt` at which they do.
    full_counters: Vec<(Key, u32)>,
    /// How deep the interpreter's own calls are nested.
    depth: u32,
    steps: u32,
    /// From this step on, it passes over long statements that drive nothing.
    hurry_from: u32,
    /// Whether it is evaluating the arguments of a `vmi`.
    is_creating: bool,
    result: Drives,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    FirstMain,
    SecondMain,
    Running { time: Time, is_in_bit_update: bool },
}

/// A call that is being followed.
struct Frame {
    function: FunctionId,
    /// `None` for an entry point.
    call: Option<ExprId>,
    start: Mark,
    /// The states in which it has returned, while another path went on.
    early_returns: Vec<Changes>,
    result: Option<Value>,
    turn: Option<(SymbolId, i32)>,
}

/// How control leaves a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Continues,
    Returns,
}

impl<'a> Interpreter<'a> {
    fn new(module: &'a Module, effects: &'a Effects, components: &'a [Component], main: Option<FunctionId>) -> Self {
        let initial = |def: &Def| if let Def::Scalar { initial, .. } = def { *initial } else { 0 };
        let mut values = Vec::from_iter(module.defs.iter().map(initial).map(Value::constant));
        let filled = main.map_or(&[][..], |main| effects.globals_written(main));
        let tables = module.index.iter().map(|(symbol, _)| match &module[symbol] {
            Def::Array(array) if !effects.has_escaped(symbol) => {
                Some(Table::new(array, filled.binary_search(&symbol).is_ok(), &mut values))
            }
            _ => None,
        });
        let tables = tables.collect();
        let components = Components::new(components, &mut values);
        Self {
            module,
            effects,
            store: Store::new(values, components.first_count),
            tables,
            written: vec![None; module.defs.len()],
            components,
            frames: Vec::new(),
            phase: Phase::FirstMain,
            doubt: 0,
            may_have_exited: false,
            open_loops: 0,
            full_counters: Vec::new(),
            depth: 0,
            steps: 0,
            hurry_from: 0,
            is_creating: false,
            result: Drives::new(module),
        }
    }

    fn is_certain(&self) -> bool {
        self.doubt == 0 && !self.may_have_exited
    }

    fn is_hurried(&self) -> bool {
        self.steps >= self.hurry_from
    }

    fn spend(&mut self, steps: usize) {
        self.steps = self.steps.saturating_add(steps as u32);
    }

    fn give_up(&mut self) {
        self.steps = self.steps.max(MAX_STEPS);
    }

    fn has_given_up(&self) -> bool {
        self.steps >= MAX_STEPS
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("code runs only within a call")
    }

    /// The width of a variable whose value is followed.
    fn width(&self, symbol: SymbolId) -> Option<Width> {
        match self.module[symbol] {
            Def::Scalar { width, .. } => Some(width),
            Def::Local { ty, .. } => Some(ty.width()),
            _ => None,
        }
    }

    /// The variable that an expression is, if its value is followed.
    fn variable(&self, expr: ExprId) -> Option<SymbolId> {
        self.module.named(expr).filter(|&symbol| self.width(symbol).is_some())
    }

    fn read(&self, variable: SymbolId) -> Value {
        let value = self.store.get(key(variable));
        if self.is_certain() || self.full_counters.contains(&(key(variable), self.doubt)) {
            value.clamped()
        } else {
            // The runs that take it to its peak need not be those that get here.
            value.bounds_only()
        }
    }

    fn write(&mut self, variable: SymbolId, value: Value) {
        self.store.set(key(variable), value);
        self.note_write(variable, value);
    }

    fn note_write(&mut self, symbol: SymbolId, value: Value) {
        let written = &mut self.written[key(symbol)];
        *written = Some(written.map_or(value, |earlier| earlier.join(value)));
    }

    /// Forgets what these variables and arrays hold.
    fn forget(&mut self, symbols: &[SymbolId]) {
        self.spend(symbols.len());
        for &symbol in symbols {
            match self.width(symbol) {
                Some(width) => self.store.set(key(symbol), Value::of_width(width)),
                None => self.forget_cells(symbol),
            }
        }
    }

    /// Stands in for code that is not run, and may write anything to these variables and arrays.
    fn write_anything(&mut self, symbols: &[SymbolId]) {
        self.forget(symbols);
        symbols.iter().for_each(|&symbol| self.note_write(symbol, Value::UNKNOWN));
    }
}

fn key(symbol: SymbolId) -> Key {
    symbol.0 as usize
}
