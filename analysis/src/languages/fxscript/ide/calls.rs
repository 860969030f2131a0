//! The arguments of commands and macros: signature help and inlay hints.

use syntax::fxscript::{SyntaxKind, SyntaxNode};
use syntax::{Kind, TextRange, TextSize};

use super::{Names, names};
use crate::ide::{InlayHint, InlayHintKind, Signature};
use crate::languages::fxscript::host::Action;
use crate::languages::fxscript::load::{Declaration, Meaning};
use crate::languages::fxscript::{parse, sections};
use crate::{Db, File};

pub(super) struct Call<'a> {
    pub(super) callee: &'a Declaration,
    node: SyntaxNode,
    name: TextRange,
}

impl<'a> Call<'a> {
    fn new(node: SyntaxNode, names: &'a Names) -> Option<Self> {
        let name = sections::own_name(&node).filter(|_| node.kind() == SyntaxKind::Command)?.text_range();
        Some(Self { callee: &names[names.index.reference_at(name.start())?.symbol], node, name })
    }

    /// The one among whose arguments `offset` is.
    pub(super) fn at(db: &'a dyn Db, file: File, offset: TextSize) -> Option<Self> {
        let before = parse(db, file).root().token_at_offset(offset).left_biased().filter(|_| offset > 0.into());
        let code = std::iter::successors(before, |it| it.prev_token()).find(|it| !it.kind().is_trivia())?;
        code.parent_ancestors().find_map(|node| Self::new(node, names(db, file))).filter(|it| it.name.end() < offset)
    }

    /// Where each argument starts. Those of a macro are split at commas alone.
    fn arguments(&self) -> Vec<TextRange> {
        let (is_macro, mut arguments) = (matches!(self.callee.meaning, Meaning::Macro { .. }), Vec::<TextRange>::new());
        let mut follows_comma = true;
        for part in self.node.children_with_tokens().skip(1).filter(|it| !it.kind().is_trivia()) {
            let (range, is_comma) = (part.text_range(), part.kind() == SyntaxKind::Comma);
            match arguments.last_mut() {
                _ if is_comma => {}
                Some(last) if is_macro && !follows_comma => *last = last.cover(range),
                _ => arguments.push(range),
            }
            follows_comma = is_comma;
        }
        arguments
    }

    pub(super) fn active(&self, offset: TextSize) -> usize {
        let tokens = self.node.children_with_tokens().filter(|it| it.kind() == SyntaxKind::Comma);
        let last_comma = tokens.map(|it| it.text_range().end()).take_while(|&end| end <= offset).last();
        let begun = Vec::from_iter(self.arguments().into_iter().take_while(|it| it.start() <= offset));
        let is_after_comma = begun.last().is_none_or(|last| last_comma.is_some_and(|comma| last.end() < comma));
        begun.len() - usize::from(!is_after_comma)
    }
}

pub(crate) fn signature(db: &dyn Db, file: File, offset: TextSize) -> Option<Signature> {
    let call = Call::at(db, file, offset)?;
    let (name, active) = (call.callee.name.clone(), call.active(offset));
    let (parameters, active, documentation) = match &call.callee.meaning {
        Meaning::Command(it) => {
            let parameters = it.parameters.iter().map(|it| (it.label(), it.ty.meaning().into()));
            (parameters.collect(), if it.action == Action::Eval { 0 } else { active }, it.documentation)
        }
        Meaning::Macro { parameters } => {
            (parameters.iter().map(|it| (it.clone(), String::new())).collect(), active, "")
        }
        _ => return None,
    };
    Some(Signature { name, parameters, active, has_parentheses: false, documentation: documentation.into() })
}

/// The parameters of macros and of the host's commands, and what each `def` and `@def` comes to.
pub(crate) fn inlay_hints(db: &dyn Db, file: File) -> Vec<InlayHint> {
    let (names, text, mut hints) = (names(db, file), file.text(db), Vec::new());
    for node in parse(db, file).root().descendants() {
        let end = node.text_range().end();
        let declared = || {
            let name = node
                .children_with_tokens()
                .find(|it| matches!(it.kind(), SyntaxKind::Name | SyntaxKind::DirectiveText));
            names.index.reference_at(name?.text_range().start()).map(|it| &names[it.symbol])
        };
        if matches!(node.kind(), SyntaxKind::Def | SyntaxKind::DirectiveLine) {
            hints.extend(declared().and_then(def_hint).map(|label| InlayHint {
                offset: end,
                label,
                kind: InlayHintKind::Value,
            }));
        } else if let Some(call) = Call::new(node, names) {
            let parameters = match &call.callee.meaning {
                Meaning::Command(it) if it.action == Action::Echo => {
                    it.parameters.iter().map(|it| &it.name[..]).collect()
                }
                Meaning::Macro { parameters } => parameters.iter().map(|it| &it[1..]).collect(),
                _ => Vec::new(),
            };
            let named = call.arguments().into_iter().zip(parameters);
            let unclear = named.filter(|(range, name)| text[*range].trim_start_matches('$') != *name);
            hints.extend(unclear.map(|(range, name)| InlayHint {
                offset: range.start(),
                label: format!("{name}:"),
                kind: InlayHintKind::Parameter,
            }));
        }
    }
    hints
}

fn def_hint(declaration: &Declaration) -> Option<String> {
    let Meaning::Def { text, value, is_from_host } = &declaration.meaning else { return None };
    let value = value.as_ref().filter(|it| !declaration.is_template && !it.contains(['\r', '\n']));
    match is_from_host {
        true => Some(format!("as def {} {}", declaration.name, value.map_or("", |it| it)).trim_end().into()),
        false => value.filter(|value| *value != text).map(|value| format!("= {value}")),
    }
}
