//! Functions, variables and constants.

use rowan::TextRange;

use super::{Context, Parser, expressions, statements};
use crate::languages::easylogic::SyntaxKind::*;
use crate::languages::easylogic::ast::{self, Declared, FunctionId, Item, Length, Storage, Variable, VariableId};
use crate::languages::easylogic::{Problem, Span};

const C_TYPES: [&str; 16] = [
    "void", "int", "bool", "char", "short", "long", "unsigned", "float", "byte", "int32", "int8_t", "int16_t",
    "int32_t", "uint8_t", "uint16_t", "uint32_t",
];

pub(super) fn items(p: &mut Parser) {
    loop {
        let (start, position) = (p.start(), p.position);
        p.input.unit.items.extend(p.questions.drain(..).map(Item::Question));
        p.is_recovering = false;
        let first = p.visible.len();
        match p.peek() {
            Eof => return,
            ConstKw | NewKw | StaticKw | StockKw | ForwardKw | NativeKw | PublicKw | Ident | OperatorKw => {
                p.within(Context { statement: Some(start), awaits_colon: false }, |p| declaration(p, true));
            }
            Semicolon => p.error(start, Problem::EmptyStatement),
            IfKw | ElseKw | WhileKw | DoKw | ForKw | SwitchKw | ReturnKw | AssertKw | PlusPlus | MinusMinus => {
                p.error(start, Problem::StatementOutsideFunction);
            }
            _ => p.error(start, Problem::Expected("a declaration")),
        }
        p.input.unit.items.extend(p.visible[first..].iter().copied().map(Item::Declared));
        if p.position == position {
            skip_item(p);
        }
    }
}

/// Skips the rest of the line, and any braces that open there or right below.
fn skip_item(p: &mut Parser) {
    let (start, mut depth) = (p.token.site(), 0u32);
    loop {
        match p.bump().kind {
            LBrace => depth += 1,
            RBrace => depth = depth.saturating_sub(1),
            _ => {}
        }
        if p.at(Eof) || (depth == 0 && p.token.starts_line && p.peek() != LBrace) {
            p.node(Error, start);
            return;
        }
    }
}

/// Whether the statement starts as a declaration does in C.
pub(super) fn at_c_declaration(p: &mut Parser) -> bool {
    let is_type = |word| word == "enum" || C_TYPES.contains(&word);
    let is_followed = |p: &mut Parser| p.following().kind == Ident && !p.following().starts_line;
    let word = if p.at(Ident) { &p.input.unit.names[p.token.ident.name] } else { "" };
    let is_enum = word == "enum";
    is_type(word) && (is_followed(p) || (is_enum && p.following().kind == LBrace))
}

/// Whether a name is about to be changed or indexed, which only a statement does.
fn at_assignment(p: &mut Parser) -> bool {
    p.at(Ident) && {
        let next = p.following();
        let changes = matches!(next.kind, Eq | PlusPlus | MinusMinus) || next.kind.assigning_operator().is_some();
        changes || (next.is_joined && matches!(next.kind, LBracket | LBrace | Dot))
    }
}

/// The words before the first name.
#[derive(Default)]
struct Modifiers {
    is_new: bool,
    is_const: bool,
    is_static: bool,
    is_stock: bool,
    is_forward: bool,
    is_native: bool,
    tag: Option<ast::Ident>,
}

fn modifiers(p: &mut Parser) -> Modifiers {
    let mut it = Modifiers::default();
    loop {
        match p.current() {
            NewKw => it.is_new = true,
            ConstKw => it.is_const = true,
            StaticKw => it.is_static = true,
            StockKw => it.is_stock = true,
            ForwardKw => it.is_forward = true,
            NativeKw => it.is_native = true,
            PublicKw => p.reject(p.token.site(), Problem::Unsupported("`public`")),
            _ if it.tag.is_none() && p.at_tag() => {
                it.tag = p.tag();
                continue;
            }
            _ => return it,
        }
        p.bump();
    }
}

