//! The functions that need nothing but the script's memory.

use super::cells::{Cells, amount, bad_address};
use super::{Function, checksums, strings};
use crate::Cause;

/// `None` for a function that needs the device.
pub(super) fn compute(function: Function, args: &[i32], cells: &mut Cells) -> Result<Option<i32>, Cause> {
    use Function::*;
    let fail = |message: String| Err(Cause::Error(message));
    Ok(Some(match (function, args) {
        (Copy, &[target, source, count]) => cells.copy(target, source, amount(count)).map(|()| target)?,
        (Clear, &[address, count]) => cells.slice(address, amount(count)).map(|it| it.fill([0; 4])).map(|()| 0)?,
        (AreEqual, &[left, right, count]) => cells.are_equal(left, right, amount(count))?.into(),
        (GetVarAddr, &[address]) => address,
        (Min, &[left, right]) => left.min(right),
        (Crc16, &[buffer, size, start]) => checksums::crc16(&cells.bytes(buffer, size)?, start as u16).into(),
        (Crc8, &[start, buffer, size]) => checksums::crc8(&cells.bytes(buffer, size)?, start as u8, 0x91).into(),
        (Crc8D5, &[buffer, size]) => checksums::crc8(&cells.bytes(buffer, size)?, 0, 0xd5).into(),
        (SwapBuf, &[buffer, size]) => {
            cells.slice(buffer, amount(size).div_ceil(4))?.iter_mut().for_each(|cell| cell.reverse());
            0
        }
        (GetIntFromBuf, &[buffer, index]) => {
            let bytes = cells.bytes(buffer.wrapping_add(index >> 2), (index & 3) + 4)?;
            bytes.last_chunk().copied().map_or(0, i32::from_le_bytes)
        }

        (Max, &[left, right]) => left.max(right),
        (Clamp, &[_, low, high]) if low > high => {
            return fail(format!("`clamp` is given the empty range from {low} to {high}"));
        }
        (Clamp, &[value, low, high]) => value.clamp(low, high),
        (ToLower, &[code]) => u8::try_from(code).map_or(code, |letter| letter.to_ascii_lowercase().into()),
        (ToUpper, &[code]) => u8::try_from(code).map_or(code, |letter| letter.to_ascii_uppercase().into()),
        (SwapChars, &[cell]) => cell.swap_bytes(),
        (FuncIdx, _) => -1,
        (HeapSpace, &[top]) => top.max(0).saturating_mul(4),
        (NumArgs, &[_, extras, ref named @ ..]) => extras.wrapping_add(named.len() as i32),
        (GetArg, &[position, index, ref given @ ..]) => match argument_address(cells, given, position)? {
            Some(address) => cells.get(address.wrapping_add(index))?,
            None => return fail(format!("`getarg` asks for argument {position}, which this call does not have")),
        },
        (SetArg, &[position, index, value, ref given @ ..]) => match argument_address(cells, given, position)? {
            Some(address) => cells.set(address.wrapping_add(index), value).map(|()| 1)?,
            None => 0,
        },

        (FailedAssertion, _) => return fail("the assertion fails (run-time error 2)".into()),
        (FullStack, &[_, size]) => {
            return fail(format!(
                "the stack of {size} cells is exhausted (run-time error 3); `#pragma dynamic` sets its size"
            ));
        }
        (CellOutside | ByteOutside, &[index, limit]) => {
            let unit = if function == CellOutside { "cells" } else { "bytes" };
            return fail(format!(
                "index {index} is outside the array, which has {unit} 0 to {} (run-time error 4)",
                limit - 1
            ));
        }
        (BadAddress, _) => return Err(bad_address()),
        _ => return strings::compute(function, args, cells),
    }))
}

/// `given` is the address of the running function's table of extra arguments, their count, and its named parameters.
fn argument_address(cells: &Cells, given: &[i32], position: i32) -> Result<Option<i32>, Cause> {
    let (&[table, extras, ref named @ ..], Ok(position)) = (given, usize::try_from(position)) else { return Ok(None) };
    match position.checked_sub(named.len()) {
        None => Ok(Some(named[position])),
        Some(extra) if extra < amount(extras) => cells.get(table.wrapping_add(extra as i32)).map(Some),
        Some(_) => Ok(None),
    }
}
