//! What each of the device's functions does.

use super::card::Card;
use super::cells::{Cells, amount};
use super::properties::Properties;
use super::serial::Serial;
use super::strings::{self, hex};
use super::variables::{UNIX_TIME, UPTIME, Variables};
use super::{DeclaredFunction, Function, MEMORY, Peripherals, Script, Setup, pure};
use crate::engine::debug::Inspect;
use crate::engine::ir::{Native, Site};
use crate::engine::runtime::{Host, World};
use crate::{Cancel, Cause, Console};

/// A clock that is read this often without moving advances by 1 ms, so that a busy wait ends.
const CLOCK_READS_PER_MS: u32 = 1000;
const ROM_KEYS: usize = 32;
const ROM_KEY_BYTES: usize = 16;
const IMEI: &[u8] = b"000000000000000";

pub(super) struct Device<'a, 'c> {
    console: Console<'c>,
    serial: Serial<'a>,
    declared: &'a [DeclaredFunction],
    results: &'a [(String, i32)],
    properties: Properties,
    card: Card,
    rom: [[u8; ROM_KEY_BYTES]; ROM_KEYS],
    variables: Variables,
    uptime: u64,
    max_ms: u64,
    unix_time: u32,
    clock_reads: u32,
    is_out_of_time: bool,
    random: u32,
    cancel: Cancel,
}

impl<'a, 'c: 'a> Host for Device<'a, 'c> {
    const DIVISION_BY_ZERO: &'static str = "division by zero (run-time error 11)";

    fn call(&mut self, native: Native, args: &[i32], _: Site, world: &mut World) -> Result<i32, Cause> {
        // One call can do the work of many steps.
        if self.cancel.is_cancelled() {
            return Err(Cause::Cancelled);
        }
        let function = Function::of(native);
        let result = self.perform(function, args, &mut Cells::new(world.memory.array_mut(MEMORY)))?;
        Ok(self.configured_result(function.name()).unwrap_or(result))
    }

    fn sample_offset(&self) -> Option<u64> {
        None
    }
}

impl Inspect for Device<'_, '_> {
    /// Reaching `max-ms` stops the script, but is no fault.
    fn has_ended_run(&self) -> bool {
        self.is_out_of_time
    }
}

