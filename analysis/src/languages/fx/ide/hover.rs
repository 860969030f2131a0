//! Hover on what is not a symbol, or is more than one: keywords, numbers, `vmi` and `vmx`.

use syntax::fx::{SyntaxKind, SyntaxToken};
use syntax::{Kind as _, TextSize};
use vm::fx::Builtin;

use super::{ComponentCall, Script, component};
use crate::ide::{Description, Hover};
use crate::languages::fx::{builtins, manual};

impl Script<'_> {
    pub(in crate::languages::fx) fn hover(self, offset: TextSize) -> Option<Hover> {
        let token = self.token_at(offset).filter(|token| !token.kind().is_trivia())?;
        let markdown = match builtins::keyword(token.kind()) {
            Some((form, about)) => Description { signature: form.into(), documentation: about.into() }.markdown("fx"),
            None => self.component_hover(&token).or_else(|| self.number_hover(&token))?,
        };
        Some(Hover { range: token.text_range(), markdown })
    }

    fn component_hover(self, token: &SyntaxToken) -> Option<String> {
        let call = self.component_call_at(token.text_range().start())?;
        let is_callee = self.module[call.id].range.start() == token.text_range().start();
        let is_about_component = match (token.kind(), call.builtin) {
            (SyntaxKind::Ident, _) => is_callee,
            (_, Builtin::Vmi) => true,
            _ => call.position == Some(1),
        };
        is_about_component.then(|| self.components_page(&call)).flatten()
    }

    fn components_page(self, call: &ComponentCall) -> Option<String> {
        let components = self.components_of(call);
        let kind = components.first()?.kind;
        let decoded = component::decoded(&components, self.wiring()?.plan);
        let about = if call.builtin == Builtin::Vmi { kind.spec().about.into() } else { manual::driving(kind) };
        Some(format!("{}\n\n{about}", decoded.trim_end()))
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
