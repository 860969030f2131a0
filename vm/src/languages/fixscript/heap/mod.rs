//! The objects of a machine, and the limits on its memory and its steps.
//!
//! Nothing here collects on its own. The interpreter does so between two instructions, so an
//! operation can hold values that no script can reach yet.

mod array;
mod collector;
mod compare;
mod copy;
mod hash;

use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxHashMap;

pub(super) use self::array::{Array, Cells, Kind, element_size};
pub(super) use self::collector::Weak;
use self::compare::Comparer;
pub(super) use self::hash::Hash;
use super::value::{FIRST_FUNCTION, Outcome, Value, message};
use crate::meter::Meter;
use crate::{Cause, Limit, Limits, Options};

/// Going through so many elements counts as one step.
const ELEMENTS_PER_STEP: usize = 16;
const MAX_ARRAY_LENGTH: usize = i32::MAX as usize;

#[derive(Debug, Clone)]
pub(super) enum Object {
    Free,
    Array(Array),
    Hash(Box<Hash>),
    /// Holds its own hash code too, which a copy inherits.
    Weak(Box<Weak>, u32),
}

impl Object {
    fn footprint(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Array(array) => array.footprint(),
                Self::Hash(hash) => hash.footprint(),
                Self::Weak(..) => 3 * size_of::<Weak>(),
                Self::Free => 0,
            }
    }
}

#[derive(Clone)]
pub(super) struct Heap {
    objects: Vec<Object>,
    free: Vec<u32>,
    /// Each constant string, by its hash code.
    constants: HashTable<(u64, Value)>,
    /// Each weak reference whose target is alive.
    weak: FxHashMap<Weak, Value>,
    bytes: usize,
    /// When `bytes` gets there, it is time to collect.
    threshold: usize,
    limits: Limits,
    /// The one of them that counts its memory.
    memory: Limit,
    pub(super) meter: Meter,
}

fn spend(meter: &mut Meter, elements: usize) -> Outcome<()> {
    Ok(meter.spend(1 + (elements / ELEMENTS_PER_STEP) as u32)?)
}

impl Heap {
    pub(super) fn new() -> Self {
        let (free, constants, weak, options) = <(_, _, _, Options)>::default();
        let (limits, meter) = (options.limits, Meter::new(Limit::ProgramSteps, &options));
        Self {
            objects: vec![Object::Free],
            free,
            constants,
            weak,
            bytes: 0,
            threshold: 0,
            limits,
            memory: Limit::MemoryMib,
            meter,
        }
    }

    pub(super) fn allow(&mut self, steps: Limit, memory: Limit, options: &Options) {
        (self.meter, self.memory, self.limits) = (Meter::new(steps, options), memory, options.limits);
    }

