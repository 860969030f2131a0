//! Literals, and the places that need a constant.

use syntax::AstNode;
use syntax::fixscript::ast::{self, View};
use syntax::fixscript::{SyntaxKind, literal};
use vm::fixscript::Original;
use vm::fixscript::ir::Constant;

use super::{Entity, Lowerer};
use crate::languages::fixscript::codes::{CONSTANT_NEEDED, LITERAL_OUT_OF_RANGE};

impl Lowerer<'_> {
    pub(super) fn constants(&mut self, declaration: &ast::ConstDecl) {
        let (is_group, mut next) = (declaration.token(SyntaxKind::LBrace).is_some(), Some(0));
        for item in declaration.children::<ast::ConstItem>() {
            let (value, origin) = match item.operand(0) {
                Some(value) => self.constant(&value, is_group).unwrap_or((Constant::Int(0), None)),
                None => {
                    if next.is_none() {
                        self.sink.report(
                            &LITERAL_OUT_OF_RANGE,
                            item.range(),
                            "counting on goes past the largest integer",
                        );
                    }
                    (Constant::Int(next.unwrap_or(0)), None)
                }
            };
            next = if let Constant::Int(number) = value { number.checked_add(1) } else { Some(0) };
            if let Some(name) = item.name() {
                self.declare(&name, item.is_private(), Entity::Constant(value, origin));
            }
        }
    }

    pub(super) fn integer_constant(&mut self, expr: &ast::Expr) -> Option<i32> {
        if let (Constant::Int(number), _) = self.constant(expr, true)? { Some(number) } else { None }
    }

    fn constant(&mut self, expr: &ast::Expr, must_be_integer: bool) -> Option<(Constant, Option<Original>)> {
        let path = if let ast::Expr::Path(path) = expr { Some(path.parts()?) } else { None };
        let found = match (expr, path.filter(|it| !it.is_native && it.arity().is_none())) {
            (ast::Expr::Literal(literal), _) => Some((self.literal(literal)?, None)),
            (_, Some(path)) => match self.named_constant(&path) {
                None if self.variable(&path).is_none() => {
                    self.unresolved(&path, None);
                    return None;
                }
                found => found,
            },
            _ => None,
        };
        let found = found.filter(|(value, _)| !must_be_integer || matches!(value, Constant::Int(_)));
        if found.is_none() {
            let wanted = if must_be_integer {
                "an integer literal, or a constant that is one"
            } else {
                "one literal, or one constant"
            };
            self.sink.report(&CONSTANT_NEEDED, expr.range(), format!("this must be {wanted}"));
        }
        found
    }

    pub(super) fn literal(&mut self, node: &ast::Literal) -> Option<Constant> {
        let (token, is_negative) = (node.value()?, node.is_negative());
        let (kind, text) = (token.kind(), token.text());
        let value = match kind {
            SyntaxKind::StringLiteral => return Some(Constant::Text(literal::text(text.as_bytes())?.into())),
            SyntaxKind::FloatNumber => return Some(Constant::Float(literal::float(text, is_negative))),
            _ => literal::integer(kind, text, is_negative),
        };
        if value.is_none() {
            let error = self.sink.report(&LITERAL_OUT_OF_RANGE, node.range(), "this does not fit in a 32-bit integer");
            if let Some(bits) = text.parse::<u32>().ok().filter(|_| !is_negative) {
                error.offer_text(&format!("0x{bits:X}"));
            }
        }
        value.map(Constant::Int)
    }
}
