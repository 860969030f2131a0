//! Classes that a script describes with private constants, so that it needs no `use "classes"` itself.
//!
//! After `const @class_Long = "";`, importers see the function `long_add#2` as the method `add` of `Long`.
//! `const @method_Long_add_2 = "(Long): Long";` gives that method its types.

use rustc_hash::FxHashMap;
use syntax::{TextRange, TextSize};

use super::{Declaration, Ty, declarations};
use crate::{Db, File, SymbolKind};

/// The types of `classes` that scripts can add methods to without declaring them.
const EXTENSIBLE_TYPES: [&str; 3] = ["Array", "String", "Hash"];

/// The text of each private string constant of a file, by the constant's name.
pub(super) struct Descriptions<'a>(FxHashMap<&'a str, &'a str>);

impl<'a> Descriptions<'a> {
    pub(super) fn among(declarations: &'a [Declaration]) -> Self {
        let private = declarations.iter().filter(|declaration| declaration.is_private);
        Self(private.filter_map(|constant| Some((constant.name.as_str(), constant.text.as_deref()?))).collect())
    }

    fn get(&self, name: &str) -> Option<&'a str> {
        self.0.get(name).copied()
    }

    /// The function with the types that a `@global_` constant gives it, if there is one.
    pub(super) fn typed_global(&self, function: &Declaration) -> Option<Declaration> {
        let parameters = function.parameters.as_ref().filter(|_| function.kind == SymbolKind::Function)?;
        let types = self.get(&format!("global_{}_{}", function.name, parameters.len()))?;
        Some(typed(function.clone(), &format!("function {}", function.name), parameters, types))
    }
}

/// The described classes of a file, each before its members.
#[salsa::tracked(returns(deref))]
pub(super) fn classes(db: &dyn Db, file: File) -> Vec<Declaration> {
    let written = declarations(db, file);
    let (descriptions, mut found) = (Descriptions::among(written), Vec::new());
    let public = || written.iter().filter(|declaration| !declaration.is_private && declaration.owner.is_none());
    for constant in written.iter().filter(|constant| constant.is_private) {
        let Some((name, attributes)) = constant.name.strip_prefix("class_").zip(constant.text.as_deref()) else {
            continue;
        };
        let class = Class::new(name, attributes, &descriptions);
        let base = class.attribute("extend");
        found.push(Declaration {
            kind: SymbolKind::Type,
            signature: format!("class {name}{}", base.map(|base| format!(": {base}")).unwrap_or_default()),
            ty: base.map(|base| Ty::Named(base.into())),
            ..ending_of(constant, name)
        });
        found.extend(public().filter_map(|member| class.field(member).or_else(|| class.method(member))));
    }
    for class in EXTENSIBLE_TYPES.map(|name| Class::new(name, "", &descriptions)) {
        let is_described = |function: &&Declaration| class.types_of(function).is_some();
        found.extend(public().filter(is_described).filter_map(|function| class.method(function)));
    }
    found
}

struct Class<'a> {
    name: &'a str,
    /// These are written as `extend=Base,prefix=shape,struct=SHAPE,static=create#2:all#0`.
    attributes: &'a str,
    descriptions: &'a Descriptions<'a>,
    method_prefix: String,
    field_prefix: String,
}

impl<'a> Class<'a> {
    fn new(name: &'a str, attributes: &'a str, descriptions: &'a Descriptions<'a>) -> Self {
        let mut class =
            Self { name, attributes, descriptions, method_prefix: String::new(), field_prefix: String::new() };
        let prefix = class.attribute("prefix");
        class.method_prefix = prefix.map_or_else(|| snake_case(name), str::to_owned) + "_";
        class.field_prefix =
            class.attribute("struct").map_or_else(|| prefix.unwrap_or(name).to_uppercase(), str::to_owned) + "_";
        class
    }

