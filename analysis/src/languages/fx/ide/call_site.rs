//! The call that is being typed. It is found among the tokens, since its tree may be far from whole.

use syntax::fx::SyntaxKind;
use syntax::{Kind as _, TextRange, TextSize};
use vm::fx::spec::Kind;

use super::Script;
use crate::enclosing_call::{EnclosingCall, Role};
use crate::index::SymbolId;
use crate::languages::fx::hir::Def;

pub(super) struct CallSite {
    pub(super) callee: SymbolId,
    /// The position of the argument that the cursor is in.
    pub(super) active: usize,
    /// The value of the first argument, once that is complete and if it is constant.
    pub(super) selector: Option<i32>,
    /// Whether nothing but one word has been typed of the active argument.
    pub(super) is_at_start: bool,
}

impl CallSite {
    pub(super) fn kind(&self) -> Option<Kind> {
        Some(Kind::driven_by(self.selector?)?.0)
    }
}

impl Script<'_> {
    pub(super) fn call_site(self, offset: TextSize) -> Option<CallSite> {
        let tokens = self.parse.tokens().take_while(|(_, range)| range.start() < offset);
        let tokens: Vec<_> = tokens.filter(|(kind, _)| !kind.is_trivia()).collect();
        let call = EnclosingCall::find(&tokens, |at| match tokens[at].0 {
            SyntaxKind::Semicolon | SyntaxKind::LBrace | SyntaxKind::RBrace => Role::Boundary,
            SyntaxKind::Ident => Role::Name,
            SyntaxKind::LParen => Role::OpeningParenthesis,
            SyntaxKind::LBracket => Role::Opener,
            SyntaxKind::RParen | SyntaxKind::RBracket => Role::Closer,
            SyntaxKind::Comma => Role::Comma,
            _ => Role::Other,
        })?;
        Some(CallSite {
            callee: self.symbol_named(call.callee.1)?,
            active: call.active(),
            selector: call.finished.first().and_then(|tokens| self.constant_of(tokens)),
            is_at_start: matches!(call.typed, [] | [(SyntaxKind::Ident | SyntaxKind::Number, _)]),
        })
    }

    fn symbol_named(self, name: TextRange) -> Option<SymbolId> {
        let mut visible = self.module.index.visible_at(name.start());
        visible.find(|(_, symbol)| symbol.name == self.text[name]).map(|(id, _)| id)
    }

    fn constant_of(self, tokens: &[(SyntaxKind, TextRange)]) -> Option<i32> {
        let range = tokens.first()?.1.cover(tokens.last()?.1);
        let resolved = self.module.exprs.iter().find(|expr| expr.range == range).and_then(|expr| expr.constant);
        resolved.or_else(|| match self.module[self.symbol_named(range)?] {
            Def::Constant { value, .. } => Some(value),
            _ => None,
        })
    }
}
