//! Expressions. Unlike in C, bit operators bind tighter than comparisons, and `<` and its kin chain.

use super::{Context, MAX_NESTING, Parser};
use crate::languages::easylogic::SyntaxKind::{self, *};
use crate::languages::easylogic::ast::{self, Expr, ExprId, ExprKind};
use crate::languages::easylogic::{Problem, Span, literal};

impl Parser<'_, '_> {
    fn add(&mut self, node: SyntaxKind, start: Span, mut kind: ExprKind) -> ExprId {
        let mut height =
            1 + kind.operands().iter().map(|&ExprId(operand)| self.heights[operand as usize]).max().unwrap_or(0);
        if height > MAX_NESTING {
            self.give_up();
            (kind, height) = (ExprKind::Missing, 1);
        }
        let span = if kind == ExprKind::Missing { start } else { self.node(node, start) };
        self.heights.push(height);
        self.input.unit.exprs.push(Expr { kind, span });
        ExprId(self.heights.len() as u32 - 1)
    }

    /// Notes that the current token goes on with the line above, though it could start a statement.
    fn note_continuation(&mut self) {
        let statement = self.context.statement.filter(|_| self.token.starts_line);
        let (last_above, first_below) = (self.previous, self.token.site());
        let continuation = statement.map(|statement| ast::Continuation { statement, last_above, first_below });
        self.input.unit.continuations.extend(continuation);
    }
}

/// Whether the current `{` is meant as a block, though Pawn takes it for a byte index. If so, it is
/// reported and left for the next statement.
pub(super) fn is_misread_block(p: &mut Parser, could_be_index: bool) -> bool {
    let is_block = p.peek() == LBrace
        && p.token.starts_line
        && p.context.statement.is_some()
        && (!could_be_index || p.following().starts_line || p.following().kind.is_keyword());
    if is_block {
        p.error(p.previous.cover(p.token.site()), Problem::BraceContinuesLine(p.previous.range.end()));
    }
    is_block
}

/// Whether the current `{` ends its line after a space, as in `if (a {`. That is a body after a missing `)`, and no index.
fn opens_body(p: &mut Parser) -> bool {
    p.peek() == LBrace && !p.token.is_joined && p.following().starts_line
}

pub(super) fn expression(p: &mut Parser) -> ExprId {
    let (start, first) = (p.start(), assignment(p));
    if p.peek() != Comma {
        return first;
    }
    let mut list = vec![first];
    while p.eat_if_next(Comma) {
        list.push(assignment(p));
    }
    p.add(BinaryExpr, start, ExprKind::Comma(list))
}

/// An expression without a comma.
pub(super) fn assignment(p: &mut Parser) -> ExprId {
    p.nested(|p| {
        let (start, left) = (p.start(), binary(p, 0));
        if p.eat_if_next(Question) {
            let then = p.within(Context { statement: None, awaits_colon: true }, assignment);
            let otherwise = if p.expect(Colon, "`:`") { assignment(p) } else { missing(p) };
            return p.add(ConditionalExpr, start, ExprKind::Conditional([left, then, otherwise]));
        }
        let operator = p.peek().assigning_operator();
        if operator.is_none() && p.peek() != Eq {
            return left;
        }
        p.bump();
        let right = assignment(p);
        p.add(BinaryExpr, start, ExprKind::Assign(operator, [left, right]))
    })
}

/// Takes the operators that bind tighter than `loosest`.
fn binary(p: &mut Parser, loosest: u8) -> ExprId {
    let (start, mut left) = (p.start(), unary(p));
    while let Some(precedence) = p.peek().precedence().filter(|&it| it > loosest) {
        if p.peek() == Minus {
            p.note_continuation();
        }
        let (operator, right) = (p.bump().kind, binary(p, precedence));
        let chains = |p: &Parser| [operator, p.peek()].iter().all(|it| it.precedence() == Less.precedence());
        let kind = if chains(p) {
            let (mut operators, mut operands) = (vec![operator], vec![left, right]);
            while chains(p) {
                if operators.len() == MAX_NESTING as usize {
                    p.give_up();
                    break;
                }
                operators.push(p.bump().kind);
                operands.push(binary(p, precedence));
            }
            ExprKind::Chain(operators, operands)
        } else {
            ExprKind::Binary(operator, [left, right])
        };
        left = p.add(BinaryExpr, start, kind);
    }
    left
}

fn unary(p: &mut Parser) -> ExprId {
    let start = p.start();
    let by = |operator| if operator == PlusPlus { 1 } else { -1 };
    let kind = match p.peek() {
        Bang | Tilde | Minus => ExprKind::Prefix(p.bump().kind, p.nested(unary)),
        PlusPlus | MinusMinus => ExprKind::Step { by: by(p.bump().kind), target: p.nested(unary), is_postfix: false },
        Plus => {
            p.reject(start, Problem::UnaryPlus);
            p.bump();
            ExprKind::Paren(p.nested(unary))
        }
        SizeofKw | DefinedKw | TagofKw => return inquiry(p),
        _ => match p.tag() {
            Some(tag) => ExprKind::Cast(tag, p.nested(unary)),
            None => {
                let target = postfix(p);
                if !matches!(p.peek(), PlusPlus | MinusMinus) || p.token.starts_line {
                    return target;
                }
                let by = by(p.bump().kind);
                return p.add(PostfixExpr, start, ExprKind::Step { target, by, is_postfix: true });
            }
        },
    };
    p.add(PrefixExpr, start, kind)
}