    fn attribute(&self, key: &str) -> Option<&'a str> {
        self.attributes.split(',').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))
    }

    fn field(&self, constant: &Declaration) -> Option<Declaration> {
        let name = constant.name.strip_prefix(&self.field_prefix).filter(|_| constant.kind == SymbolKind::Constant)?;
        let member = Declaration { owner: Some(self.name.into()), ..ending_of(constant, name) };
        if name == "SIZE" {
            return Some(member);
        }
        let ty = self.descriptions.get(&format!("field_{}_{name}", self.name));
        let signature = format!("var {name}{}", ty.map(|ty| format!(": {ty}")).unwrap_or_default());
        Some(Declaration { kind: SymbolKind::Field, signature, ty: ty.and_then(Ty::parse), is_static: false, ..member })
    }

    /// The types that a constant gives to one of the class's functions, and whether it makes that static.
    fn types_of(&self, function: &Declaration) -> Option<(&'a str, bool)> {
        let (name, arity) = (function.name.strip_prefix(&self.method_prefix)?, function.arity()?);
        let described = |kind: &str| self.descriptions.get(&format!("{kind}_{}_{name}_{arity}", self.name));
        described("static").map(|types| (types, true)).or_else(|| Some((described("method")?, false)))
    }

    fn method(&self, function: &Declaration) -> Option<Declaration> {
        let name = function.name.strip_prefix(&self.method_prefix).filter(|_| function.kind == SymbolKind::Function)?;
        let (parameters, (types, is_static)) =
            (function.parameters.as_ref()?, self.types_of(function).unwrap_or_default());
        let title = format!("{name}#{}", parameters.len());
        let is_static = is_static || self.attribute("static").is_some_and(|list| list.split(':').any(|it| it == title));
        let (keyword, written) =
            if is_static { ("static function", &parameters[..]) } else { ("function", parameters.get(1..)?) };
        let method = Declaration { owner: Some(self.name.into()), is_static, ..ending_of(function, name) };
        Some(typed(method, &format!("{keyword} {name}"), written, types))
    }
}

/// A declaration of `name`, which is how the name of `original` ends.
fn ending_of(original: &Declaration, name: &str) -> Declaration {
    let end = original.name_range.end();
    Declaration {
        name: name.into(),
        name_range: TextRange::new(end - TextSize::of(name), end),
        is_private: false,
        is_generated: true,
        ..original.clone()
    }
}

/// Joins a function's parameters with `types`, which are written as `(Integer, Byte[]): Long`.
fn typed(function: Declaration, head: &str, names: &[String], types: &str) -> Declaration {
    let (list, result) = types.trim().trim_start_matches('(').split_once(')').unwrap_or_default();
    let result = result.trim().strip_prefix(':').map(str::trim);
    let mut types = list.split(',').map(str::trim).filter(|ty| !ty.is_empty());
    let parameters = Vec::from_iter(
        names.iter().map(|name| types.next().map_or_else(|| name.clone(), |ty| format!("{name}: {ty}"))),
    );
    let signature =
        format!("{head}({}){}", parameters.join(", "), result.map(|ty| format!(": {ty}")).unwrap_or_default());
    Declaration { signature, parameters: Some(parameters), ty: result.and_then(Ty::parse), ..function }
}

/// The prefix that `classes` gives to a class's functions: `big_integer` for `BigInteger`, `html_tag` for `HTMLTag`.
fn snake_case(class: &str) -> String {
    let letters = class.as_bytes();
    let is_lower = |at: Option<usize>| at.and_then(|at| letters.get(at)).is_some_and(u8::is_ascii_lowercase);
    let mut prefix = String::new();
    for (at, letter) in letters.iter().enumerate() {
        if at > 0 && letter.is_ascii_uppercase() {
            // A lone capital before a word, as in `ZStream`, is no word of its own.
            let follows_initial = letters[at - 1].is_ascii_uppercase() && (at == 1 || is_lower(Some(at - 2)));
            let starts_word = if is_lower(Some(at + 1)) { !follows_initial } else { is_lower(Some(at - 1)) };
            prefix.extend(starts_word.then_some('_'));
        }
        prefix.push(letter.to_ascii_lowercase().into());
    }
    prefix
}
