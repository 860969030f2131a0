//! Finds the local names and the references, and on the way the types that lead to members.

use rustc_hash::FxHashMap;
use syntax::fixscript::SyntaxKind::*;
use syntax::fixscript::ast::{self, PathParts, View};
use syntax::fixscript::{SyntaxNode, SyntaxToken};
use syntax::{AstNode, Kind, TextRange, TextSize};

use super::macros::MacroBody;
use super::{Declaration, Names, Origin, Ty, symbol};
use crate::index::{Definition, Reference, Symbol, SymbolId};
use crate::languages::fixscript::settings;
use crate::{Access, Db, File, SymbolKind};

pub(super) struct Walker<'a> {
    pub(super) db: &'a dyn Db,
    file: File,
    pub(super) names: Names,
    /// The file's declarations, by where their names start.
    declared: FxHashMap<TextSize, SymbolId>,
    /// The locals of the function so far, each with its scope. A macro's variable has one at each use of the macro.
    pub(super) locals: FxHashMap<String, Vec<(SymbolId, TextRange)>>,
    pub(super) macro_bodies: FxHashMap<SymbolId, MacroBody>,
    /// The function or the macro that is being walked.
    pub(super) function: Option<SymbolId>,
    class: Option<String>,
    /// Where a local that is declared now goes out of scope.
    pub(super) scope_end: TextSize,
}

pub(super) fn walk(db: &dyn Db, file: File, names: Names) -> Names {
    let declared = names.index.references.iter().map(|it| (it.range.start(), it.symbol)).collect();
    let (locals, macro_bodies, function, class, scope_end) = Default::default();
    let mut walker = Walker { db, file, names, declared, locals, macro_bodies, function, class, scope_end };
    walker.node(&crate::languages::fixscript::parse(db, file).root());
    walker.names
}

