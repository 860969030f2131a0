//! Defines and expands macros.

use std::rc::Rc;

use syntax::fxscript::SyntaxKind::{self, *};

use super::stream::{ExpansionId, Stream, Token};
use super::{DeclarationId, Expansion, Loader, Meaning, Span};
use crate::diagnostics::codes::{ARGUMENT_COUNT, SYNTAX_ERROR, UNDEFINED_NAME};
use crate::languages::fxscript::codes;
use crate::text::count;
use crate::{Access, File, Location};

const MAX_NESTING: u32 = 256;
const MAX_EXPANDED_TOKENS: usize = 1 << 21;
const MAX_RECORDED_LINES: usize = 40;

#[derive(Clone)]
pub(super) struct Macro<'a> {
    declaration: DeclarationId,
    file: File,
    parameters: Rc<[&'a str]>,
    body: Rc<[Token<'a>]>,
}

impl<'a> Macro<'a> {
    pub(super) fn words(&self) -> impl Iterator<Item = &'a str> {
        self.body.iter().map(|token| token.text)
    }
}

impl<'a> Loader<'a> {
    pub(super) fn define_macro(&mut self) -> Option<()> {
        let keyword = self.stream.next()?;
        if self.stream.expansion.is_some() {
            self.report(&SYNTAX_ERROR, keyword.span, "one macro cannot define another");
            return None;
        }
        let name = self.stream.eat(Name).or_else(|| self.expected("the macro's name"));
        let parameters = self.parameters();
        let body = self.stream.take_until(|kind| matches!(kind, MacroKw | EndmacroKw)).into();
        // The parser has reported it.
        self.is_incomplete |= self.stream.eat(EndmacroKw).is_none();
        if let Some(name) = name {
            let meaning = Meaning::Macro { parameters: parameters.iter().map(|it| format!("${it}")).collect() };
            let (declaration, file) = (self.declare(name, meaning), name.span.location.file);
            self.macros.insert(name.text, Macro { declaration, file, parameters: parameters.into(), body });
            self.warn_if_hidden(name, self.commands.get(name.text).map(|&(declaration, _)| declaration));
        }
        Some(())
    }

