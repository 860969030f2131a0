//! Puts declarations into words, for hover and completion.

use syntax::TextSize;

use super::names;
use crate::ide::{Description, Document, Hover};
use crate::languages::fxscript::host::Parameter;
use crate::languages::fxscript::load::{self, Declaration, Meaning};
use crate::languages::fxscript::{ID, root_of};
use crate::text::{count, escape_markdown};
use crate::{Db, File, Location, SymbolKind};

impl Meaning {
    pub(crate) fn kind(&self) -> SymbolKind {
        match self {
            Self::Command(_) => SymbolKind::Function,
            Self::Identifier { .. } | Self::Variable { length: None, .. } => SymbolKind::Variable,
            Self::Variable { .. } => SymbolKind::Array,
            Self::Def { .. } => SymbolKind::Constant,
            Self::Macro { .. } => SymbolKind::Macro,
            Self::Label { .. } => SymbolKind::Label,
            Self::Parameter => SymbolKind::Parameter,
        }
    }

    pub(crate) fn noun(&self) -> &'static str {
        match self {
            Self::Command(_) => "command",
            Self::Identifier { .. } => "host's identifier",
            Self::Variable { .. } => "variable",
            Self::Def { .. } => "`def`",
            Self::Macro { .. } => "macro",
            Self::Label { .. } => "label",
            Self::Parameter => "parameter",
        }
    }

    /// Whether it is written after `%` or `$`.
    pub(crate) fn is_local(&self) -> bool {
        matches!(self, Self::Label { is_local: true, .. } | Self::Parameter)
    }
}

pub(crate) fn describe(declaration: &Declaration) -> Description {
    let name = &declaration.name;
    let (signature, documentation) = match &declaration.meaning {
        Meaning::Command(it) => {
            let parameters = Vec::from_iter(it.parameters.iter().map(Parameter::label)).join(", ");
            (format!("{name} {parameters}"), it.documentation.into())
        }
        Meaning::Identifier { address, initial } => {
            (name.clone(), format!("An identifier of the host, at address {address}. In fxlab it starts as {initial}."))
        }
        Meaning::Variable { address, length: None } => (format!("var {name}"), format!("At address {address}.")),
        Meaning::Variable { address, length: Some(length) } => {
            (format!("var {name}[{length}]"), format!("{}, from address {address}.", count(length, "cell")))
        }
        Meaning::Def { text, value, .. } => {
            let documentation = match value {
                Some(value) if value != text => format!("Its value is {}.", escape_markdown(value)),
                None if !text.is_empty() => "It is evaluated at each use.".into(),
                _ => String::new(),
            };
            (format!("def {name} {text}"), documentation)
        }
        Meaning::Macro { parameters } => (format!("macro {name} {}", parameters.join(", ")), String::new()),
        Meaning::Label { index, is_local, full_name } => {
            let full_name = full_name.as_ref().map(|it| format!(" From elsewhere it is `{it}`.")).unwrap_or_default();
            (format!("{}{name}:", if *is_local { "%" } else { "" }), format!("Command {index}.{full_name}"))
        }
        Meaning::Parameter => (format!("${name}"), String::new()),
    };
    let documentation = if declaration.is_template { String::new() } else { documentation };
    Description { signature: signature.trim_end().into(), documentation }
}

/// Describes the macro that is called at an offset, and shows what the call expands to.
pub(crate) fn hover(db: &dyn Db, file: File, offset: TextSize) -> Option<Hover> {
    let reference = names(db, file).index.reference_at(offset)?;
    let lines = load::script(db, root_of(db, file)).expansion_at(Location { file, range: reference.range })?;
    let description = Document::new(db, file)?.describe(reference.symbol).markdown(ID);
    // A backtick in a string could close the fence.
    let lines = String::from_iter(lines.iter().map(|line| line.replace('`', "'") + "\n"));
    Some(Hover {
        range: reference.range,
        markdown: format!("{description}\n\nThis call expands to:\n\n```{ID}\n{lines}```"),
    })
}
