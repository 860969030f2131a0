//! The format of `Diagnostics` against its values.

use syntax::easylogic::ast::{ExprId, ExprKind};
use syntax::easylogic::literal;

use super::Linter;
use crate::languages::easylogic::codes::FORMAT_MISMATCH;
use crate::languages::easylogic::model::Ty;
use crate::text::count;

impl Linter<'_> {
    pub(super) fn format(&mut self, call: ExprId) {
        let Some((&format, values)) = self.unit[call].kind.operands().split_first() else { return };
        let ExprKind::String(pieces) = &self.unit[format].kind else { return };
        let codes = pieces.iter().flat_map(|&piece| literal::string(self.origins.text(self.db, piece).as_bytes()));
        let letters = match vm::printf::letters(&Vec::from_iter(codes.map(|code| code as u8))) {
            Ok(letters) => letters,
            Err(reason) => {
                self.reports.report(
                    &FORMAT_MISMATCH,
                    self.span(format),
                    format!("{reason}; a percent sign is written `%%`"),
                );
                return;
            }
        };
        if letters.len() != values.len() {
            let message = format!("the format takes {}, but gets {}", count(letters.len(), "value"), values.len());
            self.reports.report(
                &FORMAT_MISMATCH,
                self.span(values.get(letters.len()).copied().unwrap_or(format)),
                message,
            );
        }
        for (&letter, &value) in letters.iter().zip(values) {
            // A cell stands for the rest of its array.
            let is_cell = matches!(self.unit[value].kind, ExprKind::Index { is_byte: false, .. });
            let message = match (char::from(letter), &self.model[value].ty) {
                ('s', Ty::Cell) if !is_cell => "`%s` takes a string, and this is a number".to_owned(),
                ('c', Ty::Cell) if self.is_packed_cell(value) => {
                    self.report_character_in_cell(value);
                    continue;
                }
                (letter, Ty::Array(shape)) if letter != 's' && !shape.is_also_cell => {
                    format!("`%{letter}` takes a number, so it shows only the first cell of this array")
                }
                _ => continue,
            };
            self.reports.report(&FORMAT_MISMATCH, self.span(value), message);
        }
    }
}
