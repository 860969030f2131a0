//! Defines macros, and expands them. As in Pawn, an argument is put in as it is written, and the
//! result is read again.

use std::rc::Rc;

use rowan::{TextRange, TextSize};

use super::{Preprocessor, Token};
use crate::languages::easylogic::SyntaxKind::{self, *};
use crate::languages::easylogic::ast::{self, MacroId};
use crate::languages::easylogic::{Problem, Span, tokenize};

/// A macro that is still expanding at this depth expands to itself.
const MAX_EXPANSION_DEPTH: u16 = 200;

pub(super) struct Definition {
    pub(super) id: MacroId,
    /// What must follow the name.
    pattern: Vec<Piece>,
    body: Vec<Piece>,
}

#[derive(Clone, Copy)]
enum Piece {
    Token(Token),
    Parameter { number: u8, is_joined: bool },
}

type Arguments = [Vec<Token>; 10];

impl Preprocessor<'_, '_> {
    /// `line` is all that follows `#define`.
    pub(super) fn define(&mut self, span: Span, line: &[Token]) {
        let Some((name, rest)) = line.split_first().filter(|(name, _)| name.kind.is_word()) else {
            return self.report(line.first().map_or(span, |it| it.site()), Problem::Expected("the name of a macro"));
        };
        // The pattern runs up to a space, or to the `[` of a record's fields.
        let (pattern, body) = rest.split_at(rest.iter().take_while(|it| it.is_joined && it.kind != LBracket).count());
        if let [open, word, ..] = pattern
            && (open.kind, word.kind) == (LParen, Ident)
        {
            self.report(word.site(), Problem::NamedMacroParameter);
        }
        let pattern = self.pieces(pattern, |_| true);
        let number = |piece: &Piece| if let Piece::Parameter { number, .. } = *piece { Some(number) } else { None };
        let parameters = Vec::from_iter(pattern.iter().filter_map(number));
        let body = self.pieces(body, |number| parameters.contains(&number));

        let id = MacroId(self.unit.macros.len() as u32);
        self.unit.macros.push(ast::Macro { name: name.ident, span, parameters });
        let definition = Definition { id, pattern, body };
        if let Some(earlier) = self.definition(name.ident.name).filter(|it| !self.are_alike(it, &definition)) {
            self.report(name.site(), Problem::MacroRedefined(self.unit[earlier.id].name.site));
        }
        let index = name.ident.name.index();
        self.definitions.resize(self.definitions.len().max(index + 1), None);
        self.definitions[index] = Some(Rc::new(definition));
    }

    fn are_alike(&self, one: &Definition, other: &Definition) -> bool {
        let spelling = |piece: &Piece| match *piece {
            Piece::Token(token) => Ok(self.text(token.ident.spelled)),
            Piece::Parameter { number, .. } => Err(number),
        };
        one.pattern.iter().chain(&one.body).map(spelling).eq(other.pattern.iter().chain(&other.body).map(spelling))
    }

    fn pieces(&mut self, mut tokens: &[Token], is_parameter: impl Fn(u8) -> bool) -> Vec<Piece> {
        let mut pieces = Vec::with_capacity(tokens.len());
        while let Some(&token) = tokens.split_off_first() {
            let digits = tokens.first().filter(|it| token.kind == Percent && it.kind == Number && it.is_joined);
            let parameter = digits.map(|it| (*it, self.text(it.site()).as_bytes()[0] - b'0'));
            let Some((mut digits, number)) = parameter.filter(|&(_, number)| is_parameter(number)) else {
                pieces.push(Piece::Token(token));
                continue;
            };
            tokens = &tokens[1..];
            pieces.push(Piece::Parameter { number, is_joined: token.is_joined });
            // In `%1_size`, the lexer has taken `1_size` for a number.
            let range = digits.site().range;
            let suffix = digits.site().with(TextRange::new(range.start() + TextSize::new(1), range.end()));
            if !suffix.range.is_empty() {
                digits.ident = ast::Ident { name: self.name(Number, self.text(suffix)), spelled: suffix, site: suffix };
                pieces.push(Piece::Token(digits));
            }
        }
        pieces
    }

    pub(super) fn undefine(&mut self, name: Token) {
        match self.definitions.get_mut(name.ident.name.index()).and_then(Option::take) {
            Some(definition) => self.unit.macro_uses.push((name.site(), definition.id)),
            None => self.report(name.site(), Problem::NotAMacro),
        }
    }

