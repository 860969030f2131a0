//! The latest moments of a run, and the changes between them, which can be undone and done again.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};

use super::HostView;
use crate::engine::ir::{ArrayId, FunctionId, Site, Width};
use crate::engine::memory::{self, Memory};

/// A model gets nine calls for a byte at most, so this many cover the current byte and the two before it.
pub(super) const KEPT_CALLS: u64 = 27;
/// This bounds a long call's history to about 10 MB.
const MAX_ENTRIES: usize = 200_000;

/// Names a moment alike in every replay.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Time {
    /// It counts the calls of entry points.
    pub(super) call: u64,
    /// It counts the moments within the call.
    pub(super) step: u64,
}

/// One call of a function.
pub(super) struct Frame {
    pub(super) function: FunctionId,
    /// With `depth`, this tells the frame from all others.
    pub(super) entered: Time,
    /// An entry point has the depth 1.
    pub(super) depth: u32,
    pub(super) caller: Option<(Arc<Frame>, Site)>,
    pub(super) locals: Box<[SharedNumber]>,
    /// The site of its latest moment, or -1 before the first.
    last_stop: SharedNumber,
}

/// One thread uses it at a time. It is atomic only so that a machine can move to another thread.
pub(super) struct SharedNumber(AtomicI32);

impl SharedNumber {
    #[inline]
    pub(super) fn get(&self) -> i32 {
        self.0.load(Ordering::Relaxed)
    }

    #[inline]
    pub(super) fn replace(&self, value: i32) -> i32 {
        let old = self.get();
        self.0.store(value, Ordering::Relaxed);
        old
    }
}

impl Frame {
    pub(super) fn new(
        function: FunctionId,
        locals: impl Iterator<Item = i32>,
        entered: Time,
        caller: Option<(Arc<Frame>, Site)>,
    ) -> Arc<Self> {
        let number = |value| SharedNumber(AtomicI32::new(value));
        let depth = caller.as_ref().map_or(1, |(frame, _)| frame.depth + 1);
        Arc::new(Self { function, entered, depth, caller, locals: locals.map(number).collect(), last_stop: number(-1) })
    }

    #[inline]
    pub(super) fn last_stop(&self) -> Option<Site> {
        u32::try_from(self.last_stop.get()).ok().map(Site)
    }

    /// Gives the stop before this one.
    #[inline]
    pub(super) fn stop_at(&self, site: Site) -> Option<Site> {
        let last = self.last_stop();
        self.last_stop.replace(site.0 as i32);
        last
    }
}

impl Drop for Frame {
    /// Deep recursion leaves a chain that is too long to drop recursively.
    fn drop(&mut self) {
        let mut next = self.caller.take();
        while let Some(mut frame) = next.and_then(|(frame, _)| Arc::into_inner(frame)) {
            next = frame.caller.take();
        }
    }
}

pub(super) struct Moment {
    pub(super) time: Time,
    pub(super) frame: Arc<Frame>,
    pub(super) site: Site,
    /// Whether its frame has just come from another line.
    pub(super) starts_line: bool,
    pub(super) view: Arc<dyn HostView>,
}

/// A place, with the value that it does not hold now. So swapping the two both undoes and redoes a change.
pub(super) enum Change {
    Global(u32, i32),
    Local(Arc<Frame>, u32, i32),
    /// The place is an offset in [`Memory::bytes`].
    Cell(usize, Width, i32),
    Array(ArrayId, Box<[u8]>),
}

enum Entry {
    Moment(Moment),
    Change(Change),
}

#[derive(Default)]
pub(super) struct History {
    entries: VecDeque<Entry>,
    /// The position of the moment that the globals and the memory stand at. While the run goes on, that is the last.
    cursor: usize,
}

impl History {
    #[inline]
    pub(super) fn record(&mut self, change: Change) {
        if self.entries.len() >= MAX_ENTRIES {
            self.entries.pop_front();
        }
        self.entries.push_back(Entry::Change(change));
    }

    #[inline]
    pub(super) fn arrive(&mut self, moment: Moment) {
        if self.entries.len() >= MAX_ENTRIES {
            self.entries.pop_front();
        }
        self.cursor = self.entries.len();
        self.entries.push_back(Entry::Moment(moment));
    }

    /// For when something has happened that cannot be undone.
    pub(super) fn clear(&mut self) {
        self.entries.clear();
    }

    pub(super) fn forget_old_calls(&mut self, call: u64) {
        let is_old = |entry: &Entry| !matches!(entry, Entry::Moment(moment) if moment.time.call + KEPT_CALLS >= call);
        while self.entries.front().is_some_and(is_old) {
            self.entries.pop_front();
        }
    }

    /// It is valid from [`Self::arrive`] until the next change is recorded.
    #[inline]
    pub(super) fn current(&self) -> &Moment {
        match &self.entries[self.cursor] {
            Entry::Moment(moment) => moment,
            Entry::Change(_) => unreachable!("the cursor rests only on moments"),
        }
    }

    /// Returns false if the current moment is the earliest that is kept.
    pub(super) fn go_back(&mut self, globals: &mut [i32], memory: &mut Memory) -> bool {
        self.go_along((0..self.cursor).rev(), globals, memory)
    }

    /// Returns false if the current moment is where the run really is.
    pub(super) fn go_forward(&mut self, globals: &mut [i32], memory: &mut Memory) -> bool {
        self.go_along(self.cursor + 1..self.entries.len(), globals, memory)
    }

    fn go_along(&mut self, way: impl Iterator<Item = usize> + Clone, globals: &mut [i32], memory: &mut Memory) -> bool {
        let Some(goal) = way.clone().find(|&position| matches!(self.entries[position], Entry::Moment(_))) else {
            return false;
        };
        for position in way.take_while(|&position| position != goal) {
            if let Entry::Change(change) = &mut self.entries[position] {
                change.swap(globals, memory);
            }
        }
        self.cursor = goal;
        true
    }
}

impl Change {
    fn swap(&mut self, globals: &mut [i32], memory: &mut Memory) {
        match self {
            Self::Global(global, value) => std::mem::swap(&mut globals[*global as usize], value),
            Self::Local(frame, local, value) => *value = frame.locals[*local as usize].replace(*value),
            Self::Cell(at, width, value) => {
                let held = memory::read(&memory.bytes, *at, *width);
                memory::write(&mut memory.bytes, *at, *width, std::mem::replace(value, held));
            }
            Self::Array(array, bytes) => memory.array_mut(*array).swap_with_slice(bytes),
        }
    }
}
