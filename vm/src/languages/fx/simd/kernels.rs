//! The mixer's two kernels, for each kind of processor.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Mixers work on blocks of this many cells.
pub(crate) const BLOCK: usize = 16;
pub(crate) type Block = [i16; BLOCK];

/// Having one proves that this processor has its instructions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Kernels(Level);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// One compilation of some work. It gives [`PANICKED`] for a panic, which cannot unwind through the JIT's
/// code. It is unsafe only in that it needs the instructions of its [`Kernels`].
pub(crate) type Version<W, T> = unsafe extern "C" fn(&W, &mut T) -> u32;
pub(crate) const PANICKED: u32 = u32::MAX;

impl Kernels {
    pub(crate) fn best() -> Self {
        Self::available().last().unwrap_or(Self(Level::Portable))
    }

    /// From the slowest to the fastest.
    pub(crate) fn available() -> impl Iterator<Item = Self> {
        let levels = [
            (Level::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2")),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512, is_x86_feature_detected!("avx512bw")),
        ];
        levels.into_iter().map_while(|(level, is_there)| is_there.then_some(Self(level)))
    }

    /// If the work is `#[inline(always)]`, its own loops use the kernels' instructions too.
    pub(crate) fn version<W: Fn(&mut T, Self) -> u32, T>(self) -> Version<W, T> {
        extern "C" fn portable<W: Fn(&mut T, Kernels) -> u32, T>(work: &W, on: &mut T) -> u32 {
            catch_unwind(AssertUnwindSafe(|| work(on, Kernels(Level::Portable)))).unwrap_or(PANICKED)
        }
        #[cfg(target_arch = "x86_64")]
        unsafe extern "C" fn avx<W: Fn(&mut T, Kernels) -> u32, T, const IS_512: bool>(work: &W, on: &mut T) -> u32 {
            #[target_feature(enable = "avx2,bmi2")]
            fn run<W: Fn(&mut T, Kernels) -> u32, T, const IS_512: bool>(work: &W, on: &mut T) -> u32 {
                work(on, Kernels(if IS_512 { Level::Avx512 } else { Level::Avx2 }))
            }
            // SAFETY: the caller's promise.
            catch_unwind(AssertUnwindSafe(|| unsafe { run::<W, T, IS_512>(work, on) })).unwrap_or(PANICKED)
        }
        match self.0 {
            Level::Portable => portable::<W, T>,
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => avx::<W, T, false>,
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => avx::<W, T, true>,
        }
    }

    /// The kernels for rows of a few blocks, whose wider loops would not repay the call that they need.
    #[inline(always)]
    pub(crate) fn for_short_rows(self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if self.0 == Level::Avx512 {
            return Self(Level::Avx2);
        }
        self
    }

    /// Calls `work`. If that is `#[inline(always)]`, it is compiled for these instructions.
    #[inline(always)]
    pub(crate) fn apply<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.0 != Level::Portable {
            #[target_feature(enable = "avx2,bmi2")]
            fn run<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            // SAFETY: `available` has checked the processor.
            return unsafe { run(work) };
        }
        work()
    }

