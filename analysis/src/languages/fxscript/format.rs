//! FXScript's layout. Labels and declarations start their lines, and the commands under a label or in
//! a macro are indented.

use syntax::fxscript::SyntaxKind::{self, *};
use syntax::fxscript::{Parse, SyntaxToken};
use syntax::{TextEdit, TextSize};

use crate::format::{self, INDENT, Lines, Style};

pub(super) fn edits(parse: &Parse, text: &str) -> Vec<TextEdit> {
    let root = parse.root();
    let first_label = root.children().find(|it| it.kind() == Label).map(|it| it.text_range().start());
    format::edits(&FxScriptStyle { first_label }, &root, text)
}

struct FxScriptStyle {
    first_label: Option<TextSize>,
}

impl Style for FxScriptStyle {
    type Kind = SyntaxKind;

    fn first_token(&self, text: &str) -> TextSize {
        syntax::fxscript::tokenize(text, false)[0].1.len()
    }

    fn keeps_gap(&self, previous: Option<&SyntaxToken>, next: Option<&SyntaxToken>) -> bool {
        let is_odd = |token: &SyntaxToken| matches!(token.kind(), Expectations | Bad);
        previous.into_iter().chain(next).any(is_odd) || previous.is_some_and(|it| it.kind() == Join && next.is_none())
    }

    /// The values of `def`s are often lined up by hand.
    fn keeps_column(&self, token: &SyntaxToken) -> bool {
        let gap = token.prev_token().filter(|it| it.kind() == Whitespace && it.text().len() > 1);
        let name = gap.and_then(|it| it.prev_token()).filter(|it| it.kind() == Name);
        name.and_then(|it| it.parent()).is_some_and(|it| it.kind() == Def)
    }

    fn wants_space(&self, previous: &SyntaxToken, next: &SyntaxToken) -> bool {
        let is_sigil = previous.parent().is_some_and(|parent| match parent.kind() {
            Prefix => true,
            LocalName | Parameter => previous.kind() != Name,
            _ => false,
        });
        match (previous.kind(), next.kind()) {
            (_, Join) => true,
            (Amp, _) if previous.prev_token().is_some_and(|it| it.kind() == Amp && !is_prefix(&it)) => true,
            (LParen | LBracket, _) | (_, Comma | Colon | RParen | RBracket | LBracket) => false,
            _ => !is_sigil && !draws_a_warning(previous, next),
        }
    }

    fn indent(&self, token: &SyntaxToken, lines: &Lines) -> usize {
        let is_statement = |kind| (Header..=Command).contains(&kind) || kind == Error;
        let Some(statement) = token.parent_ancestors().find(|it| is_statement(it.kind())) else { return 0 };
        let start = statement.text_range().start();
        let is_in_macro = statement.parent().is_some_and(|parent| parent.kind() == Macro);
        match statement.kind() {
            _ if start < token.text_range().start() => lines.indent_at(start) + INDENT,
            Label | Header => 0,
            _ if is_in_macro => INDENT,
            Command if self.first_label.is_some_and(|label| label < start) => INDENT,
            _ => 0,
        }
    }

    fn comment_indent(&self, code: &SyntaxToken, lines: &Lines) -> usize {
        if code.kind() == EndmacroKw { INDENT } else { self.indent(code, lines) }
    }
}

/// `a && b` and `10 -4` are not what they seem. Spacing them would hide that from the checker.
fn draws_a_warning(operator: &SyntaxToken, next: &SyntaxToken) -> bool {
    let is_tight = operator.text_range().end() == next.text_range().start();
    let is_lopsided = (operator.kind().is_prefix_operator() || operator.kind() == Percent)
        && operator.parent().is_some_and(|parent| parent.kind() == Argument)
        && operator.prev_token().is_some_and(|before| before.kind() == Whitespace);
    is_tight && (is_lopsided || (operator.kind(), next.kind()) == (Amp, Amp))
}

fn is_prefix(token: &SyntaxToken) -> bool {
    token.parent().is_some_and(|parent| parent.kind() == Prefix)
}
