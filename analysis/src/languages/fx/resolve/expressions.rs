//! Types and constant values of expressions.

use syntax::fx::{SyntaxKind, ast};
use syntax::{AstNode, TextRange};
use vm::ir::{Comparison, Division, Operator, Width};

use super::Resolver;
use super::functions::type_of;
use crate::Access;
use crate::languages::fx::codes;
use crate::languages::fx::hir::{Def, Expr, ExprId, ExprKind, Scaling, Ty, Unary, Usage};

pub(super) type Typed = (ExprKind, Ty);
pub(super) const UNKNOWN: Typed = (ExprKind::Missing, Ty::Unknown);

impl Resolver<'_> {
    /// `parent` is where an expression that is missing would be.
    pub(super) fn operand(&mut self, expr: Option<ast::Expr>, usage: Usage, parent: TextRange) -> ExprId {
        match expr {
            Some(expr) => self.expression(&expr, usage),
            None => self.add(UNKNOWN, TextRange::empty(parent.end()), usage, None),
        }
    }

    pub(super) fn expression(&mut self, expr: &ast::Expr, usage: Usage) -> ExprId {
        let range = expr.range();
        let mut number = None;
        let typed = match expr {
            ast::Expr::Literal(literal) => {
                number = self.literal(literal);
                number.map_or(UNKNOWN, |_| (ExprKind::Number, Ty::INT))
            }
            ast::Expr::Sizeof(it) => {
                number = it.ty().map(|ty| type_of(Some(&ty)).width().bytes() as i32);
                number.map_or(UNKNOWN, |_| (ExprKind::Number, Ty::INT))
            }
            ast::Expr::String(it) => {
                let pieces = it.tokens().filter_map(|token| self.quoted_bytes(&token));
                (ExprKind::String(pieces.flatten().collect()), Ty::CHAR_POINTER)
            }
            ast::Expr::Name(_) => self.name(range, usage),
            ast::Expr::Paren(it) => {
                let inner = self.operand(it.inner(), usage, range);
                (ExprKind::Paren(inner), self.module[inner].ty)
            }
            ast::Expr::Cast(it) => {
                (ExprKind::Cast(self.operand(it.operand(), usage, range)), type_of(it.ty().as_ref()))
            }
            ast::Expr::Prefix(it) => self.prefix(it, usage),
            ast::Expr::Postfix(it) => self.step(it.operand(), it.operator(), false, range),
            ast::Expr::Binary(it) => self.binary(it, usage),
            ast::Expr::Conditional(it) => {
                let condition = self.operand(it.condition(), Usage::Condition, range);
                let [then, otherwise] = [it.then_value(), it.else_value()].map(|arm| self.operand(arm, usage, range));
                (ExprKind::Conditional([condition, then, otherwise]), self.module[otherwise].ty)
            }
            ast::Expr::Assign(it) => self.assignment(it, usage),
            ast::Expr::Feed(it) => self.feed(it),
            ast::Expr::Comma(it) => {
                let last = it.operands().count().saturating_sub(1);
                let usage_of = |n| if n == last { usage } else { Usage::Discarded };
                let list = it.operands().enumerate().map(|(n, it)| self.expression(&it, usage_of(n))).collect();
                (ExprKind::Comma(list), Ty::INT)
            }
            ast::Expr::Index(it) => self.index(it),
            ast::Expr::Call(it) => self.call(it),
        };
        self.add(typed, range, usage, number)
    }

    fn add(&mut self, (kind, ty): Typed, range: TextRange, usage: Usage, number: Option<i32>) -> ExprId {
        let id = ExprId(self.module.exprs.len() as u32);
        for operand in kind.operands() {
            self.module.exprs[operand.0 as usize].parent = Some(id);
        }
        let constant = number.or_else(|| self.module.fold(&kind, |operand| self.module[operand].constant));
        self.module.exprs.push(Expr { kind, range, ty, constant, usage, parent: None, is_result: false });
        id
    }

    fn name(&mut self, range: TextRange, usage: Usage) -> Typed {
        let access = if usage == Usage::Target { Access::Write } else { Access::Read };
        let Some(symbol) = self.look_up(range, access) else { return UNKNOWN };
        let ty = match &self.module[symbol] {
            Def::Constant { .. } => Ty::INT,
            Def::Scalar { width, .. } => Ty::Number(*width),
            Def::Array(array) => Ty::Pointer(array.cell, 0),
            Def::Context(_) => Ty::Context,
            Def::Local { ty, .. } => *ty,
            Def::Broken => return UNKNOWN,
            Def::Function(_) | Def::Native(_) | Def::Exit => {
                let name = self.text(range);
                self.report(
                    &codes::MISUSED_NAME,
                    range,
                    format!("`{name}` is a function, which can only be called: `{name}(…)`"),
                );
                return UNKNOWN;
            }
        };
        (ExprKind::Name(symbol), ty)
    }

    fn prefix(&mut self, it: &ast::PrefixExpr, usage: Usage) -> Typed {
        let mut operand = |usage| self.operand(it.operand(), usage, it.range());
        let kind = match it.operator() {
            SyntaxKind::Plus => ExprKind::Cast(operand(usage)),
            SyntaxKind::Minus => ExprKind::Unary(Unary::Negate, operand(Usage::Number)),
            SyntaxKind::Tilde => ExprKind::Unary(Unary::Complement, operand(Usage::Number)),
            SyntaxKind::Bang => ExprKind::Unary(Unary::Not, operand(Usage::Condition)),
            step @ (SyntaxKind::PlusPlus | SyntaxKind::MinusMinus) => {
                return self.step(it.operand(), step, true, it.range());
            }
            _ => {
                operand(Usage::Number);
                return UNKNOWN;
            }
        };
        (kind, Ty::INT)
    }

    fn binary(&mut self, it: &ast::BinaryExpr, usage: Usage) -> Typed {
        let token = it.operator();
        let usages = match (token, usage) {
            (SyntaxKind::AmpAmp, _) | (SyntaxKind::PipePipe, Usage::Discarded) => [Usage::Condition, usage],
            (SyntaxKind::PipePipe, _) => [usage; 2],
            _ => [Usage::Number; 2],
        };
        let (left, right) = it.operands();
        let pair = [self.operand(left, usages[0], it.range()), self.operand(right, usages[1], it.range())];
        let operator = match token {
            SyntaxKind::AmpAmp => return (ExprKind::And(pair), Ty::INT),
            SyntaxKind::PipePipe => return (ExprKind::Or(pair), Ty::INT),
            SyntaxKind::Slash => return (ExprKind::Divide(Division::Quotient, pair), Ty::INT),
            SyntaxKind::Percent => return (ExprKind::Divide(Division::Remainder, pair), Ty::INT),
            SyntaxKind::Plus => return self.sum(Operator::Add, pair),
            SyntaxKind::Minus => return self.sum(Operator::Subtract, pair),
            SyntaxKind::Star => Operator::Multiply,
            SyntaxKind::Amp => Operator::And,
            SyntaxKind::Pipe => Operator::Or,
            SyntaxKind::Caret => Operator::Xor,
            SyntaxKind::Shl => Operator::ShiftLeft,
            SyntaxKind::Shr => Operator::ShiftRight,
            SyntaxKind::EqEq => Operator::Compare(Comparison::Equal),
            SyntaxKind::NotEq => Operator::Compare(Comparison::NotEqual),
            SyntaxKind::Less => Operator::Compare(Comparison::Less),
            SyntaxKind::Greater => Operator::Compare(Comparison::Greater),
            SyntaxKind::LessEq => Operator::Compare(Comparison::LessOrEqual),
            _ => Operator::Compare(Comparison::GreaterOrEqual),
        };
        (ExprKind::Binary(operator, pair, Scaling::None), Ty::INT)
    }

    /// Only the left operand's type counts.
    fn sum(&self, operator: Operator, pair: [ExprId; 2]) -> Typed {
        let [left, right] = pair.map(|operand| self.module[operand].ty);
        let as_fxv_sees = |ty| if ty == Ty::Context { Ty::Pointer(Width::Half, 0) } else { ty };
        let (scaling, ty) = match left.is_scaled() {
            true if operator == Operator::Subtract && as_fxv_sees(left) == as_fxv_sees(right) => {
                (Scaling::ResultOverFour, Ty::INT)
            }
            true => (Scaling::RightTimesFour, left),
            false if matches!(left, Ty::Number(_)) => (Scaling::None, Ty::INT),
            false => (Scaling::None, left),
        };
        (ExprKind::Binary(operator, pair, scaling), ty)
    }

    fn index(&mut self, it: &ast::IndexExpr) -> Typed {
        let (base, index) = it.operands();
        let pair = [base, index].map(|operand| self.operand(operand, Usage::Number, it.range()));
        let Expr { ty, range, .. } = self.module[pair[0]];
        let cell = match ty {
            Ty::Pointer(width, 0) => Ty::Number(width),
            Ty::Pointer(width, depth) => Ty::Pointer(width, depth - 1),
            Ty::Unknown => Ty::Unknown,
            Ty::Number(_) | Ty::Context => {
                let what = if ty == Ty::Context { "a context variable" } else { "a number" };
                self.report(&codes::NOT_INDEXABLE, range, format!("this is {what}, not an array or a pointer"));
                Ty::Unknown
            }
        };
        (ExprKind::Index(pair), cell)
    }

    fn call(&mut self, it: &ast::CallExpr) -> Typed {
        let name = it.callee().map_or(it.range(), |callee| callee.range());
        let callee = self.look_up(name, Access::Call);
        let args = it
            .arg_list()
            .map_or(Vec::new(), |list| list.args().map(|arg| self.expression(&arg, Usage::Number)).collect());
        let Some(callee) = callee else { return (ExprKind::Comma(args), Ty::Unknown) };
        let ty = match self.module[callee] {
            Def::Function(function) => {
                let own = self.function.as_ref().map_or(Width::Word, |scope| scope.result);
                Ty::Number(self.module.functions.get(function.0 as usize).map_or(own, |it| it.result))
            }
            Def::Native(_) | Def::Exit => Ty::INT,
            Def::Broken => Ty::Unknown,
            _ => {
                self.report(&codes::MISUSED_NAME, name, format!("`{}` is not a function", self.text(name)));
                Ty::Unknown
            }
        };
        (ExprKind::Call(callee, args), ty)
    }
}