    /// For each row of weights, sums `(x[2i] w[2i] + x[2i+1] w[2i+1]) >> 8` over the pairs. Rows that go
    /// together share the loads of the inputs.
    #[inline(always)]
    pub(crate) fn dot<const ROWS: usize>(self, inputs: &[Block], rows: [&[Block]; ROWS]) -> [i32; ROWS] {
        match self.0 {
            Level::Portable => rows.map(|weights| portable::dot(inputs, weights)),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `available` has checked the processor.
            Level::Avx2 => unsafe { x86::dot_avx2(inputs, rows) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the same.
            Level::Avx512 => unsafe { x86::dot_avx512(inputs, rows) },
        }
    }

    /// Adds `(((2x * error) >> 16) + 1) >> 1` to each weight of each row, every step saturating.
    #[inline(always)]
    pub(crate) fn train<const ROWS: usize>(self, inputs: &[Block], rows: [(&mut [Block], i16); ROWS]) {
        match self.0 {
            Level::Portable => rows.into_iter().for_each(|(weights, error)| portable::train(inputs, weights, error)),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `available` has checked the processor.
            Level::Avx2 => unsafe { x86::train_avx2(inputs, rows) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the same.
            Level::Avx512 => unsafe { x86::train_avx512(inputs, rows) },
        }
    }
}

/// The definition, written so that the compiler can vectorise it.
mod portable {
    use super::Block;

    pub(super) fn dot(inputs: &[Block], weights: &[Block]) -> i32 {
        let pairs = inputs.as_flattened().as_chunks::<2>().0.iter().zip(weights.as_flattened().as_chunks::<2>().0);
        pairs.fold(0, |sum: i32, (x, w)| {
            let product = |n: usize| i32::from(x[n]) * i32::from(w[n]);
            sum.wrapping_add(product(0).wrapping_add(product(1)) >> 8)
        })
    }

    pub(super) fn train(inputs: &[Block], weights: &mut [Block], error: i16) {
        for (x, weight) in inputs.as_flattened().iter().zip(weights.as_flattened_mut()) {
            let product = ((i32::from(x.saturating_add(*x)) * i32::from(error)) >> 16) as i16;
            *weight = weight.saturating_add(product.saturating_add(1) >> 1);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::Block;

    #[inline]
    #[target_feature(enable = "avx2")]
    fn products(x: Block, w: Block) -> __m256i {
        _mm256_srai_epi32::<8>(_mm256_madd_epi16(cast(x), cast(w)))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn total(sums: __m256i) -> i32 {
        let four = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
        let two = _mm_add_epi32(four, _mm_unpackhi_epi64(four, four));
        _mm_cvtsi128_si32(two).wrapping_add(_mm_extract_epi32::<1>(two))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn dot_avx2<const ROWS: usize>(inputs: &[Block], mut rows: [&[Block]; ROWS]) -> [i32; ROWS] {
        for row in &mut rows {
            *row = &row[..inputs.len()];
        }
        let mut sums = [_mm256_setzero_si256(); ROWS];
        for (at, x) in inputs.iter().enumerate() {
            for row in 0..ROWS {
                sums[row] = _mm256_add_epi32(sums[row], products(*x, rows[row][at]));
            }
        }
        let mut totals = [0; ROWS];
        for row in 0..ROWS {
            totals[row] = total(sums[row]);
        }
        totals
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn train_avx2<const ROWS: usize>(inputs: &[Block], mut rows: [(&mut [Block], i16); ROWS]) {
        let (mut errors, half) = ([_mm256_setzero_si256(); ROWS], _mm256_set1_epi16(1 << 14));
        for row in 0..ROWS {
            let (weights, error) = &mut rows[row];
            (*weights, errors[row]) = (&mut std::mem::take(weights)[..inputs.len()], _mm256_set1_epi16(*error));
        }
        for (at, x) in inputs.iter().enumerate() {
            let doubled = _mm256_adds_epi16(cast(*x), cast(*x));
            for ((weights, _), error) in rows.iter_mut().zip(errors) {
                // This halves and rounds in one step. A product is too small for adding 1 to saturate.
                let change = _mm256_mulhrs_epi16(_mm256_mulhi_epi16(doubled, error), half);
                weights[at] = cast(_mm256_adds_epi16(cast(weights[at]), change));
            }
        }
    }

    #[target_feature(enable = "avx512bw")]
    fn wide(pair: [Block; 2]) -> __m512i {
        cast(pair)
    }

    #[target_feature(enable = "avx512bw")]
    pub(super) fn dot_avx512<const ROWS: usize>(inputs: &[Block], mut rows: [&[Block]; ROWS]) -> [i32; ROWS] {
        for row in &mut rows {
            *row = &row[..inputs.len()];
        }
        let mut sums = [_mm512_setzero_si512(); ROWS];
        for (at, x) in inputs.as_chunks().0.iter().enumerate() {
            for row in 0..ROWS {
                let products = _mm512_madd_epi16(wide(*x), wide(rows[row].as_chunks().0[at]));
                sums[row] = _mm512_add_epi32(sums[row], _mm512_srai_epi32::<8>(products));
            }
        }
        let mut totals = [0; ROWS];
        for row in 0..ROWS {
            let [low, high]: [__m256i; 2] = cast(sums[row]);
            let mut sums = _mm256_add_epi32(low, high);
            if let ([x], [w]) = (inputs.as_chunks::<2>().1, rows[row].as_chunks::<2>().1) {
                sums = _mm256_add_epi32(sums, products(*x, *w));
            }
            totals[row] = total(sums);
        }
        totals
    }

    #[target_feature(enable = "avx512bw")]
    pub(super) fn train_avx512<const ROWS: usize>(inputs: &[Block], rows: [(&mut [Block], i16); ROWS]) {
        let ((inputs, last_input), half) = (inputs.as_chunks(), _mm512_set1_epi16(1 << 14));
        for (weights, error) in rows {
            let ((weights, last_weight), errors) = (weights.as_chunks_mut(), _mm512_set1_epi16(error));
            for (x, w) in inputs.iter().zip(weights) {
                let product = _mm512_mulhi_epi16(_mm512_adds_epi16(wide(*x), wide(*x)), errors);
                *w = cast(_mm512_adds_epi16(wide(*w), _mm512_mulhrs_epi16(product, half)));
            }
            train_avx2(last_input, [(last_weight, error)]);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn cell() -> impl Strategy<Value = i16> {
        prop_oneof![any::<i16>(), Just(i16::MIN), Just(i16::MAX), -2047..2048i16]
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn every_kernel_agrees_with_wide_arithmetic(
            blocks in prop::collection::vec([prop::array::uniform16(cell()), prop::array::uniform16(cell())], 0..6),
            error in cell(),
        ) {
            let (inputs, weights): (Vec<Block>, Vec<Block>) = blocks.iter().map(|[x, w]| (*x, *w)).unzip();
            let cells = || inputs.concat().into_iter().zip(weights.concat()).map(|(x, w)| (i64::from(x), i64::from(w)));
            let products: Vec<_> = cells().map(|(x, w)| x * w).collect();
            let dot: i64 = products.chunks(2).map(|pair| i64::from((pair[0] + pair[1]) as i32 >> 8)).sum();
            let saturate = |value: i64| value.clamp(-32768, 32767);
            let trained: Vec<_> = cells()
                .map(|(x, w)| saturate(w + (saturate(((saturate(2 * x) * i64::from(error)) >> 16) + 1) >> 1)) as i16)
                .collect();

            for kernels in Kernels::available() {
                let zeros = vec![[0; BLOCK]; inputs.len()];
                prop_assert_eq!(kernels.dot(&inputs, [&weights]), [dot as i32]);
                prop_assert_eq!(kernels.dot(&inputs, [&zeros, &weights, &zeros]), [0, dot as i32, 0]);
                let [mut alone, mut first, mut second] = [(); 3].map(|()| weights.clone());
                kernels.train(&inputs, [(&mut alone, error)]);
                kernels.train(&inputs, [(&mut first, 0), (&mut second, error)]);
                prop_assert_eq!((&alone.concat(), &first, &second), (&trained, &weights, &alone));
            }
        }
    }
}
