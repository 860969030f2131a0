//! From an edit to its diagnostics.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::client::Editor;
use super::measure::{self, median};
use super::{Bench, heading};

const TYPED: &str = "printf(\"\");";
const EDITS_PER_ROUND: u32 = 10;

pub(super) fn models(bench: &Bench) -> Vec<PathBuf> {
    let within =
        |folder: &PathBuf| ["exe.x32.cfg", "jpeg.cfg", "text.cfg"].map(|name| folder.join("config").join(name)).into();
    bench.upstream.as_ref().map_or_else(|| vec!["examples/text.cfg".into()], within)
}

pub(super) fn read(model: &Path) -> Result<String> {
    Ok(String::from_utf8_lossy(&fs::read(model).with_context(|| format!("cannot read {}", model.display()))?)
        .into_owned())
}

pub(super) fn open(fxlab: &Path, model: &Path, text: &str) -> Result<Editor> {
    open_as("fx", fxlab, model, text)
}

fn open_as(language: &str, fxlab: &Path, file: &Path, text: &str) -> Result<Editor> {
    let mut command = Command::new(fxlab);
    command.arg("lsp");
    Editor::open(command, &std::path::absolute(file)?, language, text)
}

/// The first line that starts with a call of `name`. An edit beside `vmi` makes fxlab run `main` again.
pub(super) fn line_of(text: &str, name: &str) -> Result<usize> {
    text.lines()
        .position(|line| line.trim_start().starts_with(&format!("{name}(")))
        .context("no line starts with that call")
}

/// The median time of an edit in each editor, in milliseconds.
pub(super) fn type_in_turns<const N: usize>(bench: &Bench, editors: &mut [Editor; N], line: usize) -> Result<[f64; N]> {
    let mut times = [const { Vec::new() }; N];
    for _ in 0..bench.rounds * EDITS_PER_ROUND {
        for (editor, times) in editors.iter_mut().zip(&mut times) {
            times.extend(editor.type_and_undo(line, TYPED)?);
        }
    }
    Ok(times.map(|times| median(times, |time| *time)))
}

pub(super) fn resident(editor: &Editor) -> String {
    editor.resident_mib().map_or("unknown".into(), |mib| format!("{mib:.0} MiB"))
}

pub(super) fn all(bench: &Bench, fxlab: &Path) -> Result<()> {
    beside_clangd(bench, fxlab)?;
    bench.easylogic.iter().try_for_each(|program| easylogic_beside_fx(bench, fxlab, program))?;
    bench.fixscript.iter().try_for_each(|program| fixscript_beside_its_check(bench, fxlab, program))
}

fn beside_clangd(bench: &Bench, fxlab: &Path) -> Result<()> {
    heading("From an edit to its diagnostics", "File | Edit | fxlab | clangd | Speed-up | fxlab's memory | clangd's");
    for model in models(bench) {
        let (text, folder) = (read(&model)?, tempfile::tempdir()?);
        let mut clangd = Command::new(std::env::var_os("CLANGD").unwrap_or_else(|| "clangd".into()));
        clangd.args(["--background-index=false", "--clang-tidy=false", "--log=error"]);
        let mut editors =
            [open(fxlab, &model, &text)?, Editor::open(clangd, &folder.path().join("model.c"), "c", &text)?];
        for (place, call) in [("outside `main`", "vmx"), ("in `main`", "vmi")] {
            let [ours, theirs] = type_in_turns(bench, &mut editors, line_of(&text, call)?)?;
            let (name, memory) = (name(&model), editors.each_ref().map(resident).join(" | "));
            println!("| `{name}` | {place} | {ours:.1} ms | {theirs:.1} ms | {:.1}× | {memory} |", theirs / ours);
        }
    }
    Ok(())
}

fn easylogic_beside_fx(bench: &Bench, fxlab: &Path, program: &Path) -> Result<()> {
    heading("An edit of EasyLogic beside one of FX", "Program | Time | Model | Time | Ratio");
    let model = models(bench).remove(0);
    let (program_text, model_text) = (read(program)?, read(&model)?);
    let blank_line = program_text.lines().position(str::is_empty).context("the program has no blank line")?;
    let mut sides = [
        (open_as("easylogic", fxlab, program, &program_text)?, blank_line, "new spare;"),
        (open(fxlab, &model, &model_text)?, line_of(&model_text, "vmx")?, TYPED),
    ];
    let mut times = [const { Vec::new() }; 2];
    for _ in 0..bench.rounds * EDITS_PER_ROUND {
        for ((editor, line, typed), times) in sides.iter_mut().zip(&mut times) {
            times.extend(editor.type_and_undo(*line, typed)?);
        }
    }
    let [ours, theirs] = times.map(|times| median(times, |time| *time));
    println!("| `{}` | {ours:.1} ms | `{}` | {theirs:.1} ms | {:.1} |", name(program), name(&model), ours / theirs);
    Ok(())
}

/// The answers come long before the processors are done, if they do not wait for them.
fn fixscript_beside_its_check(bench: &Bench, fxlab: &Path, program: &Path) -> Result<()> {
    heading(
        "FixScript while its processors run",
        "File | Lines | An edit, and then its outline | `fxlab check` | Ratio",
    );
    let (text, mut check) = (read(program)?, Command::new(fxlab));
    let (mut editor, lines) = (open_as("fixscript", fxlab, program, &text)?, text.lines().count());
    let times = (0..bench.rounds * EDITS_PER_ROUND).map(|_| editor.type_and_outline(lines, " "));
    let answer = median(times.collect::<Result<_>>()?, |time| *time);
    drop(editor);
    check.arg("check").arg(program);
    let [check] = measure::in_turns(bench.rounds, [check])?.map(|it| 1000.0 * it.seconds);
    println!("| `{}` | {lines} | {answer:.1} ms | {check:.0} ms | {:.0} |", name(program), check / answer);
    Ok(())
}

fn name(file: &Path) -> impl std::fmt::Display {
    file.file_name().unwrap_or_default().display()
}
