//! Arrays and strings.

use std::borrow::Cow;
use std::ops::Range;

use crate::languages::fixscript::value::{Outcome, Value, message};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Plain,
    Text,
    Constant,
    Shared,
}

/// Scripts see three element sizes, but two layouts are enough to keep text and buffers small.
#[derive(Debug, Clone)]
pub(crate) enum Cells {
    Bytes(Vec<u8>),
    Values(Vec<Value>),
}

#[derive(Debug, Clone)]
pub(crate) struct Array {
    pub(crate) cells: Cells,
    /// All the bits that have been stored in it, which decide its element size.
    width: u32,
    pub(crate) kind: Kind,
}

impl Array {
    pub(crate) fn of_bytes(kind: Kind, bytes: Vec<u8>) -> Self {
        Self { cells: Cells::Bytes(bytes), width: 0, kind }
    }

    pub(crate) fn of_values(kind: Kind, values: Vec<Value>) -> Self {
        Self { width: values.iter().fold(0, |width, it| width | it.bits()), cells: Cells::Values(values), kind }
    }

    pub(crate) fn of_text(kind: Kind, text: String) -> Self {
        if text.is_ascii() {
            return Self::of_bytes(kind, text.into());
        }
        match text.chars().map(u8::try_from).collect() {
            Ok(bytes) => Self::of_bytes(kind, bytes),
            Err(_) => Self::of_values(kind, text.chars().map(|it| Value::from(it as i32)).collect()),
        }
    }

    pub(crate) fn zeroed(kind: Kind, length: usize, element_size: u32) -> Self {
        let cells = match element_size {
            1 => Cells::Bytes(vec![0; length]),
            _ => Cells::Values(vec![Value::ZERO; length]),
        };
        Self { cells, width: u32::MAX >> (32 - 8 * element_size), kind }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        match &self.cells {
            Cells::Bytes(bytes) => bytes.len(),
            Cells::Values(values) => values.len(),
        }
    }

    pub(crate) fn is_text(&self) -> bool {
        matches!(self.kind, Kind::Text | Kind::Constant)
    }

    pub(crate) fn element_size(&self) -> usize {
        element_size(self.width)
    }

