//! A program's variables for a debugger, and a user's expressions over them.

use syntax::easylogic::Span;
use syntax::easylogic::ast::{Stmt, StmtKind};
use syntax::{TextEdit, TextRange, TextSize};
use vm::debug::Expression;
use vm::easylogic::MEMORY;
use vm::ir::{self, Expr, FunctionId, Operator, Site, Width};

use super::places::Lvalue;
use super::{Lowerer, lower, offset};
use crate::debug::{self, Cells, DebugInfo, FunctionInfo, Value, Variable, WATCH};
use crate::diagnostics::Finding;
use crate::languages::easylogic::compile::{Program, program};
use crate::languages::easylogic::model::{Def, DefId};
use crate::languages::easylogic::run::runnable_main;
use crate::languages::easylogic::shape::{Items, Shape};
use crate::{Database, Db, File};

/// Rows are described before anyone asks for them, so their number is bounded.
const MAX_ROWS: u32 = 1024;

pub(in crate::languages::easylogic) fn info(db: &dyn Db, root: File) -> Result<DebugInfo, Vec<Finding>> {
    let Program { origins, unit, model, .. } = program(db, root);
    let (script, lowerer) = lower(unit, model, runnable_main(db, root)?);
    let variables_of = |owner: Option<DefId>| {
        let defs = model.iter().filter(|(_, def)| def.owner == owner && origins.locate(def.name.site).is_some());
        let describe = |(id, def): (DefId, &Def)| {
            Some(Variable { scope: owner.and_then(|_| origins.locate(def.scope)), ..lowerer.describe(id)? })
        };
        defs.filter_map(describe).collect()
    };
    let function = |def: DefId| FunctionInfo {
        header: model[def].function().and_then(|function| origins.locate(unit[function.heading()].name.site)),
        locals: variables_of(Some(def)),
    };
    let (globals, functions) = (variables_of(None), lowerer.lowered_functions().into_iter().map(function).collect());
    let sites = lowerer.sites.map(|span| origins.locate(span));
    Ok(DebugInfo { program: script.program, sites, globals, functions, host_names: Vec::new() })
}

fn read(address: Expr) -> Expr {
    Expr::Load(Box::new(ir::Cell { pointer: Expr::Address(MEMORY), index: address, width: Width::Word, site: Site(0) }))
}

impl Lowerer<'_> {
    /// By [`FunctionId`].
    fn lowered_functions(&self) -> Vec<DefId> {
        let mut functions = Vec::from_iter(&self.functions);
        functions.sort_by_key(|(_, id)| id.0);
        functions.into_iter().map(|(&def, _)| def).collect()
    }

    fn describe(&self, def: DefId) -> Option<Variable> {
        let shape = self.model[def].variable()?.ty.shape();
        Some(match self.place_at(*self.homes.get(&def)?) {
            Lvalue::Register(register) => {
                variable(self.name(def), "cell", Value::Number(Expr::Get(register), Width::Word))
            }
            Lvalue::Memory(_, address) => self.describe_at(self.name(def), address, shape.map(|shape| &**shape)),
        })
    }

    fn describe_at(&self, name: String, address: Expr, shape: Option<&Shape>) -> Variable {
        let Some(shape) = shape else { return variable(name, "cell", Value::Number(read(address), Width::Word)) };
        let length = shape.length.map(|length| length.to_string()).unwrap_or_default();
        match &shape.items {
            Items::Cells => {
                let (pointer, is_packed) = (Expr::Address(MEMORY), shape.is_packed);
                let cells = Cells { pointer, first: address, width: Width::Word, length: shape.length, is_packed };
                variable(name, &format!("cell[{length}]"), Value::Cells(cells))
            }
            Items::Fields(fields) => {
                let fields = fields.iter().map(|field| {
                    let name = format!(".{}", &self.unit.names[field.name]);
                    self.describe_at(name, offset(address.clone(), field.offset as i32), field.shape.as_deref())
                });
                variable(name, "record", Value::Parts(fields.collect()))
            }
            Items::Rows(row) => {
                let rows = (0..shape.length.unwrap_or(1).min(MAX_ROWS)).map(|index| {
                    // The cell holds the distance to its row.
                    let cell = offset(address.clone(), index as i32);
                    self.describe_at(
                        format!("[{index}]"),
                        Expr::binary(Operator::Add, cell.clone(), read(cell)),
                        Some(row),
                    )
                });
                variable(name, &format!("row[{length}]"), Value::Parts(rows.collect()))
            }
        }
    }
}

fn variable(name: String, type_name: &str, value: Value) -> Variable {
    Variable { name, type_name: type_name.to_owned(), value, scope: None }
}

