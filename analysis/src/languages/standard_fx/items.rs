//! What one file gives to a program.

use rustc_hash::FxHashSet;
use syntax::standard_fx::ast::{self, Expr, Item, Named};
use syntax::standard_fx::words::{spaced, squeeze};
use syntax::standard_fx::{SyntaxKind, SyntaxToken};
use syntax::{AstNode, TextRange};

use crate::index::Definition;
use crate::{Db, File, Location};

pub(super) const MAIN: &str = "main";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Name {
    /// The name without its blanks.
    pub(super) text: String,
    pub(super) spaced: String,
    pub(super) location: Location,
}

impl Name {
    pub(super) fn of(file: File, token: &SyntaxToken) -> Self {
        let location = Location { file, range: token.text_range() };
        Self { text: squeeze(token.text()), spaced: spaced(token.text()), location }
    }
}

/// The definition of a global or of an operator.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Def {
    /// Its range is empty for the `main` that a file of one expression stands for.
    pub(super) name: Name,
    /// An operator's patterns. A global has none.
    pub(super) operands: Vec<String>,
    pub(super) note: String,
    pub(super) whole: TextRange,
    pub(super) body: Option<TextRange>,
    /// The parameters, if the body is a function.
    pub(super) parameters: Option<Vec<String>>,
}

impl Def {
    pub(super) fn file(&self) -> File {
        self.name.location.file
    }

    pub(super) fn definition(&self) -> Definition {
        Definition { file: self.file(), name: self.name.location.range, whole: self.whole }
    }

    /// `total`, `- vec` or `vec + ?`.
    pub(super) fn head(&self) -> String {
        head(&self.name.spaced, &self.operands)
    }
}

pub(super) fn head(name: &str, operands: &[impl AsRef<str>]) -> String {
    match operands {
        [left, right] => format!("{} {name} {}", left.as_ref(), right.as_ref()),
        [operand] => format!("{name} {}", operand.as_ref()),
        _ => name.to_owned(),
    }
}

/// An object as it is written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Shape {
    pub(super) name: Name,
    pub(super) members: Vec<Name>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Items {
    pub(super) modules: Vec<Name>,
    pub(super) imports: Vec<Name>,
    pub(super) defs: Vec<Def>,
    pub(super) shapes: Vec<Shape>,
    /// The types that its objects and its patterns name.
    pub(super) types: Vec<Name>,
    /// The names in its expressions, whatever they mean there.
    pub(super) mentions: FxHashSet<String>,
}

#[salsa::tracked]
pub(super) fn items(db: &dyn Db, file: File) -> Items {
    let (mut items, root) = (Items::default(), super::source_file(db, file));
    let name = |token: Option<SyntaxToken>| token.map(|token| Name::of(file, &token));
    if let Some(body) = root.expression() {
        let location = Location { file, range: TextRange::empty(body.range().start()) };
        let main = Name { text: MAIN.into(), spaced: MAIN.into(), location };
        items.defs.push(def(main, Vec::new(), None, body.range(), Some(body)));
    }
    for item in root.items() {
        let define = |name, operands| def(name, operands, item.note(), item.range(), item.body());
        match &item {
            Item::Import(import) if import.is_standard() => items.modules.extend(name(import.name())),
            Item::Import(import) => items.imports.extend(name(import.name())),
            Item::Global(global) => items.defs.extend(name(global.name()).map(|name| define(name, Vec::new()))),
            Item::Operator(definition) => {
                let operands = definition.patterns().map(|it| squeeze(&it.syntax().to_string())).collect();
                items.defs.extend(name(definition.operator()).map(|name| define(name, operands)));
                items.types.extend(definition.patterns().filter_map(|pattern| name(pattern.name())));
            }
        }
    }
    for expr in root.syntax().descendants().filter_map(Expr::cast) {
        match expr {
            Expr::Name(it) => items.mentions.extend(it.name().map(|token| squeeze(token.text()))),
            Expr::Object(object) => {
                let Some(type_name) = name(object.name()) else { continue };
                items.types.push(type_name.clone());
                let members = object.fields().filter_map(|field| name(field.name())).collect();
                items.shapes.push(Shape { name: type_name, members });
            }
            _ => {}
        }
    }
    items
}

fn def(name: Name, operands: Vec<String>, note: Option<SyntaxToken>, whole: TextRange, body: Option<Expr>) -> Def {
    let function = body.as_ref().and_then(|body| ast::Function::cast(body.syntax().clone()));
    let parameters = function.map(|it| it.parameters().iter().map(|token| spaced(token.text())).collect());
    let note = note.map(|note| Vec::from_iter(note.text().trim().lines().map(str::trim)).join("\n"));
    Def { name, operands, note: note.unwrap_or_default(), whole, body: body.map(|it| it.range()), parameters }
}

/// The file that `@name` names, whether or not it exists.
pub(super) fn imported_file(db: &dyn Db, import: &Name) -> File {
    let (name, importer) = (format!("{}.fx", import.text), import.location.file);
    db.file(&importer.folder(db).map_or_else(|| name.clone().into(), |folder| folder.join(&name)))
}

/// Whether a name of any kind is spelled so in the file.
pub(super) fn spells(db: &dyn Db, file: File, name: &str) -> bool {
    let is_it = |range: TextRange| squeeze(&file.text(db)[range]) == name;
    super::parse(db, file)
        .tokens()
        .any(|(kind, range)| matches!(kind, SyntaxKind::Ident | SyntaxKind::Operator) && is_it(range))
}
