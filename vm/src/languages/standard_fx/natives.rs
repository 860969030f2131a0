//! The built-in functions that call no other.

use super::budget::Budget;
use super::show::show;
use super::value::{Items, Text, Value};
use super::{Native, Program};
use crate::{Cause, Console};

/// A longer line is printed in parts, so that the limit on printed text stops it in time.
const MAX_PART_LENGTH: usize = 1 << 16;

/// There are as many arguments as it takes.
pub(super) fn call(
    native: Native,
    arguments: &[Value],
    program: &Program,
    budget: &mut Budget,
    console: &mut Console,
) -> Result<Value, Cause> {
    use Value::{List, Number, String};
    Ok(match (native, arguments) {
        (Native::Print, [.., last]) => {
            print(arguments, program, budget, console)?;
            last.clone()
        }
        (Native::Str, [text @ String(_)]) => text.clone(),
        (Native::Str, _) => join(arguments, "", program, budget)?,
        (Native::Type, [value]) => Value::string(value.type_name(program), budget)?,
        (Native::Len, [List(list)]) => Number(list.len() as f64),
        (Native::Len, [String(text)]) => Number(text.code_points as f64),
        (Native::At, [List(list), Number(at)]) => match span(*at, at + 1.0, list.len()) {
            Some(span) => list[span.start].clone(),
            None => out_of_range(budget)?,
        },
        (Native::At, [String(text), Number(at)]) => substring(text, *at, at + 1.0, budget)?,
        (Native::Slice, [List(list), Number(from), Number(to)]) => match span(*from, *to, list.len()) {
            Some(span) => List(list.part(span)),
            None => out_of_range(budget)?,
        },
        (Native::Slice, [String(text), Number(from), Number(to)]) => substring(text, *from, *to, budget)?,
        (Native::IsPair, [value]) => is_pair(value, program).into(),
        (Native::Floor, [Number(x)]) => Number(x.floor()),
        (Native::Abs, [Number(x)]) => Number(x.abs()),
        (Native::Sqrt, [Number(x)]) => Number(x.sqrt()),
        (Native::Mod, [Number(a), Number(b)]) => Number(a - b * (a / b).floor()),
        (Native::Range, [Number(from), Number(to)]) if is_whole(*from) && is_whole(*to) => {
            Items::new((0..(to - from) as usize).map(|step| Number(from + step as f64)), budget)?.into()
        }
        (Native::Reverse, [List(list)]) => Items::new(list.iter().rev().cloned(), budget)?.into(),
        (Native::Chars, [String(text)]) => strings(text.split_inclusive(|_| true), budget)?,
        (Native::Split, [String(text), String(separator)]) if !separator.is_empty() => {
            budget.work(text.len() + separator.len())?;
            strings(text.split(&separator[..]), budget)?
        }
        (Native::Join, [List(list), String(separator)]) => join(list, separator, program, budget)?,
        (Native::Num, [String(text)]) => {
            budget.work(text.len())?;
            number(text).map_or_else(|| Value::error("Not a number", budget), |it| Ok(Number(it)))?
        }
        _ => Value::error("Bad argument", budget)?,
    })
}

fn print(values: &[Value], program: &Program, budget: &mut Budget, console: &mut Console) -> Result<(), Cause> {
    let mut line = Vec::new();
    for value in values {
        show(value, program, budget, |piece, _| {
            if line.len() + piece.len() <= MAX_PART_LENGTH {
                line.extend(piece.bytes());
                return Ok(());
            }
            console.print(&std::mem::take(&mut line))?;
            console.print(piece.as_bytes())
        })?;
    }
    line.push(b'\n');
    console.print(&line)
}

fn join(values: &[Value], separator: &str, program: &Program, budget: &mut Budget) -> Result<Value, Cause> {
    let mut text = Text::new("", budget)?;
    for (position, value) in values.iter().enumerate() {
        budget.meter.step()?;
        text.push(if position > 0 { separator } else { "" }, budget)?;
        show(value, program, budget, |piece, budget| text.push(piece, budget))?;
    }
    Ok(Value::String(text.into()))
}

fn strings<'a>(pieces: impl Iterator<Item = &'a str>, budget: &mut Budget) -> Result<Value, Cause> {
    let mut items = Items::empty(budget)?;
    for piece in pieces {
        items.push(Value::string(piece, budget)?, budget)?;
    }
    Ok(items.into())
}

fn is_whole(number: f64) -> bool {
    number.fract() == 0.0
}

fn span(from: f64, to: f64, length: usize) -> Option<std::ops::Range<usize>> {
    let is_within = is_whole(from) && is_whole(to) && 0.0 <= from && from <= to && to <= length as f64;
    is_within.then_some(from as usize..to as usize)
}

fn substring(text: &Text, from: f64, to: f64, budget: &mut Budget) -> Result<Value, Cause> {
    let Some(span) = span(from, to, text.code_points) else { return out_of_range(budget) };
    Value::string(text.part(span, budget)?, budget)
}

fn out_of_range(budget: &mut Budget) -> Result<Value, Cause> {
    Value::error("Index out of range", budget)
}

fn is_pair(value: &Value, program: &Program) -> bool {
    let Value::Object(shape, _) = value else { return false };
    let &[first, second] = &program.shapes[*shape as usize].members[..] else { return false };
    let members = [first, second].map(|name| program.names[name as usize].as_str());
    value.type_name(program) == "pair" && matches!(members, ["fst", "snd"] | ["snd", "fst"])
}

fn number(text: &str) -> Option<f64> {
    fn unsigned(text: &str) -> &str {
        text.strip_prefix('-').unwrap_or(text)
    }
    let (mantissa, exponent) = unsigned(text).split_once('e').unwrap_or((unsigned(text), "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    [whole, fraction, unsigned(exponent)].into_iter().all(is_digits).then(|| text.parse().ok())?
}
