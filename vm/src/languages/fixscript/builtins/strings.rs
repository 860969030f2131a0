//! The built-ins for strings.

use super::{bytes_of_part, copy_of_part, deliver};
use crate::languages::fixscript::heap::{Array, Kind};
use crate::languages::fixscript::numbers;
use crate::languages::fixscript::run::Run;
use crate::languages::fixscript::value::{Outcome, Trap, Value, message};

const PARSE_ERROR: &str = "parse error";

pub(super) fn constant(run: &mut Run, v: &[Value]) -> Outcome {
    let heap = &mut run.machine.heap;
    // A negative length stands for the whole string.
    let v = if v.get(2).is_some_and(|length| length.int() < 0) { &v[..1] } else { v };
    match heap.array(v[0])? {
        text if text.kind == Kind::Constant && v.len() == 1 => Ok(v[0]),
        text if text.is_text() => copy_of_part(heap, v).and_then(|it| heap.intern(it)),
        _ => Err(message::NOT_AN_ARRAY.into()),
    }
}

/// The text to parse, and the arguments after those that say where it is.
fn subject<'v>(run: &mut Run, v: &'v [Value]) -> Outcome<(String, &'v [Value])> {
    let (place, defaults) = v.split_at(if v.len() < 3 { 1 } else { 3 });
    if place.get(2).is_some_and(|length| length.int() < 0) {
        return Err("negative length".into());
    }
    Ok((copy_of_part(&mut run.machine.heap, place)?.chars().collect(), defaults))
}

fn parse_one(run: &mut Run, v: &[Value], parse: fn(&str) -> Option<Value>) -> Outcome {
    let (text, defaults) = subject(run, v)?;
    Ok(parse(&text).or(defaults.first().copied()).ok_or(PARSE_ERROR)?)
}

fn parse_two(run: &mut Run, v: &[Value], parse: fn(&str) -> Option<u64>) -> Outcome {
    let (text, defaults) = subject(run, v)?;
    let default = defaults.first_chunk().map(|&[low, high]| (low, high));
    let (low, high) = parse(&text).map(Value::halves).or(default).ok_or(PARSE_ERROR)?;
    Err(Trap::Pair(low, high))
}

pub(super) fn parse_int(run: &mut Run, v: &[Value]) -> Outcome {
    parse_one(run, v, |text| Some(i32::try_from(numbers::parse_integer(text)?).ok()?.into()))
}

pub(super) fn parse_float(run: &mut Run, v: &[Value]) -> Outcome {
    parse_one(run, v, |text| Some((numbers::parse_float(text)? as f32).into()))
}

pub(super) fn parse_long(run: &mut Run, v: &[Value]) -> Outcome {
    parse_two(run, v, |text| numbers::parse_integer(text).map(i64::cast_unsigned))
}

pub(super) fn parse_double(run: &mut Run, v: &[Value]) -> Outcome {
    parse_two(run, v, |text| numbers::parse_float(text).map(f64::to_bits))
}

pub(super) fn from_halves(run: &mut Run, v: &[Value], format: fn(u64) -> String) -> Outcome {
    let (destination, halves) = v.split_at(v.len() - 2);
    let text = Array::of_text(Kind::Text, format(Value::join(halves[0], halves[1])));
    deliver(&mut run.machine.heap, destination.first().copied(), text)
}

/// With an even number of arguments, the first is where the result goes.
fn split_destination(v: &[Value]) -> (Option<Value>, &[Value]) {
    if v.len().is_multiple_of(2) { (Some(v[0]), &v[1..]) } else { (None, v) }
}

pub(super) fn from_utf8(run: &mut Run, v: &[Value]) -> Outcome {
    let ((destination, source), heap) = (split_destination(v), &mut run.machine.heap);
    let text = String::from_utf8(bytes_of_part(heap, source)?).unwrap_or_else(|error| decode_broken(error.as_bytes()));
    deliver(heap, destination, Array::of_text(Kind::Text, text))
}

/// As in the reference, a lead byte alone says how many bytes belong to it.
fn decode_broken(mut bytes: &[u8]) -> String {
    let mut text = String::new();
    while let Some(&lead) = bytes.first() {
        let length = lead.leading_ones() as usize;
        let sequence = bytes.get(..length).filter(|_| (2..=4).contains(&length));
        let decoded = sequence.and_then(|sequence| {
            let start = u32::from(lead) & 0x7f >> length;
            char::from_u32(sequence[1..].iter().fold(start, |code, &byte| code << 6 | u32::from(byte & 0x3f)))
        });
        let shortest = decoded.filter(|it| it.len_utf8() == length).or(lead.is_ascii().then_some(lead.into()));
        text.push(shortest.unwrap_or(char::REPLACEMENT_CHARACTER));
        bytes = &bytes[sequence.map_or(1, <[u8]>::len)..];
    }
    text
}

pub(super) fn to_utf8(run: &mut Run, v: &[Value]) -> Outcome {
    let ((destination, source), heap) = (split_destination(v), &mut run.machine.heap);
    let text = String::from_iter(copy_of_part(heap, source)?.chars());
    deliver(heap, destination, Array::of_bytes(Kind::Plain, text.into()))
}
