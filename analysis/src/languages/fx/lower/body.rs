//! Lowers one function. What has an error lowers to `None`, and its statement is left out.

use vm::fx::Builtin;
use vm::ir::{self, Division, Expr, Operator, Variable, Width};

use super::Lowerer;
use crate::index::SymbolId;
use crate::languages::fx::hir::{Def, ExprId, ExprKind, FunctionId, Module, Scaling, Stmt, StmtKind, Ty};

pub(super) fn function(lowerer: &mut Lowerer, id: FunctionId, arity: usize) -> ir::Function {
    let module = lowerer.module;
    let function = &module[id];
    lowerer.lowered.is_partial |= function.is_broken;
    let ignored = arity - function.parameters;
    let names = function.locals.iter().map(|&local| module.name(local).to_owned());
    let locals = std::iter::repeat_n(String::new(), ignored).chain(names).collect();
    let site = lowerer.site(function.name_range, None);
    let mut builder = Builder { lowerer, module, locals, first_local: ignored as u32, result: None };
    if module.exprs_of(id).any(|(_, expr)| expr.is_result) {
        builder.result = Some(builder.temporary());
    }

    // fxv truncates a narrow parameter when it is read. Nothing can see it before that.
    let mut body = Vec::new();
    for &parameter in &function.locals[..function.parameters] {
        if let Def::Local { ty: Ty::Number(width @ (Width::Byte | Width::Half)), slot } = module[parameter] {
            let variable = Variable::Local(builder.first_local + slot);
            let kind = ir::StmtKind::Eval(Expr::set(variable, truncated(Expr::Get(variable), width)));
            body.push(ir::Stmt { site, kind });
        }
    }
    builder.statement(&function.body, &mut body);
    body.push(ir::Stmt { site, kind: ir::StmtKind::Return(builder.last_value()) });
    ir::Function {
        name: module.name(function.symbol).into(),
        site,
        parameters: arity as u32,
        locals: builder.locals,
        body,
    }
}

struct Builder<'a, 'm> {
    lowerer: &'a mut Lowerer<'m>,
    module: &'m Module,
    /// The names of the locals. A temporary has an empty one.
    locals: Vec<String>,
    first_local: u32,
    /// Holds the last value evaluated, where that can become the function's.
    result: Option<Variable>,
}

fn truncated(value: Expr, width: Width) -> Expr {
    if width == Width::Word { value } else { Expr::binary(Operator::And, value, Expr::Number(width.mask() as i32)) }
}

impl Builder<'_, '_> {
    fn temporary(&mut self) -> Variable {
        self.locals.push(String::new());
        Variable::Local(self.locals.len() as u32 - 1)
    }

    fn last_value(&self) -> Expr {
        self.result.map_or(Expr::Number(0), Expr::Get)
    }

    fn block(&mut self, statement: &Stmt) -> Vec<ir::Stmt> {
        let mut list = Vec::new();
        self.statement(statement, &mut list);
        list
    }

    fn statement(&mut self, statement: &Stmt, out: &mut Vec<ir::Stmt>) {
        if self.try_statement(statement, out).is_none() {
            self.lowerer.lowered.is_partial = true;
        }
    }

    fn try_statement(&mut self, statement: &Stmt, out: &mut Vec<ir::Stmt>) -> Option<()> {
        let site = self.lowerer.site(statement.range, None);
        let kind = match &statement.kind {
            StmtKind::Block(list) => {
                list.iter().for_each(|it| self.statement(it, out));
                return Some(());
            }
            StmtKind::Expr(expr) => ir::StmtKind::Eval(self.whole(*expr)?),
            StmtKind::Return(None) => ir::StmtKind::Return(self.last_value()),
            StmtKind::Return(Some(value)) => ir::StmtKind::Return(self.expr(*value)?),
            StmtKind::If { condition, then, otherwise } => ir::StmtKind::If {
                condition: self.whole(*condition)?,
                then: self.block(then),
                otherwise: otherwise.as_ref().map(|it| self.block(it)).unwrap_or_default(),
            },
            StmtKind::Loop { start, condition, step, body } => {
                if let Some(start) = start {
                    out.push(ir::Stmt { site, kind: ir::StmtKind::Eval(self.whole(*start)?) });
                }
                let (condition, mut body) = (self.whole(*condition)?, self.block(body));
                if let Some(step) = step {
                    body.push(ir::Stmt { site, kind: ir::StmtKind::Eval(self.whole(*step)?) });
                }
                ir::StmtKind::While { condition, body }
            }
        };
        out.push(ir::Stmt { site, kind });
        Some(())
    }

