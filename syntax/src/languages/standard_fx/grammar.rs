//! The grammar. No construct holds a `;`, so each one is a safe place to start afresh.

use rowan::TextRange;

use super::SyntaxKind::{self, *};
use super::lexer::Tokens;
use super::{Parse, Problem, words};
use crate::{MAX_DEPTH, Tree};

type Parser<'t> = crate::parser::Parser<'t, SyntaxKind, Problem>;

pub(super) fn expression_file(text: &str, tokens: Tokens, earlier: Option<&Tree>) -> Parse {
    let mut p = Parser::new(text, tokens);
    expression(&mut p, 0);
    skip_rest_of_item(&mut p, "an operator or the end of the file");
    p.finish(SourceFile, earlier)
}

pub(super) fn item_file(text: &str, tokens: Tokens, earlier: Option<&Tree>) -> Parse {
    let mut p = Parser::new(text, tokens);
    while !p.at(Eof) {
        item(&mut p);
        skip_rest_of_item(&mut p, "`;`");
        if p.at(MissingSemicolon) {
            p.error(p.nth_range(1), Problem::MissingSemicolon);
        }
        p.bump();
        p.recovered();
    }
    p.finish(SourceFile, earlier)
}

fn at_item_end(p: &Parser) -> bool {
    matches!(p.current(), Semicolon | MissingSemicolon | Eof)
}

fn skip_rest_of_item(p: &mut Parser, wanted: &'static str) {
    if !at_item_end(p) {
        expected(p, wanted);
        p.skip_while(|p| !at_item_end(p));
    }
}

fn expected(p: &mut Parser, wanted: &'static str) {
    let is_cut_off = matches!(p.current(), MissingSemicolon | Eof);
    p.error(if is_cut_off { TextRange::empty(p.previous_range().end()) } else { p.range() }, Problem::Expected(wanted));
}

fn expect(p: &mut Parser, kind: SyntaxKind, wanted: &'static str) -> bool {
    let is_there = p.eat(kind);
    if !is_there {
        expected(p, wanted);
    }
    is_there
}

fn is_word(kind: SyntaxKind) -> bool {
    matches!(kind, Ident | Constant | StandardType | Reserved)
}

fn name(p: &mut Parser, wanted: &'static str) {
    match p.current() {
        Ident if words::is_name(p.text()) => {}
        Ident => p.error(p.range(), Problem::BadName),
        kind if is_word(kind) => p.error(p.range(), Problem::ReservedWord),
        _ => return expected(p, wanted),
    }
    p.bump();
}

fn item(p: &mut Parser) {
    let start = p.mark();
    let kind = match p.current() {
        Dollar | At => {
            p.bump();
            name(p, "a name to import");
            return p.wrap(start, Import);
        }
        kind if is_word(kind) && p.nth(1) != Operator => {
            name(p, "a name");
            Global
        }
        kind if is_word(kind) || matches!(kind, Question | Operator) => {
            if !p.at(Operator) {
                pattern(p);
            }
            expect(p, Operator, "an operator");
            pattern(p);
            OperatorDefinition
        }
        _ => return expected(p, "a definition or an import"),
    };
    note(p);
    if kind == Global && at_item_end(p) {
        p.error(p.previous_range(), Problem::NoDefinition);
    }
    if expect(p, Colon, "`:` after the note") && (kind == OperatorDefinition || !at_item_end(p)) {
        expression(p, 0);
    }
    p.wrap(start, kind);
}

fn pattern(p: &mut Parser) {
    let start = p.mark();
    if !p.eat(Question) && !p.eat(StandardType) {
        name(p, "a type or `?`");
    }
    p.wrap(start, Pattern);
}

fn note(p: &mut Parser) {
    let (start, opener) = (p.mark(), p.range());
    if p.at(Colon) {
        return p.error(p.previous_range(), Problem::MissingNote);
    }
    if expect(p, NoteOpen, "a note in parentheses") {
        p.eat(NoteText);
        if !p.eat(NoteClose) {
            p.error(opener, Problem::UnclosedNote);
        }
        p.wrap(start, Note);
    }
}

