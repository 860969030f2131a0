//! Time and memory at ten times the size of a sample, a workspace and a file, and over many edits.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use analysis::ide::{Document, HighlightKind};
use analysis::{Database, Db, MemoryFiles, TextEdit};
use anyhow::{Context, Result, ensure};

use super::{Bench, editing, heading, measure};

const SAMPLE_COPIES: usize = 50;
const WORKSPACE_FILES: usize = 20;
const MANY_EDITS: usize = 10_000;

pub(super) fn tenfold(bench: &Bench, fxlab: &Path) -> Result<()> {
    heading("At ten times the size", "What | Time | Ten times | Ratio | Memory | Ten times");
    let (folder, model) = (tempfile::tempdir()?, editing::models(bench).remove(0));
    let (text, prose) = (editing::read(&model)?, fs::read("examples/samples/ferry.txt")?);
    let command = |arguments: &[&str], name: String| {
        let mut command = Command::new(fxlab);
        command.args(arguments).arg(folder.path().join(name));
        command
    };
    for factor in [1, 10] {
        fs::write(folder.path().join(format!("sample{factor}")), prose.repeat(factor * SAMPLE_COPIES))?;
        let workspace = folder.path().join(format!("workspace{factor}"));
        fs::create_dir(&workspace)?;
        (0..factor * WORKSPACE_FILES)
            .try_for_each(|number| fs::write(workspace.join(format!("{number}.cfg")), &text))?;
    }
    let rows = [
        ("`run`, 1 MB sample", &["run", "examples/mixing.cfg"][..], "sample"),
        ("`check`, 20 files", &["check", "--json"], "workspace"),
    ];
    for (title, arguments, name) in rows {
        let [one, ten] =
            measure::in_turns(bench.rounds, [1, 10].map(|factor| command(arguments, format!("{name}{factor}"))))?;
        ensure!(one.is_success && ten.is_success, "{title} has failed");
        let ratio = ten.seconds / one.seconds;
        println!(
            "| {title} | {:.2} s | {:.2} s | {ratio:.1} | {:.0} MiB | {:.0} MiB |",
            one.seconds, ten.seconds, one.mib, ten.mib
        );
    }

    let line = editing::line_of(&text, "vmx")?;
    let mut editors = [editing::open(fxlab, &model, &text)?, editing::open(fxlab, &model, &ten_times(&text)?)?];
    let [one, ten] = editing::type_in_turns(bench, &mut editors, line)?;
    let memory = editors.each_ref().map(editing::resident).join(" | ");
    println!("| an edit, {} KB file | {one:.1} ms | {ten:.1} ms | {:.1} | {memory} |", text.len() / 1000, ten / one);

    let mut marks = Vec::new();
    for edit in (0..MANY_EDITS).step_by(2) {
        editors[0].type_and_undo(line, &format!("name{edit};"))?;
        marks.extend(((edit + 2) % (MANY_EDITS / 5) == 0).then(|| editing::resident(&editors[0])));
    }
    println!("\nThe server's memory after each fifth of {MANY_EDITS} edits: {}", marks.join(", "));
    Ok(())
}

/// The text, and nine copies with names of their own.
fn ten_times(text: &str) -> Result<String> {
    let files = MemoryFiles::default();
    files.write("/model.cfg", text);
    let db = Database::new(analysis::languages::ALL, Arc::new(files));
    let highlights = Document::new(&db, db.file("/model.cfg".as_ref())).context("not a model")?.highlights();
    let names = highlights.iter().filter(|it| matches!(it.kind, HighlightKind::Name { is_built_in: false, .. }));
    let copy = |number| {
        let suffixes: Vec<_> = names.clone().map(|it| TextEdit::insert(it.range.end(), format!("_{number}"))).collect();
        format!("\n{}", TextEdit::apply(&suffixes, text))
    };
    Ok(text.to_owned() + &String::from_iter((1..10).map(copy)))
}
