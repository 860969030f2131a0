//! The serialization format. Each value has one form, and reading accepts no other.

use rustc_hash::FxHashMap;

use super::heap::{Array, Heap, Kind, Object, element_size};
use super::value::{Outcome, Value};

const ZERO: u8 = 0;
/// This tag and the next two are for integers of 1, 2 and 4 bytes. So it is with arrays and strings.
const INTEGER: u8 = 1;
const FLOAT: u8 = 4;
const FLOAT_ZERO: u8 = 5;
const REFERENCE: u8 = 6;
const SHORT_REFERENCE: u8 = 7;
const ARRAY: u8 = 8;
const INTEGER_ARRAY: u8 = 9;
const STRING: u8 = 12;
const HASH: u8 = 15;
/// A length below this is in the tag's byte. From here on that says how many bytes the length has.
const LONG: u8 = 13;

pub(super) const BAD_FORMAT: &str = "bad format";
const UNSERIALIZABLE: &str = "unserializable reference occurred";

/// 0, 1 or 2, for 1, 2 or 4 bytes.
fn rank(bits: u32) -> u8 {
    element_size(bits).ilog2() as u8
}

fn put(out: &mut Vec<u8>, bits: u32, rank: u8) {
    out.extend(&bits.to_le_bytes()[..1 << rank]);
}

fn put_tagged(out: &mut Vec<u8>, tag: u8, bits: u32, rank: u8) {
    out.push(tag);
    put(out, bits, rank);
}

fn put_length(out: &mut Vec<u8>, tag: u8, length: usize) {
    match length as u32 {
        short if short < LONG.into() => out.push(tag | (short as u8) << 4),
        long => put_tagged(out, tag | (LONG + rank(long)) << 4, long, rank(long)),
    }
}

/// The bits of a float, with a NaN made quiet and rid of its payload.
fn float_bits(value: Value) -> u32 {
    if value.float().is_nan() { value.bits() & 1 << 31 | 0x7fc0_0000 } else { value.bits() }
}

pub(super) fn write(heap: &Heap, root: Value) -> Outcome<Vec<u8>> {
    let (mut out, mut numbers, mut pending) = (Vec::new(), FxHashMap::<Value, u32>::default(), vec![root]);
    while let Some(value) = pending.pop() {
        match (heap.object(value), numbers.get(&value)) {
            _ if !value.is_true() => out.push(if value.is_int() { ZERO } else { FLOAT_ZERO }),
            _ if value.is_int() => put_tagged(&mut out, INTEGER + rank(value.bits()), value.bits(), rank(value.bits())),
            _ if value.is_float() => put_tagged(&mut out, FLOAT, float_bits(value), 2),
            (_, Some(&number @ ..=0xffff)) => put_tagged(&mut out, SHORT_REFERENCE, number, 1),
            (_, Some(&number)) => put_tagged(&mut out, REFERENCE, number, 2),
            (Object::Array(array), None) if array.iter().all(Value::is_int) => {
                let rank = rank(array.iter().fold(0, |all, it| all | it.bits()));
                put_length(&mut out, if array.is_text() { STRING } else { INTEGER_ARRAY } + rank, array.len());
                array.iter().for_each(|element| put(&mut out, element.bits(), rank));
            }
            (Object::Array(array), None) if !array.is_text() => {
                put_length(&mut out, ARRAY, array.len());
                pending.extend(array.iter().rev());
            }
            (Object::Hash(hash), None) => {
                put_length(&mut out, HASH, hash.len());
                pending.extend(hash.iter().rev().flat_map(|entry| [entry.value, entry.key]));
            }
            _ => return Err(UNSERIALIZABLE.into()),
        }
        if value.is_reference() {
            let next = numbers.len() as u32;
            numbers.entry(value).or_insert(next);
        }
    }
    Ok(out)
}

