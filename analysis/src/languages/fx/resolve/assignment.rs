//! Assignment, `++` and `--`: what can be changed, and the special forms for context variables.

use syntax::fx::{SyntaxKind, ast};
use syntax::{AstNode, TextEdit, TextRange};

use super::Resolver;
use super::expressions::{Typed, UNKNOWN};
use crate::Access;
use crate::index::SymbolId;
use crate::languages::fx::codes;
use crate::languages::fx::hir::{Def, ExprId, ExprKind, Ty, Usage};

impl Resolver<'_> {
    pub(super) fn assignment(&mut self, it: &ast::AssignExpr, usage: Usage) -> Typed {
        let (target, value) = it.operands();
        if let Some(context) = target.as_ref().and_then(|target| self.context_named(target)) {
            return self.context_assignment(context, value, it.range(), usage);
        }
        let pair = [self.operand(target, Usage::Target, it.range()), self.operand(value, Usage::Number, it.range())];
        let (ty, range) = (self.module[pair[0]].ty, self.module[pair[0]].range);
        if !self.check_target(pair[0]) {
            // In `if (a == 1 && b = 2)`, a comparison was meant.
            let is_chain = matches!(self.module[pair[0]].kind, ExprKind::And(_) | ExprKind::Or(_));
            if let Some(problem) =
                self.module.diagnostics.0.last_mut().filter(|_| is_chain && usage == Usage::Condition)
            {
                problem.offer("Write `==`", [TextEdit::replace(it.operator().text_range(), "==")]);
            }
        } else if ty.is_scaled() {
            let message = match ty {
                Ty::Context => "a context variable is assigned by its bare name, without parentheses",
                _ => "only a `char` pointer can be assigned; use an index instead",
            };
            self.report(&codes::NOT_ASSIGNABLE, range, message);
        }
        (ExprKind::Assign(pair), ty)
    }

    pub(super) fn step(
        &mut self,
        operand: Option<ast::Expr>,
        operator: SyntaxKind,
        is_prefix: bool,
        range: TextRange,
    ) -> Typed {
        let references = self.module.index.references.len();
        let target = self.operand(operand, Usage::Number, range);
        if let (Some(_), Some(reference)) =
            (self.module.named(target), self.module.index.references.get_mut(references))
        {
            reference.access = Access::Write;
        }
        let ty = self.module[target].ty;
        if self.check_target(target) && !is_prefix && ty.is_scaled() {
            let what = if ty == Ty::Context { "a context variable" } else { "a pointer to anything but `char`" };
            self.report(&codes::NOT_ASSIGNABLE, range, format!("fxv refuses `++` and `--` after {what}"));
        }
        let amount = if operator == SyntaxKind::PlusPlus { ty.step() } else { -ty.step() };
        (ExprKind::Step { target, amount, is_prefix }, ty)
    }

    /// Says whether it is a variable or a cell.
    fn check_target(&mut self, target: ExprId) -> bool {
        let expr = &self.module[self.module.unparenthesized(target)];
        let problem = match expr.kind {
            _ if expr.ty == Ty::Unknown => return false,
            ExprKind::Index(_) => return true,
            ExprKind::Name(symbol) => match &mut self.module.defs[symbol.0 as usize] {
                Def::Constant { .. } => "this is an enum name, which cannot be changed",
                Def::Array(array) => {
                    array.is_moved = true;
                    return true;
                }
                _ => return true,
            },
            ExprKind::Cast(_) => "a cast cannot be changed; fxv would store the cast's width, not the variable's",
            ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Conditional(_) => {
                "`=` applies to all of this, and fxv stores to a stray address; put the assignment in parentheses"
            }
            _ => "only a variable or an array's cell can be changed",
        };
        self.report(&codes::NOT_ASSIGNABLE, self.module[target].range, problem);
        false
    }

    /// Resolves `expr` only if it names a context variable.
    fn context_named(&mut self, expr: &ast::Expr) -> Option<SymbolId> {
        let name = matches!(expr, ast::Expr::Name(_)).then(|| self.text(expr.range()))?;
        let is_hidden = self.function.as_ref().is_some_and(|scope| scope.names.contains_key(name));
        self.globals.get(name).filter(|&&it| !is_hidden && matches!(self.module[it], Def::Context(_)))?;
        self.look_up(expr.range(), Access::Write)
    }

    fn context_assignment(
        &mut self,
        context: SymbolId,
        value: Option<ast::Expr>,
        range: TextRange,
        usage: Usage,
    ) -> Typed {
        if self.module.is_dictionary(context) {
            return (ExprKind::Feed(context, self.operand(value, Usage::Number, range)), Ty::INT);
        }
        let name = self.module.name(context).to_owned();
        match value {
            Some(ast::Expr::Literal(zero)) if self.literal(&zero) == Some(0) => {
                if usage != Usage::Discarded {
                    self.report(&codes::STRAY_VALUE, range, format!("the value of `{name} = 0` is an address, not 0"));
                }
                return (ExprKind::Reset(context), Ty::INT);
            }
            Some(value) => {
                self.expression(&value, Usage::Number);
                let message = format!("a context variable takes only `{name} = {name} + value` and `{name} = 0`");
                self.report(&codes::BAD_CONTEXT, range, message);
            }
            None => {}
        }
        UNKNOWN
    }

    pub(super) fn feed(&mut self, it: &ast::FeedExpr) -> Typed {
        let mut operands = it.operands();
        let [context, _] = [Access::Write, Access::Read].map(|access| self.look_up(operands.next()?.range(), access));
        let value = self.operand(operands.next(), Usage::Number, it.range());
        match context.filter(|&it| matches!(self.module[it], Def::Context(_))) {
            Some(context) => (ExprKind::Feed(context, value), Ty::INT),
            None => (ExprKind::Comma(vec![value]), Ty::Unknown),
        }
    }
}
