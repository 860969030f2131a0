//! A run in words, for the terminal and for editors.

use std::fmt::Write;

use analysis::text::count;
use analysis::{Db, paths};
use vm::fx::{Block, Difference, Refusal, Treatment};
use vm::{Engine, Size};

use super::outcome::{Archived, Routing, StreamSize, Transformed, bits_per_byte};
use super::{Blocks, Coded, Details, Outcome};
use crate::display::{self, bytes, grouped};

/// A longer list helps nobody, and `--json` has them all.
const MAX_BLOCKS: usize = 500;

impl Outcome {
    /// A few words, for a lens.
    pub fn summary(&self) -> String {
        if let Some(error) = &self.transcript.error {
            return format!("stopped: {}", error.sentence());
        }
        if let Some(routing) = self.routing.as_ref().filter(|_| self.is_idle()) {
            return format!("{} sends it nothing{}", paths::file_name(&routing.project), destinations(routing));
        }
        let rate = |size| format!("{}, {:.3} bits per byte", bytes(size), bits_per_byte(size, self.input_bytes));
        match &self.details {
            Details::Program { .. } => {
                let lines = self.transcript.printed.split_inclusive(|&byte| byte == b'\n').count();
                format!("printed {}", count(lines, "line"))
            }
            Details::Detector { detected, .. } => format!("{} detected", count(*detected, "block")),
            Details::Transform(Transformed { difference: Some(difference), .. })
            | Details::Project(Archived { difference: Some(difference), .. }) => {
                format!("loses data from byte {}", grouped(difference.offset as u64))
            }
            Details::Transform(Transformed { refusal: Some(reason), .. }) => format!("refused: {}", refusal(reason)),
            Details::Transform(transformed) => format!("{}, lossless", bytes(transformed.output_bytes)),
            Details::Project(Archived { coded: None, blocks, streams, .. }) => {
                format!("{} in {}", count(blocks.list.len(), "block"), count(streams.len(), "stream"))
            }
            Details::Model(_) | Details::Project(_) => rate(Coded::total(self.coded())),
        }
    }

    /// The whole result, without what the scripts printed and without their faults.
    pub fn text(&self, db: &dyn Db) -> String {
        let is_whole = self.transcript.error.is_none();
        let headline = format!("{} → {}\n", bytes(self.input_bytes), self.summary());
        let origin = self.routing.as_ref().map(|routing| self.origin(routing)).unwrap_or_default();
        match &self.details {
            Details::Detector { blocks, .. } => {
                block_table(blocks, self.routing.is_some()) + if is_whole { &headline } else { "" }
            }
            Details::Project(archived) if !is_whole => block_table(&archived.blocks, true),
            Details::Program { was_shown: true, .. } => String::new(),
            Details::Program { trace, .. } => {
                let ending = is_whole.then(|| format!("ended after {}", display::seconds(self.time)));
                trace.iter().flatten().chain(&ending).map(|line| format!("{line}\n")).collect()
            }
            _ if !is_whole => String::new(),
            _ if self.is_idle() => {
                let table = self.routing.as_ref().map(|routing| block_table(&routing.blocks, true));
                format!("{}{}\n", table.unwrap_or_default(), self.summary())
            }
            Details::Model(coded) => {
                format!("{headline}{origin}{}{}", self.speed(coded), verdict(Coded::are_verified(coded)))
            }
            Details::Transform(transformed) => format!("{headline}{origin}{}", transform_notes(transformed)),
            Details::Project(archived) => {
                let tables = format!("{}\n{}\n", block_table(&archived.blocks, true), stream_table(archived));
                let (time, verdict) = (display::seconds(self.time), verdict(archived.is_verified));
                let whole =
                    archived.archive_bytes.map(|size| format!("{} as an archive, with its scripts\n", bytes(size)));
                let whole = whole.unwrap_or_default();
                format!("{tables}{headline}{whole}{time}\n{}{verdict}", self.losses(db, archived))
            }
        }
    }

    /// Says that the input is what a project has made of the sample.
    fn origin(&self, routing: &Routing) -> String {
        let numbers = Vec::from_iter(self.coded().iter().map(|coded| coded.stream.number.to_string()));
        let part = match &numbers[..] {
            [] => "its blocks".to_owned(),
            [number] => format!("stream {number}"),
            numbers => format!("streams {}", numbers.join(" and ")),
        };
        format!("on {part} in {}, from a sample of {}\n", display::path(&routing.project), bytes(routing.sample_bytes))
    }

    fn speed(&self, coded: &[Coded]) -> String {
        let Some(first) = coded.first() else { return String::new() };
        let passes = if first.is_verified.is_some() { 2 } else { 1 };
        let speed = Size(((passes * self.input_bytes) as f64 / self.time.as_secs_f64()) as u64);
        let engine = if first.engine == Engine::Jit { "JIT" } else { "interpreter" };
        format!(
            "{} ({speed}/s, {engine}), {} of memory for the model\n",
            display::seconds(self.time),
            Size(first.memory)
        )
    }

    fn losses(&self, db: &dyn Db, archived: &Archived) -> String {
        let Some(difference) = &archived.difference else { return String::new() };
        let blame =
            self.transcript.losses.first().map_or("fxv's archive would not restore the sample".to_owned(), |loss| {
                format!("{}: {}", paths::file_name(loss.location.file.path(db)), loss.message)
            });
        format!("{}{blame}.\n", both_sides(difference))
    }
}

