//! A file's symbol index. It numbers the program's definitions first, and then its macros.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::easylogic::ast::{MacroId, Storage};
use syntax::easylogic::{Name, Span, SyntaxKind, Word};
use syntax::{TextRange, TextSize};

use super::compile::View;
use super::model::{Def, DefId, DefKind, Ty};
use super::sources::lexed;
use crate::index::{Definition, Reference, Symbol, SymbolId, SymbolIndex};
use crate::{Access, Db, File, SymbolKind};

#[derive(Clone, Copy)]
pub(super) enum Entity {
    Def(DefId),
    Macro(MacroId),
}

#[salsa::tracked]
pub(super) fn index(db: &dyn Db, file: File) -> SymbolIndex {
    let view = View::of(db, file);
    let mut symbols = Vec::from_iter(view.model.defs.iter().map(|def| view.def_symbol(def)));
    symbols.extend((0..view.unit.macros.len() as u32).map(|id| view.macro_symbol(MacroId(id))));
    view.put_fields_in_macros(&mut symbols);
    symbols.extend(view.prototypes().map(|(def, id)| Symbol {
        definition: view.definition(view.unit[id].name.spelled, view.unit[id].span),
        scope: Symbol::NOWHERE,
        ..view.def_symbol(&view.model[def])
    }));
    let references = view.references(&symbols);
    SymbolIndex { symbols, references, ..SymbolIndex::default() }
}

impl<'db> View<'db> {
    pub(super) fn entity(self, SymbolId(id): SymbolId) -> Option<Entity> {
        let (defs, macros) = (self.model.defs.len() as u32, self.unit.macros.len() as u32);
        Some(match id.checked_sub(defs) {
            None => Entity::Def(DefId(id)),
            Some(id) if id < macros => Entity::Macro(MacroId(id)),
            Some(id) => Entity::Def(self.prototypes().nth((id - macros) as usize)?.0),
        })
    }

    pub(super) fn symbol_of(self, entity: Entity) -> SymbolId {
        match entity {
            Entity::Macro(id) => SymbolId(self.model.defs.len() as u32 + id.0),
            Entity::Def(id) => SymbolId(if let DefKind::Alias(other) = self.model[id].kind {
                self.symbol_of(Entity::Def(other)).0
            } else {
                id.0
            }),
        }
    }

    /// Those in this file whose bodies are elsewhere. They are symbols for the sake of a header's outline.
    fn prototypes(self) -> impl Iterator<Item = (DefId, syntax::easylogic::ast::FunctionId)> {
        self.model.iter().filter(move |(_, def)| def.name.site.file != self.id).filter_map(move |(id, def)| {
            Some((id, *def.function()?.prototypes.iter().find(|&&it| self.unit[it].span.file == self.id)?))
        })
    }

    fn definition(self, name: Span, whole: Span) -> Option<Definition> {
        let whole = if whole.contains(name) { whole.range } else { name.range };
        Some(Definition { file: self.origins.of(name).file()?, name: name.range, whole })
    }

    /// The rest of this file after `span`, or the whole file if `span` is in another.
    fn scope_from(self, span: Span) -> TextRange {
        let start = if span.file == self.id { span.range.end() } else { TextSize::new(0) };
        TextRange::new(start, TextSize::of(self.file.text(self.db)))
    }

    /// The whole of its declaration.
    pub(super) fn span_of(self, def: &Def) -> Span {
        match &def.kind {
            DefKind::Constant(id, _) => self.unit[*id].span,
            DefKind::Variable(variable) => self.unit[variable.id].span,
            DefKind::Function(function) => self.unit[function.heading()].span,
            _ => def.name.spelled,
        }
    }

    fn def_symbol(self, def: &Def) -> Symbol {
        let kind = match &def.kind {
            DefKind::Constant(..) => SymbolKind::Constant,
            DefKind::Variable(it) if matches!(self.unit[it.id].storage, Storage::Parameter | Storage::Reference) => {
                SymbolKind::Parameter
            }
            DefKind::Variable(it) if matches!(it.ty, Ty::Array(_)) => SymbolKind::Array,
            DefKind::Variable(_) | DefKind::Device(_) => SymbolKind::Variable,
            DefKind::Function(_) => SymbolKind::Function,
            DefKind::Field(_) => SymbolKind::Field,
            DefKind::Label => SymbolKind::Label,
            DefKind::Alias(_) => SymbolKind::Parameter,
        };
        let has_definition =
            !matches!(def.kind, DefKind::Device(_) | DefKind::Alias(_)) && def.name.name != Name::MISSING;
        let scope = match (&def.kind, def.owner) {
            _ if !has_definition => Symbol::NOWHERE,
            (DefKind::Field(_) | DefKind::Label, _) => Symbol::NOWHERE,
            (DefKind::Function(_), _) => TextRange::up_to(TextSize::of(self.file.text(self.db))),
            (_, None) => self.scope_from(def.name.site),
            (_, Some(_)) => {
                if def.scope.file == self.id {
                    def.scope.range
                } else {
                    Symbol::NOWHERE
                }
            }
        };
        Symbol {
            name: self.unit.names[def.name.name].to_owned(),
            kind,
            definition: self.definition(def.name.spelled, self.span_of(def)).filter(|_| has_definition),
            scope,
            container: def.owner.map(|owner| SymbolId(owner.0)),
            has_fixed_name: def
                .function()
                .is_some_and(|function| def.name.name == Name::MAIN || function.native.is_some()),
        }
    }