    /// Lowers an expression that is not part of another.
    fn whole(&mut self, id: ExprId) -> Option<Expr> {
        let expr = &self.module[id];
        let lowered = match expr.kind {
            // When nobody looks, `i++` need not keep its old value.
            ExprKind::Step { target, amount, .. }
                if expr.usage == crate::languages::fx::hir::Usage::Discarded && !expr.is_result =>
            {
                self.step(target, amount)?
            }
            _ => self.expr(id)?,
        };
        Some(match self.result {
            Some(result) if expr.is_result => Expr::set(result, lowered),
            _ => lowered,
        })
    }

    fn all<const N: usize>(&mut self, ids: [ExprId; N]) -> Option<Box<[Expr; N]>> {
        self.list(&ids)?.try_into().ok()
    }

    fn list(&mut self, ids: &[ExprId]) -> Option<Vec<Expr>> {
        ids.iter().map(|&id| self.expr(id)).collect()
    }

    fn site(&mut self, id: ExprId) -> ir::Site {
        self.lowerer.site(self.module[id].range, Some(id))
    }

    fn expr(&mut self, id: ExprId) -> Option<Expr> {
        let expr = &self.module[id];
        if let Some(value) = expr.constant {
            return Some(Expr::Number(value));
        }
        Some(match expr.kind {
            _ if expr.ty == Ty::Unknown => return None,
            ExprKind::Missing | ExprKind::Number => return None,
            ExprKind::String(ref bytes) => Expr::Address(self.lowerer.add_array(
                "the string".into(),
                expr.range,
                bytes.len() as u64 + 1,
                bytes.clone(),
            )),
            ExprKind::Name(symbol) => match &self.module[symbol] {
                Def::Array(array) if !array.is_moved => Expr::Address(self.lowerer.array(symbol)?),
                _ => Expr::Get(self.variable(symbol)?),
            },
            ExprKind::Paren(inner) | ExprKind::Cast(inner) => self.expr(inner)?,
            ExprKind::Unary(unary, operand) => {
                let (operator, right) = unary.as_binary();
                Expr::binary(operator, self.expr(operand)?, Expr::Number(right))
            }
            ExprKind::Step { target, amount, is_prefix: true } => self.step(target, amount)?,
            // fxv works the old value out from the new one, after that was truncated.
            ExprKind::Step { target, amount, .. } => {
                Expr::binary(Operator::Subtract, self.step(target, amount)?, Expr::Number(amount))
            }
            ExprKind::Binary(operator, pair, scaling) => {
                let [left, right] = *self.all(pair)?;
                match scaling {
                    Scaling::None => Expr::binary(operator, left, right),
                    Scaling::RightTimesFour => {
                        Expr::binary(operator, left, Expr::binary(Operator::Multiply, right, Expr::Number(4)))
                    }
                    Scaling::ResultOverFour => Expr::Divide(
                        Division::Quotient,
                        self.site(id),
                        Box::new([Expr::binary(operator, left, right), Expr::Number(4)]),
                    ),
                }
            }
            ExprKind::Divide(division, pair) => Expr::Divide(division, self.site(id), self.all(pair)?),
            ExprKind::And(pair) => Expr::And(self.all(pair)?),
            ExprKind::Or(pair) => Expr::Or(self.all(pair)?),
            ExprKind::Conditional(parts) => Expr::Conditional(self.all(parts)?),
            ExprKind::Assign([target, value]) => match self.module.named(target) {
                Some(symbol) => Expr::set(self.variable(symbol)?, truncated(self.expr(value)?, expr.ty.width())),
                None => Expr::Store(self.cell(target)?, Box::new(self.expr(value)?)),
            },
            ExprKind::Feed(context, value) => {
                let args = vec![Expr::Number(self.lowerer.context(context)?), self.expr(value)?];
                Expr::set(self.variable(context)?, Expr::Native(Builtin::Feed.native(), self.site(id), args))
            }
            ExprKind::Reset(context) => {
                Expr::Native(Builtin::Reset.native(), self.site(id), vec![Expr::Number(self.lowerer.context(context)?)])
            }
            ExprKind::Comma(ref list) => Expr::Sequence(self.list(list)?),
            ExprKind::Index(_) => Expr::Load(self.cell(id)?),
            ExprKind::Call(callee, ref args) => self.call(id, callee, args)?,
        })
    }

