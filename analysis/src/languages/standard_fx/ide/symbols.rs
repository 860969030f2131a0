//! A file's symbol index. Globals, types, members and operators are four separate name spaces.

use rustc_hash::FxHashMap;
use syntax::standard_fx::ast::{Chain, Expr, Function, NameRef, Named};
use syntax::standard_fx::words::{is_blank, spaced, squeeze, unquote};
use syntax::standard_fx::{SyntaxKind, SyntaxNode, SyntaxToken};
use syntax::{AstNode, TextRange, TextSize};

use super::operand_count;
use crate::index::{Definition, Reference, Symbol, SymbolId, SymbolIndex};
use crate::languages::standard_fx::items::{Def, MAIN, Name, items};
use crate::languages::standard_fx::parse;
use crate::languages::standard_fx::scope::{self, Global, Scope, VALIDATOR_PREFIX, built_in_operators};
use crate::languages::standard_fx::walk::{Locals, walk};
use crate::{Access, Db, File, Location, SymbolKind};

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Global(String),
    Type(String),
    Member(String),
    /// Its uses all refer to its first definition, since only a run can tell which one applies.
    Operator(String, usize),
    Parameter(TextRange),
}

struct Builder<'db> {
    file: File,
    scope: &'db Scope,
    index: SymbolIndex,
    ids: FxHashMap<Key, SymbolId>,
    /// The definitions in this file, by where they start.
    own: Vec<(TextSize, SymbolId)>,
}

#[salsa::tracked]
pub(in crate::languages::standard_fx) fn index(db: &dyn Db, file: File) -> SymbolIndex {
    let (scope, root) = (scope::around(db, file), parse(db, file).root());
    let mut builder =
        Builder { file, scope, index: SymbolIndex::default(), ids: FxHashMap::default(), own: Vec::new() };
    builder.declare(db, root.text_range());
    walk(&root, |node, locals| builder.visit(&node, locals));
    builder.index.references.sort_by_key(|reference| reference.range.start());
    builder.index
}

