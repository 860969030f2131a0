//! Functions, their locals and their statements.

use rustc_hash::FxHashMap;
use syntax::fx::{SyntaxKind, ast};
use syntax::{AstNode, TextEdit, TextRange, TextSize};
use vm::ir::Width;

use super::{Resolver, width_of};
use crate::SymbolKind;
use crate::index::SymbolId;
use crate::languages::fx::codes;
use crate::languages::fx::hir::{Def, ExprId, Function, FunctionId, Stmt, StmtKind, Ty, Usage};

pub(super) struct Scope<'db> {
    pub(super) symbol: SymbolId,
    pub(super) end: TextSize,
    pub(super) names: FxHashMap<&'db str, SymbolId>,
    pub(super) result: Width,
    locals: Vec<SymbolId>,
}

pub(super) fn type_of(ty: Option<&ast::Type>) -> Ty {
    match ty.map_or(0, ast::Type::stars) {
        0 => Ty::Number(width_of(ty)),
        stars => Ty::Pointer(width_of(ty), u8::try_from(stars - 1).unwrap_or(u8::MAX)),
    }
}

impl Resolver<'_> {
    pub(super) fn function(&mut self, function: &ast::Function, result: Width, whole: TextRange) {
        let Some(name) = function.name() else { return };
        let Some(body) = function.body() else {
            // A prototype: calls may use the name, and the definition may take it.
            if !self.globals.contains_key(self.text(name.range())) {
                self.declare(name.range(), whole, SymbolKind::Function, Def::Broken);
            }
            return;
        };
        let def = Def::Function(FunctionId(self.module.functions.len() as u32));
        let earlier = self.globals.get(self.text(name.range()));
        let symbol = match earlier.map(|&it| (&self.module[it], self.module.index[it].kind)) {
            Some((Def::Broken, SymbolKind::Function)) => self.declare(name.range(), whole, SymbolKind::Function, def),
            _ => self.declare_unique(name.range(), whole, SymbolKind::Function, def),
        };
        // While its `}` is still to be typed, the blank lines after it belong to it.
        let rest = &self.source.text()[whole.end().into()..];
        let blank = if body.token(SyntaxKind::RBrace).is_some() { 0 } else { rest.len() - rest.trim_start().len() };
        let end = whole.end() + TextSize::new(blank as u32);
        self.function = Some(Scope { symbol, end, names: FxHashMap::default(), result, locals: Vec::new() });

        for parameter in function.param_list().iter().flat_map(ast::ParamList::params) {
            let ty = if parameter.child::<ast::Name>().is_some_and(|it| it.range().end() == parameter.range().end()) {
                type_of(parameter.ty().as_ref())
            } else {
                Ty::Unknown
            };
            self.local(parameter.name(), parameter.range(), SymbolKind::Parameter, ty);
        }
        let parameters = self.function.as_ref().map_or(0, |scope| scope.locals.len());
        let first = self.module.exprs.len() as u32;
        let body = self.statement(Some(ast::Stmt::Block(body)), whole);
        self.module.functions.push(Function {
            symbol,
            name_range: name.range(),
            range: whole,
            result,
            parameters,
            locals: self.function.take().map(|scope| scope.locals).unwrap_or_default(),
            body,
            exprs: first..self.module.exprs.len() as u32,
            is_broken: false,
            is_value_used: false,
            evaluates_nothing: false,
        });
    }

    fn local(&mut self, name: Option<ast::Name>, whole: TextRange, kind: SymbolKind, ty: Ty) {
        let (Some(name), Some(scope)) = (name.map(|it| it.range()), &self.function) else { return };
        let (text, slot) = (self.text(name), scope.locals.len() as u32);
        let hidden = self.globals.get(text).filter(|&&it| matches!(self.module[it], Def::Context(_)));
        if let Some(&earlier) = scope.names.get(text) {
            self.report_duplicate(name, earlier);
        } else if let Some(context) = hidden.and_then(|&it| self.module.index[it].definition) {
            let message = format!("`{text}` hides a context variable, after which fxv miscompiles assignments to that");
            self.report(&codes::BAD_CONTEXT, name, message).relate(context.name, "the context variable");
        }
        let symbol = self.declare(name, whole, kind, Def::Local { ty, slot });
        self.function.iter_mut().for_each(|scope| scope.locals.push(symbol));
    }

    fn locals(&mut self, declaration: &ast::LocalDeclaration) {
        let is_in_for = declaration.syntax().parent().is_some_and(|it| it.kind() == SyntaxKind::ForStmt);
        for variable in declaration.variables() {
            // C lets each loop declare its counter again, and that is one mistake, not two.
            let text = variable.name().map_or("", |name| self.text(name.range()));
            if !(is_in_for && self.function.as_ref().is_some_and(|scope| scope.names.contains_key(text))) {
                let is_plain = variable.token(SyntaxKind::Star).is_none()
                    && variable.syntax().children().all(|child| child.kind() != SyntaxKind::Error);
                let ty = if is_plain { type_of(declaration.ty().as_ref()) } else { Ty::Unknown };
                self.local(variable.name(), variable.range(), SymbolKind::Variable, ty);
            }
            let value = variable.initializer().and_then(|it| it.value()).or_else(|| variable.child());
            self.optional(value, Usage::Number);
        }
    }

    fn optional(&mut self, expr: Option<ast::Expr>, usage: Usage) -> Option<ExprId> {
        expr.map(|expr| self.expression(&expr, usage))
    }

    /// `parent` is where a statement that is missing would be.
    fn statement(&mut self, statement: Option<ast::Stmt>, parent: TextRange) -> Stmt {
        let range = statement.as_ref().map_or(TextRange::empty(parent.end()), AstNode::range);
        let (nothing, first) = (StmtKind::Block(Vec::new()), self.module.exprs.len() as u32);
        let kind = match statement {
            None | Some(ast::Stmt::Empty(_)) => nothing,
            Some(ast::Stmt::Block(block)) => {
                let mut list = Vec::new();
                for child in block.syntax().children() {
                    match ast::Enum::cast(child.clone()) {
                        Some(misplaced) => self.enumeration(&misplaced),
                        None => list.push(self.statement(ast::Stmt::cast(child), range)),
                    }
                }
                StmtKind::Block(list)
            }
            Some(ast::Stmt::Locals(declaration)) => {
                self.locals(&declaration);
                nothing
            }
            Some(ast::Stmt::Foreign(foreign)) => {
                self.optional(foreign.child(), Usage::Condition);
                StmtKind::Block(vec![self.statement(foreign.child(), range)])
            }
            Some(ast::Stmt::Expr(it)) => StmtKind::Expr(self.operand(it.expr(), Usage::Discarded, range)),
            Some(ast::Stmt::Return(it)) => StmtKind::Return(self.optional(it.value(), Usage::Returned)),
            Some(ast::Stmt::If(it)) => StmtKind::If {
                condition: self.operand(it.condition(), Usage::Condition, range),
                then: Box::new(self.statement(it.then_branch(), range)),
                otherwise: it.else_branch().map(|branch| Box::new(self.statement(Some(branch), range))),
            },
            Some(ast::Stmt::While(it)) => StmtKind::Loop {
                start: None,
                condition: self.operand(it.condition(), Usage::Condition, range),
                step: None,
                body: Box::new(self.statement(it.body(), range)),
            },
            Some(ast::Stmt::For(it)) => self.for_loop(&it),
        };
        Stmt { range, kind, exprs: first..self.module.exprs.len() as u32 }
    }

    fn for_loop(&mut self, it: &ast::ForStmt) -> StmtKind {
        if let Some(declaration) = it.declaration() {
            self.locals(&declaration);
        }
        let semicolons: Vec<_> = it.tokens().filter(|token| token.kind() == SyntaxKind::Semicolon).collect();
        if let ([first, second], None) = (&semicolons[..], it.condition()) {
            let gap = first.text_range().cover(second.text_range());
            self.report(&codes::STRAY_VALUE, gap, "a `for` without a condition tests a leftover value; write 1")
                .offer("Write 1 as the condition", [TextEdit::insert(first.text_range().end(), " 1")]);
        }
        StmtKind::Loop {
            start: self.optional(it.start(), Usage::Discarded),
            condition: self.operand(it.condition(), Usage::Condition, it.range()),
            step: self.optional(it.step(), Usage::Discarded),
            body: Box::new(self.statement(it.body(), it.range())),
        }
    }
}
