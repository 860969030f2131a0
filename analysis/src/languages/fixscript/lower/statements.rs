//! Statements, and the variables of a function.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use syntax::fixscript::ast::{self, View};
use syntax::fixscript::{SyntaxKind, SyntaxNode};
use syntax::{AstNode, TextRange};
use vm::fixscript::ir::{Assignable, Expr, Local, Loop, Stmt, Switch};

use super::Lowerer;
use crate::diagnostics::codes::DUPLICATE_NAME;
use crate::languages::fixscript::codes::{BAD_SWITCH, BAD_TARGET, NOTHING_TO_LEAVE};

/// Where the lowering of a function has got to.
#[derive(Default)]
pub(super) struct Body {
    /// The names in scope, in the order of declaration. None can hide another.
    order: Vec<String>,
    locals: FxHashMap<String, (Local, TextRange)>,
    declared: u32,
    loops: u32,
    switches: u32,
}

impl Body {
    pub(super) fn local(&self, name: &str) -> Option<Local> {
        self.locals.get(name).map(|&(local, _)| local)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.order.iter().rev().map(String::as_str)
    }
}

/// By its low end: the high end, the statement that it starts at, and where it is written.
type Cases = BTreeMap<i32, (i32, usize, TextRange)>;

impl Lowerer<'_> {
    pub(super) fn declare_local(&mut self, name: Option<ast::Name>) -> Local {
        let local = Local(self.body.declared);
        self.body.declared += 1;
        let Some((name, range)) = name.map(|it| (it.text(), it.range())) else { return local };
        if let Some(&(_, first)) = self.body.locals.get(&name) {
            let error =
                self.sink.report(&DUPLICATE_NAME, range, format!("`{name}` is still in scope, and cannot be hidden"));
            error.relate(first, "it is declared here");
        } else {
            self.body.order.push(name.clone());
            self.body.locals.insert(name, (local, range));
        }
        local
    }

    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.body.order.len();
        let lowered = lower(self);
        self.body.order.drain(outer..).for_each(|name| _ = self.body.locals.remove(&name));
        lowered
    }

    /// Lowers the statements among the children of `parent`. Their variables stay in scope.
    pub(super) fn statements(&mut self, parent: &SyntaxNode) -> Vec<Stmt> {
        let mut lowered = Vec::new();
        parent.children().filter_map(ast::Stmt::cast).for_each(|it| self.entry(&it, &mut lowered));
        lowered
    }

    fn entry(&mut self, statement: &ast::Stmt, lowered: &mut Vec<Stmt>) {
        let ast::Stmt::Var(declaration) = statement else { return lowered.extend(self.statement(statement)) };
        for variable in declaration.children::<ast::Variable>() {
            let value = self.operand(&variable, 0);
            lowered.push(Stmt::Declare(self.declare_local(variable.name()), value));
        }
    }

    fn body_of(&mut self, statement: Option<ast::Stmt>) -> Stmt {
        let mut lowered = Vec::new();
        statement.into_iter().for_each(|it| self.entry(&it, &mut lowered));
        Stmt::Block(lowered)
    }

    fn statement(&mut self, statement: &ast::Stmt) -> Option<Stmt> {
        let bodies = || statement.children::<ast::Stmt>();
        Some(match statement {
            ast::Stmt::Block(block) => Stmt::Block(self.scoped(|it| it.statements(block.syntax()))),
            ast::Stmt::Pair(pair) => self.pair(pair)?,
            ast::Stmt::If(it) => {
                let (condition, then) = (self.operand(it, 0), self.body_of(bodies().next()));
                Stmt::If(condition, then.into(), bodies().nth(1).map(|it| self.body_of(Some(it)).into()))
            }
            ast::Stmt::While(_) | ast::Stmt::Do(_) => {
                let condition = self.operand(statement, 0);
                self.repetition(statement, condition, Vec::new())
            }
            ast::Stmt::For(it) => self.scoped(|this| this.for_loop(statement, it)),
            ast::Stmt::Switch(it) => Stmt::Switch(self.switch(it).into()),
            ast::Stmt::Return(it) => match (self.operand(it, 0), it.operand(1)) {
                (first, Some(second)) => {
                    Stmt::ReturnPair(first, self.expression(&second), self.site(it.range(), it.ending()))
                }
                (value, None) => Stmt::Return(value),
            },
            ast::Stmt::Break(_) if self.body.loops + self.body.switches > 0 => Stmt::Break,
            ast::Stmt::Continue(_) if self.body.loops > 0 => Stmt::Continue,
            ast::Stmt::Break(_) | ast::Stmt::Continue(_) => {
                self.sink.report(&NOTHING_TO_LEAVE, statement.operator()?.text_range(), "there is no loop around this");
                return None;
            }
            ast::Stmt::Expr(it) => Stmt::Expr(self.effect(&it.operand(0)?)),
            ast::Stmt::Var(_) | ast::Stmt::Empty(_) => return None,
        })
    }

    fn pair(&mut self, pair: &ast::PairAssign) -> Option<Stmt> {
        let declares = pair.token(SyntaxKind::VarKw).is_some();
        let equals = pair.token(SyntaxKind::Eq).map_or(pair.range(), |it| it.text_range()).end();
        let (targets, values): (Vec<_>, Vec<_>) =
            pair.children::<ast::Expr>().partition(|it| it.range().start() < equals);
        let call = values.first().and_then(|value| self.call_for_pair(value));
        let targets: Vec<_> = match declares {
            true => pair.children::<ast::Variable>().map(|it| self.declare_local(it.name())).collect(),
            false => targets.iter().filter_map(|it| self.pair_target(it)).collect(),
        };
        Some(Stmt::Pair(targets.try_into().ok()?, declares, call?))
    }

    fn pair_target(&mut self, target: &ast::Expr) -> Option<Local> {
        if let Assignable::Local(local) = self.place(target)? {
            return Some(local);
        }
        self.sink.report(&BAD_TARGET, target.range(), "a pair assignment takes variables of the function only");
        None
    }

    fn for_loop(&mut self, statement: &ast::Stmt, head: &ast::ForStmt) -> Stmt {
        let clause = |kind| head.clause(kind).filter_map(ast::Expr::cast);
        let mut lowered = Vec::from_iter(clause(SyntaxKind::ForStart).map(|it| Stmt::Expr(self.effect(&it))));
        head.clause(SyntaxKind::ForStart).filter_map(ast::Stmt::cast).for_each(|it| self.entry(&it, &mut lowered));
        let condition = clause(SyntaxKind::ForCondition).next().map_or(Expr::int(1), |it| self.expression(&it));
        let step = clause(SyntaxKind::ForStep).map(|it| self.effect(&it)).collect();
        lowered.push(self.repetition(statement, condition, step));
        Stmt::Block(lowered)
    }

    fn repetition(&mut self, statement: &ast::Stmt, condition: Expr, step: Vec<Expr>) -> Stmt {
        let keyword = statement.operator().map_or(statement.range(), |it| it.text_range());
        self.body.loops += 1;
        let body = self.body_of(statement.child());
        self.body.loops -= 1;
        let (tests_first, site) = (!matches!(statement, ast::Stmt::Do(_)), self.site(keyword, keyword));
        Stmt::Loop(Loop { tests_first, condition, step, body, site }.into())
    }

    fn switch(&mut self, switch: &ast::SwitchStmt) -> Switch {
        let (value, mut cases, mut default, mut body) = (self.operand(switch, 0), Cases::new(), None, Vec::new());
        self.body.switches += 1;
        for child in switch.syntax().children() {
            let Some(label) = ast::CaseLabel::cast(child.clone()) else {
                body.extend(ast::Stmt::cast(child).map(|it| self.body_of(Some(it))));
                continue;
            };
            label.children().for_each(|range| _ = self.case(&range, body.len(), &mut cases));
            if label.token(SyntaxKind::DefaultKw).is_some() && default.replace(body.len()).is_some() {
                self.sink.report(&BAD_SWITCH, label.range(), "this `switch` has a `default` already");
            }
        }
        self.body.switches -= 1;
        if switch.child::<ast::CaseLabel>().is_none() && switch.token(SyntaxKind::RBrace).is_some() {
            self.sink.report(&BAD_SWITCH, switch.range(), "this `switch` has no `case` and no `default`");
        }
        Switch {
            value,
            cases: cases.into_iter().map(|(low, (high, start, _))| (low, high, start)).collect(),
            default,
            body,
        }
    }

    fn case(&mut self, range: &ast::CaseRange, start: usize, cases: &mut Cases) -> Option<()> {
        let low = self.integer_constant(&range.operand(0)?)?;
        let high = range.operand(1).map_or(Some(low), |it| self.integer_constant(&it))?;
        if range.operand(1).is_some() && low >= high {
            self.sink.report(&BAD_SWITCH, range.range(), format!("a range goes upwards, but this is {low}..{high}"));
        } else if let Some((&other_low, other)) =
            cases.range(..=high).next_back().filter(|&(_, &(other_high, ..))| other_high >= low)
        {
            let error =
                self.sink.report(&BAD_SWITCH, range.range(), format!("{} has a case already", low.max(other_low)));
            error.relate(other.2, "it is covered here");
        } else {
            cases.insert(low, (high, start, range.range()));
        }
        Some(())
    }
}
