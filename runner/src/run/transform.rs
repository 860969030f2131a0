//! A lone transform's round trip.

use std::sync::Arc;

use analysis::languages::fx::Program;
use anyhow::Result;
use vm::fx::{Entry, Job, Part, Transform};

use super::outcome::{Details, Outcome, Transcript, Transformed};
use super::{Sample, Settings};
use crate::disk::Replacement;

pub(super) fn run(halves: &[Program; 2], sample: &Sample, settings: &Settings) -> Result<Outcome> {
    let output = settings.output.as_deref().map(Replacement::start).transpose()?;
    let (buffer, argument) = (Arc::new(sample.bytes()?), settings.info.unwrap_or(0));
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
            let (output_bytes, crc32) = (trip.encoded.len() as u64, crc32fast::hash(&trip.encoded));
            Transformed { output_bytes, crc32, refusal: trip.refusal, difference: trip.difference }
        }
        Err(it) => {
            transcript.add_fault(half(it.part), &it.fault);
            Transformed::default()
        }
    };
    Ok(Outcome::new(Details::Transform(transformed), sample.length, transcript))
}