impl<'a, 'c: 'a> Device<'a, 'c> {
    pub(super) fn new(setup: &'a Setup, script: &'a Script, peripherals: Peripherals<'c>, cancel: Cancel) -> Self {
        Self {
            console: peripherals.console,
            serial: Serial::new(peripherals.serial, &setup.replies),
            declared: &script.declared,
            results: &setup.results,
            properties: Properties::default(),
            card: Card::new(peripherals.card),
            rom: Default::default(),
            variables: Variables::new(setup, &script.variables),
            uptime: 0,
            max_ms: setup.max_ms,
            unix_time: setup.unix_time,
            clock_reads: 0,
            is_out_of_time: false,
            random: 0x2545_f491,
            cancel,
        }
    }

    /// Gives 0, which is what most functions give.
    fn trace(&mut self, event: impl FnOnce(&Variables) -> String) -> i32 {
        self.console.trace(|| format!("{:>7} ms  {}", self.uptime, event(&self.variables)));
        0
    }

    /// Gives 0, which is what a receiver gives after its timeout.
    fn wait(&mut self, ms: i32) -> Result<i32, Cause> {
        if ms <= 0 {
            return Ok(0);
        }
        (self.uptime, self.clock_reads) = ((self.uptime + ms as u64).min(self.max_ms), 0);
        self.is_out_of_time = self.uptime == self.max_ms;
        if self.is_out_of_time {
            self.trace(|_| "the run ends, as `easylogic.max-ms` is reached".into());
            return Err(Cause::Cancelled);
        }
        Ok(0)
    }

    fn variable(&mut self, address: i32) -> Result<i32, Cause> {
        if address != UPTIME && address != UNIX_TIME {
            return Ok(self.variables.get(address));
        }
        let now = if address == UPTIME { self.uptime } else { u64::from(self.unix_time) + self.uptime / 1000 };
        self.clock_reads += 1;
        self.wait((self.clock_reads == CLOCK_READS_PER_MS).into())?;
        Ok(now as i32)
    }

    fn print_line(&mut self, mut line: Vec<u8>) -> Result<i32, Cause> {
        line.push(b'\n');
        self.console.print(&line).map(|()| 0)
    }

    fn configured_result(&self, function: &str) -> Option<i32> {
        self.results.iter().find(|(name, _)| name == function).map(|&(_, result)| result)
    }

    /// Waits up to `timeout` for a port to have something, and takes at most `limit` bytes of that.
    fn receive(&mut self, port: i32, limit: usize, timeout: i32) -> Result<&'a [u8], Cause> {
        match self.serial.due(port).map(|due| due.saturating_sub(self.uptime)) {
            Some(delay) if delay <= amount(timeout) as u64 => self.wait(delay as i32)?,
            // A loop that polls without a timeout must still come to the time of its reply.
            Some(_) if timeout <= 0 => return self.variable(UPTIME).map(|_| &[][..]),
            _ => return self.wait(timeout).map(|_| &[][..]),
        };
        if let Some(reply) = self.serial.fresh_reply(port) {
            self.trace(|_| format!("port {port} received {}", hex(reply)));
        }
        Ok(self.serial.read(port, limit))
    }

    /// Takes what comes on a port until a pause that is longer than `next_timeout`.
    fn receive_packet(
        &mut self,
        port: i32,
        size: usize,
        first_timeout: i32,
        next_timeout: i32,
    ) -> Result<Vec<u8>, Cause> {
        let mut packet = self.receive(port, size, first_timeout)?.to_vec();
        while (1..size).contains(&packet.len())
            && self.serial.due(port).is_some_and(|due| due.saturating_sub(self.uptime) <= amount(next_timeout) as u64)
        {
            packet.extend(self.receive(port, size - packet.len(), next_timeout)?);
        }
        Ok(packet)
    }

    fn call_declared(&mut self, function: &DeclaredFunction, args: &[i32]) -> i32 {
        let result = self.configured_result(&function.name).unwrap_or(0);
        let show = |(value, &is_address): (&i32, &bool)| if is_address { "…".to_owned() } else { value.to_string() };
        let given = || Vec::from_iter(args.iter().zip(&function.is_by_address).map(show)).join(", ");
        self.trace(|_| format!("{}({}) gives {result}", function.name, given()));
        result
    }

    fn rom(&mut self, key: i32, size: i32) -> Option<&mut [u8]> {
        self.rom.get_mut(amount(key).checked_sub(1)?)?.get_mut(..usize::try_from(size).ok()?)
    }

    fn random(&mut self, low: i32, high: i32) -> i32 {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 17;
        self.random ^= self.random << 5;
        let choices = u64::from(low.abs_diff(high)) + 1;
        low.min(high).wrapping_add((u64::from(self.random) % choices) as i32)
    }

    fn perform(&mut self, function: Function, args: &[i32], cells: &mut Cells) -> Result<i32, Cause> {
        use Function::*;
        Ok(match (function, args) {
            (Diagnostics, &[format, ref values @ ..]) => self.print_line(strings::format(cells, format, values)?)?,
            (DiagnosticsHex, &[buffer, size]) => self.print_line(hex(&cells.bytes(buffer, size)?).into())?,
            (Delay, &[ms]) => self.wait(ms)?,
            (Rand, &[low, high]) => self.random(low, high),

            (GetVar, &[address]) => self.variable(address)?,
            (SetVar, &[address, value]) => {
                self.variables.set(address, value);
                let unnamed = || format!("variable {address:#X}");
                self.trace(|it| format!("{} = {value}", it.name(address).map_or_else(unnamed, str::to_owned)))
            }
            (TagWriteValue, &[tag, value]) => {
                u16::try_from(tag).iter().for_each(|_| self.variables.set(tag, value));
                let label = |name: &str| format!(" ({name})");
                self.trace(|it| format!("tag {tag:#04X}{} = {value}", it.name(tag).map(label).unwrap_or_default()))
            }
            (TagWriteArray, &[tag, size, buffer]) => {
                let bytes = cells.bytes(buffer, size)?;
                self.trace(|_| format!("tag {tag:#04X} = {}", hex(&bytes)))
            }
            (SavePoint, _) => self.trace(|_| "point saved".into()),
            (SetOutputValue, &[output, value]) => {
                self.variables.set_numbered("OUT_", output, value);
                self.trace(|_| format!("output {output} = {value}"))
            }
            (NullInput, &[input]) => {
                self.variables.set_numbered("IN_", input, 0);
                self.trace(|_| format!("input {input} reset"))
            }

            (PortInit, &[port, baud, ..]) => self.trace(|_| format!("port {port} opened at {baud} baud")) + 1,
            (PortRead, &[port, target, timeout]) => match *self.receive(port, 1, timeout)? {
                [byte] => cells.set(target, byte.into()).map(|()| 1)?,
                _ => 0,
            },
            (PortReadPackage, &[port, buffer, size, first_timeout, next_timeout]) => {
                let bytes = self.receive_packet(port, amount(size), first_timeout, next_timeout)?;
                cells.set_bytes(buffer, &bytes).map(|()| bytes.len() as i32)?
            }
            (PortWrite, &[port, buffer, size]) => {
                let bytes = cells.bytes(buffer, size)?;
                self.serial.write(port, &bytes, self.uptime);
                self.trace(|_| format!("port {port} sent {}", hex(&bytes)));
                bytes.len() as i32
            }
            (GetImei, &[out, size]) => cells.set_string(out, IMEI, amount(size)).map(|_| 1)?,
            (Random, &[limit]) => self.random(0, if limit > 0 { limit - 1 } else { i32::MAX }),
            (GetProperty | SetProperty | DeleteProperty | ExistProperty, _) => {
                self.properties.perform(function, args, cells)?
            }
            (Declared, &[ref given @ .., number]) => self.call_declared(&self.declared[number as usize], given),

            (FileSize | FileRead | FileWrite | FileDelete | NextDir, &[name, ref rest @ ..]) => {
                self.use_card(function, &cells.string(name)?, rest, cells)?
            }
            (RomRead, &[key, buffer, size]) => match self.rom(key, size) {
                Some(stored) => cells.set_bytes(buffer, stored).map(|()| size)?,
                None => 0,
            },
            (RomWrite, &[key, buffer, size]) => {
                let Some(stored) = self.rom(key, size) else { return Ok(0) };
                let bytes = cells.bytes(buffer, size)?;
                stored.copy_from_slice(&bytes);
                self.trace(|_| format!("ROM key {key} = {}", hex(&bytes))) + size
            }
            _ => match pure::compute(function, args, cells)? {
                Some(result) => result,
                None => self.perform_inert(function, args, cells)?,
            },
        })
    }

    fn use_card(&mut self, function: Function, name: &[u8], args: &[i32], cells: &mut Cells) -> Result<i32, Cause> {
        let shown = || String::from_utf8_lossy(name);
        Ok(match (function, args) {
            (Function::FileRead, &[buffer, size, offset]) => {
                let bytes = self.card.read(name, offset, amount(size)).unwrap_or_default();
                cells.set_bytes(buffer, &bytes).map(|()| bytes.len() as i32)?
            }
            (Function::FileWrite, &[buffer, size, offset]) => {
                let bytes = cells.bytes(buffer, size)?;
                match self.card.write(name, offset, &bytes) {
                    Ok(at) => self.trace(|_| format!("file {:?} at {at} = {}", shown(), hex(&bytes))) + size.max(0),
                    Err(reason) => self.trace(|_| format!("file {:?} not written: {reason}", shown())),
                }
            }
            (Function::FileDelete, _) => {
                let outcome = if self.card.delete(name) { "deleted" } else { "not there to delete" };
                self.trace(|_| format!("file {:?} {outcome}", shown()))
            }
            (Function::NextDir, &[last, out, size]) => match self.card.folder_after(name, &cells.string(last)?) {
                Some(folder) => cells.set_string(out, folder.as_bytes(), amount(size)).map(|_| 1)?,
                None => 0,
            },
            _ => self.card.size(name).map_or(-1, |size| size.try_into().unwrap_or(i32::MAX)),
        })
    }

    /// The functions that have nothing behind them. What they were given shows in the trace.
    fn perform_inert(&mut self, function: Function, args: &[i32], cells: &mut Cells) -> Result<i32, Cause> {
        use Function::*;
        let text = |address| Ok::<_, Cause>(format!("{:?}", String::from_utf8_lossy(&cells.string(address)?)));
        let given = match (function, args) {
            (GetStringVar, &[_, out, size]) => return cells.set_string(out, b"", amount(size)),
            (BtReceive | IridiumReceive, &[.., timeout]) => return self.wait(timeout),
            (SocketRecv | ServerSocketRecv, &[.., got, timeout]) => {
                return cells.set(got, 0).and_then(|()| self.wait(timeout));
            }
            // It has no timeout, and a loop that polls it must still come to the end of its time.
            (CanReceive, _) => return self.variable(UPTIME).map(|_| 0),
            (GetBinaryDataFromCommand | GetUnsentPackets | InZone | IridiumGetCntMsgToTransmit, _) => return Ok(0),
            (ServerMaxConnections | ServerGetHandle, _) => return Ok(0),

            (SocketSend, &[buffer, size, sent, _]) | (ServerSocketSend, &[_, buffer, size, sent]) => {
                cells.set(sent, 0)?;
                hex(&cells.bytes(buffer, size)?)
            }
            (IridiumTransmit, &[buffer, size]) => hex(&cells.bytes(buffer, size)?),
            (CanSend, &[message]) => {
                let (id, size) = (cells.get(message)?, cells.get(message + 2)?.min(8));
                format!("{id:#X}, {}", hex(&cells.bytes(message + 3, size)?))
            }
            (SendAnswer, &[_, _, answer, answer_size, data, size]) => {
                let (answer, data) = (cells.bytes(answer, answer_size)?, hex(&cells.bytes(data, size)?));
                format!("{:?}{}{data}", String::from_utf8_lossy(&answer), if size > 0 { ", " } else { "" })
            }
            (SocketOpen, &[host, port, _]) => format!("{}, {port}", text(host)?),
            (ExecCommand | PlayAudio | SetAutoinformerRoute | NewPhoto, &[name]) => text(name)?,
            _ => Vec::from_iter(args.iter().map(i32::to_string)).join(", "),
        };
        Ok(self.trace(|_| format!("{}({given}) is inert", function.name())))
    }
}
