//! The data of trials, which is known by its hash.

use std::fmt;

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use crate::{Portion, Result, Stream};

/// A SHA-256 hash, in hexadecimal.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Digest(String);

/// The streams that a trial is measured on. Their costs are added up.
pub(crate) struct Data {
    pub(super) inputs: Vec<Input>,
}

pub(super) struct Input {
    pub(super) stream: Stream,
    /// The stream is the start of the bytes with this hash.
    pub(super) digest: Digest,
}

/// A stream without its bytes.
#[derive(Serialize, Deserialize)]
pub(super) struct Outline {
    pub(super) digest: Digest,
    /// The length and the `info` of each piece.
    pub(super) pieces: Vec<(usize, i32)>,
}

impl Digest {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        Self::finish(Sha256::new_with_prefix(bytes))
    }

    fn finish(hasher: Sha256) -> Self {
        Self(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Data {
    /// Reads each stream once.
    pub(crate) fn new(streams: Vec<Stream>) -> Result<Self> {
        Ok(Self { inputs: streams.into_iter().map(Input::new).collect::<Result<_>>()? })
    }

    /// The start of each stream. A machine that has the whole needs nothing more for it.
    pub(crate) fn first(&self, portion: Portion) -> Self {
        let cut = |Input { stream, digest }: &Input| Input {
            stream: stream.slice(0..portion.of(stream.length())),
            digest: digest.clone(),
        };
        Self { inputs: self.inputs.iter().map(cut).collect() }
    }

    pub(crate) fn length(&self) -> u64 {
        self.streams().map(Stream::length).sum()
    }

    pub(super) fn streams(&self) -> impl Iterator<Item = &Stream> {
        self.inputs.iter().map(|input| &input.stream)
    }

    /// Covers all that a model is given. Saved searches hold it, so it must stay as it is.
    pub(crate) fn digest(&self) -> Digest {
        let mut hasher = Sha256::new();
        for Outline { digest, pieces } in self.inputs.iter().map(Input::outline) {
            hasher.update(format!("{digest}\n"));
            pieces.iter().for_each(|(length, info)| hasher.update(format!("{length} {info}\n")));
        }
        Digest::finish(hasher)
    }
}

impl Input {
    fn new(stream: Stream) -> Result<Self> {
        let mut hasher = Sha256::new();
        stream.copy_to(|bytes| {
            hasher.update(bytes);
            Ok(())
        })?;
        Ok(Self { stream, digest: Digest::finish(hasher) })
    }

    pub(super) fn outline(&self) -> Outline {
        let pieces = self.stream.pieces.iter().map(|piece| (piece.length, piece.info));
        Outline { digest: self.digest.clone(), pieces: pieces.collect() }
    }
}