/// Gives the variables, if it is not a function. In a `for`, nothing ends it.
pub(super) fn declaration_without_end(p: &mut Parser, is_global: bool) -> Option<Vec<VariableId>> {
    let (start, starts_with_const) = (p.start(), p.peek() == ConstKw);
    let mut modifiers = modifiers(p);
    if p.at(OperatorKw) || (at_c_declaration(p) && p.input.text(p.token.ident.spelled) == "enum") {
        let problem = if p.peek() == OperatorKw { Problem::Unsupported("`operator`") } else { Problem::Enum };
        p.error(p.token.site(), problem);
        skip_item(p);
        return None;
    }
    let c_type = at_c_declaration(p).then(|| p.bump().site());
    let is_function =
        is_global && !modifiers.is_new && !modifiers.is_const && p.at(Ident) && p.following().kind == LParen;
    let has_keyword = modifiers.is_new || modifiers.is_const || modifiers.is_static || modifiers.is_stock;
    if let Some(span) = c_type {
        let gap = TextRange::new(span.range.end(), p.token.site().range.start().max(span.range.end()));
        p.reject(span, Problem::TypeName { gap, needs_new: !is_function && !has_keyword });
    }
    if is_function {
        function(p, start, &modifiers);
        return None;
    }
    if !has_keyword && c_type.is_none() {
        let problem =
            if at_assignment(p) { Problem::StatementOutsideFunction } else { Problem::Expected("a declaration") };
        p.error(p.token.site(), problem);
        skip_item(p);
        return None;
    }
    if starts_with_const && p.at(LBrace) {
        return Some(enumeration(p, modifiers.tag));
    }
    let storage = match (starts_with_const, modifiers.is_static) {
        (true, _) => Storage::Constant,
        (_, true) => Storage::Static,
        _ => Storage::Plain,
    };
    let mut variables = Vec::new();
    loop {
        let (tag, is_read_only, is_stock) = (modifiers.tag.take(), modifiers.is_const, modifiers.is_stock);
        let start = if variables.is_empty() { start } else { p.start() };
        variables.push(declarator(p, start, Variable { tag, storage, is_read_only, is_stock, ..Variable::default() }));
        if !p.eat_if_next(Comma) {
            return Some(variables);
        }
    }
}

pub(super) fn declaration(p: &mut Parser, is_global: bool) -> Vec<VariableId> {
    let start = p.start();
    let Some(variables) = declaration_without_end(p, is_global) else { return Vec::new() };
    statements::end(p, false);
    if is_global {
        p.node(Declaration, start);
    }
    variables
}

fn declarator(p: &mut Parser, start: Span, mut variable: Variable) -> VariableId {
    variable.tag = variable.tag.or_else(|| p.tag());
    variable.name = p.name();
    while matches!(p.peek(), LBracket | LBrace) && !expressions::is_misread_block(p, true) {
        variable.dimensions.push(dimension(p));
    }
    if p.eat_if_next(Eq) {
        variable.value = Some(expressions::assignment(p));
    } else if variable.storage == Storage::Constant {
        p.expected("`=` and the constant's value");
    }
    let is_parameter = matches!(variable.storage, Storage::Parameter | Storage::Reference);
    variable.span = p.node(if is_parameter { Param } else { Declarator }, start);
    let id = VariableId(p.input.unit.variables.len() as u32);
    p.input.unit.variables.push(variable);
    p.visible.push(Declared::Variable(id));
    id
}

/// `const { A = 0, B, C }`. A line break may stand for a comma.
fn enumeration(p: &mut Parser, tag: Option<ast::Ident>) -> Vec<VariableId> {
    let (opener, mut members) = (p.bump().site(), Vec::new());
    while p.at(Ident) {
        let (start, storage) = (p.start(), members.last().copied().map_or(Storage::Constant, Storage::Successor));
        let own_tag = p.tag().or(tag);
        members.push(p.enclosed(|p| declarator(p, start, Variable { tag: own_tag, storage, ..Variable::default() })));
        if !p.eat(Comma) && !p.token.starts_line {
            break;
        }
    }
    p.close(RBrace, opener);
    p.node(ConstList, opener);
    members
}

fn dimension(p: &mut Parser) -> ast::Dimension {
    if p.peek() == LBrace {
        return ast::Dimension::Length(length(p));
    }
    let opener = p.bump().site();
    // A macro for a layout brings brackets of its own.
    let inner = p.at(LBracket).then(|| p.bump().site());
    let tag = p.enclosed(|p| p.tag());
    if inner.is_none() && !p.at(Dot) {
        return ast::Dimension::Length(rest_of_length(p, opener, false));
    }
    let fields = p.enclosed(|p| fields(p, tag));
    inner.into_iter().chain([opener]).for_each(|opener| p.close(RBracket, opener));
    ast::Dimension::Fields(fields, p.node(Dimension, opener))
}

