//! Values as text.

use super::Program;
use super::budget::Budget;
use super::value::Value;
use crate::Cause;

/// A list or an object that is being written.
struct Open<'a> {
    values: &'a [Value],
    /// The names of an object's members. A list has none.
    members: &'a [u32],
    written: usize,
}

/// Gives `write` the pieces of `str(value)`.
pub(super) fn show(
    value: &Value,
    program: &Program,
    budget: &mut Budget,
    mut write: impl FnMut(&str, &mut Budget) -> Result<(), Cause>,
) -> Result<(), Cause> {
    if let Value::String(text) = value {
        return write(text, budget);
    }
    let mut write = |piece: &str| budget.meter.step().and_then(|()| write(piece, budget));
    let mut open = Vec::from_iter(start(value, program, &mut write)?);
    while let Some(innermost) = open.last_mut() {
        let Some(value) = innermost.values.get(innermost.written) else {
            open.pop();
            write("}")?;
            continue;
        };
        if innermost.written > 0 {
            write(",")?;
        }
        if let Some(&member) = innermost.members.get(innermost.written) {
            write(&program.names[member as usize])?;
            write(":")?;
        }
        innermost.written += 1;
        open.extend(start(value, program, &mut write)?);
    }
    Ok(())
}

/// Writes all of a plain value, or the opening of one that holds others.
fn start<'a>(
    value: &'a Value,
    program: &'a Program,
    write: &mut impl FnMut(&str) -> Result<(), Cause>,
) -> Result<Option<Open<'a>>, Cause> {
    match value {
        Value::Number(number) => write(&digits(*number))?,
        Value::Truth(truth) => write(truth.name())?,
        Value::String(text) => quote(text, "\"", write)?,
        Value::Error(text) => quote(text, "'", write)?,
        Value::Function(_) | Value::Native(_) => write("<function>")?,
        Value::List(values) => {
            write("{")?;
            return Ok(Some(Open { values, members: &[], written: 0 }));
        }
        Value::Object(shape, values) => {
            write(value.type_name(program))?;
            write("{")?;
            return Ok(Some(Open { values, members: &program.shapes[*shape as usize].members, written: 0 }));
        }
    }
    Ok(None)
}

fn quote(text: &str, mark: &str, write: &mut impl FnMut(&str) -> Result<(), Cause>) -> Result<(), Cause> {
    text.split(mark).try_for_each(|piece| [mark, piece, mark].into_iter().try_for_each(&mut *write))
}

fn digits(number: f64) -> String {
    match number {
        0.0 => "0".into(),
        f64::INFINITY => "_inf".into(),
        f64::NEG_INFINITY => "-_inf".into(),
        _ if number.is_nan() => "_nan".into(),
        _ => number.to_string(),
    }
}
