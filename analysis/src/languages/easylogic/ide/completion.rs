//! What fits a place: fields, parameters, the device's variables, directives, paths or keywords.

use syntax::easylogic::{SyntaxKind, Word};
use syntax::{TextRange, TextSize};
use vm::easylogic::variables;

use super::describe::system_variable;
use crate::SymbolKind;
use crate::ide::{Completion, CompletionKind, Completions};
use crate::languages::easylogic::compile::View;
use crate::languages::easylogic::index::Entity;
use crate::languages::easylogic::model::DefId;
use crate::languages::easylogic::settings::Settings;
use crate::languages::easylogic::syntax_errors::DIRECTIVES;

const KEYWORDS: [&str; 20] = [
    "assert", "break", "case", "const", "continue", "default", "defined", "do", "else", "for", "forward", "goto", "if",
    "new", "return", "sizeof", "static", "stock", "switch", "while",
];

fn keywords(words: &[&str]) -> Vec<Completion> {
    words.iter().map(|&word| Completion::new(word, CompletionKind::Keyword, "")).collect()
}

impl View<'_> {
    pub(in crate::languages::easylogic) fn completions(self, offset: TextSize) -> Completions {
        let (text, words) = (self.file.text(self.db), self.words_before(offset));
        let (typed, before) = match words.split_last() {
            Some((last, before)) if offset <= last.range.end() && last.kind.is_word() => (None, before),
            Some((last, _)) if offset <= last.range.end() => (Some(TextRange::new(last.range.start(), offset)), words),
            _ => (None, words),
        };
        match (before.last().map(|word| word.kind), typed) {
            (Some(SyntaxKind::Directive), Some(typed)) => {
                let items = DIRECTIVES.map(|it| Completion::new(it, CompletionKind::Value, "")).into();
                Completions { items, replaces: Some(typed), ..Completions::default() }
            }
            (Some(SyntaxKind::Path), Some(typed)) => match text[typed].strip_prefix('"').zip(self.file.folder(self.db))
            {
                Some((path, folder)) if !path.contains('"') => {
                    Completions::paths(self.db, folder, path, offset, crate::languages::easylogic::EXTENSIONS)
                }
                _ => Completions::default(),
            },
            (Some(SyntaxKind::Dot), _) => self.members(before, offset),
            (Some(SyntaxKind::NewKw | SyntaxKind::Number), _) if typed.is_some() || before.len() < words.len() => {
                Completions::default()
            }
            _ => {
                let items = self.device_variables(before, offset).unwrap_or_else(|| keywords(&KEYWORDS));
                Completions { items, wants_symbols: true, ..Completions::default() }
            }
        }
    }

    /// Completes the fields of a record, or the parameters of a call, after a `.`.
    fn members(self, before: &[Word], offset: TextSize) -> Completions {
        let record = self.model.field_sites.iter().find(|&&(site, _)| self.is_at(site, offset));
        let starts_argument =
            matches!(before, [.., it, _] if matches!(it.kind, SyntaxKind::LParen | SyntaxKind::Comma));
        let function = || self.function_of(self.call_site(offset).filter(|_| starts_argument)?.callee);
        let members = match record {
            Some((_, shape)) => shape.fields().iter().map(|field| field.def).collect(),
            None => function().map(|it| it.parameters.clone()).unwrap_or_default(),
        };
        let item = |def: DefId| {
            let description = self.describe(self.symbol_of(Entity::Def(def)));
            let kind = CompletionKind::Symbol(if record.is_some() { SymbolKind::Field } else { SymbolKind::Parameter });
            let item = Completion::new(&self.unit.names[self.model[def].name.name], kind, description.signature);
            Completion { documentation: description.documentation, ..item }
        };
        Completions { items: members.into_iter().map(item).collect(), ..Completions::default() }
    }

    /// Completes the first argument of `GetVar` and its kin.
    fn device_variables(self, before: &[Word], offset: TextSize) -> Option<Vec<Completion>> {
        before.last().filter(|word| word.kind == SyntaxKind::LParen)?;
        let call = self.call_site(offset).filter(|call| call.position == 0 && call.argument.len() <= 1)?;
        self.function_of(call.callee).filter(|function| function.takes_device_variable())?;
        let named = self
            .model
            .device_variables
            .iter()
            .map(|&def| &self.model[def])
            .filter(|it| !self.is_at(it.name.site, offset));
        let mut own = Vec::from_iter(named.map(|def| self.unit.names[def.name.name].to_owned()));
        own.extend(Settings::of(self.db, self.file).setup.variables.into_iter().map(|(name, _)| name));
        own.retain(|name| variables::system_named(name).is_none());
        own.sort();
        own.dedup();
        let kind = CompletionKind::Symbol(SymbolKind::Variable);
        let system = variables::system().iter().map(|variable| Completion {
            documentation: system_variable(variable),
            ..Completion::new(&variable.name, kind, "system variable")
        });
        Some(
            own.into_iter()
                .map(|name| Completion::new(name, kind, "variable of the algorithm"))
                .chain(system)
                .collect(),
        )
    }
}
