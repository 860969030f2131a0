//! The memory card, as scripts name its files.

use crate::Storage;

/// What one run may add to the card, so that a runaway loop fills neither memory nor a disk.
const CAPACITY: u64 = 256 << 20;
/// What a new file takes of that for each name in its path.
const CLUSTER: u64 = 8 << 10;
const MAX_PATH_LENGTH: usize = 255;

pub(super) struct Card {
    storage: Box<dyn Storage>,
    room: u64,
}

/// `None` for a path that would leave the card, or that no card could hold.
fn path(written: &[u8]) -> Option<Vec<String>> {
    let mut names = Vec::new();
    for name in String::from_utf8_lossy(written).split(['/', '\\']) {
        match name {
            "" | "." => {}
            ".." => _ = names.pop()?,
            _ if name.contains(|it: char| it.is_control() || ":*?\"<>|".contains(it)) => return None,
            _ => names.push(name.to_owned()),
        }
    }
    (written.len() <= MAX_PATH_LENGTH).then_some(names)
}

impl Card {
    pub(super) fn new(storage: Box<dyn Storage>) -> Self {
        Self { storage, room: CAPACITY }
    }

    pub(super) fn size(&self, name: &[u8]) -> Option<u64> {
        self.storage.size(&path(name)?)
    }

    pub(super) fn read(&self, name: &[u8], offset: i32, length: usize) -> Option<Vec<u8>> {
        self.storage.read(&path(name)?, offset.try_into().ok()?, length)
    }

    /// A negative offset appends. Gives the offset that was used, or why nothing was written.
    pub(super) fn write(&mut self, name: &[u8], offset: i32, bytes: &[u8]) -> Result<u64, &'static str> {
        let path = path(name).ok_or("that is no path on the card")?;
        let size = self.storage.size(&path);
        let offset = u64::try_from(offset).unwrap_or(size.unwrap_or(0));
        let entry = if size.is_none() { CLUSTER * path.len() as u64 } else { 0 };
        let growth = entry + (offset + bytes.len() as u64).saturating_sub(size.unwrap_or(0));
        let room = self.room.checked_sub(growth).ok_or("the card is full")?;
        if !self.storage.write(&path, offset, bytes) {
            return Err("the file cannot be written");
        }
        self.room = room;
        Ok(offset)
    }

    pub(super) fn delete(&mut self, name: &[u8]) -> bool {
        let Some((size, path)) = self.size(name).zip(path(name)) else { return false };
        let is_deleted = self.storage.delete(&path);
        self.room += if is_deleted { size + CLUSTER } else { 0 };
        is_deleted
    }

    pub(super) fn folder_after(&self, root: &[u8], last: &[u8]) -> Option<String> {
        self.storage.folders(&path(root)?).into_iter().find(|name| name.as_bytes() > last)
    }
}
