//! Statements, which end at a `;` or where the next line cannot go on with them.

use super::expressions::{self, expression};
use super::{Context, Parser, declarations};
use crate::languages::easylogic::SyntaxKind::{self, *};
use crate::languages::easylogic::ast::{self, ExprId, Loop, Stmt, StmtKind};
use crate::languages::easylogic::{Name, Problem};

pub(super) fn end(p: &mut Parser, may_end_at_brace: bool) {
    if p.eat_if_next(Semicolon) || p.token.starts_line || (may_end_at_brace && p.peek() == RBrace) {
        return;
    }
    match p.peek() {
        RParen | RBracket | Directive => p.expected("the end of the statement"),
        _ => p.error(p.previous, Problem::MissingSemicolon),
    }
    if p.peek() != ElseKw {
        p.skip_while(|it| !it.starts_line && !matches!(it.kind, Semicolon | RBrace | LBrace));
        p.eat_if_next(Semicolon);
    }
}

/// The one statement of a function, a loop or a branch.
pub(super) fn body(p: &mut Parser) -> Stmt {
    let stmt = p.scoped(statement);
    let is_variable = |id: &ast::VariableId| p.input.unit[*id].storage != ast::Storage::Constant;
    if matches!(&stmt.kind, StmtKind::Declare(list) if list.first().is_some_and(is_variable)) {
        p.reject(stmt.span, Problem::DeclarationAsBody);
    }
    if !matches!(stmt.kind, StmtKind::Label(_)) {
        return stmt;
    }
    let labelled = p.nested(body);
    Stmt { span: stmt.span.cover(labelled.span), kind: StmtKind::Block(vec![stmt, labelled]) }
}

fn statement(p: &mut Parser) -> Stmt {
    let start = p.start();
    p.is_recovering &= !p.token.starts_line;
    let context = Context { statement: Some(start), awaits_colon: false };
    let (node, kind) = p.nested(|p| p.within(context, bare_statement));
    Stmt { kind, span: p.node(node, start) }
}

fn bare_statement(p: &mut Parser) -> (SyntaxKind, StmtKind) {
    match p.peek() {
        LBrace => (Block, p.scoped(block)),
        NewKw | StaticKw | ConstKw => (Declaration, StmtKind::Declare(declarations::declaration(p, false))),
        IfKw => {
            p.bump();
            let (condition, then) = (condition(p), Box::new(body(p)));
            let otherwise = p.eat(ElseKw).then(|| Box::new(body(p)));
            (IfStmt, StmtKind::If { condition, then, otherwise })
        }
        WhileKw => {
            p.bump();
            let (condition, body) = (Some(condition(p)), body(p));
            (WhileStmt, StmtKind::Loop(Box::new(Loop { start: None, condition, step: None, tests_first: true, body })))
        }
        DoKw => {
            p.bump();
            let body = body(p);
            let condition = p.expect(WhileKw, "`while`").then(|| condition(p));
            end(p, false);
            (DoStmt, StmtKind::Loop(Box::new(Loop { start: None, condition, step: None, tests_first: false, body })))
        }
        ForKw => (ForStmt, p.scoped(for_loop)),
        SwitchKw => (SwitchStmt, switch(p)),
        Ident if declarations::at_c_declaration(p) => {
            (Declaration, StmtKind::Declare(declarations::declaration(p, false)))
        }
        Ident if ![Name::BOOL, Name::UNDERSCORE].contains(&p.token.ident.name) && p.at_tag() => {
            let label = p.bump().ident;
            p.bump();
            (LabelStmt, StmtKind::Label(label))
        }
        _ => (SimpleStmt, simple_statement(p)),
    }
}

fn simple_statement(p: &mut Parser) -> StmtKind {
    let first = p.peek();
    if matches!(first, BreakKw | ContinueKw | ReturnKw | AssertKw | GotoKw | ExitKw | SleepKw | StateKw | Semicolon) {
        p.bump();
    }
    let kind = match first {
        BreakKw => StmtKind::Break,
        ContinueKw => StmtKind::Continue,
        ReturnKw => {
            StmtKind::Return((!p.token.starts_line && !matches!(p.peek(), Semicolon | RBrace)).then(|| expression(p)))
        }
        AssertKw => StmtKind::Assert(expression(p)),
        GotoKw => StmtKind::Goto(p.name()),
        ExitKw | SleepKw | StateKw => {
            let word = [(ExitKw, "`exit`"), (SleepKw, "`sleep`")].into_iter().find(|&(keyword, _)| keyword == first);
            p.error(p.previous, Problem::Unsupported(word.map_or("`state`", |(_, word)| word)));
            StmtKind::Missing
        }
        Semicolon => {
            p.error(p.previous, Problem::EmptyStatement);
            return StmtKind::Missing;
        }
        RBrace | Eof => {
            p.expected("a statement");
            return StmtKind::Missing;
        }
        _ => StmtKind::Expr(expression(p)),
    };
    end(p, matches!(kind, StmtKind::Expr(_)));
    kind
}

