//! What a batch of components does for each bit, by their kind.

use std::ops::Range;

use super::curves::clamp;
use super::network::Circuit;
use super::spec::Kind;
use crate::simd::Kernels;
use crate::task::Task;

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

impl Tasks {
    /// Asks for the memory that all components of a kind are about to read.
    pub(super) fn look_ahead(self, kind: Kind) -> Option<Task<Circuit>> {
        macro_rules! prefetch {
            ($list:ident) => {
                task!(self, |Circuit { parts, ports, .. }, _| {
                    parts.$list.iter().zip(&ports.$list.values).for_each(|(it, &context)| it.prefetch(context))
                })
            };
        }
        macro_rules! advance {
            ($trees:ident) => {
                task!(self, |Circuit { parts, ports, bit, .. }, _| if let Some(trees) = &mut parts.$trees {
                    trees.advance(&mut ports.$trees, bit.y)
                })
            };
        }
        Some(match kind {
            Kind::Apm1 => prefetch!(apm1),
            Kind::Apm2 => prefetch!(apm2),
            Kind::Scm => advance!(scm),
            Kind::Sm => advance!(sm),
            _ => return None,
        })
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
            let (inputs, y) = (sets[set].inputs::<BLOCKS>(), bit.y);
            for (index, mixer) in (start..).zip(&mut parts.mx[start..end]) {
                mixer.prefetch(ports.mx.value(index), inputs.len());
                mixer.train(inputs, y, kernels);
            }
        });
        let predict = task!(self, |Circuit { parts, sets, ports, bit, slots }, kernels| {
            let (inputs, bit) = (sets[set].inputs::<BLOCKS>(), *bit);
            for (n, mixer) in parts.mx[start..end].iter_mut().enumerate() {
                slots[(first_slot + n) & 255] = mixer.predict(ports.mx.value(start + n), inputs, &bit, kernels);
            }
        });
        [train, predict]
    }

    /// The first to feed a set for a bit starts it anew.
    pub(super) fn feed(
        self,
        kind: Kind,
        Range { start, end }: Range<usize>,
        set: usize,
        is_first: bool,
    ) -> Task<Circuit> {
        macro_rules! feed {
            (|$circuit:ident, $set:ident| $work:expr) => {
                task!(self, |$circuit, _| {
                    let $set = &mut $circuit.sets[set];
                    $set.cursor = if is_first { 0 } else { $set.cursor };
                    $work
                })
            };
        }
        macro_rules! together {
            ($all:ident) => {
                feed!(|c, set| if let Some(all) = &mut c.parts.$all {
                    all.feed(start..end, set, &c.bit)
                })
            };
        }
        match kind {
            Kind::Smc => feed!(|c, set| set.extend(c.parts.smc[start..end].iter().map(|it| it.input(&c.bit)))),
            Kind::Rcm => feed!(|c, set| set.extend(c.parts.rcm[start..end].iter_mut().map(|it| it.input(&c.bit)))),
            Kind::St => feed!(|c, set| set.extend(c.ports.st.values[start..end].iter().copied().map(clamp))),
            Kind::Sk => feed!(|c, set| set.extend(c.ports.sk.values[start..end].iter().copied().map(clamp))),
            Kind::Scm => together!(scm),
            Kind::Sm => together!(sm),
            Kind::Cm => together!(cm),
            Kind::Dhs => feed!(|c, set| for it in &mut c.parts.dhs[start..end] {
                set.extend(it.settled().probabilities().map(|p| c.bit.curves.stretch(p)));
            }),
            Kind::Mm => feed!(|c, set| c.parts.mm[start].feed(set.append(end - start), &c.slots, &c.bit)?),
            _ => unreachable!("only these kinds have a set to feed"),
        }
    }

    pub(super) fn fill(self, kind: Kind, Range { start, end }: Range<usize>, first_slot: usize) -> Task<Circuit> {
        macro_rules! each {
            ($list:ident, |$it:ident, $index:ident, $circuit:ident| $prediction:expr) => {
                task!(self, |$circuit, _| for ($index, $it) in (start..).zip(&mut $circuit.parts.$list[start..end]) {
                    $circuit.slots[(first_slot + $index - start) & 255] = $prediction;
                })
            };
        }
        // These have a slot for each lane, so only one with a single lane has another after it in a batch.
        macro_rules! lanes {
            ($list:ident, |$it:ident| $lanes:expr) => {
                task!(self, |circuit, _| for (slot, $it) in (first_slot..).zip(&mut circuit.parts.$list[start..end]) {
                    $lanes.fill(&mut circuit.slots[slot..]);
                })
            };
        }
        match kind {
            Kind::Smc => each!(smc, |it, n, c| it.probability()),
            Kind::Apm1 => each!(apm1, |it, n, c| it.predict(c.ports.apm1.value(n), &c.slots, &c.bit)?),
            Kind::Apm2 => each!(apm2, |it, n, c| it.predict(&mut c.ports.apm2.values[n], &c.slots, &c.bit)?),
            Kind::Avg => each!(avg, |it, n, c| it.predict(c.ports.avg.value(n), &c.slots)),
            Kind::Lmx => each!(lmx, |it, n, c| it.predict(&c.slots)),
            Kind::Uas => each!(uas, |it, n, c| it.predict(&c.bit)),
            Kind::St => task!(self, |c, _| c.slots[first_slot & 255] = c.ports.st.value(start)),
            Kind::Sk => task!(self, |c, _| c.slots[first_slot & 255] = c.bit.curves.squash(c.ports.sk.value(start))),
            Kind::Ds => lanes!(ds, |it| it.lanes),
            Kind::Dhs => lanes!(dhs, |it| it.settled()),
            _ => unreachable!("only these kinds fill a slot"),
        }
    }
}
