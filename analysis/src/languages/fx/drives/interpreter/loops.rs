//! A short loop is run turn by turn. Any other is run once, from a state that stands for all its turns.

use vm::ir::{Comparison, Operator, Width};

use super::{Interpreter, Outcome, Phase, Value, key};
use crate::index::SymbolId;
use crate::languages::fx::drives::effects::Summary;
use crate::languages::fx::hir::{Def, ExprId, ExprKind, Stmt, StmtKind};

/// A kind has at most 256 components, so a loop that drives them needs no more turns.
const MAX_DRIVING_TURNS: u32 = 256;
/// The turns that it takes to write every cell of the widest `column`: four rows of 2048, and their ends.
const MAX_FEEDING_TURNS: u32 = 4 * 2049;
/// The steps that another loop may take when it is run turn by turn, in `main` and elsewhere.
const MAX_SETUP_LOOP_STEPS: u32 = 4096;
const MAX_LOOP_STEPS: u32 = 256;

struct Loop<'a> {
    condition: ExprId,
    step: Option<ExprId>,
    body: &'a Stmt,
    summary: Summary,
    /// What its condition, its step and its body may write to.
    written: &'a [SymbolId],
}

/// The `i` of `for (…; i < end; i++)` and its like, where nothing else changes `i` or `end`.
#[derive(Clone, Copy)]
struct Counter {
    variable: SymbolId,
    /// 1 or -1.
    direction: i32,
    first: Value,
    /// Its value in the last turn, if there is one.
    last: Value,
    turns: Option<u32>,
}

impl Counter {
    /// The bounds of its values in the body. They cross if the body never runs.
    fn bounds(self) -> (i32, i32) {
        if self.direction > 0 { (self.first.min, self.last.max) } else { (self.last.min, self.first.max) }
    }
}

