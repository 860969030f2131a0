//! A lone transform's round trip.

use std::sync::Arc;

use analysis::languages::fx::{Program, Role};
use analysis::{Db, File};
use vm::fx::{Entry, Job, Part, Transform};

use super::outcome::Transformed;
use super::{Details, Kind, Outcome, Settings, Transcript};
use crate::disk::Replacement;
use crate::error::invalid;
use crate::{Result, Sample, display};

/// Compiles the encoder and the decoder, given either.
pub(super) fn compile(db: &dyn Db, file: File) -> Result<Box<[Program; 2]>> {
    let other = Program::other_half(db, file);
    let other = other.ok_or_else(|| invalid!("save the script first, beside the other half of its transform"))?;
    if let Err(reason) = other.content(db) {
        return Err(invalid!("a round trip needs `{}` too, but {reason}", display::path(other.path(db))));
    }
    let halves = if Role::of(db, file) == Role::Encoder { [file, other] } else { [other, file] };
    match halves.map(|half| Program::compile(db, half)) {
        [Ok(encoder), Ok(decoder)] => Ok(Box::new([encoder, decoder])),
        halves => Err(Kind::Transform.rejected(halves.into_iter().filter_map(Result::err).flatten().collect())),
    }
}

pub(super) fn run(halves: &[Program; 2], sample: &Sample, settings: &Settings) -> Result<Outcome> {
    let output = settings.outputs.result.as_deref().map(Replacement::start).transpose()?;
    let (buffer, argument) = (Arc::new(sample.bytes()?), settings.info.or(sample.info).unwrap_or(0));
    let job = Job { block: 0..buffer.len(), buffer, argument, is_recursive: false, origin: None };
    let half = |part: Part| &halves[usize::from(part.entry == Entry::Decode)];
    let mut transcript = Transcript::default();
    let trip = Transform::load(&halves[0].script, &halves[1].script, 0, &settings.options).and_then(|mut transform| {
        let trip = transform.round_trip(&job);
        transform.take_logs().into_iter().for_each(|(part, log)| transcript.add_log(half(part), log));
        trip
    });
    let transformed = match trip {
        Ok(trip) => {
            output.map_or(Ok(()), |mut file| file.write(&trip.encoded).and_then(|()| file.finish()))?;
            if let (None, Some(loss)) = (&trip.refusal, &trip.difference) {
                transcript.add_loss(halves, loss, Some(loss.offset as u64));
            }
            let (output_bytes, crc32) = (trip.encoded.len() as u64, crc32fast::hash(&trip.encoded));
            Transformed { output_bytes, crc32, refusal: trip.refusal, difference: trip.difference }
        }
        Err(failure) => {
            transcript.add_fault(half(failure.part), &failure.fault);
            Transformed::default()
        }
    };
    Ok(Outcome::new(Details::Transform(transformed), sample.length, transcript))
}
