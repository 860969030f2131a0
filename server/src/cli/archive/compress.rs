//! `fxlab compress`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use analysis::diagnostics::Severity;
use analysis::text::count;
use analysis::{Database, Db, paths};
use anyhow::{Result, ensure};
use clap::Args;
use runner::archive::{self, Input, Method, Packed, PackedStream, Packer, Sources, Warning};
use runner::display::{self, bytes, grouped};
use runner::run::Settings;
use runner::{SourceRange, disk};
use serde_json::{Value, json};
use vm::Cancel;
use vm::fx::archive::SIGNATURE;

use super::{Execution, conclude, warn};
use crate::cli::terminal::{self, BYTE_COUNTS};
use crate::cli::{Scripts, Status, draw, input};

#[derive(Args)]
pub(in crate::cli) struct Compress {
    /// The files and folders to pack
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The project to pack with, or a lone model
    #[arg(long, visible_alias = "model", value_name = "FILE.pxv")]
    project: PathBuf,
    /// The archive to write. An earlier archive there is replaced
    #[arg(long, value_name = "FILE.fxv")]
    output: PathBuf,
    /// Split and transform the files, but do not compress them (fxv's -0)
    #[arg(long)]
    store: bool,
    /// Leave the models out, so that extracting needs their files (fxv's -w)
    #[arg(long, conflicts_with = "store")]
    without_models: bool,
    /// Replace the output even if it is not an archive
    #[arg(long)]
    force: bool,
    /// Print the result as one JSON value
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    execution: Execution,
}

pub(in crate::cli) fn compress(arguments: &Compress, scripts: &Scripts) -> Result<Status> {
    let mut db = scripts.database();
    let file = scripts.named_file(&mut db, &arguments.project);
    input::warn_of_settings(&db, file);
    conclude(&db, pack(&db, file, arguments))
}

fn pack(db: &Database, file: analysis::File, arguments: &Compress) -> Result<()> {
    let start = Instant::now();
    let sources = Sources::compile(db, file)?;
    let (inputs, mut warnings) = archive::gather(&arguments.paths, &arguments.output)?;
    check_output(db, &arguments.output, arguments.force)?;
    let method = match (arguments.store, arguments.without_models) {
        (true, _) => Method::Store,
        (_, true) => Method::CompressWithoutModels,
        _ => Method::Compress,
    };
    let plain = Settings::new(db, file, Cancel::default());
    let settings = Settings { options: arguments.execution.options(plain.options.limits), ..plain };
    let packer = Packer { sources: &sources, method, settings: &settings };
    let mut packed =
        terminal::with_progress(BYTE_COUNTS, |progress| packer.pack(&inputs, &arguments.output, progress))?;
    warnings.append(&mut packed.warnings);
    if arguments.json {
        return terminal::print_json(&json(db, &inputs, &packed, &warnings));
    }
    let printed = String::from_utf8_lossy(&packed.transcript.printed);
    terminal::print(&format!("{printed}{}", if printed.is_empty() || printed.ends_with('\n') { "" } else { "\n" }))?;
    for problem in &packed.transcript.warnings {
        terminal::warn_styled(&draw::problem(db, Severity::Warning, problem));
    }
    for Warning { message, location } in &warnings {
        warn(
            &location
                .map_or_else(|| message.clone(), |location| format!("{}: {message}", SourceRange::of(db, location))),
        );
    }
    terminal::print(&text(db, &inputs, &packed, start.elapsed()))
}

fn check_output(db: &Database, output: &Path, may_replace: bool) -> Result<()> {
    let name = display::path(output);
    let is_script = db.known_paths().iter().any(|script| disk::is_same_file(script, output));
    ensure!(!is_script, "`{name}` is an input, so it is not written over");
    let holds_data = std::fs::metadata(output).is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
    let is_archive = || {
        let mut start = [0; SIGNATURE.len()];
        File::open(output).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == SIGNATURE
    };
    ensure!(may_replace || !holds_data || is_archive(), "`{name}` is not an archive, so only `--force` replaces it");
    Ok(())
}

fn text(db: &dyn Db, inputs: &[Input], packed: &Packed, time: Duration) -> String {
    let row = |stream: &PackedStream| {
        let model = stream.model.map_or("none".into(), |model| paths::file_name(model.path(db)));
        let rate = format!("{:.3}", bits_per_byte(stream.compressed_bytes, stream.input_bytes));
        vec![stream.number.to_string(), model, grouped(stream.input_bytes), grouped(stream.compressed_bytes), rate]
    };
    let payloads: u64 = packed.streams.iter().map(|stream| stream.compressed_bytes).sum();
    let rest =
        vec![String::new(), "scripts and tables".into(), String::new(), grouped(packed.archive_bytes - payloads)];
    let rows = packed.streams.iter().map(row).chain([rest]);
    let input_bytes = inputs.iter().map(|input| input.size).sum();
    format!(
        "{}\n{}, {} → {}, {:.3} bits per byte\n{}\n",
        display::table(&["stream", "model", ">bytes", ">compressed", ">bits/byte"], rows),
        count(inputs.len(), "file"),
        bytes(input_bytes),
        bytes(packed.archive_bytes),
        bits_per_byte(packed.archive_bytes, input_bytes),
        display::seconds(time)
    )
}

fn bits_per_byte(compressed_bytes: u64, input_bytes: u64) -> f64 {
    if input_bytes == 0 { 0.0 } else { 8.0 * compressed_bytes as f64 / input_bytes as f64 }
}

fn json(db: &dyn Db, inputs: &[Input], packed: &Packed, warnings: &[Warning]) -> Value {
    let stream = |stream: &PackedStream| json!({ "stream": stream.number, "input_bytes": stream.input_bytes, "compressed_bytes": stream.compressed_bytes });
    let warning =
        |(message, location): (String, Option<analysis::Location>)| match location.map(|it| SourceRange::of(db, it)) {
            Some(SourceRange { path, line, column, .. }) => {
                json!({ "path": path, "line": line, "column": column, "message": message })
            }
            None => json!({ "message": message }),
        };
    let of_scripts = packed.transcript.warnings.iter().map(|problem| (problem.sentence(), Some(problem.location)));
    let of_archive = warnings.iter().map(|warning| (warning.message.clone(), warning.location));
    json!({
        "files": Vec::from_iter(inputs.iter().map(|input| json!({ "name": input.name, "bytes": input.size }))),
        "input_bytes": inputs.iter().map(|input| input.size).sum::<u64>(),
        "archive_bytes": packed.archive_bytes,
        "streams": Vec::from_iter(packed.streams.iter().map(stream)),
        "printed": String::from_utf8_lossy(&packed.transcript.printed),
        "warnings": Vec::from_iter(of_scripts.chain(of_archive).map(warning)),
    })
}
