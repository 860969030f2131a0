//! What a stretch of code may change, so that the interpreter can pass over it.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use vm::fx::Builtin;

use crate::index::SymbolId;
use crate::languages::fx::hir::{Context, Def, ExprId, ExprKind, FunctionId, Module};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    /// A write to a variable, or to a cell of an array.
    Write(SymbolId),
    Call(FunctionId),
    Drive,
    Feed,
    Exit,
    /// Output, or a write that the interpreter does not follow.
    Other,
}

/// What some code does, with all that it calls.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    /// The number of expressions, counting a loop's only once.
    pub(super) size: u32,
    pub(super) drives: bool,
    pub(super) feeds: bool,
    pub(super) exits: bool,
}

/// The effects of a statement, or of the part of a loop that is repeated.
pub(super) struct Stretch {
    pub(super) summary: Summary,
    /// The variables and arrays that it may write to, sorted and without repeats.
    pub(super) written: Vec<SymbolId>,
}

struct FunctionEffects {
    summary: Summary,
    globals_written: Vec<SymbolId>,
    is_pure: bool,
}

pub(super) struct Effects {
    /// In the order of the expressions.
    list: Vec<(ExprId, Effect)>,
    functions: Vec<FunctionEffects>,
    /// By expression, whether it or any part of it changes something.
    is_impure: Vec<bool>,
    /// By symbol, whether it is an array that a pointer or the host may write to.
    has_escaped: Vec<bool>,
    /// By their expressions, the stretches that have been asked for. Each bit of a byte asks again.
    stretches: RefCell<FxHashMap<Range<u32>, Rc<Stretch>>>,
}

impl Effects {
    pub(super) fn new(module: &Module) -> Self {
        let mut effects = Self {
            list: Vec::new(),
            functions: Vec::new(),
            is_impure: vec![false; module.exprs.len()],
            has_escaped: vec![false; module.defs.len()],
            stretches: RefCell::default(),
        };
        for def in &module.defs {
            if let Def::Context(Context::Dictionary { buffer, .. }) = def {
                effects.has_escaped[buffer.0 as usize] = true;
            }
        }
        for function in module.function_ids() {
            module[function].exprs.clone().for_each(|id| effects.add_expression(module, ExprId(id)));
            effects.add_function(module, function);
        }
        effects
    }

    fn add_expression(&mut self, module: &Module, id: ExprId) {
        let expr = &module[id];
        let effect = match expr.kind {
            ExprKind::Name(symbol) if matches!(module[symbol], Def::Array(_)) => {
                let parent = expr.parent.map(|parent| &module[parent].kind);
                self.has_escaped[symbol.0 as usize] |=
                    !matches!(parent, Some(ExprKind::Index([base, _])) if *base == id);
                None
            }
            ExprKind::Assign([target, _]) | ExprKind::Step { target, .. } => {
                let written = match module[module.unparenthesized(target)].kind {
                    ExprKind::Name(symbol) => Some(symbol),
                    ExprKind::Index([base, _]) => module.named(base).filter(|&it| matches!(module[it], Def::Array(_))),
                    _ => None,
                };
                Some(written.map_or(Effect::Other, Effect::Write))
            }
            ExprKind::Feed(..) => Some(Effect::Feed),
            ExprKind::Reset(_) => Some(Effect::Other),
            ExprKind::Call(callee, _) => Some(match module[callee] {
                Def::Function(function) => Effect::Call(function),
                Def::Native(Builtin::Vmx) => Effect::Drive,
                Def::Exit => Effect::Exit,
                _ => Effect::Other,
            }),
            _ => None,
        };
        if let Some(effect) = effect {
            self.list.push((id, effect));
            self.is_impure[id.0 as usize] |= !matches!(effect, Effect::Call(callee) if self.is_pure_function(callee));
        }
        if let Some(parent) = expr.parent {
            self.is_impure[parent.0 as usize] |= self.is_impure[id.0 as usize];
        }
    }

    fn add_function(&mut self, module: &Module, function: FunctionId) {
        let exprs = &module[function].exprs;
        let is_local = |symbol: SymbolId| matches!(module[symbol], Def::Local { .. });
        let is_pure = self.within(exprs).all(|effect| match effect {
            Effect::Write(symbol) => is_local(symbol),
            Effect::Call(callee) => self.is_pure_function(callee),
            _ => false,
        });
        let mut globals_written = self.written(exprs);
        globals_written.retain(|&symbol| !is_local(symbol));
        self.functions.push(FunctionEffects { summary: self.summary(exprs), globals_written, is_pure });
    }

    /// A function that is still being read, and so calls itself, does not count.
    fn is_pure_function(&self, function: FunctionId) -> bool {
        self.functions.get(function.0 as usize).is_some_and(|function| function.is_pure)
    }

    fn within(&self, exprs: &Range<u32>) -> impl Iterator<Item = Effect> {
        let first = self.list.partition_point(|(id, _)| id.0 < exprs.start);
        self.list[first..].iter().take_while(|(id, _)| id.0 < exprs.end).map(|&(_, effect)| effect)
    }

    pub(super) fn of_stretch(&self, exprs: &Range<u32>) -> Rc<Stretch> {
        let new = || Rc::new(Stretch { summary: self.summary(exprs), written: self.written(exprs) });
        self.stretches.borrow_mut().entry(exprs.clone()).or_insert_with(new).clone()
    }

    fn summary(&self, exprs: &Range<u32>) -> Summary {
        let mut summary = Summary { size: exprs.len() as u32, ..Summary::default() };
        for effect in self.within(exprs) {
            match effect {
                Effect::Drive => summary.drives = true,
                Effect::Feed => summary.feeds = true,
                Effect::Exit => summary.exits = true,
                Effect::Call(callee) => {
                    let callee = self.of_function(callee);
                    summary.size = summary.size.saturating_add(callee.size);
                    summary.drives |= callee.drives;
                    summary.feeds |= callee.feeds;
                    summary.exits |= callee.exits;
                }
                Effect::Write(_) | Effect::Other => {}
            }
        }
        summary
    }

    pub(super) fn of_function(&self, function: FunctionId) -> Summary {
        self.functions.get(function.0 as usize).map(|function| function.summary).unwrap_or_default()
    }

    fn written(&self, exprs: &Range<u32>) -> Vec<SymbolId> {
        let (mut written, mut callees) = (Vec::new(), Vec::new());
        for effect in self.within(exprs) {
            match effect {
                Effect::Write(symbol) => written.push(symbol),
                Effect::Call(callee) if !self.is_pure_function(callee) && !callees.contains(&callee) => {
                    callees.push(callee);
                    written.extend(self.globals_written(callee));
                }
                _ => {}
            }
        }
        written.sort_unstable();
        written.dedup();
        written
    }

    pub(super) fn globals_written(&self, function: FunctionId) -> &[SymbolId] {
        self.functions.get(function.0 as usize).map_or(&[], |function| &function.globals_written)
    }

    pub(super) fn is_pure(&self, expr: ExprId) -> bool {
        !self.is_impure[expr.0 as usize]
    }

    pub(super) fn has_escaped(&self, array: SymbolId) -> bool {
        self.has_escaped[array.0 as usize]
    }
}
