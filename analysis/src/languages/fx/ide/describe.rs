//! A symbol as one line of code, with what is known about it.

use vm::Size;
use vm::fx::spec::Kind;
use vm::ir::Width;

use super::Script;
use crate::ide::Description;
use crate::index::SymbolId;
use crate::languages::fx::hir::{Context, Def, Function, Ty};
use crate::languages::fx::role::EntryPoint;
use crate::languages::fx::{builtins, manual};
use crate::text::count;

impl Script<'_> {
    pub(in crate::languages::fx) fn describe(self, symbol: SymbolId) -> Description {
        let name = self.module.name(symbol);
        let (signature, documentation) = match &self.module[symbol] {
            Def::Constant { value, .. } => (format!("{name} = {value} ({value:#x})"), self.about_constant(symbol)),
            Def::Scalar { width, initial: 0, .. } => (format!("{} {name}", type_name(*width)), String::new()),
            Def::Scalar { width, initial, .. } => (format!("{} {name} = {initial}", type_name(*width)), String::new()),
            Def::Array(array) => (
                format!("{} {name}[{}]", type_name(array.cell), array.length),
                format!("Takes {}.", Size(array.bytes())),
            ),
            Def::Context(context) => self.context(name, context),
            Def::Function(function) => {
                let about = self.entry_point(&self.module[*function]).map_or("", |it| it.about);
                (self.function(&self.module[*function]), about.into())
            }
            Def::Native(_) | Def::Exit => {
                let builtin = builtins::FUNCTIONS.iter().find(|it| it.name == name);
                builtin.map(|it| (it.signature(), manual::with_parameters(it.about, it.parameters))).unwrap_or_default()
            }
            Def::Local { ty, slot } => {
                (declaration(*ty, name), self.about_parameter(symbol, *slot as usize).unwrap_or_default().into())
            }
            Def::Broken => (name.into(), String::new()),
        };
        Description { signature, documentation }
    }

    fn about_constant(self, symbol: SymbolId) -> String {
        let (name, is_built_in) = (self.module.name(symbol), self.module.index[symbol].definition.is_none());
        let of_kind = Kind::ALL.iter().find(|kind| kind.name() == name).map(|kind| manual::component_hover(*kind));
        let of_other =
            || builtins::CONSTANTS.iter().find(|(known, ..)| *known == name).map(|&(.., about)| about.to_owned());
        of_kind.or_else(of_other).filter(|_| is_built_in).unwrap_or_default()
    }

    fn context(self, name: &str, context: &Context) -> (String, String) {
        let named = |symbol| self.module.name(symbol);
        let (keyword, operands) = match *context {
            Context::Distance { closes_only, pairs } => ("distance", format!(" {closes_only} {}", named(pairs))),
            Context::Column { limit, largest_first, newline } => {
                ("column", format!(" {limit} {largest_first} {newline}"))
            }
            Context::Table { marks, cells } => ("table", format!(" {} {}", named(marks), named(cells))),
            Context::Record => ("record", String::new()),
            Context::Dictionary { buffer, .. } => ("dictionary", format!(" \"…\" {}", named(buffer))),
        };
        let mut about = builtins::keyword(syntax::fx::tokenize(keyword)[0].0).unwrap_or_default().1.to_owned();
        if let Context::Dictionary { words, .. } = context {
            about = format!("Has {}.\n\n{about}", count(words.listed(), "word"));
        }
        (format!("{keyword}{operands} {name}"), about)
    }

    fn function(self, function: &Function) -> String {
        let parameters = function.locals[..function.parameters].iter().map(|&it| self.describe(it).signature);
        let name = self.module.name(function.symbol);
        format!("{} {name}({})", self.result_type(function), Vec::from_iter(parameters).join(", "))
    }

    /// The result type as it is written, since `void` and `char` are one type.
    fn result_type(self, function: &Function) -> &'static str {
        let before = self.text[..function.name_range.start().into()].trim_end();
        if before.ends_with("void") { "void" } else { type_name(function.result) }
    }

    fn entry_point(self, function: &Function) -> Option<&'static EntryPoint> {
        let &(entry, _) = self.module.entries.iter().find(|&&(_, id)| self.module[id].symbol == function.symbol)?;
        Some(EntryPoint::of(entry))
    }

    /// An entry point with too few parameters gets the last arguments.
    fn about_parameter(self, symbol: SymbolId, slot: usize) -> Option<&'static str> {
        let Def::Function(function) = self.module[self.module.index[symbol].container?] else { return None };
        let function = &self.module[function];
        let passed = self.entry_point(function)?.parameters;
        let skipped = passed.len().checked_sub(function.parameters)?;
        passed.get(skipped + slot).map(|&(_, about)| about)
    }
}

fn type_name(width: Width) -> &'static str {
    match width {
        Width::Byte => "char",
        Width::Half => "short",
        Width::Word => "int",
    }
}

fn declaration(ty: Ty, name: &str) -> String {
    match ty {
        Ty::Pointer(width, further) => format!("{} {}{name}", type_name(width), "*".repeat(usize::from(further) + 1)),
        _ => format!("{} {name}", type_name(ty.width())),
    }
}
