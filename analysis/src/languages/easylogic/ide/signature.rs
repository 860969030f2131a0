//! Signature help for the call that is being typed.

use syntax::TextSize;
use syntax::easylogic::SyntaxKind::*;
use syntax::easylogic::Word;

use crate::SymbolKind;
use crate::enclosing_call::{EnclosingCall, Role};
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

fn role_at(words: &[Word], at: usize) -> Role {
    match (words[at].kind, words[..at].last().map(|previous| previous.kind)) {
        (Ident, _) => Role::Name,
        (LParen, _) => Role::OpeningParenthesis,
        // After a name, a brace is a byte index even at the start of a line.
        (LBrace, previous) if previous == Some(RParen) || (words[at].starts_line && previous != Some(Ident)) => {
            Role::BlockOpener
        }
        (LBracket | LBrace, _) => Role::Opener,
        (RParen | RBracket | RBrace, _) => Role::Closer,
        (Comma, _) => Role::Comma,
        (Semicolon | Directive | NewKw | ReturnKw | IfKw | ForKw | WhileKw, _) => Role::Boundary,
        _ => Role::Other,
    }
}

impl<'db> View<'db> {
    pub(super) fn words_before(self, offset: TextSize) -> &'db [Word] {
        let words = &lexed(self.db, self.file).words;
        &words[..words.partition_point(|word| word.range.start() < offset)]
    }

    pub(super) fn call_site(self, offset: TextSize) -> Option<CallSite<'db>> {
        let words = self.words_before(offset);
        let call = EnclosingCall::find(words, |at| role_at(words, at))?;
        let name = &self.file.text(self.db)[call.callee.range];
        let (callee, _) = index(self.db, self.file).visible_at(call.callee.range.start()).find(|(_, symbol)| {
            symbol.name == name && matches!(symbol.kind, SymbolKind::Function | SymbolKind::Macro)
        })?;
        Some(CallSite { callee: self.entity(callee)?, position: call.active(), argument: call.typed })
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
        parameters.extend(function.is_variadic.then(|| ("...".into(), "Any number of further values.".into())));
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
