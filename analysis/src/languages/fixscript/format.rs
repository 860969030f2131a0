//! FixScript's layout. What only a processor understands keeps its own.

use syntax::fixscript::SyntaxKind::*;
use syntax::fixscript::{Dialect, Parse, SyntaxKind, SyntaxNode, SyntaxToken};
use syntax::{TextEdit, TextRange, TextSize};

use super::lints::is_endless_comment;
use crate::format::{self, INDENT, Lines, Style};
use crate::text;

/// With a processor that fxlab does not know, a syntax error may be none. The declaration that
/// holds it is then left alone.
pub(super) fn edits(parse: &Parse, text: &str, dialect: Dialect) -> Option<Vec<TextEdit>> {
    if !parse.errors().is_empty() && !dialect.is_open {
        return None;
    }
    let root = parse.root();
    let holds_error = |node: &SyntaxNode| {
        let next = parse.errors().partition_point(|error| error.range.end() < node.text_range().start());
        node.kind() == Error
            || parse.errors().get(next).is_some_and(|error| error.range.start() <= node.text_range().end())
    };
    let mut kept = Vec::new();
    for declaration in root.children() {
        if holds_error(&declaration) {
            kept.push(declaration.text_range());
            continue;
        }
        let mut walk = declaration.preorder();
        while let Some(event) = walk.next() {
            if let syntax::WalkEvent::Enter(node) = event
                && is_opaque(&node)
            {
                kept.push(node.text_range());
                walk.skip_subtree();
            }
        }
    }
    let lines_with = |indent: char| text.lines().filter(|line| line.starts_with(indent) && line.ends_with(';')).count();
    let has_tabs = lines_with('\t') >= lines_with(' ');
    Some(format::edits(&FixStyle { text, kept, has_tabs }, &root, text))
}

/// The arguments of a macro may be any tokens.
fn is_opaque(node: &SyntaxNode) -> bool {
    node.kind() == TokenTree || (node.kind() == ArgList && node.descendants().any(|it| it.kind() == Error))
}

struct FixStyle<'t> {
    text: &'t str,
    /// The ranges whose layout is kept. They are sorted and do not overlap.
    kept: Vec<TextRange>,
    has_tabs: bool,
}

fn parent_kind(token: &SyntaxToken) -> SyntaxKind {
    token.parent().map_or(Error, |parent| parent.kind())
}

impl FixStyle<'_> {
    fn old_indent(&self, offset: TextSize) -> usize {
        format::column_after(0, text::indentation_at(self.text, offset))
    }
}

impl Style for FixStyle<'_> {
    type Kind = SyntaxKind;

    fn first_token(&self, text: &str) -> TextSize {
        TextSize::new(syntax::fixscript::first_token(text.as_bytes()).1 as u32)
    }

    fn indents_with_tabs(&self) -> bool {
        self.has_tabs
    }

    fn keeps_gap(&self, previous: Option<&SyntaxToken>, next: Option<&SyntaxToken>) -> bool {
        let Some((previous, next)) = previous.zip(next) else { return previous.is_some_and(is_endless_comment) };
        let gap = TextRange::new(previous.text_range().end(), next.text_range().start());
        let kept = self.kept.get(self.kept.partition_point(|it| it.end() <= gap.end()));
        let is_beside_error = [previous, next].iter().any(|it| parent_kind(it) == Error);
        is_beside_error || kept.is_some_and(|it| it.start() < gap.start()) || is_aligned(previous, next)
    }

    fn wants_space(&self, previous: &SyntaxToken, next: &SyntaxToken) -> bool {
        wants_space((previous.kind(), parent_kind(previous)), (next.kind(), parent_kind(next)))
    }

    fn comment_indent(&self, code: &SyntaxToken, lines: &Lines) -> usize {
        self.indent(code, lines) + if matches!(code.kind(), RBrace | RBracket | RParen) { INDENT } else { 0 }
    }

    fn indent(&self, token: &SyntaxToken, lines: &Lines) -> usize {
        let start = token.text_range().start();
        let starts_here = |node: &SyntaxNode| node.kind() != SourceFile && node.text_range().start() == start;
        let started = token.parent_ancestors().take_while(starts_here).last();
        let Some(parent) = token.parent_ancestors().find(|node| !starts_here(node)) else { return 0 };
        let first = started.as_ref().map_or(token.kind(), SyntaxNode::kind);
        let is_level = matches!(first, LBrace | RBrace | RBracket | RParen | ElseKw | WhileKw)
            || (first == Block && !is_list(&parent));
        let anchor = anchor(&parent, started.as_ref());
        let depth = match parent.kind() {
            SourceFile => return 0,
            _ if is_level || first == TokenTree => 0,
            SwitchStmt if first.is_statement() => 2 * INDENT,
            // A list may be a table, or generated code with levels of its own.
            ArrayExpr | HashExpr | ConcatExpr => {
                self.old_indent(start).saturating_sub(self.old_indent(anchor)).max(INDENT)
            }
            _ => INDENT,
        };
        lines.indent_at(anchor) + depth
    }
}

