//! Mark and sweep, and the weak references that it clears. Objects never move.

use super::{Cells, Heap, Kind, Object};
use crate::languages::fixscript::value::{FIRST_FUNCTION, Outcome, Value, message};

/// Between two collections the heap may double, and may always grow by this.
const MIN_GROWTH: usize = 2 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Weak {
    /// 0 once it is gone.
    pub(crate) target: Value,
    /// An array that is then added to, or a hash that is then removed from.
    pub(crate) container: Option<Value>,
    /// What is added or removed, if that is not the weak reference itself.
    pub(crate) key: Option<Value>,
}

impl Heap {
    pub(crate) fn new_weak(&mut self, weak: Weak) -> Outcome {
        let is_weak = |value| matches!(self.object(value), Object::Weak(..));
        let is_container = |value| matches!(self.object(value), Object::Array(_) | Object::Hash(_));
        match weak.container.and_then(|it| self.as_array(it)).map(|it| it.kind) {
            _ if is_weak(weak.target) || weak.key.is_some_and(is_weak) => return Err("nested weak reference".into()),
            _ if !is_container(weak.target) || !weak.container.is_none_or(is_container) => {
                return Err(message::NOT_AN_ARRAY.into());
            }
            Some(Kind::Constant) => return Err(message::CONSTANT.into()),
            Some(Kind::Shared) => return Err(message::SHARED.into()),
            _ => {}
        }
        self.add_weak(weak, weak.target.bits() ^ weak.key.map_or(0, |key| key.bits().rotate_left(16)))
    }

    pub(super) fn add_weak(&mut self, weak: Weak, code: u32) -> Outcome {
        if let Some(&known) = self.weak.get(&weak) {
            return Ok(known);
        }
        let reference = self.add(Object::Weak(weak.into(), code))?;
        self.weak.extend(weak.target.is_true().then_some((weak, reference)));
        Ok(reference)
    }

    #[inline(always)]
    pub(crate) fn wants_collection(&self) -> bool {
        self.bytes >= self.threshold
    }

    /// Says whether a container has been changed, which may have made more garbage.
    pub(crate) fn collect(&mut self, roots: impl Iterator<Item = Value>) -> Outcome<bool> {
        let marks = self.mark(roots);
        self.sweep(&marks);
        self.constants.retain(|(_, text)| marks[text.slot()]);
        self.weak.retain(|_, reference| marks[reference.slot()]);
        let mut cleared = Vec::from_iter(self.weak.extract_if(|weak, _| !marks[weak.target.slot()]));
        cleared.sort();
        for (_, reference) in &cleared {
            if let Object::Weak(weak, _) = &mut self.objects[reference.slot()] {
                **weak = Weak { target: Value::ZERO, container: None, key: None };
            }
        }
        // Garbage must use up neither the memory nor the references.
        let slots = FIRST_FUNCTION as usize - self.objects.len() + self.free.len();
        let room = usize::try_from(self.room()).unwrap_or(usize::MAX).min(slots * size_of::<Object>());
        self.threshold = self.bytes + self.bytes.max(MIN_GROWTH).min((room / 2).max(self.bytes / 16));
        cleared.iter().try_for_each(|&(weak, reference)| self.notify(weak, reference))?;
        self.work(self.objects.len())?;
        Ok(cleared.iter().any(|(weak, _)| weak.container.is_some()))
    }

    fn notify(&mut self, weak: Weak, reference: Value) -> Outcome<()> {
        let key = weak.key.unwrap_or(reference);
        match weak.container {
            Some(hash) if self.hash(hash).is_some() => self.remove_entry(hash, key).map(drop),
            Some(array) => self.push(array, key),
            None => Ok(()),
        }
    }

    fn mark(&self, roots: impl Iterator<Item = Value>) -> Vec<bool> {
        let (mut marks, mut pending) = (vec![false; self.objects.len()], Vec::new());
        let mut reach = |pending: &mut Vec<usize>, value: Value| {
            if marks.get_mut(value.slot()).is_some_and(|mark| !std::mem::replace(mark, true)) {
                pending.push(value.slot());
            }
        };
        roots.for_each(|root| reach(&mut pending, root));
        while let Some(slot) = pending.pop() {
            let reach = |value| reach(&mut pending, value);
            match &self.objects[slot] {
                Object::Array(array) => match &array.cells {
                    Cells::Values(values) => values.iter().copied().for_each(reach),
                    Cells::Bytes(_) => {}
                },
                Object::Hash(hash) => hash.iter().flat_map(|entry| [entry.key, entry.value]).for_each(reach),
                Object::Weak(weak, _) => weak.container.into_iter().chain(weak.key).for_each(reach),
                Object::Free => {}
            }
        }
        marks
    }

    fn sweep(&mut self, marks: &[bool]) {
        self.free.clear();
        self.bytes = 0;
        // Backwards, so that the lowest slots are used first.
        for (slot, object) in self.objects.iter_mut().enumerate().skip(1).rev() {
            if marks[slot] && !matches!(object, Object::Free) {
                self.bytes += object.footprint();
            } else {
                *object = Object::Free;
                self.free.push(slot as u32);
            }
        }
    }
}
