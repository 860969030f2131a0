//! Inlay hints: what each argument of `vmi` means, who fills a slot, and which lane a `vmx` reaches.

use rustc_hash::FxHashMap;
use vm::fx::spec::Kind;
use vm::fx::{Builtin, Component, Plan};

use super::{Script, component, fields_in};
use crate::ide::{InlayHint, InlayHintKind};
use crate::languages::fx::drives::Drive;
use crate::languages::fx::hir::{Expr, ExprId};

impl Script<'_> {
    pub(in crate::languages::fx) fn inlay_hints(self) -> Vec<InlayHint> {
        let wiring = self.wiring();
        let mut made = FxHashMap::<_, Vec<_>>::default();
        for (wiring, component) in wiring.iter().flat_map(|it| it.plan.components.iter().map(move |one| (it, one))) {
            made.entry(wiring.lowered.origin(component.site).expr).or_default().push(component);
        }
        let mut hints = Vec::new();
        for (id, call) in self.module.all_exprs() {
            if let Some(arguments) = self.module.builtin_call(call, Builtin::Vmi) {
                let components = made.get(&Some(id)).map_or(&[][..], Vec::as_slice);
                let Some(kind) = self.kind_of(arguments).or(components.first().map(|it| it.kind)) else { continue };
                let fields = arguments.iter().skip(2).enumerate();
                hints.extend(fields.filter_map(|(position, &argument)| self.name_hint(kind, position, argument)));
                hints.extend(wiring.iter().flat_map(|it| self.slot_hints(call, arguments, components, it.plan)));
            }
        }
        if let Some(wiring) = wiring {
            hints.extend(self.drives().calls.iter().filter_map(|drive| self.drive_hint(drive, wiring.plan)));
        }
        hints
    }

    fn kind_of(self, arguments: &[ExprId]) -> Option<Kind> {
        Some(Kind::driven_by(self.module[*arguments.first()?].constant?)?.0)
    }

    /// `position` counts the last four arguments of `vmi`.
    fn name_hint(self, kind: Kind, position: usize, argument: ExprId) -> Option<InlayHint> {
        let (spec, Expr { range, constant, .. }) = (kind.spec(), &self.module[argument]);
        let name = *spec.arguments.get(position).filter(|name| !name.is_empty() && !range.is_empty())?;
        let lowest = fields_in(kind, position).next()?;
        let label = match constant {
            _ if !spec.is_packed(position) => name.to_owned(),
            Some(0) => name.to_owned(),
            Some(value) if *value as u32 & !lowest.mask() == 0 => lowest.name.to_owned(),
            _ => format!("{name} (packed)"),
        };
        let says_it_already = self.text[*range].to_ascii_lowercase().contains(&label);
        let hint = InlayHint { offset: range.start(), label: format!("{label}:"), kind: InlayHintKind::Parameter };
        (!says_it_already).then_some(hint)
    }

    /// `CM 3 · 5/8`, without the component if the call spells that out.
    fn drive_hint(self, drive: &Drive, plan: &Plan) -> Option<InlayHint> {
        let (components, [kind, index, _]) = (drive.components(), drive.arguments);
        let first = &plan.components[*components.first()?];
        if drive.kind().is_none() || drive.visits.iter().any(|visit| visit.component.is_none()) {
            return None;
        }
        let written = |argument: ExprId| &self.text[self.module[argument].range];
        let is_spelt_out = written(kind).starts_with(first.kind.name()) && written(index) == first.index.to_string();
        let indexes = component::spans(components.iter().map(|&position| plan.components[position].index));
        let name = (!is_spelt_out).then(|| format!("{} {indexes}", first.kind.name()));
        let is_uniform = components.iter().all(|&position| plan.components[position].lanes() == first.lanes());
        let lanes = component::lanes(drive).filter(|_| is_uniform).map(|lanes| format!("{lanes}/{}", first.lanes()));
        let label = Vec::from_iter(name.into_iter().chain(lanes)).join(" · ");
        let offset = self.module[drive.call].range.end();
        (!label.is_empty()).then_some(InlayHint { offset, label, kind: InlayHintKind::Drive })
    }

    fn slot_hints(self, call: &Expr, arguments: &[ExprId], made: &[&Component], plan: &Plan) -> Vec<InlayHint> {
        let after = |expr: &Expr, label| InlayHint { offset: expr.range.end(), label, kind: InlayHintKind::Slot };
        let mut hints = Vec::new();
        for (position, &argument) in arguments.iter().skip(2).enumerate() {
            let read = made.iter().flat_map(|it| it.sources()).filter(|(field, _)| field.argument == position);
            let mut fillers: Vec<_> = read.filter_map(|(_, slot)| Some(plan.filler_of(slot)?.to_string())).collect();
            fillers.dedup();
            let label = match &fillers[..] {
                [] => continue,
                [first, _, _, .., last] => format!("← {first} … {last}"),
                few => format!("← {}", few.join(", ")),
            };
            hints.push(after(&self.module[argument], label));
        }
        hints.extend(component::slots(made).map(|slots| after(call, format!("→ {slots}"))));
        hints
    }
}
