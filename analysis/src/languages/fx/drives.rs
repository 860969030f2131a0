//! Which components each `vmx` call drives.

use vm::fx::spec::Kind;
use vm::fx::{Builtin, Component};

use super::flow::Flow;
use super::hir::{ExprId, Module};

pub(super) struct Drive {
    pub(super) call: ExprId,
    /// The kind, the index and the value.
    pub(super) arguments: [ExprId; 3],
    /// The first argument, if it is always the same.
    pub(super) selector: Option<i32>,
    /// Every index that it takes, if they are known.
    pub(super) indexes: Option<Vec<i32>>,
}

impl Drive {
    pub(super) fn of(module: &Module, flow: &Flow, call: ExprId) -> Option<Self> {
        let arguments: [ExprId; 3] = module.builtin_call(&module[call], Builtin::Vmx)?.try_into().ok()?;
        let selector = flow.values(arguments[0]).filter(|it| it.len() == 1).map(|it| it[0]);
        Some(Self { call, arguments, selector, indexes: flow.values(arguments[1]) })
    }

    pub(super) fn all<'a>(module: &'a Module, flow: &'a Flow) -> impl Iterator<Item = Self> {
        module.all_exprs().filter_map(|(id, _)| Self::of(module, flow, id))
    }

    pub(super) fn kind(&self) -> Option<Kind> {
        Some(Kind::driven_by(self.selector?)?.0)
    }

    pub(super) fn is_second_operation(&self) -> bool {
        self.selector.and_then(Kind::driven_by).is_some_and(|it| it.1)
    }

    pub(super) fn may_drive(&self, component: &Component) -> bool {
        (self.selector.is_none() || self.kind() == Some(component.kind))
            && self.indexes.as_ref().is_none_or(|indexes| indexes.contains(&(component.index as i32)))
    }

    pub(super) fn surely_drives(&self, component: &Component) -> bool {
        self.selector.is_some() && self.indexes.is_some() && self.may_drive(component)
    }
}
