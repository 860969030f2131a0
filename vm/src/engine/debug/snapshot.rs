//! A run at one moment, for reading only.

use std::any::Any;

use super::history::{Frame, Moment, SharedNumber};
use super::watch::{self, Values};
use super::{Expression, Offset};
use crate::engine::ir::{FunctionId, Site, Width};
use crate::engine::memory::Memory;

pub struct Snapshot<'a> {
    pub(super) debuggee: usize,
    pub(super) load: usize,
    pub(super) moment: &'a Moment,
    pub(super) globals: &'a [i32],
    pub(super) memory: &'a Memory,
}

impl Snapshot<'_> {
    /// The position of the stopped program among the debuggees.
    pub fn debuggee(&self) -> usize {
        self.debuggee
    }

    /// How far the program has got in its input.
    pub fn offset(&self) -> Option<Offset> {
        Some(Offset { load: Some(self.load), position: self.moment.view.position()? })
    }

    /// The host's state, as a type of its own.
    pub fn host(&self) -> Box<dyn Any + Send> {
        self.moment.view.export()
    }

    /// Where each function on the stack is, the innermost first.
    pub fn stack(&self) -> impl Iterator<Item = (FunctionId, Site)> {
        self.frames().map(|(frame, site)| (frame.function, site))
    }

    /// Evaluates with the locals of the frame at that position in the stack. The error says what went wrong.
    pub fn evaluate(&self, expression: &Expression, frame: usize) -> Result<i32, String> {
        let (frame, _) = self.frames().nth(frame).ok_or("there is no such frame")?;
        let locals = Vec::from_iter(frame.locals.iter().map(SharedNumber::get));
        let host = &|name: &str| self.moment.view.value(name);
        watch::evaluate(expression, &locals, &Values { globals: self.globals, memory: self.memory, host })
    }

    /// The name of the array that a pointer is in, and how many bytes of it lie from there on.
    pub fn array_at(&self, pointer: i32) -> Option<(&str, u32)> {
        self.memory.array_at(pointer)
    }

    /// It is `None` outside the array.
    pub fn cell(&self, pointer: i32, index: i32, width: Width) -> Option<i32> {
        self.memory.peek(pointer, index, width)
    }

    pub(super) fn has_reached(&self, offset: Offset) -> bool {
        offset.is_reached(self.load, self.moment.view.position())
    }

    fn frames(&self) -> impl Iterator<Item = (&Frame, Site)> {
        let innermost = (&*self.moment.frame, self.moment.site);
        std::iter::successors(Some(innermost), |(frame, _)| {
            frame.caller.as_ref().map(|(caller, site)| (&**caller, *site))
        })
    }
}
