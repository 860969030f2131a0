//! Questions about a module's structure.

use vm::fx::{Builtin, Entry};

use super::hir::{Context, Def, Expr, ExprId, ExprKind, FunctionId, Module, Stmt, StmtKind, Usage};
use super::role::EntryPoint;
use crate::index::SymbolId;

impl Module {
    pub(super) fn name(&self, symbol: SymbolId) -> &str {
        &self.index[symbol].name
    }

    pub(super) fn entry(&self, entry: Entry) -> Option<FunctionId> {
        self.entries.iter().find(|(known, _)| *known == entry).map(|&(_, function)| function)
    }

    /// What a name means at the end of the file.
    pub(super) fn global(&self, name: &str) -> Option<SymbolId> {
        self.index.iter().rfind(|(_, symbol)| symbol.container.is_none() && symbol.name == name).map(|(id, _)| id)
    }

    /// The entry points that the role needs, and the file does not name.
    pub(super) fn missing_entry_points(&self) -> impl Iterator<Item = &'static EntryPoint> {
        let has_two_updates = self.global("bitupdate").is_some();
        let is_needed = move |entry| match entry {
            Entry::ByteUpdate | Entry::BitUpdate => false,
            Entry::Update => !has_two_updates,
            _ => true,
        };
        self.role.entry_points().filter(move |it| is_needed(it.entry) && self.global(it.name).is_none())
    }

    /// Whether anything depends on an expression's value.
    pub(super) fn is_value_used(&self, id: ExprId) -> bool {
        let is_result_used = self[self.function_of(id)].is_value_used;
        match self[id].usage {
            Usage::Discarded => self[id].is_result && is_result_used,
            Usage::Returned => is_result_used,
            Usage::Condition | Usage::Number => true,
            Usage::Target => false,
        }
    }

    pub(super) fn function_ids(&self) -> impl DoubleEndedIterator<Item = FunctionId> + use<> {
        (0..self.functions.len() as u32).map(FunctionId)
    }

    pub(super) fn all_exprs(&self) -> impl Iterator<Item = (ExprId, &Expr)> {
        (0..).map(ExprId).zip(&self.exprs)
    }

    pub(super) fn exprs_of(&self, function: FunctionId) -> impl Iterator<Item = (ExprId, &Expr)> {
        self[function].exprs.clone().map(|id| (ExprId(id), &self[ExprId(id)]))
    }

    pub(super) fn function_of(&self, expr: ExprId) -> FunctionId {
        FunctionId(self.functions.partition_point(|function| function.exprs.end <= expr.0) as u32)
    }

    /// `expr` and all within it.
    pub(super) fn subtree(&self, expr: ExprId) -> impl Iterator<Item = (ExprId, &Expr)> {
        let first = std::iter::successors(Some(expr), |&it| self[it].kind.operands().first().copied()).last();
        (first.unwrap_or(expr).0..=expr.0).map(|id| (ExprId(id), &self[ExprId(id)]))
    }

    pub(super) fn unparenthesized(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Paren(inner) = self[expr].kind {
            expr = inner;
        }
        expr
    }

    /// The symbol that an expression is, parentheses aside.
    pub(super) fn named(&self, expr: ExprId) -> Option<SymbolId> {
        if let ExprKind::Name(symbol) = self[self.unparenthesized(expr)].kind { Some(symbol) } else { None }
    }

    /// What an assignment, `++` or `--` changes, parentheses aside.
    pub(super) fn target(&self, expr: &Expr) -> Option<ExprId> {
        match expr.kind {
            ExprKind::Assign([target, _]) | ExprKind::Step { target, .. } => Some(self.unparenthesized(target)),
            _ => None,
        }
    }

    pub(super) fn callee(&self, expr: &Expr) -> Option<FunctionId> {
        let ExprKind::Call(symbol, _) = expr.kind else { return None };
        if let Def::Function(function) = self[symbol] { Some(function) } else { None }
    }

    /// The arguments, if this is a call of that built-in.
    pub(super) fn builtin_call<'a>(&self, expr: &'a Expr, builtin: Builtin) -> Option<&'a [ExprId]> {
        let ExprKind::Call(symbol, args) = &expr.kind else { return None };
        matches!(self[*symbol], Def::Native(it) if it == builtin).then_some(args)
    }

    /// The memory that all arrays take.
    pub(super) fn array_bytes(&self) -> u64 {
        self.defs.iter().map(|def| if let Def::Array(array) = def { array.bytes() } else { 0 }).sum()
    }

    pub(super) fn is_dictionary(&self, symbol: SymbolId) -> bool {
        matches!(self[symbol], Def::Context(Context::Dictionary { .. }))
    }

    pub(super) fn is_exit(&self, expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::Call(symbol, _) if matches!(self[symbol], Def::Exit))
    }

    /// By function, whether it is one of `roots` or can be called from one.
    pub(super) fn reachable_from(&self, roots: impl IntoIterator<Item = FunctionId>) -> Vec<bool> {
        let mut is_reached = vec![false; self.functions.len()];
        roots.into_iter().for_each(|root| is_reached[root.0 as usize] = true);
        for function in self.function_ids().rev() {
            if is_reached[function.0 as usize] {
                let callees = self.exprs_of(function).filter_map(|(_, expr)| self.callee(expr));
                callees.for_each(|callee| is_reached[callee.0 as usize] = true);
            }
        }
        is_reached
    }

    /// Whether control can reach the end of a statement.
    pub(super) fn completes(&self, statement: &Stmt) -> bool {
        match &statement.kind {
            StmtKind::Return(_) => false,
            StmtKind::Expr(expr) => !self.is_exit(&self[*expr]),
            StmtKind::Block(list) => list.iter().all(|it| self.completes(it)),
            StmtKind::Loop { condition, .. } => self[*condition].constant.is_none_or(|value| value == 0),
            StmtKind::If { condition, then, otherwise } => {
                let holds = self[*condition].constant.map(|value| value != 0);
                (holds != Some(false) && self.completes(then))
                    || (holds != Some(true) && otherwise.as_ref().is_none_or(|it| self.completes(it)))
            }
        }
    }
}
