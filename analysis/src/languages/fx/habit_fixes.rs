//! Rewrites C that FX lacks, where there is one right way to.

use syntax::fx::{Habit, SyntaxKind, SyntaxNode, ast};
use syntax::{AstNode, TextEdit, TextRange};

use super::checks::Context;
use super::hir::Function;
use super::line_edits;
use crate::diagnostics::Diagnostic;
use crate::text::{indentation_at, line_at, line_end};

pub(super) fn offer(cx: &Context, habit: Habit, error: &mut Diagnostic) {
    let range = error.range;
    let node = || cx.parse.root().covering_element(range).ancestors().next();
    let rewrite = match habit {
        Habit::BlockComment => line_comments(cx, range).map(|it| ("Write it with `//`", vec![it])),
        Habit::CompoundAssignment => node().and_then(|it| plain_assignment(cx, it)).map(|it| ("Spell it out", it)),
        Habit::LocalInitializer => node().and_then(|it| later_assignment(cx, &it)).map(|it| ("Assign it below", it)),
        Habit::LateDeclaration | Habit::DeclarationInFor => {
            node().and_then(|it| hoisted_declaration(cx, &it)).map(|it| ("Declare it at the top of the function", it))
        }
        Habit::TypeWord | Habit::TwoTypes => {
            if let Some(keyword) = plain_type(cx.text(range)) {
                error.offer_text(keyword);
            }
            None
        }
        Habit::VoidParameters => Some(("Remove `void`", vec![TextEdit::delete(range)])),
        Habit::ArrayWithoutInitializer => Some(("Add `= {}`", vec![TextEdit::insert(range.end(), " = {}")])),
        Habit::NumberSuffix => Some((
            "Remove the suffix",
            vec![TextEdit::replace(range, cx.text(range).trim_end_matches(['u', 'U', 'l', 'L']))],
        )),
        _ => None,
    };
    if let Some((title, edits)) = rewrite {
        error.offer(title, edits);
    }
}

/// Code that follows the comment on its line moves to the next.
fn line_comments(cx: &Context, range: TextRange) -> Option<TextEdit> {
    let text = cx.source.text();
    let words = cx.text(range).strip_prefix("/*")?.strip_suffix("*/")?;
    let next_line = format!("{}{}", line_end(text), indentation_at(text, range.start()));
    let lines: Vec<_> =
        words.trim().lines().map(|line| format!("// {}", line.trim().trim_start_matches("* "))).collect();
    let rest = TextRange::new(range.end(), line_at(text, range.end()).end());
    let ending = if cx.text(rest).trim().is_empty() { "" } else { &next_line };
    Some(TextEdit::replace(range, lines.join(&next_line) + ending))
}

fn plain_assignment(cx: &Context, node: SyntaxNode) -> Option<Vec<TextEdit>> {
    let assignment = ast::AssignExpr::cast(node)?;
    let (Some(target), Some(value)) = assignment.operands() else { return None };
    let acts =
        |kind| matches!(kind, SyntaxKind::PlusPlus | SyntaxKind::MinusMinus | SyntaxKind::Eq | SyntaxKind::ArgList);
    if target.syntax().descendants_with_tokens().any(|it| acts(it.kind())) {
        return None;
    }
    let (operator, written) = (assignment.operator(), cx.text(value.range()));
    let is_loose = matches!(value, ast::Expr::Binary(_) | ast::Expr::Conditional(_) | ast::Expr::Assign(_));
    let value = if is_loose { format!("({written})") } else { written.to_owned() };
    let (target, operator) = (cx.text(target.range()), operator.text().trim_end_matches('='));
    Some(vec![TextEdit::replace(assignment.range(), format!("{target} = {target} {operator} {value}"))])
}

/// The type of FX that holds what a type of C does. `unsigned` becomes `int`, which has the same bits.
pub(super) fn plain_type(words: &str) -> Option<&'static str> {
    let has = |wanted: &[&str]| words.split_whitespace().any(|word| wanted.contains(&word));
    let is_narrow = has(&["char", "short"]);
    if has(&["float", "double", "int8_t", "int16_t", "int64_t", "uint64_t", "U64"])
        || (is_narrow && has(&["signed"]))
        || words.matches("long").count() > 1
    {
        None
    } else if has(&["char", "uint8_t", "U8"]) {
        Some("char")
    } else if has(&["short", "uint16_t", "U16"]) {
        Some("short")
    } else {
        Some(if has(&["void"]) { "void" } else { "int" })
    }
}

