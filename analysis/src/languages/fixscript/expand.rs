//! Shows a file as its processors leave it.

use syntax::fixscript::SyntaxKind::*;
use syntax::fixscript::{SyntaxNode, SyntaxToken};
use syntax::{Kind, TextEdit};
use vm::fixscript::Machine;
use vm::{Cancel, Options};

use super::load::Loader;
use super::{format, roots};
use crate::diagnostics::{self, Diagnostic};
use crate::{Db, File, config};

/// Fails with the error that keeps the processors from finishing. A file without any is given as it is.
pub fn expand(db: &dyn Db, file: File, cancel: Cancel) -> Result<String, Box<Diagnostic>> {
    if let Some(refusal) = diagnostics::refusal(db, file) {
        return Err(refusal.into());
    } else if !roots::dialect(db, file).is_extended {
        return Ok(file.text(db).into());
    }
    let options = Options { limits: config::of(db, file).limits, cancel, ..Options::default() };
    let spelled = Loader::new(db, file, &options, None).expand(&mut Machine::default(), file)?;
    let text = break_lines(&spelled.parse.root());
    let edits = format::edits(&syntax::fixscript::parse(&text, None), &text, Default::default());
    Ok(TextEdit::apply(&edits.unwrap_or_default(), &text))
}

fn break_lines(root: &SyntaxNode) -> String {
    let tokens = root.descendants_with_tokens().filter_map(|it| it.into_token()).filter(|it| !it.kind().is_trivia());
    let (mut text, mut previous) = (String::new(), None);
    for token in tokens {
        text += previous.as_ref().map_or("", |previous| gap(previous, &token));
        text += previous.insert(token).text();
    }
    text + "\n"
}

/// The white space between two tokens: one statement on each line, and a blank line before each function.
fn gap(previous: &SyntaxToken, next: &SyntaxToken) -> &'static str {
    let placed = |token: &SyntaxToken| (token.kind(), token.parent().map_or(Error, |parent| parent.kind()));
    match (placed(previous), placed(next)) {
        (_, (FunctionKw, _)) => "\n\n",
        (_, (WhileKw, DoStmt) | (Semicolon, ConstDecl)) | ((Semicolon, ForStmt), _) => " ",
        _ if previous.parent_ancestors().any(|it| it.kind() == BlockExpr) => " ",
        ((Semicolon, _) | (Colon, CaseLabel) | (LBrace | RBrace | Comma, Block | SwitchStmt | ConstDecl), _) => "\n",
        (_, (RBrace, ConstDecl)) => "\n",
        _ => " ",
    }
}