    pub(super) fn footprint(&self) -> usize {
        match &self.cells {
            Cells::Bytes(bytes) => bytes.capacity(),
            Cells::Values(values) => values.capacity() * size_of::<Value>(),
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Option<Value> {
        match &self.cells {
            Cells::Bytes(bytes) => bytes.get(index).map(|&byte| byte.into()),
            Cells::Values(values) => values.get(index).copied(),
        }
    }

    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = Value> + Clone {
        let (bytes, values): (&[u8], &[Value]) = match &self.cells {
            Cells::Bytes(bytes) => (bytes, &[]),
            Cells::Values(values) => (&[], values),
        };
        bytes.iter().map(|&byte| byte.into()).chain(values.iter().copied())
    }

    /// What is no character becomes U+FFFD.
    pub(crate) fn chars(&self) -> impl Iterator<Item = char> {
        self.iter().map(|it| char::from_u32(it.bits()).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    pub(crate) fn bytes(&self, range: Range<usize>) -> Outcome<Cow<'_, [u8]>> {
        Ok(match &self.cells {
            Cells::Bytes(bytes) => Cow::Borrowed(&bytes[range]),
            Cells::Values(values) => {
                values[range].iter().map(|it| it.as_byte()).collect::<Option<_>>().ok_or(message::NOT_BYTES)?
            }
        })
    }

    /// Fails unless so many elements from `start` on are there.
    pub(crate) fn range(&self, start: i32, count: i32) -> Outcome<Range<usize>> {
        let range =
            usize::try_from(start).ok().zip(usize::try_from(count).ok()).map(|(start, count)| start..start + count);
        Ok(range.filter(|range| range.end <= self.len()).ok_or(message::OUT_OF_BOUNDS)?)
    }

    /// A copy that can be changed, with the same element size.
    pub(crate) fn extract(&self, range: Range<usize>) -> Self {
        let cells = match &self.cells {
            Cells::Bytes(bytes) => Cells::Bytes(bytes[range].to_vec()),
            Cells::Values(values) => Cells::Values(values[range].to_vec()),
        };
        Self { cells, width: self.width, kind: if self.is_text() { Kind::Text } else { Kind::Plain } }
    }

    /// A copy with the smallest element size that holds it.
    pub(crate) fn duplicate(&self) -> Self {
        Self { width: self.iter().fold(0, |width, it| width | it.bits()), ..self.extract(0..self.len()) }
    }

    /// Does the store if nothing stands in its way and no memory is needed.
    #[inline(always)]
    pub(crate) fn try_set(&mut self, index: usize, value: Value) -> Option<()> {
        match (&mut self.cells, self.kind) {
            (_, Kind::Constant) => return None,
            (Cells::Bytes(bytes), _) => *bytes.get_mut(index)? = value.as_byte()?,
            (Cells::Values(_), Kind::Shared) if !value.is_int() || value.bits() > self.width => return None,
            (Cells::Values(values), _) => {
                *values.get_mut(index)? = value;
                self.width |= value.bits();
            }
        }
        Some(())
    }

    /// Appends a value, under the same conditions as [`Self::try_set`].
    #[inline(always)]
    pub(crate) fn try_push(&mut self, value: Value) -> Option<()> {
        match (&mut self.cells, self.kind) {
            (_, Kind::Constant | Kind::Shared) => return None,
            (Cells::Bytes(bytes), _) if bytes.len() < bytes.capacity() => bytes.push(value.as_byte()?),
            (Cells::Values(values), _) if values.len() < values.capacity() => {
                values.push(value);
                self.width |= value.bits();
            }
            _ => return None,
        }
        Some(())
    }

    /// Whether it has to take the larger layout to hold `value`.
    pub(super) fn is_too_narrow_for(&self, value: Value) -> bool {
        matches!(self.cells, Cells::Bytes(_)) && value.as_byte().is_none()
    }

    /// The value as it will read back.
    pub(super) fn admit(&self, value: Value) -> Outcome {
        match self.kind {
            Kind::Constant => Err(message::CONSTANT.into()),
            Kind::Shared if value.is_reference() || value.bits() > self.width => Err(message::SHARED.into()),
            Kind::Shared => Ok(value.int().into()),
            _ => Ok(value),
        }
    }

    pub(super) fn widen(&mut self) {
        if let Cells::Bytes(bytes) = &self.cells {
            self.cells = Cells::Values(bytes.iter().map(|&byte| byte.into()).collect());
        }
    }

    /// The layout must be able to hold `value`.
    pub(super) fn fill(&mut self, range: Range<usize>, value: Value) {
        self.width |= value.bits();
        match &mut self.cells {
            Cells::Bytes(bytes) => bytes[range].fill(value.bits() as u8),
            Cells::Values(values) => values[range].fill(value),
        }
    }

    pub(super) fn resize(&mut self, length: usize) {
        match &mut self.cells {
            Cells::Bytes(bytes) => bytes.resize(length, 0),
            Cells::Values(values) => values.resize(length, Value::ZERO),
        }
    }

    /// The layout must be able to hold the elements of `new`.
    pub(super) fn splice(&mut self, range: Range<usize>, new: &Self) {
        if self.kind != Kind::Shared {
            self.width |= new.width;
        }
        match (&mut self.cells, &new.cells) {
            (Cells::Bytes(bytes), Cells::Bytes(new)) => _ = bytes.splice(range, new.iter().copied()),
            (Cells::Bytes(bytes), _) => _ = bytes.splice(range, new.iter().map(|it| it.bits() as u8)),
            (Cells::Values(values), _) => _ = values.splice(range, new.iter()),
        }
    }
}

/// The bytes that it takes to hold these bits.
pub(crate) fn element_size(bits: u32) -> usize {
    match bits {
        0..=0xff => 1,
        0x100..=0xffff => 2,
        _ => 4,
    }
}