/// Moves every initialiser of a function's declarations below them, so that they keep their order.
fn later_assignment(cx: &Context, node: &SyntaxNode) -> Option<Vec<TextEdit>> {
    let declaration = node.ancestors().find_map(ast::LocalDeclaration::cast)?;
    let body =
        declaration.syntax().parent().filter(|it| it.parent().is_some_and(|it| it.kind() == SyntaxKind::Function));
    let declarations =
        Vec::from_iter(body.iter().flat_map(SyntaxNode::children).map_while(ast::LocalDeclaration::cast));
    if !declarations.contains(&declaration) {
        return hoisted_declaration(cx, node);
    }
    let (mut edits, mut assignments) = (Vec::new(), Vec::new());
    for variable in declarations.iter().flat_map(ast::LocalDeclaration::variables) {
        if let Some(initializer) = variable.initializer() {
            let (name, value) = (variable.name()?.range(), initializer.value()?.range());
            edits.push(TextEdit::delete(TextRange::new(name.end(), value.end())));
            assignments.push(format!("{} = {};", cx.text(name), cx.text(value)));
        }
    }
    edits.push(line_edits::insert_below_locals(cx, function_at(cx, declaration.range())?, &assignments)?);
    Some(edits)
}

fn function_at<'a>(cx: &Context<'a>, range: TextRange) -> Option<&'a Function> {
    cx.module.functions.iter().find(|function| function.range.contains_range(range))
}

/// Declares the names at the top of the function, and leaves the initialisers behind as assignments.
fn hoisted_declaration(cx: &Context, node: &SyntaxNode) -> Option<Vec<TextEdit>> {
    let declaration = node.ancestors().find_map(ast::LocalDeclaration::cast)?;
    let (range, parent) = (declaration.range(), declaration.syntax().parent()?.kind());
    let (function, index) = (function_at(cx, range)?, &cx.module.index);
    let (mut names, mut assignments) = (Vec::new(), Vec::new());
    for variable in declaration.variables() {
        let name = variable.name().filter(|name| name.range().start() == variable.range().start())?.range();
        let rest = cx.text(TextRange::new(name.end(), variable.range().end())).trim_start();
        if rest.starts_with('=') {
            assignments.push(cx.text(variable.range()));
        } else if !rest.is_empty() {
            return None;
        }
        // At the top, the name would hide a global that the function has used so far.
        let above = TextRange::new(function.body.range.start(), name.start());
        let mut earlier =
            index.references.iter().filter(|it| above.contains_range(it.range) && cx.text(it.range) == cx.text(name));
        match earlier.next_back().map(|reference| index[reference.symbol].container) {
            Some(None) => return None,
            // Each loop of C declares its counter again. Once it is at the top, they share it.
            Some(Some(_)) if parent == SyntaxKind::ForStmt && is_declared_at_top(cx, &declaration, name) => {}
            _ => names.push(cx.text(name)),
        }
    }
    let ty = plain_type(cx.text(declaration.ty()?.range()))?;
    let in_place = match (parent, assignments.join(", ")) {
        (SyntaxKind::ForStmt, assignments) => TextEdit::replace(range, assignments),
        (SyntaxKind::Block, none) if none.is_empty() => {
            TextEdit::delete(line_edits::with_own_line(cx.source.text(), range))
        }
        (_, assignments) => TextEdit::replace(range, format!("{assignments};")),
    };
    let at_top = line_edits::insert_below_locals(cx, function, &[format!("{ty} {};", names.join(", "))])
        .filter(|_| !names.is_empty());
    let is_in_order = at_top.as_ref().is_none_or(|edit| edit.range.end() <= in_place.range.start());
    is_in_order.then(|| at_top.into_iter().chain([in_place]).collect())
}

fn is_declared_at_top(cx: &Context, declaration: &ast::LocalDeclaration, name: TextRange) -> bool {
    let body = declaration.syntax().ancestors().find_map(ast::Function::cast).and_then(|function| function.body());
    let at_top = body.iter().flat_map(|body| body.syntax().children().map_while(ast::LocalDeclaration::cast));
    let variables = at_top.flat_map(|declaration| Vec::from_iter(declaration.variables()));
    variables.filter_map(|variable| variable.name()).any(|declared| cx.text(declared.range()) == cx.text(name))
}
