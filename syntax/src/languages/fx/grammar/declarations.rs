//! The top level: context declarations, and `head declarator, declarator ;` where the head is a
//! type, an enum or nothing.

use super::*;

pub(super) fn declaration(p: &mut Parser) {
    p.recovered();
    p.depth = 0;
    let (start, position) = (p.mark(), p.position());
    if p.current().is_context_type() {
        context(p);
    } else {
        head(p);
        declarators(p);
        p.wrap(start, Declaration);
    }
    if p.is_recovering() {
        p.skip_to(|p| p.position() > position && starts_declaration(p));
    }
}

fn starts_declaration(p: &Cursor) -> bool {
    let kind = p.current();
    (kind.is_type() || kind.is_context_type() || kind == EnumKw) && p.at_line_start()
}

fn head(p: &mut Parser) {
    let start = p.mark();
    let length = p.type_length(true);
    if length > 0 {
        p.type_words(length);
        p.wrap(start, Type);
    } else if p.at(EnumKw) {
        enumeration(p);
    } else if matches!(p.foreign_word(0), Some("struct" | "union" | "typedef"))
        && (p.nth(1) == LBrace || p.nth(2) == LBrace || p.nth(1).is_keyword() || p.nth(2).is_type())
    {
        let range = p.range();
        p.error(range, Problem::Habit(Habit::Struct));
        p.skip_to(|p| p.at(Semicolon));
    }
}

fn declarators(p: &mut Parser) {
    let mut is_first = true;
    // fxv ends a declaration at `}` as well as at `;`.
    while !p.is_recovering() && !p.eat(Semicolon) && !p.eat(RBrace) {
        if p.at(Eof) || starts_declaration(p) {
            p.expect(Semicolon);
        } else if !is_first && p.current().is_type() {
            p.expect(Semicolon);
            return p.recovered();
        } else if declarator(p) == Ending::Closed {
            return;
        }
        is_first = false;
        p.eat(Comma);
    }
}

/// Whether a declarator's `}` has ended its declaration.
#[derive(PartialEq, Eq)]
pub(super) enum Ending {
    Open,
    Closed,
}

fn declarator(p: &mut Parser) -> Ending {
    if !p.at(Ident) && !p.at(Star) && p.at_line_start() {
        p.expected("a declaration");
        return Ending::Open;
    }
    let start = p.mark();
    stars(p);
    if !p.global_name() {
        return Ending::Open;
    }
    if p.at(LParen) {
        functions::function(p, start);
        return Ending::Closed;
    }
    let ending = initializers::global(p);
    p.wrap(start, Variable);
    if ending == Ending::Closed && p.at(Comma) {
        p.habit_here(Habit::DeclaratorAfterList);
        return Ending::Open;
    }
    if ending == Ending::Closed {
        p.eat(Semicolon);
    }
    ending
}

/// Only a parameter can be a pointer.
pub(super) fn stars(p: &mut Parser) {
    if p.at(Star) {
        p.habit_here(Habit::PointerVariable);
        while p.eat(Star) {}
    }
}

pub(super) fn enumeration(p: &mut Parser) {
    let start = p.mark();
    p.bump();
    // fxv drops one token as the tag, whatever it is.
    if !p.at(LBrace) {
        p.bump();
    }
    if p.eat(LBrace) {
        let ends = |p: &Cursor| p.at(RBrace) || p.at(Eof) || p.at(Semicolon) || starts_declaration(p);
        while !ends(p) {
            member(p);
            if p.is_recovering() {
                p.skip_to(|p| ends(p) || p.at(Comma));
            }
            if p.eat(Comma) || p.at(RBrace) {
                p.recovered();
            }
        }
        p.expect(RBrace);
    }
    p.wrap(start, Enum);
}

fn member(p: &mut Parser) {
    let start = p.mark();
    if !p.global_name() {
        return;
    }
    if p.eat(Eq) {
        initializers::single_literal(p, Habit::EnumValueExpression);
    }
    p.wrap(start, EnumMember);
}

fn context(p: &mut Parser) {
    let start = p.mark();
    let keyword = p.current();
    let operands: &[SyntaxKind] = match keyword {
        DistanceKw | TableKw => &[NameRef, NameRef],
        ColumnKw => &[Literal, Literal, Literal],
        DictionaryKw => &[StringExpr, NameRef],
        _ => &[],
    };
    p.bump();
    let fits = operands.iter().all(|&operand| {
        let fits = match operand {
            NameRef => p.at(Ident),
            Literal => p.at(Number) || p.at(Character),
            _ => p.at(String),
        };
        if fits && operand == StringExpr {
            // Neighbouring strings join.
            let path = p.mark();
            while p.eat(String) {}
            p.wrap(path, StringExpr);
        } else if fits {
            p.bump_as(operand);
        }
        fits
    });
    if !fits || !p.at(Ident) {
        let range = p.gap();
        p.error(range, Problem::ContextForm(keyword));
        // The last word of the line is most likely the name, and its uses should still resolve.
        let is_last = |p: &Cursor| p.at(Ident) && p.nth(1) == Semicolon;
        p.skip_to(|p| is_last(p) || p.at(Semicolon) || p.at_line_start());
    }
    if p.at(Ident) {
        p.name(Some(if keyword == DictionaryKw { Declared::Ordinary } else { Declared::Fed }));
    }
    p.wrap(start, ContextDeclaration);
    if !p.is_recovering() {
        p.eat(Semicolon);
    }
}
