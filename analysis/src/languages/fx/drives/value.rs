//! What is known about a 32-bit value without running the model.
//!
//! The bounds and the known bits hold in every run, so they can prove a script right. They cannot
//! prove it wrong, as no run need get near them. For that, a value also carries how far some run is
//! expected to go. That part takes two things on trust: that each branch of an undecided `if` is
//! taken on some sample, and that a global which nothing bounds can have any bits under a mask.

use std::ops::RangeInclusive;

use vm::ir::{Comparison, Division, Operator, Width};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::languages::fx) struct Value {
    pub(in crate::languages::fx) min: i32,
    pub(in crate::languages::fx) max: i32,
    /// The bits that can be 1.
    possible: u32,
    /// The bits that are always 1.
    ones: u32,
    /// Some run gives this value or a higher one.
    pub(in crate::languages::fx) peak: i32,
    /// Some run gives this value or a lower one.
    pub(in crate::languages::fx) trough: i32,
    /// The bits that the sample can set as it likes.
    free: u32,
}

impl Value {
    pub(in crate::languages::fx) const UNKNOWN: Self =
        Self { min: i32::MIN, max: i32::MAX, possible: u32::MAX, ones: 0, peak: i32::MIN, trough: i32::MAX, free: 0 };
    /// Four bytes of the sample.
    pub(super) const SAMPLE: Self = Self { peak: i32::MAX, trough: i32::MIN, free: u32::MAX, ..Self::UNKNOWN };
    pub(super) const ZERO: Self = Self::constant(0);

    pub(super) const fn constant(value: i32) -> Self {
        Self { min: value, max: value, possible: value as u32, ones: value as u32, peak: value, trough: value, free: 0 }
    }

    /// A value within these bounds, which it need not reach.
    pub(super) fn within(min: i32, max: i32) -> Self {
        if min == max {
            return Self::constant(min);
        }
        let possible = if min < 0 { u32::MAX } else { u32::MAX >> max.leading_zeros() };
        Self { min, max, possible, ones: 0, peak: min, trough: max, free: 0 }
    }

    /// A value that takes both of these bounds.
    pub(super) fn spanning(min: i32, max: i32) -> Self {
        Self { peak: max, trough: min, ..Self::within(min, max) }
    }

    pub(super) fn of_width(width: Width) -> Self {
        if width == Width::Word { Self::UNKNOWN } else { Self::within(0, width.mask() as i32) }
    }

    /// A global that earlier bytes have changed.
    pub(super) fn carried(width: Width) -> Self {
        Self { free: width.mask(), ..Self::of_width(width) }
    }

    /// `count` bits of the sample, below the bits of `prefix`.
    pub(super) fn sample_bits(prefix: i32, count: u32) -> Self {
        let (ones, free) = (prefix << count, (1 << count) - 1);
        Self { ones: ones as u32, free: free as u32, ..Self::spanning(ones, ones | free) }
    }

    pub(in crate::languages::fx) fn as_constant(self) -> Option<i32> {
        (self.min == self.max).then_some(self.min)
    }

    pub(in crate::languages::fx) fn range(self) -> RangeInclusive<i32> {
        self.min..=self.max
    }

    /// Whether it is non-zero, if that is decided.
    pub(super) fn truth(self) -> Option<bool> {
        if self.min > 0 || self.max < 0 || self.ones != 0 {
            Some(true)
        } else {
            (self.min == self.max).then_some(false)
        }
    }

    /// A value outside `0..length` that some run reaches or passes.
    pub(in crate::languages::fx) fn excess(self, length: i32) -> Option<i32> {
        if self.peak >= length { Some(self.peak) } else { (self.trough < 0).then_some(self.trough) }
    }

    pub(in crate::languages::fx) fn is_always_outside(self, length: i32) -> bool {
        self.min >= length || self.max < 0
    }

    /// Whether the sample can make it any number that its known bits allow.
    pub(super) fn is_free(self) -> bool {
        self.possible == self.free | self.ones
    }

    pub(super) fn allows(self, number: i32) -> bool {
        self.range().contains(&number) && number as u32 & !self.possible == 0 && self.ones & !(number as u32) == 0
    }

    /// Keeps only what holds in every run.
    pub(super) fn bounds_only(self) -> Self {
        Self { peak: self.min, trough: self.max, free: 0, ..self }
    }

    /// Brings the peak and the trough back within bounds that conditions have narrowed.
    pub(super) fn clamped(self) -> Self {
        Self { peak: self.peak.clamp(self.min, self.max), trough: self.trough.clamp(self.min, self.max), ..self }
    }

