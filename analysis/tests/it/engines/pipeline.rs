//! The pipeline gives what the plain loop gives, whatever the model does with the results of `vmx`.

use std::io::{self, Read, Write};

use fastrand::Rng;
use vm::fx::spec::Kind;
use vm::fx::{Compression, Observer, Pace, Piece, Script, StreamError, StreamSource};
use vm::{Cause, Engine, Fault, Limit, Limits, Log, Options};

use crate::generator::{compile, model};

/// All that a user can see of a run.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Seen {
    payload: Vec<u8>,
    /// Each bit's prediction, and then its slots.
    predictions: Vec<i32>,
    log: Log,
    pub(super) fault: Option<Box<Fault>>,
}

impl Observer for Seen {
    fn observe(&mut self, _: i32, prediction: i32, slots: &[i32]) {
        self.predictions.push(prediction);
        self.predictions.extend(slots);
    }
}

pub(super) fn run(script: &Script, source: &StreamSource, options: &Options, pace: Pace) -> (Seen, Vec<Kind>, u64) {
    let (mut seen, mut payload, mut reported) = (Seen::default(), Vec::new(), 0);
    let compressed = Compression { script, options, source, pace }.run(
        &mut |bytes| payload.write_all(bytes),
        &mut seen,
        &mut |bytes| reported += bytes,
    );
    let fault = compressed.ending.err().map(|error| match error {
        StreamError::Fault(fault) => fault,
        error => panic!("{error:?}"),
    });
    (Seen { payload, log: compressed.log, fault, ..seen }, compressed.ahead, reported)
}

/// Words from a small vocabulary, so that contexts come again, with some noise between them.
pub(super) fn sample(random: &mut Rng, length: usize) -> Vec<u8> {
    let words: [&[u8]; 7] = [b"the ", b"then ", b"ferry ", b"far\n", b"aaaaaaa", b"\0\xff", b"(a|b) "];
    let mut bytes = Vec::new();
    while bytes.len() < length {
        bytes.extend(words[random.usize(..words.len())]);
        bytes.extend((random.u8(..4) == 0).then(|| random.u8(..)));
    }
    bytes.truncate(length);
    bytes
}

/// Runs the model in the plain loop and in the pipeline, with random pieces, chunks, threads and engine.
fn compare(text: &str, random: &mut Rng, length: usize) -> Option<(Seen, Vec<Kind>)> {
    let (script, bytes) = (compile(text)?, sample(random, length));
    let cut = random.usize(..=length);
    let pieces = [(cut, 3, 0), (0, -1, 500), (length - cut, 7, 1000)];
    let pieces = pieces.map(|(length, info, sample_offset)| Piece { length, info, sample_offset });
    let source = StreamSource::new(&pieces, || Ok(&bytes[..]));
    let limits = Limits::default().with(Limit::CallSteps, 3000).with(Limit::StackKib, 1);
    let options = Options { engine: Engine::Interpreter, limits, ..Options::default() };
    let (plain, ahead, _) = run(&script, &source, &options, Pace::Plain);
    assert_eq!(ahead, []);

    let engine = if random.u8(..3) == 0 { Engine::Jit } else { Engine::Interpreter };
    let (threads, chunk_bytes) = (random.usize(1..=4), [1, 2, 7, 64, 4096][random.usize(..5)]);
    let (seen, ahead, reported) =
        run(&script, &source, &Options { engine, threads, ..options }, Pace::Ahead { chunk_bytes });
    assert_eq!((&seen.fault, &seen.log), (&plain.fault, &plain.log), "{text}");
    assert!(
        seen == plain,
        "the predictions differ with {engine:?}, {threads} threads and chunks of {chunk_bytes}:\n{text}"
    );
    assert!(reported == length as u64 || seen.fault.is_some() && reported <= length as u64, "{text}");
    Some((seen, ahead))
}