    fn variable(&mut self, symbol: SymbolId) -> Option<Variable> {
        match self.module[symbol] {
            Def::Local { slot, .. } => Some(Variable::Local(self.first_local + slot)),
            Def::Scalar { .. } | Def::Array(_) | Def::Context(_) => Some(self.lowerer.global(symbol)),
            _ => None,
        }
    }

    fn cell(&mut self, id: ExprId) -> Option<Box<ir::Cell>> {
        let id = self.module.unparenthesized(id);
        let ExprKind::Index(pair) = self.module[id].kind else { return None };
        let [pointer, index] = *self.all(pair)?;
        Some(Box::new(ir::Cell { pointer, index, width: self.module[id].ty.width(), site: self.site(id) }))
    }

    /// The result is worth the stored value.
    fn step(&mut self, target: ExprId, amount: i32) -> Option<Expr> {
        let stepped = |old| Expr::binary(Operator::Add, old, Expr::Number(amount));
        if let Some(symbol) = self.module.named(target) {
            let variable = self.variable(symbol)?;
            return Some(Expr::set(variable, truncated(stepped(Expr::Get(variable)), self.module[target].ty.width())));
        }
        let mut cell = self.cell(target)?;
        let mut sequence = Vec::new();
        for part in [&mut cell.pointer, &mut cell.index] {
            if !matches!(part, Expr::Address(_) | Expr::Number(_)) {
                let saved = self.temporary();
                sequence.push(Expr::set(saved, std::mem::replace(part, Expr::Get(saved))));
            }
        }
        sequence.push(Expr::Store(cell.clone(), Box::new(stepped(Expr::Load(cell)))));
        Some(Expr::Sequence(sequence))
    }

    fn call(&mut self, id: ExprId, callee: SymbolId, args: &[ExprId]) -> Option<Expr> {
        let mut args = self.list(args)?;
        match self.module[callee] {
            Def::Native(builtin @ Builtin::Vmi) if args.len() == 6 => {
                Some(Expr::Native(builtin.native(), self.site(id), args))
            }
            Def::Native(Builtin::Vmi) => None,
            Def::Native(builtin) => Some(Expr::Native(builtin.native(), self.site(id), args)),
            Def::Exit => Some(Expr::Exit(Box::new(Expr::Sequence(args)))),
            Def::Function(function) if self.module[function].evaluates_nothing => Some(Expr::Sequence(args)),
            Def::Function(function) => {
                // The last parameters take the last arguments.
                let parameters = self.module[function].parameters;
                let mut sequence: Vec<_> = args.drain(..args.len().saturating_sub(parameters)).collect();
                args.splice(..0, vec![Expr::Number(0); parameters - args.len()]);
                let call = Expr::Call(self.lowerer.function(function, parameters), self.site(id), args);
                if sequence.is_empty() {
                    return Some(call);
                }
                sequence.push(call);
                Some(Expr::Sequence(sequence))
            }
            _ => None,
        }
    }
}
