//! The functions that are part of the language: no script can replace them, and they add no frame to a trace.

use super::heap::{Heap, Kind, Object};
use super::value::{Value, message};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Results {
    One,
    /// It stands only on the right of a pair assignment.
    Two,
    OneOrTwo,
}

type Pair = (Value, Value);
type Evaluated = Result<Pair, &'static str>;

pub struct Intrinsic {
    pub name: &'static str,
    pub parameters: &'static [&'static str],
    pub results: Results,
    pub documentation: &'static str,
    pub(super) evaluate: fn(&Heap, &[Value]) -> Evaluated,
}

fn one(value: impl Into<Value>) -> Evaluated {
    Ok((value.into(), Value::ZERO))
}

fn two(bits: i64) -> Evaluated {
    Ok(Value::halves(bits as u64))
}

fn doubled(number: f64) -> Evaluated {
    Ok(Value::halves(number.to_bits()))
}

fn long(halves: &[Value]) -> i64 {
    Value::join(halves[0], halves[1]) as i64
}

/// Makes a double from two halves, or from one float.
fn double(values: &[Value]) -> f64 {
    match *values {
        [low, high, ..] => f64::from_bits(Value::join(low, high)),
        _ => values[0].float().into(),
    }
}

/// What does not fit gives the least integer, as on x86.
fn to_int(number: f32) -> Evaluated {
    one(if number.abs() < 2_f32.powi(31) { number as i32 } else { i32::MIN })
}

fn to_long(number: f64) -> Evaluated {
    two(if number.abs() < 2_f64.powi(63) { number as i64 } else { i64::MIN })
}

/// Unlike `Ord::clamp`, it takes bounds in the wrong order.
fn clamp<N: PartialOrd>(x: N, low: N, high: N) -> N {
    match (x < low, x > high) {
        (true, _) => low,
        (_, true) => high,
        _ => x,
    }
}

/// `sign` is 1 to add and -1 to subtract.
fn with_carry(v: &[Value], sign: i64) -> Evaluated {
    let carry = v.get(2).map_or(0, |it| it.bits() & 1);
    two((i64::from(v[0].bits()) + sign * (i64::from(v[1].bits()) + i64::from(carry))) & 0x1_ffff_ffff)
}

fn divide(v: &[Value], operation: fn(i64, i64) -> Option<i64>) -> Evaluated {
    match long(&v[2..]) {
        0 => Err(message::DIVISION_BY_ZERO),
        divisor => two(operation(long(v), divisor).ok_or(message::OVERFLOW)?),
    }
}

fn length(heap: &Heap, value: Value) -> Evaluated {
    match heap.object(value) {
        Object::Array(array) => one(array.len()),
        Object::Hash(hash) => one(hash.len()),
        _ => Err(message::NO_LENGTH),
    }
}

fn is_kind(heap: &Heap, value: Value, kind: Kind) -> Evaluated {
    one(heap.as_array(value).is_some_and(|it| it.kind == kind))
}

/// Each section but the first declares a family of signatures for every line.
macro_rules! intrinsics {
    (
        $($name:ident($($parameter:ident),*) -> $results:ident, $doc:literal, $evaluate:expr;)*
        @functions $($function:ident = $method:ident, $function_doc:literal;)*
        @roundings $($rounding:ident $to_integer:ident, $way:literal;)*
        @operations $($operation:ident = $operate:expr, $operation_doc:literal;)*
        @comparisons $($comparison:ident $operator:tt;)*
    ) => {
        pub static INTRINSICS: &[Intrinsic] = &[
            $(intrinsics!(@one $name($($parameter),*) $results, $doc, $evaluate),)*
            $(
                intrinsics!(@one $function(a) One, concat!($function_doc, " of a float."),
                    |_, v| one(v[0].float().$method())),
                intrinsics!(@one $function(lo, hi) Two, concat!($function_doc, " of a double."),
                    |_, v| doubled(double(v).$method())),
            )*
            $(
                intrinsics!(@one $rounding(a) One, concat!("A float rounded ", $way, ", as a float."),
                    |_, v| one(v[0].float().$rounding())),
                intrinsics!(@one $rounding(lo, hi) Two, concat!("A double rounded ", $way, ", as a double."),
                    |_, v| doubled(double(v).$rounding())),
                intrinsics!(@one $to_integer(a) One, concat!("A float rounded ", $way, ", as an integer."),
                    |_, v| to_int(v[0].float().$rounding())),
                intrinsics!(@one $to_integer(lo, hi) Two, concat!("A double rounded ", $way, ", as a 64-bit integer."),
                    |_, v| to_long(double(v).$rounding())),
            )*
            $(
                intrinsics!(@one $operation(a_lo, a_hi, b) Two, concat!($operation_doc, ", for a double and a float."),
                    |_, v| doubled($operate(double(v), double(&v[2..])))),
                intrinsics!(@one $operation(a_lo, a_hi, b_lo, b_hi) Two, concat!($operation_doc, ", for two doubles."),
                    |_, v| doubled($operate(double(v), double(&v[2..])))),
            )*
            $(
                intrinsics!(@one $comparison(a_lo, a_hi, b) One, concat!("Whether `a ", stringify!($operator), " b`, for a double and a float."),
                    |_, v| one(double(v) $operator double(&v[2..]))),
                intrinsics!(@one $comparison(a_lo, a_hi, b_lo, b_hi) One, concat!("Whether `a ", stringify!($operator), " b`, for two doubles."),
                    |_, v| one(double(v) $operator double(&v[2..]))),
            )*
        ];
    };
    (@one $name:ident($($parameter:ident),*) $results:ident, $documentation:expr, $evaluate:expr) => {
        Intrinsic {
            name: stringify!($name),
            parameters: &[$(stringify!($parameter)),*],
            results: Results::$results,
            documentation: $documentation,
            evaluate: $evaluate,
        }
    };
}

