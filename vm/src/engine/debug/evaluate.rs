//! Walks the IR. A followed call and a user's expression differ only in their [`Environment`].

use super::listing::{Listing, OpKind};
use crate::engine::ir::{ArrayId, Cell, Expr, FunctionId, Guard, Native, Site, Variable};

/// Calls with no more arguments than this need no allocation.
const FEW_ARGUMENTS: usize = 6;

/// All that an expression can reach or change.
pub(super) trait Environment {
    type Error;

    fn address(&mut self, array: ArrayId) -> Result<i32, Self::Error>;
    fn get(&mut self, variable: Variable) -> Result<i32, Self::Error>;
    fn set(&mut self, variable: Variable, value: i32) -> Result<(), Self::Error>;
    fn load(&mut self, cell: &Cell, pointer: i32, index: i32) -> Result<i32, Self::Error>;
    fn store(&mut self, cell: &Cell, pointer: i32, index: i32, value: i32) -> Result<(), Self::Error>;
    fn call(&mut self, function: FunctionId, site: Site, args: &[i32]) -> Result<i32, Self::Error>;
    fn native(&mut self, native: Native, site: Site, args: &[i32]) -> Result<i32, Self::Error>;
    /// Comes before a statement at which a debugger can stop.
    fn reach(&mut self, site: Site) -> Result<(), Self::Error>;
    fn step(&mut self, site: Site) -> Result<(), Self::Error>;
    fn exit(&mut self, value: i32) -> Self::Error;
    fn fail_division(&mut self, divisor: i32, site: Site) -> Self::Error;
    fn fail_guard(&mut self, guard: &Guard, value: i32) -> Self::Error;
}

/// Runs a function's body. Its locals must be in place.
pub(super) fn execute<E: Environment>(environment: &mut E, listing: &Listing) -> Result<i32, E::Error> {
    let mut next = 0;
    loop {
        let op = &listing.ops[next];
        next += 1;
        if op.is_stop {
            environment.reach(op.site)?;
        }
        match &op.kind {
            OpKind::Eval(expr) => _ = evaluate(environment, expr)?,
            OpKind::JumpUnless(condition, target) => {
                if evaluate(environment, condition)? == 0 {
                    next = *target;
                }
            }
            OpKind::Jump(target) => next = *target,
            OpKind::Step => environment.step(op.site)?,
            OpKind::Return(value) => return evaluate(environment, value),
        }
    }
}

/// Most operands are leaves, and those are spared a call.
#[inline(always)]
pub(super) fn evaluate<E: Environment>(environment: &mut E, expr: &Expr) -> Result<i32, E::Error> {
    match expr {
        Expr::Number(value) => Ok(*value),
        Expr::Get(variable) => environment.get(*variable),
        _ => evaluate_any(environment, expr),
    }
}

fn evaluate_any<E: Environment>(environment: &mut E, expr: &Expr) -> Result<i32, E::Error> {
    macro_rules! value {
        ($expr:expr) => {
            evaluate(environment, &$expr)?
        };
    }
    Ok(match expr {
        Expr::Number(value) => *value,
        Expr::Get(variable) => environment.get(*variable)?,
        Expr::Address(array) => environment.address(*array)?,
        Expr::Set(variable, value) => {
            let value = value!(value);
            environment.set(*variable, value)?;
            value
        }
        Expr::Load(cell) => {
            let (pointer, index) = (value!(cell.pointer), value!(cell.index));
            environment.load(cell, pointer, index)?
        }
        Expr::Store(cell, value) => {
            let (pointer, index, value) = (value!(cell.pointer), value!(cell.index), value!(value));
            environment.store(cell, pointer, index, value)?;
            value & cell.width.mask() as i32
        }
        Expr::Binary(operator, pair) => operator.apply(value!(pair[0]), value!(pair[1])),
        Expr::Divide(division, site, pair) => {
            let (left, right) = (value!(pair[0]), value!(pair[1]));
            division.apply(left, right).ok_or_else(|| environment.fail_division(right, *site))?
        }
        Expr::Guard(guard) => match value!(guard.value) {
            value if (value as u32) < guard.limit => value,
            value => return Err(environment.fail_guard(guard, value)),
        },
        Expr::And(pair) => match value!(pair[0]) {
            0 => 0,
            _ => value!(pair[1]),
        },
        Expr::Or(pair) => match value!(pair[0]) {
            0 => value!(pair[1]),
            left => left,
        },
        Expr::Conditional(parts) => {
            let chosen = if value!(parts[0]) == 0 { &parts[2] } else { &parts[1] };
            value!(*chosen)
        }
        Expr::Sequence(list) => list.iter().try_fold(0, |_, expr| evaluate(environment, expr))?,
        Expr::Call(function, site, args) => {
            with_arguments(environment, args, |environment, args| environment.call(*function, *site, args))?
        }
        Expr::Native(native, site, args) => {
            with_arguments(environment, args, |environment, args| environment.native(*native, *site, args))?
        }
        Expr::Exit(value) => {
            let value = value!(value);
            return Err(environment.exit(value));
        }
    })
}

#[inline(never)]
fn with_arguments<E: Environment>(
    environment: &mut E,
    args: &[Expr],
    call: impl FnOnce(&mut E, &[i32]) -> Result<i32, E::Error>,
) -> Result<i32, E::Error> {
    let (mut few, mut many) = ([0; FEW_ARGUMENTS], Vec::new());
    let values = few.get_mut(..args.len()).unwrap_or_else(|| {
        many.resize(args.len(), 0);
        &mut many
    });
    for (value, arg) in values.iter_mut().zip(args) {
        *value = evaluate(environment, arg)?;
    }
    call(environment, values)
}
