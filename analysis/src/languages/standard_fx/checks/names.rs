//! Checks on the names in expressions.

use syntax::standard_fx::SyntaxToken;
use syntax::standard_fx::ast::{Expr, Item, Member, NameRef, Named};
use syntax::standard_fx::words::{CONSTANTS, is_name, spaced, squeeze};
use syntax::{AstNode, TextEdit};
use vm::standard_fx::{BuiltIn, Module};

use super::Checker;
use crate::diagnostics::{Diagnostic, codes};
use crate::languages::standard_fx::codes::{ABSENT_MEMBER, OUTER_PARAMETER};
use crate::languages::standard_fx::walk::Locals;
use crate::languages::standard_fx::{import_edit, source_file};

/// A longer note is prose, and is not searched for parameters.
const MAX_PARAMETER_LIST_LENGTH: usize = 200;

impl Checker<'_> {
    pub(super) fn name(&mut self, node: &NameRef, locals: &Locals) -> Option<()> {
        let token = node.name()?;
        let name = squeeze(token.text());
        if locals.parameter(&name).is_some() {
            return None;
        }
        let (range, shown) = (token.text_range(), || spaced(token.text()));
        match (self.scope.global(&name), locals.outer_parameter(&name)) {
            (Some(_), None) => {}
            (Some(_), Some(outer)) => {
                let message = format!("this is the global `{}`, not the outer function's parameter", shown());
                self.report(&OUTER_PARAMETER, range, message).relate(outer.text_range(), "the parameter");
            }
            (None, Some(outer)) => {
                let message =
                    format!("an inner function cannot see the parameter `{}`; pass it as an argument", shown());
                self.report(&codes::UNDEFINED_NAME, range, message).relate(outer.text_range(), "the parameter");
            }
            (None, None) => self.sink.0.push(self.undefined(&token, &name, locals)),
        }
        Some(())
    }

    fn undefined(&self, token: &SyntaxToken, name: &str, locals: &Locals) -> Diagnostic {
        let message = format!("`{}` is not defined", spaced(token.text()));
        let mut error = Diagnostic::new(&codes::UNDEFINED_NAME, token.text_range(), message);
        if let Some(edits) = note_to_parameters(token, name) {
            error.message += "; the parentheses of a definition hold a note, not parameters";
            error.offer("Make the note a parameter list", edits);
        } else if let Some(module) = BuiltIn::named(name).and_then(|it| it.module).map(Module::name) {
            error.message += &format!("; it is in `${module}`");
            error.offer(
                format!("Import `${module}`"),
                [import_edit(&source_file(self.db, self.file), self.text, module)],
            );
        } else {
            let globals = self.scope.globals.keys().map(String::as_str).chain(self.scope.built_ins().map(|it| it.name));
            let nearest = self.sink.nearest(name, locals.names().into_iter().chain(globals).chain(CONSTANTS));
            error.suggest(nearest.map(|it| self.scope.globals.get(it).map_or(it, |def| &def.name.spaced)));
        }
        error
    }

    pub(super) fn member(&mut self, member: &Member) -> Option<()> {
        let (token, scope) = (member.name()?, self.scope);
        let name = squeeze(token.text());
        if scope.is_whole() && !scope.members.contains_key(&name) {
            let nearest = self.sink.nearest(&name, scope.members.keys().map(String::as_str));
            let message = format!("no object has the member `{}`, so this is `'undefined'`", spaced(token.text()));
            self.report(&ABSENT_MEMBER, token.text_range(), message).suggest(nearest);
        }
        Some(())
    }
}

/// Turns `f(x): x` into `f(): ?(x){ x }`.
fn note_to_parameters(token: &SyntaxToken, name: &str) -> Option<[TextEdit; 3]> {
    let item = token.parent_ancestors().find_map(Item::cast)?;
    let note = item.note().filter(|note| note.text().len() <= MAX_PARAMETER_LIST_LENGTH)?;
    let body = item.body().filter(|body| !matches!(body, Expr::Function(_)))?.range();
    let words = Vec::from_iter(note.text().split(',').map(spaced));
    (words.iter().all(|word| is_name(word)) && words.iter().any(|word| squeeze(word) == name)).then(|| {
        let opening = TextEdit::insert(body.start(), format!("?({}){{ ", words.join(", ")));
        [TextEdit::delete(note.text_range()), opening, TextEdit::insert(body.end(), " }")]
    })
}