/// A model that drives its tables in the usual way, but for one mishap that starts at some byte.
fn orderly_model(random: &mut Rng) -> String {
    let (mut main, mut on_byte, mut on_bit) = (String::new(), String::new(), String::new());
    let is_split = random.bool();
    let context = |random: &mut Rng| {
        let choices =
            ["0", "c4 & 255", "c4 & 0xffff", "c4", "c4 >> 8 & 15", "word", "older[c4 & 255]", "count & 3", "info"];
        choices[random.usize(..choices.len())]
    };
    let maps = random.usize(1..=3);
    for map in 0..maps {
        // Lanes often meet in a bucket of the smallest tables, and the largest is packed.
        let (memory, lanes) = ([1, 1, 3, 16, 4096][random.usize(..5)], [0, 1, 2, 5, 19][random.usize(..5)]);
        main += &format!("vmi(CM, {map}, {memory}, {lanes} + ({} << 16), 0, 0);\n", random.u8(..));
        for _ in 0..lanes {
            let (call, value) = (["CM", "CM + 256"][usize::from(random.u8(..9) == 0)], context(random));
            let condition = ["", "", "", "", "if (c4 & 4) "][random.usize(..5)];
            on_byte += &format!("{condition}vmx({call}, {map}, {value});\n");
        }
        if random.bool() {
            main += &format!("vmi(RCM, {}, 1, 0, 0, 0);\n", main.matches("RCM").count());
            on_byte += &format!("vmx(RCM, {}, {});\n", main.matches("RCM").count() - 1, context(random));
        }
        on_bit += &if is_split { format!("seen = seen + vmx(CM, {map}, 0);\n") } else { String::new() };
    }
    main += "vmi(SCM, 0, 4, 0, 0, 0); vmi(SM, 0, 6, 3, 0, 0); vmi(SM, 1, 2, 2, 0, 0); vmi(ERR, 0, 900, 0, 0, 0);\n";
    on_byte += &format!("vmx(SCM, 0, {}); vmx(SM, 1, {});\n", context(random), context(random));
    on_bit += "if (bpos % 3 == 0) vmx(SM, 0, c0 + word);\n";
    let (lanes, set) = (random.usize(1..=3), -i32::from(random.bool()));
    main += &format!("vmi(DHS, 0, 4, {}, {set}, {lanes}); vmi(MX, 0, 90, 256, 0, 0);\n", [3, 18][random.usize(..2)]);
    for _ in 0..lanes {
        let find = format!("vmx(DHS, 0, c0 + 99 * ({}))", context(random));
        on_bit += &format!("seen = seen + (bpos & 3 ? vmx(DHS + 256, 0, y + 1 << (bpos & 3) - 1) : {find});\n");
    }

    let mishaps = [
        ("", ""),
        ("", ""),
        ("", "printf(\"%d \", errors & 15); older[errors] = 1;"),
        ("word = word + (errors & 3);", ""),
        ("", "vmx(SM, 1, errors);"),
        ("", "if (errors & 2) vmx(SCM, 0, 5);"),
        ("", "if (!(errors & 3)) vmx(SCM, 0, 5);"),
        ("", "vmx(DHS, 0, seen);"),
        ("", "vmx(DHS + 256, 0, 1 << 29);"),
        ("vmx(CM, 0, 1); vmx(CM, 0, 2);", ""),
        ("if (errors == 0) vmx(CM, 0, 1);", ""),
        ("", "if (bpos == 3) vmx(CM, 0, 1);"),
        ("", "vmx(RCM, 9, 0);"),
        ("", "seen = seen / (errors & 255);"),
        ("", "seen = 1 / (count & 15);"),
        ("", "while (!errors) seen++;"),
        ("", "vmx(MX, 0, errors);"),
    ];
    let ((byte_mishap, bit_mishap), from) = (mishaps[random.usize(..mishaps.len())], random.usize(..300));
    let on_byte = format!(
        "count++; word = (c4 & 255) > 64 ? word * 31 + (c4 & 255) : 0; older[c4 >> 8 & 255] = c4;
        {on_byte} if (count > {from}) {{ {byte_mishap} }}"
    );
    let on_bit = format!(
        "seen = 0; errors = errors << 1 | vmx(ERR, 0, 0) & 1;
        {on_bit} vmx(MX, 0, (seen * 4 + (errors & 3)) & 255); if (count > {from}) {{ {bit_mishap} }}"
    );
    let updates = if is_split {
        format!("int byteupdate(int c4) {{ {on_byte} }}\nint bitupdate(int y, int c0, int bpos, int c4) {{ {on_bit} }}")
    } else {
        format!("int update(int y, int c0, int bpos, int c4) {{ if (!bpos) {{ {on_byte} }} {on_bit} }}")
    };
    let in_block = if random.u8(..12) == 0 { "vmx(SM, 0, kind);" } else { "" };
    format!(
        "int count, word, info, seen, errors; int older[256] = {{}};\n{updates}
        int block(int kind, int reserved) {{ info = kind; {in_block} }}\nint main() {{\n{main}}}"
    )
}

