//! Flat register code: the IR after inlining, constant folding and the removal of needless checks.
//!
//! Steps and stack are counted by instructions of this code, which is why the engines cannot
//! disagree on where a limit is reached.

mod calls;
mod flatten;
mod values;

use crate::engine::ir::{Comparison, Division, FunctionId, Native, Operator, Program, Site, Width};
use crate::engine::memory::{Extent, Memory};

pub(crate) struct Code {
    /// By [`FunctionId`]. `None` for a function that is only ever inlined, or never called.
    pub(crate) routines: Vec<Option<Routine>>,
    pub(crate) places: Vec<CodeSite>,
}

/// Each statement at one of the `probed` sites gets an [`Inst::Probe`], which changes nothing else about the code.
pub(crate) fn compile(program: &Program, memory: &Memory, entries: &[FunctionId], probed: &[Site]) -> Code {
    let facts = calls::analyse(program);
    let mut code = Code { routines: program.functions.iter().map(|_| None).collect(), places: Vec::new() };
    let mut wanted = entries.to_vec();
    while let Some(id) = wanted.pop() {
        if code.routines[id.0 as usize].is_none() {
            let routine = flatten::routine(id, program, &facts, memory, probed, &mut code.places);
            wanted.extend(routine.callees());
            code.routines[id.0 as usize] = Some(routine);
        }
    }
    code
}

/// What a call of a function counts towards the limits.
#[derive(Clone, Copy)]
pub(crate) struct CallCost {
    /// An inlined call is no step, unless the routine that makes it is recursive.
    pub(crate) is_inlined: bool,
    /// It is 0 unless the function is recursive.
    pub(crate) stack_bytes: i64,
}

impl Code {
    /// By [`FunctionId`].
    pub(crate) fn call_costs(&self, program: &Program) -> Vec<CallCost> {
        let cost = |(facts, routine): (calls::Facts, &Option<Routine>)| CallCost {
            is_inlined: facts.is_inlined,
            stack_bytes: routine.as_ref().filter(|routine| routine.is_recursive).map_or(0, Routine::frame_bytes),
        };
        calls::analyse(program).into_iter().zip(&self.routines).map(cost).collect()
    }
}

pub(crate) struct Routine {
    /// The first so many registers are the parameters.
    pub(crate) parameters: u32,
    pub(crate) registers: u32,
    pub(crate) labels: u32,
    pub(crate) is_recursive: bool,
    pub(crate) insts: Vec<Inst>,
}

impl Routine {
    /// What a recursive call takes of the stack limit, counted as fxv counts it.
    pub(crate) fn frame_bytes(&self) -> i64 {
        8 + 4 * i64::from(self.registers)
    }

    pub(crate) fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.insts.iter().filter_map(|inst| match inst {
            Inst::Call { function, .. } => Some(*function),
            _ => None,
        })
    }
}

/// A site within one copy of a function that may have been inlined many times.
pub(crate) struct CodeSite {
    pub(crate) site: Site,
    pub(crate) function: FunctionId,
    pub(crate) inlined_at: Option<CodeSiteId>,
}

#[derive(Debug, Clone, Copy)]
#[repr(transparent)]
pub(crate) struct CodeSiteId(pub(crate) u32);

#[derive(Debug, Clone, Copy)]
pub(crate) struct Label(pub(crate) u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Slot {
    Global(u32),
    Register(u32),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operand {
    Constant(i32),
    Slot(Slot),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Access {
    pub(crate) base: Base,
    pub(crate) index: Operand,
    pub(crate) width: Width,
    pub(crate) place: CodeSiteId,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Base {
    /// The start of a known array. `is_safe` says that the index is proven to be within it.
    Array {
        extent: Extent,
        is_safe: bool,
    },
    Pointer(Operand),
}

#[derive(Debug)]
pub(crate) enum Inst {
    Move {
        to: Slot,
        from: Operand,
    },
    Binary {
        operator: Operator,
        to: Slot,
        left: Operand,
        right: Operand,
    },
    Divide {
        division: Division,
        to: Slot,
        left: Operand,
        right: Operand,
        place: CodeSiteId,
    },
    /// Faults unless `value` is below `limit`, read as unsigned.
    Guard {
        value: Operand,
        limit: u32,
        complaint: Native,
        place: CodeSiteId,
    },
    Load {
        to: Slot,
        access: Access,
    },
    Store {
        access: Access,
        value: Operand,
    },
    Label(Label),
    Jump(Label),
    Branch {
        comparison: Comparison,
        left: Operand,
        right: Operand,
        target: Label,
    },
    /// Counts towards the step limit, and notices cancellation.
    Step(CodeSiteId),
    Call {
        to: Slot,
        function: FunctionId,
        args: Vec<Operand>,
        place: CodeSiteId,
    },
    Native {
        to: Slot,
        native: Native,
        args: Vec<Operand>,
        is_result_used: bool,
        place: CodeSiteId,
    },
    /// Lets a debugger test the conditions of its breakpoints at this site. Only the JIT is given any.
    Probe {
        site: Site,
        locals: Vec<Operand>,
    },
    Return(Operand),
    Exit(Operand),
}
