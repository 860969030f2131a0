//! A run in words, for the terminal and for editors.

use std::fmt::Write;

use analysis::Db;
use analysis::text::count;
use vm::fx::{Block, Difference, Refusal, Treatment};
use vm::{Engine, Size};

use super::outcome::{Archived, Blocks, Coded, Details, Outcome, Stream, Transformed, bits_per_byte};
use crate::display::{self, bytes, grouped};

/// `--json` has them all.
const MOST_BLOCKS: usize = 500;

impl Outcome {
    /// A few words, for a lens.
    pub fn summary(&self) -> String {
        let rate = |size| format!("{}, {:.3} bits per byte", bytes(size), bits_per_byte(size, self.input_bytes));
        match (&self.transcript.error, &self.details) {
            (Some(error), _) => format!("stopped: {}", error.sentence()),
            (_, Details::Program { .. }) => {
                let lines = self.transcript.printed.split_inclusive(|&byte| byte == b'\n').count();
                format!("printed {}", count(lines, "line"))
            }
            (_, Details::Model(it)) => rate(it.compressed_bytes),
            (_, Details::Detector(it)) => {
                format!("{} detected", count(it.list.iter().filter(|block| block.data_type != 0).count(), "block"))
            }
            (
                _,
                Details::Transform(Transformed { difference: Some(it), .. })
                | Details::Project(Archived { difference: Some(it), .. }),
            ) => {
                format!("loses data from byte {}", grouped(it.offset as u64))
            }
            (_, Details::Transform(Transformed { refusal: Some(it), .. })) => format!("refused: {}", refusal(it)),
            (_, Details::Transform(it)) => format!("{}, lossless", bytes(it.output_bytes)),
            (_, Details::Project(it)) => rate(it.compressed_bytes()),
        }
    }

    /// The whole result, without what the scripts printed and without their faults.
    pub fn text(&self, db: &dyn Db) -> String {
        let is_whole = self.transcript.error.is_none();
        let headline = format!("{} → {}\n", bytes(self.input_bytes), self.summary());
        match &self.details {
            Details::Detector(blocks) => block_table(blocks, false) + if is_whole { &headline } else { "" },
            Details::Project(it) if !is_whole => block_table(&it.blocks, true),
            Details::Program { trace } => {
                let ending = is_whole.then(|| format!("ended after {}", display::seconds(self.time)));
                trace.iter().flatten().chain(&ending).map(|line| format!("{line}\n")).collect()
            }
            _ if !is_whole => String::new(),
            Details::Model(coded) => format!("{headline}{}{}", self.effort(coded), verdict(coded.is_verified)),
            Details::Transform(it) => headline + &transform_notes(it),
            Details::Project(it) => {
                let tables = format!("{}\n{}\n", block_table(&it.blocks, true), stream_table(db, &it.streams));
                format!("{tables}{headline}{}\n{}{}", display::seconds(self.time), losses(it), verdict(it.is_verified))
            }
        }
    }

    fn effort(&self, coded: &Coded) -> String {
        let passes = if coded.is_verified.is_some() { 2 } else { 1 };
        let speed = Size(((passes * coded.input_bytes) as f64 / self.time.as_secs_f64()) as u64);
        let engine = if coded.engine == Engine::Jit { "JIT" } else { "interpreter" };
        format!(
            "{} ({speed}/s, {engine}), {} of memory for the model\n",
            display::seconds(self.time),
            Size(coded.memory)
        )
    }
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

fn overlooked(difference: &Difference) -> &'static str {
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

fn losses(archived: &Archived) -> String {
    let Some(difference) = &archived.difference else { return String::new() };
    let culprit = archived.blocks.list.iter().find_map(|block| match &block.treatment {
        Treatment::Transformed { loss, .. } => loss.as_ref(),
        _ => None,
    });
    format!("{}{}\n", both_sides(difference), culprit.map_or("fxv's archive would not restore the sample.", overlooked))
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
        let name = format!("{}{}", "  ".repeat(block.depth as usize), blocks.type_numbers[block.data_type]);
        let [start, length] = [block.range.start, block.range.len()].map(|it| grouped(it as u64));
        vec![name, start, length, block.info.to_string(), treatment(&block.treatment)]
    };
    let headings = ["type", ">offset", ">length", ">info", "goes to"];
    let mut table =
        display::table(&headings[..4 + usize::from(has_streams)], blocks.list.iter().take(MOST_BLOCKS).map(row));
    if blocks.list.len() > MOST_BLOCKS {
        _ = writeln!(table, "  and {} more, which `--json` lists", blocks.list.len() - MOST_BLOCKS);
    }
    table
}

pub fn treatment(treatment: &Treatment) -> String {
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

fn stream_table(db: &dyn Db, streams: &[Stream]) -> String {
    let row = |Stream { number, model, coded }: &Stream| {
        let rate = format!("{:.3}", bits_per_byte(coded.compressed_bytes, coded.input_bytes));
        let model = analysis::paths::file_name(model.path(db));
        vec![
            number.to_string(),
            model,
            grouped(coded.input_bytes),
            grouped(coded.compressed_bytes),
            rate,
            Size(coded.memory).to_string(),
        ]
    };
    display::table(&["stream", "model", ">bytes", ">compressed", ">bits/byte", ">memory"], streams.iter().map(row))
}
