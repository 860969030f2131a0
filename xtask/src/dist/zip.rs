//! Zip files, which Windows' archive, the wheel and the extension all are.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

/// Packs what is in `folder`. The files get no times, so the same files give the same bytes.
pub(super) fn pack(folder: &Path, to: &Path) -> Result<()> {
    let mut writer = ZipWriter::new(File::create(to)?);
    for name in names_in(folder)? {
        let is_program = matches!(name.rsplit('/').next(), Some("fxlab" | "fxlab.exe"));
        let options = SimpleFileOptions::DEFAULT.unix_permissions(if is_program { 0o755 } else { 0o644 });
        writer.start_file(&name, options)?;
        writer.write_all(&fs::read(folder.join(name))?)?;
    }
    writer.finish()?;
    Ok(())
}

pub(super) fn unpack(file: &Path, folder: &Path) -> Result<()> {
    Ok(ZipArchive::new(File::open(file)?)?.extract(folder)?)
}

/// Gives the files at any depth in `folder`, sorted, as a zip file names them.
pub(super) fn names_in(folder: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.path().is_dir() {
            names.extend(names_in(&entry.path())?.iter().map(|inner| format!("{name}/{inner}")));
        } else {
            names.push(name);
        }
    }
    names.sort();
    Ok(names)
}
