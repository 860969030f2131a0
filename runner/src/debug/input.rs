//! The data that a debugged script works through, and places in it.

use analysis::Db;
use vm::debug::Offset;

use crate::display::{bytes, grouped};
use crate::error::invalid;
use crate::run::{Kind, Settings, Target};
use crate::{Result, Samples, Stream};

pub(super) enum Input {
    /// A model is loaded anew for each stream, and counts its position in that.
    Streams(Vec<Stream>),
    /// A detector or a transform counts its position in the sample.
    Sample(Stream),
    /// A program reads its sample when it likes, so it has no position.
    None,
}

impl Input {
    pub(super) fn new(db: &dyn Db, target: &Target, samples: &Samples, settings: &Settings) -> Result<Self> {
        settings.check(target, samples)?;
        match target.kind() {
            Kind::Model => target.streams(db, samples, settings).map(Self::Streams),
            Kind::Program => Ok(Self::None),
            _ => {
                samples.require(db, target.file)?;
                Ok(Self::Sample(Stream::of_sample(&samples.list[0].first(settings.first), None)))
            }
        }
    }

    pub(super) fn model_streams(&self) -> Option<Vec<Stream>> {
        if let Self::Streams(streams) = self { Some(streams.clone()) } else { None }
    }

    /// Finds a byte of the sample, or of the stream with that number.
    pub(super) fn locate(&self, offset: u64, stream_number: Option<usize>) -> Result<Offset> {
        let beyond = |what: &str, stream: &Stream| {
            invalid!("there is no byte {}, as the {what} has {}", grouped(offset), bytes(stream.length()))
        };
        match (self, stream_number) {
            (Self::None, _) => Err(invalid!("only a script that is fed a sample has an offset to go to")),
            (Self::Sample(sample), _) if offset >= sample.length() => Err(beyond("sample", sample)),
            (Self::Sample(_), _) => Ok(Offset { load: None, position: offset }),
            (Self::Streams(streams), Some(number)) => {
                let load = streams.iter().position(|stream| stream.number == number);
                let load = load.ok_or_else(|| invalid!("the model gets no stream {number}"))?;
                let found = (offset < streams[load].length()).then_some(Offset { load: Some(load), position: offset });
                found.ok_or_else(|| beyond("stream", &streams[load]))
            }
            (Self::Streams(streams), None) => {
                let find = |(load, stream)| Some(Offset { load: Some(load), position: position_in(stream, offset)? });
                streams.iter().enumerate().find_map(find).ok_or_else(|| match &streams[..] {
                    [only] if matches!(&only.pieces[..], [piece] if piece.sample_offset == 0) => {
                        beyond("model's data", only)
                    }
                    _ => invalid!("the project does not give byte {} of the sample to this model", grouped(offset)),
                })
            }
        }
    }

    /// Gives up to `reach` bytes before a position, and as many from it on.
    pub(super) fn around(&self, Offset { load, position }: Offset, reach: u64) -> Option<[Vec<u8>; 2]> {
        let stream = match self {
            Self::Streams(streams) => streams.get(load?)?,
            Self::Sample(sample) => sample,
            Self::None => return None,
        };
        let read = |start: u64, end: u64| {
            let (mut bytes, length) = (Vec::new(), stream.length());
            let copied = stream.slice(start.min(length)..end.min(length)).copy_to(|part| {
                bytes.extend_from_slice(part);
                Ok(())
            });
            copied.ok().map(|()| bytes)
        };
        Some([read(position.saturating_sub(reach), position)?, read(position, position + reach)?])
    }
}

/// Where a byte of the sample is in a stream. After a transform that changes the length, this is only near it.
fn position_in(stream: &Stream, sample_offset: u64) -> Option<u64> {
    let mut start = 0;
    for piece in &stream.pieces {
        match sample_offset.checked_sub(piece.sample_offset) {
            Some(within) if within < piece.length as u64 => return Some(start + within),
            _ => start += piece.length as u64,
        }
    }
    None
}
