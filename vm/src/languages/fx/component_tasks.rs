//! What a batch of components does for each bit, by their kind.

use std::ops::Range;

use super::components::Mx;
use super::curves::clamp;
use super::network::Circuit;
use super::pipeline::Recording;
use super::spec::Kind;
use crate::engine::ports::PORTS;
use crate::languages::fx::simd::Kernels;
use crate::languages::fx::task::Task;

/// A task fails with the number of a slot that holds no probability, or with this if playback has failed.
pub(super) const OUT_OF_STEP: u32 = 256;

#[derive(Clone, Copy)]
pub(super) struct Tasks(pub(super) Kernels);

macro_rules! task {
    ($tasks:ident, |$circuit:pat_param, $kernels:pat_param| $work:expr) => {
        Task::new(
            $tasks.0,
            #[inline(always)]
            move |$circuit: &mut Circuit, $kernels| {
                $work;
                Ok(())
            },
        )
    };
}

/// Most batches have one member, for which setting a loop up would cost as much as the work.
macro_rules! batch_task {
    ($tasks:ident, $range:expr, |$circuit:ident, $members:ident| $work:expr) => {{
        let Range { start, end } = $range;
        if end == start + 1 {
            task!($tasks, |$circuit, _| {
                let $members = start % PORTS..start % PORTS + 1;
                $work
            })
        } else {
            task!($tasks, |$circuit, _| {
                let $members = start..end;
                $work
            })
        }
    }};
}

impl Tasks {
    /// Asks for the memory that all components of a kind are about to read.
    pub(super) fn look_ahead(self, kind: Kind, count: usize) -> Option<Task<Circuit>> {
        macro_rules! advance {
            ($trees:ident) => {
                task!(self, |Circuit { parts, ports, bit, .. }, _| for trees in &mut parts.$trees {
                    trees.advance(&mut ports.$trees, bit.y)
                })
            };
        }
        Some(match kind {
            Kind::Apm1 | Kind::Apm2 => self.prefetch_curves::<false>(kind, count),
            Kind::Scm => advance!(scm),
            Kind::Sm => advance!(sm),
            _ => return None,
        })
    }

    /// For all the APMs of a kind. Those that are packed need a second call, which `IS_LAST`.
    pub(super) fn prefetch_curves<const IS_LAST: bool>(self, kind: Kind, count: usize) -> Task<Circuit> {
        macro_rules! prefetch {
            ($list:ident) => {
                batch_task!(self, 0..count, |c, all| for n in all {
                    c.parts.$list[n].prefetch(c.ports.$list.value(n), IS_LAST)
                })
            };
        }
        if kind == Kind::Apm1 { prefetch!(apm1) } else { prefetch!(apm2) }
    }

