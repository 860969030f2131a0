//! A key of `fxlab.toml` with its value and its place, and the ways in which one can be wrong.

use syntax::TextRange;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::{INVALID_CONFIG, UNKNOWN_SETTING};
use crate::{suggest, text};

/// A value, or what is wrong with it.
pub(crate) type Reading<T = ()> = Result<T, Box<Diagnostic>>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Setting {
    /// An item of a list has the key of the list.
    pub(crate) key: String,
    pub(crate) key_range: TextRange,
    pub(crate) range: TextRange,
    value: Value,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Value {
    Text(String),
    Integer(i128),
    List(Vec<Setting>),
    Table(Vec<Setting>),
    Other,
}

impl Setting {
    /// In the order in which they are written.
    pub(super) fn all_of(table: &DeTable) -> Vec<Self> {
        let mut all = Vec::from_iter(table.iter().map(|(key, value)| Self::new(key.get_ref(), range_of(key), value)));
        all.sort_by_key(|setting| setting.key_range.start());
        all
    }

    fn new(key: &str, key_range: TextRange, spanned: &Spanned<DeValue>) -> Self {
        let value = match spanned.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(it) => i128::from_str_radix(it.as_str(), it.radix()).map_or(Value::Other, Value::Integer),
            DeValue::Array(items) => Value::List(items.iter().map(|item| Self::new(key, key_range, item)).collect()),
            DeValue::Table(table) => Value::Table(Self::all_of(table)),
            _ => Value::Other,
        };
        Self { key: key.to_owned(), key_range, range: range_of(spanned), value }
    }

    /// The key in kebab-case, as fxlab's own keys are. Some were first released with underscores, which still work.
    pub(crate) fn kebab_key(&self) -> String {
        self.key.replace('_', "-")
    }

    pub(crate) fn text(&self) -> Reading<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.invalid(format!("`{}` takes text in quotes", self.key))),
        }
    }

    pub(crate) fn integer<N: TryFrom<i128>>(&self) -> Reading<N> {
        match self.value {
            Value::Integer(number) => {
                number.try_into().map_err(|_| self.invalid(format!("{number} is out of range here")))
            }
            _ => Err(self.invalid(format!("`{}` takes a whole number", self.key))),
        }
    }

    pub(crate) fn list(&self) -> Reading<&[Setting]> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ => Err(self.invalid(format!("`{}` takes a list, written `[…]`", self.key))),
        }
    }

    pub(crate) fn table(&self) -> Reading<&[Setting]> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.invalid(format!("`{0}` is a table, written `[{0}]`", self.key))),
        }
    }

    /// Reads each entry of a table, going on after those that are wrong.
    pub(crate) fn read_entries(
        &self,
        problems: &mut Vec<Diagnostic>,
        mut read: impl FnMut(&Setting, &mut Vec<Diagnostic>) -> Reading,
    ) -> Reading {
        for entry in self.table()? {
            let problem = read(entry, problems).err();
            problems.extend(problem.map(|it| *it));
        }
        Ok(())
    }

    pub(crate) fn invalid(&self, message: impl Into<String>) -> Box<Diagnostic> {
        Box::new(Diagnostic::new(&INVALID_CONFIG, self.range, message))
    }

    pub(crate) fn invalid_key(&self, message: impl Into<String>) -> Box<Diagnostic> {
        Box::new(Diagnostic::new(&INVALID_CONFIG, self.key_range, message))
    }

    /// For a key that is none of the `known` ones.
    pub(crate) fn unknown<'k>(&self, known: impl IntoIterator<Item = &'k str>) -> Box<Diagnostic> {
        let mut problem = Diagnostic::new(&UNKNOWN_SETTING, self.key_range, format!("`{}` is not a setting", self.key));
        problem.suggest(suggest::nearest(&self.key, known));
        Box::new(problem)
    }
}

fn range_of<T>(spanned: &Spanned<T>) -> TextRange {
    text::range(spanned.span().start, spanned.span().end)
}