/// Whether its children are entries that stand one below the other.
fn is_list(node: &SyntaxNode) -> bool {
    matches!(node.kind(), Block | BlockExpr | SwitchStmt | Optional)
}

/// Where the line is that a line within `parent` is indented from.
fn anchor(parent: &SyntaxNode, started: Option<&SyntaxNode>) -> TextSize {
    let is_bracketed = |node: &SyntaxNode| {
        matches!(
            node.kind(),
            ArgList | ParamList | ParenExpr | ArrayExpr | HashExpr | ConcatExpr | FloatExpr | BlockExpr
        )
    };
    let is_whole = |node: &SyntaxNode| {
        node.kind().is_statement() || matches!(node.kind(), ConstDecl | Function | Class | Macro | Generate | Optional)
    };
    match parent.ancestors().find(|it| is_bracketed(it) || is_whole(it)) {
        Some(block) if block.kind() == Block => head_of(&block),
        Some(choice) if choice.kind() == IfStmt => {
            started.filter(|it| it.kind().is_statement()).map_or(choice.text_range().start(), head_of)
        }
        whole => whole.as_ref().unwrap_or(parent).text_range().start(),
    }
}

/// Where the keyword or the name is that a body belongs to.
fn head_of(body: &SyntaxNode) -> TextSize {
    let Some(owner) = body.parent().filter(|owner| !is_list(owner)) else { return body.text_range().start() };
    let mut earlier = body.siblings_with_tokens(syntax::Direction::Prev);
    earlier.find(|it| it.kind() == ElseKw).map_or(owner.text_range(), |keyword| keyword.text_range()).start()
}

/// Several spaces in a list or before a `=` make a table.
fn is_aligned(previous: &SyntaxToken, next: &SyntaxToken) -> bool {
    let is_wide = next.prev_token().is_some_and(|gap| gap.text().len() > 1 && gap.text().bytes().all(|it| it == b' '));
    let is_in_table =
        matches!(parent_kind(previous), ArrayExpr | HashExpr | CaseLabel) && matches!(previous.kind(), Comma | Colon);
    is_wide && next.kind() != Comment && (is_in_table || parent_kind(next) == ConstItem && next.kind() == Eq)
}

/// Each token comes with the kind of its parent.
fn wants_space(previous: (SyntaxKind, SyntaxKind), next: (SyntaxKind, SyntaxKind)) -> bool {
    let is_tight = |parent| matches!(parent, ConcatExpr | FloatExpr | HashExpr | KeyExpr);
    match (previous, next) {
        ((LBrace, _), (RBrace, _)) | ((LParen | LBracket | At | Dot | DotDot | Arrow, _), _) => false,
        ((Semicolon, ForStmt), (Semicolon | RParen, _)) => false,
        ((Comma, _), (Dot, _)) => true,
        (_, (Comma | Semicolon | RParen | RBracket | Dot | DotDot | Arrow, _)) => false,
        ((LBrace, parent), _) | (_, (RBrace, parent)) if is_tight(parent) => false,
        ((_, Name), (LParen, ParamList)) => previous.0 != Ident,
        ((Colon, Path), _) | ((_, Name), (_, Name)) | ((Le, BinaryExpr), (Gt, _)) => false,
        ((Colon, Function), (Colon | At, _) | (_, Name)) | ((Bang, Optional), _) => false,
        (_, (Colon, parent)) => matches!(parent, TernaryExpr | Import),
        ((Ident | RBracket, Name | Type), (LBracket, Pattern | Type)) => false,
        (_, (LParen, ArgList) | (LBracket, IndexExpr) | (LBrace, KeyExpr) | (_, PostfixExpr)) => false,
        ((Plus | Minus, Literal) | (_, PrefixExpr) | (Amp, Param) | (Eq, BlockExpr), _) => false,
        _ => true,
    }
}