/// The expression is written into a copy of the program, just where the function is. So it sees the same names and
/// macros, and its locals have the numbers that they have in the running program.
pub(in crate::languages::easylogic) fn expression(
    db: &Database,
    root: File,
    text: &str,
    function: FunctionId,
    site: Site,
) -> Result<Expression, String> {
    const NOWHERE: &str = "nothing can be evaluated at this place";
    debug::check_balance(text)?;
    let Program { origins, unit, model, .. } = program(db, root);
    let (running, lowerer) = lower(unit, model, model.main.ok_or(NOWHERE)?);
    let def = lowerer.lowered_functions()[function.0 as usize];
    let body = model[def].function().and_then(|function| unit[function.heading()].body.as_ref()).ok_or(NOWHERE)?;
    let statement = statement_at(body, lowerer.sites.get(site).ok_or(NOWHERE)?);
    let place = origins.locate(statement.span).ok_or(NOWHERE)?;
    let source = place.file.text(db);
    let is_declaration = matches!(statement.kind, StmtKind::Declare(_));
    let edits = insertion(&format!("{{ new {WATCH} = ({text}\n); }} "), source, place.range, is_declaration);

    let mut fork = db.fork();
    fork.edit(fork.file(place.file.path(db)), &TextEdit::apply(&edits, source));
    let Program { unit, model, findings, .. } = program(&fork, fork.file(root.path(db)));
    debug::reject_errors(findings.iter().map(|finding| &finding.diagnostic))?;
    let program = lower(unit, model, model.main.ok_or(NOWHERE)?).0.program;
    let data = |program: &ir::Program| program.arrays[MEMORY.0 as usize].data.clone();
    if program.globals != running.program.globals || data(&program) != data(&running.program) {
        return Err("a string, or an argument by reference, is not part of the running program".into());
    }
    let (locals, value) = program.functions.iter().find_map(watched_value).ok_or(debug::NOT_AN_EXPRESSION)?;
    let mut assigns = false;
    value.walk(&mut |expr| {
        assigns |= matches!(expr, Expr::Set(ir::Variable::Local(local), _) if !locals[*local as usize].is_empty());
    });
    if assigns { Err(debug::CHANGES_A_VARIABLE.into()) } else { Ok(Expression::new(value.clone(), program.clone())) }
}

/// The innermost statement around a span. For the head of a loop that is its body, which sees the loop's variables.
fn statement_at(statement: &Stmt, span: Span) -> &Stmt {
    let children = match &statement.kind {
        StmtKind::Block(list) => Vec::from_iter(list),
        StmtKind::If { then, otherwise, .. } => [then].into_iter().chain(otherwise).map(|branch| &**branch).collect(),
        StmtKind::Loop(repetition) if !repetition.body.span.contains(span) => return &repetition.body,
        StmtKind::Loop(repetition) => vec![&repetition.body],
        StmtKind::Switch { cases, .. } => cases.iter().map(|case| &case.body).collect(),
        _ => Vec::new(),
    };
    children.into_iter().find(|child| child.span.contains(span)).map_or(statement, |child| statement_at(child, span))
}

/// Puts `watch` before a statement. Braces keep the two together, unless they would end a declaration's scope.
fn insertion(watch: &str, source: &str, statement: TextRange, is_declaration: bool) -> Vec<TextEdit> {
    let insert = |offset, text: &str| TextEdit::replace(TextRange::empty(offset), text);
    if is_declaration {
        return vec![insert(statement.start(), watch)];
    }
    let rest = &source[statement.end().into()..];
    let semicolon = rest.trim_start().starts_with(';').then(|| rest.find(';')).flatten();
    let end = statement.end() + TextSize::new(semicolon.map_or(0, |at| at as u32 + 1));
    vec![insert(statement.start(), &format!("{{ {watch}")), insert(end, "\n}")]
}

/// Gives the function's locals and the value of the watch's variable, if that is in this function.
fn watched_value(function: &ir::Function) -> Option<(&[String], &Expr)> {
    fn find(body: &[ir::Stmt], watch: ir::Variable) -> Option<&Expr> {
        body.iter().find_map(|statement| match &statement.kind {
            ir::StmtKind::Eval(Expr::Set(variable, value)) if *variable == watch => Some(&**value),
            ir::StmtKind::If { then, otherwise, .. } => find(then, watch).or_else(|| find(otherwise, watch)),
            ir::StmtKind::While { body, .. } => find(body, watch),
            _ => None,
        })
    }
    let local = function.locals.iter().position(|name| name == WATCH)?;
    Some((&function.locals, find(&function.body, ir::Variable::Local(local as u32))?))
}
