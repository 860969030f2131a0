//! Calls the entry points in the order that fxv does.
//!
//! A round covers one byte. The first knows nothing of the globals that earlier bytes have changed, and
//! each later one starts from what the one before found. So every round is right, and the budget only
//! decides how sharp the result is.

use vm::fx::{Component, Entry};

use super::{Interpreter, Outcome, Phase, Value, key};
use crate::index::SymbolId;
use crate::languages::fx::Role;
use crate::languages::fx::drives::effects::Effects;
use crate::languages::fx::drives::{Drives, Time};
use crate::languages::fx::hir::{FunctionId, Module};

/// The steps of each pass of `main`, and of all rounds together, after which the interpreter hurries.
/// They allow two rounds of upstream's `text.cfg`, and keep the analysis a small part of an edit's check.
const MAIN_STEPS: u32 = 8_000;
const ROUND_STEPS: u32 = 12_000;
/// Enough to follow a byte through `c1`, `c2` and `c3`.
const MAX_ROUNDS: usize = 3;

pub(in crate::languages::fx::drives) fn run(module: &Module, components: &[Component]) -> Drives {
    let (effects, main) = (Effects::new(module), module.entry(Entry::Main));
    let mut interpreter = Interpreter::new(module, &effects, components, main);
    if let Some(main) = main {
        interpreter.run_main(main);
    }
    interpreter.run_rounds();
    tracing::trace!(steps = interpreter.steps, "followed the script");
    if interpreter.has_given_up() {
        tracing::debug!("gave up on following the script, so only constant arguments of `vmx` are checked");
        return Drives { initial_feeds: vec![None], ..Drives::new(module) };
    }
    interpreter.drop_guessed_lanes();
    interpreter.result
}

impl Interpreter<'_> {
    fn enter(&mut self, function: FunctionId, arguments: &[Value]) {
        self.call(function, arguments, None);
        self.may_have_exited = false;
    }

    fn enter_at(&mut self, time: Time, entry: Entry, arguments: &[Value]) {
        self.phase = Phase::Running { time, is_in_bit_update: entry == Entry::BitUpdate };
        if let Some(function) = self.module.entry(entry) {
            self.enter(function, arguments);
        }
    }

    fn run_main(&mut self, main: FunctionId) {
        for phase in [Phase::FirstMain, Phase::SecondMain] {
            (self.phase, self.hurry_from) = (phase, self.steps.saturating_add(MAIN_STEPS));
            self.enter(main, &[]);
        }
        self.effects.globals_written(main).iter().for_each(|&symbol| self.settle(symbol));
    }

    fn run_rounds(&mut self) {
        let entries = self.module.entries.iter().filter(|(entry, _)| *entry != Entry::Main);
        let mut changing = Vec::from_iter(entries.flat_map(|&(_, it)| self.effects.globals_written(it)).copied());
        changing.sort_unstable();
        changing.dedup();
        self.hurry_from = self.steps.saturating_add(ROUND_STEPS);
        let stray_in_main = self.result.stray_cells.clone();
        let initial = self.start_stream(&changing);

        for &(symbol, _) in &initial {
            if let Some(width) = self.width(symbol) {
                self.store.reset(key(symbol), Value::carried(width));
            }
        }
        for _ in 0..MAX_ROUNDS {
            let start = self.steps;
            self.written.fill(None);
            self.result.stray_cells.clone_from(&stray_in_main);
            if self.module.role == Role::Model {
                self.run_byte(&initial)
            } else {
                self.run_other_role(&initial)
            }
            if changing.is_empty() || self.steps.saturating_add(self.steps - start) > self.hurry_from {
                break;
            }
            initial.iter().for_each(|&(symbol, initial)| self.keep_to_what_was_written(symbol, initial));
        }
    }

    /// Runs the first `block`, and gives what each of these variables and arrays then holds.
    fn start_stream(&mut self, changing: &[SymbolId]) -> Vec<(SymbolId, Value)> {
        let mut initial = Vec::new();
        for &symbol in changing {
            if let Some(table) = &mut self.tables[key(symbol)] {
                initial.push((symbol, table.bounds));
                table.set_bounds(Value::UNKNOWN);
            }
        }
        self.enter_at(Time::Block, Entry::Block, &[Value::UNKNOWN, Value::ZERO]);
        let variables = changing.iter().filter(|&&symbol| self.width(symbol).is_some());
        initial.extend(variables.map(|&symbol| (symbol, self.store.get(key(symbol)))));
        initial
    }

    fn keep_to_what_was_written(&mut self, symbol: SymbolId, initial: Value) {
        let bounds = self.written[key(symbol)].map_or(initial, |written| written.join(initial));
        match &mut self.tables[key(symbol)] {
            Some(table) => table.set_bounds(bounds),
            None => self.store.reset(key(symbol), self.store.get(key(symbol)).meet(bounds)),
        }
    }

    fn run_byte(&mut self, initial: &[(SymbolId, Value)]) {
        self.start_byte();
        self.enter_at(Time::Bit(0), Entry::ByteUpdate, &[Value::SAMPLE]);
        self.run_bit(0);
        // A stream starts at `bpos` 1, and so does each block.
        self.may_start_here(initial);
        if let Some(block) = self.module.entry(Entry::Block) {
            self.any_number_of_times(self.effects.globals_written(block), self.effects.of_function(block), |this| {
                this.enter_at(Time::Block, Entry::Block, &[Value::UNKNOWN, Value::ZERO]);
                Outcome::Continues
            });
        }
        (1..8).for_each(|bpos| self.run_bit(bpos));
    }

    fn may_start_here(&mut self, initial: &[(SymbolId, Value)]) {
        for &(symbol, initial) in initial {
            self.store.reset(key(symbol), self.store.get(key(symbol)).or_initially(initial));
        }
    }

    fn run_bit(&mut self, bpos: u8) {
        let (y, c0) = (Value::sample_bits(0, 1), Value::sample_bits(1, bpos.into()));
        for entry in [Entry::Update, Entry::BitUpdate] {
            self.enter_at(Time::Bit(bpos), entry, &[y, c0, Value::constant(bpos.into()), Value::SAMPLE]);
        }
        self.end_bit(bpos);
    }

    /// A detector or a transform has no components, but its indexes are checked.
    fn run_other_role(&mut self, initial: &[(SymbolId, Value)]) {
        self.may_start_here(initial);
        for entry in [Entry::Detect, Entry::Encode, Entry::Decode] {
            let first = if entry == Entry::Detect { Value::SAMPLE } else { Value::UNKNOWN };
            self.enter_at(Time::Unknown, entry, &[first, Value::UNKNOWN]);
        }
    }
}
