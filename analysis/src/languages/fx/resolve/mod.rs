//! Binds names and types expressions in one pass, in source order, as fxv does.

mod assignment;
mod contexts;
mod expressions;
mod functions;
mod globals;
mod results;

use rustc_hash::FxHashMap;
use syntax::fx::{Habit, SyntaxKind, SyntaxToken, ast, literal};
use syntax::{AstNode, TextRange, TextSize};
use vm::fx::Entry;
use vm::fx::spec::Kind;
use vm::ir::Width;

use super::hir::{Def, Module};
use super::{Unit, builtins, codes};
use crate::diagnostics::{Code, Diagnostic};
use crate::index::{Definition, Reference, Symbol, SymbolId};
use crate::text::Source;
use crate::{Access, Db, SymbolKind, suggest};

/// Looking for a near name is slow, and of no use in a file that is not FX at all.
const MAX_SUGGESTIONS: usize = 100;

pub(super) fn resolve<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Module {
    let (file, role) = (unit.file(db), unit.role(db));
    let (index, defs, exprs, functions, entries, diagnostics) = Default::default();
    let module = Module { role, index, defs, exprs, functions, entries, diagnostics };
    let mut resolver = Resolver {
        db,
        unit,
        source: file.source(db),
        module,
        globals: FxHashMap::default(),
        function: None,
        undefined: Vec::new(),
    };
    resolver.declare_builtins();
    let parse = super::parse(db, file);
    for item in ast::SourceFile::cast(parse.root()).iter().flat_map(ast::SourceFile::items) {
        match item {
            ast::TopLevel::Declaration(declaration) => resolver.declaration(&declaration),
            ast::TopLevel::Context(declaration) => resolver.context(&declaration),
        }
    }
    resolver.find_entries();
    resolver.report_undefined();

    let mut module = resolver.module;
    module.index.references.sort_by_key(|reference| reference.range.start());
    let errors = module.diagnostics.0.iter().filter(|it| it.is_fatal()).map(|it| it.range);
    for range in errors.chain(parse.errors().iter().map(|error| error.range)) {
        let first = module.functions.partition_point(|function| function.range.end() < range.start());
        if let Some(function) = module.functions.get_mut(first).filter(|it| it.range.start() <= range.start()) {
            function.is_broken = true;
        }
    }
    results::mark(&mut module);
    module
}

struct Resolver<'db> {
    db: &'db dyn Db,
    unit: Unit<'db>,
    source: &'db Source,
    module: Module,
    globals: FxHashMap<&'db str, SymbolId>,
    function: Option<functions::Scope<'db>>,
    /// Reported at the end, when it is known whether a later line defines them.
    undefined: Vec<TextRange>,
}

