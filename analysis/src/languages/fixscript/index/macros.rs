//! The names in and around macros. A macro's body is only tokens, whose meaning depends on where it is used, so
//! what is found here is a guess. A rename that rests on it is checked against the processed code.

use syntax::fixscript::SyntaxKind::*;
use syntax::fixscript::ast::{self, View};
use syntax::fixscript::{SyntaxKind, SyntaxNode, SyntaxToken, literal};
use syntax::{AstNode, Kind, TextRange, TextSize, TokenClass};

use super::Declaration;
use super::walk::Walker;
use crate::index::SymbolId;
use crate::{Access, SymbolKind};

/// What a macro does with the name that it is given for a parameter.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct MacroParameter {
    /// Whether the macro declares a variable of that name, or marks the parameter with `&` as one that it sets.
    is_output: bool,
    /// What it puts before and after the name to make others, as in `list#_size`.
    affixes: Vec<(String, String)>,
}

/// What a macro of this file shares with the code that uses it.
#[derive(Default)]
pub(super) struct MacroBody {
    /// The variables that it declares outside any braces, which stay in scope after a use.
    variables: Vec<SymbolId>,
    /// The names that mean nothing where it is defined. Its first use decides what they stand for.
    free_names: Vec<SyntaxToken>,
}

/// Tokens without trivia, and the way that their brackets nest.
struct Tokens {
    list: Vec<SyntaxToken>,
    /// For each token, the position of the last token of what it starts: itself, or its closing bracket.
    ends: Vec<usize>,
}

impl Tokens {
    fn of(node: &SyntaxNode) -> Self {
        let tokens = node.descendants_with_tokens().filter_map(|element| element.into_token());
        let list = Vec::from_iter(tokens.filter(|token| !token.kind().is_trivia()));
        let (mut ends, mut open) = (Vec::from_iter(0..list.len()), Vec::new());
        for (at, token) in list.iter().enumerate() {
            match token.kind().class() {
                TokenClass::Opener => open.push(at),
                TokenClass::Closer => open.pop().into_iter().for_each(|opener| ends[opener] = at),
                _ => {}
            }
        }
        Self { list, ends }
    }

    fn kind(&self, at: usize) -> SyntaxKind {
        self.list.get(at).map_or(End, SyntaxToken::kind)
    }

    fn kind_before(&self, at: usize) -> SyntaxKind {
        at.checked_sub(1).map_or(End, |previous| self.kind(previous))
    }

    /// Whether `#` joins a word to a neighbour.
    fn is_pasted(&self, at: usize) -> bool {
        self.kind(at + 1) == Hash || (self.kind_before(at) == Hash && self.kind_before(at - 1) == Ident)
    }

    /// Where each item starts, in a list with commas that goes from `start` to a `;` or a closing bracket.
    fn items(&self, start: usize) -> Vec<usize> {
        let is_over =
            |at| matches!(self.kind(at), Semicolon | VarKw | End) || self.kind(at).class() == TokenClass::Closer;
        let (mut items, mut at) = (Vec::from_iter((!is_over(start)).then_some(start)), start);
        while !is_over(at) {
            items.extend((self.kind(at) == Comma).then_some(at + 1));
            at = self.ends[at] + 1;
        }
        items
    }

    /// For each token, whether it is a name that a `var` declares.
    fn declared(&self) -> Vec<bool> {
        let mut declared = vec![false; self.list.len()];
        for keyword in (0..self.list.len()).filter(|&at| self.kind(at) == VarKw) {
            let is_pattern = matches!(self.kind(keyword + 1), LParen | LBracket);
            let names = self.items(keyword + 1 + usize::from(is_pattern));
            names.into_iter().filter(|&at| self.kind(at) == Ident).for_each(|at| declared[at] = true);
        }
        declared
    }

    /// For each argument in the parentheses at `opener`, the name that it is, if it is no more than that.
    fn bare_arguments(&self, opener: usize) -> Vec<Option<&SyntaxToken>> {
        let name = |start: usize| {
            let at = start + usize::from(self.kind(start) == Amp);
            (self.kind(at) == Ident && matches!(self.kind(at + 1), Comma | RParen)).then(|| &self.list[at])
        };
        self.items(opener + 1).into_iter().map(name).collect()
    }
}

