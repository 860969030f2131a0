//! A run at one moment, for reading only.

use std::any::Any;

use super::history::{Frame, Moment};
use super::{Expression, Offset, watch};
use crate::engine::ir::{FunctionId, Site, Width};
use crate::engine::memory::{self, Memory};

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
        watch::evaluate(self, frame, expression)
    }

    /// The name of the array that a pointer is in, and how many bytes of it lie from there on.
    pub fn array_at(&self, pointer: i32) -> Option<(&str, u32)> {
        let (array, start) = self.memory.locate(pointer).ok()?;
        let rest = self.memory.extent(array).length.checked_sub(start.try_into().ok()?)?;
        Some((self.memory.name(array), rest))
    }

    /// It is `None` outside the array.
    pub fn cell(&self, pointer: i32, index: i32, width: Width) -> Option<i32> {
        Some(memory::read(&self.memory.bytes, self.memory.cell(pointer, index, width)?, width))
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
