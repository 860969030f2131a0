//! Hover, and the descriptions of symbols.

use std::collections::BTreeSet;

use syntax::standard_fx::SyntaxKind;
use syntax::standard_fx::ast::Import;
use syntax::standard_fx::words::{spaced, squeeze};
use syntax::{AstNode, TextSize};
use vm::standard_fx::{BUILT_INS, Module};

use super::{View, operand_count};
use crate::SymbolKind;
use crate::ide::{Description, Hover};
use crate::index::{Symbol, SymbolId};
use crate::languages::standard_fx::LANGUAGE;
use crate::languages::standard_fx::items::{Def, head, items};
use crate::languages::standard_fx::manual;
use crate::languages::standard_fx::scope::{Global, built_in_operators};
use crate::text::escape_markdown;

/// A longer value is left out of a global's signature.
const MAX_VALUE_LENGTH: u32 = 60;
/// Of the objects that a description is drawn from, so that a list of completions stays quick.
const MAX_SHAPES: usize = 1000;

pub(super) const RESERVED_WORDS: [(&str, &str); 12] = [
    ("_true", "True. It is the only value that passes a guard or a validator."),
    ("_false", "False."),
    ("_possible", "Neither true nor false, but possible. It does not pass a guard."),
    ("_illegal", "The truth of a statement that is illegal. It outweighs the others in `&` and `|`."),
    ("_nan", "Not a number. It equals nothing, not even itself."),
    ("_inf", "Infinity."),
    ("_num", "The type of numbers, which are 64-bit floats."),
    ("_str", "The type of strings, which are written in `\"`."),
    ("_err", "The type of error values, which are written in `'`."),
    ("_bool", "The type of `_true`, `_false`, `_possible` and `_illegal`."),
    ("_list", "The type of lists."),
    ("_func", "The type of functions."),
];

impl<'db> View<'db> {
    /// Describes what is no symbol, and operators, which stand for several symbols.
    pub(in crate::languages::standard_fx) fn hover(self, offset: TextSize) -> Option<Hover> {
        let token = self.token_at(offset)?;
        let word = squeeze(token.text());
        let description = match token.kind() {
            SyntaxKind::Operator => self.operator(&word, operand_count(&token))?,
            SyntaxKind::Constant | SyntaxKind::StandardType => {
                let documentation = RESERVED_WORDS.iter().find(|&&(reserved, _)| reserved == word)?.1.into();
                Description { signature: word, documentation }
            }
            SyntaxKind::Ident if Import::cast(token.parent()?)?.is_standard() => module(Module::named(&word)?),
            _ => return None,
        };
        Some(Hover { range: token.text_range(), markdown: description.markdown(LANGUAGE.id()) })
    }

    fn operator(self, spelling: &str, operands: usize) -> Option<Description> {
        let own = self.scope.definitions_of(spelling, operands);
        let kept = built_in_operators(spelling, operands)
            .filter(|it| own.iter().all(|def| def.operands != manual::operands(it)));
        let own = own.iter().map(|def| (def.head(), escape_markdown(&spaced(&def.note))));
        let built_in = kept.map(|it| (head(spelling, &manual::operands(it)), format!("{} Built in.", it.about)));
        let line = |(head, about): (String, String)| {
            format!("- `{head}`{}{about}\n", if about.is_empty() { "" } else { ": " })
        };
        let signature = head(spelling, &["left", "right"][2 - operands..]);
        Some(Description { signature, documentation: own.chain(built_in).map(line).collect() })
            .filter(|it| !it.documentation.is_empty())
    }

    pub(in crate::languages::standard_fx) fn describe(self, id: SymbolId) -> Description {
        let symbol = &self.index()[id];
        let name = squeeze(&symbol.name);
        let plain = |signature: String, documentation: String| Description { signature, documentation };
        match symbol.kind {
            SymbolKind::Parameter => plain(symbol.name.clone(), "A parameter.".into()),
            SymbolKind::Type => self.object_type(&name),
            SymbolKind::Field => {
                let shapes = self.scope.shapes(self.db).take(MAX_SHAPES);
                let owners = shapes.filter(|shape| shape.members.iter().any(|member| member.text == name));
                let owners = BTreeSet::from_iter(owners.map(|shape| format!("`{}`", shape.name.spaced)));
                let owners = if owners.is_empty() { "an object".into() } else { Vec::from_iter(owners).join(", ") };
                plain(format!(".{}", symbol.name), format!("A member of {owners}."))
            }
            _ => self
                .def_of(symbol)
                .map(Global::Own)
                .or(self.scope.global(&name))
                .map(|it| self.global(it))
                .unwrap_or_default(),
        }
    }

    fn def_of(self, symbol: &Symbol) -> Option<&'db Def> {
        let definition = symbol.definition?;
        let defs = &items(self.db, definition.file).defs;
        defs.get(defs.partition_point(|def| def.whole.start() < definition.whole.start()))
    }

    fn global(self, global: Global) -> Description {
        let def = match global {
            Global::Own(def) => def,
            Global::BuiltIn(it) => {
                let home = it.module.map(|module| format!(" It is in `${}`.", module.name())).unwrap_or_default();
                return Description { signature: manual::form(it), documentation: format!("{}{home}", it.about) };
            }
        };
        let note = escape_markdown(&def.note);
        let short_value = def.body.filter(|body| body.len() <= MAX_VALUE_LENGTH.into());
        let value = match (&def.parameters, short_value) {
            (Some(parameters), _) => format!("?({})", parameters.join(", ")),
            (None, Some(body)) => Vec::from_iter(def.file().text(self.db)[body].lines().map(str::trim)).join(" "),
            (None, None) if def.body.is_some() => "…".into(),
            (None, None) => {
                let inexpressible = || Description {
                    signature: format!("{}():", def.head()),
                    documentation: format!("Nothing supplies it, so it is `'{} is inexpressible'`.", def.name.text),
                };
                let supplied = global.built_in().map_or_else(inexpressible, |it| self.global(Global::BuiltIn(it)));
                return Description {
                    documentation: format!("{note}\n\n{}", supplied.documentation).trim_start().into(),
                    ..supplied
                };
            }
        };
        Description { signature: format!("{}(): {value}", def.head()), documentation: note }
    }

    fn object_type(self, name: &str) -> Description {
        let shape = self.scope.shapes(self.db).take(MAX_SHAPES).find(|shape| shape.name.text == name);
        let members = shape.map(|it| Vec::from_iter(it.members.iter().map(|member| member.spaced.as_str())).join(", "));
        let documentation = match self.scope.validator(name) {
            Some(validator) => format!("{}\n\n`is_{name}` validates it.", self.global(validator).documentation),
            None => format!("No value has this type, as there is no `is_{name}`."),
        };
        let signature = format!("{name}{{{}}}", members.as_deref().unwrap_or("…"));
        Description { signature, documentation: documentation.trim_start().into() }
    }
}

pub(super) fn module(module: Module) -> Description {
    let lines = BUILT_INS.iter().filter(|it| it.module == Some(module));
    let documentation = lines.map(|it| format!("- `{}`: {}\n", manual::form(it), it.about)).collect();
    Description { signature: format!("${}", module.name()), documentation }
}
