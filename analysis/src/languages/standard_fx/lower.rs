//! From a program without errors to the machine's code, and running that.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::standard_fx::ast::{self, Expr, Named, Suffix};
use syntax::standard_fx::words::{squeeze, unquote};
use syntax::standard_fx::{SyntaxKind, SyntaxToken};
use syntax::{AstNode, TextRange};
use vm::Cause;
use vm::ir::Site;
use vm::standard_fx::{Constant, Op, Operator, Pattern, Program, Routine, Shape, Truth};

use super::checks::findings;
use super::items::{Def, MAIN, items};
use super::scope::{Global, Scope, scope};
use crate::call_stack::{self, MAX_FRAMES};
use crate::program::{Failure, RunContext, reject_errors};
use crate::site_map::SiteMap;
use crate::{Db, File, Location};

pub fn run(db: &dyn Db, file: File, mut context: RunContext) -> Result<(), Failure> {
    reject_errors(findings(db, file)).map_err(Failure::Rejected)?;
    let start = Location { file, range: TextRange::default() };
    let refuse = |why: &str| Failure::Stopped(call_stack::stop(Cause::Error(why.into()), [], start));
    let scope = scope(db, file);
    let main = scope.globals.get(MAIN).ok_or_else(|| refuse("there is no `main` to run; define it as `main(): …`"))?;
    let lowered = Lowering::of(db, scope).ok_or_else(|| refuse("the program is incomplete"))?;
    let main = lowered.globals[&main.name.location];
    vm::standard_fx::run(&lowered.program, main, context.options, &mut context.console, MAX_FRAMES)
        .map_err(|fault| Failure::Stopped(call_stack::stop_of_fault(*fault, |site| lowered.sites.get(site), start)))
}

struct Lowering<'db> {
    scope: &'db Scope,
    program: Program,
    sites: SiteMap,
    /// The number of each global, by the location of its name.
    globals: FxHashMap<Location, u32>,
    names: FxHashMap<String, u32>,
    operators: FxHashMap<String, u32>,
}

/// A routine that is being written.
struct Draft<'db> {
    def: &'db Def,
    parameters: FxHashMap<String, u32>,
    code: Vec<(Op, Site)>,
}

impl Draft<'_> {
    fn finish(self) -> Routine {
        Routine { name: self.def.head(), parameters: self.parameters.len(), code: self.code }
    }
}

fn add<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}

impl<'db> Lowering<'db> {
    /// `None` if a tree lacks a part, which the parser would have reported.
    fn of(db: &'db dyn Db, scope: &'db Scope) -> Option<Self> {
        let (program, sites, globals, names, operators) = Default::default();
        let mut this = Self { scope, program, sites, globals, names, operators };
        let defs = Vec::from_iter(scope.files.iter().flat_map(|&file| &items(db, file).defs));
        for def in &defs {
            this.globals.insert(def.name.location, add(&mut this.program.routines, Routine::default()));
        }
        this.program.globals = defs.len();
        for (global, def) in (0..).zip(defs) {
            let mut draft = Draft { def, parameters: FxHashMap::default(), code: Vec::new() };
            this.definition(db, &mut draft, global)?;
            this.program.routines[global as usize] = draft.finish();
        }
        Some(this)
    }

    fn definition(&mut self, db: &dyn Db, draft: &mut Draft, global: u32) -> Option<()> {
        let (def, range) = (draft.def, draft.def.name.location.range);
        match (def.body, Global::Own(def).built_in()) {
            (Some(body), _) => {
                let inner = super::source_file(db, def.file()).syntax().covering_element(body);
                self.expr(draft, inner.ancestors().find_map(Expr::cast))?;
            }
            (None, Some(built_in)) => self.constant(draft, built_in.value(), range),
            (None, None) => self.constant(draft, Constant::Error(format!("{} is inexpressible", def.name.text)), range),
        }
        self.emit(draft, Op::Store(global), range);
        if !def.operands.is_empty() {
            let patterns = def.operands.iter().map(|name| self.pattern(name)).collect();
            let operator = self.operator(def.name.text.clone());
            self.program.operators[operator as usize].definitions.push((patterns, global));
        }
        Some(())
    }

    fn pattern(&mut self, name: &str) -> Pattern {
        let standard = Pattern::STANDARD.into_iter().find(|it| it.name(&[]) == name);
        standard.unwrap_or_else(|| Pattern::Object(self.name(name)))
    }

    fn name(&mut self, written: &str) -> u32 {
        *self.names.entry(squeeze(written)).or_insert_with_key(|name| add(&mut self.program.names, name.clone()))
    }

    fn operator(&mut self, spelling: String) -> u32 {
        let new = |spelling: &String| Operator { spelling: spelling.clone(), definitions: Vec::new() };
        *self.operators.entry(spelling).or_insert_with_key(|spelling| add(&mut self.program.operators, new(spelling)))
    }

    fn emit(&mut self, draft: &mut Draft, op: Op, range: TextRange) {
        draft.code.push((op, self.sites.add(Location { file: draft.def.file(), range })));
    }

    fn constant(&mut self, draft: &mut Draft, constant: Constant, range: TextRange) {
        let constant = add(&mut self.program.constants, constant);
        self.emit(draft, Op::Constant(constant), range);
    }

