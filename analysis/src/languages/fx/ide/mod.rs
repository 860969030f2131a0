//! What an editor shows for FX beyond the symbol index. Most of it comes from the model plan.

mod call_site;
mod completion;
mod component;
mod describe;
mod hints;
mod hover;
mod signature;

use syntax::fx::{Parse, SyntaxKind, SyntaxToken, ast};
use syntax::{AstNode, Kind, TextRange, TextSize};
use vm::Size;
use vm::fx::spec::{self, Meaning};
use vm::fx::{Builtin, Component, Entry};

use super::drives::{Drives, drives};
use super::hir::{Def, ExprId, ExprKind, Module};
use super::plan::Wiring;
use super::{Role, Unit, dictionary, module, parse};
use crate::ide::{Lens, LensAction};
use crate::text::count;
use crate::{Access, Db, File, Location};

#[derive(Clone, Copy)]
pub(super) struct Script<'db> {
    db: &'db dyn Db,
    unit: Unit<'db>,
    text: &'db str,
    parse: &'db Parse,
    module: &'db Module,
}

/// A `vmi` or `vmx` call, and which of its arguments a position lies in.
struct ComponentCall {
    id: ExprId,
    builtin: Builtin,
    position: Option<usize>,
}

impl<'db> Script<'db> {
    pub(super) fn new(db: &'db dyn Db, file: File) -> Self {
        let unit = Unit::alone(db, file);
        Self { db, unit, text: file.text(db), parse: parse(db, file), module: module(db, unit) }
    }

    fn wiring(self) -> Option<Wiring<'db>> {
        (self.module.role == Role::Model).then(|| Wiring::of(self.db, self.unit)).flatten()
    }

    fn drives(self) -> &'db Drives {
        drives(self.db, self.unit)
    }

    /// A cursor can touch two tokens. This prefers a word to punctuation.
    fn token_at(self, offset: TextSize) -> Option<SyntaxToken> {
        let interest = |token: &SyntaxToken| match token.kind() {
            kind if kind.is_trivia() => 0,
            SyntaxKind::Ident | SyntaxKind::Number | SyntaxKind::Character | SyntaxKind::String => 2,
            kind => 1 + u8::from(kind.is_keyword()),
        };
        self.parse.root().token_at_offset(offset).max_by_key(interest)
    }

    /// The innermost `vmi` or `vmx` call around `offset`.
    fn component_call_at(self, offset: TextSize) -> Option<ComponentCall> {
        let module = self.module;
        module.all_exprs().filter(|(_, expr)| expr.range.contains_inclusive(offset)).find_map(|(id, expr)| {
            let ExprKind::Call(symbol, arguments) = &expr.kind else { return None };
            let Def::Native(builtin @ (Builtin::Vmi | Builtin::Vmx)) = module[*symbol] else { return None };
            let position = arguments.iter().position(|&it| module[it].range.contains_inclusive(offset));
            Some(ComponentCall { id, builtin, position })
        })
    }

    /// The components that a `vmi` call has made, or that a `vmx` call can drive.
    fn components_of(self, call: &ComponentCall) -> Vec<&'db Component> {
        let Some(wiring) = self.wiring() else { return Vec::new() };
        if call.builtin == Builtin::Vmi {
            return wiring.made_by(call.id).collect();
        }
        let drive = self.drives().get(call.id).filter(|drive| drive.visits.iter().all(|visit| visit.kind.is_some()));
        wiring.plan.components.iter().filter(|it| drive.is_some_and(|drive| drive.may_drive(it))).collect()
    }

    pub(super) fn definitions(self, offset: TextSize) -> Vec<Location> {
        let here = |range| Location { file: self.unit.file(self.db), range };
        match self.dictionary_at(offset) {
            Some(file) => vec![Location { file, range: TextRange::default() }],
            None => self.creations_at(offset).unwrap_or_default().into_iter().map(here).collect(),
        }
    }

    /// The `vmi` of the component that is named at `offset`, and then each `vmx` that is known to reach it.
    pub(super) fn component_references(self, offset: TextSize) -> Vec<(TextRange, Access)> {
        let is_variable =
            self.module.index.reference_at(offset).is_some_and(|it| self.module.index[it.symbol].definition.is_some());
        let call = self.component_call_at(offset).filter(|call| call.position.is_none_or(|at| at < 2) && !is_variable);
        let Some((call, wiring)) = call.zip(self.wiring()) else { return Vec::new() };
        let components = self.components_of(&call);
        let mut references = Vec::from_iter(components.iter().map(|it| (wiring.range(it.site, None), Access::Define)));
        references.dedup();
        let is_named = |position: usize| components.contains(&&wiring.plan.components[position]);
        let reaching = self.drives().calls.iter().filter(|drive| drive.components().into_iter().any(is_named));
        references.extend(reaching.map(|drive| (self.module[drive.call].range, Access::Call)));
        references
    }

    fn dictionary_at(self, offset: TextSize) -> Option<File> {
        let token = self.token_at(offset).filter(|token| token.kind() == SyntaxKind::String)?;
        token.parent_ancestors().find(|node| node.kind() == SyntaxKind::ContextDeclaration)?;
        dictionary::find(self.db, self.unit, &dictionary::name(&ast::StringExpr::cast(token.parent()?)?)?).ok()
    }

    /// From the index of a `vmx`, or from a slot's number, to the `vmi` that it stands for.
    fn creations_at(self, offset: TextSize) -> Option<Vec<TextRange>> {
        let (call, wiring) = (self.component_call_at(offset)?, self.wiring()?);
        let named = self.module.index.reference_at(offset);
        let components = self.components_of(&call);
        let targets = match (call.builtin, call.position?) {
            (Builtin::Vmx, 0 | 1) => components,
            (Builtin::Vmi, position @ 2..) if named.is_none() => {
                let sources =
                    components.iter().flat_map(|it| it.sources()).filter(|(field, _)| field.argument + 2 == position);
                sources.filter_map(|(_, slot)| wiring.plan.filler_of(slot)).collect()
            }
            _ => return None,
        };
        let mut ranges: Vec<_> = targets.iter().map(|it| wiring.range(it.site, None)).collect();
        ranges.dedup();
        // A named index has a definition of its own as well.
        ranges.extend(named.and_then(|it| self.module.index[it.symbol].definition).map(|it| it.name));
        Some(ranges)
    }

    pub(super) fn lenses(self) -> Vec<Lens> {
        let mut lenses = crate::languages::fx::lenses::commands(self.db, self.unit.file(self.db), self.module.role);
        lenses.extend(self.summary_lens());
        lenses
    }

    fn summary_lens(self) -> Option<Lens> {
        let (plan, main) = (self.wiring()?.plan, self.module.entry(Entry::Main)?);
        let title = format!(
            "{}, {}, {}, {}",
            count(plan.components.len(), "component"),
            count(plan.sets.iter().sum::<u32>(), "input"),
            count(plan.slots, "slot"),
            Size(plan.memory() + self.module.array_bytes())
        );
        Some(Lens::new(self.module[main].name_range, title, LensAction::None))
    }
}

/// The fields that one of the last four arguments of `vmi` holds.
fn fields_in(kind: spec::Kind, argument: usize) -> impl Iterator<Item = &'static spec::Field> {
    kind.spec().fields.iter().filter(move |field| field.argument == argument)
}

fn holds(kind: spec::Kind, argument: usize, meaning: Meaning) -> bool {
    fields_in(kind, argument).any(|field| field.meaning == meaning && field.shift == 0)
}