    /// For mixers of one set that fill slots in a row, a task that trains them and one that has them predict.
    pub(super) fn mix(self, mixers: Range<usize>, set: usize, blocks: usize, first_slot: usize) -> [Task<Circuit>; 2] {
        macro_rules! unrolled {
            ($($count:literal)*) => {
                match blocks {
                    $($count => self.mix_blocks::<$count>(mixers, set, first_slot),)*
                    _ => self.mix_blocks::<0>(mixers, set, first_slot),
                }
            };
        }
        unrolled!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16)
    }

    fn mix_blocks<const BLOCKS: usize>(
        self,
        Range { start, end }: Range<usize>,
        set: usize,
        first_slot: usize,
    ) -> [Task<Circuit>; 2] {
        let train = task!(self, |Circuit { parts, sets, ports, bit, .. }, kernels| {
            Mx::train_all::<BLOCKS>(
                &mut parts.mx[start..end],
                &ports.mx.values[start % PORTS..],
                &sets[set],
                bit.y,
                kernels,
            )
        });
        let predict = task!(self, |Circuit { parts, sets, ports, bit, slots, .. }, kernels| {
            let (contexts, slots) = (&ports.mx.values[start % PORTS..], &mut slots[first_slot & 255..]);
            Mx::predict_all::<BLOCKS>(&mut parts.mx[start..end], contexts, &sets[set], slots, bit.curves, kernels)
        });
        [train, predict]
    }

    /// The first to feed a set for a bit starts it anew.
    pub(super) fn feed(self, kind: Kind, members: Range<usize>, set: usize, is_first: bool) -> Task<Circuit> {
        macro_rules! feed {
            (|$circuit:ident, $members:ident, $set:ident| $work:expr) => {
                batch_task!(self, members, |$circuit, $members| {
                    let $set = &mut $circuit.sets[set];
                    $set.cursor = if is_first { 0 } else { $set.cursor };
                    $work
                })
            };
        }
        macro_rules! together {
            ($all:ident) => {
                feed!(|c, members, set| for all in c.parts.$all.iter_mut() {
                    all.feed(members.clone(), set, &c.bit)
                })
            };
        }
        match kind {
            Kind::Smc => feed!(|c, m, set| set.extend(c.parts.smc[m].iter().map(|it| it.input(&c.bit)))),
            Kind::Rcm => feed!(|c, m, set| set.extend(c.parts.rcm[m].iter_mut().map(|it| it.input(&c.bit)))),
            Kind::St => feed!(|c, m, set| set.extend(c.ports.st.values[m].iter().copied().map(clamp))),
            Kind::Sk => feed!(|c, m, set| set.extend(c.ports.sk.values[m].iter().copied().map(clamp))),
            Kind::Scm => together!(scm),
            Kind::Sm => together!(sm),
            Kind::Cm => together!(cm),
            Kind::Dhs => feed!(|c, m, set| for it in &mut c.parts.dhs[m] {
                set.extend(it.settled().probabilities().map(|p| c.bit.curves.stretch(p)));
            }),
            Kind::Mm => feed!(|c, m, set| c.parts.mm[m.start].feed(set.append(m.len()), &c.slots, &c.bit)?),
            _ => unreachable!("only these kinds have a set to feed"),
        }
    }

    pub(super) fn feed_played_back(
        self,
        kind: Kind,
        members: Range<usize>,
        set: usize,
        is_first: bool,
    ) -> Task<Circuit> {
        task!(self, |Circuit { playback, sets, .. }, _| {
            let set = &mut sets[set];
            set.cursor = if is_first { 0 } else { set.cursor };
            playback.feed(kind, members.clone(), set)
        })
    }

    pub(super) fn fill_played_back(self, members: Range<usize>, first_slot: usize) -> Task<Circuit> {
        task!(self, |c, _| c.playback.fill(members.clone(), &mut c.slots[first_slot..]))
    }

    pub(super) fn start_played_back_byte(self) -> Task<Circuit> {
        task!(self, |c, _| if c.bit.bpos == 0 {
            c.playback.start_byte().ok_or(OUT_OF_STEP)?
        })
    }

    pub(super) fn end_played_back_step(self) -> Task<Circuit> {
        task!(self, |c, _| c.playback.end_step().ok_or(OUT_OF_STEP)?)
    }

    pub(super) fn end_recorded_step(self) -> Task<Circuit> {
        task!(self, |c, _| c.recording.iter_mut().for_each(Recording::end_step))
    }

    /// Zeroes inputs, of which the first lies `back` cells before the set's cursor.
    pub(super) fn silence_inputs(self, set: usize, back: usize, count: usize) -> Task<Circuit> {
        task!(self, |c, _| c.sets[set].latest(back)[..count].fill(0))
    }

    /// Makes slots say that both bits are as likely.
    pub(super) fn silence_slots(self, first: usize, count: usize) -> Task<Circuit> {
        task!(self, |c, _| c.slots[first..][..count].fill(2048))
    }

    pub(super) fn fill(self, kind: Kind, members: Range<usize>, first_slot: usize) -> Task<Circuit> {
        macro_rules! fill {
            (|$circuit:ident, $index:ident, $slot:ident| $work:expr) => {
                batch_task!(self, members, |$circuit, members| for ($slot, $index) in (first_slot..).zip(members) {
                    $work;
                })
            };
        }
        macro_rules! each {
            (|$circuit:ident, $index:ident| $prediction:expr) => {
                fill!(|$circuit, $index, slot| $circuit.slots[slot & 255] = $prediction)
            };
        }
        match kind {
            Kind::Smc => each!(|c, n| c.parts.smc[n].probability()),
            Kind::Apm1 => each!(|c, n| c.parts.apm1[n].predict(c.ports.apm1.value(n), &c.slots, &c.bit)?),
            Kind::Apm2 => each!(|c, n| c.parts.apm2[n].predict(&mut c.ports.apm2.values[n], &c.slots, &c.bit)?),
            Kind::Avg => each!(|c, n| c.parts.avg[n].predict(c.ports.avg.value(n), &c.slots)),
            Kind::Lmx => each!(|c, n| c.parts.lmx[n].predict(&c.slots)),
            Kind::Uas => each!(|c, n| c.parts.uas[n].predict(&c.bit)),
            Kind::St => each!(|c, n| c.ports.st.value(n)),
            Kind::Sk => each!(|c, n| c.bit.curves.squash(c.ports.sk.value(n))),
            // These have a slot for each lane, so only one with a single lane has another after it in a batch.
            Kind::Ds => fill!(|c, n, slot| c.parts.ds[n].lanes.fill(&mut c.slots[slot..])),
            Kind::Dhs => fill!(|c, n, slot| c.parts.dhs[n].settled().fill(&mut c.slots[slot..])),
            _ => unreachable!("only these kinds fill a slot"),
        }
    }
}
