//! A model at work on a stream: compressing it, or getting it back.

use std::sync::Arc;

use super::coder::Interval;
use super::component_tasks::OUT_OF_STEP;
use super::components::NotAProbability;
use super::host::FxHost;
use super::network::{Network, Setup, out_of_step};
use super::pipeline::{Delivery, Recording};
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

/// A script whose `main` has run, and which still lacks its components.
pub(super) struct Unbuilt {
    machine: Machine<FxHost>,
    block: FunctionId,
    updates: Updates,
    arrays: u64,
    bytes: u64,
}

impl Unbuilt {
    /// Also gives the plan. On failure, `log` gets what the script had to say until then.
    pub(super) fn new(script: &Script, options: &Options, bytes: u64, log: &mut Log) -> Outcome<(Self, Plan)> {
        let updates = match script.entry(Entry::BitUpdate) {
            Some(bit) => Updates::Two { byte: script.required(Entry::ByteUpdate)?, bit },
            None => Updates::One(script.required(Entry::Update)?),
        };
        let block = script.required(Entry::Block)?;
        let mut machine = script.machine(options, bytes)?;
        let plan =
            script.run_main(&mut machine).inspect_err(|_| *log = std::mem::take(&mut machine.runtime.world.log))?;
        Ok((Self { machine, block, updates, arrays: script.array_memory(), bytes }, plan))
    }

    /// Has the model note which `vmx` gives each lane its context, which makes it slower.
    pub(super) fn note_lane_sites(&mut self) {
        self.machine.runtime.host.lane_sites = Some(Default::default());
    }

    /// The plan may be a variation of the script's own. `log` is as for [`Self::new`].
    pub(super) fn build(mut self, plan: &Plan, setup: Setup, options: &Options, log: &mut Log) -> Outcome<Model> {
        let has_byte_update = matches!(self.updates, Updates::Two { .. });
        let network = check(plan, self.arrays, options)
            .and_then(|()| Network::new(plan, setup, has_byte_update, self.bytes, options.engine))
            .inspect_err(|_| *log = std::mem::take(&mut self.machine.runtime.world.log))?;
        Ok(self.with(network))
    }

    fn with(self, network: Network) -> Model {
        let Self { mut machine, block, updates, arrays, .. } = self;
        let memory = arrays + network.plan.memory();
        machine.runtime.host.network = network;
        match updates {
            Updates::One(update) => machine.compile(&[update]),
            Updates::Two { byte, bit } => machine.compile(&[byte, bit]),
        }
        Model { machine, memory, block, updates, prediction: 2048 }
    }
}

impl Model {
    /// Runs `main` and builds the components. `bytes` is the length of the stream, if known, and
    /// affects only speed. If that fails, `log` gets what the script had to say until then.
    pub fn load(script: &Script, options: &Options, bytes: u64, log: &mut Log) -> Outcome<Self> {
        let (unbuilt, plan) = Unbuilt::new(script, options, bytes, log)?;
        unbuilt.build(&plan, Setup::default(), options, log)
    }

    /// A model without components, whose `vmx` calls go to the recording.
    pub(super) fn scout(script: &Script, options: &Options, bytes: u64, recording: Recording) -> Outcome<Self> {
        let (unbuilt, _) = Unbuilt::new(script, options, bytes, &mut Log::default())?;
        Ok(unbuilt.with(Network::recording(recording)))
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

    /// Takes bytes through the model without coding them.
    pub(super) fn skip(&mut self, bytes: &[u8]) -> Outcome {
        self.pass(bytes.len(), |_, at, shift, _| i32::from(bytes[at] >> shift & 1))
    }

    /// Starts the chunk's block, if it has one, and has `work` take its bytes through the model.
    pub(super) fn follow(&mut self, delivery: Delivery, work: impl FnOnce(&mut Self, &[u8]) -> Outcome) -> Outcome {
        let chunk = Arc::clone(&delivery.chunk);
        chunk.starts.iter().try_for_each(|piece| self.start_block(piece.info, piece.sample_offset))?;
        self.network().circuit.playback.load(delivery);
        let outcome = work(self, &chunk.bytes);
        self.network().circuit.playback.load(Delivery::default());
        outcome
    }

    pub(super) fn host(&mut self) -> &mut FxHost {
        &mut self.machine.runtime.host
    }

    /// Takes bytes through the model. `code` says what each bit is, from its byte, its place there and its prediction.
    #[inline(always)]
    fn pass(&mut self, bytes: usize, mut code: impl FnMut(&mut Self, usize, u32, i32) -> i32) -> Outcome {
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
    pub(super) fn network(&mut self) -> &mut Network {
        &mut self.machine.runtime.host.network
    }

    #[cold]
    fn bad_prediction(&self, NotAProbability(slot): NotAProbability) -> Box<Fault> {
        if slot == OUT_OF_STEP {
            return Fault::unplaced(out_of_step());
        }
        let host = &self.machine.runtime.host;
        let filler = self.plan().filler_of(slot as i32).expect("a slot starts as 0, so something has filled it");
        let value = host.network.circuit.slots[slot as usize];
        let message = format!("{filler} predicts {value} in slot {slot}, but a prediction is from 0 to 4095");
        Fault::at(filler.site, Cause::Error(message), Some(host.offset))
    }
}

/// Whether a plan can be built beside so many bytes of arrays.
pub(super) fn check(plan: &Plan, mut memory: u64, options: &Options) -> Outcome {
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
    coded_bits: u64,
    /// How many bits the model must see before it is back where the coder is.
    bits_behind: u64,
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
        let (mut interval, mut coded_bits) = (self.interval, self.coded_bits);
        let mut encode = |y, prediction| interval.narrow(interval.middle(prediction), y, |byte| payload.push(byte));
        let (is_watching, is_debugged) = (observer.is_watching(), model.machine.is_debugged());
        let outcome = if is_watching || is_debugged || self.bits_behind > 0 {
            model.pass(
                bytes.len(),
                #[inline(always)]
                |model, at, shift, prediction| {
                    let y = i32::from(bytes[at] >> shift & 1);
                    if self.bits_behind > 0 {
                        self.bits_behind -= 1;
                        return y;
                    }
                    encode(y, prediction);
                    if is_debugged {
                        model.host().inspect_bit(y, prediction);
                    }
                    if is_watching {
                        let filled = if coded_bits == 0 { 0 } else { model.plan().slots as usize };
                        observer.observe(y, prediction, &model.network().circuit.slots[..filled]);
                    }
                    coded_bits += 1;
                    y
                },
            )
        } else {
            model.pass(bytes.len(), |_, at, shift, prediction| {
                let y = i32::from(bytes[at] >> shift & 1);
                encode(y, prediction);
                coded_bits += 1;
                y
            })
        };
        (self.interval, self.coded_bits) = (interval, coded_bits);
        outcome
    }

    /// Says that a fresh model is about to see the stream from its start. No bit is coded or observed twice.
    pub(super) fn start_over(&mut self) {
        self.bits_behind = self.coded_bits;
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

    /// Whether the last bytes read are those with which a compressor ends after the same bits.
    pub(super) fn is_at_end(&self) -> bool {
        self.window.to_be_bytes() == self.interval.last_bytes()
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
