//! The variables of the firmware, and the addresses by which scripts know all variables.
//!
//! A variable that shows a tag has the tag's number for its address.

use std::ops::Range;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

const FIRST_SYSTEM_ADDRESS: i32 = 0x1_0000;
const FIRST_ALGORITHM_ADDRESS: i32 = 0x2_0000;

pub(super) const UPTIME: i32 = FIRST_SYSTEM_ADDRESS;
pub(super) const UNIX_TIME: i32 = FIRST_SYSTEM_ADDRESS + 1;

/// One variable, or a numbered run of them.
#[derive(Debug, PartialEq, Eq)]
pub struct Family {
    pub stem: &'static str,
    /// The numbers after the stem. A lone variable has none.
    pub numbers: Range<u16>,
    /// The tag that the first of them shows.
    pub first_tag: Option<u16>,
    pub meaning: &'static str,
}

const fn one(stem: &'static str, meaning: &'static str) -> Family {
    many(stem, 0..0, meaning)
}

const fn many(stem: &'static str, numbers: Range<u16>, meaning: &'static str) -> Family {
    Family { stem, numbers, first_tag: None, meaning }
}

const fn tags(stem: &'static str, numbers: Range<u16>, first_tag: u16, meaning: &'static str) -> Family {
    Family { stem, numbers, first_tag: Some(first_tag), meaning }
}

/// The two clocks come first, as their addresses say.
pub static FAMILIES: &[Family] = &[
    one("UPTIME", "Milliseconds since the device started."),
    one("UNIX_TIME", "Seconds since 1970."),
    one("TIME", "The device's time."),
    one("LATITUDE", "The latitude of the last position."),
    one("LONGITUDE", "The longitude of the last position."),
    one("ALTITUDE", "The altitude of the last position."),
    one("ARE_COORDINATES_VALID", "Nonzero if the position can be trusted."),
    one("SPEED", "The speed over the ground."),
    one("ANGLE", "The heading."),
    one("SATELLITES_NUMBER", "How many satellites are in use."),
    one("HDOP", "The horizontal dilution of precision."),
    one("POWER", "The supply voltage."),
    one("BATTERY", "The voltage of the internal battery."),
    one("GSM_MCC", "The country code of the mobile network."),
    one("GSM_MNC", "The code of the mobile network's operator."),
    one("GSM_LAC", "The area code of the mobile network's cell."),
    one("GSM_CID", "The number of the mobile network's cell."),
    one("GSM_RSSI", "The strength of the mobile signal."),
    one("ACC_X", "The acceleration along X."),
    one("ACC_Y", "The acceleration along Y."),
    one("ACC_Z", "The acceleration along Z."),
    one("ENGINE_COOLANT_TEMPERATURE", "The temperature of the engine's coolant."),
    one("STATUS", "The device's status bits."),
    one("IRIDIUM_STATUS", "The status of the satellite modem."),
    one("CONNECTION_TYPE", "The kind of connection on which the current command came."),
    one("CONNECTION_ID", "The connection on which the current command came."),
    one("COMMAND_NUMBER", "The number of the current command, for `SendAnswer`."),
    one("COMMAND_TEXT", "The text of the current command, for `GetStringVar`."),
    many("IN_", 0..10, "The value of an input."),
    many("STATUS_OF_IN", 0..10, "Whether an input is active."),
    many("OUT_", 0..4, "The state of an output, which `SetOutputValue` switches."),
    Family { first_tag: Some(0xf0), ..one("IBUTTON", "The number of the iButton key.") },
    tags("USER_TAG", 0..8, 0x62, "A user tag."),
    tags("CAN8BITR", 0..15, 0x02, "An 8-bit CAN tag."),
    tags("CAN8BITR", 15..31, 0x3d, "An 8-bit CAN tag."),
    tags("CAN16BITR", 0..5, 0x11, "A 16-bit CAN tag."),
    tags("CAN16BITR", 5..15, 0x4d, "A 16-bit CAN tag."),
    tags("CAN32BITR", 0..5, 0x16, "A 32-bit CAN tag."),
    tags("CAN32BITR", 5..15, 0x57, "A 32-bit CAN tag."),
    tags("BLUETOOTH_", 0..64, 0x70, "A Bluetooth tag."),
    tags("MODBUS_", 0..64, 0xb0, "A Modbus tag."),
];

#[derive(Debug, PartialEq, Eq)]
pub struct SystemVariable {
    pub name: String,
    pub address: i32,
    pub tag: Option<u16>,
    pub meaning: &'static str,
}

pub fn system() -> &'static [SystemVariable] {
    static ALL: LazyLock<Vec<SystemVariable>> = LazyLock::new(|| {
        let mut all = Vec::new();
        for Family { stem, numbers, first_tag, meaning } in FAMILIES {
            let lone = numbers.is_empty().then(|| stem.to_string());
            for (name, offset) in numbers.clone().map(|number| format!("{stem}{number}")).chain(lone).zip(0..) {
                let tag = first_tag.map(|first| first + offset);
                let address = tag.map_or(FIRST_SYSTEM_ADDRESS + all.len() as i32, i32::from);
                all.push(SystemVariable { name, address, tag, meaning });
            }
        }
        all
    });
    &ALL
}

pub fn system_named(name: &str) -> Option<&'static SystemVariable> {
    static BY_NAME: LazyLock<FxHashMap<&str, &SystemVariable>> =
        LazyLock::new(|| system().iter().map(|it| (it.name.as_str(), it)).collect());
    BY_NAME.get(name).copied()
}

/// The address of one of the algorithm's variables, by its place among those that a script names.
pub fn algorithm_address(index: usize) -> i32 {
    FIRST_ALGORITHM_ADDRESS + index as i32
}

/// This is more than any device has. It keeps a loop over addresses from using up memory.
const MAX_VARIABLES: usize = 1 << 20;

/// The values of all variables and tags but the clocks.
pub(super) struct Variables {
    values: FxHashMap<i32, i32>,
    algorithm: Vec<String>,
}

impl Variables {
    pub(super) fn new(setup: &super::Setup, algorithm: &[String]) -> Self {
        let address_of = |name: &String| {
            let own = || algorithm.iter().position(|it| it == name).map(algorithm_address);
            system_named(name).map(|it| it.address).or_else(own)
        };
        let named = setup.variables.iter().filter_map(|(name, value)| Some((address_of(name)?, *value)));
        let values = setup.tags.iter().map(|&(tag, value)| (tag.into(), value)).chain(named).collect();
        Self { values, algorithm: algorithm.to_vec() }
    }

    pub(super) fn get(&self, address: i32) -> i32 {
        self.values.get(&address).copied().unwrap_or(0)
    }

    pub(super) fn set(&mut self, address: i32, value: i32) {
        if self.values.len() < MAX_VARIABLES || self.values.contains_key(&address) {
            self.values.insert(address, value);
        }
    }

    /// Sets a variable of a numbered run, if there is one of that number.
    pub(super) fn set_numbered(&mut self, stem: &str, number: i32, value: i32) {
        if let Some(variable) = system_named(&format!("{stem}{number}")) {
            self.set(variable.address, value);
        }
    }

    pub(super) fn name(&self, address: i32) -> Option<&str> {
        let own = usize::try_from(address.wrapping_sub(FIRST_ALGORITHM_ADDRESS)).ok();
        let own = own.and_then(|index| self.algorithm.get(index));
        own.or_else(|| system().iter().find(|it| it.address == address).map(|it| &it.name)).map(String::as_str)
    }
}
