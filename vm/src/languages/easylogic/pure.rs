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

        (Strlen, &[text]) => cells.string(text)?.len() as i32,
        (Strcmp, &[a, b, ignores_case, length]) => strings::compare(cells, [a, b], ignores_case != 0, length)?,
        (Strpack, &[target, source, most]) => strings::store(cells, target, &cells.string(source)?, true, most)?,
        (Strcat, &[target, source, most]) => strings::append(cells, target, source, most)?,
        (Valstr, &[target, value, packs]) => {
            strings::store(cells, target, value.to_string().as_bytes(), packs != 0, 0)?
        }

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
        _ => return Ok(None),
    }))
}
