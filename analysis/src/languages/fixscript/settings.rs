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
    pub(super) roots: Vec<PathBuf>,
    pub(super) host_functions: Vec<HostFunction>,
    pub(super) host_patterns: Vec<HostPattern>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct HostFunction {
    pub(super) name: String,
    pub(super) parameters: Vec<String>,
    pub(super) location: Option<Location>,
}

/// A name with `*` in it. It stands for all the host's functions that match, with any number of parameters.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct HostPattern {
    pub(super) text: String,
    pub(super) location: Option<Location>,
}

impl HostPattern {
    pub(super) fn matches(&self, name: &str) -> bool {
        let mut pieces = self.text.split('*');
        let (first, last) = (pieces.next().unwrap_or_default(), pieces.next_back().unwrap_or_default());
        let middle = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
        middle.and_then(|middle| pieces.try_fold(middle, |rest, piece| Some(rest.split_once(piece)?.1))).is_some()
    }
}

#[salsa::tracked]
pub(super) fn of(db: &dyn Db, file: File) -> Settings {
    let (config, mut settings) = (config::of(db, file), Settings::default());
    if let Some(table) = config.table(super::ID) {
        _ = read(table, &mut settings, config::file_for(db, file), &mut Vec::new());
    }
    settings.roots.iter_mut().for_each(|root| *root = paths::normalize(&config.folder().join(&root)));
    settings
}

pub(super) fn check(table: &Setting, problems: &mut Vec<Diagnostic>) -> Reading {
    read(table, &mut Settings::default(), None, problems)
}

fn read(table: &Setting, settings: &mut Settings, file: Option<File>, problems: &mut Vec<Diagnostic>) -> Reading {
    table.read_entries(problems, |entry, problems| {
        match entry.key.as_str() {
            ROOT => {
                let folder = |item: &Setting| match item.text() {
                    Ok(path) => Ok(path.replace('\\', "/").into()),
                    Err(_) => Err(item.invalid("`root` takes a folder in quotes, or a list of them")),
                };
                settings.roots =
                    entry.list().unwrap_or(std::slice::from_ref(entry)).iter().map(folder).collect::<Reading<_>>()?;
            }
            HOST_FUNCTIONS => {
                for item in entry.list()? {
                    let location = file.map(|file| Location { file, range: item.range });
                    let text = item.text().unwrap_or_default();
                    if let Some((name, parameters)) = signature(text) {
                        settings.host_functions.push(HostFunction { name, parameters, location });
                    } else if text.contains('*')
                        && text.chars().all(|it| it.is_ascii_alphanumeric() || "_*".contains(it))
                    {
                        settings.host_patterns.push(HostPattern { text: text.into(), location });
                    } else {
                        problems.push(
                            *item.invalid("write a function as \"draw(x, y)\" or \"draw#2\", or many as \"draw_*\""),
                        );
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
