//! Checks a script in the base language, and lowers it for the machine. What processors have left
//! goes the same way as what needs none.

mod calls;
mod constants;
mod expressions;
mod names;
mod statements;

use std::sync::Arc;

use rustc_hash::FxHashSet;
use syntax::fixscript::ast::{self, View};
use syntax::fixscript::{SyntaxKind, SyntaxNode};
use syntax::{AstNode, TextRange, TextSize};
use vm::fixscript::LineMap;
use vm::fixscript::ir::{self, Constant, FunctionId, Site};

pub(super) use self::names::{Entity, Imported, Item, Items, NO_FUNCTION, Signature};
use self::statements::Body;
use super::settings::HostPattern;
use crate::diagnostics::codes::{DUPLICATE_NAME, SYNTAX_ERROR};
use crate::diagnostics::{Diagnostic, Sink};
use crate::site_map::SiteMap;

/// What a script is compiled against.
pub(super) struct Context<'a> {
    /// The script's name, with `.fix`.
    pub(super) name: &'a str,
    pub(super) imports: &'a [Imported],
    /// The host functions that the settings declare.
    pub(super) host_functions: &'a FxHashSet<Signature>,
    pub(super) host_patterns: &'a [HostPattern],
    pub(super) first_function: FunctionId,
    pub(super) first_global: u32,
    /// The line of the token that starts here.
    pub(super) line_of: &'a dyn Fn(TextSize) -> i32,
}

pub(super) struct Lowered {
    /// It must not be run if there are errors.
    pub(super) script: ir::Script,
    pub(super) items: Items,
    pub(super) sites: SiteMap<TextRange>,
    pub(super) errors: Vec<Diagnostic>,
}

struct Lowerer<'a> {
    context: &'a Context<'a>,
    items: Items,
    body: Body,
    script: ir::Script,
    sites: SiteMap<TextRange>,
    sink: Sink,
}

pub(super) fn script(root: &SyntaxNode, context: &Context) -> Lowered {
    let (items, body, sites, sink) = Default::default();
    let script = ir::Script { name: context.name.into(), ..ir::Script::default() };
    let mut lowerer = Lowerer { context, items, body, script, sites, sink };
    let inherited = context.imports.iter().filter_map(|it| it.items.as_ref()).flat_map(|it| &it.host_functions);
    lowerer.items.host_functions.extend(inherited.cloned());
    let mut functions = Vec::new();
    for node in root.children() {
        match node.kind() {
            SyntaxKind::ConstDecl => ast::ConstDecl::cast(node).into_iter().for_each(|it| lowerer.constants(&it)),
            SyntaxKind::VarDecl => node.children().filter_map(ast::Variable::cast).for_each(|it| lowerer.global(&it)),
            _ => {
                functions.extend(ast::Function::cast(node).and_then(|it| lowerer.declare_function(it, functions.len())))
            }
        }
    }
    functions.into_iter().for_each(|(function, name)| lowerer.function(&function, &name));
    lowerer.script.line_map = lowerer.metadata(LineMap::CONSTANT).map(|it| LineMap::read(&it)).unwrap_or_default();
    let Lowerer { script, items, sites, sink, .. } = lowerer;
    Lowered { script, items, sites, errors: sink.0 }
}

impl Lowerer<'_> {
    /// A trace shows the line of `token`.
    fn site(&mut self, range: TextRange, token: TextRange) -> Site {
        self.script.lines.push((self.context.line_of)(token.start()));
        self.sites.add(range)
    }

    /// A private string constant that speaks to the compiler.
    fn metadata(&self, name: &str) -> Option<Arc<str>> {
        self.items.named(name).find_map(|item| match &item.entity {
            Entity::Constant(Constant::Text(text), _) if item.is_private => Some(text.clone()),
            _ => None,
        })
    }

    fn declare(&mut self, name: &ast::Name, is_private: bool, entity: Entity) {
        let item = Item { name: name.text(), is_private, range: name.range(), entity };
        let first = self.items.named(&item.name).find(|other| other.entity.clashes_with(&item.entity));
        match first {
            Some(first) => {
                let error =
                    self.sink.report(&DUPLICATE_NAME, item.range, format!("`{}` is defined twice", item.title()));
                error.relate(first.range, "it is first defined here");
            }
            None => self.items.push(item),
        }
    }

    fn global(&mut self, variable: &ast::Variable) {
        if let Some(value) = variable.operand(0) {
            self.sink.report(&SYNTAX_ERROR, value.range(), "a script variable starts as 0; assign to it in a function");
        }
        let Some(name) = variable.name() else { return };
        self.declare(&name, variable.is_private(), Entity::Variable(self.context.first_global + self.script.globals));
        self.script.globals += 1;
    }

    /// Gives it back if it has a body to lower. It is then the script's function at `position`.
    fn declare_function(&mut self, function: ast::Function, position: usize) -> Option<(ast::Function, ast::Name)> {
        let (name, parameters) = (function.name()?, function.parameters());
        if let Some(extra) = parameters.get(usize::from(u8::MAX)) {
            self.sink.report(&SYNTAX_ERROR, extra.range(), "a function has 255 parameters at most");
        }
        if function.child::<ast::Block>().is_none() {
            self.items.host_functions.insert((name.text(), parameters.len()));
            return None;
        }
        let id = FunctionId(self.context.first_function.0 + position as u32);
        self.declare(&name, function.is_private(), Entity::Function(id, parameters.len()));
        Some((function, name))
    }

    fn function(&mut self, function: &ast::Function, name: &ast::Name) {
        self.body = Body::default();
        let parameters = function.parameters();
        parameters.iter().for_each(|parameter| _ = self.declare_local(parameter.name()));
        let body = function.child::<ast::Block>().map(|block| self.statements(block.syntax())).unwrap_or_default();
        let (site, name, arity) = (self.site(name.range(), name.range()), name.text(), parameters.len() as u8);
        let title = self.metadata(&format!("function_{name}_{arity}"));
        self.script.functions.push(ir::Function { name, title, arity, site, body });
    }
}
