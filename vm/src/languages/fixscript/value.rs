//! Values, and the ways in which an operation can fail to give one.

use super::ir::FunctionId;
use crate::Cause;

const FLAG: u64 = 1 << 32;
const EXPONENT: u32 = 0xff << 23;

/// References take the bit patterns of denormal floats, which the language does without.
const REFERENCES: u32 = 1 << 23;
/// Functions have the last of those patterns, and objects the rest.
pub(super) const FIRST_FUNCTION: u32 = REFERENCES - (1 << 18);

/// 32 bits, and a flag that is set for floats and references.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Value(u64);

impl Value {
    pub(super) const ZERO: Self = Self(0);

    #[inline(always)]
    pub(super) fn new(bits: u32, is_flagged: bool) -> Self {
        Self(u64::from(bits) | u64::from(is_flagged) << 32)
    }

    pub(super) fn object(index: usize) -> Self {
        Self::new(index as u32, true)
    }

    pub(super) fn function(id: FunctionId) -> Self {
        Self::new(FIRST_FUNCTION + id.0, true)
    }

    #[inline(always)]
    pub(super) fn bits(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub(super) fn int(self) -> i32 {
        self.0 as i32
    }

    #[inline(always)]
    pub(super) fn float(self) -> f32 {
        f32::from_bits(self.bits())
    }

    #[inline(always)]
    pub(super) fn is_true(self) -> bool {
        self.bits() != 0
    }

    #[inline(always)]
    pub(super) fn is_int(self) -> bool {
        self.0 < FLAG
    }

    pub(super) fn is_reference(self) -> bool {
        (1..REFERENCES as usize).contains(&self.slot())
    }

    pub(super) fn is_float(self) -> bool {
        !self.is_int() && !self.is_reference()
    }

    #[inline(always)]
    pub(super) fn as_byte(self) -> Option<u8> {
        u8::try_from(self.0).ok()
    }

    /// Its place in the heap. For anything but an object that is 0, which stays empty, or past the end.
    #[inline(always)]
    pub(super) fn slot(self) -> usize {
        usize::try_from(self.0 ^ FLAG).unwrap_or(usize::MAX)
    }

    /// Past the end of the functions for anything else.
    #[inline(always)]
    pub(super) fn function_index(self) -> usize {
        self.slot().wrapping_sub(FIRST_FUNCTION as usize)
    }

    pub(super) fn is_function(self) -> bool {
        self.is_reference() && self.bits() >= FIRST_FUNCTION
    }

    /// The low and the high half.
    pub(super) fn halves(bits: u64) -> (Self, Self) {
        (Self::new(bits as u32, false), Self::new((bits >> 32) as u32, false))
    }

    pub(super) fn join(low: Self, high: Self) -> u64 {
        u64::from(low.bits()) | u64::from(high.bits()) << 32
    }
}

impl From<i32> for Value {
    #[inline(always)]
    fn from(number: i32) -> Self {
        Self::new(number as u32, false)
    }
}

impl From<u8> for Value {
    #[inline(always)]
    fn from(byte: u8) -> Self {
        Self(byte.into())
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self(truth.into())
    }
}

impl From<usize> for Value {
    fn from(length: usize) -> Self {
        Self::new(length as u32, false)
    }
}

impl From<f32> for Value {
    #[inline(always)]
    fn from(number: f32) -> Self {
        let bits = number.to_bits();
        Self::new(if bits & EXPONENT == 0 { bits & 1 << 31 } else { bits }, true)
    }
}

#[derive(Debug)]
pub(super) enum Trap {
    /// Acts as `return 0, error(message)`.
    Error(std::borrow::Cow<'static, str>),
    /// Two results.
    Pair(Value, Value),
    /// No script can catch this.
    Stop(Cause),
}

pub(super) type Outcome<T = Value> = Result<T, Trap>;

impl From<&'static str> for Trap {
    fn from(message: &'static str) -> Self {
        Self::Error(message.into())
    }
}

impl From<String> for Trap {
    fn from(message: String) -> Self {
        Self::Error(message.into())
    }
}

impl From<Cause> for Trap {
    fn from(cause: Cause) -> Self {
        Self::Stop(cause)
    }
}

/// Scripts can read these, so they are the reference's, word for word.
pub(super) mod message {
    pub(crate) const OVERFLOW: &str = "integer overflow";
    pub(crate) const DIVISION_BY_ZERO: &str = "division by zero";
    pub(crate) const STACK_OVERFLOW: &str = "stack overflow";
    pub(crate) const OUT_OF_BOUNDS: &str = "array out of bounds access";
    pub(crate) const OUT_OF_MEMORY: &str = "out of memory";
    pub(crate) const NOT_AN_ARRAY: &str = "invalid array access";
    pub(crate) const NOT_A_HASH: &str = "invalid hash access";
    pub(crate) const NO_LENGTH: &str = "invalid array or hash access";
    pub(crate) const NO_SUCH_KEY: &str = "hash key not found";
    pub(crate) const CONSTANT: &str = "write access to constant string";
    pub(crate) const SHARED: &str = "invalid shared array operation";
    pub(crate) const NOT_BYTES: &str = "invalid byte array";
    pub(crate) const NOT_A_FUNCTION: &str = "invalid function reference";
    pub(crate) const WRONG_ARITY: &str = "improper number of function parameters";
}
