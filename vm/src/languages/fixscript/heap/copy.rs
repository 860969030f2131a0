//! `clone` and `clone_deep`.

use rustc_hash::FxHashMap;

use super::{Array, Cells, Heap, Kind, Object, Weak};
use crate::languages::fixscript::value::{Outcome, Value};

impl Heap {
    /// What cannot be changed, or is meant to be shared, is its own copy.
    pub(crate) fn copy(&mut self, value: Value) -> Outcome {
        self.afford(self.object(value).footprint())?;
        match self.object(value) {
            Object::Array(array) if matches!(array.kind, Kind::Plain | Kind::Text) => self.new_array(array.duplicate()),
            Object::Hash(hash) => {
                let hash = hash.clone();
                self.work(hash.len())?;
                self.add(Object::Hash(hash))
            }
            _ => Ok(value),
        }
    }

    /// Keeps sharing and cycles. A copied key has the content of the old one, and so its hash code.
    pub(crate) fn copy_deeply(&mut self, value: Value) -> Outcome {
        let mut copier = Copier { heap: self, copies: FxHashMap::default(), pending: Vec::new() };
        let root = copier.copy_of(value)?;
        while let Some(container) = copier.pending.pop() {
            copier.copy_elements(container)?;
        }
        Ok(root)
    }
}

struct Copier<'a> {
    heap: &'a mut Heap,
    copies: FxHashMap<Value, Value>,
    /// The copies that still hold the elements of their originals.
    pending: Vec<Value>,
}

impl Copier<'_> {
    fn copy_of(&mut self, value: Value) -> Outcome {
        let copy = match (self.heap.object(value), self.copies.get(&value)) {
            (_, Some(&known)) => return Ok(known),
            (Object::Free, _) => return Ok(value),
            // It leads to no other weak reference, so this goes one level deep.
            (Object::Weak(weak, code), _) => {
                let (Weak { target, container, key }, code) = (**weak, *code);
                let [container, key] = [container, key].map(|it| it.map(|it| self.copy_of(it)).transpose());
                let weak = Weak { target: self.copy_of(target)?, container: container?, key: key? };
                self.heap.add_weak(weak, code)?
            }
            _ => self.heap.copy(value).inspect(|&copy| self.pending.extend((copy != value).then_some(copy)))?,
        };
        self.copies.insert(value, copy);
        Ok(copy)
    }

    fn copy_elements(&mut self, container: Value) -> Outcome<()> {
        let mut object = std::mem::replace(&mut self.heap.objects[container.slot()], Object::Free);
        let mut replace = |element: &mut Value| self.copy_of(*element).map(|copy| *element = copy);
        let replaced = match &mut object {
            Object::Array(Array { cells: Cells::Values(values), .. }) => values.iter_mut().try_for_each(replace),
            Object::Hash(hash) => hash.iter_mut().try_for_each(|it| replace(&mut it.key).and(replace(&mut it.value))),
            _ => Ok(()),
        };
        self.heap.objects[container.slot()] = object;
        replaced
    }
}
