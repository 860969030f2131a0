//! A run as JSON. Users' programs read this, so a field never changes or goes away.

use analysis::text::ColumnUnit;
use analysis::{Db, Location};
use serde::Serialize;
use serde_json::{Value, json};
use vm::fx::{Block, Difference, Treatment};

use super::outcome::{Blocks, Details, Outcome, Problem, Stream, bits_per_byte};
use super::{Rejection, text};
use crate::display;

/// Lines and columns count from 1, and columns in characters.
#[derive(Serialize)]
pub struct Place {
    pub path: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

impl Place {
    pub fn of(db: &dyn Db, Location { file, range }: Location) -> Self {
        let [start, end] = [range.start(), range.end()].map(|it| file.lines(db).position(it, ColumnUnit::Character));
        let (line, column, end_line, end_column) = (start.line + 1, start.column + 1, end.line + 1, end.column + 1);
        Self { path: display::path(file.path(db)), line, column, end_line, end_column }
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.path, self.line, self.column)
    }
}

impl Outcome {
    pub fn json(&self, db: &dyn Db) -> Value {
        let transcript = &self.transcript;
        let is_whole = transcript.error.is_none();
        let (kind, details) = match &self.details {
            Details::Model(it) => (
                "model",
                json!({
                    "compressed_bytes": it.compressed_bytes,
                    "bits_per_byte": bits_per_byte(it.compressed_bytes, it.input_bytes),
                    "crc32": hex(it.crc32),
                    "memory_bytes": it.memory,
                    "verified": it.is_verified,
                }),
            ),
            Details::Detector(it) => ("detector", json!({ "blocks": blocks(it) })),
            Details::Program { trace } => ("program", json!({ "trace": trace })),
            Details::Transform(it) => (
                "transform",
                json!({
                    "output_bytes": it.output_bytes,
                    "crc32": hex(it.crc32),
                    "lossless": is_whole && it.difference.is_none(),
                    "difference": it.difference.as_ref().map(difference),
                    "refused": it.refusal.as_ref().map(text::refusal),
                }),
            ),
            Details::Project(it) => (
                "project",
                json!({
                    "blocks": blocks(&it.blocks),
                    "streams": Vec::from_iter(it.streams.iter().map(stream)),
                    "compressed_bytes": it.compressed_bytes(),
                    "lossless": is_whole && it.difference.is_none(),
                    "difference": it.difference.as_ref().map(difference),
                    "verified": it.is_verified,
                }),
            ),
        };
        let said = json!({
            "printed": String::from_utf8_lossy(&transcript.printed),
            "warnings": Vec::from_iter(transcript.warnings.iter().map(|it| problem(db, it))),
            "error": transcript.error.as_ref().map(|it| problem(db, it)),
        });
        merge([json!({ "kind": kind, "input_bytes": self.input_bytes }), details, said])
    }
}

pub fn failed_to_compile(db: &dyn Db, rejection: &Rejection, input_bytes: u64) -> Value {
    let errors = Vec::from_iter(rejection.findings.iter().map(|it| problem(db, &Problem::of_finding(it))));
    let (kind, error) = (rejection.kind, errors.first().cloned());
    json!({ "kind": kind, "input_bytes": input_bytes, "printed": "", "warnings": [], "error": error, "errors": errors })
}

/// One object with the fields of all, except those that are null.
fn merge<const N: usize>(objects: [Value; N]) -> Value {
    let fields =
        objects.into_iter().flat_map(|it| if let Value::Object(fields) = it { fields } else { Default::default() });
    fields.filter(|field| !field.1.is_null()).collect()
}

fn hex(crc32: u32) -> String {
    format!("{crc32:08x}")
}

fn problem(db: &dyn Db, problem: &Problem) -> Value {
    let Place { path, line, column, .. } = Place::of(db, problem.location);
    let mut object = json!({ "path": path, "line": line, "column": column, "message": problem.message, "sample_offset": problem.sample_offset });
    if !problem.stack.is_empty() {
        let frame = |(function, location): &(String, Location)| {
            let Place { path, line, column, .. } = Place::of(db, *location);
            json!({ "function": function, "path": path, "line": line, "column": column })
        };
        object["stack"] = problem.stack.iter().map(frame).collect();
    }
    object
}

fn blocks(blocks: &Blocks) -> Vec<Value> {
    let block = |it: &Block| {
        let (number, start, length) = (blocks.type_numbers[it.data_type], it.range.start, it.range.len());
        let refused =
            if let Treatment::Refused { refusal, .. } = &it.treatment { Some(text::refusal(refusal)) } else { None };
        merge([
            json!({ "depth": it.depth, "type": number, "start": start, "length": length, "info": it.info, "refused": refused }),
        ])
    };
    blocks.list.iter().map(block).collect()
}

fn stream(Stream { number, coded, .. }: &Stream) -> Value {
    json!({ "stream": number, "input_bytes": coded.input_bytes, "compressed_bytes": coded.compressed_bytes, "crc32": hex(coded.crc32) })
}

fn difference(it: &Difference) -> Value {
    json!({ "offset": it.offset, "excerpt_start": it.excerpt_start, "original": it.original, "decoded": it.decoded })
}
