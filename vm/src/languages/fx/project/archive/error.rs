//! Why an archive cannot be read.

use std::{fmt, io};

use crate::Fault;

#[derive(Debug)]
pub enum ArchiveError {
    /// It does not start with the signature.
    NotAnArchive,
    Damaged(Section, Damage),
    /// The model that decodes this section has stopped.
    Fault(Section, Box<Fault>),
    Io(io::Error),
}

impl From<io::Error> for ArchiveError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Header,
    FileList,
    Scripts,
    /// The model of the stream with this number.
    Model(usize),
    /// The payload of the stream with this number.
    Stream(usize),
    BlockTable,
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Header => f.write_str("the header"),
            Self::FileList => f.write_str("the file list"),
            Self::Scripts => f.write_str("the part with the project and its decoders"),
            Self::Model(number) => write!(f, "the model of stream {number}"),
            Self::Stream(number) => write!(f, "stream {number}"),
            Self::BlockTable => f.write_str("the block table"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Damage {
    /// The section needs more bytes than the archive has for it.
    CutShort,
    /// The decoder's last state is not the one in which an encoder ends.
    WrongEnding,
    /// The section says something impossible. The text completes a sentence that starts with the section.
    Invalid(String),
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::CutShort => "runs past the bytes that the archive has for it",
            Self::WrongEnding => "does not decode to what was packed",
            Self::Invalid(phrase) => phrase,
        })
    }
}

impl Section {
    pub fn invalid(self, phrase: impl Into<String>) -> ArchiveError {
        ArchiveError::Damaged(self, Damage::Invalid(phrase.into()))
    }
}
