//! Lowers a program without errors to the IR.
//!
//! All memory is one array of cells: the stack, and then the globals and the literals. A number that
//! is never passed by reference stays out of it, as a variable of the IR, but is counted against the
//! stack as in Pawn. A function's first parameter is the address below which its locals lie.

mod calls;
pub(super) mod debug;
mod expressions;
mod places;
mod statements;

use rustc_hash::FxHashMap;
use syntax::easylogic::Span;
use syntax::easylogic::ast::{ExprId, Storage, Unit};
use vm::easylogic::{DeclaredFunction, Function as Native, Script};
use vm::ir::{self, Expr, LabelId, Operator, Site, Variable};

use super::model::{DefId, Model, Ty};
use crate::site_map::SiteMap;

/// This is Pawn's default.
const DEFAULT_STACK_CELLS: u32 = 4096;
/// What a call takes of the stack besides its arguments.
const CALL_CELLS: u32 = 3;
const FRAME: Variable = Variable::Local(0);

/// Where a variable is.
#[derive(Clone, Copy)]
enum Home {
    Register(Variable),
    Fixed(i32),
    /// The variable is at this distance from the frame's address.
    Frame(i32),
    /// The variable is at the address that a parameter holds.
    Indirect(Variable),
}

struct Lowerer<'a> {
    unit: &'a Unit,
    model: &'a Model,
    memory: Vec<i32>,
    stack_cells: u32,
    homes: FxHashMap<DefId, Home>,
    /// Where the initial cells of each local array are kept.
    images: FxHashMap<DefId, i32>,
    literals: FxHashMap<ExprId, i32>,
    functions: FxHashMap<DefId, ir::FunctionId>,
    declared: Vec<DeclaredFunction>,
    sites: SiteMap<Span>,
    frame: Frame,
}

/// What belongs to the function that is being lowered.
#[derive(Default)]
struct Frame {
    locals: Vec<String>,
    /// How many parameters the function names.
    parameters: u32,
    /// For a variadic function: the address of the table of its extra arguments, and their count.
    extras: Option<[Variable; 2]>,
    /// How many cells of the stack are in use.
    depth: u32,
    temporaries: Vec<Variable>,
    temporaries_in_use: usize,
    labels: u32,
    /// Where `break` and `continue` go.
    loops: Vec<[LabelId; 2]>,
    /// The variable whose initial value is being lowered.
    being_initialized: Option<DefId>,
}

/// Lowers what `main` can reach.
pub(super) fn script(unit: &Unit, model: &Model, main: DefId) -> (Script, SiteMap<Span>) {
    let (script, lowerer) = lower(unit, model, main);
    (script, lowerer.sites)
}

/// The lowerer still knows where it has put each variable.
fn lower<'a>(unit: &'a Unit, model: &'a Model, main: DefId) -> (Script, Lowerer<'a>) {
    let reachable = Vec::from_iter(
        model
            .iter()
            .filter(|(_, def)| def.function().is_some_and(|it| it.is_reachable && it.definition.is_some()))
            .map(|(id, _)| id),
    );
    let stack_cells = model.stack_cells.unwrap_or(DEFAULT_STACK_CELLS);
    let mut lowerer = Lowerer {
        unit,
        model,
        memory: vec![0; stack_cells as usize],
        stack_cells,
        homes: FxHashMap::default(),
        images: FxHashMap::default(),
        literals: FxHashMap::default(),
        functions: reachable.iter().copied().zip((0..).map(ir::FunctionId)).collect(),
        declared: Vec::new(),
        sites: SiteMap::default(),
        frame: Frame::default(),
    };
    let globals = lowerer.lay_out();
    let functions = Vec::from_iter(reachable.iter().map(|&def| lowerer.function(def)));

    let site = lowerer.site(model[main].name.site);
    let data = Vec::from_iter(lowerer.memory.iter().flat_map(|cell| cell.to_le_bytes()));
    let arrays = vec![ir::Array { name: "memory".into(), site, bytes: data.len() as u64, data }];
    let variables = model.device_variables.iter().map(|&def| unit.names[model[def].name.name].to_owned()).collect();
    let (entry, frame) = (lowerer.functions[&main], stack_cells as i32 - CALL_CELLS as i32);
    let (program, declared) = (ir::Program { globals, arrays, functions }, std::mem::take(&mut lowerer.declared));
    (Script { program, entry, frame, variables, declared }, lowerer)
}