#[test]
fn models_with_and_without_feedback_give_what_the_plain_loop_gives() {
    const MODELS: usize = 150;
    let random = &mut Rng::with_seed(1);
    let runs = Vec::from_iter((0..MODELS).filter_map(|_| compare(&orderly_model(random), random, 400)));

    // The comparison means something only if each way to end is common.
    let count = |holds: fn(&Seen, &[Kind]) -> bool| runs.iter().filter(|(seen, ahead)| holds(seen, ahead)).count();
    let counts = [
        count(|seen, ahead| seen.fault.is_none() && ahead.len() >= 4),
        count(|seen, ahead| seen.fault.is_none() && ahead.len() < 4),
        count(|seen, ahead| seen.fault.is_some() && ahead.len() >= 4),
        count(|seen, ahead| seen.fault.is_some() && ahead.len() < 4),
    ];
    assert!(counts.iter().all(|&count| count > MODELS / 15), "{counts:?}");
}

#[test]
fn arbitrary_programs_give_what_the_plain_loop_gives() {
    let random = &mut Rng::with_seed(2);
    let runs = (0..200).filter_map(|_| {
        let choices = Vec::from_iter(std::iter::repeat_with(|| random.u8(..)).take(600));
        compare(&model(&choices), random, 30)
    });
    let run_ahead = runs.filter(|(_, ahead)| !ahead.is_empty()).count();
    assert!(run_ahead > 25, "{run_ahead}");
}

const ORDER_2: &str = "int update(int y, int c0, int bpos, int c4) { if (!bpos) vmx(CM, 0, c4 & 0xffff); }
    int block(int info, int reserved) {}
    int main() { vmi(CM, 0, 16, 1, 0, 0); vmi(MX, 0, 0, 1, 0, 0); }";

#[test]
fn a_failure_to_read_or_write_and_a_cancellation_each_end_the_run() {
    let (script, pieces) = (compile(ORDER_2).unwrap(), [Piece { length: 1000, info: -1, sample_offset: 0 }]);
    for threads in [1, 3] {
        let ending = |length: u64, mut payload: &mut [u8], cancels: bool| {
            let (options, source) = (
                Options { threads, ..Options::default() },
                StreamSource::new(&pieces, || Ok(io::repeat(7).take(length))),
            );
            let compression = Compression {
                script: &script,
                options: &options,
                source: &source,
                pace: Pace::Ahead { chunk_bytes: 10 },
            };
            let mut progress = |_| {
                if cancels {
                    options.cancel.cancel();
                }
            };
            compression.run(&mut |bytes| payload.write_all(bytes), &mut (), &mut progress).ending
        };
        assert!(matches!(ending(1000, &mut [0; 999], false), Ok(())));
        assert!(matches!(ending(995, &mut [0; 999], false), Err(StreamError::Read(_))));
        assert!(matches!(ending(1000, &mut [0; 2], false), Err(StreamError::Write(_))));
        assert!(
            matches!(ending(1000, &mut [0; 999], true), Err(StreamError::Fault(fault)) if fault.cause == Cause::Cancelled)
        );
    }
}

#[test]
fn a_stream_without_pieces_gives_an_empty_payload() {
    let (script, source) = (compile(ORDER_2).unwrap(), StreamSource::new(&[], || Ok(io::empty())));
    for pace in [Pace::Plain, Pace::Ahead { chunk_bytes: 8 }] {
        let (seen, ..) = run(&script, &source, &Options { threads: 2, ..Options::default() }, pace);
        assert_eq!((seen.payload, seen.fault), (vec![0; 4], None));
    }
}

#[test]
fn a_fault_about_a_component_names_it_and_its_vmi() {
    let script = compile(&ORDER_2.replace("if (!bpos)", "if (!bpos || c4 == 77)")).unwrap();
    let pieces = [Piece { length: 9, info: -1, sample_offset: 0 }];
    let (seen, ..) = run(&script, &StreamSource::new(&pieces, || Ok(io::repeat(77))), &Options::default(), Pace::Best);
    let (fault, plan) = (seen.fault.unwrap(), script.plan(&Options::default()).unwrap());
    assert_eq!(fault.cause.to_string(), "CM 0 has 1 lane, and each has its context for this byte");
    assert_eq!(fault.related, Some((plan.components[0].site, "CM 0 is created here".into())));
}
