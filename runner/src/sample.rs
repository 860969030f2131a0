//! The data that a script runs on, and how it is chosen.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use analysis::config::SampleSetting;
use analysis::diagnostics::{self, Severity};
use analysis::{Db, Location, config};
use serde::{Deserialize, Deserializer, de};
use tempfile::NamedTempFile;

use crate::error::invalid;
use crate::{Error, Result, SourceRange, disk, display, walk};

/// Scripts count bytes in signed 32-bit numbers.
const MAX_LENGTH: u64 = i32::MAX as u64;

#[derive(Debug, Clone)]
pub struct Sample {
    pub path: PathBuf,
    pub length: u64,
    /// What the settings say that a lone script gets with it.
    pub info: Option<i32>,
    /// A pipe can be read only once, and has no length until then, so it is copied.
    copy: Option<Arc<NamedTempFile>>,
}

impl Sample {
    pub fn open(path: &Path) -> Result<Self> {
        let unreadable = |error| disk::cannot("read", path, &error);
        if path.is_dir() {
            return Err(unreadable(io::ErrorKind::IsADirectory.into()));
        }
        let file = File::open(path).map_err(unreadable)?;
        let metadata = file.metadata().map_err(unreadable)?;
        if metadata.is_file() { Self::new(path, metadata.len(), None) } else { Self::copy_of(path, file) }
    }

    /// For an editor, where the settings may name the sample. They are not trusted to name a device or a pipe.
    pub fn open_ordinary(path: &Path) -> Result<Self> {
        disk::ordinary_length(path).map_err(|error| disk::cannot("read", path, &error))?;
        Self::open(path)
    }

    /// Takes all that `reader` gives, under the name `path`.
    pub fn copy_of(path: &Path, reader: impl Read) -> Result<Self> {
        let mut copy = NamedTempFile::new().map_err(Error::TemporaryFile)?;
        let length = io::copy(&mut reader.take(MAX_LENGTH + 1), &mut copy);
        Self::new(path, length.map_err(|error| disk::cannot("read", path, &error))?, Some(Arc::new(copy)))
    }

    fn new(path: &Path, length: u64, copy: Option<Arc<NamedTempFile>>) -> Result<Self> {
        if length > MAX_LENGTH {
            return Err(invalid!("`{}` has 2 GiB or more, which is beyond a script's numbers", display::path(path)));
        }
        Ok(Self { path: path.to_owned(), length, info: None, copy })
    }

    /// The same sample, cut after the first `portion` of it.
    pub(crate) fn first(&self, portion: Option<Portion>) -> Self {
        Self { length: portion.map_or(self.length, |portion| portion.of(self.length)), ..self.clone() }
    }

    /// The file may go on past [`Self::length`].
    pub(crate) fn reader(&self) -> Result<File> {
        let file = self.copy.as_deref().map_or_else(|| File::open(&self.path), NamedTempFile::reopen);
        file.map_err(|error| self.unreadable(&error))
    }

    pub(crate) fn bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.length as usize];
        self.reader()?.read_exact(&mut bytes).map_err(|error| self.unreadable(&error))?;
        Ok(bytes)
    }

    pub(crate) fn unreadable(&self, error: &io::Error) -> Error {
        disk::cannot("read", &self.path, error)
    }
}

/// The samples of one request.
#[derive(Debug, Clone, Default)]
pub struct Samples {
    pub list: Vec<Sample>,
    /// Whether several were asked for. A folder counts as several even if it holds one, so that the
    /// shape of a result does not depend on the folder.
    pub is_table: bool,
}

impl Samples {
    /// Opens the `named` files and the files in the named folders, or else those that the settings
    /// give the script. The result is empty if there are none.
    pub fn choose(
        db: &dyn Db,
        script: analysis::File,
        named: &[PathBuf],
        open: impl Fn(&Path) -> Result<Sample>,
    ) -> Result<Self> {
        let configured = config::of(db, script).samples(script.path(db));
        let paths = match named {
            [] => configured.iter().map(|setting| setting.path.clone()).collect(),
            named => named.to_vec(),
        };
        let mut samples = Self { list: Vec::new(), is_table: paths.len() > 1 };
        for path in paths {
            samples.is_table |= path.is_dir();
            for path in if path.is_dir() { files_in(&path)? } else { vec![path] } {
                samples.list.push(Sample { info: configured_info(configured, &path), ..open(&path)? });
            }
        }
        Ok(samples)
    }

    pub fn length(&self) -> u64 {
        self.list.iter().map(|sample| sample.length).sum()
    }

    /// Fails if there are none. The cause is often a mistake in the settings, which is then named.
    pub fn require(&self, db: &dyn Db, script: analysis::File) -> Result<()> {
        if !self.list.is_empty() {
            return Ok(());
        }
        let Some(file) = config::file_for(db, script) else { return Err(Error::NoSample) };
        let mistake = diagnostics::of(db, file).iter().find(|found| found.severity == Severity::Error);
        Err(mistake.map_or(Error::NoSample, |mistake| {
            let place = SourceRange::of(db, Location { file, range: mistake.range });
            invalid!("there is no sample, and the settings have a mistake at {place}: {}", mistake.message)
        }))
    }
}

fn configured_info(configured: &[SampleSetting], path: &Path) -> Option<i32> {
    let path = disk::absolute(path);
    configured.iter().rfind(|setting| path.starts_with(&setting.path))?.info
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = walk::files(folder).collect::<Result<Vec<_>, _>>().map_err(Error::Invalid)?;
    files.retain(|path| path.is_file());
    if files.is_empty() {
        return Err(invalid!("the folder `{}` has no samples in it", display::path(folder)));
    }
    Ok(files)
}

/// A part of some data, written `50000` or `10%`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Portion {
    Bytes(u64),
    Percent(f64),
}

impl Portion {
    /// How many bytes it is of `length`.
    pub(crate) fn of(self, length: u64) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.min(length),
            Self::Percent(percent) => (length as f64 * percent / 100.0) as u64,
        }
    }
}

impl fmt::Display for Portion {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bytes(bytes) => write!(f, "{bytes}"),
            Self::Percent(percent) => write!(f, "{percent}%"),
        }
    }
}

impl FromStr for Portion {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let portion = match text.trim().strip_suffix('%') {
            Some(number) => number.trim().parse().ok().filter(|it| (0.0..=100.0).contains(it)).map(Self::Percent),
            None => text.trim().parse().ok().map(Self::Bytes),
        };
        portion.ok_or("write a number of bytes, such as 50000, or a share up to 100%, such as 10%")
    }
}

/// In JSON, a number of bytes needs no quotes.
impl<'de> Deserialize<'de> for Portion {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = serde_json::Value::deserialize(deserializer)?;
        let text = written.as_str().map_or_else(|| written.to_string(), str::to_owned);
        text.parse().map_err(|hint| de::Error::custom(format_args!("for `first`, {hint}")))
    }
}

#[cfg(test)]
mod tests {
    use super::Portion;

    #[test]
    fn a_portion_is_bytes_or_a_share_and_never_more_than_all() {
        let of_999 = |text: &str| text.parse::<Portion>().ok().map(|portion| portion.of(999));
        assert_eq!(["10", "5000", "10%", "0.5%", "100%"].map(of_999), [10, 999, 99, 4, 999].map(Some));
        assert_eq!(["-1", "101%", "NaN%", "1k", ""].map(of_999), [None; 5]);
    }
}
