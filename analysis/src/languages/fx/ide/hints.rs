//! Inlay hints: what each argument of `vmi` and `vmx` means, and who fills a slot.

use rustc_hash::FxHashMap;
use vm::fx::spec::Kind;
use vm::fx::{Builtin, Component, Plan};

use super::{Script, component};
use crate::ide::{InlayHint, InlayHintKind};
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
                let named = arguments.iter().skip(2).zip(kind.spec().arguments);
                hints.extend(named.filter_map(|(&argument, name)| self.name_hint(argument, name)));
                hints.extend(wiring.iter().flat_map(|it| self.slot_hints(call, arguments, components, it.plan)));
            } else if let Some(arguments @ &[_, _, value]) = self.module.builtin_call(call, Builtin::Vmx) {
                let drive = self.kind_of(arguments).and_then(|kind| kind.spec().drive.as_ref());
                hints.extend(drive.and_then(|drive| self.name_hint(value, drive.value)));
            }
        }
        hints
    }

    fn kind_of(self, arguments: &[ExprId]) -> Option<Kind> {
        Some(Kind::driven_by(self.module[*arguments.first()?].constant?)?.0)
    }

    fn name_hint(self, argument: ExprId, name: &str) -> Option<InlayHint> {
        let range = self.module[argument].range;
        let says_it_already = self.text[range].eq_ignore_ascii_case(name);
        let hint = InlayHint { offset: range.start(), label: format!("{name}:"), kind: InlayHintKind::Parameter };
        (!name.is_empty() && !range.is_empty() && !says_it_already).then_some(hint)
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
