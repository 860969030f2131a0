//! The built-in operators, and the choice of a definition by the operands' types.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::value::{Text, Value};
use super::{Operator, Pattern, Program, Truth};
use crate::Cause;

#[derive(Debug)]
pub struct BuiltInOperator {
    pub spelling: &'static str,
    pub operands: &'static [Pattern],
    /// What it does, in Markdown.
    pub about: &'static str,
    primitive: Primitive,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Primitive {
    Arithmetic(fn(f64, f64) -> f64),
    Order(fn(std::cmp::Ordering) -> bool),
    /// The first of these that is among the operands.
    Logic([Truth; 4]),
    /// What it gives for equal operands.
    Equality(bool),
    Concatenation,
    Negation,
}

pub static BUILT_IN_OPERATORS: [BuiltInOperator; 21] = {
    use std::cmp::Ordering;

    use Primitive::*;
    use Truth::*;

    const fn row(
        spelling: &'static str,
        operands: &'static [Pattern],
        primitive: Primitive,
        about: &'static str,
    ) -> BuiltInOperator {
        BuiltInOperator { spelling, operands, about, primitive }
    }
    let (numbers, strings) = (&[Pattern::Number; 2], &[Pattern::String; 2]);
    let (truths, lists, any) = (&[Pattern::Truth; 2], &[Pattern::List; 2], &[Pattern::Any; 2]);
    let (and, or) = (Logic([Illegal, False, Possible, True]), Logic([Illegal, True, Possible, False]));
    [
        row("+", numbers, Arithmetic(|a, b| a + b), "The sum."),
        row("-", numbers, Arithmetic(|a, b| a - b), "The difference."),
        row("*", numbers, Arithmetic(|a, b| a * b), "The product."),
        row("/", numbers, Arithmetic(|a, b| a / b), "The quotient. A divisor of 0 gives an infinity or `_nan`."),
        row("^", numbers, Arithmetic(f64::powf), "The power."),
        row("-", &[Pattern::Number], Negation, "The number with its sign changed."),
        row("<", numbers, Order(Ordering::is_lt), "Less than."),
        row(">", numbers, Order(Ordering::is_gt), "Greater than."),
        row("<=", numbers, Order(Ordering::is_le), "At most."),
        row(">=", numbers, Order(Ordering::is_ge), "At least."),
        row("<", strings, Order(Ordering::is_lt), "Earlier, by code points."),
        row(">", strings, Order(Ordering::is_gt), "Later, by code points."),
        row("<=", strings, Order(Ordering::is_le), "Not later, by code points."),
        row(">=", strings, Order(Ordering::is_ge), "Not earlier, by code points."),
        row("+", strings, Concatenation, "One string after the other."),
        row("+", lists, Concatenation, "One list after the other."),
        row("=", any, Equality(true), "The same type and content. `_nan` and functions equal nothing."),
        row("/=", any, Equality(false), "The opposite of the built-in `=`."),
        row("-", &[Pattern::Truth], Negation, "Swaps `_true` and `_false`, and keeps `_possible` and `_illegal`."),
        row("&", truths, and, "The first of `_illegal`, `_false`, `_possible` and `_true` among the operands."),
        row("|", truths, or, "The first of `_illegal`, `_true`, `_possible` and `_false` among the operands."),
    ]
};

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    BuiltIn(Primitive),
    Global(u32),
}

/// The definitions of one operator. A prefix one has no left pattern.
pub(super) struct Dispatch {
    meanings: FxHashMap<(Option<Pattern>, Pattern), Meaning>,
    /// The commonest choice, made beforehand.
    for_numbers: Option<Meaning>,
}

impl Dispatch {
    pub(super) fn new(operator: &Operator) -> Self {
        let built_in = BUILT_IN_OPERATORS.iter().filter(|it| it.spelling == operator.spelling);
        let built_in = built_in.map(|it| (it.operands, Meaning::BuiltIn(it.primitive)));
        let own = operator.definitions.iter().map(|(operands, global)| (&operands[..], Meaning::Global(*global)));
        let entry = |(operands, meaning): (&[Pattern], Meaning)| {
            let (right, left) = operands.split_last()?;
            Some(((left.first().copied(), *right), meaning))
        };
        let unprepared = Self { meanings: built_in.chain(own).filter_map(entry).collect(), for_numbers: None };
        Self { for_numbers: unprepared.binary(Pattern::Number, Pattern::Number), ..unprepared }
    }

