//! Hash tables that keep the order of insertion. Keys compare by content, so the heap finds them.

use hashbrown::HashTable;

use super::compare::Comparer;
use super::{Heap, Object};
use crate::languages::fixscript::value::{Outcome, Value, message};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) key: Value,
    pub(crate) value: Value,
    /// The hash code of the key as it was when it was added.
    pub(super) code: u64,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Hash {
    /// A removed entry leaves a gap, until there are many.
    entries: Vec<Option<Entry>>,
    /// There are only gaps before this.
    first: usize,
    positions: HashTable<u32>,
}

impl Hash {
    pub(crate) fn len(&self) -> usize {
        self.positions.len()
    }

    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.entries[self.first..].iter().flatten()
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Entry> {
        self.entries.iter_mut().flatten()
    }

    pub(super) fn footprint(&self) -> usize {
        size_of::<Self>() + self.entries.capacity() * (size_of::<Option<Entry>>() + 2 * size_of::<u32>())
    }

    /// The entries whose keys have this code, with their positions.
    pub(super) fn candidates(&self, code: u64) -> impl Iterator<Item = (usize, &Entry)> {
        let entry = |&position: &u32| Some((position as usize, self.entries[position as usize].as_ref()?));
        self.positions.iter_hash(code).filter_map(entry).filter(move |(_, entry)| entry.code == code)
    }

    fn push(&mut self, entry: Entry) {
        let Self { entries, positions, .. } = self;
        positions.insert_unique(entry.code, entries.len() as u32, |&at| entries[at as usize].map_or(0, |it| it.code));
        entries.push(Some(entry));
    }

    fn remove(&mut self, position: usize) -> Option<Value> {
        let entry = self.entries[position].take()?;
        self.positions.find_entry(entry.code, |&it| it as usize == position).ok()?.remove();
        self.first += self.entries[self.first..].iter().take_while(|it| it.is_none()).count();
        if self.entries.len() > 2 * self.len() + 8 {
            self.close_gaps();
        }
        Some(entry.value)
    }

    fn close_gaps(&mut self) {
        let old = std::mem::take(self);
        old.iter().for_each(|&entry| self.push(entry));
    }
}

impl Heap {
    pub(crate) fn hash(&self, value: Value) -> Option<&Hash> {
        match self.objects.get(value.slot()) {
            Some(Object::Hash(hash)) => Some(hash),
            _ => None,
        }
    }

    fn edit_hash<T>(&mut self, value: Value, edit: impl FnOnce(&mut Hash) -> T) -> Outcome<T> {
        let Some(Object::Hash(hash)) = self.objects.get_mut(value.slot()) else {
            return Err(message::NOT_A_HASH.into());
        };
        let before = hash.footprint();
        let result = edit(hash);
        self.bytes = (self.bytes + hash.footprint()).saturating_sub(before);
        Ok(result)
    }

    pub(crate) fn new_hash(&mut self) -> Outcome {
        self.add(Object::Hash(Box::default()))
    }

    /// The key's code, and its position and value if it is there.
    fn find(&mut self, hash: Value, key: Value) -> Outcome<(u64, Option<(usize, Value)>)> {
        let Some(Object::Hash(hash)) = self.objects.get(hash.slot()) else { return Err(message::NOT_A_HASH.into()) };
        let mut comparer = Comparer { objects: &self.objects, meter: &mut self.meter };
        let code = comparer.code(key, 0)?;
        Ok((code, comparer.find(hash, key, code, 0)?))
    }

    pub(crate) fn entry(&mut self, hash: Value, key: Value) -> Outcome<Option<Value>> {
        Ok(self.find(hash, key)?.1.map(|found| found.1))
    }

    /// Says whether the key is new.
    pub(crate) fn set_entry(&mut self, hash: Value, key: Value, value: Value) -> Outcome<bool> {
        let (code, found) = self.find(hash, key)?;
        self.afford(0)?;
        self.edit_hash(hash, |hash| match found.and_then(|(position, _)| hash.entries[position].as_mut()) {
            Some(entry) => entry.value = value,
            None => hash.push(Entry { key, value, code }),
        })?;
        Ok(found.is_none())
    }

    pub(crate) fn remove_entry(&mut self, hash: Value, key: Value) -> Outcome<Option<Value>> {
        let (_, found) = self.find(hash, key)?;
        self.edit_hash(hash, |hash| hash.remove(found?.0))
    }

    pub(crate) fn clear_hash(&mut self, hash: Value) -> Outcome<()> {
        self.edit_hash(hash, |hash| *hash = Hash::default())
    }

    pub(crate) fn nth_entry(&mut self, value: Value, n: usize) -> Outcome<Option<Entry>> {
        let Some(hash) = self.hash(value).filter(|hash| n < hash.len()) else { return Ok(None) };
        if n > 0 && hash.entries.len() - hash.first > hash.len() {
            self.work(hash.entries.len())?;
            self.edit_hash(value, Hash::close_gaps)?;
        }
        Ok(self.hash(value).and_then(|hash| hash.entries[hash.first + n]))
    }
}