impl Interpreter<'_> {
    pub(super) fn run_loop(&mut self, statement: &Stmt) -> Outcome {
        let StmtKind::Loop { start, condition, step, ref body } = statement.kind else { return Outcome::Continues };
        if let Some(start) = start {
            self.evaluate(start);
        }
        let exprs = start.map_or(statement.exprs.start, |start| start.0 + 1)..statement.exprs.end;
        let stretch = self.effects.of_stretch(&exprs);
        let summary = stretch.summary;
        let repeated = Loop { condition, step, body, summary, written: &stretch.written };

        let (counter, max_turns, outer_turn) = (self.counter(&repeated), self.max_turns(summary), self.frame().turn);
        let outcome = match counter.and_then(|counter| counter.turns) {
            Some(turns) if turns > max_turns => self.run_once(&repeated, counter),
            _ => self.unroll(&repeated, counter, max_turns).unwrap_or_else(|| {
                let counter = self.counter(&repeated);
                self.run_once(&repeated, counter)
            }),
        };
        self.frame().turn = outer_turn;
        outcome
    }

    fn max_turns(&self, summary: Summary) -> u32 {
        match self.phase {
            _ if summary.drives => MAX_DRIVING_TURNS,
            _ if self.is_filling_contexts(summary) => MAX_FEEDING_TURNS,
            _ if self.is_hurried() => 0,
            Phase::FirstMain | Phase::SecondMain => MAX_SETUP_LOOP_STEPS / summary.size.max(1),
            Phase::Running { .. } => MAX_LOOP_STEPS / summary.size.max(1),
        }
    }

    fn counter(&mut self, repeated: &Loop) -> Option<Counter> {
        let module = self.module;
        let ExprKind::Step { target, amount: direction @ (1 | -1), .. } = module[repeated.step?].kind else {
            return None;
        };
        let ExprKind::Binary(Operator::Compare(comparison), [tested, end], _) = module[repeated.condition].kind else {
            return None;
        };
        let variable = self.variable(target).filter(|&variable| self.variable(tested) == Some(variable))?;
        let is_fixed = module.subtree(end).all(|(_, part)| match part.kind {
            ExprKind::Name(symbol) => !matches!(module[symbol], Def::Context(_)) && !repeated.written.contains(&symbol),
            _ => matches!(part.kind, ExprKind::Number | ExprKind::Paren(_) | ExprKind::Binary(..) | ExprKind::Index(_)),
        });
        if !is_fixed || self.effects.of_stretch(&repeated.body.exprs).written.contains(&variable) {
            return None;
        }
        let short_of_end = match (comparison, direction) {
            (Comparison::Less, 1) | (Comparison::Greater, -1) => direction,
            (Comparison::LessOrEqual, 1) | (Comparison::GreaterOrEqual, -1) => 0,
            _ => return None,
        };
        // The value that ends the loop must fit the counter, or it would wrap around instead.
        let (end, limits) = (self.evaluate(end), Value::of_width(self.width(variable).unwrap_or(Width::Word)));
        let [min, max] = [end.min, end.max].map(|bound| bound.saturating_sub(short_of_end));
        let fits = if direction > 0 { max < limits.max } else { min > limits.min };
        let first = self.store.get(key(variable));
        let turns = end.as_constant().zip(first.as_constant()).and_then(|(end, first)| {
            let distance = i64::from(end) - i64::from(short_of_end) - i64::from(first);
            u32::try_from((distance * i64::from(direction) + 1).max(0)).ok()
        });
        fits.then_some(Counter { variable, direction, first, last: Value::within(min, max), turns })
    }

    /// Runs the turns that surely come. `None` if more may follow.
    fn unroll(&mut self, repeated: &Loop, counter: Option<Counter>, max_turns: u32) -> Option<Outcome> {
        // A condition that is undecided is evaluated again.
        if !self.effects.is_pure(repeated.condition) {
            return None;
        }
        for turn in 0.. {
            if !self.evaluate(repeated.condition).truth()? {
                break;
            } else if turn == max_turns || self.has_given_up() {
                return None;
            }
            let variable = counter.map(|counter| counter.variable);
            self.frame().turn = variable.and_then(|variable| Some((variable, self.read(variable).as_constant()?)));
            if self.turn(repeated) == Outcome::Returns {
                return Some(Outcome::Returns);
            }
        }
        Some(Outcome::Continues)
    }

    fn turn(&mut self, repeated: &Loop) -> Outcome {
        let outcome = self.statement(repeated.body);
        if let (Outcome::Continues, Some(step)) = (outcome, repeated.step) {
            self.evaluate(step);
        }
        outcome
    }

    fn run_once(&mut self, repeated: &Loop, counter: Option<Counter>) -> Outcome {
        self.frame().turn = None;
        let runs_to_its_end = !repeated.summary.exits && !repeated.body.can_return();
        match counter.filter(|counter| runs_to_its_end && counter.turns.is_some_and(|turns| turns > 0)) {
            Some(counter) => self.run_counted(repeated, counter),
            None => self.run_undecided(repeated, counter),
        }
        Outcome::Continues
    }

    /// For a loop that surely runs, with each value of its counter.
    fn run_counted(&mut self, repeated: &Loop, counter: Counter) {
        let (min, max) = counter.bounds();
        self.forget(repeated.written);
        self.store.set(key(counter.variable), Value::spanning(min, max));
        self.full_counters.push((key(counter.variable), self.doubt));
        self.open_loops += 1;
        self.turn(repeated);
        self.open_loops -= 1;
        self.full_counters.pop();
        // The last turn need not be one that reaches a peak.
        for &symbol in repeated.written {
            self.store.set(key(symbol), self.store.get(key(symbol)).bounds_only());
        }
        self.write(counter.variable, Value::constant(counter.last.min + counter.direction));
    }

    fn run_undecided(&mut self, repeated: &Loop, counter: Option<Counter>) {
        let (doubt, returns) = (self.doubt, self.frame().early_returns.len());
        self.any_number_of_times(repeated.written, repeated.summary, |this| {
            if let Some(counter) = counter
                && let (min, max) = counter.bounds()
                && min <= max
            {
                this.store.set(key(counter.variable), Value::within(min, max));
            }
            this.evaluate(repeated.condition);
            this.assume(repeated.condition, true);
            this.turn(repeated)
        });
        self.doubt = doubt + 1;
        self.open_loops += 1;
        self.evaluate(repeated.condition);
        self.open_loops -= 1;
        self.doubt = doubt + u32::from(self.frame().early_returns.len() > returns);
    }

    /// Leaves a state that holds after `body`, which writes to `written`, has run any number of times.
    pub(super) fn any_number_of_times(
        &mut self,
        written: &[SymbolId],
        summary: Summary,
        mut body: impl FnMut(&mut Self) -> Outcome,
    ) {
        let doubt = self.doubt;
        self.open_loops += 1;
        // The first pass finds the counts that grow, so that a `return` in the second sees them grown.
        for _ in 0..1 + u32::from(summary.drives) {
            let start = self.store.mark();
            self.doubt = doubt + 1;
            self.forget(written);
            let outcome = body(self);
            if outcome == Outcome::Returns {
                self.set_aside_return();
            }
            self.spend(self.store.writes_since(start));
            let after_body = self.store.rewind(start);
            if outcome == Outcome::Continues {
                self.store.merge(start, &after_body);
            }
        }
        self.open_loops -= 1;
        self.doubt = doubt;
    }
}
