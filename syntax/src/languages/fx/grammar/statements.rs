//! Blocks and statements. Each statement is a point of recovery.

use super::expressions::{self, comma_expression, expression};
use super::*;

/// A function's block, the only one that may start with declarations.
pub(super) fn body(p: &mut Parser) {
    let start = p.mark();
    p.bump();
    while functions::at_local_declaration(p) && !p.at_function() {
        p.recovered();
        p.depth = 0;
        functions::local_declaration(p);
    }
    rest_of_block(p, start);
}

fn rest_of_block(p: &mut Parser, start: Mark) {
    while !p.at(RBrace) && !p.at(Eof) && !p.at_function() {
        if p.depth < MAX_DEPTH {
            p.recovered();
        }
        statement(p);
    }
    if !p.eat(RBrace) {
        let range = p.gap();
        p.error(range, Problem::UnclosedBrace);
    } else if p.depth < MAX_DEPTH {
        p.recovered();
    }
    p.wrap(start, Block);
}

fn statement(p: &mut Parser) {
    let depth = p.depth;
    if p.deepen() {
        statement_within_depth(p);
    } else {
        p.skip_to(|p| p.at(RBrace));
    }
    p.depth = depth;
}

fn statement_within_depth(p: &mut Parser) {
    let start = p.mark();
    let kind = match p.current() {
        LBrace => {
            p.bump();
            return rest_of_block(p, start);
        }
        IfKw => if_statement(p),
        WhileKw => {
            p.bump();
            condition(p, comma_expression);
            substatement(p);
            WhileStmt
        }
        ForKw => for_statement(p),
        ReturnKw => {
            p.bump();
            if expressions::starts(p.current()) {
                comma_expression(p);
            }
            semicolon(p);
            ReturnStmt
        }
        Semicolon => {
            p.bump();
            EmptyStmt
        }
        ElseKw => {
            let range = p.range();
            p.error(range, Problem::ElseWithoutIf);
            return p.bump_as(Error);
        }
        EnumKw => {
            p.habit_here(Habit::LocalEnum);
            declarations::enumeration(p);
            p.eat(Semicolon);
            return;
        }
        _ if functions::at_local_declaration(p) => {
            p.habit_here(Habit::LateDeclaration);
            return functions::local_declaration(p);
        }
        _ if foreign_statement(p) => ForeignStmt,
        _ => expression_statement(p),
    };
    p.wrap(start, kind);
}

fn expression_statement(p: &mut Parser) -> SyntaxKind {
    let position = p.position();
    comma_expression(p);
    if p.position() == position {
        p.bump_as(Error);
    }
    semicolon(p);
    ExprStmt
}

/// The body of an `if` or a loop.
fn substatement(p: &mut Parser) {
    if matches!(p.current(), RBrace | ElseKw | Eof) || p.at_function() {
        p.expected("a statement");
    } else {
        statement(p);
    }
}

fn if_statement(p: &mut Parser) -> SyntaxKind {
    p.bump();
    condition(p, expressions::single_expression);
    substatement(p);
    if p.eat(ElseKw) {
        substatement(p);
    }
    IfStmt
}

fn condition(p: &mut Parser, parse: fn(&mut Parser)) {
    let depth = p.depth;
    p.expect(LParen);
    parse(p);
    close_header(p);
    p.depth = depth;
}

fn close_header(p: &mut Parser) {
    if !p.expect(RParen) {
        p.skip_while(|p| !p.at(RParen) && !is_boundary(p));
        p.eat(RParen);
    }
}

fn for_statement(p: &mut Parser) -> SyntaxKind {
    let depth = p.depth;
    p.bump();
    p.expect(LParen);
    if functions::at_local_declaration(p) {
        // The name is declared, and the rest is read as the assignment that it would be.
        p.habit_here(Habit::DeclarationInFor);
        let start = p.mark();
        let length = p.type_length(false);
        (0..length).for_each(|_| p.bump());
        p.wrap(start, Type);
        let variable = p.mark();
        if p.local_name() && p.eat(Eq) {
            comma_expression(p);
        }
        p.wrap(variable, Variable);
        p.wrap(start, LocalDeclaration);
    } else if !p.at(Semicolon) {
        comma_expression(p);
    }
    for end in [Semicolon, RParen] {
        if !p.expect(Semicolon) {
            p.skip_while(|p| !p.at(RParen) && !is_boundary(p));
            if !p.eat(Semicolon) {
                break;
            }
        }
        if !p.at(end) {
            comma_expression(p);
        }
    }
    close_header(p);
    p.depth = depth;
    substatement(p);
    ForStmt
}

/// `switch`, `do` and `goto`, where the words cannot be the ordinary names that they are in FX.
fn foreign_statement(p: &mut Parser) -> bool {
    match (p.foreign_word(0), p.nth(1)) {
        (Some("switch"), LParen) => {
            p.habit_here(Habit::Switch);
            p.bump();
            condition(p, expression);
            // Its labels and `break`s are part of the same mistake.
            let mut is_open = false;
            p.skip_to(|p| std::mem::replace(&mut is_open, true) || !p.at(LBrace));
        }
        (Some("do"), LBrace | Ident | IfKw | ForKw) => {
            p.habit_here(Habit::DoWhile);
            p.bump();
            substatement(p);
            if p.eat(WhileKw) {
                condition(p, expression);
                p.eat(Semicolon);
            }
        }
        (Some("goto"), Ident) | (Some(_), Colon) => {
            p.habit_here(Habit::Goto);
            p.bump();
            p.bump();
            p.eat(Semicolon);
        }
        _ => return false,
    }
    true
}

/// Whether a statement ends, or the next one starts, at the current token.
fn is_boundary(p: &Cursor) -> bool {
    let kind = p.current();
    matches!(kind, Semicolon | LBrace | RBrace | IfKw | ElseKw | ForKw | WhileKw | ReturnKw)
        || ((kind == Ident || kind.is_keyword()) && p.at_line_start())
}

pub(super) fn semicolon(p: &mut Parser) {
    if p.eat(Semicolon) {
        return;
    }
    let is_next_statement = p.at(Ident) && !p.is_recovering();
    if is_next_statement || is_boundary(p) || p.at_line_start() || p.at(Eof) {
        p.expect(Semicolon);
    } else {
        p.expected("`;` or an operator");
    }
    if !is_next_statement {
        p.skip_while(|p| !is_boundary(p));
        p.eat(Semicolon);
    }
}