impl Lowerer<'_> {
    /// Finds a place for all that is not on the stack.
    fn lay_out(&mut self) -> Vec<ir::Global> {
        let (model, mut globals) = (self.model, Vec::new());
        for (id, def) in model.iter() {
            let Some(variable) = def.variable() else { continue };
            if def.owner.is_some() && self.unit[variable.id].storage != Storage::Static {
                let image = self.allocate(&variable.initial, 0);
                self.images.insert(id, image);
            } else if matches!(variable.ty, Ty::Cell) && !variable.is_addressed {
                self.homes.insert(id, Home::Register(Variable::Global(globals.len() as u32)));
                let initial = ir::Initial::Number(variable.initial.first().copied().unwrap_or(0));
                globals.push(ir::Global { name: self.name(id), initial });
            } else {
                let address = self.allocate(&variable.initial, variable.cells);
                self.homes.insert(id, Home::Fixed(address));
            }
        }
        let mut literals = Vec::from_iter(&model.literals);
        literals.sort();
        for (&id, cells) in literals {
            let address = self.allocate(cells, 0);
            self.literals.insert(id, address);
        }
        // `text = ok ? "yes" : "certainly not"` copies as many cells from either string.
        self.allocate(&[], model.literals.values().map(Vec::len).max().unwrap_or(0) as u32);
        globals
    }

    fn allocate(&mut self, initial: &[i32], min_cells: u32) -> i32 {
        let address = self.memory.len();
        self.memory.extend(initial);
        self.memory.resize(self.memory.len().max(address + min_cells as usize), 0);
        address as i32
    }

    fn function(&mut self, def: DefId) -> ir::Function {
        let function = self.model[def].function().expect("only functions are reachable");
        let (written, mut body) = (&self.unit[function.heading()], Vec::new());
        let site = self.site(written.name.site);
        self.frame = Frame { locals: vec!["frame".into()], ..Frame::default() };
        // Only recursion can exhaust the stack without declaring an array.
        if function.callees.iter().any(|callee| self.functions.contains_key(callee)) {
            body.push(self.reserve(0, site));
        }
        for (position, &parameter) in (0..).zip(&function.parameters) {
            let (register, Some(variable)) = (self.local(self.name(parameter)), self.model[parameter].variable())
            else {
                continue;
            };
            let home = match variable.ty {
                Ty::Cell if self.unit[variable.id].storage == Storage::Parameter => {
                    if variable.is_addressed {
                        Home::Frame(position)
                    } else {
                        Home::Register(register)
                    }
                }
                _ => Home::Indirect(register),
            };
            self.homes.insert(parameter, home);
            if matches!(home, Home::Frame(_)) {
                body.push(evaluate(site, self.write(&self.place_at(home), Expr::Get(register), site)));
            }
        }
        self.frame.parameters = function.parameters.len() as u32;
        self.frame.extras = function.is_variadic.then(|| ["extras", "extra count"].map(|name| self.local(name.into())));
        let parameters = self.frame.locals.len() as u32;
        written.body.iter().for_each(|stmt| self.statement(stmt, &mut body));
        let locals = std::mem::take(&mut self.frame.locals);
        ir::Function { name: self.name(def), site, parameters, locals, body }
    }

    fn name(&self, def: DefId) -> String {
        self.unit.names[self.model[def].name.name].to_owned()
    }

    fn site(&mut self, span: Span) -> Site {
        self.sites.add(span)
    }

    fn site_of(&mut self, expr: ExprId) -> Site {
        self.site(self.unit[expr].span)
    }

    fn local(&mut self, name: String) -> Variable {
        self.frame.locals.push(name);
        Variable::Local(self.frame.locals.len() as u32 - 1)
    }

    /// Holds a value until the end of the statement. Gives what sets it, and what gets it.
    fn keep(&mut self, value: Expr) -> (Expr, Expr) {
        if self.frame.temporaries_in_use == self.frame.temporaries.len() {
            let temporary = self.local(String::new());
            self.frame.temporaries.push(temporary);
        }
        let temporary = self.frame.temporaries[self.frame.temporaries_in_use];
        self.frame.temporaries_in_use += 1;
        (Expr::set(temporary, value), Expr::Get(temporary))
    }

    /// Takes more of the stack, and gives the check that there is so much.
    fn reserve(&mut self, cells: u32, site: Site) -> ir::Stmt {
        let top = self.push(cells, site);
        evaluate(site, top)
    }

    /// Works as [`Self::reserve`] does, but the check gives the address of the new cells.
    fn push(&mut self, cells: u32, site: Site) -> Expr {
        self.frame.depth = self.frame.depth.saturating_add(cells).min(i32::MAX as u32);
        guard(offset(Expr::Get(FRAME), -(self.frame.depth as i32)), self.stack_cells, Native::FullStack, site)
    }
}

fn evaluate(site: Site, expr: Expr) -> ir::Stmt {
    ir::Stmt { site, kind: ir::StmtKind::Eval(expr) }
}

fn offset(address: Expr, cells: i32) -> Expr {
    Expr::binary(Operator::Add, address, Expr::Number(cells))
}

fn guard(value: Expr, limit: u32, complaint: Native, site: Site) -> Expr {
    Expr::Guard(Box::new(ir::Guard { value, limit, complaint: complaint.native(), site }))
}
