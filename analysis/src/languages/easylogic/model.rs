//! What the checker has learned about a program: its definitions, and facts about each expression.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use syntax::easylogic::ast::{self, ExprId, FunctionId, Ident, VariableId};
use syntax::easylogic::{Name, Span};
use vm::easylogic::Function as Native;

use super::shape::Shape;
use crate::Access;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct DefId(pub(super) u32);

#[derive(Debug, Default)]
pub(super) struct Model {
    pub(super) defs: Vec<Def>,
    /// The facts about each expression, by its id.
    pub(super) facts: Vec<Facts>,
    pub(super) declared: FxHashMap<VariableId, DefId>,
    /// The cells of each string or list that stands for an array of its own.
    pub(super) literals: FxHashMap<ExprId, Vec<i32>>,
    /// Where each name is spelled, apart from in [`Def::name`].
    pub(super) uses: Vec<(Span, DefId, Access)>,
    /// The fields of each record, by their names. Records with the same names share them.
    pub(super) layouts: FxHashMap<Vec<Name>, Vec<DefId>>,
    /// Each place where a field is named, with the record that it is sought in.
    pub(super) field_sites: Vec<(Span, Arc<Shape>)>,
    /// The algorithm's variables, in the order of their addresses.
    pub(super) device_variables: Vec<DefId>,
    pub(super) main: Option<DefId>,
    pub(super) stack_cells: Option<u32>,
}

#[derive(Debug, Clone, Default)]
pub(super) enum Ty {
    /// The type is unknown after a mistake, which has been reported.
    #[default]
    Unknown,
    Cell,
    Array(Arc<Shape>),
}

impl Ty {
    pub(super) fn shape(&self) -> Option<&Arc<Shape>> {
        if let Self::Array(shape) = self { Some(shape) } else { None }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Facts {
    pub(super) ty: Ty,
    pub(super) constant: Option<i32>,
    pub(super) tag: Option<Name>,
    /// The variable that it is, or is a part of, or the constant that it names, or the function that it calls.
    pub(super) def: Option<DefId>,
    pub(super) is_place: bool,
    pub(super) has_effects: bool,
}

#[derive(Debug)]
pub(super) struct Def {
    pub(super) name: Ident,
    pub(super) tag: Option<Name>,
    pub(super) kind: DefKind,
    /// The function that it is local to.
    pub(super) owner: Option<DefId>,
    /// The scope of a local, which reaches from its name to the end of its block.
    pub(super) scope: Span,
    pub(super) is_used: bool,
}

#[derive(Debug)]
pub(super) enum DefKind {
    /// The value is unknown after a mistake.
    Constant(VariableId, Option<i32>),
    Variable(Variable),
    Function(Function),
    Field(Option<Arc<Shape>>),
    Label,
    /// A variable of the firmware or of the algorithm, with its address.
    Device(i32),
    /// A parameter of a prototype, which stands for the one of the definition.
    Alias(DefId),
}

#[derive(Debug)]
pub(super) struct Variable {
    pub(super) id: VariableId,
    pub(super) ty: Ty,
    /// The first of its cells, if they are constant. The rest are 0.
    pub(super) initial: Vec<i32>,
    pub(super) cells: u32,
    /// Whether it is passed by reference, and so must be in memory.
    pub(super) is_addressed: bool,
    pub(super) is_indexed_by_byte: bool,
    pub(super) is_indexed_by_cell: bool,
}

#[derive(Debug)]
pub(super) struct Function {
    pub(super) prototypes: Vec<FunctionId>,
    pub(super) definition: Option<FunctionId>,
    pub(super) native: Option<Native>,
    pub(super) parameters: Vec<DefId>,
    pub(super) is_variadic: bool,
    /// The array that it returns, if it does.
    pub(super) returns: Option<Arc<Shape>>,
    pub(super) callees: Vec<DefId>,
    pub(super) is_reachable: bool,
}

impl Function {
    /// The function's definition, or else its first prototype.
    pub(super) fn heading(&self) -> FunctionId {
        self.definition.unwrap_or_else(|| self.prototypes[0])
    }

    pub(super) fn takes_device_variable(&self) -> bool {
        matches!(self.native, Some(Native::GetVar | Native::SetVar | Native::GetVarAddr | Native::GetStringVar))
    }
}

impl Def {
    pub(super) fn variable(&self) -> Option<&Variable> {
        if let DefKind::Variable(variable) = &self.kind { Some(variable) } else { None }
    }

    pub(super) fn function(&self) -> Option<&Function> {
        if let DefKind::Function(function) = &self.kind { Some(function) } else { None }
    }
}

impl Model {
    pub(super) fn iter(&self) -> impl Iterator<Item = (DefId, &Def)> {
        (0..).map(DefId).zip(&self.defs)
    }

    pub(super) fn variable_mut(&mut self, id: DefId) -> Option<&mut Variable> {
        if let DefKind::Variable(variable) = &mut self[id].kind { Some(variable) } else { None }
    }

    pub(super) fn function_mut(&mut self, id: DefId) -> Option<&mut Function> {
        if let DefKind::Function(function) = &mut self[id].kind { Some(function) } else { None }
    }

    /// The variable that an expression is, or is a part of.
    pub(super) fn variable_of(&self, expr: ExprId) -> Option<&Variable> {
        self[self[expr].def?].variable()
    }

    /// The argument for each parameter of `function`. `None` where it is left out, or is `_`.
    pub(super) fn bind(&self, unit: &ast::Unit, function: &Function, call: ExprId) -> Vec<Option<ExprId>> {
        let ast::ExprKind::Call { arguments, names, .. } = &unit[call].kind else { return Vec::new() };
        let (positional, named) = arguments.split_at(arguments.len() - names.len());
        let argument = |(position, &parameter): (usize, &DefId)| {
            let by_name = || names.iter().position(|it| it.name == self[parameter].name.name).map(|at| &named[at]);
            positional.get(position).or_else(by_name).copied().filter(|&it| !is_placeholder(unit, it))
        };
        function.parameters.iter().enumerate().map(argument).collect()
    }
}

pub(super) fn is_placeholder(unit: &ast::Unit, expr: ExprId) -> bool {
    matches!(unit[expr].kind, ast::ExprKind::Name(it) if it.name == Name::UNDERSCORE)
}

impl std::ops::Index<DefId> for Model {
    type Output = Def;

    fn index(&self, id: DefId) -> &Def {
        &self.defs[id.0 as usize]
    }
}

impl std::ops::IndexMut<DefId> for Model {
    fn index_mut(&mut self, id: DefId) -> &mut Def {
        &mut self.defs[id.0 as usize]
    }
}

impl std::ops::Index<ExprId> for Model {
    type Output = Facts;

    fn index(&self, id: ExprId) -> &Facts {
        &self.facts[id.0 as usize]
    }
}
