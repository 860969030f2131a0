//! The one description of the components. Decoding, validation, hover, signature help, the tuner
//! and the reference page all read it.

mod table;

use std::ops::RangeInclusive;

pub use self::table::Kind;

pub struct Spec {
    pub name: &'static str,
    pub title: &'static str,
    /// What it does, in Markdown.
    pub about: &'static str,
    /// Names for the last four arguments of `vmi`. An unused one is empty.
    pub arguments: [&'static str; 4],
    pub fields: &'static [Field],
    pub output: Output,
    /// `None` if `vmx` on it is an error.
    pub drive: Option<Drive>,
}

/// What a component gives the model for each bit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Nothing,
    /// A prediction for each lane.
    Slot,
    /// So many inputs for each lane.
    Inputs(u32),
    /// One of either for each lane, as its set is -1 or not.
    SlotOrInput,
}

pub struct Drive {
    /// A name for the last argument of `vmx`.
    pub value: &'static str,
    pub effect: &'static str,
    /// Whether `vmx` gives back something other than 0.
    pub has_result: bool,
    /// Whether the component is of no use until it is driven.
    pub is_needed: bool,
    /// What adding 256 to the kind does.
    pub second: Option<&'static str>,
    pub rate: Rate,
}

/// When a component expects its `vmx`, once for each lane.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rate {
    Any,
    EachBit,
    /// When `bpos` is 0.
    EachByte,
}

/// A range of bits in one argument of `vmi`.
#[derive(Debug, PartialEq, Eq)]
pub struct Field {
    pub name: &'static str,
    /// 0 for `a` to 3 for `d`.
    pub argument: usize,
    pub shift: u32,
    pub bits: u32,
    pub is_signed: bool,
    pub default: Default,
    pub meaning: Meaning,
    /// Other values make fxv read or write stray memory.
    pub valid: RangeInclusive<i32>,
    pub tuning: Option<RangeInclusive<i32>>,
    pub about: &'static str,
}

/// What a field stands for when it is 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Default {
    Zero,
    Value(i32),
    /// Applies only if all of the component's fields with this kind of default are 0.
    Jointly(i32),
    /// As many one bits as the `bits` field says.
    Mask,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Number,
    /// A size that is used as the mask `size - 1`.
    PowerOfTwo,
    Lanes,
    /// The input set that it feeds.
    FedSet,
    /// The input set that it reads.
    ReadSet,
    /// A prediction slot that it reads.
    Slot,
    StateTable,
}

impl Field {
    pub fn mask(&self) -> u32 {
        (u32::MAX >> (32 - self.bits)) << self.shift
    }

    /// The field as it is written, before any default.
    pub fn raw(&self, arguments: [i32; 4]) -> i32 {
        let at_top = arguments[self.argument] << (32 - self.shift - self.bits);
        if self.is_signed { at_top >> (32 - self.bits) } else { (at_top as u32 >> (32 - self.bits)) as i32 }
    }

    /// Where it is, such as `b[8:16]` for bits 8 to 15 of the fourth argument of `vmi`.
    pub fn position(&self) -> String {
        let letter = char::from(b'a' + self.argument as u8);
        match self.bits {
            32 => letter.into(),
            _ => format!("{letter}[{}:{}]", self.shift, self.shift + self.bits),
        }
    }
}

impl Kind {
    /// Its value in a script.
    pub fn number(self) -> i32 {
        self as i32 + 1
    }

    pub fn from_number(number: i32) -> Option<Self> {
        Self::ALL.get(usize::try_from(number).ok()?.checked_sub(1)?).copied()
    }

    /// The kind that the first argument of `vmx` names, and whether it asks for the second operation.
    pub fn driven_by(selector: i32) -> Option<(Self, bool)> {
        let kind = Self::from_number(selector & 255)?;
        let has_second = matches!(kind, Self::Cm | Self::Dhs);
        Some((kind, has_second && selector & 256 != 0))
    }

    pub fn name(self) -> &'static str {
        self.spec().name
    }
}

impl Spec {
    pub fn field(&self, name: &str) -> Option<&'static Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// Whether one of the last four arguments of `vmi`, counted from 0, holds several fields.
    pub fn is_packed(&self, argument: usize) -> bool {
        self.fields.iter().filter(|field| field.argument == argument).count() > 1
    }

    /// The value that the component works with.
    pub fn value(&self, field: &Field, arguments: [i32; 4]) -> i32 {
        let mut joint = self.fields.iter().filter(|other| matches!(other.default, Default::Jointly(_)));
        match (field.raw(arguments), field.default) {
            (0, Default::Value(value)) => value,
            (0, Default::Jointly(value)) if joint.all(|it| it.raw(arguments) == 0) => value,
            (0, Default::Mask) => {
                let bits = self.field("bits").map_or(0, |bits| bits.raw(arguments));
                1i32.wrapping_shl(bits as u32).wrapping_sub(1)
            }
            (raw, _) => raw,
        }
    }
}