    pub(super) fn work(&mut self, elements: usize) -> Outcome<()> {
        spend(&mut self.meter, elements)
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    fn room(&self) -> u64 {
        self.limits.bytes(self.memory).saturating_sub(self.bytes as u64)
    }

    /// To be asked before memory is taken.
    pub(super) fn afford(&self, bytes: usize) -> Outcome<()> {
        if (bytes as u64) < self.room() { Ok(()) } else { Err(Cause::past(self.memory, &self.limits).into()) }
    }

    fn add(&mut self, object: Object) -> Outcome {
        self.afford(object.footprint())?;
        self.bytes += object.footprint();
        if let Some(slot) = self.free.pop() {
            self.objects[slot as usize] = object;
            return Ok(Value::object(slot as usize));
        }
        if self.objects.len() == FIRST_FUNCTION as usize {
            return Err(Cause::error("the program holds more arrays and hashes than FixScript can refer to").into());
        }
        self.objects.push(object);
        Ok(Value::object(self.objects.len() - 1))
    }

    pub(super) fn object(&self, value: Value) -> &Object {
        self.objects.get(value.slot()).unwrap_or(&Object::Free)
    }

    #[inline(always)]
    pub(super) fn as_array(&self, value: Value) -> Option<&Array> {
        match self.objects.get(value.slot()) {
            Some(Object::Array(array)) => Some(array),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn as_array_mut(&mut self, value: Value) -> Option<&mut Array> {
        match self.objects.get_mut(value.slot()) {
            Some(Object::Array(array)) => Some(array),
            _ => None,
        }
    }

    pub(super) fn array(&self, value: Value) -> Outcome<&Array> {
        Ok(self.as_array(value).ok_or(message::NOT_AN_ARRAY)?)
    }

    pub(super) fn new_array(&mut self, array: Array) -> Outcome {
        self.work(array.len())?;
        self.add(Object::Array(array))
    }

    pub(super) fn new_list(&mut self, values: Vec<Value>) -> Outcome {
        self.new_array(Array::of_values(Kind::Plain, values))
    }

    pub(super) fn new_text(&mut self, text: impl Into<String>) -> Outcome {
        self.new_array(Array::of_text(Kind::Text, text.into()))
    }

    /// The one constant string with the content of `text`, which it takes over if there is none yet.
    pub(super) fn intern(&mut self, mut text: Array) -> Outcome {
        text.kind = Kind::Constant;
        let new = self.new_array(text)?;
        let mut comparer = Comparer { objects: &self.objects, meter: &mut self.meter };
        let code = comparer.code(new, 0)?;
        for &(_, old) in self.constants.iter_hash(code) {
            if comparer.equal(old, new, 0)? {
                return Ok(old);
            }
        }
        self.constants.insert_unique(code, (code, new), |&(code, _)| code);
        Ok(new)
    }

    pub(super) fn equal(&mut self, a: Value, b: Value) -> Outcome<bool> {
        Comparer { objects: &self.objects, meter: &mut self.meter }.equal(a, b, 0)
    }

    /// Makes sure that the array may get this length and has the layout for `widest`, and then changes it.
    fn edit(&mut self, value: Value, length: usize, widest: Value, edit: impl FnOnce(&mut Array)) -> Outcome<()> {
        let array = self.array(value)?;
        match array.kind {
            Kind::Constant => return Err(message::CONSTANT.into()),
            Kind::Shared if length != array.len() => return Err(message::SHARED.into()),
            _ if length > MAX_ARRAY_LENGTH => return Err(message::OUT_OF_MEMORY.into()),
            _ => {}
        }
        let (before, widens) = (array.footprint(), array.is_too_narrow_for(widest));
        let cell = if widens || matches!(array.cells, Cells::Values(_)) { size_of::<Value>() } else { 1 };
        self.afford(length.saturating_mul(cell).saturating_sub(before))?;
        let array = self.as_array_mut(value).ok_or(message::NOT_AN_ARRAY)?;
        if widens {
            array.widen();
        }
        edit(array);
        let after = array.footprint();
        self.bytes = (self.bytes + after).saturating_sub(before);
        Ok(())
    }

    pub(super) fn fill(&mut self, array: Value, range: Range<usize>, value: Value) -> Outcome<()> {
        self.work(range.len())?;
        let (value, length) = self.array(array).and_then(|it| Ok((it.admit(value)?, it.len())))?;
        self.edit(array, length, value, |it| it.fill(range, value))
    }

    pub(super) fn set(&mut self, array: Value, index: i32, value: Value) -> Outcome<()> {
        let target = self.array(array)?;
        let range = if target.kind == Kind::Constant { 0..0 } else { target.range(index, 1)? };
        self.fill(array, range, value)
    }

    pub(super) fn push(&mut self, array: Value, value: Value) -> Outcome<()> {
        let length = self.array(array)?.len();
        self.edit(array, length + 1, value, |elements| {
            elements.resize(length + 1);
            elements.fill(length..length + 1, value);
        })
    }

    pub(super) fn resize(&mut self, array: Value, length: usize) -> Outcome<()> {
        let old = self.array(array)?;
        if old.kind == Kind::Shared {
            return Err(message::SHARED.into());
        }
        self.work(length.saturating_sub(old.len()))?;
        self.edit(array, length, Value::ZERO, |it| it.resize(length))
    }

    /// Puts the elements of `new` in the place of a range, which must be there.
    pub(super) fn splice(&mut self, array: Value, range: Range<usize>, mut new: Array) -> Outcome<()> {
        let old = self.array(array)?;
        if let (Kind::Shared, Cells::Values(values)) = (old.kind, &mut new.cells) {
            values.iter_mut().try_for_each(|value| old.admit(*value).map(|admitted| *value = admitted))?;
        }
        let widest = match &new.cells {
            Cells::Bytes(_) => Value::ZERO,
            Cells::Values(values) => values.iter().copied().max().unwrap_or_default(),
        };
        let length = old.len() - range.len() + new.len();
        // Moving a tail is much quicker than visiting its elements.
        let moved = if length == old.len() { 0 } else { (old.len() - range.end) / ELEMENTS_PER_STEP };
        self.work(new.len() + moved)?;
        self.edit(array, length, widest, |it| it.splice(range, &new))
    }

    pub(super) fn append(&mut self, array: Value, new: Array) -> Outcome<()> {
        let end = self.array(array)?.len();
        self.splice(array, end..end, new)
    }
}
