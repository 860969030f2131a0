//! `fxlab list`.

use std::path::PathBuf;

use analysis::text::count;
use anyhow::{Result, anyhow};
use clap::Args;
use runner::archive::{Archive, Destination, Script, StreamSummary};
use runner::display::{self, grouped, table};
use serde_json::{Value, json};

use super::{Execution, with_archive};
use crate::cli::terminal::{self, BYTE_COUNTS};
use crate::cli::{Scripts, Status};

#[derive(Args)]
pub(in crate::cli) struct List {
    #[arg(value_name = "FILE.fxv")]
    archive: PathBuf,
    /// Print one of its scripts, by the name or the path that the list gives it
    #[arg(long, value_name = "SCRIPT", conflicts_with_all = ["save", "json"])]
    print: Option<String>,
    /// Write its scripts into this folder
    #[arg(long, value_name = "FOLDER", conflicts_with = "json")]
    save: Option<PathBuf>,
    /// Let --save replace files that exist
    #[arg(long, requires = "save")]
    force: bool,
    /// Print the list as one JSON value
    #[arg(long)]
    json: bool,
}

pub(in crate::cli) fn list(arguments: &List, scripts: &Scripts) -> Result<Status> {
    with_archive(&arguments.archive, scripts, &Execution::default(), |archive| {
        let (streams, scripts) = terminal::with_progress(BYTE_COUNTS, |progress| archive.contents(progress))?;
        if let Some(folder) = &arguments.save {
            Script::save_all(&scripts, Destination { folder, may_replace: arguments.force })?;
            terminal::print(&format!("saved {} in `{}`\n", count(scripts.len(), "script"), display::path(folder)))?;
        } else if let Some(name) = &arguments.print {
            print_script(&scripts, name)?;
        } else if arguments.json {
            terminal::print_json(&json(archive, &streams, &scripts))?;
        } else {
            terminal::print(&text(archive, &streams, &scripts))?;
        }
        Ok(())
    })
}

fn print_script(scripts: &[Script], wanted: &str) -> Result<()> {
    let normal = |path: &str| path.replace('\\', "/").to_lowercase();
    let is_wanted =
        |script: &&Script| script.name == wanted || script.path.as_deref().map(normal) == Some(normal(wanted));
    let script = scripts.iter().find(is_wanted).ok_or_else(|| {
        let names = Vec::from_iter(scripts.iter().map(|script| script.name.as_str()));
        anyhow!("the archive has no script `{wanted}`; it has {}", names.join(", "))
    })?;
    terminal::print_bytes(&script.text)
}

fn total_size(archive: &Archive) -> u64 {
    archive.files().fold(0, |sum, (_, size)| size.saturating_add(sum))
}

fn text(archive: &Archive, streams: &[StreamSummary], scripts: &[Script]) -> String {
    let stream = |stream: &StreamSummary| {
        let model = match (archive.is_compressed(), stream.is_model_inside) {
            (false, _) => "none".into(),
            (true, false) => format!("{} (left out)", stream.model),
            (true, true) => stream.model.clone(),
        };
        vec![stream.number.to_string(), model, grouped(stream.input_bytes), grouped(stream.compressed_bytes)]
    };
    let script = |script: &Script| {
        vec![script.name.clone(), grouped(script.text.len() as u64), script.path.clone().unwrap_or_default()]
    };
    format!(
        "{}\n{}\n{}\n{}, {}, {} in {}\n",
        table(&[">bytes", "file"], archive.files().map(|(name, size)| vec![grouped(size), name])),
        table(&["stream", "model", ">bytes", ">compressed"], streams.iter().map(stream)),
        table(&["script", ">bytes", "path in the project"], scripts.iter().map(script)),
        count(archive.files().count(), "file"),
        display::bytes(total_size(archive)),
        if archive.is_compressed() { "compressed" } else { "stored" },
        display::bytes(archive.size()),
    )
}

fn json(archive: &Archive, streams: &[StreamSummary], scripts: &[Script]) -> Value {
    let stream = |stream: &StreamSummary| {
        json!({
            "stream": stream.number,
            "model": stream.model,
            "model_inside": stream.is_model_inside,
            "input_bytes": stream.input_bytes,
            "compressed_bytes": stream.compressed_bytes,
        })
    };
    let script = |script: &Script| json!({ "name": script.name, "path": script.path, "bytes": script.text.len() });
    json!({
        "files": Vec::from_iter(archive.files().map(|(name, size)| json!({ "name": name, "bytes": size }))),
        "input_bytes": total_size(archive),
        "archive_bytes": archive.size(),
        "compressed": archive.is_compressed(),
        "streams": Vec::from_iter(streams.iter().map(stream)),
        "scripts": Vec::from_iter(scripts.iter().map(script)),
    })
}
