//! A function as a flat list of statements and jumps, which says where a debugger can stop.

use rustc_hash::FxHashMap;

use crate::engine::ir::{Expr, Function, LabelId, Site, Stmt, StmtKind};

#[derive(Debug)]
pub(super) struct Listing {
    pub(super) ops: Vec<Op>,
    /// How many locals it has, its parameters among them.
    pub(super) locals: usize,
}

#[derive(Debug)]
pub(super) struct Op {
    pub(super) site: Site,
    pub(super) is_stop: bool,
    pub(super) kind: OpKind,
}

/// A target is a position in the list.
#[derive(Debug)]
pub(super) enum OpKind {
    Eval(Expr),
    JumpUnless(Expr, usize),
    Jump(usize),
    /// Counts towards the step limit, just where the engines' flat code does.
    Step,
    Return(Expr),
}

/// The sites of the statements at which a call of the function can stop.
pub fn stops(function: &Function) -> Vec<Site> {
    let mut sites = Vec::from_iter(Listing::of(function).ops.iter().filter(|op| op.is_stop).map(|op| op.site));
    sites.sort_unstable();
    sites.dedup();
    sites
}

impl Listing {
    pub(super) fn of(function: &Function) -> Self {
        let mut builder =
            Builder { header: function.site, ops: Vec::new(), labels: FxHashMap::default(), gotos: Vec::new() };
        builder.statements(&function.body);
        builder.push(function.site, false, OpKind::Return(Expr::Number(0)));
        let Builder { mut ops, labels, gotos, .. } = builder;
        let mut uses = FxHashMap::<Site, u32>::default();
        ops.iter().filter(|op| op.is_stop).for_each(|op| *uses.entry(op.site).or_default() += 1);
        for (position, label) in gotos {
            // A jump that shares its site is a part of a larger statement, and not a `goto` that someone has written.
            ops[position].is_stop = uses[&ops[position].site] == 1;
            ops[position].kind = OpKind::Jump(labels[&label]);
        }
        Self { ops, locals: function.locals.len() }
    }
}

struct Builder {
    header: Site,
    ops: Vec<Op>,
    labels: FxHashMap<LabelId, usize>,
    /// The jumps whose targets are filled in at the end.
    gotos: Vec<(usize, LabelId)>,
}

impl Builder {
    fn push(&mut self, site: Site, is_stop: bool, kind: OpKind) -> usize {
        self.ops.push(Op { site, is_stop, kind });
        self.ops.len() - 1
    }

    /// Makes the jump at `position` go to whatever comes next.
    fn land(&mut self, position: usize) {
        let next = self.ops.len();
        if let OpKind::Jump(target) | OpKind::JumpUnless(_, target) = &mut self.ops[position].kind {
            *target = next;
        }
    }

    fn statements(&mut self, body: &[Stmt]) {
        for &Stmt { site, ref kind } in body {
            match kind {
                // What has the header's site only sets the function up.
                StmtKind::Eval(expr) => _ = self.push(site, site != self.header, OpKind::Eval(expr.clone())),
                StmtKind::Return(value) => _ = self.push(site, true, OpKind::Return(value.clone())),
                StmtKind::Label(label) => _ = self.labels.insert(*label, self.ops.len()),
                StmtKind::Goto(label) => {
                    if self.labels.contains_key(label) {
                        self.push(site, false, OpKind::Step);
                    }
                    let jump = self.push(site, true, OpKind::Jump(0));
                    self.gotos.push((jump, *label));
                }
                StmtKind::If { condition, then, otherwise } => {
                    let test = self.push(site, true, OpKind::JumpUnless(condition.clone(), 0));
                    self.statements(then);
                    let skip = self.push(site, false, OpKind::Jump(0));
                    self.land(test);
                    self.statements(otherwise);
                    self.land(skip);
                }
                StmtKind::While { condition, body } => {
                    let test = self.push(site, true, OpKind::JumpUnless(condition.clone(), 0));
                    self.push(site, false, OpKind::Step);
                    self.statements(body);
                    self.push(site, false, OpKind::Jump(test));
                    self.land(test);
                }
            }
        }
    }
}