impl Walker<'_> {
    pub(super) fn refer(&mut self, range: TextRange, symbol: Option<SymbolId>, access: Access) -> Option<Ty> {
        self.names.index.references.push(Reference { range, symbol: symbol?, access });
        self.names.declaration(self.db, symbol?)?.ty.clone()
    }

    fn declared(&self, node: &SyntaxNode) -> Option<SymbolId> {
        self.declared.get(&node.children().find(|it| it.kind() == Name)?.text_range().start()).copied()
    }

    fn declare(&mut self, declaration: Declaration, from: TextSize) -> SymbolId {
        self.declare_as(declaration.name.clone(), declaration, TextRange::new(from, self.scope_end.max(from)))
    }

    /// Declares a local that is looked up by `key`.
    pub(super) fn declare_as(&mut self, key: String, declaration: Declaration, scope: TextRange) -> SymbolId {
        let (symbol, is_written) = (symbol(&declaration, self.file, scope, self.function), !declaration.is_generated);
        let id = self.names.add(symbol, Origin::Local(declaration.into()), is_written);
        self.locals.entry(key).or_default().push((id, scope));
        id
    }

    pub(super) fn local(&self, key: &str, offset: TextSize) -> Option<SymbolId> {
        self.locals.get(key)?.iter().rfind(|(_, scope)| scope.contains_inclusive(offset)).map(|&(id, _)| id)
    }

    /// Makes a symbol for a function of the host that the settings declare by a pattern.
    fn host_function(&mut self, name: &str, arity: usize) -> Option<SymbolId> {
        let pattern = settings::of(self.db, self.file).host_patterns.iter().find(|pattern| pattern.matches(name))?;
        let definition = pattern.location.map(|setting| Definition {
            file: setting.file,
            name: setting.range,
            whole: setting.range,
        });
        let (kind, scope) = (SymbolKind::Function, TextRange::up_to(TextSize::of(self.file.text(self.db))));
        let symbol = Symbol { name: name.into(), kind, definition, scope, container: None, has_fixed_name: true };
        let id = self.names.add(symbol, Origin::Host((1..=arity).map(|n| format!("a{n}")).collect()), false);
        self.names.globals.entry(name.into()).or_default().push(id);
        Some(id)
    }

    fn children(&mut self, node: &SyntaxNode) {
        node.children().for_each(|child| _ = self.node(&child));
    }

    fn scoped<T>(&mut self, node: &SyntaxNode, walk: impl FnOnce(&mut Self) -> T) -> T {
        // One that lacks its `}` goes on up to whatever comes next.
        let next =
            node.last_token().filter(|it| !matches!(it.kind(), RBrace | Semicolon)).and_then(|it| it.next_token());
        let end = next.filter(|it| it.kind().is_trivia()).map_or(node.text_range(), |it| it.text_range()).end();
        let outer = std::mem::replace(&mut self.scope_end, end);
        let result = walk(self);
        self.scope_end = outer;
        result
    }

    /// Gives the type of an expression, if it is known.
    fn node(&mut self, node: &SyntaxNode) -> Option<Ty> {
        match node.kind() {
            Function | Macro | Class => self.definition(node),
            Block | BlockExpr | ForStmt | Generate => self.scoped(node, |it| it.children(node)),
            ForeachStmt => self.scoped(node, |it| it.foreach(node)),
            PairAssign => {
                let (variables, others): (Vec<_>, Vec<_>) = node.children().partition(|it| it.kind() == Variable);
                others.iter().for_each(|it| _ = self.target(it));
                variables.iter().for_each(|it| _ = self.variable(it, None, node.text_range().end()));
            }
            Variable | Param => _ = self.variable(node, None, node.text_range().end()),
            TokenTree => self.token_tree(node),
            Type => {
                let written = ast::Type::cast(node.clone())?;
                written.token(Ident).into_iter().for_each(|name| self.class_name(&name));
                self.children(node);
                return Ty::written(&written);
            }
            _ => match ast::Expr::cast(node.clone()) {
                Some(expr) => return self.expression(&expr, Access::Read, None),
                None => self.children(node),
            },
        }
        None
    }

    fn definition(&mut self, node: &SyntaxNode) {
        let local_macro = || Declaration::of_macro(&ast::Macro::cast(node.clone())?);
        let id = self.declared(node).or_else(|| local_macro().map(|it| self.declare(it, node.text_range().start())));
        let declaration = id.and_then(|id| self.names.declaration(self.db, id));
        let class = declaration.and_then(|definition| {
            if definition.kind == SymbolKind::Type { Some(&definition.name) } else { definition.owner.as_ref() }
        });
        let outer = (self.function, self.class.clone());
        (self.class, self.function) = (class.cloned().or(outer.1.clone()), id.or(outer.0));
        self.scoped(node, |it| it.children(node));
        (self.function, self.class) = outer;
        if self.function.is_none() {
            self.locals.clear();
        }
    }

    /// The last variable takes the values.
    fn foreach(&mut self, node: &SyntaxNode) {
        let (variables, others): (Vec<_>, Vec<_>) = node.children().partition(|it| it.kind() == Variable);
        let (values, bodies): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|it| ast::Expr::cast(it.clone()).is_some());
        let mut element = values.iter().fold(None, |_, it| self.node(it)).and_then(Ty::element);
        variables.iter().rev().for_each(|it| _ = self.variable(it, element.take(), it.text_range().end()));
        bodies.iter().for_each(|it| _ = self.node(it));
    }

    fn variable(&mut self, node: &SyntaxNode, given: Option<Ty>, from: TextSize) -> Option<()> {
        let mut types = Vec::from_iter(node.children().filter_map(|child| self.node(&child))).into_iter();
        let local = match ast::Param::cast(node.clone()) {
            _ if self.declared(node).is_some() => return None,
            Some(parameter) => Declaration::variable(&parameter, SymbolKind::Parameter)?,
            None => Declaration::variable(&ast::Variable::cast(node.clone())?, SymbolKind::Variable)?,
        };
        // A pair assignment cannot do without either of its variables.
        let should_be_used = node.parent().is_some_and(|it| it.kind() == VarDecl);
        self.declare(Declaration { ty: types.next().or(given), should_be_used, ..local }, from);
        Some(())
    }

    fn target(&mut self, node: &SyntaxNode) -> Option<Ty> {
        self.expression(&ast::Expr::cast(node.clone())?, Access::Write, None)
    }

    /// `arity` is that of the call whose function this is.
    fn expression(&mut self, expr: &ast::Expr, access: Access, arity: Option<usize>) -> Option<Ty> {
        let mut children = expr.syntax().children();
        let ty = match expr {
            ast::Expr::Path(path) => return self.path(&path.parts()?, access, arity),
            ast::Expr::Member(_) => return self.member(expr, access, arity),
            ast::Expr::Call(call) => {
                let function = ast::Expr::cast(children.next()?)?;
                let result = self.expression(&function, Access::Call, Some(call.arguments().len()));
                let callee = self.names.index.references.last().filter(|reference| reference.range == function.range());
                if let Some(callee) = callee.map(|reference| reference.symbol).filter(|&id| self.is_macro(id)) {
                    self.macro_call(callee, call);
                }
                result
            }
            ast::Expr::Assign(_) | ast::Expr::Postfix(_) => self.target(&children.next()?),
            ast::Expr::Prefix(_) if matches!(expr.operator()?.kind(), PlusPlus | MinusMinus) => {
                self.target(&children.next()?)
            }
            ast::Expr::Index(_) | ast::Expr::Key(_) => self.node(&children.next()?).and_then(Ty::element),
            ast::Expr::Paren(_) | ast::Expr::New(_) => self.node(&children.next()?),
            ast::Expr::Cast(_) | ast::Expr::Ternary(_) => return children.fold(None, |_, it| self.node(&it)),
            ast::Expr::Array(_) => Some(Ty::Container("Array", None)),
            ast::Expr::Hash(_) => Some(Ty::Container("Hash", None)),
            ast::Expr::Concat(_) => Some(Ty::Named("String".into())),
            _ => expr.token(StringLiteral).map(|_| Ty::Named("String".into())),
        };
        children.for_each(|child| _ = self.node(&child));
        ty
    }

    fn member(&mut self, expr: &ast::Expr, access: Access, arity: Option<usize>) -> Option<Ty> {
        let receiver = expr.operand(0).and_then(|it| self.node(it.syntax())).filter(|it| it.owner() != "Dynamic");
        self.names.receivers.extend(expr.token(Dot).map(|dot| dot.text_range().start()).zip(receiver.clone()));
        let name = expr.token(Ident)?;
        let member = match &receiver {
            Some(ty) => self.names.member(self.db, ty.owner(), name.text(), arity),
            None => self.names.only_member(self.db, name.text(), arity),
        };
        self.refer(name.text_range(), member, access)
    }

    fn class_name(&mut self, name: &SyntaxToken) {
        self.refer(name.text_range(), self.names.class(name.text()), Access::Read);
    }

    /// The class that `this`, `super` or a class's own name stands for.
    fn class_meant(&self, word: &str) -> Option<String> {
        match word {
            "this" => self.class.clone(),
            "super" => self.names.base_of(self.db, self.class.as_ref()?).map(str::to_owned),
            _ => Some(word.into()),
        }
    }

    fn path(&mut self, path: &PathParts, access: Access, arity: Option<usize>) -> Option<Ty> {
        let (db, name, arity) = (self.db, path.name(), path.arity().or(arity));
        let symbol = if let Some(class) = &path.class {
            self.class_name(class);
            let class = self.class_meant(class.text())?;
            // The reference to an instance method counts `this`.
            let without_this = self.names.member(db, &class, name, arity.map(|it| it.saturating_sub(1)));
            let is_instance = |&id: &SymbolId| {
                path.arity().is_some() && self.names.declaration(db, id).is_some_and(|it| !it.is_static)
            };
            without_this.filter(is_instance).or_else(|| self.names.member(db, &class, name, arity))
        } else if let Some(alias) = &path.alias {
            let own =
                self.names.globals_named(alias.text()).find(|&it| matches!(self.names.origin(it), Origin::Alias(_)));
            self.refer(alias.text_range(), own, Access::Read);
            self.best(
                self.names.exports(alias.text()).filter(|&it| self.names.index[it].name == name),
                arity,
                path.arity().is_some(),
            )
        } else if path.is_native {
            let is_native = |&id: &SymbolId| self.names.declaration(db, id).is_none_or(|it| it.is_prototype);
            self.best(self.names.globals_named(name).filter(is_native), arity, true)
        } else if self.class.is_some() && matches!(name, "this" | "super") {
            return self.class_meant(name).map(Ty::Named);
        } else {
            let found = self.plain_name(name, path.range().start(), arity, path.arity().is_some());
            found.or_else(|| self.host_function(name, arity.filter(|_| access == Access::Call)?))
        };
        let ty = self.refer(path.range(), symbol, access);
        if symbol.is_some_and(|it| self.names.index[it].kind == SymbolKind::Type) {
            Some(Ty::Named(name.into()))
        } else {
            ty
        }
    }

    pub(super) fn plain_name(
        &self,
        name: &str,
        offset: TextSize,
        arity: Option<usize>,
        is_reference: bool,
    ) -> Option<SymbolId> {
        let local = self.local(name, offset).filter(|_| !is_reference);
        let member = || {
            self.names
                .member(self.db, self.class.as_ref()?, name, arity)
                .filter(|&it| self.names.declaration(self.db, it).is_some())
        };
        let fits = |&id: &SymbolId| !is_reference && self.names.arity(self.db, id).is_none_or(|own| Some(own) == arity);
        local
            .or_else(|| member().filter(fits))
            .or_else(|| self.best(self.names.globals_named(name), arity, is_reference))
            .or_else(member)
    }

    /// In the compiler's order. A function with the wrong arity is better than nothing, as a call may be half typed.
    fn best(
        &self,
        candidates: impl Iterator<Item = SymbolId>,
        arity: Option<usize>,
        only_functions: bool,
    ) -> Option<SymbolId> {
        let rank = |id: SymbolId| {
            let (symbol, its_arity) = (&self.names.index[id], self.names.arity(self.db, id));
            let kind = match (symbol.kind, self.names.origin(id)) {
                (_, Origin::Alias(_)) => return None,
                (kind, _) if only_functions && kind != SymbolKind::Function => return None,
                (SymbolKind::Macro, _) => 0,
                (SymbolKind::Variable, _) => 1,
                (SymbolKind::Constant, _) => 2,
                (_, Origin::Provided(it)) if it.intrinsic.is_some() && !only_functions => 3,
                _ => 4,
            };
            // Later symbols are nearer: built-ins come first, and the file's own last.
            Some((its_arity.is_some() && its_arity != arity, kind, std::cmp::Reverse(id)))
        };
        candidates.filter_map(rank).min().map(|(_, _, std::cmp::Reverse(id))| id)
    }
}
