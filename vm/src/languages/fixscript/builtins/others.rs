//! The built-ins for hashes, weak references, printing and serialization.

use std::ops::Range;
use std::time::Instant;

use super::{bytes_of_part, deliver};
use crate::languages::fixscript::heap::{Array, Hash, Heap, Kind, Object, Weak};
use crate::languages::fixscript::run::Run;
use crate::languages::fixscript::serial;
use crate::languages::fixscript::value::{Outcome, Trap, Value, message};

/// Unlike `h{k}`, the built-ins call what is no hash an invalid array.
fn hash(heap: &Heap, value: Value) -> Outcome<&Hash> {
    Ok(heap.hash(value).ok_or(message::NOT_AN_ARRAY)?)
}

pub(super) fn with_hash<'r>(run: &'r mut Run, value: Value) -> Outcome<&'r mut Heap> {
    hash(&run.machine.heap, value)?;
    Ok(&mut run.machine.heap)
}

pub(super) fn hash_entry(run: &mut Run, v: &[Value]) -> Outcome {
    let entry = run.machine.heap.nth_entry(v[0], v[1].bits() as usize)?;
    entry.map_or(Ok(Value::ZERO), |entry| Err(Trap::Pair(entry.key, entry.value)))
}

pub(super) fn hash_remove(run: &mut Run, v: &[Value]) -> Outcome {
    Ok(with_hash(run, v[0])?.remove_entry(v[0], v[1])?.ok_or(message::NO_SUCH_KEY)?)
}

/// `columns` picks from the key and the value.
pub(super) fn list(run: &mut Run, value: Value, columns: Range<usize>) -> Outcome {
    let mut items = Vec::new();
    hash(&run.machine.heap, value)?.iter().for_each(|it| items.extend(&[it.key, it.value][columns.clone()]));
    run.machine.heap.new_list(items)
}

pub(super) fn create_weak(run: &mut Run, v: &[Value]) -> Outcome {
    let weak = Weak { target: v[0], container: v.get(1).copied(), key: v.get(2).copied() };
    if v[0] == Value::ZERO { Ok(Value::ZERO) } else { run.machine.heap.new_weak(weak) }
}

pub(super) fn get_weak(run: &mut Run, v: &[Value]) -> Outcome {
    match run.machine.heap.object(v[0]) {
        Object::Weak(weak, _) => Ok(weak.target),
        _ if v[0] == Value::ZERO => Ok(Value::ZERO),
        _ => Err(message::NOT_AN_ARRAY.into()),
    }
}

pub(super) fn collect(run: &mut Run, _: &[Value]) -> Outcome {
    while run.machine.collect(run.machine.top)? {}
    Ok(Value::ZERO)
}

fn print(run: &mut Run, line: &str) -> Outcome {
    let line = line.replace(|character| character < ' ' && character != '\t' && character != '\n', "?") + "\n";
    run.machine.heap.work(line.len())?;
    run.host.print(line.as_bytes())?;
    Ok(Value::ZERO)
}

pub(super) fn log(run: &mut Run, v: &[Value]) -> Outcome {
    run.machine.plain_text(v[0]).and_then(|line| print(run, &line))
}

pub(super) fn dump(run: &mut Run, v: &[Value]) -> Outcome {
    run.machine.describe(v[0], true).and_then(|line| print(run, &line))
}

pub(super) fn to_string(run: &mut Run, v: &[Value]) -> Outcome {
    let text = run.machine.describe(v[0], v.get(1).is_some_and(|it| it.is_true()))?;
    run.machine.heap.new_text(text)
}

pub(super) fn reset_stopwatch(run: &mut Run, _: &[Value]) -> Outcome {
    run.machine.stopwatch = Some((Instant::now(), None));
    Ok(Value::ZERO)
}

pub(super) fn log_time(run: &mut Run, v: &[Value]) -> Outcome {
    let now = Instant::now();
    let (reset, last) = run.machine.stopwatch.unwrap_or((now, None));
    run.machine.stopwatch = Some((reset, Some(now)));
    let times = last.into_iter().chain([reset]).map(|since| format!("{:.3} ms", (now - since).as_secs_f64() * 1e3));
    let line = format!("{} [{}]", run.machine.plain_text(v[0])?, Vec::from_iter(times).join(", "));
    print(run, &line)
}

pub(super) fn serialize(run: &mut Run, v: &[Value]) -> Outcome {
    let (heap, buffer) = (&mut run.machine.heap, v.first().copied().filter(|it| v.len() == 2 && it.is_true()));
    if buffer.map(|it| heap.array(it)).transpose()?.is_some_and(|it| it.element_size() > 1) {
        return Err(message::NOT_BYTES.into());
    }
    let bytes = serial::write(heap, v[v.len() - 1])?;
    deliver(heap, buffer, Array::of_bytes(Kind::Plain, bytes))
}

pub(super) fn unserialize(run: &mut Run, v: &[Value]) -> Outcome {
    let bytes = bytes_of_part(&mut run.machine.heap, v)?;
    let mut rest = &bytes[..];
    let value = serial::read(&mut run.machine.heap, &mut rest)?;
    if rest.is_empty() { Ok(value) } else { Err(serial::BAD_FORMAT.into()) }
}

pub(super) fn unserialize_next(run: &mut Run, v: &[Value]) -> Outcome {
    let heap = &mut run.machine.heap;
    let offset = heap.as_array(v[1]).ok_or("off_ref must be an array")?.get(0).ok_or(message::OUT_OF_BOUNDS)?;
    let start = heap.array(v[0])?.range(offset.int(), 0)?.start;
    // The buffer is taken out rather than copied, since many values may be read from one that is long.
    let Some(slot) = heap.as_array_mut(v[0]) else { return Err(message::NOT_AN_ARRAY.into()) };
    let buffer = std::mem::replace(slot, Array::of_bytes(Kind::Plain, Vec::new()));
    let read = buffer.bytes(start..buffer.len()).and_then(|bytes| {
        let mut rest = &bytes[..];
        Ok((serial::read(heap, &mut rest)?, buffer.len() - rest.len()))
    });
    if let Some(slot) = heap.as_array_mut(v[0]) {
        *slot = buffer;
    }
    let (value, end) = read?;
    heap.set(v[1], 0, end.into()).map(|()| value)
}