fn block(p: &mut Parser) -> StmtKind {
    let (opener, mut list) = (p.bump().site(), Vec::new());
    loop {
        let (start, position) = (p.start(), p.position);
        list.extend(p.questions.drain(..).map(|it| Stmt { kind: StmtKind::Question(it), span: start }));
        // The last two start a function, so a `}` has been left out above.
        if matches!(p.peek(), RBrace | Eof | ForwardKw | StockKw) {
            break;
        }
        list.push(statement(p));
        if p.position == position {
            p.bump();
            p.skip_while(|it| !it.starts_line && !matches!(it.kind, RBrace | LBrace));
        }
    }
    if !p.eat(RBrace) {
        p.reject(p.place_of_mistake(), Problem::Unclosed(RBrace, opener));
    }
    StmtKind::Block(list)
}

fn condition(p: &mut Parser) -> ExprId {
    let opener = p.start();
    let is_open = p.expect(LParen, "`(`");
    let condition = p.enclosed(expression);
    if is_open {
        p.close(RParen, opener);
    }
    condition
}

fn for_loop(p: &mut Parser) -> StmtKind {
    p.bump();
    let opener = p.start();
    p.expect(LParen, "`(`");
    let (start, condition, step) = p.enclosed(|p| {
        let span = p.start();
        let start = match p.peek() {
            Semicolon => None,
            _ if p.peek() == NewKw || declarations::at_c_declaration(p) => {
                declarations::declaration_without_end(p, false).map(StmtKind::Declare)
            }
            _ => Some(StmtKind::Expr(expression(p))),
        };
        let start = start.map(|kind| Stmt { kind, span: span.cover(p.previous) });
        let mut part = |end| (p.expect(Semicolon, "`;`") && !p.at(end)).then(|| expression(p));
        (start, part(Semicolon), part(RParen))
    });
    p.close(RParen, opener);
    StmtKind::Loop(Box::new(Loop { start, condition, step, tests_first: true, body: body(p) }))
}

fn switch(p: &mut Parser) -> StmtKind {
    p.bump();
    let (value, opener, mut cases) = (condition(p), p.start(), Vec::<ast::Case>::new());
    if !p.expect(LBrace, "`{`") {
        return StmtKind::Switch { value, cases };
    }
    while !matches!(p.current(), RBrace | Eof) {
        let start = p.start();
        p.is_recovering = false;
        if !matches!(p.peek(), CaseKw | DefaultKw) {
            p.error(start, if cases.is_empty() { Problem::Expected("`case`") } else { Problem::SecondStatementInCase });
            while !matches!(p.current(), CaseKw | DefaultKw | RBrace | Eof) {
                let before = p.position;
                statement(p);
                if p.position == before {
                    p.bump();
                }
            }
            continue;
        }
        if cases.last().is_some_and(|case| case.labels.is_empty()) {
            p.reject(start, Problem::CaseAfterDefault);
        }
        let labels = if p.bump().kind == CaseKw { labels(p) } else { Vec::new() };
        p.expect(Colon, "`:`");
        let body = if matches!(p.current(), CaseKw | DefaultKw) {
            p.reject(start.cover(p.token.site()), Problem::EmptyCase);
            Stmt { kind: StmtKind::Missing, span: start }
        } else {
            body(p)
        };
        cases.push(ast::Case { labels, body });
        p.node(Case, start);
    }
    p.close(RBrace, opener);
    StmtKind::Switch { value, cases }
}

fn labels(p: &mut Parser) -> Vec<[ExprId; 2]> {
    p.within(Context { statement: None, awaits_colon: true }, |p| {
        let mut labels = Vec::new();
        while labels.is_empty() || p.eat(Comma) {
            let first = expressions::assignment(p);
            labels.push([first, if p.eat(DotDot) { expressions::assignment(p) } else { first }]);
        }
        labels
    })
}