/// `sizeof`, `defined` or `tagof`, which take a name rather than a value.
fn inquiry(p: &mut Parser) -> ExprId {
    let keyword = p.bump();
    let openers = Vec::from_iter(std::iter::from_fn(|| p.eat(LParen).then_some(p.previous)));
    let kind = match keyword.kind {
        DefinedKw if p.eat(MacroName) => ExprKind::Number(1),
        DefinedKw => ExprKind::Defined(p.name()),
        SizeofKw => ExprKind::SizeOf(p.name(), std::iter::from_fn(|| size_step(p)).collect()),
        _ => {
            p.error(keyword.site(), Problem::Unsupported("`tagof`"));
            ExprKind::Missing
        }
    };
    openers.into_iter().rev().for_each(|opener| p.close(RParen, opener));
    p.add(SizeofExpr, keyword.site(), kind)
}

fn size_step(p: &mut Parser) -> Option<Option<ast::Ident>> {
    if p.eat_if_next(Dot) {
        return Some(Some(p.field_name()));
    }
    let closer = closer_of(p.peek()).filter(|_| !p.token.starts_line)?;
    let opener = p.bump().site();
    let field = p.eat(Dot).then(|| p.field_name());
    p.close(closer, opener);
    Some(field)
}

fn closer_of(opener: SyntaxKind) -> Option<SyntaxKind> {
    [(LBracket, RBracket), (LBrace, RBrace)].into_iter().find(|&(kind, _)| kind == opener).map(|(_, closer)| closer)
}

fn postfix(p: &mut Parser) -> ExprId {
    let start = p.start();
    if p.peek() == Ident && p.following().kind == LParen {
        return call(p);
    }
    let (could_be_array, mut base) = (matches!(p.peek(), Ident | LParen), primary(p));
    if !could_be_array {
        if matches!(p.input.unit[base].kind, ExprKind::Number(_)) {
            is_misread_block(p, false);
        }
        return base;
    }
    loop {
        let (node, kind) = if p.eat_if_next(Dot) {
            (FieldExpr, ExprKind::Field(base, p.field_name()))
        } else if let Some(closer) = closer_of(p.peek()).filter(|_| !is_misread_block(p, true) && !opens_body(p)) {
            let opener = p.bump().site();
            let kind = match p.eat(Dot) {
                true => ExprKind::Field(base, p.field_name()),
                false => ExprKind::Index { operands: [base, p.enclosed(expression)], is_byte: closer == RBrace },
            };
            p.close(closer, opener);
            (IndexExpr, kind)
        } else {
            return base;
        };
        base = p.add(node, start, kind);
    }
}

fn call(p: &mut Parser) -> ExprId {
    let callee = p.bump().ident;
    p.note_continuation();
    let (opener, mut arguments, mut names) = (p.bump().site(), Vec::new(), Vec::new());
    while !p.at(RParen) || !arguments.is_empty() {
        if p.eat(Dot) {
            names.push(p.field_name());
            p.expect(Eq, "`=`");
        } else if !names.is_empty() {
            p.expected("a named argument, since the one before has a name");
            names.push(ast::Ident::default());
        }
        arguments.push(p.enclosed(assignment));
        if !p.eat(Comma) {
            break;
        }
    }
    p.close(RParen, opener);
    p.add(CallExpr, callee.site, ExprKind::Call { callee, arguments, names })
}

fn missing(p: &mut Parser) -> ExprId {
    p.add(Error, p.previous, ExprKind::Missing)
}

fn primary(p: &mut Parser) -> ExprId {
    let start = p.start();
    let (node, kind) = match p.peek() {
        Ident => (Atom, ExprKind::Name(p.bump().ident)),
        Number | Character => {
            let token = p.bump();
            let value = match token.kind {
                Number => literal::number(&p.input.unit.names[token.ident.name]),
                _ => literal::character(p.input.text(token.ident.spelled)),
            };
            (Atom, value.map_err(|problem| p.error(start, problem)).map_or(ExprKind::Missing, ExprKind::Number))
        }
        String => (Atom, string(p)),
        LParen => {
            p.bump();
            let inner = p.enclosed(expression);
            p.close(RParen, start);
            (ParenExpr, ExprKind::Paren(inner))
        }
        LBracket | LBrace => (ListExpr, p.enclosed(list)),
        _ => {
            p.expected("a value");
            return missing(p);
        }
    };
    p.add(node, start, kind)
}

fn string(p: &mut Parser) -> ExprKind {
    let mut pieces = Vec::new();
    loop {
        let piece = p.bump().ident;
        if let Err(problem) = literal::check_string(p.input.text(piece.spelled)) {
            p.error(piece.site, problem);
        }
        pieces.push(piece.spelled);
        if p.peek() == String && (!p.token.starts_line || p.context.statement.is_none()) {
            p.error(p.token.site(), Problem::AdjacentStrings);
        } else if p.peek() == Ellipsis && p.following().kind == String {
            p.bump();
        } else {
            return ExprKind::String(pieces);
        }
    }
}

fn list(p: &mut Parser) -> ExprKind {
    let (opener, mut items, mut continues) = (p.bump(), Vec::new(), false);
    let closer = if opener.kind == LBrace { RBrace } else { RBracket };
    while !p.at(closer) {
        continues = !items.is_empty() && p.eat(Ellipsis);
        if continues {
            break;
        }
        items.push(assignment(p));
        if !p.eat(Comma) {
            break;
        }
    }
    p.close(closer, opener.site());
    ExprKind::List { items, is_packed: closer == RBrace, continues }
}
