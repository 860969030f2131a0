//! A real folder as a program's storage. Nothing outside it can be reached.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Component, Path, PathBuf};

use vm::{OverlayStorage, Storage};

pub(super) fn open(root: &Path) -> Box<dyn Storage> {
    Box::new(Folder(root.to_owned()))
}

/// The program can change its files, but the folder stays as it is.
pub(super) fn open_unchanging(root: &Path) -> Box<dyn Storage> {
    Box::new(OverlayStorage::new(open(root)))
}

struct Folder(PathBuf);

impl Folder {
    /// `None` for a path through a link, which could lead anywhere, or to a device or a pipe.
    fn locate(&self, names: &[String]) -> Option<PathBuf> {
        names.iter().try_fold(self.0.clone(), |folder, name| {
            let is_plain = Path::new(name).components().eq([Component::Normal(name.as_ref())]);
            let path = folder.join(name);
            let is_ordinary = fs::symlink_metadata(&path).map_or(true, |it| it.is_file() || it.is_dir());
            (is_plain && is_ordinary).then_some(path)
        })
    }
}

fn write_at(path: &Path, offset: u64, bytes: &[u8]) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut file = File::options().write(true).create(true).truncate(false).open(path)?;
    file.seek(SeekFrom::Start(offset))?;
    file.write_all(bytes)
}

impl Storage for Folder {
    fn size(&self, path: &[String]) -> Option<u64> {
        fs::metadata(self.locate(path)?).ok().filter(fs::Metadata::is_file).map(|it| it.len())
    }

    fn read(&self, path: &[String], offset: u64, length: usize) -> Option<Vec<u8>> {
        let (mut file, mut bytes) = (File::open(self.locate(path)?).ok()?, Vec::new());
        file.seek(SeekFrom::Start(offset)).ok()?;
        file.take(length as u64).read_to_end(&mut bytes).ok()?;
        Some(bytes)
    }

    fn write(&mut self, path: &[String], offset: u64, bytes: &[u8]) -> bool {
        !path.is_empty() && self.locate(path).is_some_and(|path| write_at(&path, offset, bytes).is_ok())
    }

    fn delete(&mut self, path: &[String]) -> bool {
        !path.is_empty() && self.locate(path).is_some_and(|path| fs::remove_file(path).is_ok())
    }

    fn folders(&self, path: &[String]) -> Vec<String> {
        let entries = self.locate(path).and_then(|path| fs::read_dir(path).ok()).into_iter().flatten().flatten();
        let folders = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        let mut names = Vec::from_iter(folders.filter_map(|entry| entry.file_name().into_string().ok()));
        names.sort();
        names
    }
}
