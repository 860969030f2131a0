//! Reads `fxlab.toml`, keeping what is right and reporting what is not.

use std::path::Path;

use syntax::TextRange;
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use vm::Limit;

use super::{Config, Pattern};
use crate::diagnostics::codes::{INVALID_CONFIG, UNKNOWN_SETTING, UTF16};
use crate::diagnostics::{Code, Diagnostic, Severity, Sink};
use crate::language::Language;
use crate::suggest;
use crate::text::{self, Source};

const TABLES: [&str; 4] = ["samples", "languages", "lints", "limits"];
const SOURCE_KIB: &str = "source-kib";
const DIAGNOSTICS: &str = "diagnostics";

pub(super) fn read(source: &Source, folder: &Path) -> (Config, Vec<Diagnostic>) {
    let mut config = Config { folder: folder.to_owned(), ..Config::default() };
    let mut sink = Sink::default();
    if source.is_utf16() {
        sink.report(&UTF16, TextRange::default(), "this file is UTF-16, but TOML is UTF-8; save it as that");
        return (config, sink.0);
    }
    let (document, errors) = DeTable::parse_recoverable(source.text());
    if let Some(error) = errors.first() {
        let (span, text) = (error.span().unwrap_or_default(), source.text());
        let range = text::range(text.floor_char_boundary(span.start), text.ceil_char_boundary(span.end));
        sink.report(&INVALID_CONFIG, range, error.message());
        return (config, sink.0);
    }
    for (table, contents) in in_order(document.get_ref()) {
        let outcome = match contents.get_ref().as_table() {
            _ if !TABLES.contains(&table.text) => Err(table.unknown(TABLES)),
            None => Err(invalid(contents, format!("`{0}` is a table, written `[{0}]`", table.text))),
            Some(entries) => {
                let set = |(key, value)| config.set(table.text, key, value).err();
                sink.0.extend(in_order(entries).into_iter().filter_map(set).map(|problem| *problem));
                Ok(())
            }
        };
        sink.0.extend(outcome.err().map(|problem| *problem));
    }
    (config, sink.0)
}

type Value<'a> = &'a Spanned<DeValue<'a>>;

#[derive(Clone, Copy)]
struct Key<'a> {
    text: &'a str,
    range: TextRange,
}

fn in_order<'a>(table: &'a DeTable<'a>) -> Vec<(Key<'a>, Value<'a>)> {
    let entries = table.iter().map(|(key, value)| (Key { text: key.get_ref(), range: range_of(key) }, value));
    let mut entries: Vec<_> = entries.collect();
    entries.sort_by_key(|entry| entry.0.range.start());
    entries
}

fn range_of<T>(spanned: &Spanned<T>) -> TextRange {
    text::range(spanned.span().start, spanned.span().end)
}

fn invalid(value: Value, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(&INVALID_CONFIG, range_of(value), message))
}

impl Key<'_> {
    fn unknown<'k>(self, known: impl IntoIterator<Item = &'k str>) -> Box<Diagnostic> {
        let mut problem = Diagnostic::new(&UNKNOWN_SETTING, self.range, format!("`{}` is not a setting", self.text));
        if let Some(nearest) = suggest::nearest(self.text, known) {
            problem.message += &format!("; did you mean `{nearest}`?");
            problem.offer_text(nearest);
        }
        Box::new(problem)
    }

    fn pattern(self) -> Result<Pattern, Box<Diagnostic>> {
        let problem = |error: globset::Error| Diagnostic::new(&INVALID_CONFIG, self.range, error.kind().to_string());
        Pattern::new(self.text).map_err(|error| Box::new(problem(error)))
    }
}

impl Config {
    fn set(&mut self, table: &str, key: Key, value: Value) -> Result<(), Box<Diagnostic>> {
        let text = value.get_ref().as_str();
        match table {
            "samples" => {
                let sample = text.ok_or_else(|| invalid(value, "write `\"GLOB\" = \"PATH\"`, both in quotes"))?;
                self.samples.push((key.pattern()?, sample.to_owned()));
            }
            "languages" => {
                let language = text.and_then(Language::from_id);
                if language.is_none() && text != Some("none") {
                    let ids = Language::ALL.map(|language| format!("\"{}\"", language.id())).join(", ");
                    return Err(invalid(value, format!("a language is one of {ids} or \"none\"")));
                }
                self.languages.push((key.pattern()?, language));
            }
            "lints" => self.set_level(key, value)?,
            _ => self.set_limit(key, value)?,
        }
        Ok(())
    }

    fn set_level(&mut self, key: Key, value: Value) -> Result<(), Box<Diagnostic>> {
        let code = Code::named(key.text).ok_or_else(|| key.unknown(Code::all().map(|code| code.name)))?;
        let text = value.get_ref().as_str();
        let level = [Severity::Error, Severity::Warning, Severity::Hint].into_iter().find(|it| Some(it.name()) == text);
        if level.is_none() && text != Some("off") {
            return Err(invalid(value, "a level is \"off\", \"hint\", \"warning\" or \"error\""));
        }
        if code.severity == Severity::Error && level != Some(Severity::Error) {
            return Err(invalid(
                value,
                format!("`{}` stops a program from running, so it is always an error", code.name),
            ));
        }
        self.levels.push((code, level));
        Ok(())
    }

    fn set_limit(&mut self, key: Key, value: Value) -> Result<(), Box<Diagnostic>> {
        let number = value.get_ref().as_integer().and_then(|it| u64::from_str_radix(it.as_str(), it.radix()).ok());
        let number = number.filter(|&it| it > 0).ok_or_else(|| invalid(value, "a limit is a whole number above 0"));
        match (key.text, Limit::ALL.into_iter().find(|limit| limit.key() == key.text)) {
            (_, Some(limit)) => self.limits = self.limits.with(limit, number?),
            (SOURCE_KIB, _) => self.source_kib = number?,
            (DIAGNOSTICS, _) => self.most_diagnostics = number?,
            _ => return Err(key.unknown(Limit::ALL.map(Limit::key).into_iter().chain([SOURCE_KIB, DIAGNOSTICS]))),
        }
        Ok(())
    }
}
