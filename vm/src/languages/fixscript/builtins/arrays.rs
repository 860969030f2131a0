//! The built-ins for arrays and objects.

use super::{copy_of_part, integer, natural, nothing};
use crate::languages::fixscript::heap::{Array, Heap, Kind};
use crate::languages::fixscript::run::Run;
use crate::languages::fixscript::value::{Outcome, Value};

const NEGATIVE_LENGTH: &str = "length must not be negative";

pub(super) fn create(heap: &mut Heap, kind: Kind, v: &[Value]) -> Outcome {
    let length = usize::try_from(v[0].int()).ok().filter(|_| v[0].is_int()).ok_or("length must be positive integer")?;
    let element_size = match v.get(1).copied().unwrap_or(1.into()) {
        size if !size.is_int() => return Err("element size must be integer".into()),
        size if matches!(size.int(), 1 | 2 | 4) => size.bits(),
        _ => return Err("element size must be 1, 2 or 4".into()),
    };
    heap.afford(length.saturating_mul(if element_size == 1 { 1 } else { size_of::<Value>() }))?;
    heap.new_array(Array::zeroed(kind, length, element_size))
}

/// Objects mostly hold references, so they start with the layout for those.
pub(super) fn create_object(run: &mut Run, v: &[Value]) -> Outcome {
    let length = natural(v[0], "length", NEGATIVE_LENGTH)? as usize;
    run.machine.heap.afford(length.saturating_mul(size_of::<Value>()))?;
    run.machine.heap.new_list(vec![Value::ZERO; length])
}

pub(super) fn extend_object(run: &mut Run, v: &[Value]) -> Outcome {
    let length = integer(v[1], "length")?;
    if i64::from(length) < run.machine.heap.array(v[0])?.len() as i64 {
        return Err("new length must not be smaller".into());
    }
    run.machine.heap.resize(v[0], length as usize).map(|()| v[0])
}

pub(super) fn shared_count(run: &mut Run, v: &[Value]) -> Outcome {
    let shared = run.machine.heap.as_array(v[0]).filter(|it| it.kind == Kind::Shared);
    Ok(shared.map(|_| 1.into()).ok_or("invalid value (not a shared array)")?)
}

pub(super) fn element_size(run: &mut Run, v: &[Value]) -> Outcome {
    Ok(run.machine.heap.as_array(v[0]).ok_or("invalid value (not an array)")?.element_size().into())
}

pub(super) fn set_length(run: &mut Run, v: &[Value]) -> Outcome {
    nothing(run.machine.heap.resize(v[0], natural(v[1], "length", NEGATIVE_LENGTH)? as usize))
}

pub(super) fn copy(run: &mut Run, v: &[Value]) -> Outcome {
    let start = natural(v[1], "dest_off", "negative dest_off")?;
    natural(v[3], "src_off", "negative src_off")?;
    let (count, heap) = (natural(v[4], "count", "negative count")?, &mut run.machine.heap);
    let (range, new) = (heap.array(v[0])?.range(start, count)?, copy_of_part(heap, &v[2..])?);
    nothing(heap.splice(v[0], range, new))
}

pub(super) fn fill(run: &mut Run, v: &[Value]) -> Outcome {
    let (_, range) = super::part(&run.machine.heap, &v[..v.len() - 1])?;
    nothing(run.machine.heap.fill(v[0], range, v[v.len() - 1]))
}

pub(super) fn extract(run: &mut Run, v: &[Value]) -> Outcome {
    let (start, count) = (natural(v[1], "off", "negative off")?, natural(v[2], "count", "negative count")?);
    let array = run.machine.heap.array(v[0])?;
    run.machine.heap.new_array(array.extract(array.range(start, count)?))
}

pub(super) fn insert(run: &mut Run, v: &[Value]) -> Outcome {
    let (start, heap) = (natural(v[1], "off", "negative off")?, &mut run.machine.heap);
    nothing(heap.splice(v[0], heap.array(v[0])?.range(start, 0)?, Array::of_values(Kind::Plain, vec![v[2]])))
}

pub(super) fn remove(run: &mut Run, v: &[Value]) -> Outcome {
    let (start, heap) = (natural(v[1], "off", "negative off")?, &mut run.machine.heap);
    let count = v.get(2).map_or(Ok(1), |&count| natural(count, "count", "negative count"))?;
    nothing(heap.splice(v[0], heap.array(v[0])?.range(start, count)?, Array::of_bytes(Kind::Plain, Vec::new())))
}

pub(super) fn append(run: &mut Run, v: &[Value]) -> Outcome {
    if v[2..].iter().any(|it| it.int() < 0) {
        return Err("negative offset or count".into());
    }
    let new = copy_of_part(&mut run.machine.heap, &v[1..])?;
    nothing(run.machine.heap.append(v[0], new))
}

/// `source` is an array, and perhaps an offset and a count.
pub(super) fn replace(heap: &mut Heap, array: Value, ends: [Value; 2], source: &[Value]) -> Outcome {
    let [start, end] = ends.map(Value::int);
    if start < 0 || end < 0 {
        return Err("negative start or end".into());
    } else if start > end {
        return Err("invalid range".into());
    } else if source[1..].iter().any(|it| it.int() < 0) {
        return Err("negative offset or length".into());
    }
    let (range, new) = (heap.array(array)?.range(start, end - start)?, copy_of_part(heap, source)?);
    nothing(heap.splice(array, range, new))
}