pub(super) fn parameters_of(definition: &ast::Macro) -> Vec<MacroParameter> {
    let written = definition.child::<ast::ParamList>().map(|list| Vec::from_iter(list.children::<ast::Param>()));
    let Some((written, body)) = written.zip(definition.child::<ast::TokenTree>()) else { return Vec::new() };
    let names = Vec::from_iter(written.iter().map(|parameter| parameter.name().map(|name| name.text())));
    let position = |token: &SyntaxToken| names.iter().position(|name| name.as_deref() == Some(token.text()));
    let marked =
        |parameter: &ast::Param| MacroParameter { is_output: parameter.token(Amp).is_some(), affixes: Vec::new() };
    let (mut parameters, body) = (Vec::from_iter(written.iter().map(marked)), Tokens::of(body.syntax()));
    for (start, is_declared) in body.declared().into_iter().enumerate() {
        if body.kind(start) != Ident || matches!(body.kind_before(start), Hash | Dollar) {
            continue;
        }
        let joined = (start + 2..).step_by(2).take_while(|&at| body.kind(at - 1) == Hash && body.kind(at) == Ident);
        let pieces = Vec::from_iter([start].into_iter().chain(joined).map(|at| &body.list[at]));
        let mut given = pieces.iter().enumerate().filter_map(|(at, piece)| Some((at, position(piece)?)));
        let (Some((at, parameter)), None) = (given.next(), given.next()) else { continue };
        let spell = |pieces: &[&SyntaxToken]| String::from_iter(pieces.iter().map(|piece| piece.text()));
        let (parameter, affixes) = (&mut parameters[parameter], (spell(&pieces[..at]), spell(&pieces[at + 1..])));
        if pieces.len() == 1 {
            parameter.is_output |= is_declared;
        } else if !parameter.affixes.contains(&affixes) {
            parameter.affixes.push(affixes);
        }
    }
    parameters
}

