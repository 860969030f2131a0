//! A function's parameters and locals.

use super::*;

/// Continues after the name.
pub(super) fn function(p: &mut Parser, start: Mark) {
    parameters(p);
    if p.at(LBrace) {
        p.recovered();
        statements::body(p);
    } else if p.at(Semicolon) && !p.is_recovering() {
        p.bump();
        p.habit(start, Habit::Prototype);
    } else {
        p.expect(LBrace);
    }
    p.wrap(start, Function);
}

fn parameters(p: &mut Parser) {
    let start = p.mark();
    p.bump();
    let ends = |p: &Parser| matches!(p.current(), RParen | LBrace | Semicolon | Eof) || p.at_function();
    if p.at(VoidKw) && p.nth(1) == RParen {
        p.habit_here(Habit::VoidParameters);
        p.bump_as(Error);
    }
    while !ends(p) {
        parameter(p);
        if p.is_recovering() {
            p.skip_while(|p| !matches!(p.current(), Comma | RParen | LBrace | Semicolon) && !p.at_line_start());
            if !p.at(Comma) {
                break;
            }
        }
        p.eat(Comma);
    }
    p.expect(RParen);
    p.wrap(start, ParamList);
}

fn parameter(p: &mut Parser) {
    let start = p.mark();
    if p.current().is_type() || p.at(Star) {
        // `const char` is accepted, as two parameters, so only keywords count here.
        let keywords = (0..2).take_while(|&n| p.nth(n).is_type()).count();
        p.type_words(keywords);
        while p.eat(Star) {}
        p.wrap(start, Type);
    }
    p.local_name();
    if p.at(LBracket) {
        let brackets = p.mark();
        p.skip_while(|p| matches!(p.current(), LBracket | Number | Ident));
        p.eat(RBracket);
        p.habit(brackets, Habit::ArrayParameter);
    }
    p.wrap(start, Param);
}

pub(super) fn at_local_declaration(p: &Parser) -> bool {
    let next = p.nth(1);
    p.current().is_type() || (p.is_foreign_type(0) && (next == Ident || next.is_type()))
}

pub(super) fn local_declaration(p: &mut Parser) {
    let start = p.mark();
    let length = p.type_length(p.current().is_type());
    p.type_words(length);
    p.wrap(start, Type);
    while !p.at(Semicolon) && !p.is_recovering() {
        // Commas are optional, so without this a lost `;` would turn the next statement into names.
        let is_statement = p.at_line_start() && matches!(p.nth(1), Eq | LParen | LBracket | PlusPlus | MinusMinus);
        let follows_comma = &p.text[p.previous_range()] == ",";
        if !follows_comma && (is_statement || (p.at_line_start() && !p.at(Ident))) {
            break;
        }
        local(p);
        if !p.eat(Comma) && !p.at(Ident) {
            break;
        }
    }
    statements::semicolon(p);
    p.wrap(start, LocalDeclaration);
}

fn local(p: &mut Parser) {
    let start = p.mark();
    declarations::stars(p);
    if !p.local_name() {
        return;
    }
    if p.at(LBracket) {
        p.skip_to(|p| matches!(p.current(), Comma | Semicolon | RBrace) || p.at_line_start());
        p.habit(start, Habit::LocalArray);
    } else if p.at(Eq) {
        let value = p.mark();
        p.bump();
        expressions::expression(p);
        p.wrap(value, Initializer);
        p.habit(value, Habit::LocalInitializer);
    }
    p.wrap(start, Variable);
}
