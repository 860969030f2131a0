//! Reads `fxlab.toml`, keeping what is right and reporting what is not.

use std::path::Path;

use syntax::TextRange;
use toml::de::DeTable;
use vm::Limit;

use super::{Config, Pattern, Reading, SampleSetting, Setting};
use crate::diagnostics::codes::{INVALID_CONFIG, UTF16};
use crate::diagnostics::{Diagnostic, Severity};
use crate::language::{Language, Languages};
use crate::paths;
use crate::text::{self, Source};

const KEYS: [&str; 5] = ["samples", "languages", "lints", "limits", "language"];
const SOURCE_KIB: &str = "source-kib";
const DIAGNOSTICS: &str = "diagnostics";
const BACKSLASH_HINT: &str = "a backslash in double quotes starts an escape; write `/`, or use single quotes";

pub(super) fn read(source: &Source, folder: &Path, languages: Languages) -> (Config, Vec<Diagnostic>) {
    let mut config = Config { folder: folder.to_owned(), ..Config::default() };
    if source.is_utf16() {
        let message = "this file is UTF-16, but TOML is UTF-8; save it as that";
        return (config, vec![Diagnostic::new(&UTF16, TextRange::default(), message)]);
    }
    let (document, errors) = DeTable::parse_recoverable(source.text());
    if let Some(error) = errors.first() {
        let (span, text) = (error.span().unwrap_or_default(), source.text());
        let range = text::range(text.floor_char_boundary(span.start), text.ceil_char_boundary(span.end));
        let line = &text[text::line_at(text, range.start())];
        let has_backslash = line.split('"').skip(1).step_by(2).any(|quoted| quoted.contains('\\'));
        let message = if has_backslash { BACKSLASH_HINT } else { error.message() };
        return (config, vec![Diagnostic::new(&INVALID_CONFIG, range, message)]);
    }
    let mut problems = Vec::new();
    for setting in Setting::all_of(document.get_ref()) {
        let problem = config.set(setting, languages, &mut problems).err();
        problems.extend(problem.map(|it| *it));
    }
    (config, problems)
}

fn pattern(setting: &Setting) -> Reading<Pattern> {
    Pattern::new(&setting.key).map_err(|error| setting.invalid_key(error.kind().to_string()))
}

fn language(setting: &Setting, languages: Languages, others: &str) -> Reading<Language> {
    setting.text().ok().and_then(|id| languages.by_id(id)).ok_or_else(|| {
        let ids = Vec::from_iter(languages.iter().map(|language| format!("\"{}\"", language.id())));
        setting.invalid(format!("a language is one of {}{others}", ids.join(", ")))
    })
}

impl Config {
    fn set(&mut self, setting: Setting, languages: Languages, problems: &mut Vec<Diagnostic>) -> Reading {
        match setting.key.as_str() {
            "samples" => setting.read_entries(problems, |entry, _| self.set_samples(entry)),
            "languages" => setting.read_entries(problems, |entry, _| self.set_language(entry, languages)),
            "lints" => setting.read_entries(problems, |entry, _| self.set_level(entry, languages)),
            "limits" => setting.read_entries(problems, |entry, _| self.set_limit(entry)),
            "language" => language(&setting, languages, "").map(|language| self.preferred_language = Some(language)),
            _ => self.keep_for_language(setting, languages, problems),
        }
    }

    fn keep_for_language(&mut self, table: Setting, languages: Languages, problems: &mut Vec<Diagnostic>) -> Reading {
        let with_tables = || languages.iter().filter(|it| it.support().settings_checker().is_some());
        let check = languages.by_id(&table.key).and_then(|language| language.support().settings_checker());
        let check = check.ok_or_else(|| table.unknown(KEYS.into_iter().chain(with_tables().map(Language::id))))?;
        check(self.tables.push_mut(table), problems)
    }

    fn set_samples(&mut self, entry: &Setting) -> Reading {
        let items = entry.list().unwrap_or(std::slice::from_ref(entry));
        let samples = items.iter().map(|item| self.read_sample(item)).collect::<Reading<_>>()?;
        self.samples.push((pattern(entry)?, samples));
        Ok(())
    }

    /// A sample is a path, or a table with a `path` and an `info`.
    fn read_sample(&self, item: &Setting) -> Reading<SampleSetting> {
        let (mut path, mut info) = (item, None);
        for field in item.table().unwrap_or_default() {
            match field.key.as_str() {
                "path" => path = field,
                "info" => info = Some(field.integer()?),
                _ => return Err(field.unknown(["path", "info"])),
            }
        }
        let forms = "a sample is `\"PATH\"` or `{ path = \"PATH\", info = N }`, and several go in a list";
        let written = path.text().map_err(|_| path.invalid(forms))?;
        // `"samples\text.txt"` is valid TOML, with a tab in it.
        if written.contains(char::is_control) {
            return Err(path.invalid(format!("this path holds a control character, since {BACKSLASH_HINT}")));
        }
        Ok(SampleSetting { path: paths::normalize(&self.folder.join(written.replace('\\', "/"))), info })
    }

    fn set_language(&mut self, entry: &Setting, languages: Languages) -> Reading {
        let language =
            if entry.text() == Ok("none") { None } else { Some(language(entry, languages, " or \"none\"")?) };
        self.languages.push((pattern(entry)?, language));
        Ok(())
    }

    fn set_level(&mut self, entry: &Setting, languages: Languages) -> Reading {
        let code = languages.code(&entry.key).map_err(|_| entry.unknown(languages.codes().map(|code| code.name)))?;
        let text = entry.text().ok();
        let level = [Severity::Error, Severity::Warning, Severity::Hint].into_iter().find(|it| Some(it.name()) == text);
        if level.is_none() && text != Some("off") {
            return Err(entry.invalid("a level is \"off\", \"hint\", \"warning\" or \"error\""));
        }
        if code.severity == Severity::Error && level != Some(Severity::Error) {
            return Err(
                entry.invalid(format!("`{}` stops a program from running, so it is always an error", code.name))
            );
        }
        self.levels.push((code, level));
        Ok(())
    }

    fn set_limit(&mut self, entry: &Setting) -> Reading {
        let number = entry.integer().ok().filter(|&it| it > 0);
        let number = number.ok_or_else(|| entry.invalid("a limit is a whole number above 0"));
        match (entry.key.as_str(), Limit::ALL.into_iter().find(|limit| limit.key() == entry.key)) {
            (_, Some(limit)) => self.limits = self.limits.with(limit, number?),
            (SOURCE_KIB, _) => self.source_kib = number?,
            (DIAGNOSTICS, _) => self.max_diagnostics = number?,
            _ => return Err(entry.unknown(Limit::ALL.map(Limit::key).into_iter().chain([SOURCE_KIB, DIAGNOSTICS]))),
        }
        Ok(())
    }
}