impl Builder<'_> {
    fn add(&mut self, key: Key, symbol: Symbol) -> SymbolId {
        let id = SymbolId(self.index.symbols.len() as u32);
        self.index.symbols.push(symbol);
        self.ids.entry(key).or_insert(id);
        id
    }

    fn declare(&mut self, db: &dyn Db, everywhere: TextRange) {
        let scope = self.scope;
        let kind =
            |global: Global| if global.parameters().is_some() { SymbolKind::Function } else { SymbolKind::Variable };
        for built_in in scope.built_ins() {
            let symbol = symbol(built_in.name, kind(Global::BuiltIn(built_in)), None);
            self.add(Key::Global(built_in.name.into()), Symbol { scope: everywhere, ..symbol });
        }
        for def in scope.files.iter().flat_map(|&file| &items(db, file).defs) {
            let (name, operands) = (&def.name.text, def.operands.len());
            let operator = symbol(&def.name.spaced, SymbolKind::Operator, Some(def.definition()));
            let id = if operands > 0 {
                let has_fixed_name = built_in_operators(name, operands).next().is_some();
                self.add(Key::Operator(name.clone(), operands), Symbol { has_fixed_name, ..operator })
            } else {
                let has_fixed_name = name == MAIN || def.body.is_none() || scope.validated_by(name).is_some();
                let global = Symbol { kind: kind(Global::Own(def)), scope: everywhere, has_fixed_name, ..operator };
                self.add(Key::Global(name.clone()), global)
            };
            self.own.extend((def.file() == self.file).then_some((def.whole.start(), id)));
        }
        for (name, first) in &scope.types {
            let definition = match scope.validator(name) {
                Some(Global::BuiltIn(_)) => None,
                Some(Global::Own(validator)) => Some(type_definition(db, validator)),
                None => Some(definition_at(first.location)),
            };
            let has_fixed_name = scope.validator(name).is_some_and(|it| it.built_in().is_some());
            self.add(
                Key::Type(name.clone()),
                Symbol { has_fixed_name, ..symbol(&first.spaced, SymbolKind::Type, definition) },
            );
        }
        scope
            .shapes(db)
            .for_each(|shape| shape.members.iter().for_each(|member| self.declare_member(member, &shape.name)));
    }

    /// Types can share a member, which is listed under the first.
    fn declare_member(&mut self, member: &Name, owner: &Name) {
        let key = Key::Member(member.text.clone());
        if !self.ids.contains_key(&key) {
            let has_fixed_name =
                ["fst", "snd"].contains(&member.text.as_str()) && self.scope.types.contains_key("pair");
            let container = self.ids.get(&Key::Type(owner.text.clone())).copied();
            let symbol = symbol(&member.spaced, SymbolKind::Field, Some(definition_at(member.location)));
            self.add(key, Symbol { has_fixed_name, container, ..symbol });
        }
    }

    fn visit(&mut self, node: &SyntaxNode, locals: &Locals) {
        if let Some(function) = Function::cast(node.clone()) {
            self.parameters(&function);
        }
        if let Some(chain) = Chain::cast(node.clone()) {
            self.type_test(&chain, locals);
        }
        let tokens = node.children_with_tokens().filter_map(|element| element.into_token());
        for token in tokens.filter(|token| matches!(token.kind(), SyntaxKind::Ident | SyntaxKind::Operator)) {
            self.token(&token, node, locals);
        }
    }

    fn parameters(&mut self, function: &Function) {
        let earlier = &self.own[..self.own.partition_point(|&(start, ..)| start <= function.range().start())];
        let Some(&(_, owner)) = earlier.last() else { return };
        for token in function.parameters() {
            let definition = definition_at(Location { file: self.file, range: token.text_range() });
            let symbol = symbol(&spaced(token.text()), SymbolKind::Parameter, Some(definition));
            self.add(
                Key::Parameter(token.text_range()),
                Symbol { scope: function.range(), container: Some(owner), ..symbol },
            );
        }
    }

    fn token(&mut self, token: &SyntaxToken, parent: &SyntaxNode, locals: &Locals) {
        let (name, range) = (squeeze(token.text()), token.text_range());
        let (key, access) = match parent.kind() {
            SyntaxKind::Global => (Key::Global(name), Access::Define),
            SyntaxKind::OperatorDefinition => (Key::Operator(name, operand_count(token)), Access::Define),
            SyntaxKind::Chain => (Key::Operator(name, operand_count(token)), Access::Call),
            SyntaxKind::Parameters => (Key::Parameter(range), Access::Define),
            SyntaxKind::Pattern | SyntaxKind::Object => (Key::Type(name), Access::Read),
            SyntaxKind::Field => (Key::Member(name), Access::Write),
            SyntaxKind::Member => (Key::Member(name), Access::Read),
            SyntaxKind::NameRef => {
                let key = locals.parameter(&name).map_or(Key::Global(name), |it| Key::Parameter(it.text_range()));
                let is_called = NameRef::cast(parent.clone()).and_then(|it| it.call()).is_some();
                (key, if is_called { Access::Call } else { Access::Read })
            }
            _ => return,
        };
        if let Key::Global(name) = &key
            && let Some(type_name) = self.scope.validated_by(name)
        {
            self.echo(type_name, after_prefix(token.text(), range));
        }
        self.index.references.extend(self.ids.get(&key).map(|&symbol| Reference { range, symbol, access }));
    }

    /// `type(x) = "name"` names a type, and so does `"name" /= type(x)`.
    fn type_test(&mut self, chain: &Chain, locals: &Locals) -> Option<()> {
        let link = chain.links().next().filter(|link| ["=", "/="].contains(&squeeze(link.operator.text()).as_str()))?;
        let ((Expr::Postfix(call), Expr::Literal(text)) | (Expr::Literal(text), Expr::Postfix(call))) =
            (chain.first()?, link.operand?)
        else {
            return None;
        };
        let callee = squeeze(call.child::<NameRef>()?.name()?.text());
        let (text, is_built_in) = (text.token(SyntaxKind::String)?, self.scope.global(&callee)?.built_in().is_some());
        if callee == "type" && is_built_in && locals.parameter(&callee).is_none() {
            let (name, range, quote) = (unquote(text.text())?, text.text_range(), TextSize::of('"'));
            self.echo(&name, TextRange::new(range.start() + quote, range.end() - quote));
        }
        Some(())
    }

    fn echo(&mut self, type_name: &str, range: TextRange) {
        let symbol = self.ids.get(&Key::Type(type_name.into()));
        self.index.echoes.extend(symbol.map(|&symbol| Reference { range, symbol, access: Access::Read }));
    }
}

fn symbol(name: &str, kind: SymbolKind, definition: Option<Definition>) -> Symbol {
    Symbol { name: name.into(), kind, definition, scope: Symbol::NOWHERE, container: None, has_fixed_name: false }
}

fn definition_at(Location { file, range }: Location) -> Definition {
    Definition { file, name: range, whole: range }
}

/// A type is defined by the end of its validator's name.
fn type_definition(db: &dyn Db, validator: &Def) -> Definition {
    let Location { file, range } = validator.name.location;
    Definition { name: after_prefix(&file.text(db)[range], range), ..validator.definition() }
}

fn after_prefix(validator: &str, range: TextRange) -> TextRange {
    let first = validator.char_indices().filter(|&(_, letter)| !is_blank(letter)).nth(VALIDATOR_PREFIX.len());
    TextRange::new(range.start() + TextSize::new(first.map_or(0, |(offset, _)| offset as u32)), range.end())
}
