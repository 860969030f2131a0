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
