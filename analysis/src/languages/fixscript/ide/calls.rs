//! Signature help and inlay hints.

use syntax::fixscript::SyntaxKind::{self, *};
use syntax::fixscript::ast::{self, View};
use syntax::{AstNode, Kind, TextRange, TextSize};

use crate::enclosing_call::{EnclosingCall, Role};
use crate::ide::{InlayHint, InlayHintKind, Signature};
use crate::index::SymbolId;
use crate::languages::fixscript::index::{self, Names, Origin};
use crate::languages::fixscript::parse;
use crate::{Db, File};

/// The parameters that are written in the parentheses. A built-in that is called as a method has its first before them.
fn written_parameters(db: &dyn Db, file: File, names: &Names, id: SymbolId, name: TextRange) -> Option<Vec<String>> {
    let is_method = file.text(db)[..name.start().into()].trim_end().ends_with('.');
    let skipped = usize::from(is_method && matches!(names.origin(id), Origin::Provided(_)));
    Some(names.parameters(db, id)?.into_iter().skip(skipped).collect())
}

fn role_of(kind: SyntaxKind) -> Role {
    match kind {
        Ident => Role::Name,
        LParen => Role::OpeningParenthesis,
        LBrace | LBracket => Role::Opener,
        RParen | RBrace | RBracket => Role::Closer,
        Comma => Role::Comma,
        Semicolon => Role::Boundary,
        _ => Role::Other,
    }
}

pub(crate) fn signature(db: &dyn Db, file: File, offset: TextSize) -> Option<Signature> {
    let before = parse(db, file).tokens().take_while(|(_, range)| range.end() <= offset);
    let before = Vec::from_iter(before.filter(|(kind, _)| !kind.is_trivia()));
    let call = EnclosingCall::find(&before, |at| role_of(before[at].0))?;
    let (names, &(_, name), active) = (index::of(db, file), call.callee, call.active());
    let called = names
        .index
        .reference_at(name.start())
        .filter(|it| it.range == name && it.access != crate::Access::Define)?
        .symbol;
    let candidates = [called].into_iter().chain(names.overloads(db, called));
    let candidates =
        Vec::from_iter(candidates.filter_map(|id| Some((id, written_parameters(db, file, names, id, name)?))));
    let (id, parameters) = candidates.iter().find(|(_, parameters)| parameters.len() > active).or(candidates.last())?;
    Some(Signature {
        name: file.text(db)[name].into(),
        parameters: parameters.iter().map(|it| (it.clone(), String::new())).collect(),
        active,
        has_parentheses: true,
        documentation: super::describe(db, file, *id).documentation,
    })
}

/// The values that constants get by counting, and the parameters that bare numbers are given for.
pub(crate) fn inlay_hints(db: &dyn Db, file: File) -> Vec<InlayHint> {
    let counted = index::declarations(db, file).iter().filter_map(|it| Some((it.name_range.end(), it.counted?)));
    let mut hints = Vec::from_iter(counted.map(|(offset, value)| InlayHint {
        offset,
        label: format!("= {value}"),
        kind: InlayHintKind::Value,
    }));
    for call in parse(db, file).root().descendants().filter_map(ast::CallExpr::cast) {
        hints.extend(parameter_hints(db, file, &call).unwrap_or_default());
    }
    hints
}

fn parameter_hints(db: &dyn Db, file: File, call: &ast::CallExpr) -> Option<Vec<InlayHint>> {
    let (names, arguments, name) = (index::of(db, file), call.arguments(), call.operand(0)?.ending());
    let called = names.index.reference_at(name.start()).filter(|it| it.range == name && arguments.len() > 1)?.symbol;
    let parameters = written_parameters(db, file, names, called, name).filter(|it| it.len() == arguments.len())?;
    let is_bare = |argument: &ast::Expr| match argument {
        ast::Expr::Literal(literal) => literal.token(StringLiteral).is_none(),
        _ => ["null", "true", "false"].contains(&&file.text(db)[argument.range()]),
    };
    let hint = |(argument, parameter): (&ast::Expr, &String)| {
        let name = parameter.split(':').next().filter(|it| it.len() > 2 && is_bare(argument))?;
        Some(InlayHint { offset: argument.range().start(), label: format!("{name}:"), kind: InlayHintKind::Parameter })
    };
    Some(arguments.iter().zip(&parameters).filter_map(hint).collect())
}
