//! Hover on what is not a symbol, or is more than one: keywords, numbers, tags, paths, `vmi` and `vmx`.

use syntax::fx::{SyntaxKind, SyntaxToken, ast};
use syntax::{AstNode, Kind as _, TextSize};
use vm::fx::Builtin;

use super::component::MAX_ROWS;
use super::{ComponentCall, Script, component};
use crate::ide::{Description, Document, Hover};
use crate::languages::fx::hir::{Context, Def};
use crate::languages::fx::{builtins, manual};
use crate::text::count;

impl Script<'_> {
    pub(in crate::languages::fx) fn hover(self, offset: TextSize) -> Option<Hover> {
        let token = self.token_at(offset).filter(|token| !token.kind().is_trivia())?;
        let markdown = match builtins::keyword(token.kind()) {
            Some((form, about)) => Description { signature: form.into(), documentation: about.into() }.markdown("fx"),
            None => [Self::component_hover, Self::number_hover, Self::tag_hover, Self::dictionary_hover]
                .into_iter()
                .find_map(|hover| hover(self, &token))?,
        };
        Some(Hover { range: token.text_range(), markdown })
    }

    fn component_hover(self, token: &SyntaxToken) -> Option<String> {
        let call = self.component_call_at(token.text_range().start())?;
        let is_callee = self.module[call.id].range.start() == token.text_range().start();
        match (token.kind(), call.builtin, call.position) {
            (SyntaxKind::Ident, ..) if is_callee => self.components_page(&call),
            // A named index is a symbol too.
            (SyntaxKind::Ident, Builtin::Vmx, Some(1)) => {
                let symbol = self.module.index.reference_at(token.text_range().start())?.symbol;
                let description = Document::new(self.db, self.unit.file(self.db))?.describe(symbol).markdown("fx");
                Some(format!("{description}\n\n{}", self.components_page(&call)?))
            }
            (SyntaxKind::Ident, ..) => None,
            (_, Builtin::Vmi, _) | (_, _, Some(1)) => self.components_page(&call),
            _ => None,
        }
    }

    fn components_page(self, call: &ComponentCall) -> Option<String> {
        let components = self.components_of(call);
        let kind = components.first()?.kind;
        let decoded = component::decoded(&components, self.wiring()?.plan);
        let about = match self.drives().get(call.id) {
            Some(drive) => format!("{}\n\n{}", component::driven(drive), manual::driving(kind)),
            None => kind.spec().about.into(),
        };
        Some(format!("{}\n\n{}", decoded.trim_end(), about.trim_start()))
    }

    fn tag_hover(self, token: &SyntaxToken) -> Option<String> {
        let enumeration = token.parent().filter(|_| token.kind() == SyntaxKind::Ident).and_then(ast::Enum::cast)?;
        let members = Vec::from_iter(enumeration.members().filter_map(|member| {
            let symbol = self.module.index.reference_at(member.name()?.range().start())?.symbol;
            let Def::Constant { value, .. } = self.module[symbol] else { return None };
            Some(format!("    {} = {value},\n", self.module.name(symbol)))
        }));
        let shown = members[..members.len().min(MAX_ROWS)].concat();
        let more = (members.len() > MAX_ROWS).then(|| format!("    // and {} more\n", members.len() - MAX_ROWS));
        Some(format!("```fx\nenum {} {{\n{shown}{}}}\n```", token.text(), more.unwrap_or_default()))
    }

    fn dictionary_hover(self, token: &SyntaxToken) -> Option<String> {
        let declaration = token.parent_ancestors().find_map(ast::ContextDeclaration::cast)?;
        let name = declaration.name().filter(|_| token.kind() == SyntaxKind::String)?;
        let symbol = self.module.index.reference_at(name.range().start())?.symbol;
        let Def::Context(Context::Dictionary { words, .. }) = &self.module[symbol] else { return None };
        Some(format!("A dictionary of {}.", count(words.listed(), "word")))
    }

    fn number_hover(self, token: &SyntaxToken) -> Option<String> {
        let value = match token.kind() {
            SyntaxKind::Number => syntax::fx::literal::number(token.text()),
            SyntaxKind::Character => self.module.exprs.iter().find(|it| it.range == token.text_range())?.constant?,
            _ => return None,
        };
        let mut forms = vec![value.to_string(), format!("{value:#x}")];
        if value > 255 && (value as u32).is_power_of_two() {
            forms.push(format!("1 << {}", value.ilog2()));
        }
        // A detector compares `c4` with a file's magic number.
        let bytes: Vec<_> = value.to_be_bytes().into_iter().skip_while(|&byte| byte == 0).collect();
        if !bytes.is_empty() && bytes.iter().all(|byte| (b' '..=b'~').contains(byte)) {
            forms.push(format!(
                "{0}{1}{0}",
                if bytes.len() == 1 { '\'' } else { '"' },
                String::from_utf8_lossy(&bytes)
            ));
        }
        Some(Description { signature: forms.join(" = "), documentation: String::new() }.markdown("fx"))
    }
}