intrinsics! {
    length(value) -> One, "The number of elements in an array, a string or a hash.", |heap, v| length(heap, v[0]);
    min(a, b) -> One, "The smaller integer.", |_, v| one(v[0].int().min(v[1].int()));
    max(a, b) -> One, "The larger integer.", |_, v| one(v[0].int().max(v[1].int()));
    clamp(x, min, max) -> One, "The integer from `min` to `max` that is nearest to `x`.",
        |_, v| one(clamp(v[0].int(), v[1].int(), v[2].int()));
    abs(value) -> One, "An integer without its sign. The least integer overflows.",
        |_, v| one(v[0].int().checked_abs().ok_or(message::OVERFLOW)?);
    add32(a, b) -> OneOrTwo, "The sum, which wraps around. The second result is the carry.", |_, v| with_carry(v, 1);
    add32(a, b, carry) -> OneOrTwo, "The sum with a carry, which wraps around. The second result is the new carry.",
        |_, v| with_carry(v, 1);
    sub32(a, b) -> OneOrTwo, "The difference, which wraps around. The second result is the borrow.",
        |_, v| with_carry(v, -1);
    sub32(a, b, borrow) -> OneOrTwo,
        "The difference less a borrow, which wraps around. The second result is the new borrow.",
        |_, v| with_carry(v, -1);
    mul32(a, b) -> One, "The product, which wraps around.", |_, v| one(v[0].int().wrapping_mul(v[1].int()));
    add64(a_lo, a_hi, b_lo, b_hi) -> Two, "The 64-bit sum, which wraps around.",
        |_, v| two(long(v).wrapping_add(long(&v[2..])));
    sub64(a_lo, a_hi, b_lo, b_hi) -> Two, "The 64-bit difference, which wraps around.",
        |_, v| two(long(v).wrapping_sub(long(&v[2..])));
    mul64(a, b) -> Two, "The 64-bit product of two integers.",
        |_, v| two(i64::from(v[0].int()) * i64::from(v[1].int()));
    mul64(a_lo, a_hi, b_lo, b_hi) -> Two, "The 64-bit product, which wraps around.",
        |_, v| two(long(v).wrapping_mul(long(&v[2..])));
    umul64(a, b) -> Two, "The 64-bit product of two unsigned integers.",
        |_, v| two(i64::from(v[0].bits()).wrapping_mul(v[1].bits().into()));
    div64(a_lo, a_hi, b_lo, b_hi) -> Two, "The 64-bit quotient, rounded towards zero.",
        |_, v| divide(v, i64::checked_div);
    udiv64(a_lo, a_hi, b_lo, b_hi) -> Two, "The unsigned 64-bit quotient.",
        |_, v| divide(v, |a, b| Some((a as u64 / b as u64) as i64));
    rem64(a_lo, a_hi, b_lo, b_hi) -> Two, "The 64-bit remainder, with the sign of `a`.",
        |_, v| divide(v, i64::checked_rem);
    urem64(a_lo, a_hi, b_lo, b_hi) -> Two, "The unsigned 64-bit remainder.",
        |_, v| divide(v, |a, b| Some((a as u64 % b as u64) as i64));
    float(a) -> One, "An integer as a float.", |_, v| one(v[0].int() as f32);
    float(lo, hi) -> Two, "A 64-bit integer as a double.", |_, v| doubled(long(v) as f64);
    int(a) -> One, "A float without its fraction. What does not fit gives the least integer.",
        |_, v| to_int(v[0].float());
    int(lo, hi) -> Two, "A double without its fraction, as a 64-bit integer.", |_, v| to_long(double(v));
    fconv(a) -> Two, "A float as a double.", |_, v| doubled(double(v));
    fconv(lo, hi) -> One, "A double as a float.", |_, v| one(double(v) as f32);
    fmin(a, b) -> One, "The smaller float.", |_, v| one(v[0].float().min(v[1].float()));
    fmax(a, b) -> One, "The larger float.", |_, v| one(v[0].float().max(v[1].float()));
    fclamp(x, min, max) -> One, "The float from `min` to `max` that is nearest to `x`.",
        |_, v| one(clamp(v[0].float(), v[1].float(), v[2].float()));
    fclamp(x_lo, x_hi, min, max) -> Two, "The double between two floats that is nearest to `x`.",
        |_, v| doubled(clamp(double(v), double(&v[2..3]), double(&v[3..])));
    fclamp(x_lo, x_hi, min_lo, min_hi, max_lo, max_hi) -> Two, "The double between two others that is nearest to `x`.",
        |_, v| doubled(clamp(double(v), double(&v[2..]), double(&v[4..])));
    pow(a, b) -> One, "`a` to the power of `b`, for floats.", |_, v| one(v[0].float().powf(v[1].float()));
    atan2(y, x) -> One, "The angle of the point (`x`, `y`) in radians, for floats.",
        |_, v| one(v[0].float().atan2(v[1].float()));
    atan2(y_lo, y_hi, x_lo, x_hi) -> Two, "The angle of the point (`x`, `y`) in radians, for doubles.",
        |_, v| doubled(double(v).atan2(double(&v[2..])));
    is_int(value) -> One, "Whether it is an integer.", |_, v| one(v[0].is_int());
    is_float(value) -> One, "Whether it is a float.", |_, v| one(v[0].is_float());
    is_array(value) -> One, "Whether it is an array or a string.", |heap, v| one(heap.as_array(v[0]).is_some());
    is_string(value) -> One, "Whether it is a string.",
        |heap, v| one(heap.as_array(v[0]).is_some_and(|it| it.is_text()));
    is_hash(value) -> One, "Whether it is a hash.", |heap, v| one(heap.hash(v[0]).is_some());
    is_shared(value) -> One, "Whether it is a shared array.", |heap, v| is_kind(heap, v[0], Kind::Shared);
    is_const(value) -> One, "Whether it is a constant string.", |heap, v| is_kind(heap, v[0], Kind::Constant);
    is_funcref(value) -> One, "Whether it is a function reference.", |_, v| one(v[0].is_function());
    is_weakref(value) -> One, "Whether it is a weak reference.",
        |heap, v| one(matches!(heap.object(v[0]), Object::Weak(..)));
    is_handle(value) -> One, "Whether it is a handle of the host. Weak references count.",
        |heap, v| one(matches!(heap.object(v[0]), Object::Weak(..)));

    @functions
    fabs = abs, "The absolute value";
    sqrt = sqrt, "The square root";
    cbrt = cbrt, "The cube root";
    exp = exp, "The exponential function";
    ln = ln, "The natural logarithm";
    log2 = log2, "The binary logarithm";
    log10 = log10, "The decimal logarithm";
    sin = sin, "The sine";
    cos = cos, "The cosine";
    tan = tan, "The tangent";
    asin = asin, "The arc sine";
    acos = acos, "The arc cosine";
    atan = atan, "The arc tangent";

    @roundings
    floor ifloor, "down";
    ceil iceil, "up";
    round iround, "to the nearest whole number, with halves away from zero";

    @operations
    fadd = std::ops::Add::add, "`a + b`";
    fsub = std::ops::Sub::sub, "`a - b`";
    fmul = std::ops::Mul::mul, "`a * b`";
    fdiv = std::ops::Div::div, "`a / b`";
    fmin = f64::min, "The smaller one";
    fmax = f64::max, "The larger one";
    pow = f64::powf, "`a` to the power of `b`";

    @comparisons
    fcmp_lt <;
    fcmp_le <=;
    fcmp_gt >;
    fcmp_ge >=;
    fcmp_eq ==;
    fcmp_ne !=;
}