fn fields(p: &mut Parser, mut tag: Option<ast::Ident>) -> Vec<ast::Field> {
    let mut fields = Vec::new();
    loop {
        let start = tag.map_or_else(|| p.start(), |tag| tag.site);
        if !p.expect(Dot, "a field, such as `.size`") {
            return fields;
        }
        let name = p.field_name();
        fields.push(ast::Field { name, tag, length: matches!(p.current(), LBracket | LBrace).then(|| length(p)) });
        p.node(FieldDecl, start);
        if !p.eat(Comma) || p.at(RBracket) {
            return fields;
        }
        tag = p.tag();
    }
}

fn length(p: &mut Parser) -> Length {
    let opener = p.bump();
    rest_of_length(p, opener.site(), opener.kind == LBrace)
}

fn rest_of_length(p: &mut Parser, opener: Span, is_in_bytes: bool) -> Length {
    let closer = if is_in_bytes { RBrace } else { RBracket };
    let value = (!p.at(closer)).then(|| p.enclosed(expressions::assignment));
    p.close(closer, opener);
    Length { value, is_in_bytes, span: p.node(Dimension, opener) }
}

fn function(p: &mut Parser, start: Span, modifiers: &Modifiers) {
    let &Modifiers { tag, is_stock, is_static, is_native, is_forward, .. } = modifiers;
    let (id, first_expr) = (FunctionId(p.input.unit.functions.len() as u32), p.heights.len() as u32);
    let name = p.name();
    let mut function = ast::Function { name, tag, is_stock, is_static, is_native, ..ast::Function::default() };
    p.input.unit.functions.push(function.clone());
    p.visible.push(Declared::Function(id));
    let is_call = p.scoped(|p| {
        let may_be_call = start == name.site;
        if !p.enclosed(|p| parameters(p, &mut function, may_be_call)) {
            return true;
        }
        function.heading = start.cover(p.previous);
        if is_native && p.eat_if_next(Eq) {
            function.external_name = Some(p.name());
        }
        if p.peek() == Less {
            p.error(p.token.site(), Problem::Unsupported("a state"));
            p.skip_while(|it| !it.starts_line && it.kind != LBrace);
        }
        if is_forward || is_native || p.peek() == Semicolon {
            statements::end(p, false);
        } else {
            function.body = Some(statements::body(p));
        }
        false
    });
    if is_call {
        p.error(name.site, Problem::StatementOutsideFunction);
        p.skip_while(|token| !token.starts_line);
        p.visible.pop();
        p.input.unit.functions.pop();
        return;
    }
    (function.span, function.exprs) = (p.node(Function, start), first_expr..p.heights.len() as u32);
    p.input.unit.functions[id.0 as usize] = function;
}

/// Gives `false` if this `may_be_call`, and what it finds can only be arguments.
fn parameters(p: &mut Parser, function: &mut ast::Function, may_be_call: bool) -> bool {
    let opener = p.bump().site();
    while !p.at(RParen) {
        let start = p.start();
        if may_be_call && at_argument(p) {
            return false;
        }
        let is_read_only = p.eat(ConstKw);
        if at_c_declaration(p) || (p.input.text(start) == "void" && p.following().kind == RParen) {
            let span = p.bump().site();
            let gap = TextRange::new(span.range.end(), p.token.site().range.start().max(span.range.end()));
            p.reject(span, Problem::TypeName { gap, needs_new: false });
            if p.at(RParen) {
                break;
            }
        }
        let storage = if p.eat(Amp) { Storage::Reference } else { Storage::Parameter };
        let tag = p.tag();
        // Pawn's own headers list the tags that a parameter takes, as in `{Float,_}:...`.
        if function.is_native && p.at(LBrace) {
            p.skip_while(|token| matches!(token.kind, LBrace | Ident | Comma));
            _ = p.expect(RBrace, "`}`") && p.expect(Colon, "`:`");
        }
        if p.eat(Ellipsis) {
            function.ellipsis = Some(p.previous);
            break;
        }
        function.parameters.push(declarator(p, start, Variable { tag, storage, is_read_only, ..Variable::default() }));
        if !p.eat(Comma) {
            break;
        }
    }
    p.close(RParen, opener);
    p.node(ParamList, opener);
    true
}

fn at_argument(p: &mut Parser) -> bool {
    match p.peek() {
        Number | Character | String | Minus | Bang | LParen | SizeofKw => true,
        Ident if !at_c_declaration(p) => {
            let next = p.following().kind;
            matches!(next, LParen | Dot) || next.precedence().is_some()
        }
        _ => false,
    }
}
