//! What the editor asks that the symbol index cannot answer.

mod completion;
mod describe;
mod signature;

use syntax::easylogic::ast::{ExprId, ExprKind};
use syntax::easylogic::{MAX_NAME_LENGTH, Span, SyntaxKind, is_name};
use syntax::{TextRange, TextSize};

use super::compile::{View, parts};
use super::index::{Entity, index};
use super::model::DefKind;
use super::sources::lexed;
use crate::Location;
use crate::ide::{Hover, InlayHint, InlayHintKind, Lens, LensAction};
use crate::index::SymbolId;
use crate::text::count;

impl View<'_> {
    fn exprs(self) -> impl Iterator<Item = (ExprId, Span)> {
        (0..)
            .map(ExprId)
            .zip(self.unit.exprs.iter().map(|expr| expr.span))
            .filter(move |(_, span)| span.file == self.id)
    }

    pub(super) fn lenses(self) -> Vec<Lens> {
        let main = self.model.main.map(|main| self.model[main].name.site).filter(|site| site.file == self.id);
        let lenses = |range| [Lens::new(range, "Run", LensAction::Run), Lens::new(range, "Debug", LensAction::Debug)];
        main.into_iter().flat_map(|site| lenses(site.range)).collect()
    }

    pub(super) fn included_at(self, offset: TextSize) -> Option<Location> {
        let part = parts(self.db, self.file).into_iter().find(|it| it.range.contains_inclusive(offset))?;
        part.file.exists(self.db).then_some(Location { file: part.file, range: TextRange::default() })
    }

    /// Describes the words that are no symbols.
    pub(super) fn hover(self, offset: TextSize) -> Option<Hover> {
        self.hover_on_sizeof(offset).or_else(|| self.hover_on_plain_word(offset))
    }

    /// Describes a tag, a name that `defined` does not find, or a field of a layout that nothing uses.
    fn hover_on_plain_word(self, offset: TextSize) -> Option<Hover> {
        if index(self.db, self.file).reference_at(offset).is_some() {
            return None;
        }
        let (text, words) = (self.file.text(self.db), &lexed(self.db, self.file).words);
        let at = words.partition_point(|word| word.range.start() <= offset).checked_sub(1)?;
        let word = Some(words[at]).filter(|word| word.kind.is_word() && word.range.contains(offset))?;
        let (span, name) = (Span { file: self.id, range: word.range }, &text[word.range]);
        let is_before_colon = words.get(at + 1).is_some_and(|next| next.kind == SyntaxKind::Colon);
        let is_asked_for =
            |(id, _): (ExprId, Span)| matches!(self.unit[id].kind, ExprKind::Defined(asked) if asked.spelled == span);
        let markdown = if name == "bool" && is_before_colon {
            "The tag of truth values. A tag never changes a value, so `bool:5` is neither `true` nor `false`."
                .to_owned()
        } else if self.exprs().any(is_asked_for) {
            format!("`{name}` is not defined here, so `defined` gives `false`.")
        } else {
            let layout =
                self.unit.macros.iter().find(|it| it.span.contains(span) && words[at - 1].kind == SyntaxKind::Dot)?;
            let is_layout = self.spelling(layout.span).ends_with(']');
            is_layout.then(|| {
                format!("A field of `{}`, which this program does not use.", &self.unit.names[layout.name.name])
            })?
        };
        Some(Hover { range: word.range, markdown })
    }

    /// Gives the value of a `sizeof`, on its keyword.
    fn hover_on_sizeof(self, offset: TextSize) -> Option<Hover> {
        let keyword = |span: Span| TextRange::at(span.range.start(), TextSize::of("sizeof"));
        let is_here = |&(id, span): &(ExprId, Span)| {
            matches!(self.unit[id].kind, ExprKind::SizeOf(..))
                && keyword(span).contains(offset)
                && self.text(span).starts_with("sizeof")
        };
        let (id, span) = self.exprs().find(is_here)?;
        let markdown = format!("{}. `sizeof` counts cells of four bytes, or rows.", self.model[id].constant?);
        Some(Hover { range: keyword(span), markdown })
    }

    /// Names the parameter of each bare number, where a call has several.
    pub(super) fn inlay_hints(self) -> Vec<InlayHint> {
        let mut hints = Vec::new();
        for (id, span) in self.exprs() {
            let ExprKind::Call { callee, arguments, names } = &self.unit[id].kind else { continue };
            let function = self.model[id].def.and_then(|def| self.model[def].function());
            let Some(function) = function.filter(|it| it.parameters.len() > 1 && callee.site == callee.spelled) else {
                continue;
            };
            for (&argument, &parameter) in arguments[..arguments.len() - names.len()].iter().zip(&function.parameters) {
                let (argument, name) = (self.unit[argument].span, &self.unit.names[self.model[parameter].name.name]);
                let text = self.text(argument).trim_start_matches('-');
                let is_bare = matches!(text, "true" | "false")
                    || (text.starts_with(|it: char| it.is_ascii_digit())
                        && text.bytes().all(|it| it.is_ascii_alphanumeric()));
                if is_bare && name.len() > 1 && span.contains(argument) {
                    hints.push(InlayHint {
                        offset: argument.range.start(),
                        label: format!("{name}:"),
                        kind: InlayHintKind::Parameter,
                    });
                }
            }
        }
        hints.sort_by_key(|hint| hint.offset);
        hints.dedup();
        hints
    }

    /// The branches of each `#if`.
    pub(super) fn regions(self) -> Vec<TextRange> {
        let (text, mut open, mut regions) = (self.file.text(self.db), Vec::new(), Vec::new());
        for line in lexed(self.db, self.file).directives() {
            let (word, start) = (line[0].directive(text).unwrap_or_default(), line[0].range.start());
            if matches!(word, "else" | "elseif" | "endif") {
                let end = crate::text::line_at(text, start).start().checked_sub(1.into()).unwrap_or_default();
                regions.extend(open.pop().map(|start| TextRange::new(start, end.max(start))));
            }
            open.extend(matches!(word, "if" | "ifdef" | "ifndef" | "else" | "elseif").then_some(start));
        }
        regions
    }

    /// A macro replaces a word wherever it stands, so it clashes with more than scopes tell.
    pub(super) fn refuses_name(self, symbol: SymbolId, name: &str) -> Option<String> {
        if !is_name(name) {
            return Some(format!("`{name}` is not a name"));
        }
        if name.len() > MAX_NAME_LENGTH && !matches!(self.entity(symbol)?, Entity::Macro(_)) {
            return Some(format!("only the first {} of a name count", count(MAX_NAME_LENGTH, "character")));
        }
        let known = self.unit.names.find(name)?;
        let is_on_device = |def: &super::model::Def| def.name.name == known && matches!(def.kind, DefKind::Device(_));
        let is_taken = match self.entity(symbol)? {
            Entity::Macro(id) => self.unit[id].name.name != known,
            Entity::Def(def) => {
                let is_sibling =
                    self.model.layouts.iter().any(|(names, defs)| defs.contains(&def) && names.contains(&known));
                (is_sibling && self.model[def].name.name != known)
                    || self.unit.macros.iter().any(|it| it.name.name == known)
                    || self.model.defs.iter().any(is_on_device)
            }
        };
        is_taken.then(|| format!("`{name}` is in use in this program"))
    }
}