/// Reads one value, and leaves `bytes` at what follows it.
pub(super) fn read(heap: &mut Heap, bytes: &mut &[u8]) -> Outcome {
    let (mut reader, mut open) = (Reader { heap, bytes, numbered: Vec::new() }, Vec::<Open>::new());
    loop {
        let (mut value, lacks) = reader.value()?;
        if lacks > 0 {
            open.push(Open { container: value, lacks, key: None });
            continue;
        }
        loop {
            let Some(parent) = open.last_mut() else { return Ok(value) };
            parent.take(reader.heap, value)?;
            let Some(finished) = open.pop_if(|it| it.lacks == 0) else { break };
            value = finished.container;
        }
    }
}

/// A container that is being filled.
struct Open {
    container: Value,
    lacks: usize,
    key: Option<Value>,
}

impl Open {
    fn take(&mut self, heap: &mut Heap, value: Value) -> Outcome<()> {
        self.lacks -= 1;
        if heap.hash(self.container).is_none() {
            heap.push(self.container, value)?;
            return require(self.lacks > 0 || !heap.array(self.container)?.iter().all(Value::is_int));
        }
        match self.key.take() {
            Some(key) => require(heap.set_entry(self.container, key, value)?),
            None => Ok(_ = self.key.insert(value)),
        }
    }
}

fn require(condition: bool) -> Outcome<()> {
    if condition { Ok(()) } else { Err(BAD_FORMAT.into()) }
}

struct Reader<'a, 'b> {
    heap: &'a mut Heap,
    bytes: &'a mut &'b [u8],
    numbered: Vec<Value>,
}

impl Reader<'_, '_> {
    fn bits(&mut self, rank: u8) -> Outcome<u32> {
        let bytes = self.bytes.split_off(..1 << rank).ok_or(BAD_FORMAT)?;
        Ok(bytes.iter().rfold(0, |bits, &byte| bits << 8 | u32::from(byte)))
    }

    /// Bits that must need this rank, and be no less than `least`.
    fn shortest(&mut self, wanted: u8, least: u32) -> Outcome<u32> {
        let bits = self.bits(wanted)?;
        require(rank(bits) == wanted && bits >= least).map(|()| bits)
    }

    /// Reads a value, and tells how many more values are yet to go into it.
    fn value(&mut self) -> Outcome<(Value, usize)> {
        let head = self.bits(0)? as u8;
        let (tag, length) = (head & 15, head >> 4);
        if tag < ARRAY {
            require(length == 0)?;
            return Ok((self.scalar(tag)?, 0));
        }
        let length = if length < LONG { length.into() } else { self.shortest(length - LONG, LONG.into())? as usize };
        require(length <= self.bytes.len() && (tag, length) != (ARRAY, 0))?;
        let (container, lacks) = match tag {
            ARRAY => (self.heap.new_list(Vec::new())?, length),
            HASH => (self.heap.new_hash()?, 2 * length),
            STRING.. => (self.integers(Kind::Text, tag - STRING, length)?, 0),
            _ => (self.integers(Kind::Plain, tag - INTEGER_ARRAY, length)?, 0),
        };
        self.numbered.push(container);
        Ok((container, lacks))
    }

    fn scalar(&mut self, tag: u8) -> Outcome {
        let number = match tag {
            ZERO | FLOAT_ZERO => return Ok(Value::new(0, tag == FLOAT_ZERO)),
            FLOAT => {
                let value = Value::new(self.bits(2)?, true);
                require(value.is_true() && !value.float().is_subnormal() && float_bits(value) == value.bits())?;
                return Ok(value);
            }
            REFERENCE => self.shortest(2, 0)?,
            SHORT_REFERENCE => self.bits(1)?,
            _ => return Ok(Value::new(self.shortest(tag - INTEGER, 1)?, false)),
        };
        Ok(*self.numbered.get(number as usize).ok_or(BAD_FORMAT)?)
    }

    fn integers(&mut self, kind: Kind, rank: u8, length: usize) -> Outcome {
        let array = match rank {
            0 => Array::of_bytes(kind, self.bytes.split_off(..length).ok_or(BAD_FORMAT)?.to_vec()),
            _ => Array::of_values(
                kind,
                (0..length).map(|_| Ok(Value::new(self.bits(rank)?, false))).collect::<Outcome<_>>()?,
            ),
        };
        require(array.element_size() == 1 << rank)?;
        self.heap.new_array(array)
    }
}
