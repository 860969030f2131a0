//! A model at work on a stream: compressing it, or getting it back.

use super::coder::Interval;
use super::components::NotAProbability;
use super::host::FxHost;
use super::network::Network;
use super::{Entry, Plan, Script};
use crate::engine::ir::FunctionId;
use crate::engine::machine::Machine;
use crate::{Cause, Engine, Fault, Limit, Log, Options};

type Outcome<T = ()> = Result<T, Box<Fault>>;

#[derive(Clone, Copy)]
enum Updates {
    One(FunctionId),
    Two { byte: FunctionId, bit: FunctionId },
}

pub struct Model {
    machine: Machine<FxHost>,
    block: FunctionId,
    updates: Updates,
    prediction: i32,
    memory: u64,
}

/// Sees each bit with the predictions that were made for it. `()` sees nothing and costs nothing.
pub trait Observer {
    /// The last of the `slots` is the model's output. They are empty for the first bit of a stream.
    fn observe(&mut self, y: i32, prediction: i32, slots: &[i32]);

    fn is_watching(&self) -> bool {
        true
    }
}

impl Observer for () {
    fn observe(&mut self, _: i32, _: i32, _: &[i32]) {}

    fn is_watching(&self) -> bool {
        false
    }
}

impl Model {
    /// Runs `main` and builds the components. `bytes` is the length of the stream, if known, and
    /// affects only speed. If that fails, `log` gets what the script had to say until then.
    pub fn load(script: &Script, options: &Options, bytes: u64, log: &mut Log) -> Outcome<Self> {
        let updates = match script.entry(Entry::BitUpdate) {
            Some(bit) => Updates::Two { byte: script.required(Entry::ByteUpdate)?, bit },
            None => Updates::One(script.required(Entry::Update)?),
        };
        let block = script.required(Entry::Block)?;
        let mut machine = script.machine(options, bytes)?;
        let arrays = script.array_memory();
        let built = script.run_main(&mut machine).and_then(|plan| {
            check(&plan, arrays, options)?;
            Network::new(&plan, matches!(updates, Updates::Two { .. }), bytes, options.engine)
        });
        let network = built.inspect_err(|_| *log = std::mem::take(&mut machine.runtime.world.log))?;
        let memory = arrays + network.plan.memory();
        machine.runtime.host.network = network;
        match updates {
            Updates::One(update) => machine.compile(&[update]),
            Updates::Two { byte, bit } => machine.compile(&[byte, bit]),
        }
        Ok(Self { machine, memory, block, updates, prediction: 2048 })
    }

    pub fn plan(&self) -> &Plan {
        &self.machine.runtime.host.network.plan
    }

    /// The bytes of its arrays and tables, touched or not.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    pub fn engine(&self) -> Engine {
        self.machine.engine()
    }

    pub fn take_log(&mut self) -> Log {
        std::mem::take(&mut self.machine.runtime.world.log)
    }

    /// `offset` is where the block lies in the sample, for faults and warnings to name.
    pub fn start_block(&mut self, info: i32, offset: u64) -> Outcome {
        let host = &mut self.machine.runtime.host;
        (host.block_bytes, host.offset) = (0, offset);
        self.machine.call(self.block, [info, 0, 0, 0], Limit::CallSteps, 0).map(drop)
    }

    /// Takes bytes through the model. `code` says what each bit is, from its byte, its place there and its prediction.
    #[inline(always)]
    fn pass(&mut self, bytes: usize, mut code: impl FnMut(&Self, usize, u32, i32) -> i32) -> Outcome {
        self.machine.runtime.allow_steps(Limit::CallSteps, 0);
        let (mut prediction, updates) = (self.prediction, self.updates);
        for at in 0..bytes {
            if self.machine.runtime.meter.cancel.is_cancelled() {
                return Err(Fault::unplaced(Cause::Cancelled));
            }
            for bpos in 1..8 {
                let y = code(self, at, 8 - bpos, prediction);
                self.network().circuit.bit.go_on(y, bpos);
                prediction = self.update(updates)?;
            }
            let y = code(self, at, 0, prediction);
            let host = &mut self.machine.runtime.host;
            host.network.circuit.bit.end_byte(y);
            host.block_bytes = host.block_bytes.wrapping_add(1);
            if let Updates::Two { byte: byte_update, .. } = updates {
                let c4 = host.network.circuit.bit.c4;
                self.machine.call_again(byte_update, [c4 as i32, 0, 0, 0])?;
            }
            prediction = self.update(updates)?;
            self.machine.runtime.host.offset += 1;
        }
        self.prediction = prediction;
        Ok(())
    }

    /// Gives the prediction for the next bit.
    #[inline(always)]
    fn update(&mut self, updates: Updates) -> Outcome<i32> {
        let bit = self.network().circuit.bit;
        let args = [bit.y, bit.c0 as i32, bit.bpos as i32, bit.c4 as i32];
        match updates {
            Updates::One(update) => _ = self.machine.call_again(update, args)?,
            Updates::Two { bit: bit_update, .. } => {
                self.network().feed_early().map_err(|slot| self.bad_prediction(slot))?;
                self.network().is_in_bit_update = true;
                self.machine.call_again(bit_update, args)?;
                self.network().is_in_bit_update = false;
            }
        }
        self.network().predict().map_err(|slot| self.bad_prediction(slot))
    }

    #[inline(always)]
    fn network(&mut self) -> &mut Network {
        &mut self.machine.runtime.host.network
    }

    #[cold]
    fn bad_prediction(&self, NotAProbability(slot): NotAProbability) -> Box<Fault> {
        let host = &self.machine.runtime.host;
        let filler = self.plan().filler_of(slot as i32).expect("a slot starts as 0, so something has filled it");
        let value = host.network.circuit.slots[slot as usize];
        let message = format!("{filler} predicts {value} in slot {slot}, but a prediction is from 0 to 4095");
        Fault::at(filler.site, Cause::Error(message), Some(host.offset))
    }
}