    fn global(&mut self, draft: &mut Draft, global: Global, range: TextRange) {
        match global {
            Global::Own(def) => self.emit(draft, Op::Global(self.globals[&def.name.location]), range),
            Global::BuiltIn(built_in) => self.constant(draft, built_in.value(), range),
        }
    }

    /// Says how many there are.
    fn all(&mut self, draft: &mut Draft, mut values: impl Iterator<Item = Expr>) -> Option<u32> {
        values.try_fold(0, |count, value| self.expr(draft, Some(value)).map(|()| count + 1))
    }

    fn expr(&mut self, draft: &mut Draft, expr: Option<Expr>) -> Option<()> {
        let range = expr.as_ref()?.range();
        match expr? {
            Expr::Literal(it) => self.constant(draft, literal(&it.tokens().next()?)?, range),
            Expr::Name(it) => {
                let name = squeeze(it.name()?.text());
                match draft.parameters.get(&name) {
                    Some(&position) => self.emit(draft, Op::Parameter(position), range),
                    None => self.global(draft, self.scope.global(&name)?, range),
                }
            }
            Expr::Paren(it) => self.expr(draft, it.inner())?,
            Expr::List(it) => {
                let length = self.all(draft, it.values())?;
                self.emit(draft, Op::List(length), range);
            }
            Expr::Chain(it) => self.chain(draft, &it)?,
            Expr::Postfix(it) => self.postfix(draft, &it)?,
            Expr::Object(it) => self.object(draft, &it)?,
            Expr::Function(it) => {
                let routine = self.function(draft.def, &it)?;
                self.constant(draft, Constant::Function(routine), range);
            }
        }
        Some(())
    }

    fn chain(&mut self, draft: &mut Draft, chain: &ast::Chain) -> Option<()> {
        self.all(draft, chain.first().into_iter())?;
        for link in chain.links() {
            self.expr(draft, link.operand)?;
            let operator = self.operator(squeeze(link.operator.text()));
            let op = if link.is_prefix { Op::Prefix(operator) } else { Op::Binary(operator) };
            self.emit(draft, op, link.operator.text_range());
        }
        Some(())
    }

    fn postfix(&mut self, draft: &mut Draft, postfix: &ast::Postfix) -> Option<()> {
        self.expr(draft, postfix.operand())?;
        for suffix in postfix.suffixes() {
            let op = match &suffix {
                Suffix::Call(arguments) => Op::Call(self.all(draft, arguments.values())?),
                Suffix::Member(member) => Op::Member(self.name(member.name()?.text())),
            };
            self.emit(draft, op, TextRange::new(postfix.range().start(), suffix.range().end()));
        }
        Some(())
    }

    fn object(&mut self, draft: &mut Draft, object: &ast::Object) -> Option<()> {
        let (name, mut members) = (object.name()?, Vec::new());
        for field in object.fields() {
            members.push(self.name(field.name()?.text()));
            self.expr(draft, field.value())?;
        }
        let (shape, range) = (Shape { name: self.name(name.text()), members }, name.text_range());
        let shape = add(&mut self.program.shapes, shape);
        self.emit(draft, Op::Object(shape), range);
        match self.scope.validator(&squeeze(name.text())) {
            Some(validator) => {
                self.global(draft, validator, range);
                self.emit(draft, Op::Validate, range);
            }
            None => self.constant(draft, Constant::Truth(Truth::False), range),
        }
        self.emit(draft, Op::Accept, range);
        Some(())
    }

    fn function(&mut self, def: &Def, function: &ast::Function) -> Option<u32> {
        let parameters = function.parameters().iter().map(|it| squeeze(it.text())).zip(0..).collect();
        let mut draft = Draft { def, parameters, code: Vec::new() };
        for clause in function.clauses() {
            let is_guarded = self.all(&mut draft, clause.guard().into_iter())? > 0;
            let start = draft.code.len();
            if is_guarded {
                self.emit(&mut draft, Op::Guard(0), clause.range());
            }
            self.expr(&mut draft, clause.result())?;
            self.emit(&mut draft, Op::Return, clause.range());
            take_at_last_use(&mut draft.code[start..]);
            if is_guarded {
                draft.code[start].0 = Op::Guard(draft.code.len() as u32);
            }
        }
        self.constant(&mut draft, Constant::Error("No clause matched".into()), function.range());
        self.emit(&mut draft, Op::Return, function.range());
        Some(add(&mut self.program.routines, draft.finish()))
    }
}

/// A clause's result has no jumps, and nothing of its function runs after it.
fn take_at_last_use(result: &mut [(Op, Site)]) {
    let mut used_later = FxHashSet::default();
    for (op, _) in result.iter_mut().rev() {
        if let Op::Parameter(position) = *op
            && used_later.insert(position)
        {
            *op = Op::TakeParameter(position);
        }
    }
}

fn literal(token: &SyntaxToken) -> Option<Constant> {
    Some(match (token.kind(), squeeze(token.text()).as_str()) {
        (SyntaxKind::String, _) => Constant::String(unquote(token.text())?),
        (SyntaxKind::Message, _) => Constant::Error(unquote(token.text())?),
        (SyntaxKind::Number, digits) => Constant::Number(digits.parse().ok()?),
        (_, "_nan") => Constant::Number(f64::NAN),
        (_, "_inf") => Constant::Number(f64::INFINITY),
        (_, name) => Constant::Truth(Truth::ALL.into_iter().find(|truth| truth.name() == name)?),
    })
}
