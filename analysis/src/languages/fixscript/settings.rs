//! The `[fixscript]` table of `fxlab.toml`.

use std::path::PathBuf;

use syntax::fixscript::{is_name, literal};

use crate::config::{self, Reading, Setting};
use crate::diagnostics::Diagnostic;
use crate::{Db, File, Location, paths};

const ROOT: &str = "root";
const HOST_FUNCTIONS: &str = "host-functions";

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Settings {
    pub(super) root: Option<PathBuf>,
    pub(super) host_functions: Vec<HostFunction>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct HostFunction {
    pub(super) name: String,
    pub(super) parameters: Vec<String>,
    pub(super) location: Option<Location>,
}

#[salsa::tracked]
pub(super) fn of(db: &dyn Db, file: File) -> Settings {
    let (config, mut settings) = (config::of(db, file), Settings::default());
    if let Some(table) = config.table(super::ID) {
        _ = read(table, &mut settings, config::file_for(db, file), &mut Vec::new());
    }
    Settings { root: settings.root.map(|root| paths::normalize(&config.folder().join(root))), ..settings }
}

pub(super) fn check(table: &Setting, problems: &mut Vec<Diagnostic>) -> Reading {
    read(table, &mut Settings::default(), None, problems)
}

fn read(table: &Setting, settings: &mut Settings, file: Option<File>, problems: &mut Vec<Diagnostic>) -> Reading {
    table.read_entries(problems, |entry, problems| {
        match entry.key.as_str() {
            ROOT => settings.root = Some(entry.text()?.replace('\\', "/").into()),
            HOST_FUNCTIONS => {
                for item in entry.list()? {
                    let location = file.map(|file| Location { file, range: item.range });
                    match item.text().ok().and_then(signature) {
                        Some((name, parameters)) => {
                            settings.host_functions.push(HostFunction { name, parameters, location })
                        }
                        None => problems.push(*item.invalid("write a function as \"draw(x, y)\" or \"draw#2\"")),
                    }
                }
            }
            _ => return Err(entry.unknown([ROOT, HOST_FUNCTIONS])),
        }
        Ok(())
    })
}

fn signature(text: &str) -> Option<(String, Vec<String>)> {
    let (name, parameters): (_, Vec<_>) = match text.trim().strip_suffix(')').and_then(|it| it.split_once('(')) {
        Some((name, list)) => (name, list.trim().split_terminator(',').map(|it| it.trim().to_owned()).collect()),
        None => {
            let (name, arity) = literal::function_reference(text);
            (name, (1..=u8::try_from(arity?).ok()?).map(|n| format!("a{n}")).collect())
        }
    };
    (is_name(name.trim()) && parameters.iter().all(|it| is_name(it))).then(|| (name.trim().into(), parameters))
}
