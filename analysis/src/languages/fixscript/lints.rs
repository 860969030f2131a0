//! Warnings about the written text.

use rustc_hash::FxHashSet;
use syntax::fixscript::SyntaxKind::{self, *};
use syntax::fixscript::ast::{self, View};
use syntax::fixscript::{SyntaxNode, SyntaxToken};
use syntax::{AstNode, TextEdit, TextRange, TextSize};

use super::{codes, index, roots};
use crate::diagnostics::codes::{UNREACHABLE_CODE, UNUSED_NAME};
use crate::diagnostics::{Diagnostic, Sink};
use crate::{Access, Db, File};

pub(super) fn all(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let (parse, dialect, mut sink) = (super::parse(db, file), roots::dialect(db, file), Sink::default());
    if dialect.is_open || !parse.errors().is_empty() {
        return sink.0;
    }
    for node in parse.root().descendants() {
        match node.kind() {
            Block | SwitchStmt if !dialect.has_macros => unreachable_code(&node, &mut sink),
            BinaryExpr => _ = ast::Expr::cast(node).and_then(|it| binary(&it, dialect.has_classes, &mut sink)),
            FloatExpr if !dialect.has_classes => {
                _ = ast::Expr::cast(node).and_then(|it| integer_as_float(&it, &mut sink))
            }
            _ => {}
        }
    }
    if let Some(comment) = parse.root().last_token().filter(is_endless_comment) {
        let opener = TextRange::at(comment.text_range().start(), TextSize::of("/*"));
        sink.report(&codes::ENDLESS_COMMENT, opener, "this comment is never closed, so it hides the rest of the file");
    }
    if !dialect.is_extended {
        unused_names(db, file, &mut sink);
    }
    sink.0
}

pub(super) fn is_endless_comment(token: &SyntaxToken) -> bool {
    token.kind() == Comment && token.text().strip_prefix("/*").is_some_and(|rest| !rest.ends_with("*/"))
}

fn unreachable_code(block: &SyntaxNode, sink: &mut Sink) {
    let entries = Vec::from_iter(block.children());
    for run in entries.split(|it| it.kind() == CaseLabel) {
        let Some(exit) =
            run.iter().position(|it| matches!(it.kind(), ReturnStmt | ThrowStmt | BreakStmt | ContinueStmt))
        else {
            continue;
        };
        // A `break` after a `return` is a habit, and harms nothing.
        let dead =
            run[exit + 1..].iter().filter(|it| it.kind().is_statement() && !matches!(it.kind(), BreakStmt | EmptyStmt));
        if let Some(range) = dead.map(SyntaxNode::text_range).reduce(|all, next| all.cover(next)) {
            sink.report(&UNREACHABLE_CODE, range, "no path leads here");
        }
    }
}

fn literal_of(expr: &ast::Expr, kind: SyntaxKind) -> Option<String> {
    matches!(expr, ast::Expr::Literal(_)).then(|| expr.token(kind)).flatten().map(|it| it.text().to_owned())
}

fn integer_as_float(operation: &ast::Expr, sink: &mut Sink) -> Option<()> {
    let is_small = |digits: String| digits.parse::<u32>().is_ok_and(|it| (1..1 << 23).contains(&it));
    let integer = operation.children::<ast::Expr>().find(|it| literal_of(it, Number).is_some_and(is_small))?;
    let message = "this is a float operation, which reads the bits of this integer as a float near 0.0";
    sink.report(&codes::INTEGER_AS_FLOAT, integer.range(), message).offer_text(&format!("{}.0", integer.syntax()));
    Some(())
}

fn binary(expr: &ast::Expr, has_classes: bool, sink: &mut Sink) -> Option<()> {
    let (operator, left, right) = (expr.operator()?, expr.operand(0)?, expr.operand(1)?);
    let has_float = [&left, &right].iter().any(|it| literal_of(it, FloatNumber).is_some());
    if has_float && !has_classes && matches!(operator.kind(), Plus | Minus | Star | Slash) {
        let warning =
            sink.report(&codes::FLOAT_AS_INTEGER, expr.range(), "this is integer arithmetic on the bits of a float");
        if [&left, &right]
            .iter()
            .all(|it| !matches!(it, ast::Expr::Binary(_) | ast::Expr::Prefix(_) | ast::Expr::Postfix(_)))
        {
            let range = expr.range();
            warning
                .offer("Put it in braces", [TextEdit::insert(range.start(), "{"), TextEdit::insert(range.end(), "}")]);
        }
    }
    let first = left
        .operator()
        .filter(|it| matches!(left, ast::Expr::Binary(_)) && it.kind().level() == operator.kind().level())?;
    if rank_in_c(first.kind())? < rank_in_c(operator.kind())? {
        let (first, second, range) = (first.text(), operator.text(), left.range());
        let message = format!("`{first}` is applied before this `{second}`, where C would do the opposite");
        let edits = [TextEdit::insert(range.start(), "("), TextEdit::insert(range.end(), ")")];
        sink.report(&codes::FLAT_PRECEDENCE, operator.text_range(), message).offer("Show that with parentheses", edits);
    }
    Some(())
}

fn rank_in_c(operator: SyntaxKind) -> Option<usize> {
    [&[PipePipe][..], &[AmpAmp], &[Pipe], &[Caret], &[Amp], &[Shl, Shr, UShr]]
        .iter()
        .position(|it| it.contains(&operator))
}

fn unused_names(db: &dyn Db, file: File, sink: &mut Sink) {
    let names = index::of(db, file);
    let used = names.index.references.iter().filter(|it| it.access != Access::Define).map(|it| it.symbol);
    let used = FxHashSet::from_iter(used);
    for (id, symbol) in
        names.index.iter().filter(|(id, it)| !used.contains(id) && !it.has_fixed_name && !it.name.starts_with('_'))
    {
        if let Some(definition) = symbol
            .definition
            .filter(|it| it.file == file && names.declaration(db, id).is_some_and(|it| it.should_be_used))
        {
            sink.report(&UNUSED_NAME, definition.name, format!("`{}` is never used", symbol.name));
        }
    }
}
