//! Collects the `vmi` calls of one pass of `main`.

use super::{Component, WiringError};
use crate::engine::ir::Site;
use crate::engine::ports::PORTS;
use crate::languages::fx::spec::{Field, Kind};

const MAX_OF_A_KIND: i32 = 256;
const _: () = assert!(MAX_OF_A_KIND as usize <= PORTS, "each component needs a port");

#[derive(Default, Clone)]
pub(in crate::languages::fx) struct Recorder {
    pub(super) components: Vec<Component>,
    pub(super) errors: Vec<WiringError>,
    next_index: [i32; Kind::ALL.len()],
}

impl Recorder {
    pub(in crate::languages::fx) fn record(&mut self, [number, index, arguments @ ..]: [i32; 6], site: Site) {
        let Some(kind) = Kind::from_number(number) else {
            return self.reject(site, 0, format!("{number} is not a kind of component; those are 1 (SMC) to 19 (BYT)"));
        };
        let (name, next) = (kind.name(), self.next_index[kind as usize]);
        if index >= MAX_OF_A_KIND {
            return self.reject(site, 1, format!("{name} {index} is past the last index, 255"));
        }
        if index != next {
            let problem = if (0..next).contains(&index) { "is created twice" } else { "is created out of order" };
            self.reject(site, 1, format!("{name} {index} {problem}; the next {name} must have index {next}"));
        }
        // Going on from a skipped index keeps one mistake from making all later indexes wrong.
        if index >= next {
            self.next_index[kind as usize] = index + 1;
            let (index, slots) = (index as u32, 0..0);
            let (inputs, fed_set, read_set, memory) = (0, None, None, 0);
            self.components.push(Component { kind, index, arguments, site, slots, inputs, fed_set, read_set, memory });
        }
    }

    /// Does what a change to the text of the component's `vmi` would.
    pub(in crate::languages::fx) fn set_field(&mut self, kind: Kind, index: u32, field: &Field, value: i32) {
        for component in self.components.iter_mut().filter(|it| (it.kind, it.index) == (kind, index)) {
            let (argument, mask) = (&mut component.arguments[field.argument], field.mask() as i32);
            *argument = *argument & !mask | value << field.shift & mask;
        }
    }

    fn reject(&mut self, site: Site, argument: usize, message: String) {
        if self.errors.iter().all(|error| error.site != Some(site)) {
            self.errors.push(WiringError { site: Some(site), argument: Some(argument), message });
        }
    }
}
