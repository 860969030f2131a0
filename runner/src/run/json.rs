//! A run as JSON. Users' programs read this, so a field never changes or goes away.

use analysis::{Db, Location};
use serde_json::{Value, json};
use vm::fx::{Block, Difference, Treatment};

use super::outcome::{Archived, Routing, StreamSize, bits_per_byte};
use super::{Blocks, Coded, Details, Outcome, Problem, text};
use crate::{Rejection, SourceRange, display};

impl Outcome {
    pub fn json(&self, db: &dyn Db) -> Value {
        let transcript = &self.transcript;
        let problems = |list: &[Problem]| Vec::from_iter(list.iter().map(|found| problem(db, found)));
        let said = json!({
            "printed": String::from_utf8_lossy(&transcript.printed),
            "warnings": problems(&transcript.warnings),
            "losses": (!transcript.losses.is_empty()).then(|| problems(&transcript.losses)),
            "error": transcript.error.as_ref().map(|error| problem(db, error)),
        });
        let head = json!({ "kind": self.kind().name(), "input_bytes": self.input_bytes });
        merge([head, self.details_json(), self.routing.as_ref().map(routing).unwrap_or_default(), said])
    }

    fn details_json(&self) -> Value {
        let is_whole = self.transcript.error.is_none();
        match &self.details {
            Details::Model(coded) => json!({
                "compressed_bytes": Coded::total(coded),
                "bits_per_byte": bits_per_byte(Coded::total(coded), self.input_bytes),
                "crc32": hex(Coded::joint_crc32(coded)),
                "memory_bytes": coded.first().map_or(0, |first| first.memory),
                "verified": Coded::are_verified(coded),
            }),
            Details::Detector { blocks: list, .. } => json!({ "blocks": blocks(list) }),
            Details::Program { trace, .. } => json!({ "trace": trace }),
            Details::Transform(transformed) => json!({
                "output_bytes": transformed.output_bytes,
                "crc32": hex(transformed.crc32),
                "lossless": is_whole && transformed.difference.is_none(),
                "difference": transformed.difference.as_ref().map(difference),
                "refused": transformed.refusal.as_ref().map(text::refusal),
            }),
            Details::Project(archived) => json!({
                "blocks": blocks(&archived.blocks),
                "streams": streams(archived),
                "compressed_bytes": archived.coded.as_deref().map(Coded::total),
                "archive_bytes": archived.archive_bytes,
                "lossless": is_whole && archived.difference.is_none(),
                "difference": archived.difference.as_ref().map(difference),
                "verified": archived.is_verified,
            }),
        }
    }
}

/// What takes the place of an outcome for a script that does not compile.
pub fn rejection_json(db: &dyn Db, rejection: &Rejection, input_bytes: u64) -> Value {
    let errors = Vec::from_iter(rejection.findings.iter().map(|finding| problem(db, &Problem::of_finding(finding))));
    let (kind, error) = (rejection.kind.name(), errors.first().cloned());
    json!({ "kind": kind, "input_bytes": input_bytes, "printed": "", "warnings": [], "error": error, "errors": errors })
}

/// Makes one object with the fields of all, except those that are null.
fn merge<const N: usize>(objects: [Value; N]) -> Value {
    let fields = objects.into_iter().filter_map(|object| match object {
        Value::Object(fields) => Some(fields),
        _ => None,
    });
    fields.flatten().filter(|(_, value)| !value.is_null()).collect()
}

fn hex(crc32: u32) -> String {
    format!("{crc32:08x}")
}

fn problem(db: &dyn Db, problem: &Problem) -> Value {
    let place = |location: Location| {
        let SourceRange { path, line, column, .. } = SourceRange::of(db, location);
        json!({ "path": path, "line": line, "column": column })
    };
    let mut object = place(problem.location);
    object["message"] = problem.message.as_str().into();
    object["sample_offset"] = problem.sample_offset.into();
    if !problem.stack.is_empty() {
        let frame =
            |(function, location): &(String, Location)| merge([json!({ "function": function }), place(*location)]);
        object["stack"] = problem.stack.iter().map(frame).collect();
    }
    if let Some((message, location)) = &problem.related {
        object["related"] = merge([place(*location), json!({ "message": message })]);
    }
    object
}

fn routing(routing: &Routing) -> Value {
    let streams = Vec::from_iter(routing.streams.iter().map(stream_size));
    json!({ "project": { "path": display::path(&routing.project), "input_bytes": routing.sample_bytes, "streams": streams } })
}

fn blocks(blocks: &Blocks) -> Vec<Value> {
    let describe = |block: &Block| {
        let data_type = &blocks.types[block.data_type];
        let refused = match &block.treatment {
            Treatment::Refused { refusal, .. } => Some(text::refusal(refusal)),
            _ => None,
        };
        merge([json!({
            "depth": block.depth,
            "type": data_type.number,
            "detector": data_type.detector,
            "start": block.range.start,
            "length": block.range.len(),
            "info": block.info,
            "refused": refused,
        })])
    };
    blocks.list.iter().map(describe).collect()
}

fn streams(archived: &Archived) -> Vec<Value> {
    let Some(coded) = &archived.coded else { return archived.streams.iter().map(stream_size).collect() };
    let describe = |(size, coded): (_, &Coded)| {
        merge([stream_size(size), json!({ "compressed_bytes": coded.compressed_bytes, "crc32": hex(coded.crc32) })])
    };
    archived.streams.iter().zip(coded).map(describe).collect()
}

fn stream_size(stream: &StreamSize) -> Value {
    json!({ "stream": stream.number, "model": stream.model, "input_bytes": stream.bytes })
}

fn difference(difference: &Difference) -> Value {
    let Difference { offset, excerpt_start, original, decoded } = difference;
    json!({ "offset": offset, "excerpt_start": excerpt_start, "original": original, "decoded": decoded })
}