    fn parameters(&mut self) -> Vec<&'a str> {
        let mut parameters = Vec::new();
        while let Some(token) = self.stream.peek().filter(|it| !matches!(it.kind, Newline | MacroKw | EndmacroKw)) {
            self.stream.next();
            match token.kind {
                Comma => {}
                Dollar => {
                    parameters.extend(self.stream.eat(Name).or_else(|| self.expected("a name")).map(|it| it.text))
                }
                _ => {
                    let warning =
                        self.report(&codes::IGNORED_TEXT, token.span, "this is ignored, as it is no `$parameter`");
                    if token.kind == Name {
                        warning.offer_text(&format!("${}", token.text));
                    }
                }
            }
        }
        parameters
    }

    pub(super) fn call_macro(&mut self, name: Token<'a>, start: usize) -> Option<()> {
        let callee = self.macros.get(name.text)?.clone();
        self.mention(name, Some(callee.declaration), Access::Call);
        let line = self.stream.take_until(SyntaxKind::ends_line).to_vec();
        let arguments = Vec::from_iter(line.split(|token| token.kind == Comma).filter(|it| !it.is_empty()));
        let call = self.stream.span_from(start);
        if let Some(surplus) = arguments.get(callee.parameters.len()) {
            let message =
                format!("`{}` takes {}, so this is ignored", name.text, count(callee.parameters.len(), "argument"));
            self.report(&ARGUMENT_COUNT, self.stream.span_of(surplus), message);
        }
        let expansion = ExpansionId(self.script.expansions.len());
        self.script.expansions.push(Expansion { call, lines: Vec::new() });
        let tokens = self.paste(&callee, &arguments, expansion);
        self.is_incomplete |= tokens.is_none() && callee.body.iter().any(|it| matches!(it.kind, VarKw | DefKw));
        self.nest(call, |loader| {
            loader.statements(Stream::new(tokens.unwrap_or_default(), callee.file, Some(expansion)))
        });
        Some(())
    }

    /// Reads a macro's body or an included file, which has local labels of its own.
    pub(super) fn nest(&mut self, at: Span, read: impl FnOnce(&mut Self)) {
        if self.depth == MAX_NESTING {
            return self.abandon(at, format!("macros and includes nest more than {MAX_NESTING} deep"));
        }
        let outer = self.labels.start_scope();
        self.depth += 1;
        read(self);
        self.depth -= 1;
        self.labels.prefix = outer;
        self.labels.note_command(None, false);
    }

    pub(super) fn abandon(&mut self, at: Span, reason: std::string::String) {
        if !std::mem::replace(&mut self.is_abandoned, true) {
            self.report(&codes::BAD_EXPANSION, at, reason);
            self.is_incomplete = true;
        }
    }

    /// The body, with the arguments in place of the parameters.
    fn paste(&mut self, callee: &Macro<'a>, arguments: &[&[Token<'a>]], id: ExpansionId) -> Option<Vec<Token<'a>>> {
        let in_body = |token: &Token<'a>| Token { span: Span { expansion: Some(id), ..token.span }, ..*token };
        let (mut body, mut tokens) = (callee.body.iter().map(in_body).peekable(), Vec::new());
        while let Some(token) = body.next().filter(|_| !self.is_abandoned) {
            let before = tokens.len();
            match body.next_if(|next| token.kind == Dollar && next.kind == Name) {
                None => tokens.push(token),
                Some(name) => {
                    let slot = token.slot.cover(name.slot);
                    let pasted_at = Some(Location { file: callee.file, range: slot });
                    let argument = self.argument(callee, arguments, name, id)?;
                    tokens.extend(argument.iter().map(|it| Token { slot, span: Span { pasted_at, ..it.span }, ..*it }));
                    tokens[before].follows_space = token.follows_space;
                }
            }
            self.expanded_tokens += tokens.len() - before;
            if self.expanded_tokens > MAX_EXPANDED_TOKENS {
                let call = self.script.expansions[id.0].call;
                self.abandon(call, format!("macros expand to more than {MAX_EXPANDED_TOKENS} tokens"));
            }
        }
        Some(tokens)
    }

    fn argument<T: Copy>(&mut self, callee: &Macro, arguments: &[T], name: Token, id: ExpansionId) -> Option<T> {
        let Some(position) = callee.parameters.iter().rposition(|it| *it == name.text) else {
            let nearest = self.nearest(name.text, callee.parameters.iter().copied());
            self.report(&UNDEFINED_NAME, name.span, format!("there is no parameter `${}`", name.text)).suggest(nearest);
            return None;
        };
        if position >= arguments.len() {
            let message = format!("this call has no argument for `${}`", name.text);
            self.report(&codes::MISSING_OPERAND, self.script.expansions[id.0].call, message)
                .relate_in(name.span.location, "the macro uses it here");
        }
        arguments.get(position).copied()
    }

    /// Keeps the statement that has been read since `start`, to show on the outermost call.
    pub(super) fn record_line(&mut self, start: usize) {
        let (tokens, expansions) = (&self.stream.tokens[start..self.stream.position], &mut self.script.expansions);
        let outwards = std::iter::successors(self.stream.expansion, |id| expansions[id.0].call.expansion);
        let Some(outermost) = outwards.last().filter(|_| tokens.first().is_some_and(|it| it.kind != Newline)) else {
            return;
        };
        let lines = &mut expansions[outermost.0].lines;
        match lines.len() {
            ..MAX_RECORDED_LINES => lines.push(Token::spell(tokens)),
            MAX_RECORDED_LINES => lines.push("…".into()),
            _ => {}
        }
    }
}
