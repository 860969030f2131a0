//! Declarations of the five context types.

use syntax::AstNode;
use syntax::fx::{SyntaxKind, ast};
use vm::ir::Width;

use super::Resolver;
use crate::index::SymbolId;
use crate::languages::fx::hir::{Context, Def};
use crate::languages::fx::{codes, dictionary};
use crate::{Access, SymbolKind};

impl Resolver<'_> {
    pub(super) fn context(&mut self, declaration: &ast::ContextDeclaration) {
        let operands: Vec<_> = declaration.operands().collect();
        let context = self.context_of(declaration.keyword().kind(), &operands);
        if let Some(name) = declaration.name() {
            self.declare(
                name.range(),
                declaration.range(),
                SymbolKind::Object,
                context.map_or(Def::Broken, Def::Context),
            );
        }
    }

    fn context_of(&mut self, keyword: SyntaxKind, operands: &[ast::Expr]) -> Option<Context> {
        let is_even = |length: u32| length.is_multiple_of(2);
        match (keyword, operands) {
            (SyntaxKind::RecordKw, []) => Some(Context::Record),
            (SyntaxKind::DistanceKw, [flag, pairs]) => {
                let value = self.item_value(flag);
                let pairs = self.context_array(pairs, Width::Byte, is_even, "a `char` array of even length");
                if !matches!(value?, 0 | 1) {
                    self.report(
                        &codes::BAD_CONTEXT,
                        flag.range(),
                        "the flag must be worth 0 or 1, like `false` and `true`",
                    );
                }
                Some(Context::Distance { closes_only: value? == 1, pairs: pairs? })
            }
            (SyntaxKind::ColumnKw, [first, second, third]) => {
                let [limit, largest_first, newline] = [first, second, third].map(|operand| self.item_value(operand));
                if limit? < 1 {
                    self.report(&codes::BAD_CONTEXT, first.range(), "the limit must be at least 1");
                }
                Some(Context::Column { limit: limit?, largest_first: largest_first? as u8, newline: newline? as u8 })
            }
            (SyntaxKind::TableKw, [marks, cells]) => {
                let has_three_pairs = |length| is_even(length) && length >= 6;
                let marks = self.context_array(marks, Width::Word, has_three_pairs, "an `int` array of three pairs");
                let cells = self.context_array(cells, Width::Word, is_even, "an `int` array of even length");
                Some(Context::Table { marks: marks?, cells: cells? })
            }
            (SyntaxKind::DictionaryKw, [ast::Expr::String(path), buffer]) => {
                let buffer = self.context_array(buffer, Width::Byte, |length| length == 64, "a `char` array of 64");
                let name = dictionary::name(path)?;
                let words = dictionary::load(self.db, self.unit, &name, path.range(), &mut self.module.diagnostics);
                Some(Context::Dictionary { words: words?, buffer: buffer? })
            }
            _ => None,
        }
    }

    fn context_array(
        &mut self,
        name: &ast::Expr,
        cell: Width,
        fits: impl Fn(u32) -> bool,
        wanted: &str,
    ) -> Option<SymbolId> {
        let symbol = self.look_up(name.range(), Access::Read)?;
        let problem = match &self.module[symbol] {
            Def::Broken => return None,
            Def::Array(array) if array.cell == cell && fits(array.length) => {
                if array.items.is_empty() {
                    "needs at least one item, as in `={0}`; with `={}` fxv reads stray memory here".to_owned()
                } else if !array.has_literal_length {
                    "needs a literal as its size; fxv takes an enum name's as 0 here".to_owned()
                } else {
                    return Some(symbol);
                }
            }
            _ => format!("must be {wanted}"),
        };
        self.report(&codes::BAD_CONTEXT, name.range(), format!("`{}` {problem}", self.text(name.range())));
        None
    }
}
