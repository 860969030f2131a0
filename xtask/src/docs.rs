//! The parts of the docs that come from the code. Each lies between `<!-- generated: NAME -->` and
//! `<!-- end -->`.

use std::fs;

use analysis::config::Config;
use analysis::diagnostics::Code;
use analysis::languages::easylogic;
use analysis::languages::fx::manual;
use analysis::languages::standard_fx;
use anyhow::{Context, Result, bail, ensure};
use vm::fx::spec::Kind;
use vm::{Limit, Limits};

const START: &str = "<!-- generated: ";
const END: &str = "<!-- end -->";

pub(crate) fn generate(only_checks: bool) -> Result<()> {
    for entry in fs::read_dir("docs")? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "md") {
            let old = fs::read_to_string(&path)?.replace("\r\n", "\n");
            let new = refresh(&old).with_context(|| path.display().to_string())?;
            if new != old {
                ensure!(!only_checks, "{} is stale; run `cargo xtask docs`", path.display());
                fs::write(&path, new)?;
            }
        }
    }
    Ok(())
}

fn refresh(mut page: &str) -> Result<String> {
    let mut fresh = String::new();
    while let Some((before, rest)) = page.split_once(START) {
        let (name, rest) = rest.split_once(" -->").context("a marker is not closed")?;
        page = rest.split_once(END).context("a generated part has no end")?.1;
        fresh += &format!("{before}{START}{name} -->\n{}\n{END}", part(name)?.trim_end());
    }
    Ok(fresh + page)
}

fn part(name: &str) -> Result<String> {
    let section = |(form, text)| format!("### `{form}`\n\n{text}\n\n");
    Ok(match name {
        "entry points" => manual::entry_points().map(section).collect(),
        "functions" => manual::functions().map(section).collect(),
        "context types" => manual::context_types().map(section).collect(),
        "component list" => table("Kind | Number | What it is | `a`, `b`, `c`, `d`", Kind::ALL.iter().map(kind_row)),
        "components" => {
            Kind::ALL.iter().map(|it| format!("## {}\n\n{}\n\n", it.name(), manual::component(*it))).collect()
        }
        "globals of standard-fx" => table("Import | Global | Result", standard_fx::manual::globals()),
        "operators of standard-fx" => table("Signature | Result", standard_fx::manual::operators()),
        "intrinsics of fixscript" => table("Intrinsic | Result", analysis::languages::fixscript::manual(true)),
        "built-ins of fixscript" => table("Built-in | What it does", analysis::languages::fixscript::manual(false)),
        "functions of easylogic" => table("Function | What it does | In a run", easylogic::manual::functions()),
        "variables of easylogic" => table("Name | Tag | Meaning", easylogic::manual::variables()),
        "shared codes" => codes(Code::shared()),
        "limits" => table("Key | Default | What it limits", limit_rows()),
        _ => match name.strip_prefix("codes of ").and_then(|id| analysis::languages::ALL.by_id(id)) {
            Some(language) => codes(language.codes()),
            None => bail!("nothing generates `{name}`"),
        },
    })
}

fn codes(codes: &[&Code]) -> String {
    codes.iter().map(|it| format!("### `{}` ({})\n\n{}\n", it.name, it.severity.name(), it.documentation())).collect()
}

fn table(head: &str, rows: impl Iterator<Item = String>) -> String {
    let rule = "|---".repeat(head.split('|').count());
    format!("| {head} |\n{rule}|\n") + &String::from_iter(rows.map(|row| format!("| {row} |\n")))
}

fn kind_row(kind: &Kind) -> String {
    let (spec, anchor) = (kind.spec(), kind.name().to_lowercase());
    let arguments = spec.arguments.map(|name| if name.is_empty() { "0" } else { name }).join(", ");
    format!("[{}](#{anchor}) | {} | {} | {arguments}", spec.name, kind.number(), spec.title)
}

fn limit_rows() -> impl Iterator<Item = String> {
    let config = Config::default();
    let of_checks = [
        ("source-kib", config.source_kib, "KiB in a source file"),
        ("diagnostics", config.max_diagnostics, "diagnostics for one file"),
    ];
    let of_runs = Limit::ALL.map(|it| (it.key(), Limits::default().get(it), it.meaning()));
    of_checks.into_iter().chain(of_runs).map(|(key, value, meaning)| format!("`{key}` | {value} | {meaning}"))
}
