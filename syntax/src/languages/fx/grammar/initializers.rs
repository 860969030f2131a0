//! What follows a global's name: a size, and a value or a list of items.

use super::declarations::Ending;
use super::*;

pub(super) fn global(p: &mut Parser) -> Ending {
    if p.at(LBracket) {
        return array(p);
    }
    if p.at(Eq) {
        let start = p.mark();
        p.bump();
        p.eat(Minus);
        single_literal(p, Habit::InitializerExpression);
        p.wrap(start, Initializer);
    }
    Ending::Open
}

/// A literal where C would take any constant expression.
pub(super) fn single_literal(p: &mut Parser, habit: Habit) {
    let is_literal = p.at(Number) || p.at(Character);
    if is_literal && !expressions::continues(p.nth(1)) {
        p.bump_as(Literal);
    } else {
        rejected_expression(p, habit, "a number");
    }
}

fn rejected_expression(p: &mut Parser, habit: Habit, wanted: &'static str) {
    if !expressions::starts(p.current()) {
        return p.expected(wanted);
    }
    let start = p.mark();
    p.depth = 0;
    expressions::expression(p);
    p.wrap(start, Error);
    p.habit(start, habit);
}

fn array(p: &mut Parser) -> Ending {
    let name = p.previous_range();
    size(p);
    if !p.eat(Eq) {
        let range = name.cover(p.previous_range());
        if !p.is_recovering() {
            p.reject(range, Problem::Habit(Habit::ArrayWithoutInitializer));
        }
    } else if p.at(String) {
        rejected_expression(p, Habit::StringInitializer, "`{`");
    } else if p.at(LBrace) {
        return item_list(p);
    } else {
        p.expect(LBrace);
    }
    Ending::Open
}

fn size(p: &mut Parser) {
    let start = p.mark();
    p.bump();
    if p.at(RBracket) {
        p.habit_here(Habit::ArrayWithoutSize);
    } else if expressions::continues(p.nth(1)) || !atom(p) {
        rejected_expression(p, Habit::ArraySizeExpression, "a size");
    }
    p.expect(RBracket);
    if p.at(LBracket) {
        let range = p.range();
        p.error(range, Problem::Habit(Habit::SecondDimension));
    }
    p.wrap(start, ArraySize);
}

fn atom(p: &mut Parser) -> bool {
    match p.current() {
        Number | Character => expressions::literal(p),
        Ident => p.bump_as(NameRef),
        _ => return false,
    }
    true
}

fn item_list(p: &mut Parser) -> Ending {
    let start = p.mark();
    p.bump();
    let ending = if p.at(RBrace) { Ending::Open } else { Ending::Closed };
    let ends = |p: &Cursor| matches!(p.current(), RBrace | Semicolon | Eof) || p.current().is_keyword();
    while !ends(p) {
        item(p);
        if !matches!(p.current(), Comma | Number | Character | Ident) && !ends(p) {
            let rest = p.mark();
            p.skip_to(|p| ends(p) || p.at(Comma));
            p.habit(rest, Habit::ItemExpression);
        } else if p.at(Comma) && p.nth(1) == Comma {
            p.bump();
            p.expected("an item");
        }
        p.eat(Comma);
    }
    if p.expect(RBrace) {
        p.recovered();
    }
    p.wrap(start, ItemList);
    ending
}

/// The comma is optional, so in `1, +2` it does not end the item.
fn item(p: &mut Parser) {
    let start = p.mark();
    if !atom(p) {
        if p.at(Comma) {
            p.expected("an item");
        }
        return;
    }
    let joins = |kind| kind == Plus || kind == Pipe;
    while joins(p.current()) || (p.at(Comma) && joins(p.nth(1))) {
        p.eat(Comma);
        p.bump();
        if !atom(p) {
            if matches!(p.current(), Comma | Plus | Pipe) {
                p.expected("a number or an enum name");
            }
            break;
        }
    }
    p.wrap(start, Item);
}
