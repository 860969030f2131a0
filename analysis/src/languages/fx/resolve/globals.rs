//! Enums, global variables and arrays.

use syntax::fx::{SyntaxKind, ast};
use syntax::{AstNode, TextEdit, TextRange};
use vm::ir::Width;

use super::{Resolver, width_of};
use crate::index::SymbolId;
use crate::languages::fx::codes;
use crate::languages::fx::hir::{Array, Def};
use crate::{Access, SymbolKind};

impl Resolver<'_> {
    pub(super) fn declaration(&mut self, declaration: &ast::Declaration) {
        if let Some(enumeration) = declaration.enumeration() {
            self.enumeration(&enumeration);
        }
        let width = width_of(declaration.ty().as_ref());
        let is_alone = declaration.enumeration().is_none() && declaration.declarators().nth(1).is_none();
        for declarator in declaration.declarators() {
            let whole = if is_alone { declaration.range() } else { declarator.range() };
            match declarator {
                ast::Declarator::Variable(variable) => self.variable(&variable, width, whole),
                ast::Declarator::Function(function) => self.function(&function, width, whole),
            }
        }
    }

    /// Unlike an enum member or a context variable, these cannot take a name that is in use.
    pub(super) fn declare_unique(&mut self, name: TextRange, whole: TextRange, kind: SymbolKind, def: Def) -> SymbolId {
        if let Some(&earlier) = self.globals.get(self.text(name)) {
            self.report_duplicate(name, earlier);
        }
        self.declare(name, whole, kind, def)
    }

    pub(super) fn enumeration(&mut self, enumeration: &ast::Enum) {
        let mut next = Some(0);
        let mut members = enumeration.members().peekable();
        while let Some(member) = members.next() {
            let Some(name) = member.name() else { continue };
            let literal = member.value();
            if member.token(SyntaxKind::Eq).is_some() {
                next = literal.as_ref().and_then(|literal| self.literal(literal));
            }
            let value = next;
            next = next.map(|value| value.wrapping_add(1));
            let mut following = member.syntax().siblings_with_tokens(syntax::Direction::Next).map(|it| it.kind());
            let separator = following.by_ref().skip(1).find(|kind| !syntax::Kind::is_trivia(*kind));
            if members.peek().is_some() && separator == Some(SyntaxKind::EnumMember) {
                let message = format!("without a comma after it, `{}` is never defined", self.text(name.range()));
                let comma = TextEdit::insert(member.range().end(), ",");
                self.report(&codes::MISSING_COMMA, name.range(), message).offer("Add the comma", [comma]);
                continue;
            }
            let def = value.map_or(Def::Broken, |value| Def::Constant { value, literal: literal.map(|it| it.range()) });
            self.declare(name.range(), member.range(), SymbolKind::Constant, def);
        }
    }

    fn variable(&mut self, variable: &ast::Variable, width: Width, whole: TextRange) {
        let Some(name) = variable.name() else { return };
        let (kind, def) = match variable.size() {
            _ if variable.token(SyntaxKind::Star).is_some() => (SymbolKind::Variable, None),
            Some(size) => (SymbolKind::Array, self.array(variable, &size, width).map(Def::Array)),
            None => (SymbolKind::Variable, self.scalar(variable, width)),
        };
        self.declare_unique(name.range(), whole, kind, def.unwrap_or(Def::Broken));
    }

    fn scalar(&mut self, variable: &ast::Variable, width: Width) -> Option<Def> {
        let Some(initializer) = variable.initializer() else {
            return Some(Def::Scalar { width, initial: 0, literal: None });
        };
        let literal = initializer.value()?;
        let value = self.item_value(&literal)?;
        let value = if initializer.token(SyntaxKind::Minus).is_some() { value.wrapping_neg() } else { value };
        Some(Def::Scalar { width, initial: value & width.mask() as i32, literal: Some(literal.range()) })
    }

    fn array(&mut self, variable: &ast::Variable, size: &ast::ArraySize, cell: Width) -> Option<Array> {
        let length = size.value().and_then(|size| self.item_value(&size));
        let (mut items, mut literals, mut first_extra) = (Vec::new(), Vec::new(), None);
        let mut is_sound = true;
        for item in variable.item_list().iter().flat_map(ast::ItemList::items) {
            let (mut sum, mut is_or) = (0i32, true);
            for element in item.syntax().children_with_tokens() {
                is_or = (is_or || element.kind() == SyntaxKind::Pipe) && element.kind() != SyntaxKind::Plus;
                let Some(operand) = element.into_node().and_then(ast::Expr::cast) else { continue };
                literals.extend(matches!(operand, ast::Expr::Literal(_)).then(|| operand.range()));
                let value = self.item_value(&operand);
                is_sound &= value.is_some();
                sum = if is_or { sum | value.unwrap_or(0) } else { sum.wrapping_add(value.unwrap_or(0)) };
            }
            first_extra = first_extra.or((Some(items.len() as i32) == length).then(|| item.range()));
            items.push(sum & cell.mask() as i32);
        }
        let length = length?;
        if length <= 0 {
            self.report(&codes::BAD_ARRAY, size.range(), format!("an array's size must be above 0, but is {length}"));
            return None;
        }
        if let Some(extra) = first_extra {
            let message = format!("the array has {length} cells, but {} items", items.len());
            self.report(&codes::BAD_ARRAY, extra, message).relate(size.range(), "its size");
            return None;
        }
        let has_literal_length = matches!(size.value(), Some(ast::Expr::Literal(_)));
        is_sound.then_some(Array { cell, length: length as u32, has_literal_length, items, literals, is_moved: false })
    }

    /// A literal or an enum name.
    pub(super) fn item_value(&mut self, operand: &ast::Expr) -> Option<i32> {
        if let ast::Expr::Literal(literal) = operand {
            return self.literal(literal);
        }
        let symbol = self.look_up(operand.range(), Access::Read)?;
        match self.module[symbol] {
            Def::Constant { value, .. } => return Some(value),
            Def::Broken => {}
            _ => {
                let message = format!("`{}` is not an enum name, so it cannot be used here", self.module.name(symbol));
                self.report(&codes::MISUSED_NAME, operand.range(), message);
            }
        }
        None
    }
}
