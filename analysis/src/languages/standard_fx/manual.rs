//! The library in words, for hover and for the reference page.

use vm::standard_fx::{BUILT_IN_OPERATORS, BUILT_INS, BuiltIn, BuiltInOperator};

use super::items::head;

/// `len(items)`, or `pi`.
pub(super) fn form(built_in: &BuiltIn) -> String {
    match built_in.parameters {
        [] => built_in.name.into(),
        parameters => format!("{}({})", built_in.name, parameters.join(", ")),
    }
}

pub(super) fn operands(operator: &BuiltInOperator) -> Vec<&'static str> {
    operator.operands.iter().map(|pattern| pattern.name(&[])).collect()
}

/// Table rows: the import that it needs, its form, and its meaning.
pub fn globals() -> impl Iterator<Item = String> {
    BUILT_INS.iter().map(|built_in| {
        let import = built_in.module.map_or("none".into(), |module| format!("`${}`", module.name()));
        format!("{import} | `{}` | {}", form(built_in), built_in.about)
    })
}

/// Table rows: its signature, and its meaning.
pub fn operators() -> impl Iterator<Item = String> {
    BUILT_IN_OPERATORS
        .iter()
        .map(|it| format!("`{}` | {}", head(it.spelling, &operands(it)).replace('|', "\\|"), it.about))
}
