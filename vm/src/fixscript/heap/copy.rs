//! `clone` and `clone_deep`.

use rustc_hash::FxHashMap;

use super::{Array, Cells, Heap, Kind, Object};
use crate::fixscript::value::{Outcome, Value};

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
        let root = self.copy(value)?;
        let mut copies = FxHashMap::from_iter([(value, root)]);
        let mut pending = Vec::from_iter((root != value).then_some(root));
        while let Some(container) = pending.pop() {
            let mut object = std::mem::replace(&mut self.objects[container.slot()], Object::Free);
            let mut replace = |element: &mut Value| {
                if let Some(&known) = copies.get(element) {
                    *element = known;
                } else if element.is_reference() {
                    let copy = self.copy(*element)?;
                    pending.extend((copy != *element).then_some(copy));
                    copies.insert(std::mem::replace(element, copy), copy);
                }
                Outcome::Ok(())
            };
            let replaced = match &mut object {
                Object::Array(Array { cells: Cells::Values(values), .. }) => values.iter_mut().try_for_each(replace),
                Object::Hash(hash) => {
                    hash.iter_mut().try_for_each(|it| replace(&mut it.key).and(replace(&mut it.value)))
                }
                _ => Ok(()),
            };
            self.objects[container.slot()] = object;
            replaced?;
        }
        Ok(root)
    }
}