    #[inline]
    pub(super) fn choose(&self, operands: &[Value], program: &Program) -> Option<Meaning> {
        match operands {
            [Value::Number(_), Value::Number(_)] => self.for_numbers,
            [left, right] => self.binary(left.pattern(program), right.pattern(program)),
            _ => self.exact(None, operands[0].pattern(program)).or_else(|| self.exact(None, Pattern::Any)),
        }
    }

    fn binary(&self, left: Pattern, right: Pattern) -> Option<Meaning> {
        let exact = |left, right| self.exact(Some(left), right);
        exact(left, right).or_else(|| match (exact(left, Pattern::Any), exact(Pattern::Any, right)) {
            (None, None) => exact(Pattern::Any, Pattern::Any),
            (by_left, by_right) => by_left.xor(by_right),
        })
    }

    fn exact(&self, left: Option<Pattern>, right: Pattern) -> Option<Meaning> {
        self.meanings.get(&(left, right)).copied()
    }
}

impl Primitive {
    /// The operands are those that its patterns admit.
    #[inline]
    pub(super) fn apply(
        self,
        left: Option<Value>,
        right: Value,
        program: &Program,
        budget: &mut Budget,
    ) -> Result<Value, Cause> {
        use Value::{List, Number, String};
        Ok(match (self, left, right) {
            (Self::Arithmetic(operation), Some(Number(a)), Number(b)) => Number(operation(a, b)),
            (Self::Order(holds), Some(Number(a)), Number(b)) => a.partial_cmp(&b).is_some_and(holds).into(),
            (Self::Order(holds), Some(String(a)), String(b)) => {
                budget.work(a.len().min(b.len()))?;
                holds(str::cmp(&a, &b)).into()
            }
            (Self::Logic(order), Some(Value::Truth(a)), Value::Truth(b)) => {
                Value::Truth(order.into_iter().find(|it| [a, b].contains(it)).unwrap_or(a))
            }
            (Self::Equality(if_equal), Some(a), b) => (are_equal(&a, &b, program, budget)? == if_equal).into(),
            (Self::Concatenation, Some(List(a)), List(b)) => a.join(&b, budget)?,
            (Self::Concatenation, Some(String(a)), String(b)) => {
                let mut text = Rc::try_unwrap(a).or_else(|shared| Text::new(&shared, budget))?;
                text.push(&b, budget)?;
                String(text.into())
            }
            (Self::Negation, None, Number(number)) => Number(-number),
            (Self::Negation, None, Value::Truth(truth @ (Truth::True | Truth::False))) => (truth != Truth::True).into(),
            (Self::Negation, None, undecided) => undecided,
            _ => unreachable!("dispatch has matched the operands' types"),
        })
    }
}

fn are_equal(left: &Value, right: &Value, program: &Program, budget: &mut Budget) -> Result<bool, Cause> {
    let (mut next, mut pending) = (Some((left, right)), Vec::new());
    while let Some((left, right)) = next.take().or_else(|| pending.pop()) {
        budget.meter.step()?;
        match (left, right) {
            (Value::Number(a), Value::Number(b)) if a == b => {}
            (Value::Truth(a), Value::Truth(b)) if a == b => {}
            (Value::String(a), Value::String(b)) | (Value::Error(a), Value::Error(b)) if a.len() == b.len() => {
                budget.work(a.len())?;
                if a[..] != b[..] {
                    return Ok(false);
                }
            }
            (Value::List(a), Value::List(b)) if a.len() == b.len() => {
                budget.work(size_of_val(&a[..]))?;
                budget.has_room_for((pending.len() + a.len()) * size_of::<[&Value; 2]>())?;
                pending.extend(a.iter().zip(b.iter()).rev());
            }
            (Value::Object(shape, a), Value::Object(_, b))
                if a.len() == b.len() && left.pattern(program) == right.pattern(program) =>
            {
                for (value, &name) in a.iter().zip(&program.shapes[*shape as usize].members) {
                    budget.work(size_of_val(&b[..]))?;
                    let Some(other) = right.member(name, program) else { return Ok(false) };
                    pending.push((value, other));
                }
            }
            _ => return Ok(false),
        }
    }
    Ok(true)
}
