//! The table `[easylogic]` of `fxlab.toml`.

use std::path::{Component, Path, PathBuf};

use vm::easylogic::Setup;

use crate::config::{self, Reading, Setting};
use crate::diagnostics::Diagnostic;
use crate::{Db, File};

const KEYS: [&str; 6] = ["max-ms", "max-steps", "unix-time", "sd-dir", "vars", "tags"];

#[derive(Default)]
pub(super) struct Settings {
    pub(super) setup: Setup,
    pub(super) max_steps: Option<u64>,
    /// The card's folder, relative to that of `fxlab.toml`.
    pub(super) card: Option<PathBuf>,
}

pub(super) fn check(table: &Setting, problems: &mut Vec<Diagnostic>) -> Reading {
    Settings::default().read(table, problems)
}

impl Settings {
    /// Whatever is wrong is left at its default.
    pub(super) fn of(db: &dyn Db, file: File) -> Self {
        let mut settings = Self::default();
        config::of(db, file).table(super::ID).into_iter().for_each(|table| _ = settings.read(table, &mut Vec::new()));
        settings
    }

    fn read(&mut self, table: &Setting, problems: &mut Vec<Diagnostic>) -> Reading {
        table.read_entries(problems, |entry, problems| {
            match entry.kebab_key().as_str() {
                "max-ms" => self.setup.max_ms = positive(entry)?,
                "max-steps" => self.max_steps = Some(positive(entry)?),
                "unix-time" => self.setup.unix_time = entry.integer()?,
                "sd-dir" => self.card = Some(folder(entry)?),
                "vars" => entry.read_entries(problems, |it, _| variable(it).map(|it| self.setup.variables.push(it)))?,
                "tags" => entry.read_entries(problems, |it, _| tag(it).map(|it| self.setup.tags.push(it)))?,
                _ => return Err(entry.unknown(KEYS)),
            }
            Ok(())
        })
    }
}

fn positive(entry: &Setting) -> Reading<u64> {
    entry.integer().ok().filter(|&it| it > 0).ok_or_else(|| entry.invalid("a limit is a whole number above 0"))
}

/// Reads a 32-bit value. As in a script, `0xFFFFFFFF` is -1.
fn cell(entry: &Setting) -> Reading<i32> {
    entry.integer().or_else(|_| entry.integer::<u32>().map(|it| it as i32))
}

fn variable(entry: &Setting) -> Reading<(String, i32)> {
    match entry.key.as_str() {
        "UPTIME" | "UNIX_TIME" => Err(entry.invalid_key("the clock sets this; `unix-time` says where it starts")),
        name if !syntax::easylogic::is_name(name) => Err(entry.invalid_key(format!("`{name}` cannot name a variable"))),
        name => Ok((name.to_owned(), cell(entry)?)),
    }
}

fn tag(entry: &Setting) -> Reading<(u16, i32)> {
    let number =
        entry.key.strip_prefix("0x").map_or_else(|| entry.key.parse(), |digits| u16::from_str_radix(digits, 16));
    Ok((number.map_err(|_| entry.invalid_key("a tag is given by its number, as in `0x62`"))?, cell(entry)?))
}

/// A script writes there, so settings that came with someone's code must not point it at other files.
fn folder(entry: &Setting) -> Reading<PathBuf> {
    let written = entry.text()?.replace('\\', "/");
    let path = PathBuf::from_iter(Path::new(&written).components().filter(|it| *it != Component::CurDir));
    let is_plain = |part| matches!(part, Component::Normal(name) if !name.as_encoded_bytes().starts_with(b"."));
    match path.components().next().is_some() && path.components().all(is_plain) {
        true => Ok(path),
        false => Err(entry.invalid("the card is a folder below this file's, and not a hidden one")),
    }
}
