//! fxv's scan: which type the next block has, and where the current one ends.

use super::stage::{PartFault, Stage};
use super::{Buffer, ProjectError};
use crate::languages::fx::inspection::DetectorView;
use crate::{Cancel, Cause};

const START: i32 = 1;
const INFO: i32 = 2;
const END: i32 = 3;
const RESET: i32 = -2;
const REQUEST: i32 = -1;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    Open,
    Ended,
    /// Until the next scan.
    Disabled,
}

/// As in fxv, only `state` is cleared between scans.
pub(super) struct Detector {
    pub(super) stage: Stage,
    data_type: usize,
    is_recursive: bool,
    state: State,
    start: i32,
    length: i32,
    info: i32,
    /// The byte at which it said START.
    opened_at: i32,
}

impl Detector {
    pub(super) fn new(stage: Stage, data_type: usize, is_recursive: bool) -> Self {
        Self { stage, data_type, is_recursive, state: State::Idle, start: 0, length: 0, info: 0, opened_at: 0 }
    }

    fn view(&self) -> DetectorView {
        let &Self { data_type, start, length, info, .. } = self;
        let state = match self.state {
            State::Idle => "idle",
            State::Open => "open",
            State::Ended => "ended",
            State::Disabled => "disabled",
        };
        DetectorView { data_type, state, start, length, info }
    }

    fn call(&mut self, c4: i32, position: i32) -> Result<i32, PartFault> {
        self.stage.call(c4, position, 0)
    }
}

/// The default type is the first.
pub(super) const DEFAULT_TYPE: usize = 0;

/// The end of the current block.
pub(super) struct Boundary {
    /// The type of the block after it.
    pub(super) next: usize,
    pub(super) end: i64,
    /// The `info` of the current block.
    pub(super) info: i32,
}

pub(super) struct Scanner {
    pub(super) detectors: Vec<Detector>,
    /// The detector whose block has been announced, but not yet measured out. All levels share it.
    pending: Option<usize>,
    /// The detector that has last decided on a boundary.
    responsible: usize,
    cancel: Cancel,
}

/// The bytes that one scan looks at.
pub(super) struct ScanRange {
    pub(super) from: i64,
    pub(super) left: i64,
    pub(super) current: usize,
    /// If the buffer is not the sample itself, where in the sample it comes from.
    pub(super) origin: Option<u64>,
}

impl Scanner {
    pub(super) fn new(detectors: Vec<Detector>, cancel: Cancel) -> Self {
        Self { detectors, pending: None, responsible: 0, cancel }
    }

    /// Only a detector can make a split go wrong, so there is one to blame.
    pub(super) fn blame(&self, message: String, sample_offset: u64) -> PartFault {
        self.detectors[self.responsible].stage.fault(Cause::Error(message), sample_offset)
    }

    /// The type whose detector has last decided on a boundary.
    pub(super) fn responsible_type(&self) -> usize {
        self.detectors[self.responsible].data_type
    }

    pub(super) fn forget_pending(&mut self) {
        self.pending = None;
    }

    /// `reached` is told, now and then, an offset in the buffer up to which the scan has come.
    pub(super) fn scan(
        &mut self,
        buffer: &mut Buffer,
        range: &ScanRange,
        reached: &mut dyn FnMut(u64),
    ) -> Result<Boundary, ProjectError> {
        let &ScanRange { from, left, current, origin } = range;
        if let Some(pending) = self.pending.take() {
            let Detector { length, info, .. } = self.detectors[pending];
            return Ok(Boundary { next: DEFAULT_TYPE, end: from + i64::from(length), info });
        }
        for detector in &mut self.detectors {
            detector.state = State::Idle;
            detector.stage.host().offset = origin.unwrap_or(from as u64);
            detector.call(0, RESET)?;
        }
        let debugged = self.detectors.iter_mut().position(|detector| detector.stage.host().inspection.is_some());
        let available = buffer.len().saturating_sub(from as u64) as i64;
        let (mut c4, mut position) = (0, 0);
        while position < left.min(available) && !self.detectors.is_empty() {
            reached((from + position) as u64);
            for &byte in buffer.chunk((from + position) as u64)?.iter().take((left - position) as usize) {
                c4 = c4 << 8 | i32::from(byte);
                if let Some(debugged) = debugged {
                    self.tell_debugger(debugged);
                }
                self.show(c4, position as i32, current, origin.unwrap_or((from + position) as u64))?;
                if let Some(winner) = self.pending.and_then(|pending| self.settle(pending)) {
                    return Ok(self.start_of(winner, from));
                }
                position += 1;
            }
        }
        let unchanged = |end| Boundary { next: current, end, info: -1 };
        if available < left {
            return Ok(unchanged(buffer.len() as i64));
        }
        self.pending = self.detectors.iter().position(|it| it.state == State::Open);
        let Some(open) = self.pending else { return Ok(unchanged(from + left)) };
        self.detectors[open].length = (left as i32).wrapping_sub(self.detectors[open].start);
        Ok(self.start_of(open, from))
    }

    /// Gives the states of all detectors to the one that is being debugged.
    #[cold]
    fn tell_debugger(&mut self, debugged: usize) {
        let Some(mut inspection) = self.detectors[debugged].stage.host().inspection.take() else { return };
        let views = self.detectors.iter().map(Detector::view);
        // They seldom change, and a new list for each byte would slow the scan down.
        if !views.clone().eq(inspection.detectors.iter().copied()) {
            inspection.detectors = views.collect();
        }
        self.detectors[debugged].stage.host().inspection = Some(inspection);
    }

    fn start_of(&mut self, winner: usize, from: i64) -> Boundary {
        self.responsible = winner;
        let Detector { data_type, start, .. } = self.detectors[winner];
        Boundary { next: data_type, end: from + i64::from(start), info: -1 }
    }

    /// Shows a byte to every detector.
    fn show(&mut self, c4: i32, position: i32, current: usize, offset: u64) -> Result<(), PartFault> {
        for (index, detector) in self.detectors.iter_mut().enumerate().filter(|(_, it)| it.state != State::Disabled) {
            if self.cancel.is_cancelled() {
                return Err(detector.stage.fault(Cause::Cancelled, offset));
            }
            detector.stage.host().offset = offset;
            match detector.call(c4, position)? {
                START if current == DEFAULT_TYPE => {
                    detector.start = detector.call(c4, REQUEST)?;
                    (detector.state, detector.opened_at) = (State::Open, position);
                }
                INFO => (detector.state, detector.info) = (State::Open, detector.call(c4, REQUEST)?),
                END => {
                    detector.length = detector.call(c4, REQUEST)?.wrapping_sub(detector.start);
                    detector.state = State::Ended;
                    self.pending = Some(index);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Decides between the detectors once one has ended. Gives the one whose block comes next.
    fn settle(&mut self, pending: usize) -> Option<usize> {
        let detectors = &mut self.detectors;
        if let Some(recursive) = detectors.iter().position(|it| it.is_recursive && it.state == State::Ended) {
            self.pending = Some(recursive);
            let start = detectors[recursive].start;
            for (index, detector) in detectors.iter_mut().enumerate().filter(|(_, it)| !it.is_recursive) {
                if detector.state == State::Open && detector.opened_at < start {
                    self.pending = None;
                    return Some(index);
                }
                detector.state = State::Disabled;
            }
        } else if detectors.iter().any(|it| !it.is_recursive && it.state == State::Open) {
            detectors[pending].state = State::Disabled;
            self.pending = None;
        }
        self.pending
    }
}
