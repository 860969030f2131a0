//! Files that a program may read and write.

use std::collections::{BTreeMap, BTreeSet};

/// A path is a list of plain names: none is empty, `.` or `..`, or holds a separator. `None` and
/// `false` say that an operation failed.
pub trait Storage {
    fn size(&self, path: &[String]) -> Option<u64>;

    /// Reads at most `length` bytes.
    fn read(&self, path: &[String], offset: u64, length: usize) -> Option<Vec<u8>>;

    /// Creates the file and its folders if need be. A gap before `offset` is filled with zeros.
    fn write(&mut self, path: &[String], offset: u64, bytes: &[u8]) -> bool;

    fn delete(&mut self, path: &[String]) -> bool;

    /// The names of the folders in one, sorted.
    fn folders(&self, path: &[String]) -> Vec<String>;
}

#[derive(Debug, Default)]
pub struct MemoryStorage {
    files: BTreeMap<Vec<String>, Vec<u8>>,
    folders: BTreeSet<Vec<String>>,
}

impl Storage for MemoryStorage {
    fn size(&self, path: &[String]) -> Option<u64> {
        self.files.get(path).map(|file| file.len() as u64)
    }

    fn read(&self, path: &[String], offset: u64, length: usize) -> Option<Vec<u8>> {
        let rest = self.files.get(path)?.get(usize::try_from(offset).ok()?..).unwrap_or_default();
        Some(rest[..length.min(rest.len())].to_vec())
    }

    fn write(&mut self, path: &[String], offset: u64, bytes: &[u8]) -> bool {
        let above = || (1..path.len()).map(|depth| &path[..depth]);
        if path.is_empty() || self.folders.contains(path) || above().any(|folder| self.files.contains_key(folder)) {
            return false;
        }
        self.folders.extend(above().map(<[String]>::to_vec));
        let (file, start) = (self.files.entry(path.to_vec()).or_default(), offset as usize);
        file.resize(file.len().max(start + bytes.len()), 0);
        file[start..][..bytes.len()].copy_from_slice(bytes);
        true
    }

    fn delete(&mut self, path: &[String]) -> bool {
        self.files.remove(path).is_some()
    }

    fn folders(&self, path: &[String]) -> Vec<String> {
        let split = self.folders.iter().filter_map(|folder| folder.split_last());
        split.filter(|(_, parent)| *parent == path).map(|(name, _)| name.clone()).collect()
    }
}

/// Reads from another storage, and keeps all changes to itself. A debugger replays runs, so each must find the same files.
pub struct OverlayStorage {
    base: Box<dyn Storage>,
    changed: MemoryStorage,
    /// The files whose version in `base` no longer counts.
    hidden: BTreeSet<Vec<String>>,
}

impl OverlayStorage {
    pub fn new(base: Box<dyn Storage>) -> Self {
        Self { base, changed: MemoryStorage::default(), hidden: BTreeSet::new() }
    }

    fn holder(&self, path: &[String]) -> &dyn Storage {
        if self.hidden.contains(path) { &self.changed } else { &*self.base }
    }
}

impl Storage for OverlayStorage {
    fn size(&self, path: &[String]) -> Option<u64> {
        self.holder(path).size(path)
    }

    fn read(&self, path: &[String], offset: u64, length: usize) -> Option<Vec<u8>> {
        self.holder(path).read(path, offset, length)
    }

    fn write(&mut self, path: &[String], offset: u64, bytes: &[u8]) -> bool {
        if self.hidden.insert(path.to_vec())
            && let Some(old) = self.base.read(path, 0, usize::MAX)
        {
            self.changed.write(path, 0, &old);
        }
        self.changed.write(path, offset, bytes)
    }

    fn delete(&mut self, path: &[String]) -> bool {
        let has_existed = self.size(path).is_some();
        self.hidden.insert(path.to_vec());
        self.changed.delete(path);
        has_existed
    }

    fn folders(&self, path: &[String]) -> Vec<String> {
        BTreeSet::from_iter(self.base.folders(path).into_iter().chain(self.changed.folders(path))).into_iter().collect()
    }
}