fn expression(p: &mut Parser, depth: u32) {
    if depth >= MAX_DEPTH {
        p.error(p.range(), Problem::TooDeep);
        return p.skip_while(|p| !at_item_end(p));
    }
    let start = p.mark();
    let mut is_chain = p.eat(Operator);
    operand(p, depth + 1);
    while p.eat(Operator) {
        operand(p, depth + 1);
        is_chain = true;
    }
    if is_chain {
        p.wrap(start, Chain);
    }
}

fn operand(p: &mut Parser, depth: u32) {
    let start = p.mark();
    let Some(kind) = primary(p, depth) else { return expected(p, "a value") };
    p.wrap(start, kind);
    let bare = p.position();
    while matches!(p.current(), LParen | Dot) {
        let suffix = p.mark();
        if p.eat(Dot) {
            name(p, "a member's name");
            p.wrap(suffix, Member);
        } else {
            filled_list(p, RParen, Problem::Empty("a call", "argument"), |p| expression(p, depth));
            p.wrap(suffix, Arguments);
        }
    }
    if p.position() > bare {
        p.wrap(start, Postfix);
    }
}

fn primary(p: &mut Parser, depth: u32) -> Option<SyntaxKind> {
    Some(match p.current() {
        Number | String | Message | Constant if !(p.at(Constant) && p.nth(1) == LBrace) => {
            if matches!(p.current(), String | Message) && words::unquote(p.text()).is_none() {
                p.error(p.range(), Problem::UnclosedQuote);
            }
            p.bump();
            Literal
        }
        kind if is_word(kind) => {
            name(p, "a name");
            if !p.at(LBrace) {
                return Some(NameRef);
            }
            filled_list(p, RBrace, Problem::Empty("an object", "member"), |p| field(p, depth));
            Object
        }
        LBrace => {
            list(p, RBrace, |p| expression(p, depth));
            List
        }
        Question => {
            function(p, depth);
            Function
        }
        LParen => {
            p.bump();
            expression(p, depth);
            expect(p, RParen, "`)`");
            Paren
        }
        _ => return None,
    })
}

fn field(p: &mut Parser, depth: u32) {
    let start = p.mark();
    name(p, "a member's name");
    if expect(p, Colon, "`:` and the member's value") {
        expression(p, depth);
    }
    p.wrap(start, Field);
}

fn function(p: &mut Parser, depth: u32) {
    p.bump();
    if !p.at(LParen) {
        return expected(p, "`(` and the parameters");
    }
    let parameters = p.mark();
    filled_list(p, RParen, Problem::Empty("a function", "parameter"), |p| name(p, "a parameter's name"));
    p.wrap(parameters, Parameters);
    p.eat(Colon);
    if !p.at(LBrace) {
        return expected(p, "`{` and the function's body");
    }
    let (body, mut unguarded, mut clauses) = (p.mark(), None, 0);
    filled_list(p, RBrace, Problem::Empty("a function", "result"), |p| {
        let start = p.mark();
        expression(p, depth);
        match p.eat(Colon) {
            true => expression(p, depth),
            false => unguarded = unguarded.or(Some(p.range_from(start))),
        }
        p.wrap(start, Clause);
        clauses += 1;
    });
    p.wrap(body, Body);
    if let Some(range) = unguarded.filter(|_| clauses > 1 && !p.is_recovering()) {
        p.reject(range, Problem::UnguardedClause);
    }
}

fn filled_list(p: &mut Parser, closer: SyntaxKind, if_empty: Problem, element: impl FnMut(&mut Parser)) {
    if p.nth(1) == closer && !p.is_recovering() {
        p.reject(p.range().cover(p.nth_range(1)), if_empty);
    }
    list(p, closer, element);
}

/// Parses a list from the opener, at which the parser stands, to the closer.
fn list(p: &mut Parser, closer: SyntaxKind, mut element: impl FnMut(&mut Parser)) {
    p.bump();
    while !p.eat(closer) {
        let before = p.position();
        element(p);
        if p.at(Comma) && p.nth(1) == closer && !p.is_recovering() {
            p.reject(p.range(), Problem::TrailingComma);
        }
        if !p.eat(Comma) && !p.at(closer) {
            expected(p, if closer == RParen { "`,` or `)`" } else { "`,` or `}`" });
            if at_item_end(p) || matches!(p.current(), RParen | RBrace) {
                return;
            }
            if p.position() == before {
                p.bump_as(Error);
            }
        }
    }
}
