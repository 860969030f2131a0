//! The device's checksums. The vendor gives polynomials alone, so the bit orders are inferred.

/// The CRC of Modbus RTU.
pub(super) fn crc16(bytes: &[u8], start: u16) -> u16 {
    let shift = |crc: u16, _| (crc >> 1) ^ if crc & 1 == 0 { 0 } else { 0xa001 };
    bytes.iter().fold(start, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift))
}

/// An 8-bit CRC that takes the high bit first.
pub(super) fn crc8(bytes: &[u8], start: u8, polynomial: u8) -> u8 {
    let shift = |crc: u8, _| (crc << 1) ^ if crc & 0x80 == 0 { 0 } else { polynomial };
    bytes.iter().fold(start, |crc, &byte| (0..8).fold(crc ^ byte, shift))
}