    fn macro_symbol(self, id: MacroId) -> Symbol {
        let it = &self.unit[id];
        Symbol {
            name: self.unit.names[it.name.name].to_owned(),
            kind: SymbolKind::Macro,
            definition: self.definition(it.name.spelled, it.span),
            scope: self.scope_from(it.span),
            container: None,
            has_fixed_name: false,
        }
    }

    /// A macro with fields is a type. Other fields are held by the first of their record.
    fn put_fields_in_macros(self, symbols: &mut [Symbol]) {
        for fields in self.model.layouts.values() {
            for &field in fields {
                let holder = self.unit.macros.iter().position(|it| it.span.contains(self.model[field].name.spelled));
                let holder = holder.map(|at| self.symbol_of(Entity::Macro(MacroId(at as u32))));
                holder.into_iter().for_each(|holder| symbols[holder.0 as usize].kind = SymbolKind::Type);
                symbols[field.0 as usize].container = holder.or(Some(SymbolId(fields[0].0)));
            }
        }
    }

    fn references(self, symbols: &[Symbol]) -> Vec<Reference> {
        let named = self.model.iter().filter(|(_, def)| !matches!(def.kind, DefKind::Device(_)));
        let of_defs =
            named.map(|(id, def)| (def.name.spelled, id, Access::Define)).chain(self.model.uses.iter().copied());
        let macros = (0..).map(MacroId).zip(&self.unit.macros).map(|(id, it)| (it.name.spelled, id, Access::Define));
        let used = |id: MacroId| if self.unit[id].parameters.is_empty() { Access::Read } else { Access::Call };
        let of_macros = macros.chain(self.unit.macro_uses.iter().map(|&(span, id)| (span, id, used(id))));
        let all = of_defs
            .map(|(span, id, access)| (span, Entity::Def(id), access))
            .chain(of_macros.map(|(span, id, access)| (span, Entity::Macro(id), access)));
        let here = all.filter(|(span, ..)| span.file == self.id && !span.range.is_empty());
        let mut references = Vec::from_iter(here.map(|(span, it, access)| Reference {
            range: span.range,
            symbol: self.symbol_of(it),
            access,
        }));
        references.extend(self.guessed_references(symbols, &references));
        references.sort_by_key(|it| (it.range.start(), it.symbol));
        references.dedup_by_key(|it| (it.range, it.symbol));
        references
    }

    /// No compiler reads an inactive branch or a macro that is never used. A word there is taken for the
    /// local, the global or the only field of its name, so that a rename does not leave it behind.
    fn guessed_references(self, symbols: &[Symbol], known: &[Reference]) -> Vec<Reference> {
        let is_global = |(_, symbol): &(u32, &Symbol)| symbol.container.is_none() && symbol.scope != Symbol::NOWHERE;
        let globals =
            FxHashMap::from_iter((0..).zip(symbols).filter(is_global).map(|(id, it)| (it.name.as_str(), SymbolId(id))));
        let mut others = FxHashMap::<&str, Vec<(SymbolId, &Symbol)>>::default();
        for (id, symbol) in (0..).map(SymbolId).zip(symbols).filter(|(_, symbol)| symbol.container.is_some()) {
            others.entry(&symbol.name).or_default().push((id, symbol));
        }
        let known = FxHashSet::from_iter(known.iter().map(|it| it.range.start()));
        let (text, words) = (self.file.text(self.db), &lexed(self.db, self.file).words);
        let unread =
            self.unit.inactive.iter().chain(self.unit.macros.iter().map(|it| &it.span)).filter(|it| it.file == self.id);
        let within = |span: &Span| {
            let [start, end] =
                [span.range.start(), span.range.end()].map(|at| words.partition_point(|it| it.range.start() < at));
            words[start.saturating_sub(1)..end].windows(2)
        };
        let guess = |pair: &[Word]| {
            let (range, is_field) = (pair[1].range, pair[0].kind == SyntaxKind::Dot);
            if pair[1].kind != SyntaxKind::Ident || known.contains(&range.start()) {
                return None;
            }
            let namesakes = others.get(&text[range]).into_iter().flatten();
            let symbol = if is_field {
                let mut fields = namesakes.filter(|(_, symbol)| symbol.kind == SymbolKind::Field);
                fields.next().filter(|_| fields.next().is_none()).map(|&(id, _)| id)
            } else {
                let local = namesakes.rev().find(|(_, symbol)| symbol.scope.contains_range(range)).map(|&(id, _)| id);
                local.or_else(|| globals.get(&text[range]).copied())
            };
            Some(Reference { range, symbol: symbol?, access: Access::Read })
        };
        unread.flat_map(within).filter_map(guess).collect()
    }
}

/// The value of each macro that is the same constant wherever it is used.
#[salsa::tracked]
pub(super) fn macro_values(db: &dyn Db, file: File) -> FxHashMap<MacroId, Option<i32>> {
    let view = View::of(db, file);
    let constants =
        FxHashMap::from_iter(view.unit.exprs.iter().zip(&view.model.facts).map(|(expr, it)| (expr.span, it.constant)));
    let mut values = FxHashMap::default();
    for (span, id) in &view.unit.macro_uses {
        if let Some(&value) = constants.get(span) {
            values
                .entry(*id)
                .and_modify(|known: &mut Option<i32>| *known = known.filter(|_| *known == value))
                .or_insert(value);
        }
    }
    values
}
