//! What fits at a place.

use syntax::standard_fx::ast::{Function, Named, Object};
use syntax::standard_fx::words::{CONSTANTS, STANDARD_TYPES, squeeze};
use syntax::standard_fx::{SyntaxKind, SyntaxToken};
use syntax::{AstNode, Kind, TextRange, TextSize, TokenClass};
use vm::standard_fx::Module;

use super::View;
use super::describe::{RESERVED_WORDS, module};
use crate::SymbolKind;
use crate::ide::{Completion, CompletionKind, Completions};
use crate::index::{Symbol, SymbolId};
use crate::languages::standard_fx::importable_files;
use crate::languages::standard_fx::scope::VALIDATOR_PREFIX;
use crate::text::line_at;

impl View<'_> {
    pub(in crate::languages::standard_fx) fn completions(self, offset: TextSize) -> Option<Completions> {
        let last = self.token_before(offset)?;
        let is_word = matches!(last.kind().class(), TokenClass::Name | TokenClass::Keyword | TokenClass::Type);
        let (start, before) = match is_word || last.kind() == SyntaxKind::Reserved {
            true => (last.text_range().start(), self.token_before(last.text_range().start())),
            false => (offset, Some(last)),
        };
        // A name goes on across blanks, but an edit has to keep to its line.
        let replaces =
            (line_at(self.file.text(self.db), offset).start() <= start).then(|| TextRange::new(start, offset));
        Some(Completions { replaces: Some(replaces?), ..self.after(&before?, start)? })
    }

    /// `start` is that of the word being typed.
    fn after(self, before: &SyntaxToken, start: TextSize) -> Option<Completions> {
        let parent = before.parent()?;
        let items = match (before.kind(), parent.kind()) {
            (SyntaxKind::Dollar, _) => Module::ALL.map(module_item).into(),
            (SyntaxKind::At, _) => {
                let files = importable_files(self.db, self.file).into_iter();
                files.map(|name| Completion::new(name, CompletionKind::File, "")).collect()
            }
            (SyntaxKind::Dot, _) => {
                let chosen = Some(self.symbols(|it| it.kind == SymbolKind::Field).collect());
                return Some(Completions { chosen, ..Completions::default() });
            }
            (SyntaxKind::LBrace | SyntaxKind::Comma, SyntaxKind::Object) => {
                self.missing_members(&Object::cast(parent)?, start)?
            }
            (SyntaxKind::Operator, SyntaxKind::OperatorDefinition) => {
                let own =
                    self.type_names().map(|name| Completion::new(name, CompletionKind::Symbol(SymbolKind::Type), ""));
                own.chain(reserved(&STANDARD_TYPES)).collect()
            }
            (_, SyntaxKind::Parameters | SyntaxKind::Function) => return None,
            (
                SyntaxKind::LParen | SyntaxKind::LBrace | SyntaxKind::Comma | SyntaxKind::Colon | SyntaxKind::Operator,
                _,
            ) if before.text_range().end() <= start => {
                return Some(self.values(before));
            }
            _ => return None,
        };
        Some(Completions { items, ..Completions::default() })
    }

    fn values(self, before: &SyntaxToken) -> Completions {
        let function = before.parent_ancestors().find_map(Function::cast).map(|it| it.range());
        let parameters = self.symbols(|it| it.kind == SymbolKind::Parameter && Some(it.scope) == function);
        let globals = self.symbols(|it| matches!(it.kind, SymbolKind::Function | SymbolKind::Variable));
        let mut chosen = Vec::from_iter(parameters.chain(globals.rev()));
        let mut names = rustc_hash::FxHashSet::default();
        chosen.retain(|&id| names.insert(squeeze(&self.index()[id].name)));
        let object = |name: &str| Completion {
            snippet: Some(format!("{name}{{$0}}")),
            ..Completion::new(format!("{name}{{…}}"), CompletionKind::Keyword, "a new object")
        };
        let items = self.type_names().map(object).chain(reserved(&CONSTANTS)).collect();
        Completions { items, wants_symbols: true, chosen: Some(chosen), ..Completions::default() }
    }

    /// The members that other objects of this type have, and this one lacks.
    fn missing_members(self, object: &Object, typing_at: TextSize) -> Option<Vec<Completion>> {
        let given = object.fields().filter_map(|field| field.name()).filter(|it| it.text_range().start() != typing_at);
        let mut seen = rustc_hash::FxHashSet::from_iter(given.map(|token| squeeze(token.text())));
        let (name, own) = (squeeze(object.name()?.text()), object.name()?.text_range());
        let others = self.scope.shapes(self.db).filter(|it| it.name.text == name && it.name.location.range != own);
        let known = others.flat_map(|shape| &shape.members).map(|member| member.spaced.as_str());
        let of_pairs = ["fst", "snd"].into_iter().filter(|_| name == "pair");
        let item = |member: &str| Completion {
            snippet: Some(format!("{member}: $0")),
            ..Completion::new(member, CompletionKind::Symbol(SymbolKind::Field), name.as_str())
        };
        Some(of_pairs.chain(known).filter(|member| seen.insert(squeeze(member))).map(item).collect())
    }

    /// The names of the types that have a validator.
    fn type_names(&self) -> impl Iterator<Item = &str> {
        let globals = self.scope.globals.keys().map(String::as_str).chain(self.scope.built_ins().map(|it| it.name));
        globals.filter_map(|name| name.strip_prefix(VALIDATOR_PREFIX)).filter(|name| !name.is_empty())
    }

    fn symbols(&self, is_wanted: impl Fn(&Symbol) -> bool) -> impl DoubleEndedIterator<Item = SymbolId> {
        self.index().iter().filter(move |(_, symbol)| is_wanted(symbol)).map(|(id, _)| id)
    }
}

fn module_item(it: Module) -> Completion {
    Completion { documentation: module(it).documentation, ..Completion::new(it.name(), CompletionKind::File, "") }
}

fn reserved(words: &[&str]) -> impl Iterator<Item = Completion> {
    let wanted = RESERVED_WORDS.into_iter().filter(|(word, _)| words.contains(word));
    wanted.map(|(word, about)| Completion {
        documentation: about.into(),
        ..Completion::new(word, CompletionKind::Keyword, "")
    })
}
