//! FXScript's arithmetic, which is Go's on x86-64.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

impl Operator {
    #[inline(always)]
    pub fn on_integers(self, left: i64, right: i64) -> Result<i64, &'static str> {
        Ok(match self {
            Self::Divide | Self::Remainder if right == 0 => return Err("division by zero"),
            Self::ShiftLeft | Self::ShiftRight if right < 0 => return Err("a shift by a negative count"),
            Self::Multiply => left.wrapping_mul(right),
            Self::Divide => left.wrapping_div(right),
            Self::Remainder => left.wrapping_rem(right),
            Self::Add => left.wrapping_add(right),
            Self::Subtract => left.wrapping_sub(right),
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::ShiftLeft if right >= 64 => 0,
            Self::ShiftLeft => left << right,
            Self::ShiftRight => left >> right.min(63),
            Self::Less => (left < right).into(),
            Self::Greater => (left > right).into(),
            Self::LessOrEqual => (left <= right).into(),
            Self::GreaterOrEqual => (left >= right).into(),
            Self::Equal => (left == right).into(),
            Self::NotEqual => (left != right).into(),
        })
    }

    /// Takes and gives the bits of floats.
    pub fn on_floats(self, left: i64, right: i64) -> Result<i64, &'static str> {
        let [a, b] = [left, right].map(|bits| f64::from_bits(bits as u64));
        let result = match self {
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Less => (a < b).into(),
            Self::Greater => (a > b).into(),
            Self::LessOrEqual => (a <= b).into(),
            Self::GreaterOrEqual => (a >= b).into(),
            Self::Equal => (a == b).into(),
            Self::NotEqual => (a != b).into(),
            _ => self.on_integers(cut(left), cut(right))? as f64,
        };
        Ok(result.to_bits() as i64)
    }
}

/// The float with these bits, cut toward zero. What does not fit gives the lowest integer.
pub fn cut(bits: i64) -> i64 {
    let float = f64::from_bits(bits as u64);
    if float < -(i64::MIN as f64) { float as i64 } else { i64::MIN }
}

/// The float with these bits, in the fewest digits that read back the same.
pub fn show_float(bits: i64) -> String {
    let float = f64::from_bits(bits as u64);
    if float.fract() == 0.0 { format!("{float}.0") } else { float.to_string() }
}
