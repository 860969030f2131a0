//! A script's variables for a debugger, and a user's expressions over them.

use syntax::{TextRange, TextSize};
use vm::debug::Expression;
use vm::ir::{self, Expr, Site, Width};

use super::Lowerer;
use crate::debug::{self, Cells, DebugInfo, FunctionInfo, Script, Value, Variable, WATCH};
use crate::diagnostics::Finding;
use crate::index::SymbolId;
use crate::languages::fx::hir::{Def, ExprKind, FunctionId, Module, Ty};
use crate::languages::fx::{Program, Role, Unit, diagnostics, module};
use crate::{Database, Db, Location};

/// `$cost` is no name in FX, so it is compiled as a global with this in place of its `$`.
const HOST_PREFIX: &str = "fxlab__";

fn unit(db: &dyn Db, Script { file, project }: Script) -> Unit<'_> {
    match project.and_then(|project| project.folder(db)) {
        Some(folder) => Unit::in_project(db, file, Role::of(db, file), folder),
        None => Unit::alone(db, file),
    }
}

pub(in crate::languages::fx) fn info(db: &dyn Db, script: Script) -> Result<DebugInfo, Vec<Finding>> {
    Program::of_unit(db, unit(db, script))?;
    let module = module(db, unit(db, script));
    let lowerer = Lowerer::whole(module);
    let location = |range| Some(Location { file: script.file, range });
    let mut ranges = Vec::from_iter(lowerer.lowered.origins.iter().map(|origin| origin.range));
    let mut functions = Vec::new();
    for (&(id, arity), lowered) in lowerer.functions.iter().zip(&lowerer.lowered.script.program.functions) {
        // A function that runs to its end returns at its own site, which people expect at its last brace.
        let end = module[id].body.range.end();
        ranges[lowered.site.0 as usize] = TextRange::new(end - TextSize::of('}'), end);
        let locals =
            locals(module, id, arity).map(|(symbol, ty, variable)| describe(module, symbol, ty, Expr::Get(variable)));
        functions.push(FunctionInfo { header: location(module[id].name_range), locals: locals.collect() });
    }
    let mut contexts = Vec::from_iter(&lowerer.contexts);
    contexts.sort_by_key(|&(_, position)| position);
    Ok(DebugInfo {
        sites: ranges.into_iter().map(location).collect(),
        globals: module.index.iter().filter_map(|(symbol, _)| lowerer.describe_global(symbol)).collect(),
        functions,
        host_names: contexts.into_iter().map(|(&symbol, _)| module.name(symbol).to_owned()).collect(),
        program: lowerer.lowered.script.program,
    })
}

/// The parameters and locals of a function that is lowered to take `arity` arguments.
fn locals(module: &Module, id: FunctionId, arity: usize) -> impl Iterator<Item = (SymbolId, Ty, ir::Variable)> {
    let ignored = (arity - module[id].parameters) as u32;
    module[id].locals.iter().filter_map(move |&symbol| match module[symbol] {
        Def::Local { ty, slot } => Some((symbol, ty, ir::Variable::Local(ignored + slot))),
        _ => None,
    })
}

fn describe(module: &Module, symbol: SymbolId, ty: Ty, read: Expr) -> Variable {
    let value = match ty {
        Ty::Pointer(width, 0) => cells(read, width, None),
        _ => Value::Number(read, ty.width()),
    };
    Variable { name: module.name(symbol).to_owned(), type_name: type_name(ty), value, scope: None }
}

fn cells(pointer: Expr, width: Width, length: Option<u32>) -> Value {
    Value::Cells(Cells { pointer, first: Expr::Number(0), width, length, is_packed: false })
}

fn type_name(ty: Ty) -> String {
    match ty {
        Ty::Number(Width::Byte) => "char".into(),
        Ty::Number(Width::Half) => "short".into(),
        Ty::Pointer(width, further) => {
            format!("{} {}", type_name(Ty::Number(width)), "*".repeat(usize::from(further) + 1))
        }
        _ => "int".into(),
    }
}