impl Walker<'_> {
    pub(super) fn is_macro(&self, symbol: SymbolId) -> bool {
        self.names.index[symbol].kind == SymbolKind::Macro
    }

    /// Takes in the use of a macro in ordinary code.
    pub(super) fn macro_call(&mut self, callee: SymbolId, call: &ast::CallExpr) {
        let Some(list) = call.child::<ast::ArgList>() else { return };
        let start = call.range().start();
        let scope = TextRange::new(start, self.scope_end.max(start));
        self.use_macro(callee, &Tokens::of(list.syntax()).bare_arguments(0), scope);
    }

    /// Declares what a macro brings into `scope`, which starts at its use.
    fn use_macro(&mut self, callee: SymbolId, arguments: &[Option<&SyntaxToken>], scope: TextRange) {
        let parameters =
            self.names.declaration(self.db, callee).map(|it| it.macro_parameters.clone()).unwrap_or_default();
        for (parameter, name) in parameters.iter().zip(arguments) {
            name.iter().for_each(|name| self.declare_argument(callee, parameter, name, scope));
        }
        let Some(body) = self.macro_bodies.get_mut(&callee) else { return };
        let (variables, free_names) = (body.variables.clone(), std::mem::take(&mut body.free_names));
        for name in free_names {
            match self.local(name.text(), scope.start()) {
                Some(local) => _ = self.refer(name.text_range(), Some(local), Access::Read),
                None => self.note_free_name(name),
            }
        }
        for variable in variables {
            self.locals.entry(self.names.index[variable].name.clone()).or_default().push((variable, scope));
        }
    }

    /// An unknown name that is given to a macro may become a variable there, or the stem of several.
    fn declare_argument(&mut self, callee: SymbolId, parameter: &MacroParameter, name: &SyntaxToken, scope: TextRange) {
        let (stem, range) = (name.text(), name.text_range());
        if (!parameter.is_output && parameter.affixes.is_empty())
            || self.plain_name(stem, range.start(), None, false).is_some()
        {
            return;
        }
        let maker = self.names.index[callee].name.clone();
        let made = Vec::from_iter(parameter.affixes.iter().map(|(prefix, suffix)| format!("{prefix}{stem}{suffix}")));
        let (signature, note) = match made.is_empty() {
            true => (format!("var {stem}"), format!("The macro `{maker}` declares it.")),
            false => (stem.to_owned(), format!("The macro `{maker}` makes `{}` from this name.", made.join("`, `"))),
        };
        let variable = |name: &str, signature| Declaration::bare(name.into(), SymbolKind::Variable, range, signature);
        // The walk comes to the name again, and takes it for a use. So it is not marked as a definition here.
        self.declare_as(stem.into(), Declaration { note: Some(note), ..variable(stem, signature) }, scope);
        self.names.index.references.pop();
        for name in made {
            if self.plain_name(&name, range.start(), None, false).is_none() {
                let note = Some(format!("The macro `{maker}` makes this name from `{stem}`."));
                let generated = Declaration { note, is_generated: true, ..variable(&name, format!("var {name}")) };
                self.declare_as(name, generated, scope);
            }
        }
    }

    /// The body of the macro that is being walked, if it is one.
    fn current_body(&mut self) -> Option<&mut MacroBody> {
        let current = self.function.filter(|&current| self.is_macro(current))?;
        Some(self.macro_bodies.entry(current).or_default())
    }

    fn note_free_name(&mut self, name: SyntaxToken) {
        self.current_body().into_iter().for_each(|body| body.free_names.push(name.clone()));
    }

    /// Walks the body of a macro or of a `generate`.
    pub(super) fn token_tree(&mut self, tree: &SyntaxNode) {
        let tokens = Tokens::of(tree);
        let mut block_ends = Vec::new();
        for (at, is_declared) in tokens.declared().into_iter().enumerate() {
            let token = &tokens.list[at];
            match token.kind() {
                LBrace => block_ends.push(tokens.list[tokens.ends[at]].text_range().end()),
                RBrace => _ = block_ends.pop(),
                Ident | FuncRef => {
                    let start = token.text_range().start();
                    let up_to =
                        |end: Option<&TextSize>| TextRange::new(start, end.map_or(start, |&end| end.max(start)));
                    if tokens.kind_before(at) == Dollar {
                        self.temporary(token, up_to(block_ends.first()));
                    } else if is_declared && !tokens.is_pasted(at) && self.parameter(token).is_none() {
                        let variable = self.declare_variable(token.text().into(), token, up_to(block_ends.last()));
                        self.current_body()
                            .filter(|_| block_ends.len() == 1)
                            .into_iter()
                            .for_each(|body| body.variables.push(variable));
                    } else {
                        self.word(&tokens, at, up_to(block_ends.last()));
                    }
                }
                _ => {}
            }
        }
    }

    fn parameter(&self, name: &SyntaxToken) -> Option<SymbolId> {
        self.local(name.text(), name.text_range().start())
            .filter(|&local| self.names.index[local].kind == SymbolKind::Parameter)
    }

    fn declare_variable(&mut self, written: String, name: &SyntaxToken, scope: TextRange) -> SymbolId {
        let signature = format!("var {written}");
        self.declare_as(
            written,
            Declaration::bare(name.text().into(), SymbolKind::Variable, name.text_range(), signature),
            scope,
        )
    }

    /// A name after `$` is the macro's own, and is declared by its first mention.
    fn temporary(&mut self, name: &SyntaxToken, scope: TextRange) {
        let written = format!("${}", name.text());
        match self.local(&written, scope.start()) {
            Some(known) => _ = self.refer(name.text_range(), Some(known), Access::Read),
            None => _ = self.declare_variable(written, name, scope),
        }
    }

    /// Resolves a word that declares nothing. `scope` reaches from it to the end of its block.
    fn word(&mut self, tokens: &Tokens, at: usize, scope: TextRange) {
        let token = &tokens.list[at];
        let (name, written_arity) = literal::function_reference(token.text());
        let arguments = (tokens.kind(at + 1) == LParen).then(|| tokens.bare_arguments(at + 1));
        let arity = written_arity.or(arguments.as_ref().map(Vec::len));
        let symbol = match tokens.list[..at] {
            _ if tokens.is_pasted(at) => self.parameter(token),
            [.., ref dot] if dot.kind() == Dot => {
                self.parameter(token).or_else(|| self.names.only_member(self.db, name, arity))
            }
            [.., ref class, ref first, ref second] if [first.kind(), second.kind()] == [Colon; 2] => {
                self.names.member(self.db, class.text(), name, arity)
            }
            _ => self.plain_name(name, scope.start(), arity, written_arity.is_some()).or_else(|| {
                self.note_free_name(token.clone());
                None
            }),
        };
        self.refer(TextRange::at(scope.start(), TextSize::of(name)), symbol, Access::Read);
        if let Some((callee, arguments)) = symbol.filter(|&symbol| self.is_macro(symbol)).zip(arguments) {
            self.use_macro(callee, &arguments, scope);
        }
    }
}
