//! Gives each thread whichever stage can go on. A thread with nothing to do sleeps.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::Ring;

/// A stage may compile a script, which recurses as deeply as the script nests.
const STACK_BYTES: usize = 64 << 20;

/// Takes the chunks in order, each on whichever thread is free.
pub(in crate::languages::fx) trait Stage {
    /// Comes before the first chunk.
    fn start(&mut self) -> Flow;

    fn work(&mut self, ring: &Ring, chunk: usize) -> Flow;

    /// Comes after the stream's last chunk, if the stage gets that far.
    fn finish(&mut self) {}
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::languages::fx) enum Flow {
    Continue,
    /// This follower is out, and the others go on.
    Leave,
    /// No stage goes past this chunk.
    EndAfter,
    /// No stage gets to this chunk.
    EndBefore,
}

type Movable<'a> = &'a mut (dyn Stage + Send);

pub(super) struct Stages<'a, 'b, 'c> {
    pub(super) scout: Movable<'a>,
    pub(super) banks: Vec<Movable<'a>>,
    pub(super) followers: Vec<Movable<'b>>,
    /// A follower that cannot leave the calling thread.
    pub(super) own: Option<&'c mut dyn Stage>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layer {
    Scout,
    Bank,
    Follower,
}

/// Turn 0 is a stage's start, and turn `n + 1` is chunk `n`.
struct Seat<'a> {
    layer: Layer,
    /// The first turn that it has not finished.
    turn: usize,
    /// `None` while a thread has it, and for the calling thread's own.
    stage: Option<Movable<'a>>,
}

struct State<'a> {
    seats: Vec<Seat<'a>>,
    /// The first turn that is not to be taken.
    end: usize,
    sleepers: usize,
}

struct Board<'a> {
    state: Mutex<State<'a>>,
    changed: Condvar,
    ring: &'a Ring,
    chunks: usize,
    depth: usize,
}

impl Stages<'_, '_, '_> {
    /// The scout is at most `depth` chunks ahead of the slowest follower.
    pub(super) fn run(self, ring: &Ring, chunks: usize, depth: usize, threads: usize) {
        let mut seats = vec![Seat { layer: Layer::Scout, turn: 0, stage: Some(self.scout) }];
        for bank in self.banks {
            seats.push(Seat { layer: Layer::Bank, turn: 0, stage: Some(bank) });
        }
        for follower in self.followers {
            seats.push(Seat { layer: Layer::Follower, turn: 0, stage: Some(follower) });
        }
        seats.extend(self.own.is_some().then_some(Seat { layer: Layer::Follower, turn: 0, stage: None }));
        let threads = threads.min(seats.len());
        let state = Mutex::new(State { seats, end: chunks + 1, sleepers: 0 });
        let board = Board { state, changed: Condvar::new(), ring, chunks, depth };
        thread::scope(|scope| {
            for _ in 1..threads {
                let builder = thread::Builder::new().stack_size(STACK_BYTES);
                if let Err(error) = builder.spawn_scoped(scope, || board.serve(None)) {
                    tracing::info!("going on with fewer threads: {error}");
                    break;
                }
            }
            board.serve(self.own);
        });
    }
}

impl<'a> Board<'a> {
    fn lock(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes turns until the followers are done. The seat of `own` is the last.
    fn serve(&self, mut own: Option<&mut dyn Stage>) {
        let _guard = EndOnPanic(self);
        let mut state = self.lock();
        while state.slowest(Layer::Follower) < state.end {
            let Some(seat) = state.choose(own.is_some(), self.depth) else {
                state.sleepers += 1;
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.sleepers -= 1;
                continue;
            };
            let (turn, mut taken) = (state.seats[seat].turn, state.seats[seat].stage.take());
            drop(state);
            let flow = match (&mut taken, &mut own) {
                (Some(stage), _) => self.take_turn(&mut **stage, turn),
                (None, Some(stage)) => self.take_turn(&mut **stage, turn),
                (None, None) => unreachable!("an empty seat is chosen only by the thread that owns its stage"),
            };
            state = self.lock();
            state.seats[seat].stage = taken;
            state.seats[seat].turn = if flow == Flow::Leave { usize::MAX } else { turn + 1 };
            match flow {
                Flow::Continue | Flow::Leave => {}
                Flow::EndAfter => state.end = state.end.min(turn + 1),
                Flow::EndBefore => state.end = state.end.min(turn),
            }
            if state.sleepers > 0 {
                self.changed.notify_all();
            }
        }
    }

    fn take_turn(&self, stage: &mut dyn Stage, turn: usize) -> Flow {
        let flow = match turn.checked_sub(1) {
            None => stage.start(),
            Some(chunk) => stage.work(self.ring, chunk),
        };
        if turn == self.chunks && flow == Flow::Continue {
            stage.finish();
        }
        flow
    }
}

impl State<'_> {
    fn slowest(&self, layer: Layer) -> usize {
        self.seats.iter().filter(|seat| seat.layer == layer).map(|seat| seat.turn).min().unwrap_or(usize::MAX)
    }

    /// A thread's own stage comes first, as no other can take it. Then the scout, which all wait for, and then
    /// whatever is furthest behind.
    fn choose(&self, has_own: bool, depth: usize) -> Option<usize> {
        let [scout, banks, followers] = [Layer::Scout, Layer::Bank, Layer::Follower].map(|layer| self.slowest(layer));
        let is_ready = |seat: &Seat| {
            let limit = match seat.layer {
                Layer::Scout => followers.saturating_add(depth),
                Layer::Bank => scout,
                Layer::Follower => scout.min(banks),
            };
            seat.turn < limit.max(1).min(self.end)
        };
        if has_own && self.seats.last().is_some_and(is_ready) {
            return Some(self.seats.len() - 1);
        }
        let free = self.seats.iter().enumerate().filter(|(_, seat)| seat.stage.is_some() && is_ready(seat));
        free.min_by_key(|(_, seat)| (seat.layer != Layer::Scout, seat.turn)).map(|(number, _)| number)
    }
}

/// Keeps the other threads from waiting for one that has panicked.
struct EndOnPanic<'a, 'b>(&'a Board<'b>);

impl Drop for EndOnPanic<'_, '_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.lock().end = 0;
            self.0.changed.notify_all();
        }
    }
}
