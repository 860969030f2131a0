//! Signature help, which names the arguments of `vmi` and `vmx` for the kind at hand.

use syntax::TextSize;
use vm::fx::Builtin;
use vm::fx::spec::Kind;

use super::{Script, fields_in};
use crate::ide::Signature;
use crate::languages::fx::hir::Def;
use crate::languages::fx::{builtins, manual};

impl Script<'_> {
    pub(in crate::languages::fx) fn signature(self, offset: TextSize) -> Option<Signature> {
        let site = self.call_site(offset)?;
        let name = self.module.name(site.callee).to_owned();
        if let Def::Function(function) = self.module[site.callee] {
            let function = &self.module[function];
            let parameters = function.locals[..function.parameters].iter().map(|&it| self.describe(it));
            let parameters = parameters.map(|it| (it.signature, it.documentation)).collect();
            return Some(Signature {
                name,
                parameters,
                active: site.active,
                has_parentheses: true,
                documentation: String::new(),
            });
        }
        let is_built_in = self.module.index[site.callee].definition.is_none();
        let builtin = builtins::FUNCTIONS.iter().find(|it| is_built_in && it.name == name)?;
        let mut parameters: Vec<_> =
            builtin.parameters.iter().map(|&(name, about)| (name.into(), about.into())).collect();
        let mut documentation = builtin.about.to_owned();
        let mut active = site.active;
        match (builtin.native, site.kind()) {
            (Some(Builtin::Vmi), Some(kind)) => {
                parameters.splice(2.., (0..4).map(|argument| creation_parameter(kind, argument)));
                parameters[0].0 = kind.name().into();
                documentation = manual::introduction(kind);
            }
            (Some(Builtin::Vmx), Some(kind)) => {
                parameters[0].0 = kind.name().into();
                parameters[2].0 = kind.spec().drive.as_ref().map_or("value", |drive| drive.value).into();
                parameters[2].1 = String::new();
                documentation = manual::driving(kind);
            }
            (Some(Builtin::Printf), _) => active = active.min(1),
            _ => {}
        }
        Some(Signature { name, parameters, active, has_parentheses: true, documentation })
    }
}

fn creation_parameter(kind: Kind, argument: usize) -> (String, String) {
    let fields: Vec<_> = fields_in(kind, argument).collect();
    if fields.is_empty() {
        return ("0".into(), format!("{} does not use this argument.", kind.name()));
    }
    let term = |field: &&vm::fx::spec::Field| match field.shift {
        0 => field.name.to_owned(),
        shift => format!("({} << {shift})", field.name),
    };
    let lines = fields.iter().map(|field| format!("- `{}`: {}", field.name, manual::field_summary(field)));
    (Vec::from_iter(fields.iter().map(term)).join(" + "), Vec::from_iter(lines).join("\n"))
}
