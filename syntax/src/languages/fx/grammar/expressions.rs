//! Expressions, by precedence climbing.

use super::*;

const ASSIGNMENT: u8 = 1;
const CONDITIONAL: u8 = 2;
const PREFIX: u8 = 13;

fn precedence(operator: SyntaxKind) -> Option<u8> {
    Some(match operator {
        Eq | CompoundEq => ASSIGNMENT,
        Question => CONDITIONAL,
        PipePipe => 3,
        AmpAmp => 4,
        Pipe => 5,
        Caret => 6,
        Amp => 7,
        EqEq | NotEq => 8,
        Less | Greater | LessEq | GreaterEq => 9,
        Shl | Shr => 10,
        Plus | Minus => 11,
        Star | Slash | Percent => 12,
        PlusPlus | MinusMinus | LBracket => 14,
        _ => return None,
    })
}

pub(super) fn starts(kind: SyntaxKind) -> bool {
    matches!(kind, Ident | Number | Character | String | LParen | SizeofKw) || is_prefix(kind)
}

pub(super) fn continues(kind: SyntaxKind) -> bool {
    precedence(kind).is_some()
}

fn is_prefix(kind: SyntaxKind) -> bool {
    matches!(kind, Plus | Minus | Bang | Tilde | PlusPlus | MinusMinus | Star | Amp)
}

pub(super) fn expression(p: &mut Parser) {
    expression_above(p, ASSIGNMENT);
}

pub(super) fn comma_expression(p: &mut Parser) {
    let start = p.mark();
    expression(p);
    rest_of_commas(p, start);
}

/// Where C would allow the comma operator, and FX does not.
pub(super) fn single_expression(p: &mut Parser) {
    let start = p.mark();
    expression(p);
    if p.at(Comma) && !p.is_recovering() {
        let range = p.range();
        p.error(range, Problem::Habit(Habit::NestedComma));
        rest_of_commas(p, start);
    }
}

fn rest_of_commas(p: &mut Parser, start: Mark) {
    if p.at(Comma) {
        while p.eat(Comma) {
            expression(p);
        }
        p.wrap(start, CommaExpr);
    }
}

fn expression_above(p: &mut Parser, lowest: u8) {
    let start = p.mark();
    if !operand(p) {
        return;
    }
    while let Some(level) = precedence(p.current()).filter(|&level| level >= lowest) {
        if !within_depth(p) {
            return;
        }
        let operator = p.current();
        if operator == CompoundEq {
            p.habit_here(Habit::CompoundAssignment);
        }
        p.bump();
        let kind = rest_of_operation(p, operator, level);
        p.wrap(start, kind);
    }
}

fn rest_of_operation(p: &mut Parser, operator: SyntaxKind, level: u8) -> SyntaxKind {
    match operator {
        Eq | CompoundEq => {
            expression(p);
            AssignExpr
        }
        Question => {
            expression(p);
            if p.expect(Colon) {
                expression_above(p, CONDITIONAL);
            }
            ConditionalExpr
        }
        LBracket => {
            single_expression(p);
            p.expect(RBracket);
            IndexExpr
        }
        PlusPlus | MinusMinus => PostfixExpr,
        _ => {
            expression_above(p, level + 1);
            BinaryExpr
        }
    }
}

fn within_depth(p: &mut Parser) -> bool {
    let is_allowed = p.deepen();
    if !is_allowed {
        p.skip_while(|p| !matches!(p.current(), Semicolon | LBrace | RBrace));
    }
    is_allowed
}

/// Says whether there was one.
fn operand(p: &mut Parser) -> bool {
    let start = p.mark();
    let kind = match p.current() {
        Number | Character => {
            literal(p);
            return true;
        }
        String => {
            while p.at(String) {
                quoted(p);
            }
            StringExpr
        }
        Ident if p.nth(1) != LParen && !at_feed(p) => {
            p.bump();
            NameRef
        }
        // A variable named like a keyword has been reported where it was declared.
        kind if kind.is_context_type() && p.declared.contains_key(p.text()) => {
            p.bump();
            NameRef
        }
        kind if !starts(kind) => {
            p.expected("an expression");
            return false;
        }
        _ if !within_depth(p) => return false,
        Ident if p.nth(1) == LParen => call(p),
        Ident => feed(p),
        LParen => parenthesized(p),
        SizeofKw => size_of(p),
        operator => {
            match operator {
                Star => p.habit_here(Habit::Dereference),
                Amp => p.habit_here(Habit::AddressOf),
                _ => {}
            }
            p.bump();
            expression_above(p, PREFIX);
            PrefixExpr
        }
    };
    p.wrap(start, kind);
    true
}

pub(super) fn literal(p: &mut Parser) {
    let start = p.mark();
    let touches_next = p.at(Number) && p.range().end() == p.nth_range(1).start();
    if p.at(Character) {
        quoted(p);
    } else {
        p.bump();
    }
    let is_suffix = |word: &str| word.starts_with(['u', 'U', 'l', 'L', 'f', 'F', 'X', 'b', 'B', 'e']);
    if touches_next && p.foreign_word(0).is_some_and(|word| is_suffix(word) && word != "LMX") {
        p.bump_as(Error);
        p.habit(start, Habit::NumberSuffix);
    }
    p.wrap(start, Literal);
}

/// An unclosed literal has swallowed the rest of its line, so what is then missing is no news.
fn quoted(p: &mut Parser) {
    if literal::body(p.text()).is_none() {
        p.lose_track();
    }
    p.bump();
}

fn at_feed(p: &Parser) -> bool {
    p.nth(1) == Eq && p.nth(3) == Plus && p.nth_text(2) == p.text() && p.declared.get(p.text()) == Some(&Declared::Fed)
}

fn feed(p: &mut Parser) -> SyntaxKind {
    for _ in 0..2 {
        p.bump_as(NameRef);
        p.bump();
    }
    expression(p);
    FeedExpr
}

fn call(p: &mut Parser) -> SyntaxKind {
    p.bump_as(NameRef);
    let start = p.mark();
    p.bump();
    while starts(p.current()) || p.at(Comma) {
        expression(p);
        if !p.eat(Comma) && p.is_recovering() {
            break;
        }
    }
    p.expect(RParen);
    p.wrap(start, ArgList);
    CallExpr
}

fn parenthesized(p: &mut Parser) -> SyntaxKind {
    p.bump();
    let is_cast = type_name(p);
    if !is_cast {
        single_expression(p);
    }
    p.expect(RParen);
    if !is_cast {
        return ParenExpr;
    }
    expression_above(p, PREFIX);
    CastExpr
}

fn type_name(p: &mut Parser) -> bool {
    let start = p.mark();
    let length = p.type_length(false);
    if length > 0 {
        p.type_words(length);
        while p.eat(Star) {}
        p.wrap(start, Type);
    }
    length > 0
}

fn size_of(p: &mut Parser) -> SyntaxKind {
    let start = p.mark();
    p.bump();
    let has_parentheses = p.eat(LParen);
    let has_type = type_name(p);
    if !has_type {
        expression_above(p, if has_parentheses { ASSIGNMENT } else { PREFIX });
    }
    if has_parentheses {
        p.expect(RParen);
    }
    let is_valid = has_type && has_parentheses;
    if !is_valid && !p.is_recovering() {
        p.habit(start, Habit::SizeofValue);
    }
    SizeofExpr
}