fn check(plan: &Plan, mut memory: u64, options: &Options) -> Outcome {
    if let Some(error) = plan.errors.first() {
        let cause = Cause::error(&error.message);
        return Err(match error.site {
            Some(site) => Fault::at(site, cause, None),
            None => Fault::unplaced(cause),
        });
    }
    for component in &plan.components {
        memory += component.memory;
        if memory > options.limits.bytes(Limit::MemoryMib) {
            return Err(Fault::at(component.site, Cause::past(Limit::MemoryMib, &options.limits), None));
        }
    }
    Ok(())
}

#[derive(Default)]
pub struct Compressor {
    interval: Interval,
    has_started: bool,
}

impl Compressor {
    /// Appends to `payload` what is settled so far.
    pub fn compress(
        &mut self,
        model: &mut Model,
        bytes: &[u8],
        payload: &mut Vec<u8>,
        observer: &mut dyn Observer,
    ) -> Outcome {
        let mut interval = self.interval;
        let mut encode = |at: usize, shift: u32, prediction| {
            let y = i32::from(bytes[at] >> shift & 1);
            interval.narrow(interval.middle(prediction), y, |byte| payload.push(byte));
            y
        };
        let outcome = if observer.is_watching() {
            model.pass(bytes.len(), |model, at, shift, prediction| {
                let y = encode(at, shift, prediction);
                let filled = if std::mem::replace(&mut self.has_started, true) { model.plan().slots } else { 0 };
                observer.observe(y, prediction, &model.machine.runtime.host.network.circuit.slots[..filled as usize]);
                y
            })
        } else {
            model.pass(bytes.len(), |_, at, shift, prediction| encode(at, shift, prediction))
        };
        self.interval = interval;
        outcome
    }

    pub fn finish(self, payload: &mut Vec<u8>) {
        payload.extend(self.interval.last_bytes());
    }
}

pub struct Decompressor<'a> {
    payload: Box<dyn Iterator<Item = u8> + 'a>,
    interval: Interval,
    window: u32,
}

impl<'a> Decompressor<'a> {
    pub fn new(mut payload: impl Iterator<Item = u8> + 'a) -> Self {
        let window = u32::from_be_bytes(std::array::from_fn(|_| payload.next().unwrap_or(0)));
        Self { payload: Box::new(payload), interval: Interval::default(), window }
    }

    /// Fills `bytes` with what comes next.
    pub fn decompress(&mut self, model: &mut Model, bytes: &mut [u8]) -> Outcome {
        model.pass(bytes.len(), |_, at, _, prediction| {
            let middle = self.interval.middle(prediction);
            let y = self.window <= middle;
            self.interval.narrow(middle, y.into(), |_| {
                self.window = self.window << 8 | u32::from(self.payload.next().unwrap_or(0));
            });
            bytes[at] = bytes[at] << 1 | u8::from(y);
            y.into()
        })
    }
}