impl<'db> Resolver<'db> {
    fn text(&self, range: TextRange) -> &'db str {
        &self.source.text()[range]
    }

    fn report(&mut self, code: &'static Code, range: TextRange, message: impl Into<String>) -> &mut Diagnostic {
        self.module.diagnostics.report(code, range, message)
    }

    fn end(&self) -> TextSize {
        TextSize::of(self.source.text())
    }

    fn declare_builtins(&mut self) {
        let constant = |value| (SymbolKind::Constant, Def::Constant { value, literal: None });
        let constants = builtins::CONSTANTS.iter().map(|&(name, value, _)| (name, constant(value)));
        let kinds = Kind::ALL.iter().map(|kind| (kind.name(), constant(kind.number())));
        let functions = builtins::FUNCTIONS.iter();
        let functions = functions.map(|it| (it.name, (SymbolKind::Function, it.native.map_or(Def::Exit, Def::Native))));
        for (name, (kind, def)) in constants.chain(kinds).chain(functions) {
            // What the role cannot use still resolves, but completion does not offer it.
            let is_usable = !matches!(def, Def::Native(builtin) if !self.module.role.allows(builtin));
            let scope = TextRange::up_to(if is_usable { self.end() } else { 0.into() });
            let symbol =
                Symbol { name: name.into(), kind, definition: None, scope, container: None, has_fixed_name: true };
            self.globals.insert(name, self.module.index.add(symbol));
            self.module.defs.push(def);
        }
    }

    /// Adds a symbol to the current function, or else to the file, in place of any of that name.
    fn declare(&mut self, name: TextRange, whole: TextRange, kind: SymbolKind, def: Def) -> SymbolId {
        let text = self.text(name);
        let id = self.module.index.add(Symbol {
            name: text.into(),
            kind,
            definition: Some(Definition { file: self.unit.file(self.db), name, whole }),
            scope: TextRange::new(name.end(), self.function.as_ref().map_or(self.end(), |it| it.end)),
            container: self.function.as_ref().map(|it| it.symbol),
            has_fixed_name: false,
        });
        self.module.defs.push(def);
        self.function.as_mut().map_or(&mut self.globals, |it| &mut it.names).insert(text, id);
        id
    }

    fn report_duplicate(&mut self, name: TextRange, earlier: SymbolId) {
        let text = self.text(name);
        match self.module.index[earlier].definition {
            Some(first) => {
                self.report(&codes::DUPLICATE_NAME, name, format!("`{text}` is already defined"))
                    .relate(first.name, "first defined here");
            }
            None => _ = self.report(&codes::DUPLICATE_NAME, name, format!("`{text}` is a built-in name")),
        }
    }

    fn look_up(&mut self, range: TextRange, access: Access) -> Option<SymbolId> {
        let name = self.text(range);
        let found =
            self.function.as_ref().and_then(|it| it.names.get(name)).or_else(|| self.globals.get(name)).copied();
        match found {
            Some(symbol) => self.module.index.references.push(Reference { range, symbol, access }),
            None => self.undefined.push(range),
        }
        found
    }

    fn report_undefined(&mut self) {
        for (count, range) in std::mem::take(&mut self.undefined).into_iter().enumerate() {
            let name = self.text(range);
            let later = self.globals.get(name).and_then(|&id| Some((id, self.module.index[id].definition?)));
            if let Some((symbol, definition)) = later {
                self.module.index.references.push(Reference { range, symbol, access: Access::Read });
                let message = format!("`{name}` is used before it is defined; FX has no prototypes, so move it up");
                self.report(&codes::UNDEFINED_NAME, range, message).relate(definition.name, "defined here");
            } else if let Some(advice) = advice_on_c_word(name) {
                let problem = self.report(&codes::NOT_IN_FX, range, format!("FX has no `{name}`; {advice}"));
                match name {
                    "NULL" => _ = problem.offer_text("0"),
                    "unsigned" => _ = problem.offer_text("int"),
                    _ => {}
                }
            } else {
                let visible = self.module.index.visible_at(range.start()).map(|(_, symbol)| symbol.name.as_str());
                let nearest =
                    (count < MAX_SUGGESTIONS).then(|| suggest::nearest(name, visible)).flatten().map(str::to_owned);
                let problem = self.report(&codes::UNDEFINED_NAME, range, format!("`{name}` is not defined"));
                if let Some(nearest) = nearest {
                    problem.message += &format!("; did you mean `{nearest}`?");
                    problem.offer_text(&nearest);
                }
            }
        }
    }

    fn find_entries(&mut self) {
        for entry_point in self.module.role.entry_points() {
            let Some(&symbol) = self.globals.get(entry_point.name) else { continue };
            if let Def::Function(function) = self.module[symbol] {
                self.module.index.symbols[symbol.0 as usize].has_fixed_name = true;
                self.module.entries.push((entry_point.entry, function));
            }
        }
        let unused = if self.module.entry(Entry::BitUpdate).is_some() { Entry::Update } else { Entry::ByteUpdate };
        self.module.entries.retain(|(entry, _)| *entry != unused);
    }

    /// The bytes of a string or character token.
    fn quoted_bytes(&self, token: &SyntaxToken) -> Option<Vec<u8>> {
        let body =
            TextRange::at(token.text_range().start() + TextSize::of('"'), TextSize::of(literal::body(token.text())?));
        Some(literal::unescape(&self.source.bytes(body)))
    }

    fn literal(&mut self, literal: &ast::Literal) -> Option<i32> {
        if let Some((SyntaxKind::Number, digits)) = literal.first_word() {
            return Some(literal::number(digits));
        }
        let token = literal.word();
        let last = self.quoted_bytes(&token)?.pop();
        if last.is_none() {
            self.report(&codes::STRAY_VALUE, token.text_range(), "`''` is worth whatever number came before it");
        }
        last.map(|byte| (byte as i8).into())
    }
}

/// A missing type means `int`.
fn width_of(ty: Option<&ast::Type>) -> Width {
    match ty.and_then(ast::Type::keyword) {
        Some(SyntaxKind::CharKw | SyntaxKind::VoidKw) => Width::Byte,
        Some(SyntaxKind::ShortKw) => Width::Half,
        _ => Width::Word,
    }
}

fn advice_on_c_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "break" => "add a flag to the loop's condition, or move the loop into a function and `return`",
        "continue" => "put the rest of the loop's body in an `if`",
        "case" | "default" => "write `if` and `else if`",
        "do" => "write a `while` loop",
        "NULL" => "write 0",
        _ if Habit::is_type_word(word) => "its types are `char`, `short` and `int`",
        _ => return None,
    })
}