    /// Replaces a call by the macro's body, unless what follows the name does not fit its pattern.
    pub(super) fn expand(&mut self, name: Token, definition: &Definition) -> bool {
        if name.depth == MAX_EXPANSION_DEPTH {
            self.report(name.site(), Problem::EndlessMacro);
            self.budget = 0;
            self.stop();
            return true;
        }
        let (mut arguments, mut length) = (Arguments::default(), 0);
        let fits = self.fit(&definition.pattern, &mut arguments, &mut length).is_some();
        let weight = |token: &Token| 1 + usize::from(token.ident.spelled.range.len()) / 16;
        let size = |piece: &Piece| match piece {
            Piece::Token(token) => weight(token),
            Piece::Parameter { number, .. } => arguments[usize::from(*number)].iter().map(weight).sum(),
        };
        self.budget = self.budget.saturating_sub(1 + length + definition.body.iter().map(size).sum::<usize>());
        if self.budget == 0 {
            self.report(name.site(), Problem::TooManyTokens);
            self.stop();
            return true;
        }
        if !fits {
            // A name alone is no call, and may well be a variable.
            if length > 0 {
                self.report(name.site(), Problem::MacroMismatch(self.unit[definition.id].name.site));
            }
            return false;
        }
        let last = length.checked_sub(1).and_then(|last| self.on_line(last));
        let site = name.site().cover(last.unwrap_or(name).site());
        self.skip(length);
        match self.unit.macro_calls.last_mut() {
            Some(outer) if outer.file == site.file && site.range.start() < outer.range.end() => {
                *outer = outer.cover(site);
            }
            _ => self.unit.macro_calls.push(site),
        }
        self.substitute(name, site, &definition.body, &arguments);
        true
    }

    /// Matches the tokens ahead, and counts them in `length`.
    fn fit(&mut self, pattern: &[Piece], arguments: &mut Arguments, length: &mut usize) -> Option<()> {
        let is_same = |a: Token, b: Token| a.kind == b.kind && a.ident.name == b.ident.name;
        for (at, piece) in pattern.iter().enumerate() {
            let number = match *piece {
                Piece::Parameter { number, .. } => number,
                Piece::Token(wanted) => {
                    self.on_line(*length).filter(|&found| is_same(found, wanted))?;
                    *length += 1;
                    continue;
                }
            };
            let is_end = |token| matches!(pattern.get(at + 1), Some(&Piece::Token(end)) if is_same(token, end));
            let mut depth = 0u32;
            while let Some(token) = self.on_line(*length).filter(|&token| depth > 0 || !is_end(token)) {
                depth = match token.kind {
                    LParen | LBracket | LBrace => depth + 1,
                    RParen | RBracket | RBrace => depth.checked_sub(1)?,
                    _ => depth,
                };
                arguments[usize::from(number)].push(token);
                *length += 1;
            }
        }
        Some(())
    }

    fn substitute(&mut self, name: Token, site: Span, body: &[Piece], arguments: &Arguments) {
        let start = self.pending.len();
        for piece in body {
            let (first, rest) = match *piece {
                Piece::Token(token) => {
                    (Token { depth: name.depth + 1, ident: ast::Ident { site, ..token.ident }, ..token }, &[][..])
                }
                Piece::Parameter { number, is_joined } => match arguments[usize::from(number)].split_first() {
                    Some((&first, rest)) => (Token { is_joined, ..first }, rest),
                    None => continue,
                },
            };
            let glued = self.pending[start..].last().copied().and_then(|last| self.glue(last, first, site));
            self.pending.truncate(self.pending.len() - usize::from(glued.is_some()));
            self.pending.push(glued.unwrap_or(first));
            self.pending.extend(rest);
        }
        self.pending[start..].reverse();
    }

    /// A macro replaces text, so an argument that touches a word becomes a part of it.
    fn glue(&mut self, left: Token, right: Token, site: Span) -> Option<Token> {
        let has_name = |kind: SyntaxKind| kind.is_word() || kind == Number;
        if !(right.is_joined && has_name(left.kind) && has_name(right.kind)) {
            return None;
        }
        let text = [left, right].map(|it| &self.unit.names[it.ident.name]).concat();
        self.budget = self.budget.saturating_sub(text.len()).max(1);
        let [(kind, _)] = tokenize(&text).tokens[..] else { return None };
        let ident = ast::Ident { name: self.name(kind, &text), spelled: site, site };
        Some(Token { kind, ident, depth: left.depth.max(right.depth), ..left })
    }
}
