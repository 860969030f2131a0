//! The table `[easylogic]` of `fxlab.toml`.

use std::path::{Component, Path, PathBuf};

use syntax::easylogic::{SyntaxKind, is_name, tokenize};
use vm::easylogic::{Reply, Setup};

use crate::config::{self, Reading, Setting};
use crate::diagnostics::Diagnostic;
use crate::{Db, File};

const KEYS: [&str; 8] = ["max-ms", "max-steps", "unix-time", "sd-dir", "vars", "tags", "functions", "replies"];

#[derive(Default)]
pub(super) struct Settings {
    pub(super) setup: Setup,
    pub(super) max_steps: Option<u64>,
    /// The card's folder, relative to that of `fxlab.toml`.
    pub(super) card: Option<PathBuf>,
    /// The headings of the functions that the device has, besides those that fxlab knows.
    pub(super) headings: Vec<String>,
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
                "functions" => entry.read_entries(problems, |function, _| self.add_function(function))?,
                "replies" => {
                    for item in entry.list()? {
                        self.setup.replies.extend(reply(item, problems).map_err(|problem| problems.push(*problem)));
                    }
                }
                _ => return Err(entry.unknown(KEYS)),
            }
            Ok(())
        })
    }

    /// The key is a heading, which declares the function, or the name of one that is declared already.
    fn add_function(&mut self, entry: &Setting) -> Reading {
        let name = entry.key.split('(').next().unwrap_or_default().rsplit(':').next().unwrap_or_default().trim();
        if !is_name(name) || (name != entry.key && !is_heading(&entry.key)) {
            return Err(entry.invalid_key("write a function as `\"ReadLevel(tank, out[])\" = 1`, or as its name alone"));
        }
        self.setup.results.push((name.to_owned(), cell(entry)?));
        self.headings.extend((name != entry.key).then(|| entry.key.clone()));
        Ok(())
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
        name if !is_name(name) => Err(entry.invalid_key(format!("`{name}` cannot name a variable"))),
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

/// Whether the text is one line that ends with a list of parameters, and so cannot declare anything else.
fn is_heading(text: &str) -> bool {
    use SyntaxKind::*;
    let kinds = Vec::from_iter(tokenize(text).tokens.into_iter().map(|(kind, _)| kind));
    let is_foreign = |kind: &SyntaxKind| matches!(kind, Comment | Continuation | Directive | Semicolon | Unknown);
    kinds.last() == Some(&RParen) && !kinds.iter().any(is_foreign) && !text.contains(char::is_control)
}

fn reply(item: &Setting, problems: &mut Vec<Diagnostic>) -> Reading<Reply> {
    let entries = item.table().map_err(|_| item.invalid("each reply is a table, written `[[easylogic.replies]]`"))?;
    let mut reply = Reply::default();
    for entry in entries {
        match entry.key.as_str() {
            "port" => reply.port = Some(entry.integer()?),
            "request" => reply.request = bytes(entry)?,
            "after-ms" => reply.after_ms = entry.integer()?,
            "reply" => reply.bytes = bytes(entry)?,
            _ => problems.push(*entry.unknown(["port", "request", "after-ms", "reply"])),
        }
    }
    if reply.bytes.is_empty() { Err(item.invalid("this needs a `reply`, with the bytes to send")) } else { Ok(reply) }
}

fn bytes(entry: &Setting) -> Reading<Vec<u8>> {
    match (entry.text(), entry.list()) {
        (Ok(text), _) => Ok(text.into()),
        (_, Ok(items)) => items.iter().map(Setting::integer).collect(),
        _ => Err(entry.invalid(format!("`{}` takes text in quotes, or a list of bytes", entry.key))),
    }
}
