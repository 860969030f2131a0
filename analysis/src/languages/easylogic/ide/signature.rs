//! The call that is being typed. It is found among the tokens, since it may be far from whole.

use syntax::TextSize;
use syntax::easylogic::SyntaxKind::*;
use syntax::easylogic::Word;

use crate::SymbolKind;
use crate::ide::Signature;
use crate::languages::easylogic::compile::View;
use crate::languages::easylogic::index::{Entity, index};
use crate::languages::easylogic::model::Function;
use crate::languages::easylogic::sources::lexed;

pub(super) struct CallSite<'db> {
    pub(super) callee: Entity,
    pub(super) position: usize,
    /// What has been typed of that argument.
    pub(super) argument: &'db [Word],
}

impl<'db> View<'db> {
    pub(super) fn words_before(self, offset: TextSize) -> &'db [Word] {
        let words = &lexed(self.db, self.file).words;
        &words[..words.partition_point(|word| word.range.start() < offset)]
    }

    pub(super) fn call_site(self, offset: TextSize) -> Option<CallSite<'db>> {
        let (words, mut depth, mut commas) = (self.words_before(offset), 0u32, Vec::new());
        for (at, word) in words.iter().enumerate().rev() {
            let before = words[..at].last().filter(|it| it.kind == Ident);
            match (word.kind, before) {
                (Semicolon | Directive | NewKw | ReturnKw | IfKw | ForKw | WhileKw, _) => return None,
                (RParen | RBracket | RBrace, _) => depth += 1,
                (LParen | LBracket | LBrace, _) if depth > 0 => depth -= 1,
                (Comma, _) if depth == 0 => commas.push(at),
                (LParen, Some(name)) => {
                    let (index, text) = (index(self.db, self.file), &self.file.text(self.db)[name.range]);
                    let is_callee = |it: &crate::index::Symbol| {
                        it.name == text && matches!(it.kind, SymbolKind::Function | SymbolKind::Macro)
                    };
                    let callee = self.entity(index.visible_at(name.range.start()).find(|it| is_callee(it.1))?.0)?;
                    return Some(CallSite {
                        callee,
                        position: commas.len(),
                        argument: &words[commas.first().unwrap_or(&at) + 1..],
                    });
                }
                (LBrace, None) if word.starts_line || words[..at].last().is_some_and(|it| it.kind == RParen) => {
                    return None;
                }
                (LParen | LBracket | LBrace, _) => commas.clear(),
                _ => {}
            }
        }
        None
    }

    pub(super) fn function_of(self, entity: Entity) -> Option<&'db Function> {
        if let Entity::Def(def) = entity { self.model[def].function() } else { None }
    }

    pub(in crate::languages::easylogic) fn signature(self, offset: TextSize) -> Option<Signature> {
        let CallSite { callee, position, argument } = self.call_site(offset)?;
        if let Entity::Macro(id) = callee {
            let parameters = Vec::from_iter(
                self.unit[id].parameters.iter().map(|it| (format!("%{it}"), std::string::String::new())),
            );
            let (name, documentation) =
                (self.unit.names[self.unit[id].name.name].to_owned(), self.describe_macro(id).documentation);
            return (!parameters.is_empty()).then_some(Signature {
                name,
                parameters,
                active: position,
                has_parentheses: true,
                documentation,
            });
        }
        let function = self.function_of(callee)?;
        let (heading, docs) = (&self.unit[function.heading()], self.function_docs(function));
        let written = heading.parameters.iter().map(|&id| &self.unit[id]);
        let mut parameters = Vec::from_iter(
            written
                .clone()
                .map(|it| (self.spelling(it.span), docs.parameter(&self.unit.names[it.name.name]).to_owned())),
        );
        parameters.extend(function.is_variadic.then(|| ("...".into(), "A value for each conversion.".into())));
        let named = match argument {
            [dot, name, ..] if dot.kind == Dot => written
                .map(|it| &self.unit.names[it.name.name])
                .position(|it| *it == self.file.text(self.db)[name.range]),
            _ => None,
        };
        let active = named.unwrap_or(if function.is_variadic { position.min(parameters.len() - 1) } else { position });
        let name = self.unit.names[heading.name.name].to_owned();
        Some(Signature { name, parameters, active, has_parentheses: true, documentation: docs.summary })
    }
}
