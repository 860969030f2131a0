//! What an editor shows for Standard Fx.

mod completion;
mod describe;
mod rename;
mod symbols;

use syntax::standard_fx::ast::{Arguments, Chain, Import, Named};
use syntax::standard_fx::words::{spaced, squeeze};
use syntax::standard_fx::{SyntaxKind, SyntaxNode, SyntaxToken};
use syntax::{AstNode, Kind, TextRange, TextSize, TokenClass};

pub(super) use self::symbols::index;
use super::grouping::surprises;
use super::items::{Name, imported_file};
use super::scope::{self, Scope};
use crate::ide::{InlayHint, InlayHintKind, Signature};
use crate::index::SymbolIndex;
use crate::{Db, File, Location, SymbolKind};

/// A file within its program.
#[derive(Clone, Copy)]
pub(super) struct View<'db> {
    db: &'db dyn Db,
    file: File,
    scope: &'db Scope,
}

impl<'db> View<'db> {
    pub(super) fn new(db: &'db dyn Db, file: File) -> Self {
        Self { db, file, scope: scope::around(db, file) }
    }

    fn index(self) -> &'db SymbolIndex {
        index(self.db, self.file)
    }

    fn root(self) -> SyntaxNode {
        super::parse(self.db, self.file).root()
    }

    /// Of the two tokens that a cursor can touch, picks the one with more to say.
    fn token_at(self, offset: TextSize) -> Option<SyntaxToken> {
        self.root().token_at_offset(offset).max_by_key(|token| match token.kind().class() {
            TokenClass::Operator => 1,
            TokenClass::Name | TokenClass::Keyword | TokenClass::Type if token.text_range().contains(offset) => 2,
            TokenClass::Name | TokenClass::Keyword | TokenClass::Type => 1,
            _ => 0,
        })
    }

    /// The last token that starts before `offset`, other than white space.
    fn token_before(self, offset: TextSize) -> Option<SyntaxToken> {
        let tokens = super::parse(self.db, self.file).tokens().take_while(|(_, range)| range.start() < offset);
        let (_, range) = tokens.filter(|(kind, _)| !kind.is_trivia()).last()?;
        self.root().covering_element(range).into_token()
    }

    pub(super) fn definitions(self, offset: TextSize) -> Option<Vec<Location>> {
        let token = self.token_at(offset)?;
        let (name, parent) = (Name::of(self.file, &token), token.parent()?);
        Some(match (token.kind(), parent.kind()) {
            (SyntaxKind::Operator, _) => {
                self.scope.definitions_of(&name.text, operand_count(&token)).iter().map(|it| it.name.location).collect()
            }
            (SyntaxKind::Ident, SyntaxKind::Member) => {
                self.scope.members.get(&name.text)?.iter().map(|it| it.location).collect()
            }
            (SyntaxKind::Ident, SyntaxKind::Import) if !Import::cast(parent)?.is_standard() => {
                let file = Some(imported_file(self.db, &name)).filter(|file| file.exists(self.db))?;
                vec![Location { file, range: TextRange::default() }]
            }
            _ => return None,
        })
    }

    pub(super) fn signature(self, offset: TextSize) -> Option<Signature> {
        let is_open =
            |call: &Arguments| call.token(SyntaxKind::RParen).is_none_or(|it| offset <= it.text_range().start());
        let around = self.token_before(offset)?.parent_ancestors().take_while(|node| node.kind() != SyntaxKind::Body);
        let call = around.filter_map(Arguments::cast).find(is_open)?;
        let callee = call.callee()?.name()?;
        let symbol = self.index().reference_at(callee.text_range().start())?.symbol;
        let global = self
            .scope
            .global(&squeeze(callee.text()))
            .filter(|_| self.index()[symbol].kind != SymbolKind::Parameter)?;
        let parameters = Vec::from_iter(global.parameters()?.into_iter().map(|name| (name, String::new())));
        let commas =
            call.tokens().filter(|it| it.kind() == SyntaxKind::Comma && it.text_range().end() <= offset).count();
        let active = if global.built_in().is_some_and(|it| it.is_variadic()) { commas.min(1) } else { commas };
        let documentation = self.describe(symbol).documentation;
        Some(Signature { name: spaced(callee.text()), parameters, active, has_parentheses: true, documentation })
    }

    /// The parentheses that a reader who assumes priorities would need.
    pub(super) fn inlay_hints(self) -> Vec<InlayHint> {
        let mut hints = Vec::new();
        for chain in self.root().descendants().filter_map(Chain::cast) {
            let groups = Vec::from_iter(surprises(&chain).into_iter().map(|(_, left)| left));
            let opener = |first: &TextRange| InlayHint {
                offset: first.start(),
                label: "(".repeat(groups.len()),
                kind: InlayHintKind::Value,
            };
            hints.extend(groups.first().map(opener));
            hints.extend(groups.iter().map(|group| InlayHint {
                offset: group.end(),
                label: ")".into(),
                kind: InlayHintKind::Value,
            }));
        }
        hints
    }
}

/// How many operands an operator has, in a chain or in the head of a definition.
fn operand_count(operator: &SyntaxToken) -> usize {
    let is_first = operator.parent().is_some_and(|it| it.text_range().start() == operator.text_range().start());
    if is_first { 1 } else { 2 }
}