impl Lowerer<'_> {
    /// A global that nothing uses is not in the program, and keeps its initial value.
    fn describe_global(&self, symbol: SymbolId) -> Option<Variable> {
        let read = self.globals.get(&symbol).map(|&global| Expr::Get(ir::Variable::Global(global)));
        Some(match (&self.module[symbol], read) {
            (&Def::Scalar { width, initial, .. }, read) => {
                describe(self.module, symbol, Ty::Number(width), read.unwrap_or(Expr::Number(initial)))
            }
            (Def::Context(_), Some(read)) => describe(self.module, symbol, Ty::INT, read),
            (Def::Array(array), Some(moved)) => describe(self.module, symbol, Ty::Pointer(array.cell, 0), moved),
            (Def::Array(array), None) => Variable {
                name: self.module.name(symbol).to_owned(),
                type_name: format!("{}[{}]", type_name(Ty::Number(array.cell)), array.length),
                value: cells(Expr::Address(*self.arrays.get(&symbol)?), array.cell, Some(array.length)),
                scope: None,
            },
            _ => return None,
        })
    }
}

/// The expression becomes a function at the end of a copy of the script, whose parameters are the frame's locals. So
/// it means just what it would in the script. It is lowered last, which leaves the numbering of all else as it is.
pub(in crate::languages::fx) fn expression(
    db: &Database,
    script: Script,
    text: &str,
    function: ir::FunctionId,
) -> Result<Expression, String> {
    debug::check_balance(text)?;
    let original = module(db, unit(db, script));
    let (id, arity) = Lowerer::whole(original).functions[function.0 as usize];
    let words = Vec::from_iter(text.split(|it: char| !it.is_ascii_alphanumeric() && it != '_' && it != '$'));
    let used =
        Vec::from_iter(locals(original, id, arity).filter(|&(symbol, ..)| words.contains(&original.name(symbol))));
    let parameters =
        Vec::from_iter(used.iter().map(|&(symbol, ty, _)| format!("{} {}", type_name(ty), original.name(symbol))));

    let host_values: &[&str] =
        if original.role == Role::Model { &["$offset", "$prediction", "$cost"] } else { &["$offset"] };
    if let Some(unknown) =
        words.iter().find(|word| word.len() > 1 && word.starts_with('$') && !host_values.contains(word))
    {
        return Err(format!("there is no `{unknown}`; this script has {}", host_values.join(", ")));
    }
    let disguise = |name: &str| name.replace('$', HOST_PREFIX);
    let body = host_values.iter().fold(text.to_owned(), |text, name| text.replace(name, &disguise(name)));
    let globals = disguise(&host_values.join(", "));
    let addition = format!("\nint {globals};\nint {WATCH}({}) {{ return ({body}\n); }}\n", parameters.join(", "));

    let mut fork = db.fork();
    let copy = |file: crate::File| fork.file(file.path(db));
    let edited = Script { file: copy(script.file), project: script.project.map(copy) };
    fork.edit(edited.file, &(script.file.text(db).to_owned() + &addition));
    let unit = unit(&fork, edited);
    debug::reject_errors(diagnostics(&fork, unit)).map_err(|message| message.replace(HOST_PREFIX, "$"))?;
    let program = lower_watch(module(&fork, unit))?;
    let watch = program.functions.iter().position(|function| function.name == WATCH).ok_or(debug::NOT_AN_EXPRESSION)?;
    let arguments = used.into_iter().map(|(.., variable)| Expr::Get(variable)).collect();
    Ok(Expression::new(Expr::Call(ir::FunctionId(watch as u32), Site(0), arguments), program))
}

fn lower_watch(module: &Module) -> Result<ir::Program, String> {
    let position = module.functions.iter().position(|function| module.name(function.symbol) == WATCH);
    let watch = FunctionId(position.ok_or(debug::NOT_AN_EXPRESSION)? as u32);
    let assigns = |kind: &ExprKind| {
        matches!(kind, ExprKind::Assign(_) | ExprKind::Step { .. } | ExprKind::Feed(..) | ExprKind::Reset(_))
    };
    if module.exprs_of(watch).any(|(_, expr)| assigns(&expr.kind)) {
        return Err(debug::CHANGES_A_VARIABLE.into());
    }
    let mut lowerer = Lowerer::whole(module);
    lowerer.function(watch, 0);
    lowerer.lower_pending_functions();
    let mut program = lowerer.lowered.script.program;
    for global in program.globals.iter_mut().filter(|global| global.name.starts_with(HOST_PREFIX)) {
        global.name = global.name.replacen(HOST_PREFIX, "$", 1);
    }
    Ok(program)
}
