//! The shape of a script as it is written. It takes whatever stands in a statement, since a macro may
//! make sense of it.

use super::Parse;
use super::SyntaxKind::{self, *};
use crate::{MAX_DEPTH, Tree};

/// A `macro` that meets another, or the end of the file, before its `endmacro`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct UnclosedMacro;

type Parser<'t> = crate::parser::Parser<'t, SyntaxKind, UnclosedMacro>;

pub fn parse(text: &str, is_test: bool) -> Parse {
    reparse(text, is_test, None)
}

pub fn reparse(text: &str, is_test: bool, earlier: Option<&Tree>) -> Parse {
    let mut p = Parser::new(text, super::tokenize(text, is_test));
    while !p.at(Eof) {
        match p.current() {
            MacroKw => definition(&mut p),
            _ => statement(&mut p),
        }
    }
    p.finish(SourceFile, earlier)
}

fn definition(p: &mut Parser) {
    let start = p.mark();
    p.bump();
    while !at_end(p) {
        if !name(p) {
            p.bump();
        }
    }
    let header = p.range_from(start);
    p.wrap(start, Header);
    while !matches!(p.current(), MacroKw | EndmacroKw | Eof) {
        statement(p);
    }
    if !p.eat(EndmacroKw) {
        p.reject(header, UnclosedMacro);
    }
    p.wrap(start, Macro);
}

fn statement(p: &mut Parser) {
    if p.eat(Newline) {
        return;
    }
    let start = p.mark();
    let kind = if p.eat(VarKw) {
        name(p);
        group(p, LBracket, 0);
        Var
    } else if p.eat(DefKw) {
        name(p);
        argument(p, 0);
        Def
    } else if p.eat(Directive) {
        p.eat(DirectiveText);
        DirectiveLine
    } else if !name(p) {
        p.bump();
        Error
    } else if p.eat(Colon) {
        Label
    } else {
        arguments(p, Eof, 0);
        Command
    };
    p.wrap(start, kind);
}

fn at_end(p: &Parser) -> bool {
    matches!(p.current(), Newline | Eof | MacroKw | EndmacroKw)
}

/// Takes `name`, `%name`, `$name` or `%$name`, and says whether there is one.
fn name(p: &mut Parser) -> bool {
    let kind = match (p.current(), p.nth(1)) {
        (Percent, Name | Dollar) => LocalName,
        (Dollar, Name) => Parameter,
        _ => return p.eat(Name),
    };
    let start = p.mark();
    p.bump();
    name(p);
    p.wrap(start, kind);
    true
}

fn arguments(p: &mut Parser, closer: SyntaxKind, depth: u32) {
    while !at_end(p) && !p.at(closer) {
        let before = p.position();
        argument(p, depth);
        if p.position() == before {
            p.bump();
        }
    }
}

fn argument(p: &mut Parser, depth: u32) {
    let (start, before) = (p.mark(), p.position());
    while operand(p, depth) && p.current().is_binary_operator() {
        p.bump();
    }
    if depth == 0 && p.position() > before {
        p.wrap(start, Argument);
    }
}

/// Says whether there is one.
fn operand(p: &mut Parser, depth: u32) -> bool {
    while p.current().is_prefix_operator() {
        p.bump_as(Prefix);
    }
    if name(p) {
        group(p, LBracket, depth);
        return true;
    }
    p.eat(Integer) || p.eat(Float) || p.eat(String) || group(p, LParen, depth)
}

fn group(p: &mut Parser, opener: SyntaxKind, depth: u32) -> bool {
    if !p.at(opener) || depth >= MAX_DEPTH {
        return false;
    }
    let (start, closer) = (p.mark(), if opener == LParen { RParen } else { RBracket });
    p.bump();
    arguments(p, closer, depth + 1);
    p.eat(closer);
    p.wrap(start, Group);
    true
}