/// Says where the data went instead, largest share first.
fn destinations(routing: &Routing) -> String {
    let mut streams = Vec::from_iter(&routing.streams);
    streams.sort_by_key(|stream| std::cmp::Reverse(stream.bytes));
    let shares = Vec::from_iter(streams.iter().map(|stream| format!("{} gets {}", stream.model, bytes(stream.bytes))));
    if shares.is_empty() { String::new() } else { format!("; {}", shares.join(", ")) }
}

fn verdict(is_verified: Option<bool>) -> &'static str {
    if is_verified == Some(true) { "verified: decoding gives the sample back\n" } else { "" }
}

pub(super) fn refusal(refusal: &Refusal) -> String {
    match *refusal {
        Refusal::Differs(Difference { offset, .. }) => format!("decoding differs at byte {}", grouped(offset as u64)),
        Refusal::WroteBeyond(more) => format!("the encoder wrote {} beyond its last position", bytes(more as u64)),
        Refusal::LeftUnread(left) => format!("the decoder left {} unread", bytes(left as u64)),
    }
}

fn transform_notes(transformed: &Transformed) -> String {
    let sides = transformed.difference.as_ref().map(both_sides).unwrap_or_default();
    match (&transformed.refusal, &transformed.difference) {
        (Some(_), _) => sides + "fxv notices this, and stores the block without the transform.\n",
        (None, Some(difference)) => format!("{sides}{}\n", overlooked(difference)),
        (None, None) => sides,
    }
}

/// Says why fxv does not notice a loss.
pub(super) fn overlooked(difference: &Difference) -> &'static str {
    match difference.offset - difference.excerpt_start {
        at if at >= difference.decoded.len() => {
            "fxv compares only as many bytes as `decode` returns, so it writes an archive that does not restore."
        }
        at if at >= difference.original.len() => {
            "The decoder writes on past the block, and fxv writes an archive that does not restore."
        }
        _ => "fxv does not compare the first byte, so it writes an archive that does not restore.",
    }
}

fn both_sides(difference: &Difference) -> String {
    let side = |name, excerpt: &[u8]| {
        let hex: String = excerpt.iter().map(|byte| format!("{byte:02x} ")).collect();
        let text: String =
            excerpt.iter().map(|&it| if it == b' ' || it.is_ascii_graphic() { char::from(it) } else { '.' }).collect();
        format!("  {name:9} {hex:48} {text}").trim_end().to_owned()
    };
    let (original, decoded) = (side("original", &difference.original), side("decoded", &difference.decoded));
    let indent = 3 * (difference.offset - difference.excerpt_start);
    format!("{original}\n{decoded}\n  {:9} {:indent$}^^ byte {}\n", "", "", grouped(difference.offset as u64))
}

fn block_table(blocks: &Blocks, has_streams: bool) -> String {
    if blocks.list.is_empty() {
        return String::new();
    }
    let row = |block: &Block| {
        let name = format!("{}{}", "  ".repeat(block.depth as usize), blocks.types[block.data_type].name());
        let [start, length] = [block.range.start, block.range.len()].map(|it| grouped(it as u64));
        vec![name, start, length, block.info.to_string(), treatment(&block.treatment)]
    };
    let headings = ["type", ">offset", ">length", ">info", "goes to"];
    let mut table =
        display::table(&headings[..4 + usize::from(has_streams)], blocks.list.iter().take(MAX_BLOCKS).map(row));
    if blocks.list.len() > MAX_BLOCKS {
        _ = writeln!(table, "  and {} more, which `--json` lists", blocks.list.len() - MAX_BLOCKS);
    }
    table
}

pub(crate) fn treatment(treatment: &Treatment) -> String {
    match treatment {
        Treatment::Plain { stream } => format!("stream {stream}"),
        Treatment::Refused { stream, refusal } => {
            format!("stream {stream}, its transform refused: {}", self::refusal(refusal))
        }
        Treatment::Transformed { stream, length, loss, .. } => {
            let place = stream.map_or("a further split".into(), |stream| format!("stream {stream}"));
            let loss = loss.as_ref().map(|it| format!(", LOSING DATA from its byte {}", grouped(it.offset as u64)));
            format!("{place}, encoded as {}{}", bytes(*length as u64), loss.unwrap_or_default())
        }
    }
}

fn stream_table(archived: &Archived) -> String {
    let size = |stream: &StreamSize| vec![stream.number.to_string(), stream.model.clone(), grouped(stream.bytes)];
    let Some(coded) = &archived.coded else {
        return display::table(&["stream", "model", ">bytes"], archived.streams.iter().map(size));
    };
    let row = |(stream, coded): (&StreamSize, &Coded)| {
        let rate = format!("{:.3}", bits_per_byte(coded.compressed_bytes, stream.bytes));
        [size(stream), vec![grouped(coded.compressed_bytes), rate, Size(coded.memory).to_string()]].concat()
    };
    let headings = ["stream", "model", ">bytes", ">compressed", ">bits/byte", ">memory"];
    display::table(&headings, archived.streams.iter().zip(coded).map(row))
}