    /// A value that is sometimes the one and sometimes the other.
    pub(in crate::languages::fx) fn join(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            possible: self.possible | other.possible,
            ones: self.ones & other.ones,
            peak: self.peak.max(other.peak),
            trough: self.trough.min(other.trough),
            free: self.free & other.free,
        }
    }

    /// Like [`Self::join`], but with the bits that the sample controls in `self`.
    pub(super) fn or_initially(self, initial: Self) -> Self {
        Self { free: self.free, ..self.join(initial) }
    }

    /// A variable after two branches. What a branch has only inherited from `before` may be reached
    /// in just the runs that take the other branch.
    pub(super) fn after_branches(before: Self, a: Self, b: Self) -> Self {
        let own_peak = |it: Self| if it.peak == before.peak { before.min } else { it.peak };
        let own_trough = |it: Self| if it.trough == before.trough { before.max } else { it.trough };
        let joined = a.join(b);
        Self {
            peak: own_peak(a).max(own_peak(b)).max(a.peak.min(b.peak)),
            trough: own_trough(a).min(own_trough(b)).min(a.trough.max(b.trough)),
            ..joined
        }
    }

    /// A count after two branches that add to it. The highest count before them need not be the one
    /// that goes on through the branch that adds more.
    pub(super) fn count_after_branches(before: Self, a: Self, b: Self) -> Self {
        let (joined, slack) = (a.join(b), before.peak - before.min);
        let peak = (joined.peak - slack).max(joined.min + slack).max(a.min).max(b.min);
        Self { peak: peak.min(joined.max), ..joined }
    }

    /// The count after one more call. Without `is_sure`, that call may have gone elsewhere.
    pub(super) fn counted(self, is_sure: bool, may_repeat: bool) -> Self {
        let max = if may_repeat { i32::MAX } else { self.max.saturating_add(1) };
        Self { peak: self.peak + i32::from(is_sure), ..Self::within(self.min + i32::from(is_sure), max) }
    }

    /// What it is in the runs where the comparison with `other` holds. The peak and the trough stay,
    /// so that they are found again after the branch.
    pub(super) fn given(self, comparison: Comparison, other: Self) -> Self {
        let (min, max) = match (comparison, other.as_constant()) {
            (Comparison::Equal, _) => (other.min, other.max),
            (Comparison::NotEqual, Some(edge)) if edge == self.min => (edge.saturating_add(1), i32::MAX),
            (Comparison::NotEqual, Some(edge)) if edge == self.max => (i32::MIN, edge.saturating_sub(1)),
            (Comparison::NotEqual, _) => return self,
            (Comparison::Less, _) => (i32::MIN, other.max.saturating_sub(1)),
            (Comparison::LessOrEqual, _) => (i32::MIN, other.max),
            (Comparison::Greater, _) => (other.min.saturating_add(1), i32::MAX),
            (Comparison::GreaterOrEqual, _) => (other.min, i32::MAX),
        };
        let (min, max) = (self.min.max(min), self.max.min(max));
        if min > max {
            return self;
        }
        let narrow = Self::within(min, max);
        Self { min, max, possible: self.possible & narrow.possible, ones: self.ones | narrow.ones, ..self }
    }

    /// Combines it with other bounds that it is known to keep.
    pub(super) fn meet(self, bounds: Self) -> Self {
        let narrow = self.given(Comparison::Equal, bounds);
        Self { possible: narrow.possible & bounds.possible, ..narrow }.normalized()
    }

    /// Makes the parts agree with each other.
    fn normalized(mut self) -> Self {
        if self.possible as i32 >= 0 {
            self.min = self.min.max(self.ones as i32);
            self.max = self.max.min(self.possible as i32);
        }
        // Bounds cross only on a path that no run takes.
        if self.min >= self.max {
            return Self::constant(self.min);
        }
        if self.min >= 0 {
            self.possible &= u32::MAX >> self.max.leading_zeros();
        }
        self.free &= self.possible & !self.ones;
        self.clamped()
    }

    fn with_bits(possible: u32, ones: u32, free: u32) -> Self {
        Self { possible, ones, free, ..Self::UNKNOWN }.normalized()
    }

    /// The result of arithmetic that may wrap, as hashes do.
    fn wrapped(zeros: u32, a: Self, b: Self) -> Self {
        let possible = u32::MAX.checked_shl(zeros).unwrap_or(0);
        let free = if a.free | b.free == 0 { 0 } else { possible };
        let value = Self::with_bits(possible, 0, free);
        if a.trough.min(b.trough) == i32::MIN && free != 0 && possible != 0 {
            return Self { peak: (possible & i32::MAX as u32) as i32, trough: i32::MIN, ..value };
        }
        value
    }

    /// From exact bounds, peak and trough. It has at least `zeros` low bits that are 0.
    fn arithmetic([min, max, peak, trough]: [i64; 4], zeros: u32, a: Self, b: Self) -> Self {
        let (Ok(min), Ok(max)) = (i32::try_from(min), i32::try_from(max)) else { return Self::wrapped(zeros, a, b) };
        let value = Self::within(min, max);
        let possible = value.possible & u32::MAX.checked_shl(zeros).unwrap_or(0);
        Self { possible, peak: peak as i32, trough: trough as i32, ..value }.normalized()
    }

    fn extremes(self) -> [i64; 4] {
        [self.min.into(), self.max.into(), self.peak.into(), self.trough.into()]
    }

    fn zeros(self) -> u32 {
        self.possible.trailing_zeros()
    }

    pub(super) fn binary(operator: Operator, a: Self, b: Self) -> Self {
        if a.min == a.max && b.min == b.max {
            return Self::constant(operator.apply(a.min, b.min));
        }
        match operator {
            Operator::Add | Operator::Or | Operator::Xor if a.possible & b.possible == 0 => a.side_by_side(b),
            Operator::Add => a.add(b),
            Operator::Subtract => a.subtract(b),
            Operator::Multiply => a.multiply(b),
            Operator::And if a.min == a.max => b.and(a),
            Operator::And => a.and(b),
            Operator::Or => {
                let value = Self::with_bits(a.possible | b.possible, a.ones | b.ones, a.free | b.free);
                if value.min < 0 { value } else { Self { peak: a.peak.max(b.peak), ..value }.normalized() }
            }
            Operator::Xor => Self::with_bits((a.possible | b.possible) & !(a.ones & b.ones), 0, a.free | b.free),
            Operator::ShiftLeft => a.shift_left(b),
            Operator::ShiftRight => a.shift_right(b),
            Operator::ShiftRightSigned => Self::UNKNOWN,
            Operator::Compare(comparison) => {
                a.compare(comparison, b).map_or(Self::spanning(0, 1), |holds| Self::constant(holds.into()))
            }
        }
    }

    /// The two may depend on each other, so only one at a time is taken at its peak.
    fn add(self, other: Self) -> Self {
        let ([min, max, peak, trough], [other_min, other_max, other_peak, other_trough]) =
            (self.extremes(), other.extremes());
        let peak = (peak + other_min).max(min + other_peak);
        let trough = (trough + other_max).min(max + other_trough);
        Self::arithmetic([min + other_min, max + other_max, peak, trough], self.zeros().min(other.zeros()), self, other)
    }

    fn subtract(self, other: Self) -> Self {
        let ([min, max, peak, trough], [other_min, other_max, other_peak, other_trough]) =
            (self.extremes(), other.extremes());
        let peak = (peak - other_max).max(min - other_trough);
        let trough = (trough - other_min).min(max - other_peak);
        Self::arithmetic([min - other_max, max - other_min, peak, trough], self.zeros().min(other.zeros()), self, other)
    }

    /// The sum of two values that have no bit in common.
    fn side_by_side(self, other: Self) -> Self {
        let (possible, ones, free) = (self.possible | other.possible, self.ones | other.ones, self.free | other.free);
        Self { possible, ones, free, ..self.add(other) }.normalized()
    }

    fn multiply(self, other: Self) -> Self {
        let (a, b) = if self.min == self.max { (other, self) } else { (self, other) };
        if b.min == b.max && (b.min as u32).is_power_of_two() {
            return a.shift_left(Self::constant(b.min.trailing_zeros() as i32));
        }
        a.product(b)
    }

    fn product(self, other: Self) -> Self {
        let ([min, max, peak, trough], [other_min, other_max, other_peak, other_trough]) =
            (self.extremes(), other.extremes());
        let corners = [min * other_min, min * other_max, max * other_min, max * other_max];
        let (least, most) =
            (corners.into_iter().fold(i64::MAX, i64::min), corners.into_iter().fold(i64::MIN, i64::max));
        let (peak, trough) = if other_min == other_max && other_min > 0 {
            (peak * other_min, trough * other_min)
        } else if min >= 0 && other_min >= 0 {
            ((peak * other_min).max(min * other_peak), (trough * other_max).min(max * other_trough))
        } else {
            (least, most)
        };
        Self::arithmetic([least, most, peak, trough], self.zeros() + other.zeros(), self, other)
    }

    fn and(self, mask: Self) -> Self {
        if self.possible & !mask.ones == 0 {
            return self;
        }
        let mut value = Self::with_bits(self.possible & mask.possible, self.ones & mask.ones, self.free & mask.ones);
        for operand in [self, mask] {
            if operand.min >= 0 {
                value.max = value.max.min(operand.max);
            }
        }
        if value.min >= 0 {
            value.peak = (value.free | value.ones) as i32;
            value.trough = (value.possible & !value.free) as i32;
        }
        value.normalized()
    }

    fn shift_left(self, count: Self) -> Self {
        match count.as_constant().map(|count| count as u32 % 32) {
            Some(0) => self,
            Some(count) => {
                let (possible, ones, free) = (self.possible << count, self.ones << count, self.free << count);
                Self { possible, ones, free, ..self.product(Self::constant(1 << count)) }.normalized()
            }
            None if count.min >= 0 && count.max < 31 => self.product(Self::within(1 << count.min, 1 << count.max)),
            None => Self::UNKNOWN,
        }
    }

    fn shift_right(self, count: Self) -> Self {
        let count = match count.as_constant().map(|count| count as u32 % 32) {
            Some(0) => return self,
            Some(count) => count,
            None if self.min >= 0 => return Self::within(0, self.max),
            None => return Self::UNKNOWN,
        };
        let value = Self::with_bits(self.possible >> count, self.ones >> count, self.free >> count);
        if self.min >= 0 {
            let [min, max, peak, trough] = [self.min, self.max, self.peak, self.trough].map(|it| it >> count);
            Self { min, max, peak, trough, ..value }.normalized()
        } else if self.trough == i32::MIN {
            Self { peak: (value.free | value.ones) as i32, trough: (value.possible & !value.free) as i32, ..value }
                .normalized()
        } else {
            value
        }
    }

    fn compare(self, comparison: Comparison, other: Self) -> Option<bool> {
        let decide = |is_true: bool, is_false: bool| (is_true || is_false).then_some(is_true);
        match comparison {
            Comparison::Equal | Comparison::NotEqual => {
                let bits_differ = (self.ones & !other.possible) | (other.ones & !self.possible) != 0;
                (self.max < other.min || other.max < self.min || bits_differ)
                    .then_some(comparison == Comparison::NotEqual)
            }
            Comparison::Less => decide(self.max < other.min, self.min >= other.max),
            Comparison::LessOrEqual => decide(self.max <= other.min, self.min > other.max),
            Comparison::Greater => decide(self.min > other.max, self.max <= other.min),
            Comparison::GreaterOrEqual => decide(self.min >= other.max, self.max < other.min),
        }
    }

    /// A division by zero ends the run, so it needs no result.
    pub(super) fn divide(division: Division, a: Self, b: Self) -> Self {
        if let (Some(a), Some(b)) = (a.as_constant(), b.as_constant()) {
            return division.apply(a, b).map_or(Self::UNKNOWN, Self::constant);
        }
        match (division, b.as_constant()) {
            _ if b.min < 0 || b.max == 0 => Self::UNKNOWN,
            (Division::Quotient, Some(divisor)) => {
                let [min, max, peak, trough] = [a.min, a.max, a.peak, a.trough].map(|it| it / divisor);
                Self { peak, trough, ..Self::within(min, max) }.normalized()
            }
            (Division::Quotient, None) => Self::within(a.min.min(0), a.max.max(0)),
            (Division::Remainder, _) if a.min >= 0 && a.max < b.min => a,
            (Division::Remainder, divisor) => {
                let value = Self::within(a.min.clamp(1 - b.max, 0), a.max.clamp(0, b.max - 1));
                let takes_all = divisor.is_some_and(|divisor| 1_i64 << a.free.trailing_ones() >= divisor.into());
                match (takes_all, a.trough == i32::MIN) {
                    (true, true) => Self::spanning(value.min, value.max),
                    (true, false) => Self { peak: value.max, ..value },
                    (false, _) => value,
                }
            }
            (Division::FloorQuotient | Division::FloorRemainder, _) => Self::UNKNOWN,
        }
    }

    pub(super) fn truncated(self, width: Width) -> Self {
        if width == Width::Word { self } else { Self::binary(Operator::And, self, Self::constant(width.mask() as i32)) }
    }
}
